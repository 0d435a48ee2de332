//! The likeliest minimal cut sets of a service, and the share of its outage that they make up.

use rustc_hash::FxHashMap;

use super::means::{asking, means};
use super::results::{ExplainedSubject, MinimalCutSet};
use crate::base::control::Control;
use crate::exact::Budget;
use crate::model::{EventId, Gate, GateId, Model, Structure};
use crate::search;

/// A structure that fails by some cut sets alone.
pub(super) struct Union {
    pub structure: Structure,
    /// By event: what it is in the model.
    pub events: Vec<EventId>,
    /// By cut set: when it or an earlier one has occurred.
    pub prefixes: Vec<GateId>,
}

impl Union {
    pub fn new(model: &Structure, cuts: &[search::CutSet]) -> Self {
        let structure =
            Structure { gates: vec![Gate::Never, Gate::Always], ..Structure::default() };
        let mut union = Self { structure, events: Vec::new(), prefixes: Vec::new() };
        let mut gates = FxHashMap::default();
        for cut in cuts {
            let mut gate_of = |event: &EventId| {
                *gates.entry(*event).or_insert_with(|| union.add_event(model, *event))
            };
            let members: Box<[_]> = cut.events.iter().map(&mut gate_of).collect();
            let whole =
                if members.is_empty() { GateId::ALWAYS } else { union.add(Gate::All(members)) };
            let prefix = match union.prefixes.last() {
                Some(&earlier) => union.add(Gate::Any([earlier, whole].into())),
                None => whole,
            };
            union.prefixes.push(prefix);
        }
        union
    }

    fn add(&mut self, gate: Gate) -> GateId {
        self.structure.gates.push(gate);
        GateId::new(self.structure.gates.len() - 1)
    }

    fn add_event(&mut self, model: &Structure, event: EventId) -> GateId {
        self.structure.events.push(model.events[event]);
        self.events.push(event);
        self.add(Gate::Event(EventId::new(self.events.len() - 1)))
    }
}

/// Bounds this close serve as the unavailability in a share.
const CLOSE_ENOUGH: f64 = 1e-4;

/// Also raises the subject's lower bound to what the cut sets prove.
pub(super) fn described(
    model: &Model,
    subject: &mut ExplainedSubject,
    cuts: &[search::CutSet],
    budget: Budget,
    control: &Control,
) -> Vec<MinimalCutSet> {
    let union = Union::new(&model.structure, cuts);
    let sums = union.prefixes.iter().map(|&gate| (vec![(gate, 1)], 1.0)).collect();
    let covered = means(&asking(&union.structure, sums), budget, control);
    let value = &mut subject.value;
    if let (None, Some(all)) = (value.exact, covered.last()) {
        // The margin covers rounding.
        value.tighten((all.bound_lower * (1.0 - 1e-11), f64::INFINITY));
    }
    let is_known =
        value.bound_lower > 0.0 && value.bound_upper <= value.bound_lower * (1.0 + CLOSE_ENOUGH);
    let share = |part: f64| is_known.then(|| (part / value.bound_upper).min(1.0));
    let name = |&event: &EventId| model.event_name(model.structure.events[event].cause);
    let rows = cuts.iter().zip(covered).map(|(cut, covered)| MinimalCutSet {
        subject: subject.subject.clone(),
        elements: cut.events.iter().map(name).collect(),
        probability: cut.probability.get(),
        share: share(cut.probability.get()),
        cumulative_share: covered.exact.and_then(share),
    });
    rows.collect()
}
