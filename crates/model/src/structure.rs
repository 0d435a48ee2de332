//! The structure function: what is lost when some basic events occur. It holds no probability.

use fibercut_base::graph::{Direction, EdgeId, Graph, RootedTree, VertexId};
use fibercut_base::indexes;

use super::gates::{EventId, Gate, GateId, OriginId};
use super::losses::{Loss, Output, OutputId};
use super::network::{ElementId, ServiceId};

indexes!(EventId => Cause);
indexes!(OriginId => Origin);

/// What a basic event stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    /// An element fails by itself, or a risk occurs.
    Own(ElementId),
    /// A risk, if active, takes this member down.
    Hit { risk: ElementId, member: ElementId },
    /// Several events that only ever act together.
    Merged,
    /// A demand falls short. It is not left to chance, and only a `PlacedSystem` has it.
    NotCarried(ServiceId),
}

impl Cause {
    /// The element whose own failure it is.
    pub fn own(self) -> Option<ElementId> {
        match self {
            Self::Own(element) => Some(element),
            Self::Hit { .. } | Self::Merged | Self::NotCarried(_) => None,
        }
    }
}

/// Where paths start: at any of the sources, which are in rising order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub sources: Vec<VertexId>,
    /// `Forward`, or `Backward` where some edges are one-way.
    pub direction: Direction,
}

/// A monotone structure over basic events.
///
/// A gate comes after its inputs, and the gates of all vertices and edges come before the first
/// `Unreached`. Each event has exactly one `Gate::Event`. No gate has a constant input.
#[derive(Clone, Debug, PartialEq)]
pub struct Structure {
    pub events: Vec<Cause>,
    pub gates: Vec<Gate>,
    pub graph: Graph<GateId>,
    pub origins: Vec<Origin>,
    pub losses: Vec<Loss>,
    pub outputs: Vec<Output>,
}

impl Structure {
    pub fn event_ids(&self) -> impl Iterator<Item = EventId> + use<> {
        (0..self.events.len()).map(EventId::new)
    }

    pub fn output_ids(&self) -> Vec<OutputId> {
        (0..self.outputs.len()).map(OutputId::new).collect()
    }

    pub fn loss_of(&self, output: OutputId) -> &Loss {
        &self.losses[self.outputs[output].loss]
    }

    /// A value that the output never exceeds in any state.
    pub fn ceiling(&self, output: OutputId) -> f64 {
        self.outputs[output].scale.apply(self.loss_of(output).ceiling())
    }

    /// How often each gate is read: by other gates, by the graph and by the losses.
    pub fn gate_uses(&self) -> Vec<u32> {
        let mut uses = vec![0; self.gates.len()];
        let by_gates = self.gates.iter().flat_map(Gate::inputs).copied();
        let by_losses = self.losses.iter().filter_map(Loss::terms).flatten().map(|&(gate, _)| gate);
        for gate in by_gates.chain(self.graph.conditions()).chain(by_losses) {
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

    /// How many gates come before the first that reads the graph.
    pub fn gates_before_paths(&self) -> usize {
        self.gates.iter().take_while(|gate| gate.path_ends().is_none()).count()
    }

    /// The steps of one evaluation, roughly.
    pub fn size(&self) -> usize {
        let gates: usize = self.gates.iter().map(|gate| 1 + gate.inputs().len()).sum();
        let searches = self.losses.iter().map(|loss| match loss {
            Loss::Sum(_) => 0,
            Loss::SplitPairs { .. } => 1,
            Loss::UnreachedPairs { among } => among.len(),
        });
        let graph = self.graph.vertices.len() + 2 * self.graph.edges.len();
        gates + graph * (self.origins.len() + searches.sum::<usize>())
    }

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
}
