//! How precisely a row is wanted.

use fibercut_base::bounds::Bounds;
use fibercut_model::OutputId;
use fibercut_model::stats::Confidence;

use super::measurement::Measurement;

#[derive(Clone, Copy, Debug)]
pub struct PrecisionGoal {
    pub output: OutputId,
    /// If set, the row's value is this total minus the output.
    pub subtracted_from: Option<f64>,
    /// The half-width, as a share of the estimate.
    pub precision: f64,
    pub confidence: Confidence,
}

impl PrecisionGoal {
    pub fn new(output: OutputId, precision: f64, confidence: Confidence) -> Self {
        Self { output, subtracted_from: None, precision, confidence }
    }

    /// The factor by which the trials must grow to reach the precision. It is 1 or less once the
    /// precision is reached.
    pub(super) fn growth(&self, measurement: &Measurement) -> f64 {
        let Bounds { lower, upper } = measurement.bounds;
        let least = self.subtracted_from.map_or(lower, |total| total - upper);
        if upper - lower <= 2.0 * self.precision * least {
            return 0.0;
        }
        let interval = measurement.interval(self.confidence);
        let size =
            self.subtracted_from.map_or(interval.estimate, |total| total - interval.estimate);
        let wanted = self.precision * size.max(0.0);
        if measurement.score_range.width == 0.0 && measurement.rest.is_none() {
            return 0.0;
        }
        let growth = measurement.growth_for(interval.half_width(), wanted, self.confidence);
        if interval.half_width() <= wanted {
            growth.min(1.0)
        } else {
            growth.max(1.0 + f64::EPSILON)
        }
    }
}
