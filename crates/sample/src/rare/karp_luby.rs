//! The Karp-Luby estimator: what is lost in the states that contain one of some *known sets*.
//!
//! A trial picks a set in proportion to its probability, and draws the other events as usual. It
//! counts only if it contains no earlier set, so that each state counts once. Scores lie from 0
//! to 1, so the interval is as sound as that of crude sampling.
//!
//! Most known sets are minimal cuts. Others only make failure likely, as an active storm does;
//! for those this is crude sampling given the storm. See Karp and Luby, "Monte-Carlo algorithms for
//! the planar multiterminal network reliability problem".

use fibercut_model::stats::Powers;

use super::evaluator::{Evaluator, EventSet, FailureCriterion};
use crate::lanes::{EventSampler, LANES, Word, containing, with_no_earlier_set};
use crate::stream::Generator;
use crate::weighted_index::WeightedIndex;

/// Only the likeliest so many are kept, and none under this share of the output.
const MOST_SETS: usize = 20_000;
const NEGLIGIBLE: f64 = 1e-7;
/// A part that so many cuts have in common is tried as a set of its own, in so many words.
const LEAST_SHARING: usize = 4;
const TEST_WORDS: usize = 4;
/// Where fewer of them fail, splitting is the cheaper way.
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

    /// The sum of their probabilities.
    pub fn total(&self) -> f64 {
        self.by_probability.total()
    }

    /// The lanes that contain none of them.
    pub fn missing(&self, evaluator: &mut Evaluator) -> Word {
        evaluator.budget().count(3 * self.sets.len());
        let events = evaluator.events();
        self.sets.iter().fold(Word::ALL, |missing, set| missing & !containing(set, events))
    }

    /// Adds the scores of up to 256 trials. `plain` draws the events as the model has them.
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

    /// These sets and some more minimal cuts. Where many of those start alike, and are still but a
    /// small part of the failures that start so, their common start takes their place.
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
