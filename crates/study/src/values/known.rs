//! What has been found of one output.

use fibercut_base::bounds::Bounds;

use super::hazard_limits::HazardRange;
use crate::results::{LimitedBy, MeasureValue};

/// What is known of one output.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KnownMean {
    /// Its value in the model as it is computed, with each hazard at its stand-in.
    pub modelled: MeasureValue,
    pub hazard: Option<HazardRange>,
    /// Whether it was sampled, with an interval whose level is not guaranteed.
    pub approximate: bool,
}

impl KnownMean {
    pub(super) fn within(bounds: Bounds) -> Self {
        Self { modelled: MeasureValue::within(bounds), hazard: None, approximate: false }
    }

    pub fn limited_by(self) -> Option<LimitedBy> {
        self.hazard.map(|hazard| hazard.limited_by)
    }

    /// Hard bounds on the truth.
    pub fn bounds(self) -> Bounds {
        let own = self.modelled.bounds();
        self.hazard.map_or(own, |hazard| hazard.bounds(own))
    }

    /// The narrowest range that the truth is shown to lie in.
    pub fn range(self) -> Bounds {
        let own = self.modelled.range();
        self.hazard.map_or(own, |hazard| hazard.interval(own).hull(own))
    }

    /// The modelled value, with bounds and an interval that allow for the hazard.
    pub fn reported(self) -> MeasureValue {
        let (bounds, range, own) = (self.bounds(), self.range(), self.modelled);
        let mut value = MeasureValue {
            lower: own.lower.map(|_| range.lower),
            upper: own.upper.map(|_| range.upper),
            bound_lower: bounds.lower,
            bound_upper: bounds.upper,
            ..own
        };
        value.tighten(bounds);
        value
    }
}
