//! Fixed-effort multilevel splitting on the creation process: failed states, with their weights.
//!
//! Start with every event occurred, and repair each at the rate -ln p. At the time t an event is
//! still unrepaired with the probability p^t, so at t = 1 the state has the model's own
//! distribution. A *population* of states advances to t = 1 in levels. After each level, the states
//! that still fail are copied evenly to fill the next level. Risks, hits and links are all just
//! events, so the method needs no knowledge of the cuts. See Vaisman, Kroese and Gertsbakh,
//! *Splitting Sequential Monte Carlo for Efficient Unreliability Estimation of Highly Reliable
//! Networks*, for a closely related method.

use rand::RngExt;

use super::evaluator::Evaluator;
use super::particles::Particles;
use crate::lanes::{EventSampler, LANES, Word};
use crate::stream::Generator;

/// The target share of the states that still fail after a level. It gives about the least work for
/// a given variance. The pilot accepts any share in `ACCEPTED_SURVIVAL`.
/// Benchmark: `benches/peers.py`, the complete graphs.
const SURVIVAL: f64 = 0.2;
const ACCEPTED_SURVIVAL: std::ops::Range<f64> = 0.12..0.3;
/// The pilot draws `PILOT_WORDS` words for each try at placing a level. After `MOST_TRIES` tries it
/// takes the remaining time as one level.
/// Benchmark: `benches/peers.py`, the complete graphs.
const PILOT_WORDS: usize = 2;
const MOST_TRIES: usize = 20;
/// Below this probability, the remaining time is taken as one level, so that the weights do not
/// underflow.
const LEAST_PROBABILITY: f64 = 1e-290;
/// On average a level gets `WORDS` words for every `LEVELS_FOR_WORDS` levels, since each level adds
/// to a population's variance.
/// Benchmark: `benches/peers.py`, the complete graphs.
const WORDS: usize = 3;
const LEVELS_FOR_WORDS: usize = 32;
/// The words are allocated to the levels so that a kind of outage with this share of the output is
/// found as soon as possible.
/// Benchmark: `benches/peers.py`, the complete graphs.
const SHARE_TO_SEE: f64 = 0.02;

pub(super) struct SplittingLevel {
    /// The time at which the level ends.
    pub time: f64,
    /// Draws the events that are not repaired during the level.
    unrepaired: EventSampler,
    words: usize,
}

pub(super) struct Splitting {
    pub levels: Vec<SplittingLevel>,
    /// The pilot's estimate of the output's mean, as a share of its range.
    pub rough_mean: f64,
}

/// The states that fail at the end of some levels.
pub(super) struct Population {
    pub failed: Particles,
    /// By level: the probability that one state stood for.
    pub weights: Vec<f64>,
}

impl Splitting {
    /// Places the levels with a pilot population. Returns `None` after a halt, or once the budget
    /// is spent.
    pub fn new(evaluator: &mut Evaluator, random: &mut Generator) -> Option<Self> {
        let (mut levels, mut probabilities) = (Vec::<SplittingLevel>::new(), Vec::new());
        let (mut time, mut step, mut probability, mut parents) = (0.0, 0.1_f64, 1.0, None);
        while time < 1.0 {
            let (mut too_short, mut too_long) = (0.0, f64::INFINITY);
            for tries in 1.. {
                if evaluator.budget().is_halted() || evaluator.budget().left() == 0 {
                    return None;
                }
                let is_hopeless = tries > MOST_TRIES || probability < LEAST_PROBABILITY;
                let end = if is_hopeless { 1.0 } else { (time + step).min(1.0) };
                step = end - time;
                let unrepaired = evaluator.criterion.event_sampler(step);
                let events = evaluator.events().len();
                evaluator.budget().count(80 * events);
                let level = SplittingLevel { time: end, unrepaired, words: PILOT_WORDS };
                let failed = level.advance(parents.as_ref(), evaluator, random);
                let survival = failed.count as f64 / level.states();
                let is_long = survival < ACCEPTED_SURVIVAL.start;
                *(if is_long { &mut too_long } else { &mut too_short }) = step;
                step *= (SURVIVAL.ln() / survival.min(0.99).ln()).clamp(0.3, 3.0);
                if is_hopeless || !is_long && (survival < ACCEPTED_SURVIVAL.end || end == 1.0) {
                    levels.push(level);
                    probabilities.push(probability);
                    (time, probability, parents) = (end, probability * survival, Some(failed));
                    break;
                }
                if !(too_short < step && step < too_long) {
                    step = (too_short + too_long) / 2.0;
                }
            }
        }
        let (mut lost, failed) = (0.0, parents?);
        for (first, lanes) in failed.batches() {
            failed.load(first, evaluator.events());
            evaluator.for_each_share(lanes, |share| lost += share);
        }
        let rough_mean = (probability * lost / failed.count.max(1) as f64).max(LEAST_PROBABILITY);
        let mut splitting = Self { levels, rough_mean };
        splitting.share_out_words(&probabilities);
        Some(splitting)
    }

