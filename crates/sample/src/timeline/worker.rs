//! Drawing periods by thinning (Lewis and Shedler, "Simulation of nonhomogeneous Poisson processes
//! by thinning").
//!
//! A period is an interval of a Poisson process of rate 1, in three parts. A point in the first
//! part means a backlog of repairs. A point in the second means a unit that starts down. A point in
//! the third is a failure at that time, unless its unit is down already. Periods without a point
//! are skipped in one step.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

use fibercut_base::budget::{Budget, Work};
use rand::RngExt;
use rand_distr::Exp1;

use super::crews::PastFailure;
use super::incremental::IncrementalState;
use super::outages::OutageTallies;
use super::placements::MovingDemands;
use super::plan::{FAILURE_WORK, Timeline};
use super::slots::SlotMeaning;
use crate::Tally;
use crate::blocks::{BlockDrawer, Sampler};
use crate::measurement::ScoreRange;
use crate::stream::Generator;

impl Sampler for Arc<Timeline> {
    fn block_trials(&self) -> u64 {
        self.block_trials
    }

    fn block_work(&self) -> f64 {
        self.block_work
    }

    fn drawer(&self, budget: Budget) -> BlockDrawer<'_> {
        let mut periods = PeriodSimulator {
            timeline: self,
            budget,
            state: self.intact.clone(),
            tallies: OutageTallies::new(self),
            is_down: vec![false; self.units.len()],
            repairs: BinaryHeap::new(),
            queue: VecDeque::new(),
            busy_crews: 0,
            deferred: None,
            demands: self.traffic.as_ref().map(MovingDemands::new),
            past: Vec::new(),
        };
        Box::new(move |random, trials, tally| periods.draw(random, trials, tally))
    }

    fn score_range(&self, slot: usize) -> ScoreRange {
        let SlotMeaning { subject, quantity } = self.slots.meaning(slot);
        self.score_range_of(subject, quantity)
    }
}

/// A repair under way. The order is reversed, so that a max-heap yields the repair that ends first.
#[derive(Clone, Copy, PartialEq)]
struct Repairing {
    ends: f64,
    unit: u32,
}

impl Eq for Repairing {}

impl Ord for Repairing {
    fn cmp(&self, other: &Self) -> Ordering {
        other.ends.total_cmp(&self.ends).then(other.unit.cmp(&self.unit))
    }
}

impl PartialOrd for Repairing {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

struct PeriodSimulator<'a> {
    timeline: &'a Timeline,
    budget: Budget,
    state: IncrementalState,
    tallies: OutageTallies<'a>,
    /// By unit.
    is_down: Vec<bool>,
    repairs: BinaryHeap<Repairing>,
    /// Units that wait for a crew, each with the hours that its repair will take.
    queue: VecDeque<(u32, f64)>,
    busy_crews: usize,
    /// A harmless unit that is the only unit down. Its failure is passed to `state` only if another
    /// unit fails too.
    deferred: Option<u32>,
    past: Vec<PastFailure>,
    demands: Option<MovingDemands<'a>>,
}

