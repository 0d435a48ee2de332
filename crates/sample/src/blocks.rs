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

/// A block that may take more work than this is abandoned part-way when the run halts.
const LONG_BLOCK: f64 = 1e8;

/// The totals of some blocks. Merging is exact, so the order of merging does not matter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub blocks: u64,
    pub trials: u64,
    pub work: Work,
    /// The sums of the scores in each slot of the sampler. A missing entry counts as zero.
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
    /// The number of trials in a whole block. It depends on the model alone.
    fn block_trials(&self) -> u64;

    /// An estimate of the most work that one block takes.
    fn block_work(&self) -> f64;

    /// Returns the closure with which one thread draws its blocks. Once the budget is halted, the
    /// closure's tallies are meaningless.
    fn drawer(&self, budget: Budget) -> BlockDrawer<'_>;

    fn score_range(&self, slot: usize) -> ScoreRange;

    fn measure(&self, tally: &Tally, slot: usize) -> Measurement {
        Measurement::new(tally.sample(slot), self.score_range(slot))
    }
}

/// Draws a block with the given number of trials, adds its sums to the tally, and returns the work
/// done.
pub type BlockDrawer<'a> = Box<dyn FnMut(&mut Generator, u64, &mut Tally) -> Work + 'a>;

/// Draws the blocks on all threads. After a halt, the tally covers only the first `Tally::blocks`
/// blocks of the range.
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
    // Each thread gets one block at a time, so that a halt discards only the unfinished batch.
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

/// A halt of `control` stops the drawing between blocks. A halt of `breaking_off` also stops it
/// within a block.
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
    /// The number of the sampler within the run.
    pub sampler: u64,
    /// The trials in each block. A last, short block is a series of its own.
    pub block_trials: u64,
}

/// Saves the blocks of a run for a restart, or limits the run to one shard's share of the blocks.
///
/// A run is deterministic, so after a restart it asks for the same ranges in the same order.
pub trait BlockStore: Sync {
    /// Returns the tally of `blocks`. `draw` computes any range of blocks; after a halt, its result
    /// covers only the first `Tally::blocks` blocks of that range.
    fn tally(
        &self,
        key: SeriesKey,
        blocks: Range<u64>,
        draw: &(dyn Fn(Range<u64>) -> Tally + Sync),
    ) -> Tally;
}
