//! What a closed form or a Markov chain says of one subject.

use fibercut_base::bounds::Bounds;
use fibercut_sample::timeline::Terms;

/// Of one subject, as a mean over its services.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ExactSlaValues {
    pub unavailability: Option<f64>,
    pub unavailability_bounds: Option<Bounds>,
    pub outages_per_hour: Option<f64>,
    pub breach: Option<f64>,
    /// The mean downtime beyond the allowance.
    pub excess_hours: Option<f64>,
}

impl ExactSlaValues {
    pub fn penalty(&self, terms: &Terms) -> Option<f64> {
        let charge = |price: f64, amount: Option<f64>| {
            if price == 0.0 { Some(0.0) } else { Some(price * amount?) }
        };
        Some(
            charge(terms.penalty_per_breach.get(), self.breach)?
                + charge(terms.penalty_per_hour.get(), self.excess_hours)?,
        )
    }
}
