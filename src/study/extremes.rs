//! Rows that rest on a hazard which is known only within bounds: which they are, and their range.

use crate::base::bounds::Bounds;
use crate::base::budget::{Budget, Work};
use crate::base::words::some_of;
use crate::exact::solve;
use crate::hazards::Extremes;
use crate::model::{Model, OutputId, PlacedSystem, System};
use crate::results::{LimitedBy, Row};
use crate::sample::{SideSampling, Stream};
use crate::stats::Confidence;

/// Exact values that are closer than this share differ by rounding.
const ROUNDING: f64 = 1e-12;
/// The outputs times the size of the system, beyond which they are not compared one by one.
const MOST_SIZE_IN_ALL: usize = 5_000_000;
/// For sampling one extreme, where the solver cannot do it.
const SAMPLING_WORK: Work = 1_000_000_000;
const SAMPLING_PRECISION: f64 = 0.01;
/// Tells the streams from those of the run's other samplers.
const SAMPLING_ROUND: u32 = 3;

/// How far a hazard's bounds let an output lie from the value that is computed.
#[derive(Clone, Copy, Debug)]
pub(super) struct HazardRange {
    pub limited_by: LimitedBy,
    /// Downwards and upwards; `None` where it cannot move.
    ends: [Option<RangeEnd>; 2],
    /// For an output that is not monotone, in their place: the most that it can move either way.
    shift: f64,
}

#[derive(Clone, Copy, Debug)]
struct RangeEnd {
    bound: f64,
    /// The end of a confidence interval, which is never beyond the bound.
    likely: f64,
}

/// By output of the system that `ask` makes of a model: its range, if it has one. It is empty
/// if there are no extremes. With `sampling`, what the solver leaves open is sampled.
pub(super) fn hazard_ranges(
    model: &Model,
    ask: impl Fn(&Model) -> System,
    extremes: &Extremes,
    budget: &Budget,
    sampling: Option<(Stream, Confidence)>,
) -> Vec<Option<HazardRange>> {
    if extremes.is_empty() {
        return Vec::new();
    }
    let sampling = sampling.map(|(stream, confidence)| {
        let (precision, work, round) = (SAMPLING_PRECISION, SAMPLING_WORK, SAMPLING_ROUND);
        SideSampling { precision, confidence, work, stream, round }
    });
    let usual = ask(model);
    let solved = solve(&usual, budget.clone());
    let sides: [fn(Bounds) -> f64; 2] = [|bounds| bounds.lower, |bounds| bounds.upper];
    let [best, worst] =
        [(&extremes.best, sides[0]), (&extremes.worst, sides[1])].map(|(changes, side)| {
            let outputs = usual.output_ids().into_iter();
            if changes.is_empty() {
                outputs.map(|_| None).collect()
            } else if budget.is_halted() {
                let trivial = outputs.map(|output| side(Bounds::up_to(usual.ceiling(output))));
                trivial.map(|bound| Some(RangeEnd { bound, likely: bound })).collect()
            } else {
                ends([&usual, &ask(&changes.applied_to(model))], &solved, side, budget, sampling)
            }
        });
    let hazard_range = |ends: (Option<RangeEnd>, Option<RangeEnd>)| {
        let limited_by = match ends {
            (None, None) => return None,
            _ if extremes.has_grid => LimitedBy::DiskGrid,
            (Some(_), None) => LimitedBy::RainFloor,
            (None, Some(_)) => LimitedBy::RainCeiling,
            (Some(_), Some(_)) => LimitedBy::RainFloorAndCeiling,
        };
        Some(HazardRange { limited_by, ends: ends.into(), shift: 0.0 })
    };
    let mut ranges: Vec<_> = Vec::into_iter(best).zip(worst).map(hazard_range).collect();
    for output in model.placed_with(ask).iter().flat_map(PlacedSystem::placed_outputs) {
        let shift = extremes.total_variation(&model.network) * usual.ceiling(output);
        ranges[output.index()] =
            Some(HazardRange { limited_by: LimitedBy::HazardWithCapacity, ends: [None; 2], shift });
    }
    ranges
}

/// By output: one side of its range in the changed system, unless it is shown to be as it was.
fn ends(
    [usual, changed]: [&System; 2],
    solved: &[Bounds],
    side: fn(Bounds) -> f64,
    budget: &Budget,
    sampling: Option<SideSampling>,
) -> Vec<Option<RangeEnd>> {
    let bounds = solve(changed, budget.clone());
    let may_compare = solved.len() * changed.size() <= MOST_SIZE_IN_ALL;
    let moves = |at: usize| match solved[at].exact().zip(bounds[at].exact()) {
        Some((old, new)) => (new - old).abs() > ROUNDING * old,
        None => !(may_compare && depends_on_the_same([usual, changed], OutputId::new(at))),
    };
    let end =
        |at| moves(at).then(|| side(bounds[at])).map(|bound| RangeEnd { bound, likely: bound });
    let mut ends: Vec<_> = (0..solved.len()).map(end).collect();
    let Some(sampling) = sampling else { return ends };
    let is_open = |at: usize| ends[at].is_some() && bounds[at].exact().is_none();
    for (at, estimate) in
        sampling.estimate((changed, None), is_open, &budget.control).into_iter().enumerate()
    {
        if let Some((end, estimate)) = ends[at].as_mut().zip(estimate) {
            end.likely = bounds[at].clamp(side(estimate.interval(sampling.confidence).bounds()));
        }
    }
    ends
}

fn depends_on_the_same(systems: [&System; 2], output: OutputId) -> bool {
    let [one, other] = systems.map(|system| system.reduced(&[output]));
    (&one.gates, &one.graph, &one.probabilities)
        == (&other.gates, &other.graph, &other.probabilities)
}

impl HazardRange {
    /// The bounds on the output, given those on the value that is computed.
    pub fn bounds(self, own: Bounds) -> Bounds {
        let [lower, upper] = self.ends.map(|end| end.map(|end| end.bound));
        Bounds {
            lower: lower.unwrap_or((own.lower - self.shift).max(0.0)),
            upper: upper.unwrap_or(own.upper + self.shift),
        }
    }

    /// Widens a row's bounds and interval. `value` turns the output into the row's measure, and
    /// `ceiling` is the most that the output can be.
    pub fn widen(self, row: &mut Row, ceiling: f64, value: impl Fn(f64) -> f64) {
        let (mut ends, range) = (self.ends, Bounds::up_to(ceiling).map(&value));
        if value(0.0) > range.lower {
            ends.reverse();
        }
        let bound = |end: Option<RangeEnd>, own: Option<f64>, trivial: f64| {
            end.map(|end| value(end.bound)).or(row.exact).or(own).or(Some(trivial))
        };
        (row.bound_lower, row.bound_upper) = (
            bound(ends[0], row.bound_lower, range.lower),
            bound(ends[1], row.bound_upper, range.upper),
        );
        row.lower = row.lower.map(|own| ends[0].map_or(own, |end| own.min(value(end.likely))));
        row.upper = row.upper.map(|own| ends[1].map_or(own, |end| own.max(value(end.likely))));
        let shift = (value(self.shift) - value(0.0)).abs();
        for (end, step) in [
            (&mut row.bound_lower, -shift),
            (&mut row.lower, -shift),
            (&mut row.bound_upper, shift),
            (&mut row.upper, shift),
        ] {
            *end = end.map(|end| if shift > 0.0 { range.clamp(end + step) } else { end });
        }
        row.limited_by = Some(self.limited_by);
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
