//! Gates, and the one builder of them, which folds constants and shares what is built twice.

use std::hash::BuildHasher;

use fibercut_base::graph::VertexId;
use fibercut_base::index_type;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

index_type!(GateId => Gate);
index_type!(
    /// A basic event: something that occurs independently of all others.
    EventId
);
index_type!(
    /// Where paths start.
    OriginId
);

impl GateId {
    pub const NEVER: Self = Self::new(0);
    pub const ALWAYS: Self = Self::new(1);
}

/// A condition that is true when something is *down*, as in a fault tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    Never,
    Always,
    Event(EventId),
    Any(Box<[GateId]>),
    All(Box<[GateId]>),
    AtLeast(u32, Box<[GateId]>),
    /// No working path joins the origin to the vertex. Both ends have to be up.
    Unreached(OriginId, VertexId),
}

impl Gate {
    /// The gates that it reads, apart from those of the graph.
    pub fn inputs(&self) -> &[GateId] {
        match self {
            Self::Any(inputs) | Self::All(inputs) | Self::AtLeast(_, inputs) => inputs,
            Self::Never | Self::Always | Self::Event(_) | Self::Unreached(..) => &[],
        }
    }

    /// How many of its inputs have to be down for it to be down.
    pub fn threshold(&self) -> usize {
        match self {
            Self::All(inputs) => inputs.len(),
            Self::AtLeast(needed, _) => *needed as usize,
            Self::Any(_) | Self::Never | Self::Always | Self::Event(_) | Self::Unreached(..) => 1,
        }
    }

    pub fn event(&self) -> Option<EventId> {
        if let Self::Event(event) = *self { Some(event) } else { None }
    }

    /// The two ends, if it is an `Unreached`.
    pub fn path_ends(&self) -> Option<(OriginId, VertexId)> {
        if let Self::Unreached(origin, vertex) = *self { Some((origin, vertex)) } else { None }
    }
}

/// Each gate comes after its inputs, and none that it builds has a constant input.
#[derive(Clone)]
pub struct GateBuilder {
    pub gates: Vec<Gate>,
    known: HashTable<GateId>,
}

impl Default for GateBuilder {
    fn default() -> Self {
        Self::after(vec![Gate::Never, Gate::Always])
    }
}

impl GateBuilder {
    /// One that adds to these gates.
    pub fn after(gates: Vec<Gate>) -> Self {
        Self { gates, known: HashTable::new() }
    }

    /// For a gate that is known to be new.
    pub fn push(&mut self, gate: Gate) -> GateId {
        self.gates.push(gate);
        GateId::new(self.gates.len() - 1)
    }

    /// The gate that is equal to this one, which is added if there is none.
    pub fn shared(&mut self, gate: Gate) -> GateId {
        let hash = FxBuildHasher.hash_one(&gate);
        if let Some(&known) = self.known.find(hash, |&id| self.gates[id] == gate) {
            return known;
        }
        let id = self.push(gate);
        self.known.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(&self.gates[id]));
        id
    }

    /// Forgets all but the first so many gates.
    pub fn truncate(&mut self, kept: usize) {
        self.gates.truncate(kept);
        self.known.retain(|id| id.index() < kept);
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
}
