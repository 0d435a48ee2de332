//! Bound-based sampling: only the states that a partition left undecided are drawn. See Fishman,
//! "A Monte Carlo sampling plan for estimating network reliability".
//!
//! A subspace is picked in proportion to the most that it can add to the mean. A trial's score is
//! what its state adds, as a share of that maximum. Scores lie from 0 to 1 and carry no other
//! weight, so the interval is as sound as that of crude sampling.

use fibercut_base::budget::Budget;
use fibercut_model::stats::Powers;
use fibercut_model::{EventId, Output, System};
use rand::RngExt;

use crate::blocks::{BlockDrawer, Sampler, Tally};
use crate::lanes::{EventSampler, LANES, Lanes, Program, WideGenerator};
use crate::measurement::ScoreRange;
use crate::search::Remainder;
use crate::stream::Generator;
use crate::weighted_index::WeightedIndex;

pub(super) struct RemainderSampler {
    remainder: Remainder,
    subspaces: WeightedIndex,
    program: Program,
    output: Output,
    /// Draws the events by rank, as if the ranks were their ids.
    event_sampler: EventSampler,
    block_trials: u64,
    size: usize,
}

impl RemainderSampler {
    pub fn new(system: &System, remainder: Remainder) -> Self {
        let by_rank = remainder
            .events
            .iter()
            .enumerate()
            .map(|(rank, &(_, chance))| (EventId::new(rank), chance));
        Self {
            subspaces: WeightedIndex::new(remainder.most_added()),
            program: Program::new(system, &[]),
            output: system.outputs[0],
            event_sampler: EventSampler::new(by_rank),
            block_trials: (200_000 / (200 + system.size() as u64 / 100))
                .next_multiple_of(LANES as u64)
                .max(LANES as u64),
            size: system.size(),
            remainder,
        }
    }
}

impl Sampler for RemainderSampler {
    fn block_trials(&self) -> u64 {
        self.block_trials
    }

    fn block_work(&self) -> f64 {
        (self.block_trials * (200 + self.size as u64 / 20)) as f64
    }

    fn drawer(&self, budget: Budget) -> BlockDrawer<'_> {
        let mut lanes = Lanes::new(&self.program, budget);
        Box::new(move |random, trials, tally| {
            self.draw(&mut lanes, random, trials, tally);
            lanes.budget.take_spent()
        })
    }

    fn score_range(&self, _: usize) -> ScoreRange {
        ScoreRange { floor: self.remainder.least, width: self.subspaces.total() }
    }
}

impl RemainderSampler {
    fn draw(&self, lanes: &mut Lanes, random: &mut Generator, trials: u64, tally: &mut Tally) {
        let Self { remainder, subspaces, event_sampler, output, .. } = self;
        lanes.budget.count(1000);
        if subspaces.total() == 0.0 {
            return;
        }
        let (mut wide, mut powers) = (WideGenerator::seeded_from(random), Powers::default());
        let mut by_rank = lanes.events().to_vec();
        for done in (0..trials).step_by(LANES) {
            let used = (trials - done).min(LANES as u64) as usize;
            by_rank.fill(Default::default());
            lanes.budget.count(event_sampler.draw_all_lanes(random, &mut wide, &mut by_rank));
            let mut floors = [0.0; LANES];
            for (lane, floor) in floors[..used].iter_mut().enumerate() {
                let subspace = subspaces.pick(random);
                *floor = remainder.value_of(subspace);
                for (occurred, absent) in remainder.pick_child(subspace, random.random()) {
                    absent.iter().for_each(|&rank| by_rank[rank as usize].remove(lane));
                    by_rank[occurred as usize].insert(lane);
                    lanes.budget.count(30 + 2 * absent.len());
                }
            }
            for ((event, _), &word) in remainder.events.iter().zip(&by_rank) {
                lanes.events()[event.index()] = word;
            }
            lanes.evaluate();
            lanes.budget.count(2 * by_rank.len());
            for (lane, floor) in floors[..used].iter().enumerate() {
                let value = output.scale.apply(lanes.loss(output.loss, lane));
                powers.add(((value - floor) / (remainder.range.upper - floor)).max(0.0), 1.0);
            }
        }
        tally.add(0, &powers.into());
    }
}