    /// Allocates words to the levels by Neyman allocation, for the variance that
    /// [`fibercut_model::stats::Populations`] assumes.
    fn share_out_words(&mut self, failing_before: &[f64]) {
        let need = |(level, failing): (&SplittingLevel, &f64)| {
            (failing / (SHARE_TO_SEE * self.rough_mean).powf(level.time)).sqrt()
        };
        let needs: Vec<_> = self.levels.iter().zip(failing_before).map(need).collect();
        let least = needs.len().div_ceil(LEVELS_FOR_WORDS);
        let words_for_need = (WORDS * least * needs.len()) as f64 / needs.iter().sum::<f64>();
        for (level, need) in self.levels.iter_mut().zip(needs) {
            level.words = least.max((need * words_for_need).round() as usize);
        }
    }

    /// The words of all levels together.
    pub fn words(&self) -> usize {
        self.levels.iter().map(|level| level.words).sum()
    }

    /// Takes a new population through the first `levels` levels. Returns `None` after a halt.
    pub fn run(
        &self,
        levels: usize,
        evaluator: &mut Evaluator,
        random: &mut Generator,
    ) -> Option<Population> {
        let mut population = Population { failed: Particles::default(), weights: Vec::new() };
        for level in &self.levels[..levels] {
            if evaluator.budget().is_halted() {
                return None;
            }
            let Population { failed, weights } = &mut population;
            let failing = weights.last().map_or(1.0, |weight| weight * failed.count as f64);
            let parents = (!weights.is_empty()).then_some(&*failed);
            *failed = level.advance(parents, evaluator, random);
            weights.push(failing / level.states());
        }
        Some(population)
    }
}

impl SplittingLevel {
    fn states(&self) -> f64 {
        (self.words * LANES) as f64
    }

    /// The copies of `parents` that still fail at the level's end. Without parents, it starts from
    /// the state in which every event has occurred.
    fn advance(
        &self,
        parents: Option<&Particles>,
        evaluator: &mut Evaluator,
        random: &mut Generator,
    ) -> Particles {
        let mut failed = Particles::default();
        if parents.is_some_and(|parents| parents.count == 0) {
            return failed;
        }
        // The start is random, so each parent has the same expected number of copies.
        let start = parents.map_or(0, |parents| random.random_range(0..parents.count));
        let mut before = vec![Word::ALL; evaluator.events().len()];
        for word in 0..self.words {
            parents.inspect(|parents| parents.load(start + word * LANES, &mut before));
            evaluator.draw(&self.unrepaired, random);
            evaluator.events().iter_mut().zip(&before).for_each(|(now, &was)| *now = *now & was);
            let failing = evaluator.failing();
            failed.store(evaluator.events(), failing);
            evaluator.budget().count(1000 + 14 * before.len());
        }
        failed
    }
}
