//! What an SLA promises, and how repairs are made.

use std::num::NonZeroU32;

use fibercut_base::units::{Amount, Hours};
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

use super::week::Week;
use crate::stream::Generator;

/// The agreement, and the repairs behind it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Terms {
    pub period: Hours,
    /// More downtime than this in a period is a breach.
    pub allowance: Hours,
    /// Paid once for each service and period with a breach.
    pub penalty_per_breach: Amount,
    /// Paid for each hour that a service is down beyond the allowance.
    pub penalty_per_hour: Amount,
    pub repair: Repair,
    /// `None` if no repair ever waits.
    pub crews: Option<NonZeroU32>,
    /// `None` if downtime counts at all hours.
    pub week: Option<Week>,
}

impl Terms {
    /// Returns how many of a period's first `hours` hours count towards downtime, and whether the
    /// moment at `hours` counts.
    #[inline]
    pub fn counted_until(&self, hours: f64) -> (f64, bool) {
        self.week.as_ref().map_or((hours, true), |week| week.until(hours))
    }

    /// The most downtime that a period can have.
    pub fn counted_hours(&self) -> f64 {
        let (counted, _) = self.counted_until(self.period.get());
        counted
    }

    /// The terms of a service that is promised this availability.
    pub fn with_availability(self, availability: f64) -> Self {
        Self {
            allowance: Hours::of(
                ((1.0 - availability) * 1e14).round() / 1e14 * self.counted_hours(),
            ),
            ..self
        }
    }

    pub fn is_breach(&self, downtime_hours: f64) -> bool {
        // A fixed repair that just fills the allowance must not breach it by rounding.
        downtime_hours > self.allowance.get() * (1.0 + 1e-9)
    }

    pub fn penalty(&self, downtime_hours: f64) -> f64 {
        if !self.is_breach(downtime_hours) {
            return 0.0;
        }
        let beyond = downtime_hours - self.allowance.get();
        self.penalty_per_breach.get() + self.penalty_per_hour.get() * beyond
    }
}

/// The distribution of repair times and of the durations of risks. Each element keeps its own mean.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Repair {
    /// Exponentially distributed.
    Exponential,
    /// Always the mean.
    Fixed,
    /// Lognormally distributed.
    Lognormal {
        /// The standard deviation of the natural logarithm: above 0 and up to 2. The command's
        /// default is 1.
        sigma: f64,
    },
}

impl Repair {
    /// With a larger sigma, the mean depends on long repairs that are too rare to be drawn.
    #[doc(hidden)]
    pub const MOST_SIGMA: f64 = 2.0;

    /// The standard deviation of the logarithm, if the distribution is lognormal.
    #[doc(hidden)]
    pub fn sigma(self) -> Option<f64> {
        if let Self::Lognormal { sigma } = self { Some(sigma) } else { None }
    }

    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Exponential => "exponential",
            Self::Fixed => "fixed",
            Self::Lognormal { .. } => "lognormal",
        }
    }

    /// Draws one repair time, as a multiple of the mean.
    #[inline]
    pub(super) fn draw(self, random: &mut Generator) -> f64 {
        match self {
            Self::Exponential => random.sample(Exp1),
            Self::Fixed => 1.0,
            Self::Lognormal { sigma } => {
                (sigma * (random.sample::<f64, _>(StandardNormal) - sigma / 2.0)).exp()
            }
        }
    }

    /// Draws the total length of a repair that is under way at a given moment. The draw is
    /// length-biased, since a long repair is more likely to cover that moment.
    pub(super) fn draw_under_way(self, random: &mut Generator) -> f64 {
        match self {
            Self::Exponential => self.draw(random) + self.draw(random),
            Self::Fixed | Self::Lognormal { .. } => self.draw(random) * self.mean_square(),
        }
    }

    /// The mean square of a repair whose mean is 1.
    pub(super) fn mean_square(self) -> f64 {
        match self {
            Self::Exponential => 2.0,
            Self::Fixed => 1.0,
            Self::Lognormal { sigma } => (sigma * sigma).exp(),
        }
    }
}
