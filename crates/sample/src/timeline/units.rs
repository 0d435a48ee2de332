//! The things that fail and are repaired, with their rates.

use fibercut_base::error::{Error, Result};
use fibercut_base::units::Probability;
use fibercut_base::words::{counted, some_of};
use fibercut_model::{Cause, ElementId, GateId, Model, Role, System};

/// An element's own failures, or the onsets of a risk.
#[derive(Clone, Copy, Debug)]
pub struct RepairableUnit {
    /// `None` for the hit of a risk that is always active, which lasts the whole period.
    pub element: Option<ElementId>,
    /// The gate is `NEVER` if the unit matters only because it keeps a crew busy.
    pub gate: GateId,
    pub unavailability: Probability,
    pub repair_hours: f64,
    pub needs_crew: bool,
}

impl RepairableUnit {
    /// The failure rate, per hour of being up.
    pub fn rate(&self) -> f64 {
        self.unavailability.get() / (1.0 - self.unavailability.get()) / self.repair_hours
    }
}

/// Whether the event is a hit that is drawn at each onset of its risk, instead of failing and being
/// repaired by itself.
pub(super) fn follows_risk(model: &Model, cause: Cause) -> bool {
    matches!(cause, Cause::Hit { risk, .. } if model.element_gates[risk.index()] != GateId::ALWAYS)
}

/// Returns the units of `system`, which is the model's system after pruning. With limited crews,
/// all other equipment is included too. Returns an error if a unit has no repair time.
pub fn units(
    model: &Model,
    system: &System,
    crews_are_limited: bool,
) -> Result<Vec<RepairableUnit>> {
    let elements = &model.network.elements;
    let mut gates = vec![GateId::NEVER; elements.len()];
    let mut units = Vec::new();
    for (index, gate) in system.gates.iter().enumerate() {
        let Some(event) = gate.event() else { continue };
        match system.events[event] {
            Cause::Own(element) => gates[element.index()] = GateId::new(index),
            cause if follows_risk(model, cause) => {}
            Cause::NotCarried(_) => {}
            Cause::Hit { .. } | Cause::Merged => units.push(RepairableUnit {
                element: None,
                gate: GateId::new(index),
                unavailability: system.probabilities[event],
                repair_hours: f64::INFINITY,
                needs_crew: false,
            }),
        }
    }
    let mut lacking = Vec::new();
    for (event, id, _) in model.own_events() {
        let (element, gate) = (&elements[id], gates[id.index()]);
        let needs_crew = crews_are_limited && !matches!(element.role, Role::Risk(_));
        match element.failure.repair.filter(|hours| hours.get() > 0.0) {
            _ if gate == GateId::NEVER && !needs_crew => {}
            None => lacking.push(id),
            Some(hours) => units.push(RepairableUnit {
                element: Some(id),
                gate,
                unavailability: model.system.probabilities[event],
                repair_hours: hours.get(),
                needs_crew,
            }),
        }
    }
    if lacking.is_empty() { Ok(units) } else { Err(no_repair_time(model, &lacking)) }
}

fn no_repair_time(model: &Model, lacking: &[ElementId]) -> Error {
    let elements = || lacking.iter().map(|&id| &model.network.elements[id]);
    let any = |is: fn(&Role) -> bool| elements().any(|element| is(&element.role));
    let hints = [
        (
            any(|role| matches!(role, Role::Link(_))),
            "for all links, --set defaults.link.mttr_hours=12",
        ),
        (
            any(|role| matches!(role, Role::Node(_))),
            "for all nodes, --set defaults.node.mttr_hours=4",
        ),
        (
            any(|role| matches!(role, Role::Risk(_))),
            "for a risk, rain or a hazard it is the mean duration",
        ),
    ];
    let hints: String = hints
        .iter()
        .filter(|&&(applies, _)| applies)
        .map(|(_, hint)| format!("; {hint}"))
        .collect();
    Error::input(
        format!(
            "a timeline needs repair times, and there is none for {}: {}",
            counted(lacking.len(), "element"),
            some_of(elements().map(|element| &element.name), 20),
        ),
        format!("add an `mttr_hours` above 0 beside the failure data{hints}"),
    )
}
