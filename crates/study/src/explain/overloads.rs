//! Lack of room, from the likeliest states with their demands placed: the failures that cause it,
//! the links that fill up, and what it adds to each subject.

use std::collections::BTreeMap;

use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::Control;
use fibercut_base::graph::EdgeId;
use fibercut_base::sorting::CompactSort;
use fibercut_exact::ConditionalMeans;
use fibercut_model::{
    EventId, Loss, Model, OutputId, Part, PlacedState, Scale, Service, ServiceId,
};
use fibercut_sample::search::{DecidedState, PlacedStates};
use fibercut_scenario::hazards::Extremes;

use super::carried::CarriedDistribution;
use super::subjects::ChosenSubject;
use crate::Options;
use crate::lost_traffic::{lost_traffic, traffic_output};
use crate::results::{FullLink, MeasureValue, Overload, Share, TrafficFindings};

/// The work limit for placing the likeliest states. Sampling the other states gets as much again.
const WORK: f64 = 2e9;
const MOST_BYTES: u64 = 200 << 20;
/// The states left out may be this share of the least likely outage that is asked about.
const NEGLIGIBLE: f64 = 1e-16;
const MOST_OVERLOADS: usize = 1000;
const FAILURES_FOR_A_LINK: usize = 3;
const LOST_TRAFFIC: OutputId = OutputId::new(0);

#[derive(Clone)]
pub(super) struct FailureSet {
    pub events: Vec<EventId>,
    pub probability: f64,
}

impl FailureSet {
    pub fn names(&self, model: &Model) -> Vec<String> {
        self.events.iter().map(|&event| model.event_name(event)).collect()
    }
}

/// Sets of failures of which none contains another, likeliest first.
#[derive(Clone, Default)]
pub(super) struct MinimalSets {
    pub sets: Vec<FailureSet>,
}

impl MinimalSets {
    pub fn covers(&self, events: &[EventId]) -> bool {
        self.sets.iter().any(|known| known.events.iter().all(|event| events.contains(event)))
    }

    /// Adds the set, unless it contains a known set or `most` are known. Says whether it did.
    fn add(&mut self, set: &FailureSet, most: usize) -> bool {
        let is_new = self.sets.len() < most && !self.covers(&set.events);
        if is_new {
            self.sets.retain(|known| !set.events.iter().all(|event| known.events.contains(event)));
            self.sets.insert(
                self.sets.partition_point(|known| known.probability >= set.probability),
                set.clone(),
            );
        }
        is_new
    }
}

/// What one state shows.
struct Congestion {
    lost: u64,
    /// By subject, where it is not 0.
    excess: Vec<(u32, f64)>,
    /// Each with what it lacks, in Gbit/s.
    without_room: Vec<(ServiceId, f64)>,
    bottlenecks: Vec<EdgeId>,
    exhausted: Vec<EdgeId>,
}

pub(super) struct LackOfRoom {
    /// By subject, if it depends on placement.
    pub excess: Vec<Option<ConditionalMeans>>,
    pub causes: BTreeMap<ServiceId, MinimalSets>,
    overloads: Vec<Overload>,
    /// By link: how often it is full, and why.
    links: BTreeMap<EdgeId, (f64, MinimalSets)>,
}

/// `None` for a model without traffic. `sets` is how many causes to keep for each service.
pub(super) fn examine(
    (model, extremes): (&Model, &Extremes),
    chosen: &[ChosenSubject],
    (sets, times): (usize, f64),
    control: &Control,
) -> Option<(LackOfRoom, Option<TrafficFindings>)> {
    let mut placed = model.placed_with(|model| {
        let subjects = chosen.iter().map(|one| (Loss::Sum(one.terms(model)), Scale::IDENTITY));
        let traffic = traffic_output(model).unwrap_or((Loss::sum([]), Scale::IDENTITY));
        model.system.with_outputs([traffic].into_iter().chain(subjects))
    })?;
    placed.lost_traffic = Some(LOST_TRAFFIC);
    let subjects = placed.system.output_ids().split_off(1);
    let blank =
        ConditionalMeans { mean: 0.0, given: vec![[0.0; 2]; placed.chance_events], slack: 0.0 };
    let excess =
        placed.is_placed[1..].iter().map(|is_placed| is_placed.then(|| blank.clone())).collect();
    let (causes, overloads, links) = Default::default();
    let mut found = LackOfRoom { excess, causes, overloads, links };

    let least = chosen
        .iter()
        .map(|one| one.subject.value.best())
        .filter(|&value| value > 0.0)
        .fold(1e-5, f64::min);
    let (mut states, mut carried) =
        (PlacedStates::new(placed.clone(), Part::Whole), CarriedDistribution::default());
    let work = (WORK * times) as Work;
    let budget = &mut Budget::new(work, &control.with_half_the_time().with_half_the_time())
        .with_memory(MOST_BYTES);
    while states.undecided() > NEGLIGIBLE * least {
        let decided = states.grow(budget, |state| congestion(model, state, &subjects));
        if decided.is_empty() {
            break;
        }
        for state in decided {
            carried.add(state.outcome.lost, state.probability);
            found.add_excess(&states, &state);
            let (events, probability) = states.failures(state.subspace);
            found.add_causes(model, FailureSet { events, probability }, state, sets);
        }
    }
    for (excess, &output) in found.excess.iter_mut().zip(&subjects) {
        excess
            .iter_mut()
            .for_each(|excess| excess.slack = states.undecided() * placed.system.ceiling(output));
    }
    let options =
        Options { precision: Share::new(0.05).ok(), budget: Some(times), ..Options::default() };
    let findings = lost_traffic(model, extremes, &options, 0.05, &control.with_half_the_time())
        .map(|row| {
            carried.sample_rest(
                &states,
                LOST_TRAFFIC,
                Budget::new(work, &control.with_half_the_time()),
            );
            // The loss has no term for a demand that is always carried, so the services are added up.
            let demand: i64 = model.network.services.iter().map(Service::demand).sum();
            let demand = (demand / placed.traffic.placement.unit) as u64;
            let gbps = |lost: u64| placed.traffic.placement.gbps((demand - lost) as i64);
            found.overloads.compact_sort_by(|a, b| b.probability.total_cmp(&a.probability));
            TrafficFindings {
                demand_gbps: gbps(0),
                lost_traffic_gbps: MeasureValue::of(&row),
                limited_by: row.limited_by,
                promises: carried.promises(demand, gbps),
                curve: carried.curve(demand, gbps),
                overloads: std::mem::take(&mut found.overloads),
                full_links: found.full_links(model),
                unexamined: states.undecided(),
            }
        });
    Some((found, findings))
}

