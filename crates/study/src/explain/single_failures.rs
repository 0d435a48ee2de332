//! What each element does when it fails alone: single points of failure and impact factors.

use std::cmp::Reverse;

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::Budget;
use fibercut_base::control::{Attempt, Control};
use fibercut_base::sorting::CompactSort;
use fibercut_base::units::Probability;
use fibercut_base::words::counted;
use fibercut_exact::{quick_budget, solve};
use fibercut_model::{
    Cause, ElementId, EventId, GateId, Loss, LossId, Model, PlacedState, PlacedSystem, Scale,
    ServiceId, State, System, Term,
};
use fibercut_sample::lanes::{LANES, Lanes, Program};
use fibercut_sample::search::WorkingPaths;

use super::subjects::sort_key;
use crate::results::ImpactFactor;
use crate::values::add_excess;

/// The work limit for trying each failure alone. One step takes 256 failures through a gate or
/// edge.
/// Benchmark: `explain` in `benches/services.py`.
const MOST_WORK: f64 = 2e8;

pub(super) struct SingleFailures {
    /// By event: the customers lost; `None` if it was not tried.
    pub customers: Vec<Option<f64>>,
    /// For each of the gates: the events that take it down alone.
    pub points: Vec<Vec<EventId>>,
    /// Whether every event that could be one of those was tried.
    pub are_points_complete: bool,
}

/// `customers` and `gates` are all up while nothing has failed.
pub(super) fn fail_each_alone(
    model: &Model,
    customers: &[Term],
    gates: &[GateId],
    times: f64,
    control: &Control,
) -> SingleFailures {
    let system = &model.system.with_outputs([(Loss::Sum(customers.to_vec()), Scale::IDENTITY)]);
    let mut singles = SingleFailures {
        customers: vec![Some(0.0); system.events.len()],
        points: vec![Vec::new(); gates.len()],
        are_points_complete: true,
    };
    let all = |_| (system.event_ids().collect(), system.events.len());
    let (mut events, watched) =
        on_working_paths(system, customers, gates, control).unwrap_or_else(all);
    let last_watched = events[..watched].last().copied();
    events.iter().for_each(|event| singles.customers[event.index()] = None);
    let work = (MOST_WORK * times) as usize;
    events.truncate((work / system.size()).max(1).saturating_mul(LANES));
    if control.halted().is_none() {
        let program = Program::new(system, &[]);
        // What a halt leaves untried is counted below.
        let _ = Lanes::new(&program, Budget::unlimited(control)).fail_each(
            &events,
            None,
            |batch, lanes| {
                for (lane, event) in batch.iter().enumerate() {
                    singles.customers[event.index()] =
                        Some(lanes.loss(LossId::new(0), lane) as f64);
                }
                for (points, &gate) in singles.points.iter_mut().zip(gates) {
                    lanes.down(gate).for_each_lane(|lane| points.extend(batch.get(lane)));
                }
            },
        );
    }
    singles.are_points_complete =
        last_watched.is_none_or(|last| singles.customers[last.index()].is_some());
    for (count, risk) in (1..).zip(chance_risks(model)) {
        let is_affordable = count * 200 * system.size() <= work && control.halted().is_none();
        singles.customers[risk.index()] = is_affordable
            .then(|| {
                solve(&while_active(system.clone(), risk), quick_budget(control).scaled(0.1))[0]
                    .exact()
            })
            .flatten();
    }
    singles
}

/// Only an event on a service's working path can take it down alone. Those on the paths of `gates`
/// come first, then those whose impact factor can be largest. Also gives how many the former are.
fn on_working_paths(
    system: &System,
    customers: &[Term],
    gates: &[GateId],
    control: &Control,
) -> Attempt<(Vec<EventId>, usize)> {
    let mut paths = WorkingPaths::new(system, Budget::unlimited(control));
    paths.event_costs.fill(1.0);
    paths.update()?;
    let served = paths.weight_through(customers.iter().copied());
    let watched = paths.weight_through(gates.iter().map(|&gate| (gate, 1)));
    let urgency = |event: &EventId| match watched[event.index()] > 0.0 {
        true => f64::MAX,
        false => served[event.index()] * system.probabilities[*event].get(),
    };
    let mut events: Vec<_> = system.event_ids().filter(|event| urgency(event) > 0.0).collect();
    events.compact_sort_by_key(|event| Reverse(sort_key(urgency(event))));
    let watched = events.partition_point(|event| watched[event.index()] > 0.0);
    Ok((events, watched))
}

/// The risks whose effect is left to chance: they, or risks among their members, may miss.
fn chance_risks(model: &Model) -> impl Iterator<Item = EventId> {
    let risk = |element: ElementId| model.network.elements[element].role.risk();
    let any_hits = model.system.events.iter().any(|cause| matches!(cause, Cause::Hit { .. }));
    let may_miss = move |element: ElementId| {
        risk(element).is_some_and(|risk_data| {
            risk_data.hit_probability.get() < 1.0
                || risk_data.members.iter().any(|&member| risk(member).is_some())
        })
    };
    model
        .own_events()
        .filter(move |&(_, element, _)| any_hits && may_miss(element))
        .map(|(event, ..)| event)
}

