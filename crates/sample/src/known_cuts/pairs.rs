//! Importance sampling of the states that contain a known cut, after Karp and Luby, "Monte-Carlo
//! algorithms for the planar multiterminal network reliability problem".
//!
//! Z adds up, over the cuts that have occurred, the root of what each costs. Z² is never less than the
//! output, and its mean is known. A trial draws a state in proportion to Z², by forcing a pair of
//! cuts, and scores the output over Z². That is at most 1, and is 1 wherever a cut comes alone, so
//! even the failure impact has no heavy tail.

use std::sync::{Arc, OnceLock};

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, LOOK_UP, Work};
use fibercut_model::stats::Powers;
use rand::RngExt;

use crate::blocks::{BlockDrawer, Sampler, Tally};
use crate::measurement::{Measurement, ScoreRange};
use crate::poisson::PoissonPoints;
use crate::search::{CutSubsets, NetworkCuts, OutputCuts, merged_runs};
use crate::stream::Generator;
use crate::weighted_index::WeightedIndex;

pub(super) const TRIAL_WORK: usize = 120;
const LEAST_BLOCK_TRIALS: u64 = 256;
const MOST_BLOCK_TRIALS: u64 = 1 << 14;
/// The tables of an output with fewer subsets are made anew for each batch of blocks. Those of
/// thousands of services would not fit into memory together.
const KEPT_FROM: usize = 20_000;

pub(super) struct PairSampler {
    cuts: Arc<NetworkCuts>,
    output: OutputCuts,
    bounds: Bounds,
    /// E[Z²], once tables have been made.
    mean_square: OnceLock<f64>,
    kept: OnceLock<Arc<PairTables>>,
}

struct PairTables {
    subsets: CutSubsets,
    /// Picks the events that the two cuts have to share.
    shared: WeightedIndex,
    /// By subset, and one more: where its cuts start in `containing`.
    starts: Vec<u32>,
    /// Each cut, with its part of the slope and that of the subset's earlier cuts.
    containing: Vec<(u32, f64)>,
    others: PoissonPoints,
}

impl PairSampler {
    pub fn new(cuts: Arc<NetworkCuts>, output: OutputCuts, bounds: Bounds) -> Self {
        Self { cuts, output, bounds, mean_square: OnceLock::new(), kept: OnceLock::new() }
    }

    fn tables(&self) -> Arc<PairTables> {
        let make = || {
            let tables = PairTables::new(&self.cuts, &self.output);
            self.mean_square.get_or_init(|| tables.shared.total());
            Arc::new(tables)
        };
        if self.output.subsets < KEPT_FROM { make() } else { self.kept.get_or_init(make).clone() }
    }

    fn draw(
        &self,
        tables: &PairTables,
        random: &mut Generator,
        trials: u64,
        tally: &mut Tally,
    ) -> Work {
        let OutputCuts { weighting, sure, .. } = &self.output;
        let cut = |at: u32| &self.cuts.cuts[sure[at as usize].0 as usize];
        let (mut scores, mut events, mut occurred) = (Powers::default(), Vec::new(), Vec::new());
        let mut work = 2 * LOOK_UP * self.output.subsets.min(KEPT_FROM);
        for _ in (0..trials).take_while(|_| tables.shared.total() > 0.0) {
            let shared = tables.shared.pick(random);
            events.clear();
            for _ in 0..2 {
                events.extend_from_slice(&cut(tables.pick_cut(shared, random)).events);
            }
            tables.others.for_each_point(random, |at| events.push(tables.subsets.events[at]));
            events.sort_unstable();
            events.dedup();
            occurred.clear();
            tables.subsets.for_each_cut_in(&events, |at| occurred.push(at));
            work += TRIAL_WORK + LOOK_UP * events.len() * occurred.len();
            if occurred.len() == 1 {
                scores.add(1.0, 1.0);
                continue;
            }
            let roots = occurred.iter().map(|&at| weighting.value(sure[at as usize].1).sqrt());
            let mut runs: Vec<_> =
                occurred.iter().flat_map(|&at| cut(at).services.clone()).collect();
            runs.sort_unstable_by_key(|run| run.start);
            let value = weighting.value(weighting.weight(&merged_runs(runs.into_iter())));
            scores.add((value / roots.sum::<f64>().powi(2)).min(1.0), 1.0);
        }
        tally.add(0, &scores.into());
        work as Work
    }
}

impl Sampler for PairSampler {
    fn block_trials(&self) -> u64 {
        (self.output.subsets as u64 / 8).clamp(LEAST_BLOCK_TRIALS, MOST_BLOCK_TRIALS)
    }

    fn block_work(&self) -> f64 {
        (2 * TRIAL_WORK as u64 * self.block_trials()) as f64
    }

    fn drawer(&self, _: Budget) -> BlockDrawer<'_> {
        let tables = self.tables();
        Box::new(move |random, trials, tally| self.draw(&tables, random, trials, tally))
    }

    fn score_range(&self, _: usize) -> ScoreRange {
        let width = self.mean_square.get().copied().unwrap_or_else(|| self.tables().shared.total());
        ScoreRange { floor: 0.0, width }
    }

    fn measure(&self, tally: &Tally, slot: usize) -> Measurement {
        let omitted = self.output.most_beyond_sure();
        // Before any trial the bounds say all there is, and the tables are not worth making.
        let range = if tally.trials > 0 { self.score_range(slot) } else { self.bounds.into() };
        Measurement { omitted, bounds: self.bounds, ..Measurement::new(tally.sample(slot), range) }
    }
}

impl PairTables {
    fn new(cuts: &NetworkCuts, output: &OutputCuts) -> Self {
        let mut parts = Vec::with_capacity(output.subsets);
        let subsets = cuts.subsets(output, |subset, cut, part| parts.push((subset, cut, part)));
        let shared = WeightedIndex::new(subsets.squares());
        let mut starts = vec![0; subsets.squares().count() + 1];
        parts.iter().for_each(|part| starts[part.0 as usize + 1] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let (mut containing, mut next) = (vec![(0, 0.0); parts.len()], starts.clone());
        for (subset, cut, part) in parts {
            let at = next[subset as usize] as usize;
            let earlier =
                if at > starts[subset as usize] as usize { containing[at - 1].1 } else { 0.0 };
            containing[at] = (cut, earlier + part);
            next[subset as usize] += 1;
        }
        let hazards = subsets.events.iter().map(|event| cuts.probabilities[event.index()].hazard());
        Self { others: PoissonPoints::new(hazards), subsets, shared, starts, containing }
    }

    #[inline]
    fn pick_cut(&self, subset: u32, random: &mut Generator) -> u32 {
        let [start, end] = [subset, subset + 1].map(|at| self.starts[at as usize] as usize);
        let (last, earlier) = (self.containing[end - 1], &self.containing[start..end - 1]);
        let point = random.random::<f64>() * last.1;
        earlier.get(earlier.partition_point(|cut| cut.1 <= point)).map_or(last.0, |cut| cut.0)
    }
}
