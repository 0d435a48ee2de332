//! What is known of one value.

use fibercut_base::bounds::Bounds;
use fibercut_model::stats::Interval;
use serde::Serialize;

use super::explain::RankedBy;
use super::rows::Row;

/// The middle of a range serves as its value only if the upper end is within this factor of the lower.
const NARROW: f64 = 1.1;

/// How much is known of a figure. Reports print from this, so a bound cannot pass for a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Known {
    Exact(f64),
    /// The range is the confidence interval, within any hard bounds.
    Sampled {
        estimate: f64,
        range: Bounds,
    },
    Bounded(Bounds),
    Unknown,
}

impl Known {
    /// An estimate that is not a number counts as none.
    pub fn new(estimate: Option<f64>, range: Bounds) -> Self {
        match (range.exact(), estimate.filter(|estimate| !estimate.is_nan())) {
            (Some(exact), _) => Self::Exact(exact),
            (None, Some(estimate)) => Self::Sampled { estimate, range },
            (None, None) if range == Bounds::UNKNOWN || range.lower.is_nan() => Self::Unknown,
            (None, None) => Self::Bounded(range),
        }
    }

    /// The one figure that may stand for it in a sentence. A rough estimate may not.
    pub fn value(self) -> Option<f64> {
        match self {
            Self::Exact(value) => Some(value),
            Self::Sampled { estimate, range } => (!range.is_rough()).then_some(estimate),
            Self::Bounded(_) | Self::Unknown => None,
        }
    }

    /// What is known of a rising or falling function of the figure.
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        match self {
            Self::Exact(value) => Self::Exact(function(value)),
            Self::Sampled { estimate, range } => {
                Self::Sampled { estimate: function(estimate), range: range.map(function) }
            }
            Self::Bounded(range) => Self::Bounded(range.map(function)),
            Self::Unknown => Self::Unknown,
        }
    }

    pub fn range(self) -> Bounds {
        match self {
            Self::Exact(value) => Bounds::exactly(value),
            Self::Sampled { range, .. } | Self::Bounded(range) => range,
            Self::Unknown => Bounds::UNKNOWN,
        }
    }
}

/// An exact value, or else bounds on it, and perhaps an estimate with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MeasureValue {
    /// The exact value.
    pub exact: Option<f64>,
    /// A lower bound that always holds.
    pub bound_lower: f64,
    /// An upper bound that always holds.
    pub bound_upper: f64,
    /// The sampled value; `None` also if its interval is little more than an upper bound.
    pub estimate: Option<f64>,
    /// The lower end of the interval.
    pub lower: Option<f64>,
    /// The upper end of the interval.
    pub upper: Option<f64>,
}

impl MeasureValue {
    /// Of a row that a hazard limits, the bounds are those that allow for the hazard.
    #[doc(hidden)]
    pub fn of(row: &Row) -> Self {
        let Row { exact, estimate, lower, upper, .. } = *row;
        match exact {
            Some(exact) if row.limited_by.is_none() => Self::within(Bounds::exactly(exact)),
            Some(_) => Self { exact, ..Self::within(row.bounds()) },
            None => Self { estimate, lower, upper, ..Self::within(row.bounds()) },
        }
    }

    #[doc(hidden)]
    pub fn within(bounds: Bounds) -> Self {
        let Bounds { lower: bound_lower, upper: bound_upper } = bounds;
        Self {
            exact: bounds.exact(),
            bound_lower,
            bound_upper,
            estimate: None,
            lower: None,
            upper: None,
        }
    }

    /// An exact value with wider bounds is that of a stand-in, so only the bounds count then.
    #[doc(hidden)]
    pub fn known(self) -> Known {
        Known::new(self.value().filter(|_| self.exact.is_none()), self.range())
    }

    /// The one figure that stands for it. There is none if only wide bounds are known.
    #[doc(hidden)]
    pub fn value(self) -> Option<f64> {
        let Bounds { lower, upper } = self.range();
        self.exact.or(self.estimate).or((upper <= NARROW * lower).then(|| lower.midpoint(upper)))
    }

    /// The figure to rank weak services by: the exact value, the estimate or the lower bound.
    #[doc(hidden)]
    pub fn best(self) -> f64 {
        self.exact.or(self.estimate).unwrap_or(self.bound_lower)
    }

    pub(crate) fn ranking(self) -> RankedBy {
        match (self.exact, self.estimate) {
            (Some(_), _) => RankedBy::ExactValues,
            (None, Some(_)) => RankedBy::Estimates,
            (None, None) => RankedBy::Bounds,
        }
    }

    /// The narrowest range that it is shown to lie in.
    #[doc(hidden)]
    pub fn range(self) -> Bounds {
        Bounds {
            lower: self.lower.unwrap_or(self.bound_lower),
            upper: self.upper.unwrap_or(self.bound_upper),
        }
    }

    #[doc(hidden)]
    pub fn bounds(self) -> Bounds {
        Bounds { lower: self.bound_lower, upper: self.bound_upper }
    }

    /// That of the value and a constant together.
    pub(crate) fn plus(self, constant: f64) -> Self {
        let [exact, estimate, lower, upper] = [self.exact, self.estimate, self.lower, self.upper]
            .map(|figure| figure.map(|figure| figure + constant));
        let (bound_lower, bound_upper) = (self.bound_lower + constant, self.bound_upper + constant);
        Self { exact, bound_lower, bound_upper, estimate, lower, upper }
    }

    /// Takes what trials gave, as far as that lies within the bounds.
    pub(crate) fn take_sampled(&mut self, sampled: Interval) {
        let says_much = sampled.half_width() <= 2.0 * sampled.estimate;
        let Interval { estimate, lower, upper } = sampled.within(self.bounds());
        (self.estimate, self.lower, self.upper) =
            (says_much.then_some(estimate), Some(lower), Some(upper));
    }

    /// Takes further bounds that always hold.
    pub(crate) fn tighten(&mut self, further: Bounds) {
        let mut bounds = self.bounds();
        bounds.narrow(further);
        let range = Interval::around(0.0, self.range()).within(bounds);
        (self.bound_lower, self.bound_upper) = (bounds.lower, bounds.upper);
        self.estimate = self.estimate.map(|estimate| bounds.clamp(estimate));
        (self.lower, self.upper) =
            (self.lower.map(|_| range.lower), self.upper.map(|_| range.upper));
    }
}
