//! Sequential sampling: drawing from several samplers until each is precise enough, or is stopped.
//!
//! The stopping rule looks only at the width of an interval, never at where the interval lies. It
//! is checked in few rounds, since each round aims for the sample size that the previous round
//! predicts.

use fibercut_base::budget::Work;
use fibercut_base::control::{Control, StoppedBy};
use fibercut_model::stats::Powers;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::blocks::{BlockStore, Sampler, SeriesKey, Tally, draw_blocks};
use super::goal::PrecisionGoal;
use super::measurement::Measurement;
use super::stream::Stream;

/// Early predictions rest on few events, so a round grows the trials at most this many times.
/// Benchmark: `benches/peers.py`, the time to 1%.
const MOST_GROWTH: f64 = 8.0;
/// The most work for one sampler in a round, so that every sampler gets a turn before a time limit.
const MOST_ROUND_WORK: f64 = 1e9;
pub const MOST_TRIALS: u64 = 1_000_000_000_000_000_000;

/// When to stop.
#[derive(Clone, Copy, Debug)]
pub enum StoppingRule {
    Trials(u64),
    /// Stop at the wanted precision, or at one of these limits.
    Precision {
        trials: Option<u64>,
        budget: Work,
    },
}

impl StoppingRule {
    pub fn trials(self) -> Option<u64> {
        match self {
            Self::Trials(trials) => Some(trials),
            Self::Precision { trials, .. } => trials,
        }
    }

    pub fn budget(self) -> Work {
        match self {
            Self::Trials(_) => Work::MAX,
            Self::Precision { budget, .. } => budget,
        }
    }

    pub fn with_budget(self, change: impl FnOnce(Work) -> Work) -> Self {
        match self {
            Self::Trials(_) => self,
            Self::Precision { trials, budget } => {
                Self::Precision { trials, budget: change(budget) }
            }
        }
    }

    pub(super) fn draw(self, all: &mut [BlockSeries], context: SamplingContext) -> StoppedBy {
        match self {
            Self::Trials(trials) => draw_trials(all, trials, context),
            Self::Precision { trials, budget } => draw_to_precision(all, trials, budget, context),
        }
    }
}

/// What all the samplers of a run share.
#[derive(Clone, Copy)]
pub struct SamplingContext<'a> {
    pub stream: Stream,
    pub store: Option<&'a dyn BlockStore>,
    pub control: &'a Control,
}

/// One sampler's blocks so far.
pub(super) struct BlockSeries {
    pub sampler: Box<dyn Sampler>,
    /// Keeps this series' blocks and streams distinct from those of the run's other samplers.
    number: u64,
    /// The goals of the rows that the sampler serves, each with its slot in the tally.
    pub goals: Vec<(usize, PrecisionGoal)>,
    pub tally: Tally,
    /// The trials asked for so far. The tally has fewer if the store draws only one shard's blocks.
    asked: u64,
}

impl BlockSeries {
    pub fn new(sampler: Box<dyn Sampler>, number: u64, goals: Vec<(usize, PrecisionGoal)>) -> Self {
        Self { sampler, number, goals, tally: Tally::default(), asked: 0 }
    }

    /// The work so far, shared equally among the rows.
    pub fn work_for_a_goal(&self) -> Work {
        self.tally.work / self.goals.len().max(1) as Work
    }

    /// For each row, the factor by which the trials must grow. After a halt, only the first rows
    /// are listed.
    pub fn growths(&self, control: &Control) -> Vec<f64> {
        // A large tree has many rows but few distinct counts, so equal measurements share one
        // result.
        let mut known = FxHashMap::default();
        let growth = |&(slot, goal): &(usize, PrecisionGoal)| {
            let measurement = self.sampler.measure(&self.tally, slot);
            let Measurement { sample, score_range, omitted, bounds, .. } = measurement;
            let Powers([first, second, third]) = sample.powers;
            let total = goal.subtracted_from.unwrap_or(-1.0);
            let key = [
                first,
                second,
                third,
                score_range.floor,
                score_range.width,
                total,
                omitted,
                bounds.lower,
                bounds.upper,
                goal.precision,
                goal.confidence.get(),
            ];
            *known.entry(key.map(f64::to_bits)).or_insert_with(|| goal.growth(&measurement))
        };
        self.goals.iter().take_while(|_| control.halted().is_none()).map(growth).collect()
    }

