//! Rows that rest on a hazard which is known only within bounds: which they are, and their range.

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::Work;
use fibercut_base::sorting::CompactSort;
use fibercut_base::words::some_of;
use fibercut_model::{OutputId, System, Systems};

use super::bounding::{bound, is_close};
use super::policy::{Policy, Solving};
use super::question::{HazardLimits, Question};
use crate::results::{LimitedBy, Row};

/// Exact values that are closer than this share differ by rounding.
const ROUNDING: f64 = 1e-12;
/// The outputs times the size of the system, beyond which they are not compared one by one.
const MOST_SIZE_IN_ALL: usize = 5_000_000;
/// The models that are solved for an output that is not monotone.
const MOST_CORNERS: usize = 16;
const PURPOSE: &str = "the limits of hazards";

/// How far a hazard's bounds let an output lie from the value that is computed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HazardRange {
    pub limited_by: LimitedBy,
    /// Downwards and upwards; `None` where it moves by `shift` at most.
    ends: [Option<RangeEnd>; 2],
    /// It is 0 for a monotone output.
    shift: f64,
    /// The most that the output can be.
    ceiling: f64,
}

#[derive(Clone, Copy, Debug)]
struct RangeEnd {
    bound: f64,
    /// The end of a confidence interval, which is never beyond the bound.
    likely: f64,
}

impl RangeEnd {
    fn at(bound: f64) -> Self {
        Self { bound, likely: bound }
    }
}

/// Finds the ranges that a question's hazards leave to its outputs.
pub(super) struct RangeFinder<'a> {
    hazards: &'a HazardLimits<'a>,
    policy: Policy<'a>,
    pub work: Work,
}

impl<'a> RangeFinder<'a> {
    pub fn new(hazards: &'a HazardLimits<'a>, policy: Policy<'a>) -> Self {
        Self { hazards, policy, work: 0 }
    }

    /// Hard bounds on each output. Placing gets this share of its usual work.
    fn bound(&mut self, question: &Question, placing_share: f64) -> Vec<Bounds> {
        let control = &self.policy.control.with_half_the_time();
        let policy = Policy { control, ..self.policy.at_hazard_limits() };
        let found = bound(question, policy, placing_share);
        self.work += found.work;
        found.bounds
    }

    /// By output. `usual` are the question's own systems, and `solved` the bounds on those.
    pub fn ranges(&mut self, usual: &Systems, mut solved: Vec<Bounds>) -> Vec<Option<HazardRange>> {
        let HazardLimits { model, extremes, outputs } = self.hazards;
        if self.policy.solving == Solving::OnlyHazardLimits {
            solved = self.bound(&Question::as_modelled(PURPOSE, usual.system.clone()), 1.0);
        }
        let [best, worst] = [&extremes.best, &extremes.worst]
            .map(|changes| (!changes.is_empty()).then(|| outputs(&changes.applied_to(model))));
        let lower = self.ends(&usual.system, &solved, best.as_ref(), |bounds| bounds.lower);
        let upper = self.ends(&usual.system, &solved, worst.as_ref(), |bounds| bounds.upper);
        let ids = usual.system.output_ids();
        let at_corners = ids.iter().any(|&id| usual.is_placed(id)).then(|| self.hull());
        let variation = extremes.total_variation(&model.network);
        let range = |id: OutputId| {
            let ceiling = worst.as_ref().unwrap_or(usual).ceiling(id);
            let (mut ends, mut shift) = ([lower[id.index()], upper[id.index()]], 0.0);
            let limited_by = match ends {
                _ if usual.is_placed(id) => {
                    (ends, shift) = ([None; 2], variation * ceiling);
                    let hull = at_corners.iter().flatten().map(|all| all[id.index()]).next();
                    match hull.filter(|hull| hull.upper - hull.lower < (2.0 * shift).min(ceiling)) {
                        Some(hull) if hull.upper - hull.lower <= ROUNDING * hull.lower => {
                            return None;
                        }
                        Some(hull) => ends = [hull.lower, hull.upper].map(RangeEnd::at).map(Some),
                        None => {}
                    }
                    LimitedBy::HazardWithCapacity
                }
                [None, None] => return None,
                _ if extremes.has_grid => LimitedBy::DiskGrid,
                [Some(_), None] => LimitedBy::RainFloor,
                [None, Some(_)] => LimitedBy::RainCeiling,
                [Some(_), Some(_)] => LimitedBy::RainFloorAndCeiling,
            };
            Some(HazardRange { limited_by, ends, shift, ceiling })
        };
        ids.into_iter().map(range).collect()
    }

