//! Rare outages: bound first, then sample what is left; failing that, sample known cuts, and
//! find the rest by splitting.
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

use self::evaluator::{Evaluator, Events, Target};
use self::karp_luby::KnownSets;
use self::remainder::RemainderSampler;
use self::stratified::{Strata, StratifiedSampler};
use super::blocks::{Sampler, Tally, draw_blocks};
use super::stream::Stream;
use super::want::Want;
use crate::base::bounds::Bounds;
use crate::base::budget::{Budget, Work};
use crate::base::control::Control;
use crate::model::{OutputId, System, Term};
use crate::search::{Partition, likeliest_cut_sets};

/// The first stage's work, and the growth from one stage to the next.
const FIRST_STAGE: Work = 100_000;
const STAGE_GROWTH: Work = 3;
/// If the partition is not on course after this much, splitting gets a try.
const PARTITION_PATIENCE: Work = 20_000_000;
/// Likewise, if it has not met one failure by then.
const BLIND_PATIENCE: Work = 2_000_000;
/// The partition closes abruptly once it has passed the likeliest cuts, if they are this short.
const SHORT_CUT: usize = 3;
/// A sound interval is worth this many times the work of an approximate one, and at least this much.
const SOUNDNESS_FACTOR: f64 = 4.0;
const SOUNDNESS_WORK: f64 = 3e8;
/// Preparing is redone after a restart, so it is kept to a few seconds.
const MOST_PREPARATION: Work = 2_000_000_000;
/// Cuts come cheaply from splitting's first level, so it is drawn so many times for each whole run.
const FIRST_LEVELS_FOR_A_LAST: usize = 4;
const LIKELIEST_CUTS: usize = 16;
/// Setting up, for each step of the system.
const SET_UP_WORK: Work = 50;

pub(super) struct Rare {
    pub sampler: Box<dyn Sampler>,
    pub approximate: bool,
    pub bounds: Bounds,
    /// The sampling that the pilot expects; infinite if it cannot tell.
    pub predicted: f64,
    pub spent: Work,
}

/// A sampler, and the work that its pilot predicts.
type Candidate = (Box<dyn Sampler>, f64);

/// Whether sampling would take no more than the next stage of preparing.
fn is_on_course(candidate: &Candidate, prepared: Work) -> bool {
    candidate.1 <= (STAGE_GROWTH * prepared) as f64
}

struct Preparation<'a> {
    system: &'a System,
    wants: &'a [Want],
    stream: Stream,
    pilots: u64,
    /// All the work but the searches' own.
    budget: Budget,
}

/// Prepares to sample the system's one output, within about `allowance`. `None` if halted
/// before there is anything to sample, or if even that much would take too long.
pub(super) fn prepare(
    system: &System,
    wants: &[Want],
    allowance: Work,
    stream: Stream,
    control: &Control,
) -> Option<Rare> {
    let work = SET_UP_WORK * system.size() as Work;
    if work > MOST_PREPARATION {
        return None;
    }
    let allowance = allowance.min(MOST_PREPARATION);
    let mut preparation =
        Preparation { system, wants, stream, pilots: 0, budget: Budget::unlimited(control) };
    preparation.budget.count(work as usize);
    let mut partition = Partition::new(system, control).ok()?;
    let (mut sound, mut bounds) =
        preparation.split(&mut partition, BLIND_PATIENCE.min(allowance / 2));
    let patience = PARTITION_PATIENCE.min(allowance / 2);
    let may_split = allowance > 2000 * system.size() as Work;
    if !is_on_course(&sound, partition.work()) && (sound.1.is_finite() || !may_split) {
        (sound, bounds) = preparation.split(&mut partition, patience);
    }
    let mut approximate = None;
    if sound.1 > SOUNDNESS_WORK
        && may_split
        && let Some((stratified, shortest_cut)) = preparation.find_cuts(allowance / 2)
    {
        let worth = SOUNDNESS_FACTOR * (stratified.1 + preparation.budget.spent() as f64);

        let longer = (stratified.1 as Work)
            .saturating_add(preparation.budget.spent())
            .min(allowance / 2)
            .max(patience);
        let is_costly = stratified.1 > SOUNDNESS_WORK;
        if (shortest_cut <= SHORT_CUT || is_costly) && longer > 2 * partition.work() {
            (sound, bounds) = preparation.split(&mut partition, longer);
        }
        approximate = (sound.1 > worth.max(SOUNDNESS_WORK)).then_some(stratified);
    }
    let is_approximate = approximate.is_some();
    let (sampler, predicted) = approximate.unwrap_or(sound);
    Some(Rare {
        sampler,
        approximate: is_approximate,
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
    fn pilot(&mut self, sampler: Box<dyn Sampler>, work: Work) -> Candidate {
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
            let growths = self.wants.iter().map(|want| want.growth(&measurement));
            let growth = growths.fold(0.0, f64::max);
            if growth <= 4.0 || 2 * tally.work >= work || self.budget.is_halted() {
                break growth * tally.work.max(1) as f64;
            }
        };
        self.budget.count(tally.work as usize);
        (sampler, predicted)
    }

    fn split(&mut self, partition: &mut Partition, most: Work) -> (Candidate, Bounds) {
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
    fn likeliest_cuts(&mut self, work: Work) -> Vec<Events> {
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
    fn find_cuts(&mut self, most: Work) -> Option<(Candidate, usize)> {
        let random = &mut self.next_stream().generator();
        let control = self.budget.control.clone();
        let target = Target::new(self.system, &control).ok()?;
        let Some(strata) = Strata::new(target, random, Budget::new(most, &control)).map(Arc::new)
        else {
            self.budget.count(most as usize);
            return None;
        };
        let Strata { target, plain, splitting, work } = &*strata;
        let precision = self.wants.iter().map(|want| want.precision).fold(1.0, f64::min);
        let mut evaluator = Evaluator::new(target, Budget::unlimited(&control));
        let likeliest = [evaluator.single_cuts(), self.likeliest_cuts(*work)].concat();
        let mut shortest = likeliest.iter().map(Vec::len).min().unwrap_or(usize::MAX);
        let mut known = KnownSets::new(likeliest, target);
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
            known = known.with_cuts(cuts, splitting.guess, plain, &mut evaluator, random);
            let sampler = StratifiedSampler::new(strata.clone(), known.clone(), precision);
            let candidate = self.pilot(Box::new(sampler), stage / 8);
            control.check().ok()?;
            let spent = work + evaluator.work();
            let knows_enough = unknown as f64 <= precision * failed as f64;
            if knows_enough || candidate.1 <= spent as f64 || 2 * spent > most {
                self.budget.count(spent as usize);
                return Some((candidate, shortest));
            }
            stage = evaluator.work() + evaluator.work() / 2;
        }
    }
}
