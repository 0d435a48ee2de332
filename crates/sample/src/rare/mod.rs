//! The rare method for one output. It bounds the output first, and then samples the `remainder`. If
//! that would cost too much, it samples two strata: known cuts by `karp_luby`, and all other states
//! by `splitting`.
//!
//! Both approaches prepare in stages. After each stage, a pilot with its own stream predicts the
//! sampling work still needed. Preparation ends once that work is comparable to the work already
//! done.

mod evaluator;
mod karp_luby;
mod particles;
mod remainder;
mod splitting;
mod stratified;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::Control;
use fibercut_base::methods::MethodChoice;
use fibercut_model::{OutputId, System, Term};

use self::evaluator::{Evaluator, EventSet, FailureCriterion};
use self::karp_luby::KnownSets;
use self::remainder::RemainderSampler;
use self::stratified::{Strata, StratifiedSampler};
use super::blocks::{Sampler, Tally, draw_blocks};
use super::choice::rules::{is_costly, prefers_splitting};
use super::goal::PrecisionGoal;
use super::stream::Stream;
use crate::search::{StateSpacePartition, likeliest_cut_sets};

/// The first stage's work, and the growth from one stage to the next.
/// Benchmark: `benches/peers.py`, the time to 1%.
const FIRST_STAGE: Work = 100_000;
const STAGE_GROWTH: Work = 3;
/// If sampling the remainder still looks costly after this much partitioning, splitting is tried.
/// Benchmark: `benches/peers.py`, the complete graphs.
const PARTITION_TRIAL_WORK: Work = 20_000_000;
/// Splitting is also tried if this much partitioning has found no failed state.
/// Benchmark: `benches/peers.py`, the complete graphs.
const WORK_TO_A_FIRST_FAILURE: Work = 2_000_000;
/// If a cut has at most this many events, partitioning gets more work. Its bounds narrow abruptly
/// once it has passed the likeliest cuts.
/// Benchmark: `benches/peers.py`, the complete graphs.
const SHORT_CUT: usize = 3;
/// Preparing is redone after a restart, so it is kept to a few seconds.
const MOST_PREPARATION: Work = 2_000_000_000;
/// Splitting's first level is a cheap source of cuts, so it is drawn this many times for each run
/// through all levels.
/// Benchmark: `benches/peers.py`, the complete graphs.
const FIRST_LEVELS_FOR_A_LAST: usize = 4;
/// The number of cuts that the best-first search looks for, for each term of the loss.
/// Benchmark: `benches/peers.py`, the complete graphs.
const LIKELIEST_CUTS: usize = 16;
/// The work of setting up, for each unit of the system's size.
/// Benchmark: `benches/peers.py`, the time to 1%.
const SET_UP_WORK: Work = 50;

pub(super) struct RarePlan {
    pub sampler: Box<dyn Sampler>,
    pub choice: MethodChoice,
    pub bounds: Bounds,
    /// The sampling work that the pilot predicts. It is infinite if the pilot cannot tell.
    pub predicted: f64,
    pub spent: Work,
}

struct PilotedSampler {
    sampler: Box<dyn Sampler>,
    /// The sampling work that the pilot predicts.
    predicted: f64,
}

/// Whether sampling would take no more than the next stage of preparing.
fn is_on_course(candidate: &PilotedSampler, prepared: Work) -> bool {
    candidate.predicted <= (STAGE_GROWTH * prepared) as f64
}

struct Preparation<'a> {
    system: &'a System,
    goals: &'a [PrecisionGoal],
    stream: Stream,
    pilots: u64,
    /// Counts all the work except that of the partition, which counts its own.
    budget: Budget,
}

/// Prepares to sample the system's one output, with about `allowance` of work. Returns `None` if
/// the run halts before there is a sampler, or if setting up alone would take too long.
pub(super) fn prepare(
    system: &System,
    goals: &[PrecisionGoal],
    allowance: Work,
    stream: Stream,
    control: &Control,
) -> Option<RarePlan> {
    let work = SET_UP_WORK * system.size() as Work;
    if work > MOST_PREPARATION {
        return None;
    }
    let allowance = allowance.min(MOST_PREPARATION);
    let mut preparation =
        Preparation { system, goals, stream, pilots: 0, budget: Budget::unlimited(control) };
    preparation.budget.count(work as usize);
    let mut partition = StateSpacePartition::new(system, control).ok()?;
    let (mut bounded, mut bounds) =
        preparation.split(&mut partition, WORK_TO_A_FIRST_FAILURE.min(allowance / 2));
    let first_try = PARTITION_TRIAL_WORK.min(allowance / 2);
    let may_split = allowance > 2000 * system.size() as Work;
    if !is_on_course(&bounded, partition.work()) && (bounded.predicted.is_finite() || !may_split) {
        (bounded, bounds) = preparation.split(&mut partition, first_try);
    }
    let mut approximate = None;
    if is_costly(bounded.predicted)
        && may_split
        && let Some((stratified, shortest_cut)) = preparation.find_cuts(allowance / 2)
    {
        let splitting_work = stratified.predicted + preparation.budget.spent() as f64;

        let longer = (stratified.predicted as Work)
            .saturating_add(preparation.budget.spent())
            .min(allowance / 2)
            .max(first_try);

        if (shortest_cut <= SHORT_CUT || is_costly(stratified.predicted))
            && longer > 2 * partition.work()
        {
            (bounded, bounds) = preparation.split(&mut partition, longer);
        }
        approximate = prefers_splitting(bounded.predicted, splitting_work).then_some(stratified);
    }
    let choice =
        if approximate.is_some() { MethodChoice::Splitting } else { MethodChoice::UndecidedStates };
    let PilotedSampler { sampler, predicted } = approximate.unwrap_or(bounded);
    Some(RarePlan {
        sampler,
        choice,
        bounds,
        predicted,
        spent: preparation.budget.spent() + partition.work(),
    })
}