    /// By output: the least and the most that it is at any corner, if there are few of those.
    fn hull(&mut self) -> Option<Vec<Bounds>> {
        let HazardLimits { model, extremes, outputs } = self.hazards;
        let corners = extremes.corners(&model.network, MOST_CORNERS)?;
        let solved = corners.iter().map(|corner| {
            self.policy.control.check().ok()?;
            let question = Question::as_modelled(PURPOSE, outputs(&corner.applied_to(model)));
            Some(self.bound(&question, 1.0 / corners.len() as f64))
        });
        let solved: Vec<_> = solved.collect::<Option<_>>()?;
        solved.into_iter().reduce(|hull, next| {
            hull.into_iter().zip(next).map(|(hull, next)| hull.hull(next)).collect()
        })
    }

    /// By output: one side of its range in the changed system, unless it is shown to be as it was.
    fn ends(
        &mut self,
        usual: &System,
        solved: &[Bounds],
        changed: Option<&Systems>,
        side: fn(Bounds) -> f64,
    ) -> Vec<Option<RangeEnd>> {
        let Some(Systems { system, .. }) = changed else { return vec![None; solved.len()] };
        if self.policy.control.halted().is_some() {
            let trivial = |id| Some(RangeEnd::at(side(Bounds::up_to(system.ceiling(id)))));
            return system.output_ids().into_iter().map(trivial).collect();
        }
        let cut_off = &Question::as_modelled(PURPOSE, system.clone());
        let bounds = self.bound(cut_off, 1.0);
        let may_compare = solved.len() * system.size() <= MOST_SIZE_IN_ALL;
        let moves = |at: usize| match solved[at].exact().zip(bounds[at].exact()) {
            Some((old, new)) => (new - old).abs() > ROUNDING * old,
            None => !(may_compare && depends_on_the_same([usual, system], OutputId::new(at))),
        };
        let end = |at| moves(at).then(|| RangeEnd::at(side(bounds[at])));
        let mut ends: Vec<_> = (0..solved.len()).map(end).collect();
        let Some(sampling) = self.policy.sampling else { return ends };
        let is_open = |at: usize| ends[at].is_some() && !is_close(bounds[at]);
        let (estimates, _) = sampling.estimate(cut_off, is_open, self.policy.control);
        for ((end, estimate), bounds) in ends.iter_mut().zip(estimates).zip(bounds) {
            if let Some((end, estimate)) = end.as_mut().zip(estimate) {
                end.likely = side(estimate.interval(sampling.confidence).within(bounds).bounds());
            }
        }
        ends
    }
}

fn depends_on_the_same(systems: [&System; 2], output: OutputId) -> bool {
    let [one, other] = systems.map(|system| system.reduced(&[output]));
    (&one.gates, &one.graph, &one.probabilities)
        == (&other.gates, &other.graph, &other.probabilities)
}

impl HazardRange {
    /// The hard bounds on the output, given those on the value that is computed.
    pub fn bounds(self, own: Bounds) -> Bounds {
        self.around(own, |end| end.bound)
    }

    /// The same for an interval, with the ends that were sampled.
    pub fn interval(self, own: Bounds) -> Bounds {
        self.around(own, |end| end.likely)
    }

    fn around(self, own: Bounds, reach: fn(RangeEnd) -> f64) -> Bounds {
        let [lower, upper] = self.ends.map(|end| end.map(reach));
        let lower = lower.unwrap_or((own.lower - self.shift).max(0.0));
        let upper = upper.unwrap_or((own.upper + self.shift).min(self.ceiling));
        // An end that was sampled by itself can fall on the wrong side of the other.
        Bounds { lower: lower.min(upper), upper: upper.max(lower) }
    }

