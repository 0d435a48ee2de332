//! Demands on links with capacities. This is the one part of a model that is not monotone.
//!
//! A model's own system knows only whether a service is *cut off*. A [`PlacedSystem`] has one more
//! event for each service that can find *no room*, which the [`Placer`] decides from the others.
//! Its outputs are those of the model's system plus an *excess*, which is never negative.

mod placement;
mod placer;
#[cfg(any(test, feature = "testing"))]
pub mod random;
mod state;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use placement::Placement;
pub use placer::Placer;
pub use state::{Part, PlacedState};

use super::compiled::Model;
use super::formula::Measure;
use super::gates::GateId;
use super::losses::OutputId;
use super::network::ServiceId;
use super::structure::Cause;
use super::system::System;

#[derive(Debug)]
pub struct Traffic {
    pub placement: Placement,
    /// The model again, with the events of `Cause::NotCarried` after all others. Its elements have
    /// the same gates. Its probabilities mean nothing.
    pub(super) model: Model,
    /// By demand: the gate of its event, or `NEVER` if it is down only when cut off.
    pub not_carried: Vec<GateId>,
    /// By service, and the number of gates up to the last of these.
    pub(super) cut_off: Vec<GateId>,
    pub(super) cut_off_gates: usize,
}

#[derive(Clone)]
pub struct PlacedSystem {
    pub system: System,
    pub traffic: Arc<Traffic>,
    /// By output: whether it depends on placement.
    pub is_placed: Vec<bool>,
    /// So many of the first events are the model's own.
    pub chance_events: usize,
    /// The output from which the carried part of a demand is taken off.
    pub lost_traffic: Option<OutputId>,
}

impl PlacedSystem {
    pub fn element_gates(&self) -> &[GateId] {
        &self.traffic.model.element_gates
    }

    pub fn service_gates(&self) -> &[GateId] {
        &self.traffic.model.service_gates
    }

    pub fn placed_outputs(&self) -> Vec<OutputId> {
        self.system
            .output_ids()
            .into_iter()
            .filter(|output| self.is_placed[output.index()])
            .collect()
    }
}

/// Some outputs of a model. Where it has demands, `system` has only the part that is cut off.
#[derive(Clone)]
pub struct Systems {
    pub system: System,
    pub placed: Option<PlacedSystem>,
}

impl From<System> for Systems {
    fn from(system: System) -> Self {
        Self { system, placed: None }
    }
}

impl Systems {
    /// The system in which a service is also down for lack of room.
    pub fn whole(&self) -> &System {
        self.placed.as_ref().map_or(&self.system, |placed| &placed.system)
    }

    /// A value that the whole of the output never exceeds.
    pub fn ceiling(&self, output: OutputId) -> f64 {
        self.whole().ceiling(output)
    }

    pub fn is_placed(&self, output: OutputId) -> bool {
        self.placed.as_ref().is_some_and(|placed| placed.is_placed[output.index()])
    }
}

/// By output: whether it reads an event of `Cause::NotCarried`.
pub(super) fn depends_on_placement(system: &System) -> Vec<bool> {
    let mut depends: Vec<bool> = Vec::with_capacity(system.gates.len());
    for gate in &system.gates {
        let is_own =
            gate.event().is_some_and(|event| matches!(system.events[event], Cause::NotCarried(_)));
        depends.push(is_own || gate.inputs().iter().any(|input| depends[input.index()]));
    }
    let terms = |output| system.loss_of(output).terms().unwrap_or_default().iter();
    system
        .output_ids()
        .into_iter()
        .map(|output| terms(output).any(|(gate, _)| depends[gate.index()]))
        .collect()
}

impl Model {
    /// The system that `ask` makes of this model by `with_outputs`, with its demands placed.
    pub fn placed_with(&self, ask: impl FnOnce(&Self) -> System) -> Option<PlacedSystem> {
        let traffic = self.traffic.clone()?;
        let (mut system, chance_events) = (ask(&traffic.model), self.system.events.len());
        system.probabilities[..chance_events].copy_from_slice(&self.system.probabilities);
        let is_placed = depends_on_placement(&system);
        Some(PlacedSystem { system, traffic, is_placed, chance_events, lost_traffic: None })
    }

    /// The output of the row `lost_traffic_gbps`.
    pub fn lost_traffic(&self) -> Option<OutputId> {
        self.rows.iter().find(|row| row.measure == Measure::LOST_TRAFFIC_GBPS).map(|row| row.output)
    }

    /// The model's own system, with its demands placed.
    pub fn placed(&self) -> Option<PlacedSystem> {
        let placed = self.placed_with(|model| model.system.clone())?;
        Some(PlacedSystem { lost_traffic: self.lost_traffic(), ..placed })
    }

    /// All the outputs of its rows.
    pub fn systems(&self) -> Systems {
        Systems { system: self.system.clone(), placed: self.placed() }
    }

    /// The outputs that `ask` makes of it by `with_outputs`.
    pub fn systems_with(&self, ask: impl Fn(&Self) -> System) -> Systems {
        Systems { system: ask(self), placed: self.placed_with(ask) }
    }

    /// Only these of its outputs.
    pub fn systems_of(&self, outputs: &[OutputId]) -> Systems {
        let mut systems = self.systems_with(|model| model.system.only(outputs.iter().copied()));
        if let Some(placed) = &mut systems.placed {
            let lost = self.lost_traffic();
            placed.lost_traffic =
                outputs.iter().position(|&output| Some(output) == lost).map(OutputId::new);
        }
        systems
    }

    /// The services that are not cut off but find no room, while only what is certain has failed.
    pub fn without_room(&self) -> Vec<ServiceId> {
        let Some(placed) = self.placed() else { return Vec::new() };
        let mut state = PlacedState::new(&placed);
        state.set(|_| false);
        state.services_without_room().collect()
    }
}