    /// Discards the trials so far, and returns the work that they took.
    pub fn start_again(&mut self) -> Work {
        self.asked = 0;
        std::mem::take(&mut self.tally).work
    }

    fn block_work(&self) -> f64 {
        self.tally.work.max(1) as f64 / self.tally.blocks.max(1) as f64
    }

    /// Draws until there are `trials` in all. Only the last call may end within a block.
    fn draw_until(&mut self, trials: u64, context: SamplingContext) {
        let whole = self.sampler.block_trials();
        let (first, last) = (self.asked.div_ceil(whole), trials / whole);
        for (blocks, each) in [(first..last, whole), (last..last + 1, trials % whole)] {
            if !blocks.is_empty()
                && each > 0
                && trials > self.asked
                && context.control.halted().is_none()
            {
                let (sampler, stream) = (&*self.sampler, context.stream.branch(self.number));
                let draw = |blocks| draw_blocks(sampler, stream, blocks, each, context.control);
                let key = SeriesKey { sampler: self.number, block_trials: each };
                self.tally.merge(&match context.store {
                    Some(store) => store.tally(key, blocks, &draw),
                    None => draw(blocks),
                });
            }
        }
        self.asked = trials;
    }
}

/// Draws until each series has `trials` trials.
pub(super) fn draw_trials(
    all: &mut [BlockSeries],
    trials: u64,
    context: SamplingContext,
) -> StoppedBy {
    all.par_iter_mut()
        .for_each(|series| series.draw_until(trials.min(series.sampler.block_trials()), context));
    let work_left = |series: &BlockSeries| {
        series.block_work() * (trials / series.sampler.block_trials()) as f64
    };
    context.control.expect_more(all.iter().map(work_left).sum::<f64>() as Work);
    all.par_iter_mut().for_each(|series| series.draw_until(trials, context));
    let unfinished = all.iter().any(|series| series.tally.trials < trials);
    context.control.halted().filter(|_| unfinished).unwrap_or(StoppedBy::Trials)
}

/// Draws until every row is precise, or the series together have spent `budget`, or each series has
/// `trials` trials.
pub(super) fn draw_to_precision(
    all: &mut [BlockSeries],
    trials: Option<u64>,
    budget: Work,
    context: SamplingContext,
) -> StoppedBy {
    let most_trials = trials.unwrap_or(MOST_TRIALS);
    loop {
        let mut left =
            budget.saturating_sub(all.iter().map(|series| series.tally.work).sum()) as f64;
        let mut needs: Vec<_> = all
            .par_iter_mut()
            .filter(|series| series.asked < most_trials)
            .map(|series| (series.growths(context.control).into_iter().fold(0.0, f64::max), series))
            .filter(|(growth, series)| *growth > 1.0 || series.asked == 0)
            .map(|(growth, series)| {
                ((growth * 1.03 - 1.0).min(1e30) * series.tally.work as f64, series)
            })
            .collect();
        if let Some(halted) = context.control.halted() {
            return halted;
        }
        if needs.is_empty() {
            return if trials.is_some() { StoppedBy::Trials } else { StoppedBy::Budget };
        }
        if left == 0.0 && needs.iter().all(|(_, series)| series.asked > 0) {
            return StoppedBy::Budget;
        }
        context.control.expect_more(
            needs.iter().map(|&(work, _)| work).sum::<f64>().min(left).min(1e18) as Work,
        );
        // The series that need the least work are served first, and the others share the remaining
        // budget.
        needs.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        for (waiting, (work, series)) in (1..=needs.len()).rev().zip(&mut needs) {
            *work = work
                .min((MOST_GROWTH - 1.0) * series.tally.work as f64)
                .min(MOST_ROUND_WORK)
                .min(left / waiting as f64);
            left -= *work;
        }
        needs.into_par_iter().for_each(|(work, series)| {
            let blocks = ((work / series.block_work()).ceil() as u64).max(1);
            let trials =
                series.asked.saturating_add(blocks.saturating_mul(series.sampler.block_trials()));
            series.draw_until(trials.min(most_trials), context);
        });
    }
}