fn congestion(model: &Model, state: &mut PlacedState, subjects: &[OutputId]) -> Congestion {
    let placement = state.placer.placement;
    let (mut without_room, mut bottlenecks) = (Vec::new(), Vec::new());
    for &shortfall in &state.without_room {
        let demand = &placement.demands[shortfall.demand];
        without_room.push((demand.service, placement.gbps(demand.amount - shortfall.carried)));
        bottlenecks.extend(state.placer.bottlenecks(shortfall));
    }
    bottlenecks.sort_unstable();
    bottlenecks.dedup();
    let is_exhausted =
        |edge: &EdgeId| state.placer.room(*edge) == 0 && placement.capacities[edge.index()] > 0;
    let exhausted =
        (0..model.system.graph.edges.len()).map(EdgeId::new).filter(is_exhausted).collect();
    let (lost, excess) = (state.loss(LOST_TRAFFIC), state.values(subjects, Part::Excess));
    Congestion { lost, excess, without_room, bottlenecks, exhausted }
}

impl LackOfRoom {
    fn add_excess(&mut self, states: &PlacedStates, state: &DecidedState<Congestion>) {
        if state.outcome.excess.is_empty() {
            return;
        }
        // By event: how much likelier the state is given that it has not occurred, and that it has.
        let mut ratios = vec![[1.0; 2]; states.placed.chance_events];
        states.for_each_event(state.subspace, |at, has_occurred| {
            let (event, probability) = states.events[at];
            let chance = probability.get();
            ratios[event.index()] =
                if has_occurred { [0.0, 1.0 / chance] } else { [1.0 / (1.0 - chance), 0.0] };
        });
        for &(subject, value) in &state.outcome.excess {
            let Some(means) = &mut self.excess[subject as usize] else { continue };
            let part = state.probability * value;
            means.mean += part;
            for (given, ratio) in means.given.iter_mut().zip(&ratios) {
                *given = [given[0] + part * ratio[0], given[1] + part * ratio[1]];
            }
        }
    }

    fn add_causes(
        &mut self,
        model: &Model,
        failures: FailureSet,
        state: DecidedState<Congestion>,
        sets: usize,
    ) {
        let Congestion { mut without_room, bottlenecks, mut exhausted, .. } = state.outcome;
        exhausted.retain(|edge| !bottlenecks.contains(edge));
        for &edge in exhausted.iter().chain(&bottlenecks) {
            let (probability, causes) = self.links.entry(edge).or_default();
            *probability += state.probability;
            causes.add(&failures, FAILURES_FOR_A_LINK);
        }
        without_room.retain(|(service, _)| {
            !self.causes.get(service).is_some_and(|known| known.covers(&failures.events))
        });
        let new = without_room
            .iter()
            .filter(|&&(service, _)| self.causes.entry(service).or_default().add(&failures, sets));
        if new.count() > 0 && self.overloads.len() < MOST_OVERLOADS {
            self.overloads.push(Overload {
                failed: failures.names(model),
                probability: failures.probability,
                full_links: bottlenecks.iter().filter_map(|&edge| link_name(model, edge)).collect(),
                without_room: without_room
                    .iter()
                    .map(|&(service, _)| model.network.services[service].name.clone())
                    .collect(),
                lost_gbps: without_room.iter().map(|&(_, lost)| lost).sum(),
            });
        }
    }

    fn full_links(&self, model: &Model) -> Vec<FullLink> {
        let describe = |(&edge, (probability, causes)): (&EdgeId, &(f64, MinimalSets))| {
            let placement = &model.traffic.as_ref()?.placement;

            Some(FullLink {
                link: link_name(model, edge)?,
                capacity_gbps: placement.gbps(placement.capacities[edge.index()]),
                load_gbps: placement.gbps(placement.intact_load(edge)),
                probability: probability.min(1.0),
                failures: causes.sets.iter().map(|set| set.names(model)).collect(),
            })
        };
        let mut links: Vec<_> = self.links.iter().filter_map(describe).collect();
        links.compact_sort_by(|a, b| b.probability.total_cmp(&a.probability));
        links
    }
}

fn link_name(model: &Model, edge: EdgeId) -> Option<String> {
    let link = model.traffic.as_ref()?.placement.router.links[edge.index()];
    Some(model.network.elements[link].name.clone())
}
