//! Putting an estimate into a row.

use fibercut_model::RowDefinition;
use fibercut_model::stats::Confidence;
use fibercut_sample::Estimate;

use crate::results::Row;

/// `estimate` is that of the output which `source` names.
pub(super) fn fill_in(
    row: &mut Row,
    source: &RowDefinition,
    estimate: &Estimate,
    confidence: Confidence,
) {
    let value = |output| source.value(output);
    let (interval, has_trials) = (estimate.interval(confidence).map(value), estimate.trials() > 0);
    (row.method, row.trials) = (Some(estimate.method), Some(estimate.trials()));
    (row.approximate, row.stopped_by) = (estimate.approximate, Some(estimate.stopped_by));
    row.estimate = has_trials.then_some(interval.estimate);
    (row.lower, row.upper) = (Some(interval.lower), Some(interval.upper));
    estimate.bounds.inspect(|bounds| row.tighten(bounds.map(value)));
    let raw = estimate.raw_estimate();
    row.take_raw(source.subtracted_from.map_or(raw, |total| raw.linear(total, -1.0)));
}
