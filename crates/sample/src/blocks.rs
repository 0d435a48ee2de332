//! Trials in fixed blocks, so that threads, shards and restarts cannot change a result.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::Control;
use fibercut_model::stats::{Sample, Sums};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::measurement::{Measurement, ScoreRange};
use super::stream::{Generator, Stream};

/// A block that may take more than this is broken off when the run halts.
const LONG_BLOCK: f64 = 1e8;

/// What some blocks gave. Merging is exact, so its order does not matter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub blocks: u64,
    pub trials: u64,
    pub work: Work,
    /// One for each output of the sampler; missing ones are zero.
    pub sums: Vec<Sums>,
}

impl Tally {
    pub fn merge(&mut self, other: &Self) {
        self.blocks += other.blocks;
        self.trials += other.trials;
        self.work += other.work;
        other.sums.iter().enumerate().for_each(|(slot, sums)| self.add(slot, sums));
    }

    pub fn add(&mut self, slot: usize, sums: &Sums) {
        if self.sums.len() <= slot {
            self.sums.resize(slot + 1, Sums::default());
        }
        self.sums[slot].merge(sums);
    }

    pub fn sample(&self, slot: usize) -> Sample {
        let powers = self.sums.get(slot).map(Sums::powers).unwrap_or_default();
        Sample { trials: self.trials, powers }
    }
}

/// Anything that draws independent trials in blocks.
pub trait Sampler: Send + Sync {
    /// The trials of a whole block. It depends on the model alone.
    fn block_trials(&self) -> u64;

    /// Roughly the most that one block takes.
    fn block_work(&self) -> f64;

    /// What draws one thread's blocks. Once the budget is halted, it may tally anything.
    fn drawer(&self, budget: Budget) -> BlockDrawer<'_>;

    fn score_range(&self, slot: usize) -> ScoreRange;

    fn measure(&self, tally: &Tally, slot: usize) -> Measurement {
        Measurement::new(tally.sample(slot), self.score_range(slot))
    }
}

/// Draws a block of so many trials, adds its sums to the tally, and returns the work that it took.
pub type BlockDrawer<'a> = Box<dyn FnMut(&mut Generator, u64, &mut Tally) -> Work + 'a>;

/// Draws the blocks on all threads. If halted, it has drawn the first `blocks` of them.
pub fn draw_blocks(
    sampler: &dyn Sampler,
    stream: Stream,
    blocks: Range<u64>,
    trials_each: u64,
    control: &Control,
) -> Tally {
    let draw = |blocks, breaking_off: &Control| {
        draw_in_parallel(sampler, stream, blocks, trials_each, control, breaking_off)
    };
    if sampler.block_work() < LONG_BLOCK {
        return draw(blocks, &Control::new());
    }
    // One block for each thread at a time, so that those which a halt breaks off can be dropped.
    let (mut tally, threads) = (Tally::default(), rayon::current_num_threads());
    for first in blocks.clone().step_by(threads) {
        let drawn = draw(first..blocks.end.min(first + threads as u64), control);
        if control.halted().is_some() {
            break;
        }
        tally.merge(&drawn);
    }
    tally
}

/// A halt of `control` stops it between blocks, and one of `breaking_off` within them.
fn draw_in_parallel(
    sampler: &dyn Sampler,
    stream: Stream,
    blocks: Range<u64>,
    trials_each: u64,
    control: &Control,
    breaking_off: &Control,
) -> Tally {
    let next = AtomicU64::new(blocks.start);
    let share = || {
        let (mut drawer, mut tally) = (None, Tally::default());
        while control.halted().is_none() {
            let block = next.fetch_add(1, Relaxed);
            if block >= blocks.end {
                break;
            }
            let draw =
                drawer.get_or_insert_with(|| sampler.drawer(Budget::unlimited(breaking_off)));
            let work = draw(&mut stream.branch(block).generator(), trials_each, &mut tally);
            tally.merge(&Tally { blocks: 1, trials: trials_each, work, sums: Vec::new() });
            control.advance(work);
        }
        tally
    };
    match (rayon::current_num_threads() as u64).min(blocks.end.saturating_sub(blocks.start)) {
        0 | 1 => share(),
        threads => {
            (0..threads).into_par_iter().map(|_| share()).reduce(Tally::default, |mut sum, next| {
                sum.merge(&next);
                sum
            })
        }
    }
}

/// Names a series of blocks within one run. Equal keys of equal runs give equal blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SeriesKey {
    /// Which of the run's samplers.
    pub sampler: u64,
    /// The trials in each block. A last, short block is a series of its own.
    pub block_trials: u64,
}

/// Saves the blocks of a run for a restart, or gives it only one shard's share of them.
///
/// A run is deterministic, so after a restart it asks for the same ranges in the same order.
pub trait BlockStore: Sync {
    /// The tally of `blocks`. `draw` computes any part of them; if the run is halted, it returns
    /// only the first `Tally::blocks` of that part.
    fn tally(
        &self,
        key: SeriesKey,
        blocks: Range<u64>,
        draw: &(dyn Fn(Range<u64>) -> Tally + Sync),
    ) -> Tally;
}
