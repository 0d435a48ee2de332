//! Stratified sampling, where a partition leaves too much undecided.
//!
//! The states that contain a known set get the Karp-Luby estimator, and all others get splitting.
//! So an incomplete list of sets adds variance, but no bias. A block has some Karp-Luby trials and
//! one population of splitting.

use std::sync::Arc;

use fibercut_base::budget::{Budget, Work};
use fibercut_model::stats::{Populations, Powers, Sample};

use super::evaluator::{Evaluator, EventSet, FailureCriterion};
use super::karp_luby::KnownSets;
use super::splitting::Splitting;
use crate::blocks::{BlockDrawer, Sampler, Tally};
use crate::lanes::{EventSampler, LANES};
use crate::measurement::{Measurement, ScoreRange, SplittingStratum};
use crate::stream::Generator;

/// The tally's slots: the known sets' scores, the populations' scores, then each level's weight.
const KNOWN_SLOT: usize = 0;
const POPULATION_SLOT: usize = 1;
const FIRST_LEVEL_SLOT: usize = POPULATION_SLOT + 1;
/// For a precision e, splitting needs some thousands of states divided by e to rule out unseen
/// outages. The known sets need 4/e² trials, times their relative variance. This is the ratio of
/// the two constant factors.
/// Benchmark: `benches/peers.py`, the complete graphs.
const SPLITTING_COST: f64 = 5000.0;
/// The known sets get at most this many times the words of a population.
/// Benchmark: `benches/peers.py`, the complete graphs.
const MOST_KNOWN_WORDS: usize = 3;

/// What one population shows of the failures that no known set explains.
pub(super) struct UnknownCuts {
    /// A minimal cut of each failed state that contains no known set.
    pub cuts: Vec<EventSet>,
    /// The number of all failed states.
    pub failed_states: usize,
}

/// The parts of the sampler that do not change as more sets become known.
pub(super) struct Strata {
    pub criterion: FailureCriterion,
    pub plain: EventSampler,
    pub splitting: Splitting,
    /// The work that placing the levels took.
    pub work: Work,
}

impl Strata {
    /// Returns `None` after a halt, or once the budget is spent.
    pub fn new(
        criterion: FailureCriterion,
        random: &mut Generator,
        budget: Budget,
    ) -> Option<Self> {
        let mut evaluator = Evaluator::new(&criterion, budget);
        let splitting = Splitting::new(&mut evaluator, random)?;
        Some(Self {
            plain: criterion.event_sampler(1.0),
            splitting,
            work: evaluator.work(),
            criterion,
        })
    }

    /// Takes a new population through the first `levels` levels, and finds cuts in its failed
    /// states.
    pub fn unknown_cuts(
        &self,
        levels: usize,
        known: &KnownSets,
        evaluator: &mut Evaluator,
        random: &mut Generator,
    ) -> UnknownCuts {
        let population = self.splitting.run(levels, evaluator, random);
        let (failed, mut cuts) =
            (population.map(|states| states.failed).unwrap_or_default(), Vec::new());
        for (first, lanes) in failed.batches() {
            failed.load(first, evaluator.events());
            let unknown = lanes & known.missing(evaluator);
            cuts.extend(evaluator.minimal_cuts(unknown));
        }
        UnknownCuts { cuts, failed_states: failed.count }
    }
}

pub(super) struct StratifiedSampler {
    strata: Arc<Strata>,
    known: KnownSets,
    known_words: usize,
}

impl StratifiedSampler {
    /// Divides the work of a block between the two strata to suit `precision`.
    pub fn new(strata: Arc<Strata>, known: KnownSets, precision: f64) -> Self {
        let words = strata.splitting.words();
        let variance = known.total() / strata.splitting.rough_mean;
        let known_words = (words as f64 * variance / (SPLITTING_COST * precision)) as usize;
        Self { known_words: known_words.clamp(1, MOST_KNOWN_WORDS * words), strata, known }
    }
}

impl Sampler for StratifiedSampler {
    fn block_trials(&self) -> u64 {
        (self.known_words * LANES) as u64
    }

    fn block_work(&self) -> f64 {
        ((self.known_words + self.strata.splitting.words()) * 10 * self.strata.criterion.size)
            as f64
    }

    fn drawer(&self, budget: Budget) -> BlockDrawer<'_> {
        let mut evaluator = Evaluator::new(&self.strata.criterion, budget);
        Box::new(move |random, trials, tally| {
            self.draw(&mut evaluator, random, trials, tally);
            evaluator.budget().take_spent()
        })
    }

    fn score_range(&self, _: usize) -> ScoreRange {
        let range = self.strata.criterion.range;
        ScoreRange { floor: range.floor, width: range.width * self.known.total() }
    }

    fn measure(&self, tally: &Tally, slot: usize) -> Measurement {
        let Strata { splitting, criterion, .. } = &*self.strata;
        let of_blocks = |slot: usize| Sample { trials: tally.blocks, ..tally.sample(slot) };
        let levels = splitting.levels.iter().zip(FIRST_LEVEL_SLOT..);
        let populations = Populations {
            scores: of_blocks(POPULATION_SLOT),
            unit: splitting.rough_mean,
            levels: levels.map(|(level, slot)| (level.time, of_blocks(slot).mean())).collect(),
        };
        Measurement {
            rest: Some(SplittingStratum {
                populations: Box::new(populations),
                width: criterion.range.width,
            }),
            ..Measurement::new(tally.sample(KNOWN_SLOT), self.score_range(slot))
        }
    }
}

impl StratifiedSampler {
    fn draw(
        &self,
        evaluator: &mut Evaluator,
        random: &mut Generator,
        trials: u64,
        tally: &mut Tally,
    ) {
        let (Strata { splitting, plain, .. }, known) = (&*self.strata, &self.known);
        let control = evaluator.budget().control.clone();
        let mut scores = Powers::default();
        for done in (0..trials).step_by(LANES).take_while(|_| control.halted().is_none()) {
            let trials = (trials - done).min(LANES as u64) as usize;
            known.draw(trials, plain, evaluator, random, &mut scores);
        }
        tally.add(KNOWN_SLOT, &scores.into());

        let levels = splitting.levels.len();
        let Some(population) = splitting.run(levels, evaluator, random) else { return };
        let mut lost = 0.0;
        for (first, lanes) in population.failed.batches() {
            population.failed.load(first, evaluator.events());
            let unknown = lanes & known.missing(evaluator);
            evaluator.for_each_share(unknown, |share| lost += share);
        }
        let score = lost * population.weights[levels - 1] / splitting.rough_mean;
        for (slot, value) in (POPULATION_SLOT..).zip([score].into_iter().chain(population.weights))
        {
            let mut powers = Powers::default();
            powers.add(value, 1.0);
            tally.add(slot, &powers.into());
        }
        evaluator.budget().count(300 * levels);
    }
}
