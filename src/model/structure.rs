//! Independent events and the monotone structure over them.

use super::network::ElementId;
use crate::base::ids::index_type;
use crate::base::units::Probability;
use crate::graph::{Direction, EdgeId, Graph, RootedTree, VertexId};

index_type!(EventId => Event);
index_type!(GateId => Gate);
index_type!(OriginId => Origin);
index_type!(LossId => Loss);
index_type!(OutputId => Output);

/// Something that occurs independently of all other events, with a probability strictly
/// between 0 and 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    pub probability: Probability,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// An element fails by itself, or a risk occurs.
    Own(ElementId),
    /// A risk, if active, takes this member down.
    Hit { risk: ElementId, member: ElementId },
    /// Several events that only ever act together.
    Merged,
}

/// A condition that is true when something is *down*.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    Never,
    Always,
    Event(EventId),
    Any(Box<[GateId]>),
    All(Box<[GateId]>),
    AtLeast(u32, Box<[GateId]>),
    /// No working path joins the origin to the vertex. Both ends have to be up.
    Unreached(OriginId, VertexId),
}

impl GateId {
    pub const NEVER: Self = Self::new(0);
    pub const ALWAYS: Self = Self::new(1);
}

impl Gate {
    /// The gates that it reads, apart from those of the graph.
    pub fn inputs(&self) -> &[GateId] {
        match self {
            Self::Any(inputs) | Self::All(inputs) | Self::AtLeast(_, inputs) => inputs,
            _ => &[],
        }
    }

    /// How many of its inputs have to be down for it to be down.
    pub fn threshold(&self) -> usize {
        match self {
            Self::All(inputs) => inputs.len(),
            Self::AtLeast(needed, _) => *needed as usize,
            _ => 1,
        }
    }
}

/// Where paths start: at any of the sources.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    pub sources: Vec<VertexId>,
    /// In a compiled model it is `Forward`, or `Backward` where some edges are one-way.
    pub direction: Direction,
}

/// A whole number that never falls when one more event occurs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Loss {
    /// The weight of the gates that are down. No gate stands twice, and no weight is 0.
    Sum(Vec<(GateId, u64)>),
    /// Ordered pairs that are neither both reached from `via` nor joined by two-way edges.
    /// `via` is `None` if two-way edges alone decide.
    SplitPairs { among: Vec<VertexId>, via: Option<OriginId> },
    /// Ordered pairs without a path from the first to the second, where some edges are one-way.
    UnreachedPairs { among: Vec<VertexId> },
}

/// n(n-1).
pub(crate) fn ordered_pairs(count: u64) -> u64 {
    count * count.saturating_sub(1)
}

impl Loss {
    /// A value that it never exceeds.
    pub fn ceiling(&self) -> u64 {
        match self {
            Self::Sum(terms) => terms.iter().map(|&(_, weight)| weight).sum(),
            Self::SplitPairs { among, .. } | Self::UnreachedPairs { among } => {
                ordered_pairs(among.len() as u64)
            }
        }
    }
}

/// An increasing function of a loss, which is 0 at 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    Times(f64),
    Power(f64),
    /// The ordered pairs lost among so many, when the loss is how many of them are out.
    PairsAmong(u64),
    /// 1 from this positive loss on, for a point of its distribution.
    #[cfg_attr(not(any(test, feature = "cli")), expect(dead_code, reason = "only reports ask"))]
    AtLeast(u64),
}

impl Scale {
    pub fn apply(self, loss: u64) -> f64 {
        match self {
            Self::Times(factor) => loss as f64 * factor,
            Self::AtLeast(threshold) => f64::from(loss >= threshold),
            Self::Power(2.0) => loss as f64 * loss as f64,
            Self::Power(alpha) => (loss as f64).powf(alpha),
            Self::PairsAmong(all) => (ordered_pairs(all) - ordered_pairs(all - loss)) as f64,
        }
    }
}

/// What a solver computes: the mean of a scaled loss.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Output {
    pub loss: LossId,
    pub scale: Scale,
}

