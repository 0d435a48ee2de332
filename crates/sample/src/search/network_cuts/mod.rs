//! The likely cuts of all services at once, with a hard bound on what all other cuts add.
//!
//! Services that start at the same place share a tree of working paths (`services`). From each step
//! of it, `branching` lists the cuts that start there, looking only nearby, so the work grows with
//! the size of the network and not with its square. `deepening` decides how far each search goes.
//! `outputs` turns the cuts into bounds. docs/methods.md has the method.

mod branching;
mod deepening;
mod likeliest;
mod modes;
mod outputs;
mod services;
mod subsets;
#[cfg(test)]
mod tests;
mod weighting;

use std::collections::BTreeMap;

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_base::units::Probability;
use fibercut_model::{EventId, Loss, OutputId, System};
pub use likeliest::likeliest_of_each;
pub use modes::WideRisk;
pub use outputs::OutputCuts;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
pub use subsets::CutSubsets;

use self::branching::FailingGraph;
use self::deepening::{SearchGoal, StepSearch, add_to_runs, search_all};
use self::modes::{CutEvents, FailureModes, MOST_ORDER};
use self::services::{NumberedServices, ServiceRun, ServiceShape};
use self::weighting::{ServiceTerm, Weighting};

/// A risk that is expected to hit this many members or more is called wide. It has too many cuts to
/// list.
/// Benchmark: `benches/services.py`, the towns.
const WIDE_FROM: f64 = 2.5;
/// A search may take the first amount of work for each service, and the second in all.
/// Benchmark: `benches/services.py`, the sites.
const SERVICE_WORK: Work = 20_000_000;
const MOST_WORK: Work = 40_000_000_000;
/// The most entries, of 4 bytes each, in all services' lists of cuts together.
const MOST_LISTED: usize = 100_000_000;

pub struct NetworkCut {
    pub events: CutEvents,
    pub probability: f64,
    /// Services that this cut takes down. The list has every service for which the cut is minimal,
    /// and may lack others.
    pub services: SmallVec<[ServiceRun; 2]>,
    /// False if the cut includes a wide risk, which takes the services down only if it hits enough
    /// members.
    pub is_sure: bool,
}

pub struct NetworkCuts {
    pub cuts: Vec<NetworkCut>,
    pub wide_risks: Vec<WideRisk>,
    /// By event.
    pub probabilities: Vec<Probability>,
    /// The most events in a cut or an open branch.
    pub most_order: usize,
    weightings: BTreeMap<OutputId, Weighting>,
    tolerance: f64,
    /// By service: the numbers of its cuts, the probability of its open branches, and the bounds on
    /// its unavailability.
    by_service: Vec<Vec<u32>>,
    open: Vec<f64>,
    service_bounds: Vec<Bounds>,
}

impl NetworkCuts {
    /// The work to allow for a search. If it needs more, handling each output by itself is likely
    /// to be quicker.
    pub fn usual_work(system: &System) -> Work {
        let terms = system.losses.iter().filter_map(Loss::terms).map(<[_]>::len).max().unwrap_or(0);
        (SERVICE_WORK * system.outputs.len().max(terms) as Work).min(MOST_WORK)
    }

    /// Searches until the cuts not found can add no more than the share `tolerance` to any of the
    /// outputs, or as far as the budget goes. It fails if none of the outputs is about
    /// services, or it is halted. No event may be certain.
    pub fn search(
        system: &System,
        outputs: &[OutputId],
        tolerance: f64,
        budget: &mut Budget,
    ) -> Attempt<Self> {
        Self::with_wide_risks_from(WIDE_FROM, system, outputs, tolerance, budget)
    }

