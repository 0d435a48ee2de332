//! Rare outages of many rows at once, from one search for the cuts of the whole network.
//!
//! The search bounds what the cuts that it has not found can add, and each interval includes that
//! bound. The cuts that it has found are sampled. `pairs` samples the sure cuts, and `strata`
//! samples the cuts that include a wide risk. For those, `allocation` sets the trials and
//! `given_risks` draws them.

mod allocation;
mod given_risks;
mod groups;
mod pairs;
mod strata;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::Budget;
use fibercut_base::methods::MethodChoice;
use fibercut_model::stats::Confidence;
use fibercut_model::{OutputId, System};
use rayon::prelude::*;

use self::pairs::{PairSampler, TRIAL_WORK};
use super::blocks::Sampler;
use super::stream::Stream;
use crate::search::{NetworkCuts, OutputCuts};

/// Each part of a row that is bounded instead of sampled may use up this share of the precision.
/// Benchmark: `benches/services.py`, the sites and the towns.
pub const SHARE_OF_PRECISION: f64 = 0.125;

/// What is asked of one output.
#[derive(Clone, Copy)]
pub(super) struct OutputRequest {
    pub id: OutputId,
    pub precision: f64,
    pub confidence: Confidence,
    /// A sampler takes the output only if it expects to need less work than this.
    pub most_work: f64,
}

/// An output that the search covers.
struct BoundedOutput {
    id: OutputId,
    precision: f64,
    confidence: Confidence,
    most_work: f64,
    ceiling: f64,
    cuts: OutputCuts,
    /// Bounds on the output without the wide risks.
    base: Bounds,
}

impl BoundedOutput {
    fn bounds(&self) -> Bounds {
        self.cuts.with_wide_risks(self.base)
    }

    /// A rough estimate of the work of sampling pairs. It is infinite if the sure cuts leave out
    /// too much, or have too many subsets.
    fn pair_work(&self) -> f64 {
        let (Bounds { lower, upper }, omitted) = (self.bounds(), self.cuts.most_beyond_sure());
        if omitted > self.precision * lower || self.cuts.has_too_many_subsets() {
            return f64::INFINITY;
        }
        let variance = if upper > (1.0 + 2.0 * self.precision) * lower {
            (upper / lower).powi(3) - 1.0
        } else {
            0.0
        };
        let trials = variance * (self.confidence.z() / self.precision).powi(2);
        trials * TRIAL_WORK as f64 + 30.0 * self.cuts.subsets as f64
    }
}

pub(super) struct SamplerOfOutputs {
    pub sampler: Box<dyn Sampler>,
    pub choice: MethodChoice,
    /// The outputs that the sampler serves, each with its slot in the tally.
    pub served: Vec<(OutputId, usize)>,
}

#[derive(Default)]
pub(super) struct KnownCutsPlan {
    pub samplers: Vec<SamplerOfOutputs>,
    /// Bounds on every output that the search covers, whether or not it is sampled.
    pub bounds: Vec<(OutputId, Bounds)>,
}

/// Searches for cuts within the budget, and plans their samplers. Wide risks are sampled only in
/// whole blocks, and only within `risk_work`, which may be 0.
pub(super) fn prepare(
    system: &System,
    requests: &[OutputRequest],
    risk_work: f64,
    stream: Stream,
    budget: &mut Budget,
) -> KnownCutsPlan {
    let outputs: Vec<_> = requests.iter().map(|request| request.id).collect();
    let tolerance =
        SHARE_OF_PRECISION * requests.iter().map(|request| request.precision).fold(1.0, f64::min);
    let found = NetworkCuts::search(system, &outputs, tolerance, budget);
    found
        .map(|cuts| plan(system, &Arc::new(cuts), requests, risk_work, stream, budget))
        .unwrap_or_default()
}

fn plan(
    system: &System,
    cuts: &Arc<NetworkCuts>,
    requests: &[OutputRequest],
    risk_work: f64,
    stream: Stream,
    budget: &mut Budget,
) -> KnownCutsPlan {
    let bounded = |&OutputRequest { id, precision, confidence, most_work }: &OutputRequest| {
        budget.control.check().ok()?;
        let (own, ceiling) = (cuts.of_output(id)?, system.ceiling(id));
        let base = cuts.bounds_without_wide_risks(&own);
        Some(BoundedOutput { id, precision, confidence, most_work, ceiling, cuts: own, base })
    };
    let rows: Vec<_> = requests.par_iter().filter_map(bounded).collect();
    let bounds = rows.iter().map(|row| (row.id, row.bounds())).collect();
    let (by_pairs, mut others): (Vec<_>, Vec<_>) =
        rows.into_iter().partition(|row| row.pair_work() < row.most_work);
    let of_pairs = |row: BoundedOutput| {
        let bounds = row.bounds();
        let sampler = Box::new(PairSampler::new(cuts.clone(), row.cuts, bounds));
        SamplerOfOutputs { sampler, choice: MethodChoice::CutPairs, served: vec![(row.id, 0)] }
    };
    let mut plan = KnownCutsPlan { samplers: by_pairs.into_iter().map(of_pairs).collect(), bounds };
    others.retain(|row| !row.cuts.possible.is_empty());
    let most_work = risk_work.min(others.iter().map(|row| row.most_work).fold(0.0, f64::max));
    if most_work > 0.0
        && let Some(sampler) = allocation::risk_sampler(
            system,
            cuts,
            &others,
            most_work,
            &mut stream.generator(),
            budget,
        )
    {
        let served = others.iter().zip(0..).filter(|&(_, slot): &(_, usize)| {
            sampler.rows[slot].as_ref().is_some_and(|scored| scored.weight > 0.0)
        });
        let served = served.map(|(row, slot)| (row.id, slot)).collect();
        let (sampler, choice) = (Box::new(sampler), MethodChoice::RiskStrata);
        plan.samplers.push(SamplerOfOutputs { sampler, choice, served });
    }
    plan
}
