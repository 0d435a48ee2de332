//! Rare outages: bound first, then sample the `remainder`. Failing that, sample two strata: known
//! cuts by `karp_luby`, and all other states by `splitting`.
//!
//! Both ways prepare in stages. After each, a pilot with a stream of its own predicts the sampling
//! still needed, and preparing ends once that is no more than the work already done.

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
const FIRST_STAGE: Work = 100_000;
const STAGE_GROWTH: Work = 3;
/// If sampling the remainder still looks costly after this much partitioning, splitting is tried.
const PARTITION_TRIAL_WORK: Work = 20_000_000;
/// Likewise, if no failure has been found by then.
const WORK_TO_A_FIRST_FAILURE: Work = 2_000_000;
/// The bounds close abruptly once it has passed the likeliest cuts, if they are this short.
const SHORT_CUT: usize = 3;
/// Preparing is redone after a restart, so it is kept to a few seconds.
const MOST_PREPARATION: Work = 2_000_000_000;
/// Cuts come cheaply from splitting's first level, so it is drawn so many times for each whole run.
const FIRST_LEVELS_FOR_A_LAST: usize = 4;
const LIKELIEST_CUTS: usize = 16;
/// Setting up, for each step of the system.
const SET_UP_WORK: Work = 50;

pub(super) struct RarePlan {
    pub sampler: Box<dyn Sampler>,
    pub choice: MethodChoice,
    pub bounds: Bounds,
    /// The sampling that the pilot expects; infinite if it cannot tell.
    pub predicted: f64,
    pub spent: Work,
}

struct PilotedSampler {
    sampler: Box<dyn Sampler>,
    /// The work that it will take, by its pilot.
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
    /// All the work but the searches' own.
    budget: Budget,
}

/// Prepares to sample the system's one output, within about `allowance`. `None` if halted
/// before there is anything to sample, or if even that much would take too long.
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

    /// Tries a sampler for about `work`.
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

    /// A few cuts from a best-first search. A short one can be too rare among splitting's first
    /// levels to be found there, and still be most of the output.
    fn likeliest_cuts(&mut self, work: Work) -> Vec<EventSet> {
        let system = self.system;
        let Some(terms) = system.loss_of(OutputId::new(0)).terms() else { return Vec::new() };
        self.budget.count(work as usize);
        let share = work / terms.len() as Work;
        let searched = terms.iter().filter(|_| share > SET_UP_WORK * system.size() as Work);
        let search = |term: &Term| {
            likeliest_cut_sets(
                system,
                term.0,
                LIKELIEST_CUTS,
                Budget::new(share, &self.budget.control),
            )
            .0
        };
        searched.flat_map(search).map(|cut| cut.events).filter(|cut| !cut.is_empty()).collect()
    }

    /// Gathers cuts from splitting's first level, whose states are independent of each other, and
    /// from its last, whose states are typical. Returns the length of the shortest too.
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
                    cuts.extend(strata.unknown_cuts(1, &known, &mut evaluator, random).0);
                }
                let typical =
                    strata.unknown_cuts(splitting.levels.len(), &known, &mut evaluator, random);
                (unknown, failed) = (unknown + typical.0.len(), failed + typical.1);
                cuts.extend(typical.0);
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
