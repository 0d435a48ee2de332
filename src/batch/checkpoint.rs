//! Checkpoints within one point: saved blocks are read back, and new ones go to the journal.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use fibercut_base::error::Result;
use fibercut_sample::{BlockStore, SeriesKey, Tally};
use rustc_hash::FxHashMap;

use super::format::{REVISION, VERSION, digest, to_json};
use super::journal::{Journal, Record};
use super::manifest::SamplingGoal;
use super::partition::PointPiece;
use super::saved::{SavedChunk, SavedWork};

/// The time that a chunk should take, which is about what a kill loses.
const CHUNK_TIME: Duration = Duration::from_millis(1500);
const MOST_CHUNK_GROWTH: f64 = 8.0;
/// The crude sampler of a run's first round. Only its blocks are the same whatever the goal.
const PLAIN_SAMPLER: u64 = 0;

type Draw<'a> = &'a (dyn Fn(Range<u64>) -> Tally + Sync);

pub(super) struct CheckpointStore<'a> {
    pub point: usize,
    pub piece: PointPiece,
    pub goal: SamplingGoal,
    pub saved: &'a SavedWork,
    /// The point's own, in the order of `SavedWork::chunks`.
    pub chunks: Vec<SavedChunk>,
    pub journal: &'a Journal,
    /// Called after each chunk is stored, or with an error, on which it halts the run.
    pub report: &'a (dyn Fn(Result<()>) + Sync),
    pub states: Mutex<FxHashMap<SeriesKey, SeriesState>>,
}

/// The hash of a series of blocks, and how many of them make its next chunk.
#[derive(Clone, Copy)]
pub(super) struct SeriesState {
    series: u64,
    chunk_blocks: u64,
}

impl SeriesState {
    /// Sizes the next chunk from the time that `blocks` took.
    fn after(self, blocks: u64, took: Duration) -> Self {
        let fitting = blocks as f64 * CHUNK_TIME.div_duration_f64(took);
        let most = self.chunk_blocks.max(blocks) as f64 * MOST_CHUNK_GROWTH;
        Self { chunk_blocks: (fitting.min(most) as u64).max(1), ..self }
    }
}

impl BlockStore for CheckpointStore<'_> {
    fn tally(&self, job: SeriesKey, mut blocks: Range<u64>, draw: Draw) -> Tally {
        let states = || self.states.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut sum, known) = (Tally::default(), states().get(&job).copied());
        let mut state = known.unwrap_or_else(|| {
            // The first block is always drawn, and goes into the series' hash. So a changed sampler
            // never gets the old one's blocks, and a series of one block stores nothing.
            let start = Instant::now();
            sum = draw(blocks.start..blocks.start + 1);
            blocks.start += 1;
            SeriesState { series: self.series(job, &sum), chunk_blocks: 16 }
                .after(1, start.elapsed())
        });
        for stripe in self.piece.stripes(blocks, job.sampler) {
            match self.add_range(stripe, &mut state, &mut sum, draw) {
                Ok(true) => continue,
                Ok(false) => {}
                Err(error) => (self.report)(Err(error)),
            }
            break;
        }
        states().insert(job, state);
        sum
    }
}

impl CheckpointStore<'_> {
    fn series(&self, job: SeriesKey, first: &Tally) -> u64 {
        let is_shared = job.sampler == PLAIN_SAMPLER || self.goal.has_fixed_trials();
        let goal = (!is_shared).then_some(self.goal);
        digest(&[&to_json(&(VERSION, REVISION, job, goal, first))])
    }

    /// Adds the blocks to `sum`, and says whether it got through them without being halted.
    fn add_range(
        &self,
        blocks: Range<u64>,
        state: &mut SeriesState,
        sum: &mut Tally,
        draw: Draw,
    ) -> Result<bool> {
        let mut from = blocks.start;
        while from < blocks.end {
            let stored = self.next_stored(state.series, from..blocks.end);
            if let Some(chunk) = stored.filter(|chunk| chunk.from == from) {
                sum.merge(&self.saved.tally(chunk)?);
                from = chunk.to;
                continue;
            }
            let gap = stored.map_or(blocks.end, |chunk| chunk.from) - from;
            let (wanted, start) = (gap.min(state.chunk_blocks), Instant::now());
            let tally = draw(from..from + wanted);
            sum.merge(&tally);
            if tally.blocks > 0 {
                let (series, to) = (format!("{:016x}", state.series), from + tally.blocks);
                let record = Record::Blocks { point: self.point, series, from, to, tally: &tally };
                self.journal.add(&record)?;
                (self.report)(Ok(()));
            }
            if tally.blocks < wanted {
                return Ok(false);
            }
            *state = state.after(wanted, start.elapsed());
            from += wanted;
        }
        Ok(true)
    }

    /// The first stored chunk that lies within `blocks`.
    fn next_stored(&self, series: u64, blocks: Range<u64>) -> Option<&SavedChunk> {
        let place = |chunk: &SavedChunk| (chunk.series, chunk.from);
        let first = self.chunks.partition_point(|chunk| place(chunk) < (series, blocks.start));
        let starting = self.chunks[first..].iter();
        starting
            .take_while(|chunk| place(chunk) < (series, blocks.end))
            .find(|chunk| chunk.to <= blocks.end)
    }
}
