//! A compiled network, and the same with other probabilities.

use std::sync::Arc;

use fibercut_base::bounds::TIGHT;
use fibercut_base::error::Result;
use fibercut_base::units::Probability;
use rustc_hash::FxHashMap;

use super::compile::compile;
use super::formula::Measure;
use super::gates::{EventId, GateId};
use super::losses::{OutputId, Term, merged_terms};
use super::network::{ElementId, Network, ServiceId};
use super::structure::Cause;
use super::system::System;
use super::traffic::Traffic;

/// What one line of the results is computed from.
#[derive(Clone, Debug)]
pub struct RowDefinition {
    pub measure: Measure,
    pub subject: String,
    pub output: OutputId,
    /// Set where the row is this total less the output, as D is.
    pub subtracted_from: Option<f64>,
    /// If so, the output of the model's own system is only the part of it that is cut off.
    pub is_placed: bool,
}

impl RowDefinition {
    /// Whether it has the measure and subject of a row of another model.
    pub fn is_same_as(&self, other: &Self) -> bool {
        (&self.measure, &self.subject) == (&other.measure, &other.subject)
    }

    /// The row in a sentence or a list.
    pub fn name(&self) -> String {
        format!("{} of {}", self.measure, self.subject)
    }

    /// The row's value, given its output's.
    pub fn value(&self, output: f64) -> f64 {
        match self.subtracted_from {
            // An exact output is good to the share `TIGHT`, so a smaller difference is rounding.
            Some(total) if total - output <= 2.0 * TIGHT * total => 0.0,
            Some(total) => total - output,
            // The mean of a class that is all down can be rounded to just under 1.
            None if self.measure == Measure::UNAVAILABILITY && output > 1.0 - f64::EPSILON => 1.0,
            None => output,
        }
    }
}

/// Probabilities in place of the network's. Each has an event, even if it is 0 or 1.
pub type Overrides = FxHashMap<Cause, Probability>;

/// A network, compiled.
#[derive(Clone, Debug)]
pub struct Model {
    pub network: Arc<Network>,
    pub overrides: Overrides,
    /// Its vertices are the network's nodes, and its edges the links, in the same order.
    pub system: System,
    /// By element: when it is down, or for a risk, active.
    pub element_gates: Vec<GateId>,
    /// The same by its own failure or a risk alone, whatever it requires.
    pub direct_gates: Vec<GateId>,
    /// By service: when it is down, other than for lack of room.
    pub service_gates: Vec<GateId>,
    pub rows: Vec<RowDefinition>,
    /// Set if there are demands, or limits on routes that have no gates.
    pub traffic: Option<Arc<Traffic>>,
}

impl Model {
    /// Fails if risks or requirements form a cycle, or there are too many customers.
    pub fn compile(network: Network) -> Result<Self> {
        compile(Arc::new(network), Overrides::default())
    }

    /// The model of another network. It shares this one's structure if only failure data differs.
    pub fn for_network(&self, network: Network) -> Result<Self> {
        if !self.overrides.is_empty() || !self.network.has_same_structure(&network) {
            return Self::compile(network);
        }
        let mut model = Self { network: Arc::new(network), ..self.clone() };
        let probabilities = self.system.events.iter().map(|&cause| model.probability(cause));
        model.system.probabilities = probabilities.collect();
        Ok(model)
    }

    /// The same model with some probabilities changed. It shares this one's structure, unless one
    /// of them was 0 or 1, and so has no event yet.
    pub fn with_probabilities(
        &self,
        changes: impl IntoIterator<Item = (Cause, Probability)>,
    ) -> Self {
        let mut model = self.clone();
        let changes = changes.into_iter();
        model.overrides.extend(changes.filter(|&(cause, new)| new != self.probability(cause)));
        let mut without_event = model.overrides.len();
        for (cause, probability) in self.system.events.iter().zip(&mut model.system.probabilities) {
            if let Some(&new) = model.overrides.get(cause) {
                *probability = new;
                without_event -= 1;
            }
        }
        if without_event == 0 { model } else { model.recompiled() }
    }

    /// The same model, in which any element's own probability can change without compiling.
    pub fn with_every_event(&self) -> Self {
        let causes = self.network.element_ids().map(Cause::Own);
        let mut model = self.clone();
        model.overrides.extend(causes.map(|cause| (cause, self.probability(cause))));
        model.recompiled()
    }

    /// Compiles it anew, after its overrides or its network have been added to.
    pub fn recompiled(self) -> Self {
        compile(self.network, self.overrides).expect("neither addition can make a cycle")
    }

    pub fn probability(&self, cause: Cause) -> Probability {
        self.overrides.get(&cause).copied().unwrap_or_else(|| self.network.probability(cause))
    }

    /// The own failures that are left to chance: each event, its element and its probability.
    pub fn own_events(&self) -> impl Iterator<Item = (EventId, ElementId, f64)> {
        let system = &self.system;
        let events = system
            .event_ids()
            .filter(|&event| system.probabilities[event].fixed_outcome().is_none());
        events.filter_map(|id| Some((id, system.events[id].own()?, system.probabilities[id].get())))
    }

    /// The customers of these services, as the terms of a loss.
    pub fn customer_terms(&self, services: &[ServiceId]) -> Vec<Term> {
        let customers = |id: ServiceId| self.network.services[id].customers;
        merged_terms(services.iter().map(|&id| (self.service_gates[id.index()], customers(id))))
    }

    /// What to call an event in front of the user.
    pub fn event_name(&self, event: EventId) -> String {
        let name = |element: ElementId| &self.network.elements[element].name;
        match self.system.events[event] {
            Cause::Own(element) => name(element).clone(),
            Cause::Hit { risk, member } => format!("{} hits {}", name(risk), name(member)),
            Cause::Merged => "several elements".into(),
            Cause::NotCarried(service) => self.network.services[service].name.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{assert_close, enumerate, small_model};

    #[test]
    fn other_probabilities_give_what_compiling_them_does() {
        let (mut shared, mut recompiled) = (0, 0);
        for seed in 0..300 {
            let model = small_model(seed);
            let element = ElementId::new(seed as usize % model.network.elements.len());
            let new = Probability::of([0.0, 0.3, 1.0][seed as usize / 7 % 3]);
            let mut network = (*model.network).clone();
            network.elements[element].failure.unavailability = new;
            let expected = enumerate(&Model::compile(network.clone()).unwrap().system);
            let changed = model.with_probabilities([(Cause::Own(element), new)]);
            let swept = model.for_network(network).unwrap();
            let shares =
                |other: &Model| Arc::ptr_eq(&model.system.structure, &other.system.structure);
            let had_event = model.own_events().any(|(_, id, _)| id == element);
            assert!(!had_event || shares(&changed) && (shares(&swept) == (new.get() == 0.3)));
            *(if shares(&changed) { &mut shared } else { &mut recompiled }) += 1;
            for other in [changed, swept].iter().filter(|other| other.system.events.len() < 13) {
                for (found, &expected) in enumerate(&other.system).into_iter().zip(&expected) {
                    assert_close(found, expected, 1e-12, seed);
                }
            }
        }
        assert!(shared > 100 && recompiled > 30, "{shared} and {recompiled}");
    }
}
