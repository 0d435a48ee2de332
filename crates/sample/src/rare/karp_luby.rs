//! The Karp-Luby estimator: what is lost in the states that contain one of some *known sets*.
//!
//! A trial picks a set in proportion to its probability, and draws the other events as usual. The
//! trial counts only if its state contains no earlier set, so that each state counts once. Scores
//! lie from 0 to 1, so the interval is as sound as that of crude sampling.
//!
//! Most known sets are minimal cuts. Others only make failure likely, as an active storm does. For
//! such a set the estimator is crude sampling, given that the set has occurred. See Karp and Luby,
//! "Monte-Carlo algorithms for the planar multiterminal network reliability problem".

use fibercut_model::stats::Powers;

use super::evaluator::{Evaluator, EventSet, FailureCriterion};
use crate::lanes::{EventSampler, LANES, Word, containing, with_no_earlier_set};
use crate::stream::Generator;
use crate::weighted_index::WeightedIndex;

/// At most `MOST_SETS` sets are kept, likeliest first. A cut whose probability is below the share
/// `NEGLIGIBLE` of the output is dropped.
/// Benchmark: `benches/peers.py`, the complete graphs.
const MOST_SETS: usize = 20_000;
const NEGLIGIBLE: f64 = 1e-7;
/// A prefix that at least `LEAST_SHARING` cuts have in common is tested as a set of its own, with
/// `TEST_WORDS` words of trials.
/// Benchmark: `benches/peers.py`, the complete graphs.
const LEAST_SHARING: usize = 4;
const TEST_WORDS: usize = 4;
/// A prefix becomes a set only if at least this share of its test trials fail. Below that,
/// splitting is cheaper.
/// Benchmark: `benches/peers.py`, the complete graphs.
const LEAST_FAILING: f64 = 1.0 / 300.0;

#[derive(Clone)]
pub(super) struct KnownSets {
    /// Likeliest first.
    sets: Vec<EventSet>,
    by_probability: WeightedIndex,
}

impl KnownSets {
    pub fn new(mut sets: Vec<EventSet>, criterion: &FailureCriterion) -> Self {
        sets.sort_unstable();
        sets.dedup();
        sets.sort_by_cached_key(|set| std::cmp::Reverse(criterion.probability(set).to_bits()));
        sets.truncate(MOST_SETS);
        Self {
            by_probability: WeightedIndex::new(sets.iter().map(|set| criterion.probability(set))),
            sets,
        }
    }

    /// The sum of the sets' probabilities.
    pub fn total(&self) -> f64 {
        self.by_probability.total()
    }

    /// The lanes that contain none of the sets.
    pub fn missing(&self, evaluator: &mut Evaluator) -> Word {
        evaluator.budget().count(3 * self.sets.len());
        let events = evaluator.events();
        self.sets.iter().fold(Word::ALL, |missing, set| missing & !containing(set, events))
    }

    /// Adds the scores of up to 256 trials. `plain` draws the events with the model's own
    /// probabilities.
    pub fn draw(
        &self,
        trials: usize,
        plain: &EventSampler,
        evaluator: &mut Evaluator,
        random: &mut Generator,
        scores: &mut Powers,
    ) {
        if self.total() == 0.0 {
            return;
        }
        let picks = &mut [0; LANES][..trials];
        self.by_probability.pick_in_order(random, picks, &mut Vec::new());
        evaluator.draw(plain, random);
        let events = evaluator.events();
        for (lane, &pick) in picks.iter().enumerate() {
            self.sets[pick as usize].iter().for_each(|event| events[event.index()].insert(lane));
        }
        let (counting, checked) = with_no_earlier_set(picks, |at| &self.sets[at], events);
        evaluator.budget().count(3 * checked + 20 * trials);
        evaluator.for_each_share(counting, |share| scores.add(share, 1.0));
    }

    /// Returns these sets together with more minimal cuts. If many cuts share a prefix, but explain
    /// only a small part of the failures that contain the prefix, then the prefix replaces them.
    ///
    /// `rough_mean` is the rough size of the output, as a share of its range.
    pub fn with_cuts(
        &self,
        mut cuts: Vec<EventSet>,
        rough_mean: f64,
        plain: &EventSampler,
        evaluator: &mut Evaluator,
        random: &mut Generator,
    ) -> Self {
        let criterion = evaluator.criterion;
        cuts.sort_unstable();
        cuts.dedup();
        evaluator.budget().count(300 * (cuts.len() + self.sets.len()));
        let (mut starts, mut sets) = (Vec::<EventSet>::new(), self.sets.clone());
        let mut groups = vec![(&cuts[..], 0)];
        while let Some((group, length)) = groups.pop() {
            if group.len() < LEAST_SHARING {
                let kept =
                    group.iter().filter(|cut| criterion.probability(cut) > NEGLIGIBLE * rough_mean);
                sets.extend(kept.cloned());
                continue;
            }
            let start = &group[0][..length];
            if length > 0 && LEAST_FAILING * criterion.probability(start) < rough_mean {
                let mut new_failures = 0;
                for _ in 0..TEST_WORDS {
                    evaluator.draw(plain, random);
                    start.iter().for_each(|event| evaluator.events()[event.index()] = Word::ALL);
                    let new = self.missing(evaluator) & evaluator.failing();
                    let is_new =
                        |new, start: &EventSet| new & !containing(start, evaluator.events());
                    new_failures += starts.iter().fold(new, is_new).count();
                }
                let failing = new_failures as f64 / (TEST_WORDS * LANES) as f64;
                let listed: f64 = group.iter().map(|cut| criterion.probability(cut)).sum();
                if failing >= LEAST_FAILING && failing * criterion.probability(start) > 2.0 * listed
                {
                    starts.push(start.to_vec());
                    continue;
                }
            }
            let alike = group.chunk_by(|a, b| a.get(length) == b.get(length));
            groups.extend(alike.map(|group| (group, length + 1)));
        }
        sets.retain(|set| !starts.iter().any(|start| set.starts_with(start)));
        sets.extend(starts);
        Self::new(sets, criterion)
    }
}
