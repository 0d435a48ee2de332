//! Putting what was solved and sampled into a row.

use fibercut_model::RowDefinition;
use fibercut_model::stats::Confidence;
use fibercut_sample::Estimate;

use crate::results::Row;
use crate::values::KnownMean;

/// Takes the exact value, or else the bounds, of the output which `source` names.
pub(super) fn take_solved(row: &mut Row, source: &RowDefinition, known: &KnownMean) {
    match known.modelled.exact {
        Some(value) => row.exact = Some(source.value(value)),
        None => row.tighten(known.modelled.bounds().map(|bound| source.value(bound))),
    }
}

/// Widens the row for a hazard's limits. It comes last, as it also widens the interval.
pub(super) fn allow_for_hazard(row: &mut Row, source: &RowDefinition, known: &KnownMean) {
    known.hazard.inspect(|hazard| hazard.widen(row, |value| source.value(value)));
}

/// `estimate` is that of the output which `source` names.
pub(super) fn take_estimate(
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