/// The system while the risk is active and nothing else has failed.
pub(super) fn while_active(mut system: System, risk: EventId) -> System {
    for (cause, probability) in system.structure.events.iter().zip(&mut system.probabilities) {
        if cause.own().is_some() && *probability != Probability::ONE {
            *probability = Probability::ZERO;
        }
    }
    system.probabilities[risk] = Probability::ONE;
    system
}

/// The mean of the customers that then find no room.
fn excess_while_active(model: &Model, live: &[bool], risk: EventId, budget: Budget) -> Option<f64> {
    let services: Vec<_> = model.network.service_ids().filter(|id| live[id.index()]).collect();
    let ask = |asked: &Model| {
        asked.system.with_outputs([(Loss::Sum(asked.customer_terms(&services)), Scale::IDENTITY)])
    };
    let placed = model.placed_with(ask)?;
    let mut excess = [Bounds::exactly(0.0)];
    add_excess(
        &PlacedSystem { system: while_active(placed.system, risk), ..placed },
        &mut excess,
        budget,
    );
    excess[0].exact()
}

impl SingleFailures {
    /// Adds the `live` services that each element leaves without room, and returns them with it.
    pub fn add_lack_of_room(
        &mut self,
        model: &Model,
        live: &[bool],
        mut budget: Budget,
    ) -> Vec<(EventId, ServiceId)> {
        let Some(placed) = model.placed().filter(|placed| placed.is_placed.contains(&true)) else {
            return Vec::new();
        };
        let (mut state, mut found) = (PlacedState::new(&placed), Vec::new());
        let by_chance: Vec<_> = chance_risks(model).collect();
        for (event, ..) in model.own_events() {
            if budget.left() == 0 || budget.is_halted() {
                (self.customers[event.index()], self.are_points_complete) = (None, false);
                continue;
            }
            budget.count(state.set(|other| other == event));
            let crowded_out =
                Vec::from_iter(state.services_without_room().filter(|id| live[id.index()]));
            found.extend(crowded_out.iter().map(|&service| (event, service)));
            let excess = if by_chance.contains(&event) {
                let share = budget.scaled(0.02);
                budget.count((budget.left() / 50) as usize);
                excess_while_active(model, live, event, share)
            } else {
                Some(
                    crowded_out.iter().map(|&id| model.network.services[id].customers as f64).sum(),
                )
            };
            let lost = &mut self.customers[event.index()];
            *lost = lost.zip(excess).map(|(cut_off, excess)| cut_off + excess);
        }
        found
    }

    /// The risks that hit by chance, each with one of `services` that it takes down if all its hits occur.
    pub fn by_chance_alone(
        &mut self,
        model: &Model,
        services: &[ServiceId],
        mut budget: Budget,
    ) -> Vec<(EventId, ServiceId)> {
        let mut risks = chance_risks(model).peekable();
        if risks.peek().is_none() {
            return Vec::new();
        }
        let (system, placed) = (&model.system, model.placed());
        let (mut state, mut placed) = (State::unset(system), placed.as_ref().map(PlacedState::new));
        let mut down_with = |risk: Option<EventId>| {
            let occurs =
                |event| Some(event) == risk || matches!(system.events[event], Cause::Hit { .. });
            state.set(occurs);
            let mut down = Vec::from_iter(
                services
                    .iter()
                    .copied()
                    .filter(|id| state.is_down(model.service_gates[id.index()])),
            );
            let placing = placed.as_mut().map_or(0, |placed| placed.set(occurs));
            down.extend(
                placed
                    .iter()
                    .flat_map(PlacedState::services_without_room)
                    .filter(|id| services.contains(id)),
            );
            (down, placing + 4 * system.size())
        };
        // A risk that a what-if holds active does this much without any other.
        let ((down_anyway, _), mut found) = (down_with(None), Vec::new());
        for risk in risks {
            let (down, work) = down_with(Some(risk));
            found.extend(
                down.into_iter().filter(|id| !down_anyway.contains(id)).map(|id| (risk, id)),
            );
            if budget.spend(work).is_err() {
                self.are_points_complete = false;
                break;
            }
        }
        found
    }

    pub fn note_untried(&self, control: &Control) -> Option<String> {
        let untried = self.customers.iter().filter(|customers| customers.is_none()).count();
        let (elements, why) = (counted(untried, "element"), control.reason(super::OUT_OF_BUDGET));
        (untried > 0).then(|| format!("Failure impact factors are left out for {elements}: {why}."))
    }

    /// The largest, up to `most` of them, and how many there are in all.
    pub fn impact_factors(&self, model: &Model, most: usize) -> (Vec<ImpactFactor>, usize) {
        let with_customers = |(event, id, probability): (EventId, _, _)| {
            Some((id, probability, self.customers[event.index()]?))
        };
        let mut found: Vec<(ElementId, f64, f64)> =
            model.own_events().filter_map(with_customers).collect();
        found.compact_sort_by_key(|&(id, unavailability, customers)| {
            (Reverse(sort_key(unavailability * customers)), id)
        });
        let factor = |&(id, unavailability, customers): &(ElementId, f64, f64)| ImpactFactor {
            element: model.network.elements[id].name.clone(),
            id,
            unavailability,
            customers,
            failure_impact_factor: unavailability * customers,
        };
        (found.iter().take(most).map(factor).collect(), found.len())
    }
}
