//! Groups the possible cuts into strata, by the number of trials that each cut is to get.
//!
//! In most states of a group, only the group's own events have occurred. Those states are drawn
//! separately, on the small graph that is left when all other edges are contracted.

use std::collections::BTreeMap;
use std::sync::Arc;

use fibercut_model::{EventId, OutputId, System};
use rayon::prelude::*;

use super::given_risks::{Background, RiskModel};
use super::strata::{CutGroup, GroupPart};
use crate::lanes::LANES;
use crate::search::NetworkCuts;
use crate::weighted_index::WeightedIndex;

/// The planned trials are divided into this many blocks.
/// Benchmark: `benches/services.py`, the towns.
const BLOCKS: f64 = 12.0;
/// A group is contracted only if that saves this many words on the whole network in each block.
/// Benchmark: `benches/services.py`, the towns.
const LEAST_SPARED_WORDS: f64 = 3.0;
/// The rough work of a word on the contracted graph, as a share of a word on the whole network.
/// Benchmark: `benches/services.py`, the towns.
const CONTRACTED_WORK: f64 = 0.15;
/// An event with at least this probability counts among every group's own events.
/// Benchmark: `benches/services.py`, the towns.
const LIKELY: f64 = 0.02;

pub(super) struct Grouping<'a> {
    system: &'a System,
    cuts: &'a NetworkCuts,
    outputs: &'a [OutputId],
    /// All events except the hits of wide risks.
    events: Vec<EventId>,
    pub whole: Arc<Background>,
    /// The probability that none of the `events` with a probability below `LIKELY` occurs.
    quiet: f64,
}

impl<'a> Grouping<'a> {
    pub fn new(system: &'a System, cuts: &'a NetworkCuts, outputs: &'a [OutputId]) -> Self {
        let mut is_hit = vec![false; system.events.len()];
        cuts.wide_risks
            .iter()
            .flat_map(|risk| &risk.hits)
            .for_each(|hit| is_hit[hit.index()] = true);
        let events: Vec<_> = system.event_ids().filter(|event| !is_hit[event.index()]).collect();
        let whole = Arc::new(Background::new(system, &cuts.wide_risks, &events, &[]));
        let unlikely = events
            .iter()
            .map(|&event| system.probabilities[event].get())
            .filter(|&chance| chance < LIKELY);
        Self {
            system,
            cuts,
            outputs,
            quiet: unlikely.map(|chance| 1.0 - chance).product(),
            events,
            whole,
        }
    }

    /// The mean work of a word, as a share of the work of a word on the whole network.
    pub fn share_of_work(&self) -> f64 {
        1.0 - self.quiet * (1.0 - CONTRACTED_WORK)
    }

    /// Groups the cuts that have the same trigger and whose densities, in trials per unit of
    /// probability, are within a factor of two.
    pub fn groups(&self, trials: impl Iterator<Item = (u32, f64)>) -> Vec<CutGroup> {
        let triggers: Vec<_> =
            self.cuts.wide_risks.iter().flat_map(|risk| &risk.triggers).collect();
        let mut alike = BTreeMap::<_, (Vec<u32>, f64)>::new();
        for (number, trials) in trials.filter(|&(_, trials)| trials > 0.0) {
            let cut = &self.cuts.cuts[number as usize];
            let Some(&trigger) = cut.events.iter().find(|event| triggers.contains(event)) else {
                continue;
            };
            let density = trials / cut.probability;
            let (members, most_density) =
                alike.entry((trigger, density.log2().floor() as i32)).or_default();
            members.push(number);
            *most_density = most_density.max(density);
        }
        let group = |((trigger, _), (cuts, density)): (_, (Vec<u32>, f64))| {
            let by_probability = WeightedIndex::new(
                cuts.iter().map(|&cut| self.cuts.cuts[cut as usize].probability),
            );
            CutGroup {
                trigger,
                parts: self.parts(&cuts, by_probability.total(), density),
                cuts,
                by_probability,
            }
        };
        let mut groups: Vec<_> = alike.into_par_iter().map(group).collect();
        groups.sort_by(|a, b| a.weight().total_cmp(&b.weight()));
        groups
    }

    /// Divides a group's states into parts. `density` is the number of trials per unit of
    /// probability.
    fn parts(&self, cuts: &[u32], probability: f64, density: f64) -> Vec<GroupPart> {
        let Self { system, cuts: NetworkCuts { wide_risks, .. }, .. } = self;
        let words_for = |share: f64| share * probability * density / BLOCKS / LANES as f64;
        let part = |share: f64, model, background| {
            let words = (words_for(share).ceil() as u64).max(1);
            GroupPart {
                model,
                background,
                words,
                weight: share * probability / (words * LANES as u64) as f64,
            }
        };
        if words_for(self.quiet) < LEAST_SPARED_WORDS {
            return vec![part(1.0, None, self.whole.clone())];
        }
        let mut is_own: Vec<_> =
            system.probabilities.iter().map(|chance| chance.get() >= LIKELY).collect();
        let of_cuts = cuts.iter().flat_map(|&cut| &self.cuts.cuts[cut as usize].events);
        of_cuts
            .chain(wide_risks.iter().flat_map(|risk| &risk.hits))
            .for_each(|event| is_own[event.index()] = true);
        let (own, others): (Vec<EventId>, Vec<_>) =
            self.events.iter().partition(|event| is_own[event.index()]);
        let hazard: f64 = others.iter().map(|&event| system.probabilities[event].hazard()).sum();
        let contracted = system.contracted(self.outputs, &is_own);
        let model = RiskModel::new(&contracted, wide_risks, &contracted.output_ids());
        let background =
            |further: &[EventId]| Arc::new(Background::new(system, wide_risks, &own, further));
        let busy = (hazard > 0.0).then(|| part(-(-hazard).exp_m1(), None, background(&others)));
        [part((-hazard).exp(), Some(model), background(&[]))].into_iter().chain(busy).collect()
    }
}
