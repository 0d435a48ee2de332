//! Putting an estimate into a row.

use crate::results::Row;
use crate::sample::Estimate;
use crate::stats::Confidence;

/// `value` turns the output that was estimated into the row's measure.
pub(super) fn fill_in(
    row: &mut Row,
    estimate: &Estimate,
    confidence: Confidence,
    value: impl Fn(f64) -> f64,
) {
    let interval = estimate.interval(confidence).map(&value);
    (row.method, row.trials) = (Some(estimate.method), Some(estimate.trials()));
    (row.approximate, row.stopped_by) = (estimate.approximate, Some(estimate.stopped_by));
    row.estimate = (estimate.trials() > 0).then_some(interval.estimate);
    (row.lower, row.upper) = (Some(interval.lower), Some(interval.upper));
    estimate.bounds.inspect(|bounds| row.tighten(bounds.map(value)));
}