    pub fn with_wide_risks_from(
        mean_hits: f64,
        system: &System,
        outputs: &[OutputId],
        tolerance: f64,
        budget: &mut Budget,
    ) -> Attempt<Self> {
        let terms_of = |output: OutputId| {
            let terms = system.loss_of(output).terms()?;
            Weighting::suits(terms.len(), system.outputs[output].scale).then_some(terms)
        };
        let mut gates: Vec<_> = outputs
            .iter()
            .filter_map(|&output| terms_of(output))
            .flatten()
            .map(|&(gate, _)| gate)
            .collect();
        if gates.is_empty() {
            return Err(GaveUp);
        }
        gates.sort_unstable();
        gates.dedup();
        let modes = FailureModes::new(system, mean_hits, budget)?;
        let graph = FailingGraph::new(system, &modes)?;
        let is_two_way = !system.graph.has_one_way_edges();
        let shaped = |gate| Some((gate, ServiceShape::of(system, &modes, gate, is_two_way).ok()?));
        let services = gates.into_iter().filter_map(shaped).collect();
        let NumberedServices { trees, services } =
            NumberedServices::new(system, &graph.arcs.forward, services, budget)?;
        let numbers: FxHashMap<_, _> = services.iter().map(|&(gate, _)| gate).zip(0..).collect();
        let weighting = |&output: &OutputId| {
            let numbered = terms_of(output)?
                .iter()
                .map(|&(gate, weight)| Some(ServiceTerm { service: *numbers.get(&gate)?, weight }));
            Some((
                output,
                Weighting::new(numbered.collect::<Option<_>>()?, system.outputs[output].scale),
            ))
        };
        let weightings = outputs.iter().filter_map(weighting).collect();
        let mut found = Self {
            cuts: Vec::new(),
            wide_risks: modes.wide_risks.values().cloned().collect(),
            probabilities: system.probabilities.clone(),
            most_order: 0,
            weightings,
            tolerance,
            by_service: vec![Vec::new(); services.len()],
            open: vec![0.0; services.len()],
            service_bounds: Vec::new(),
        };
        let mut is_trigger = vec![false; system.events.len()];
        found
            .wide_risks
            .iter()
            .flat_map(|risk| &risk.triggers)
            .for_each(|trigger| is_trigger[trigger.index()] = true);
        let is_trigger = &|event: EventId| is_trigger[event.index()];

        let (mut parts, mut known) = (Vec::new(), vec![0.0; services.len()]);
        for (service, (_, shape)) in (0..).zip(&services) {
            for mode in shape.others.iter().flat_map(|&gate| modes.of(gate)).flatten() {
                let sums = if mode.len() <= MOST_ORDER { &mut known } else { &mut found.open };
                sums[service as usize] += probability_of(mode, &found.probabilities);
                parts.extend(
                    (mode.len() <= MOST_ORDER).then(|| (mode.clone(), service..service + 1)),
                );
                found.most_order = found.most_order.max(mode.len());
            }
        }
        let outputs: Vec<_> = found.weightings.values().cloned().collect();
        let searches = search_all(
            &graph,
            &trees,
            &SearchGoal { outputs: &outputs, tolerance, known, is_trigger },
            budget,
        );
        budget.control.check()?;
        add_to_runs(&mut found.open, searches.iter().flat_map(StepSearch::open));
        for StepSearch { tree, found: branches, .. } in searches {
            found.most_order = found.most_order.max(branches.longest_open);
            for (events, _, positions) in branches.cuts {
                parts.extend(tree.services(positions).map(|run| (events.clone(), run)));
            }
        }
        found.add_cuts(parts, is_trigger, budget)?;
        found.bound_services(budget)?;
        Ok(found)
    }

    /// Gathers the services of each cut, and the cuts of each service.
    fn add_cuts(
        &mut self,
        mut parts: Vec<(CutEvents, ServiceRun)>,
        is_trigger: &(impl Fn(EventId) -> bool + Sync),
        budget: &mut Budget,
    ) -> Attempt<()> {
        budget.count(200 * parts.len());
        parts.par_sort_unstable_by(|(a_events, a_run), (b_events, b_run)| {
            (&a_events[..], a_run.start).cmp(&(&b_events[..], b_run.start))
        });
        let cut = |parts: &[(CutEvents, ServiceRun)]| {
            let (events, _) = &parts[0];
            NetworkCut {
                probability: probability_of(events, &self.probabilities),
                services: merged_runs(parts.iter().map(|(_, run)| run.clone())),
                is_sure: !events.iter().any(|&event| is_trigger(event)),
                events: events.clone(),
            }
        };
        self.cuts = parts.chunk_by(|(a, _), (b, _)| a == b).map(cut).collect();
        let listed: usize =
            self.cuts.iter().flat_map(|cut| &cut.services).map(ExactSizeIterator::len).sum();
        (listed <= MOST_LISTED).then(|| budget.count(3 * listed)).ok_or(GaveUp)?;
        for (number, cut) in (0..).zip(&self.cuts) {
            self.most_order = self.most_order.max(cut.events.len());
            cut.services
                .iter()
                .cloned()
                .flatten()
                .for_each(|service| self.by_service[service as usize].push(number));
        }
        Ok(())
    }

    fn bound_services(&mut self, budget: &mut Budget) -> Attempt<()> {
        let bound = |service| budget.control.check().map(|()| self.bound_service(service));
        let bounded: Vec<_> =
            (0..self.open.len() as u32).into_par_iter().map(bound).collect::<Attempt<_>>()?;
        budget.count(bounded.iter().map(|&(_, work)| work).sum::<Work>() as usize);
        self.service_bounds = bounded.into_iter().map(|(bounds, _)| bounds).collect();
        Ok(())
    }
}

fn probability_of(events: &[EventId], probabilities: &[Probability]) -> f64 {
    events.iter().map(|event| probabilities[event.index()].get()).product()
}

/// Joins the runs that overlap or touch. They must be given in the order of their starts.
pub fn merged_runs(runs: impl Iterator<Item = ServiceRun>) -> SmallVec<[ServiceRun; 2]> {
    let mut merged = SmallVec::<[ServiceRun; 2]>::new();
    for run in runs {
        match merged.last_mut() {
            Some(last) if last.end >= run.start => last.end = last.end.max(run.end),
            _ => merged.push(run),
        }
    }
    merged
}
