//! A stochastic binary system: a structure, and the probability of each of its events.

use std::ops::Deref;
use std::sync::Arc;

use fibercut_base::graph::{Graph, VertexId};
use fibercut_base::indexes;
use fibercut_base::sorting::CompactSort;
use fibercut_base::units::Probability;
use rustc_hash::FxHashMap;

use super::gates::{EventId, Gate, GateBuilder, GateId, OriginId};
use super::losses::{Loss, LossId, Output, OutputId, Scale};
use super::structure::{Cause, Origin, Structure};

indexes!(EventId => Probability);

/// All that a solver or a sampler sees. It reads as its structure, which clones share.
#[derive(Clone, Debug)]
pub struct System {
    pub structure: Arc<Structure>,
    /// By event. One is 0 or 1 only if it was changed after compiling.
    pub probabilities: Vec<Probability>,
}

impl Deref for System {
    type Target = Structure;

    fn deref(&self) -> &Structure {
        &self.structure
    }
}

impl System {
    /// The events that are not left to chance, each with whether it occurs.
    pub fn fixed_events(&self) -> impl Iterator<Item = (EventId, bool)> {
        self.event_ids()
            .filter_map(|event| Some((event, self.probabilities[event].fixed_outcome()?)))
    }

    /// The events whose outcome is not fixed, likeliest first.
    pub fn events_by_probability(&self) -> Vec<(EventId, Probability)> {
        let mut events: Vec<_> = self.event_ids().zip(self.probabilities.iter().copied()).collect();
        events.retain(|(_, probability)| probability.fixed_outcome().is_none());
        events.compact_sort_by(|(_, a), (_, b)| b.get().total_cmp(&a.get()));
        events
    }

    /// The same events and gates, with only these outputs.
    pub fn only(&self, outputs: impl IntoIterator<Item = OutputId>) -> Self {
        self.with_outputs(
            outputs
                .into_iter()
                .map(|output| (self.loss_of(output).clone(), self.outputs[output].scale)),
        )
    }

    /// The same events and gates, with other outputs.
    pub fn with_outputs(&self, outputs: impl IntoIterator<Item = (Loss, Scale)>) -> Self {
        let mut builder = SystemBuilder {
            gates: GateBuilder::after(self.gates.clone()),
            graph: self.graph.clone(),
            events: self.events.clone(),
            probabilities: self.probabilities.clone(),
            origins: self.origins.clone(),
            ..SystemBuilder::default()
        };
        for (loss, scale) in outputs {
            let loss = builder.loss(loss);
            builder.output(loss, scale);
        }
        builder.finish()
    }
}

/// Builds a system part by part, and shares the parts that are asked for twice.
#[derive(Clone, Default)]
pub struct SystemBuilder {
    pub gates: GateBuilder,
    pub graph: Graph<GateId>,
    events: Vec<Cause>,
    probabilities: Vec<Probability>,
    origins: Vec<Origin>,
    losses: Vec<Loss>,
    outputs: Vec<Output>,
    known_origins: FxHashMap<Origin, OriginId>,
    known_losses: FxHashMap<Loss, LossId>,
    /// The `Unreached` gates of the first origin, which is often the only one, by vertex.
    first_unreached: Vec<GateId>,
}

impl SystemBuilder {
    /// A new event, or a constant if it is not left to chance.
    pub fn event_or_constant(&mut self, probability: Probability, cause: Cause) -> GateId {
        match probability.fixed_outcome() {
            Some(false) => GateId::NEVER,
            Some(true) => GateId::ALWAYS,
            None => self.event(probability, cause),
        }
    }

    pub fn event(&mut self, probability: Probability, cause: Cause) -> GateId {
        self.events.push(cause);
        self.probabilities.push(probability);
        self.gates.push(Gate::Event(EventId::new(self.events.len() - 1)))
    }

    pub fn origin(&mut self, origin: Origin) -> OriginId {
        *self.known_origins.entry(origin).or_insert_with_key(|origin| {
            self.origins.push(origin.clone());
            OriginId::new(self.origins.len() - 1)
        })
    }

    /// Call it only once the graph is complete.
    pub fn unreached(&mut self, origin: OriginId, vertex: VertexId) -> GateId {
        let gate = Gate::Unreached(origin, vertex);
        if origin.index() > 0 {
            return self.gates.shared(gate);
        }
        self.first_unreached.resize(self.graph.vertices.len(), GateId::NEVER);
        if self.first_unreached[vertex.index()] == GateId::NEVER {
            self.first_unreached[vertex.index()] = self.gates.push(gate);
        }
        self.first_unreached[vertex.index()]
    }

    pub fn loss(&mut self, loss: Loss) -> LossId {
        *self.known_losses.entry(loss).or_insert_with_key(|loss| {
            self.losses.push(loss.clone());
            LossId::new(self.losses.len() - 1)
        })
    }

    pub fn output(&mut self, loss: LossId, scale: Scale) -> OutputId {
        self.outputs.push(Output { loss, scale });
        OutputId::new(self.outputs.len() - 1)
    }

    pub fn finish(self) -> System {
        let Self { gates, graph, events, probabilities, origins, losses, outputs, .. } = self;
        let structure = Structure { events, gates: gates.gates, graph, origins, losses, outputs };
        System { structure: Arc::new(structure), probabilities }
    }
}