impl PeriodSimulator<'_> {
    fn draw(&mut self, random: &mut Generator, trials: u64, tally: &mut Tally) -> Work {
        // The trees of working paths depend on earlier failures, and so does the counted work. Each
        // block therefore starts from the intact state.
        self.state.clone_from(&self.timeline.intact);
        self.demands.iter_mut().for_each(MovingDemands::reset);
        let points = self.timeline.points();
        let (any_point, mut left) = (-(-points).exp_m1(), trials);
        loop {
            let gap = random.sample::<f64, _>(Exp1);
            let quiet = gap / points;
            if quiet.is_nan() || quiet as u64 >= left {
                break;
            }
            left -= quiet as u64 + 1;
            // The remainder of the gap places the first point. After a very long gap the remainder
            // has too few digits, so the point is drawn afresh.
            let first = match quiet < 1e6 {
                true => (quiet - (quiet as u64) as f64) * points,
                false => -(-any_point * random.random::<f64>()).ln_1p(),
            };
            self.draw_period(first, points, random);
            self.tallies.close_period(tally, &mut self.budget);
        }
        self.tallies.close_block(tally, &mut self.budget);
        self.budget.count(1000);
        self.budget.take_spent()
    }

    #[inline]
    fn draw_period(&mut self, mut point: f64, points: f64, random: &mut Generator) {
        let timeline = self.timeline;
        let (units, repair) = (&timeline.units, timeline.terms.repair);
        let (start, end) = (-timeline.warm_up_hours, timeline.terms.period.get());
        let backlog_ends = timeline.backlog_hazard;
        if let Some(backlog) = timeline.backlog.as_ref().filter(|_| point < backlog_ends) {
            backlog.draw(units, repair, random, &mut self.past);
            while let Some(PastFailure { hours_before, unit, repair_hours }) = self.past.pop() {
                self.fail(unit, -hours_before, repair_hours, random);
            }
            point = backlog_ends + random.sample::<f64, _>(Exp1);
        }
        let starters_end = backlog_ends + timeline.down_at_start.total();
        while point < starters_end && self.budget.control.halted().is_none() {
            let unit = timeline.down_at_start.pick(random);
            let left = repair.draw_under_way(random) * (1.0 - random.random::<f64>());
            self.fail(unit, start, units[unit as usize].repair_hours * left, random);
            point += random.sample::<f64, _>(Exp1);
        }
        while point < points && self.budget.control.halted().is_none() {
            let time = (start + (point - starters_end) / timeline.failures.total()).min(end);
            let unit = timeline.failures.pick(random);
            self.fail(unit, time, units[unit as usize].repair_hours * repair.draw(random), random);
            point += random.sample::<f64, _>(Exp1);
        }
        if self.budget.control.halted().is_none() {
            self.repair_until(f64::INFINITY);
        }
    }

    #[inline]
    fn fail(&mut self, unit: u32, time: f64, repair_hours: f64, random: &mut Generator) {
        let timeline = self.timeline;
        self.budget.count(FAILURE_WORK);
        self.repair_until(time);
        if std::mem::replace(&mut self.is_down[unit as usize], true) {
            return;
        }
        if self.repairs.is_empty() && timeline.harmless[unit as usize] {
            self.deferred = Some(unit);
        } else {
            for unit in self.deferred.take().into_iter().chain([unit]) {
                let (gate, tallies) = (timeline.units[unit as usize].gate, &mut self.tallies);
                let hits = |chance| random.random::<f64>() < chance;
                self.state.set(
                    &timeline.gate_readers,
                    gate,
                    true,
                    &mut self.budget,
                    hits,
                    |watched_gate| tallies.begin_outage(watched_gate, time),
                );
            }
            self.place_demands(time);
        }
        let needs_crew = timeline.units[unit as usize].needs_crew;
        if needs_crew && self.busy_crews == timeline.crews {
            self.queue.push_back((unit, repair_hours));
        } else {
            self.busy_crews += usize::from(needs_crew);
            self.repairs.push(Repairing { ends: time + repair_hours, unit });
        }
    }

    /// A service that is cut off also counts as not carried. So it passes from one kind of outage
    /// to the other without coming up in between.
    #[inline]
    fn place_demands(&mut self, time: f64) {
        let Self { timeline, state, budget, tallies, demands: Some(demands), .. } = self else {
            return;
        };
        for (gate, is_down) in demands.changes(state, budget) {
            let follows = |watched_gate| match is_down {
                true => tallies.begin_outage(watched_gate, time),
                false => tallies.end_outage(watched_gate, time),
            };
            state.set(&timeline.gate_readers, gate, is_down, budget, |_| false, follows);
        }
    }

    /// Completes the repairs that end by `time`. A repair that ends after the period counts as
    /// ending with the period.
    #[inline]
    fn repair_until(&mut self, time: f64) {
        let timeline = self.timeline;
        while let Some(&Repairing { ends, unit }) =
            self.repairs.peek().filter(|next| next.ends <= time)
        {
            self.repairs.pop();
            self.is_down[unit as usize] = false;
            let repaired = &timeline.units[unit as usize];
            if self.deferred.take().is_none() {
                let (tallies, time) = (&mut self.tallies, ends.min(timeline.terms.period.get()));
                self.state.set(
                    &timeline.gate_readers,
                    repaired.gate,
                    false,
                    &mut self.budget,
                    |_| false,
                    |watched_gate| tallies.end_outage(watched_gate, time),
                );
                self.place_demands(time);
            }
            if repaired.needs_crew {
                match self.queue.pop_front() {
                    Some((unit, hours)) => {
                        self.repairs.push(Repairing { ends: ends + hours, unit })
                    }
                    None => self.busy_crews -= 1,
                }
            }
        }
    }
}
