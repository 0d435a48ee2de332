//! Building a structure gate by gate, folding constants and sharing what is built twice.

use rustc_hash::FxHashMap;

use super::structure::GateId;
use super::structure::{Cause, Event, EventId, Gate, Loss, LossId, Origin, OriginId, Structure};
use crate::base::units::Probability;
use crate::graph::VertexId;

pub(super) struct Builder {
    pub structure: Structure,
    known_gates: FxHashMap<Gate, GateId>,
    known_origins: FxHashMap<Origin, OriginId>,
    known_losses: FxHashMap<Loss, LossId>,
    /// The `Unreached` gates of the first origin, which is often the only one, by vertex.
    first_unreached: Vec<GateId>,
}

impl Builder {
    pub fn new() -> Self {
        Self {
            structure: Structure::default(),
            known_gates: FxHashMap::default(),
            known_origins: FxHashMap::default(),
            known_losses: FxHashMap::default(),
            first_unreached: Vec::new(),
        }
    }

    fn push(&mut self, gate: Gate) -> GateId {
        self.structure.gates.push(gate);
        GateId::new(self.structure.gates.len() - 1)
    }

    fn shared(&mut self, gate: Gate) -> GateId {
        if let Some(&known) = self.known_gates.get(&gate) {
            return known;
        }
        let id = self.push(gate.clone());
        self.known_gates.insert(gate, id);
        id
    }

    pub fn event(&mut self, probability: Probability, cause: Cause) -> GateId {
        if probability == Probability::ZERO {
            return GateId::NEVER;
        }
        if probability == Probability::ONE {
            return GateId::ALWAYS;
        }
        self.structure.events.push(Event { probability, cause });
        self.push(Gate::Event(EventId::new(self.structure.events.len() - 1)))
    }

    pub fn either(&mut self, first: GateId, second: GateId) -> GateId {
        match (first, second) {
            (only, GateId::NEVER) | (GateId::NEVER, only) => only,
            _ => self.any(vec![first, second]),
        }
    }

    pub fn any(&mut self, inputs: Vec<GateId>) -> GateId {
        self.at_least(1, inputs)
    }

    pub fn all(&mut self, inputs: Vec<GateId>) -> GateId {
        self.at_least(inputs.len(), inputs)
    }

    pub fn at_least(&mut self, needed: usize, mut inputs: Vec<GateId>) -> GateId {
        let certain = inputs.iter().filter(|&&input| input == GateId::ALWAYS).count();
        inputs.retain(|&input| input > GateId::ALWAYS);
        let needed = needed.saturating_sub(certain);
        if needed == 0 {
            return GateId::ALWAYS;
        }
        if needed > inputs.len() {
            return GateId::NEVER;
        }
        inputs.sort_unstable();
        if needed > 1 && needed < inputs.len() {
            return self.shared(Gate::AtLeast(needed as u32, inputs.into()));
        }
        inputs.dedup();
        match inputs[..] {
            [only] => only,
            _ if needed == 1 => self.shared(Gate::Any(inputs.into())),
            _ => self.shared(Gate::All(inputs.into())),
        }
    }

    pub fn origin(&mut self, origin: &Origin) -> OriginId {
        if let Some(&known) = self.known_origins.get(origin) {
            return known;
        }
        let id = OriginId::new(self.structure.origins.len());
        self.structure.origins.push(origin.clone());
        self.known_origins.insert(origin.clone(), id);
        id
    }

    /// Call it only once the graph is complete.
    pub fn unreached(&mut self, origin: OriginId, vertex: VertexId) -> GateId {
        let gate = Gate::Unreached(origin, vertex);
        if origin.index() > 0 {
            return self.shared(gate);
        }
        self.first_unreached.resize(self.structure.graph.vertices.len(), GateId::NEVER);
        if self.first_unreached[vertex.index()] == GateId::NEVER {
            self.first_unreached[vertex.index()] = self.push(gate);
        }
        self.first_unreached[vertex.index()]
    }

    pub fn sum(&mut self, mut terms: Vec<(GateId, u64)>) -> LossId {
        terms.retain(|&(gate, weight)| gate != GateId::NEVER && weight > 0);
        terms.sort_unstable();
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            kept.1 += if same { next.1 } else { 0 };
            same
        });
        self.loss(Loss::Sum(terms))
    }

    pub fn loss(&mut self, loss: Loss) -> LossId {
        let losses = &mut self.structure.losses;
        *self.known_losses.entry(loss).or_insert_with_key(|loss| {
            losses.push(loss.clone());
            LossId::new(losses.len() - 1)
        })
    }
}
