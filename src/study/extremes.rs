//! Rows that rest on a hazard which is known only within bounds: which they are, and their range.

use super::results::{LimitedBy, Row};
use crate::base::control::Control;
use crate::base::words::some_of;
use crate::exact::{Budget, Solution, solve};
use crate::hazards::{Changes, Extremes};
use crate::model::{self, Model, OutputId, Structure};
use crate::sample::{Stream, Want, Work, estimate_aside};
use crate::stats::Confidence;

/// Exact values that are closer than this share differ by rounding.
const ROUNDING: f64 = 1e-12;
/// The outputs times the size of the structure, beyond which they are not compared one by one.
const MOST_SIZE_IN_ALL: usize = 5_000_000;
/// For sampling one extreme, where the solver cannot do it.
const SAMPLING_WORK: Work = 1_000_000_000;
const SAMPLING_PRECISION: f64 = 0.01;
/// Tells the streams from those of the run's other samplers.
const SAMPLING_ROUND: u32 = 3;

/// How far a hazard's bounds let an output lie from the value that is computed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spread {
    pub limited_by: LimitedBy,
    /// Downwards and upwards; `None` where it cannot move.
    ends: [Option<End>; 2],
}

#[derive(Clone, Copy, Debug)]
struct End {
    bound: f64,
    /// The end of a confidence interval, which is never beyond the bound.
    likely: f64,
}

/// The work to spend on a model's extremes.
#[derive(Clone, Copy)]
pub(super) struct Effort<'a> {
    pub budget: Budget,
    /// With these, what the solver leaves open is sampled.
    pub sampling: Option<(Stream, Confidence)>,
    pub control: &'a Control,
}

/// By output: its spread, if it has one. It is empty if there are no extremes.
pub(super) fn spreads(model: &Model, extremes: &Extremes, effort: Effort) -> Vec<Option<Spread>> {
    if extremes.is_empty() {
        return Vec::new();
    }
    let usual = solve(&model.structure, effort.budget, effort.control);
    let best = ends(model, &usual, &extremes.best, false, effort);
    let worst = ends(model, &usual, &extremes.worst, true, effort);
    let spread = |ends: (Option<End>, Option<End>)| {
        let limited_by = match ends {
            (None, None) => return None,
            _ if extremes.has_grid => LimitedBy::DiskGrid,
            (Some(_), None) => LimitedBy::RainFloor,
            (None, Some(_)) => LimitedBy::RainCeiling,
            (Some(_), Some(_)) => LimitedBy::RainFloorAndCeiling,
        };
        Some(Spread { limited_by, ends: ends.into() })
    };
    best.into_iter().zip(worst).map(spread).collect()
}

/// By output: where the changes take it, unless they are shown to leave it as it is.
fn ends(
    model: &Model,
    usual: &[Solution],
    changes: &Changes,
    is_upper: bool,
    effort: Effort,
) -> Vec<Option<End>> {
    let (outputs, at) = (model.structure.output_ids(), |bound| End { bound, likely: bound });
    if changes.is_empty() {
        return vec![None; outputs.len()];
    }
    let compile = |()| Model::compile(changes.applied_to(&model.network)).ok();
    let Some(Model { structure, .. }) = effort.control.check().ok().and_then(compile) else {
        let trivial =
            |output| Some(at(if is_upper { model.structure.ceiling(output) } else { 0.0 }));
        return outputs.into_iter().map(trivial).collect();
    };
    let solutions = solve(&structure, effort.budget, effort.control);
    let may_compare = outputs.len() * structure.size() <= MOST_SIZE_IN_ALL;
    let mut unsolved = Vec::new();
    let end = |output: OutputId| match (usual[output.index()], solutions[output.index()]) {
        (Solution::Exact(old), Solution::Exact(new)) => {
            ((new - old).abs() > ROUNDING * old).then(|| at(new))
        }
        _ if may_compare && are_alike([&model.structure, &structure], output) => None,
        (_, Solution::Exact(value)) => Some(at(value)),
        (_, Solution::Bounds { lower, upper }) => {
            unsolved.push(output);
            Some(at(if is_upper { upper } else { lower }))
        }
    };
    let mut ends: Vec<_> = outputs.into_iter().map(end).collect();
    if let Some((stream, confidence)) = effort.sampling.filter(|_| !unsolved.is_empty()) {
        let precision = SAMPLING_PRECISION;
        let want = |&output| Want { output, subtracted_from: None, precision, confidence };
        let wants: Vec<_> = unsolved.iter().map(want).collect();
        let found = estimate_aside(
            &structure,
            &wants,
            SAMPLING_WORK,
            (stream, SAMPLING_ROUND),
            effort.control,
        );
        for (output, estimate) in unsolved.into_iter().zip(found) {
            let Some(End { bound, likely }) = &mut ends[output.index()] else { continue };
            let interval = estimate.interval(confidence);
            *likely = if is_upper { bound.min(interval.upper) } else { bound.max(interval.lower) };
        }
    }
    ends
}