impl Preparation<'_> {
    fn next_stream(&mut self) -> Stream {
        self.pilots += 1;
        self.stream.branch(self.pilots)
    }

    /// Runs a pilot of about `work`, to predict the work that the sampler needs.
    fn pilot(&mut self, sampler: Box<dyn Sampler>, work: Work) -> PilotedSampler {
        let (stream, mut tally) = (self.next_stream(), Tally::default());
        let predicted = loop {
            let blocks = tally.blocks..2 * tally.blocks + 1;
            tally.merge(&draw_blocks(
                &*sampler,
                stream,
                blocks,
                sampler.block_trials(),
                &self.budget.control.muted(),
            ));
            let measurement = sampler.measure(&tally, 0);
            let growths = self.goals.iter().map(|goal| goal.growth(&measurement));
            let growth = growths.fold(0.0, f64::max);
            if growth <= 4.0 || 2 * tally.work >= work || self.budget.is_halted() {
                break growth * tally.work.max(1) as f64;
            }
        };
        self.budget.count(tally.work as usize);
        PilotedSampler { sampler, predicted }
    }

    fn split(
        &mut self,
        partition: &mut StateSpacePartition,
        most: Work,
    ) -> (PilotedSampler, Bounds) {
        loop {
            let can_go_on =
                partition.split_until((STAGE_GROWTH * partition.work()).max(FIRST_STAGE).min(most));
            let remainder = partition.remainder();
            let bounds = remainder.bounds();
            let candidate = self.pilot(
                Box::new(RemainderSampler::new(self.system, remainder)),
                partition.work() / 4,
            );
            let on_course = is_on_course(&candidate, partition.work());
            if on_course || !can_go_on || partition.work() >= most || self.budget.is_halted() {
                return (candidate, bounds);
            }
        }
    }

    /// Finds a few cuts by best-first search. A short cut can be too rare in splitting's first
    /// levels to be found there, and still account for most of the output.
    fn likeliest_cuts(&mut self, work: Work) -> Vec<EventSet> {
        let system = self.system;
        let Some(terms) = system.loss_of(OutputId::new(0)).terms() else { return Vec::new() };
        self.budget.count(work as usize);
        let share = work / terms.len() as Work;
        let searched = terms.iter().filter(|_| share > SET_UP_WORK * system.size() as Work);
        let search = |&(gate, _): &Term| {
            let budget = Budget::new(share, &self.budget.control);
            let (cuts, _) = likeliest_cut_sets(system, gate, LIKELIEST_CUTS, budget);
            cuts
        };
        searched.flat_map(search).map(|cut| cut.events).filter(|cut| !cut.is_empty()).collect()
    }

    /// Gathers cuts from splitting's first level, whose states are independent of each other, and
    /// from its last level, whose states are typical failures. Returns the stratified sampler, and
    /// the length of the shortest cut.
    fn find_cuts(&mut self, most: Work) -> Option<(PilotedSampler, usize)> {
        let random = &mut self.next_stream().generator();
        let control = self.budget.control.clone();
        let criterion = FailureCriterion::new(self.system, &control).ok()?;
        let Some(strata) =
            Strata::new(criterion, random, Budget::new(most, &control)).map(Arc::new)
        else {
            self.budget.count(most as usize);
            return None;
        };
        let Strata { criterion, plain, splitting, work } = &*strata;
        let precision = self.goals.iter().map(|goal| goal.precision).fold(1.0, f64::min);
        let mut evaluator = Evaluator::new(criterion, Budget::unlimited(&control));
        let likeliest = [evaluator.single_cuts(), self.likeliest_cuts(*work)].concat();
        let mut shortest = likeliest.iter().map(Vec::len).min().unwrap_or(usize::MAX);
        let mut known = KnownSets::new(likeliest, criterion);
        let mut stage = evaluator.work() + work;
        loop {
            let (mut cuts, mut unknown, mut failed) = (Vec::new(), 0, 0);
            while failed == 0 && evaluator.work() < most || evaluator.work() < stage {
                control.check().ok()?;
                for _ in 0..FIRST_LEVELS_FOR_A_LAST {
                    cuts.extend(strata.unknown_cuts(1, &known, &mut evaluator, random).cuts);
                }
                let typical =
                    strata.unknown_cuts(splitting.levels.len(), &known, &mut evaluator, random);
                (unknown, failed) = (unknown + typical.cuts.len(), failed + typical.failed_states);
                cuts.extend(typical.cuts);
            }
            shortest = cuts.iter().map(Vec::len).fold(shortest, usize::min);
            known = known.with_cuts(cuts, splitting.rough_mean, plain, &mut evaluator, random);
            let sampler = StratifiedSampler::new(strata.clone(), known.clone(), precision);
            let candidate = self.pilot(Box::new(sampler), stage / 8);
            control.check().ok()?;
            let spent = work + evaluator.work();
            let knows_enough = unknown as f64 <= precision * failed as f64;
            if knows_enough || candidate.predicted <= spent as f64 || 2 * spent > most {
                self.budget.count(spent as usize);
                return Some((candidate, shortest));
            }
            stage = evaluator.work() + evaluator.work() / 2;
        }
    }
}
