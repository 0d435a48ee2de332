//! Stratified sampling of what wide risks add, for all rows from the same trials.
//!
//! A wide risk can take a service down only in a state that contains one of the service's possible
//! cuts. Those cuts are put in order, and the states that have the same first cut form a stratum,
//! as in the Karp-Luby estimator. Within a stratum the sampling is crude.

use std::sync::Arc;

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, Work};
use fibercut_model::EventId;
use fibercut_model::stats::Powers;

use super::given_risks::{Background, RiskEvaluator, RiskModel};
use crate::blocks::{BlockDrawer, Sampler, Tally};
use crate::lanes::{LANES, containing, with_no_earlier_set};
use crate::measurement::{Measurement, ScoreRange};
use crate::search::NetworkCuts;
use crate::stream::Generator;
use crate::weighted_index::WeightedIndex;

/// Cuts that share a trigger, and are drawn in proportion to their probabilities.
pub(super) struct CutGroup {
    pub trigger: EventId,
    pub cuts: Vec<u32>,
    pub by_probability: WeightedIndex,
    pub parts: Vec<GroupPart>,
}

/// Some of the states of a group.
pub(super) struct GroupPart {
    /// A contracted model, if these states do not need the whole network.
    pub model: Option<RiskModel>,
    pub background: Arc<Background>,
    /// The number of words that are drawn in each block.
    pub words: u64,
    /// The probability that one trial of a block stands for.
    pub weight: f64,
}

impl CutGroup {
    pub fn weight(&self) -> f64 {
        self.parts.iter().map(|part| part.weight).fold(0.0, f64::max)
    }
}

pub(super) struct StratifiedRow {
    /// Bounds on the output without wide risks. The upper bound includes the possible cuts that are
    /// not drawn.
    pub base: Bounds,
    pub bounds: Bounds,
    pub ceiling: f64,
    /// The greatest weight among the groups that this row needs. The row is not scored in groups
    /// with a greater weight.
    pub weight: f64,
}

pub(super) struct RiskSampler {
    pub cuts: Arc<NetworkCuts>,
    pub model: RiskModel,
    /// The groups are sorted by rising weight, so a state gets the least weight of any cut that it
    /// contains.
    pub groups: Vec<CutGroup>,
    /// By slot. A row that this sampler does not serve is `None`.
    pub rows: Vec<Option<StratifiedRow>>,
    pub word_work: f64,
}

impl RiskSampler {
    fn events_of(&self, cut: u32) -> &[EventId] {
        &self.cuts.cuts[cut as usize].events
    }

    fn draw_word(
        &self,
        number: usize,
        rest: &Background,
        evaluator: &mut RiskEvaluator,
        random: &mut Generator,
    ) {
        let (group, mut picks) = (&self.groups[number], [0; LANES]);
        if group.cuts.len() > 1 {
            group.by_probability.pick_in_order(random, &mut picks, &mut Vec::new());
        }
        let own_set = |at: usize| self.events_of(group.cuts[at]);
        evaluator.draw(picks.iter().map(|&pick| own_set(pick as usize)), rest, random);
        let events = &*evaluator.lanes.events();
        let (mut counting, mut checked) = with_no_earlier_set(&picks, own_set, events);
        for earlier in
            self.groups[..number].iter().filter(|group| events[group.trigger.index()].any())
        {
            for &cut in &earlier.cuts {
                counting = counting & !containing(self.events_of(cut), events);
            }
            checked += earlier.cuts.len();
        }
        evaluator.lanes.budget.count(4 * (number + checked));
        evaluator.add(counting);
    }

    fn draw(&self, whole: &mut RiskEvaluator, random: &mut Generator, tally: &mut Tally) -> Work {
        let (mut scores, mut work) = (vec![Powers::default(); self.rows.len()], 0);
        for (number, group) in self.groups.iter().enumerate() {
            for GroupPart { model, background, words, weight } in &group.parts {
                let budget = Budget::unlimited(&whole.lanes.budget.control);
                let mut draw = |evaluator: &mut RiskEvaluator| {
                    for _ in (0..*words).take_while(|_| !budget.is_halted()) {
                        self.draw_word(number, background, evaluator, random);
                    }
                    self.score(evaluator.take_added(), [*weight, group.weight()], &mut scores);
                    evaluator.lanes.budget.take_spent()
                };
                work += match model {
                    Some(model) => draw(&mut RiskEvaluator::new(model, budget.clone())),
                    None => draw(whole),
                };
            }
        }
        scores.into_iter().enumerate().for_each(|(slot, scores)| tally.add(slot, &scores.into()));
        work
    }

    fn score(&self, added: Vec<Powers>, [weight, of_group]: [f64; 2], scores: &mut [Powers]) {
        for ((row, Powers(sums)), Powers(added)) in self.rows.iter().zip(scores).zip(added) {
            let Some(row) = row.as_ref().filter(|row| of_group <= row.weight) else { continue };
            let (unit, mut factor) = (weight / row.weight / row.ceiling, 1.0);
            for (sum, power) in sums.iter_mut().zip(added) {
                factor *= unit;
                *sum += factor * power;
            }
        }
    }
}

/// This sampler draws only whole blocks. Each stratum has a fixed share of a block, which gives
/// less variance than random shares would. So the interval, which assumes independent trials, is
/// conservative.
impl Sampler for RiskSampler {
    fn block_trials(&self) -> u64 {
        self.groups
            .iter()
            .flat_map(|group| &group.parts)
            .map(|part| part.words * LANES as u64)
            .sum()
    }

    fn block_work(&self) -> f64 {
        self.word_work * (self.block_trials() / LANES as u64) as f64
    }

    fn drawer(&self, budget: Budget) -> BlockDrawer<'_> {
        let mut evaluator = RiskEvaluator::new(&self.model, budget);
        Box::new(move |random, trials, tally| {
            debug_assert_eq!(trials, self.block_trials());
            self.draw(&mut evaluator, random, tally)
        })
    }

    fn score_range(&self, slot: usize) -> ScoreRange {
        let range = |row: &StratifiedRow| ScoreRange {
            floor: row.base.lower,
            width: row.ceiling * row.weight * self.block_trials() as f64,
        };
        self.rows[slot].as_ref().map_or(Bounds::UNKNOWN.into(), range)
    }

    fn measure(&self, tally: &Tally, slot: usize) -> Measurement {
        let mut measurement = Measurement::new(tally.sample(slot), self.score_range(slot));
        if let Some(StratifiedRow { base, bounds, .. }) = self.rows[slot] {
            (measurement.omitted, measurement.bounds) = (base.upper - base.lower, bounds);
        }
        measurement
    }
}