/// Whether what the output depends on is the same in both.
fn are_alike(structures: [&Structure; 2], output: OutputId) -> bool {
    let [one, other] = structures.map(|structure| structure.reduced(&[output]));
    let chances = |it: &Structure| Vec::from_iter(it.events.iter().map(|event| event.probability));
    one.gates == other.gates
        && one.graph.conditions().eq(other.graph.conditions())
        && chances(&one) == chances(&other)
}

impl Spread {
    /// The bounds on the output, given those on the value that is computed.
    pub fn bounds(self, (lower, upper): (f64, f64)) -> (f64, f64) {
        (self.ends[0].map_or(lower, |end| end.bound), self.ends[1].map_or(upper, |end| end.bound))
    }

    /// Widens a row's bounds and interval. `value` turns the output into the row's measure, and
    /// `ceiling` is the most that the output can be.
    pub fn widen(self, row: &mut Row, ceiling: f64, value: impl Fn(f64) -> f64) {
        let (mut ends, mut range) = (self.ends, [value(0.0), value(ceiling)]);
        if range[0] > range[1] {
            ends.reverse();
            range.reverse();
        }
        let bound = |end: Option<End>, own: Option<f64>, trivial: f64| {
            end.map(|end| value(end.bound)).or(row.exact).or(own).or(Some(trivial))
        };
        (row.bound_lower, row.bound_upper) =
            (bound(ends[0], row.bound_lower, range[0]), bound(ends[1], row.bound_upper, range[1]));
        row.lower = row.lower.map(|own| ends[0].map_or(own, |end| own.min(value(end.likely))));
        row.upper = row.upper.map(|own| ends[1].map_or(own, |end| own.max(value(end.likely))));
        row.limited_by = Some(self.limited_by);
    }
}

/// Widens the rows of the model, which come first in `rows`.
pub(super) fn widen_rows(model: &Model, spreads: &[Option<Spread>], rows: &mut [Row]) {
    for (row, source @ model::Row { output, .. }) in rows.iter_mut().zip(&model.rows) {
        if let Some(Some(spread)) = spreads.get(output.index()) {
            spread.widen(row, model.structure.ceiling(*output), |value| source.value(value));
        }
    }
}

/// One for each way in which some of these subjects are limited.
pub(super) fn warnings<'a>(
    subjects: impl Iterator<Item = (&'a str, Option<LimitedBy>)>,
) -> Vec<String> {
    let mut limited: Vec<_> = subjects.filter_map(|(name, limit)| Some((limit?, name))).collect();
    limited.sort_by_key(|subject| subject.0 as u8);
    limited.dedup();
    let warning = |alike: &[(LimitedBy, &str)]| {
        let (limit, names) = (alike[0].0, some_of(alike.iter().map(|subject| subject.1), 3));
        format!("there are only bounds for {names}, and {}", limit.explanation())
    };
    limited.chunk_by(|a, b| a.0 == b.0).map(warning).collect()
}