/// All that a solver sees.
///
/// A gate comes after its inputs, and the gates of all vertices and edges come before the first
/// `Unreached`. Each event has exactly one `Gate::Event`. No gate has a constant input.
#[derive(Clone, Debug)]
pub(crate) struct Structure {
    pub events: Vec<Event>,
    pub gates: Vec<Gate>,
    pub graph: Graph<GateId>,
    pub origins: Vec<Origin>,
    pub losses: Vec<Loss>,
    pub outputs: Vec<Output>,
}

impl Default for Structure {
    fn default() -> Self {
        let (gates, graph) = (vec![Gate::Never, Gate::Always], Graph::EMPTY);
        let (events, origins, losses, outputs) = Default::default();
        Self { events, gates, graph, origins, losses, outputs }
    }
}

impl Structure {
    /// The graph as a tree from the one source of all paths, which has to reach every vertex.
    /// Where there are edges to spare, those that `is_spare` are left out first.
    pub fn spanning_tree(&self, is_spare: impl Fn(EdgeId) -> bool) -> Option<RootedTree> {
        let root = match &self.origins[..] {
            [] if !self.graph.vertices.is_empty() => VertexId::new(0),
            [Origin { sources, direction: Direction::Forward }] if sources.len() == 1 => sources[0],
            _ => return None,
        };
        RootedTree::spanning(&self.graph.adjacency(Direction::Forward), root, is_spare)
    }

    /// The same, if the graph has no other edges.
    pub fn tree(&self) -> Option<RootedTree> {
        let may_be_tree = self.graph.edges.len() + 1 == self.graph.vertices.len();
        may_be_tree.then(|| self.spanning_tree(|_| false))?
    }

    pub fn output_ids(&self) -> Vec<OutputId> {
        (0..self.outputs.len()).map(OutputId::new).collect()
    }

    /// The events, likeliest first.
    pub fn events_by_probability(&self) -> Vec<(EventId, Probability)> {
        let ids = (0..self.events.len()).map(EventId::new);
        let mut events: Vec<_> = ids.map(|id| (id, self.events[id].probability)).collect();
        events.sort_by(|a, b| b.1.get().total_cmp(&a.1.get()));
        events
    }

    /// A value that the output never exceeds in any state.
    pub fn ceiling(&self, output: OutputId) -> f64 {
        let Output { loss, scale } = self.outputs[output];
        scale.apply(self.losses[loss].ceiling())
    }

    /// How often each gate is read: by other gates, by the graph and by the losses.
    pub fn gate_uses(&self) -> Vec<u32> {
        let mut uses = vec![0; self.gates.len()];
        let by_gates = self.gates.iter().flat_map(Gate::inputs).copied();
        let by_losses = self.losses.iter().flat_map(|loss| match loss {
            Loss::Sum(terms) => &terms[..],
            _ => &[],
        });
        for gate in by_gates.chain(self.graph.conditions()).chain(by_losses.map(|term| term.0)) {
            uses[gate.index()] += 1;
        }
        uses
    }

    /// Marks every gate that a marked one reads, short of going through the graph.
    pub fn mark_inputs(&self, marks: &mut [bool]) {
        for (index, gate) in self.gates.iter().enumerate().rev() {
            if marks[index] {
                gate.inputs().iter().for_each(|input| marks[input.index()] = true);
            }
        }
    }

    /// The steps of one evaluation, roughly.
    pub fn size(&self) -> usize {
        let gates: usize = self.gates.iter().map(|gate| 1 + gate.inputs().len()).sum();
        let floods = self.losses.iter().map(|loss| match loss {
            Loss::Sum(_) => 0,
            Loss::SplitPairs { .. } => 1,
            Loss::UnreachedPairs { among } => among.len(),
        });
        let graph = self.graph.vertices.len() + 2 * self.graph.edges.len();
        gates + graph * (self.origins.len() + floods.sum::<usize>())
    }
}