    /// Bounds on the true output less the one that is computed, which lies within `own`.
    pub fn offsets(self, own: Bounds) -> Bounds {
        let [lower, upper] = self.ends;
        Bounds {
            lower: lower.map_or(-self.shift.min(own.upper), |end| end.bound - own.upper).min(0.0),
            upper: upper
                .map_or(self.shift.min(self.ceiling - own.lower), |end| end.bound - own.lower)
                .max(0.0),
        }
    }

    /// Widens a row's bounds and interval. `value` turns the output into the row's measure.
    pub fn widen(self, row: &mut Row, value: impl Fn(f64) -> f64) {
        let range = Bounds::up_to(self.ceiling).map(&value);
        let shift = (value(self.shift.min(self.ceiling)) - value(0.0)).abs();
        let in_row =
            |end: RangeEnd| RangeEnd { bound: value(end.bound), likely: value(end.likely) };
        let mut ends = self.ends.map(|end| end.map(in_row));
        if value(0.0) > range.lower {
            ends.reverse();
        }
        let in_row = Self { ends, shift, ceiling: range.upper, ..self };
        let bounds = in_row.bounds(row.exact.map_or(row.bounds(), Bounds::exactly));
        (row.bound_lower, row.bound_upper) = (Some(bounds.lower), Some(bounds.upper));
        if let Some((lower, upper)) = row.lower.zip(row.upper) {
            let own = Bounds { lower, upper };
            let interval = in_row.interval(own).hull(own);
            (row.lower, row.upper) = (Some(interval.lower), Some(interval.upper));
        }
        row.limited_by = Some(self.limited_by);
        row.confine();
    }
}

/// One for each way in which some of these subjects are limited.
pub(crate) fn warnings_of_limits<'a>(
    subjects: impl Iterator<Item = (&'a str, Option<LimitedBy>)>,
) -> Vec<String> {
    let mut limited: Vec<_> = subjects.filter_map(|(name, limit)| Some((limit?, name))).collect();
    limited.compact_sort_by_key(|&(limit, _)| limit as u8);
    limited.dedup();
    let warning = |alike: &[(LimitedBy, &str)]| {
        let ((limit, _), names) = (alike[0], some_of(alike.iter().map(|&(_, name)| name), 3));
        format!("there are only bounds for {names}, and {}", limit.explanation())
    };
    limited.chunk_by(|(one, _), (next, _)| one == next).map(warning).collect()
}

#[cfg(test)]
mod tests {
    use fibercut_base::control::Control;
    use fibercut_model::random::enumerate;
    use fibercut_scenario::Scenario;

    use super::*;

    #[test]
    fn a_disk_that_is_taken_on_a_grid_has_bounds_round_the_truth() {
        let text = r#"
            node = [{ id = "a", lat = 0, lon = 175 }, { id = "b", lat = 0, lon = -175 }]
            link = [{ from = "a", to = "b", unavailability = 0 }]
            service = [{ id = "s", from = "a", to = "b" }, { id = "a", requires = "a" }]
            disk = [{ id = "q", radius_km = 300, unavailability = 0.1,
                      region = { south = -20, north = 50, west = 160, east = -170 } }]"#;
        let (scenario, halted) = (Scenario::parse(text).unwrap(), Control::new());
        halted.cancel();
        let coarse = scenario.build_under(&halted).unwrap();
        let results = crate::solve(&coarse, None, &Default::default(), &Control::new());
        let truths = enumerate(&scenario.build().unwrap().model.system);
        for (row, &truth) in results.rows.iter().zip(&truths[..2]) {
            let Bounds { lower, upper } = row.truth();
            assert!(row.limited_by.is_some() && row.exact != Some(truth));
            assert!(truth / 2.0 < lower && lower < truth && truth < upper && upper < 2.0 * truth);
        }
    }
}
