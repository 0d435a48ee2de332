//! Importance sampling of the states that contain a known cut, after Karp and Luby, "Monte-Carlo
//! algorithms for the planar multiterminal network reliability problem".
//!
//! Let Z be the sum, over the cuts that have occurred, of the square root of each cut's loss. Z² is
//! never less than the output, and its mean is known. A trial draws a state in proportion to Z², by
//! forcing a pair of cuts, and scores the output divided by Z². The score is at most 1, and is 1
//! whenever only one cut has occurred, so even the failure impact has no heavy tail.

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

/// The work of one trial, and the limits on the trials in a block.
/// Benchmark: `benches/services.py`, the sites.
pub(super) const TRIAL_WORK: usize = 120;
const LEAST_BLOCK_TRIALS: u64 = 256;
const MOST_BLOCK_TRIALS: u64 = 1 << 14;
/// An output's tables are kept only if it has at least this many subsets. Smaller tables are
/// rebuilt for each batch of blocks, since those of thousands of services would not fit into memory
/// together.
/// Benchmark: `benches/services.py`, the sites.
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
    /// By subset: where its cuts start in `containing`. A last entry marks the end.
    starts: Vec<u32>,
    containing: Vec<ContainingCut>,
    others: PoissonPoints,
}

/// A cut that contains a subset.
#[derive(Clone, Copy, Default)]
struct ContainingCut {
    cut: u32,
    /// What this cut and the subset's earlier cuts together add to the subset's slope.
    cumulative_slope: f64,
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
        let cut = |at: u32| {
            let (number, _) = sure[at as usize];
            &self.cuts.cuts[number as usize]
        };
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
            let weighted = occurred.iter().map(|&at| sure[at as usize]);
            let roots = weighted.map(|(_, weight)| weighting.value(weight).sqrt());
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
        // Before the first trial only the bounds are known, so the tables need not be built.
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
        parts.iter().for_each(|&(subset, ..)| starts[subset as usize + 1] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let (mut containing, mut next) =
            (vec![ContainingCut::default(); parts.len()], starts.clone());
        for (subset, cut, part) in parts {
            let at = next[subset as usize] as usize;
            let earlier = if at > starts[subset as usize] as usize {
                containing[at - 1].cumulative_slope
            } else {
                0.0
            };
            containing[at] = ContainingCut { cut, cumulative_slope: earlier + part };
            next[subset as usize] += 1;
        }
        let hazards = subsets.events.iter().map(|event| cuts.probabilities[event.index()].hazard());
        Self { others: PoissonPoints::new(hazards), subsets, shared, starts, containing }
    }

    #[inline]
    fn pick_cut(&self, subset: u32, random: &mut Generator) -> u32 {
        let [start, end] = [subset, subset + 1].map(|at| self.starts[at as usize] as usize);
        let (last, earlier) = (self.containing[end - 1], &self.containing[start..end - 1]);
        let point = random.random::<f64>() * last.cumulative_slope;
        let picked = earlier.partition_point(|entry| entry.cumulative_slope <= point);
        earlier.get(picked).map_or(last.cut, |entry| entry.cut)
    }
}
