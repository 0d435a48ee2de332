//! One state of a structure, worked out in the most obvious way.
//!
//! Every fast path is tested against this. It also serves where a few states are enough.

use std::sync::OnceLock;

use super::structure::GateId;
use super::structure::{EventId, Gate, Loss, LossId, Structure, ordered_pairs};
use crate::base::control::{Control, StoppedBy};
use crate::graph::{Adjacency, Direction, EdgeId, VertexId};

pub(crate) struct State<'a> {
    structure: &'a Structure,
    adjacency: [OnceLock<Adjacency>; 4],
    down: Vec<bool>,
    /// Once it halts, no path is followed any more, and the state means nothing.
    control: Control,
}

impl Structure {
    /// By loss: its value with nothing failed, and with everything.
    pub fn loss_ranges(&self, control: &Control) -> Result<Vec<(u64, u64)>, StoppedBy> {
        let (best, worst) =
            (State::of(self, |_| false, control)?, State::of(self, |_| true, control)?);
        let losses = (0..self.losses.len()).map(LossId::new);
        let ranges = losses.map(|loss| (best.loss(loss), worst.loss(loss))).collect();
        control.check().map(|()| ranges)
    }
}

impl<'a> State<'a> {
    /// The state in which nothing has failed.
    pub fn intact(structure: &'a Structure) -> Self {
        Self::unchecked(structure, |_| false, &Control::new())
    }

    /// The state in which just these events have occurred. With many origins that takes long.
    pub fn of(
        structure: &'a Structure,
        occurred: impl Fn(EventId) -> bool,
        control: &Control,
    ) -> Result<Self, StoppedBy> {
        let state = Self::unchecked(structure, occurred, control);
        control.check().map(|()| state)
    }

    fn unchecked(
        structure: &'a Structure,
        occurred: impl Fn(EventId) -> bool,
        control: &Control,
    ) -> Self {
        let adjacency = Default::default();
        let mut state = Self { structure, adjacency, down: Vec::new(), control: control.clone() };
        state.set(occurred);
        state
    }

    /// Moves to the state in which just these events have occurred.
    pub fn set(&mut self, occurred: impl Fn(EventId) -> bool) {
        let structure = self.structure;
        let mut reached: Vec<Option<Vec<bool>>> = vec![None; structure.origins.len()];
        // Where all edges are two-way, one search serves every origin.
        let by_component = structure.origins.len() > 1 && !structure.graph.has_one_way_edges();
        let mut components = None;
        self.down.clear();
        for gate in &structure.gates {
            let down = match *gate {
                Gate::Never => false,
                Gate::Always => true,
                Gate::Event(event) => occurred(event),
                Gate::Unreached(origin, vertex) if by_component => {
                    let components =
                        components.get_or_insert_with(|| self.components(Direction::Forward));
                    let own = components[vertex.index()];
                    let mut sources = structure.origins[origin].sources.iter();
                    own.is_none() || sources.all(|source| components[source.index()] != own)
                }
                Gate::Unreached(origin, vertex) => {
                    let start = &structure.origins[origin];
                    let flood = || self.reached(&start.sources, start.direction);
                    !reached[origin.index()].get_or_insert_with(flood)[vertex.index()]
                }
                _ => {
                    gate.inputs().iter().filter(|&&input| self.is_down(input)).count()
                        >= gate.threshold()
                }
            };
            self.down.push(down);
        }
    }

    pub fn is_down(&self, gate: GateId) -> bool {
        self.down[gate.index()]
    }

    pub fn loss(&self, loss: LossId) -> u64 {
        let count = |among: &[VertexId], marks: &[bool]| {
            among.iter().filter(|vertex| marks[vertex.index()]).count() as u64
        };
        let loss = &self.structure.losses[loss];
        let connected: u64 = match loss {
            Loss::Sum(terms) => {
                return terms.iter().filter(|term| self.is_down(term.0)).map(|term| term.1).sum();
            }
            Loss::UnreachedPairs { among } => among
                .iter()
                .take_while(|_| self.control.halted().is_none())
                .map(|&from| {
                    count(among, &self.reached(&[from], Direction::Forward)).saturating_sub(1)
                })
                .sum(),
            Loss::SplitPairs { among, via } => {
                let sources = via.map_or(&[][..], |via| &self.structure.origins[via].sources);
                let reached = self.reached(sources, Direction::Forward);
                let components = self.components(Direction::TwoWayOnly);
                let mut sizes = vec![0; reached.len()];
                let unreached = among.iter().filter(|vertex| !reached[vertex.index()]);
                unreached
                    .filter_map(|it| components[it.index()])
                    .for_each(|it| sizes[it.index()] += 1);
                sizes.into_iter().chain([count(among, &reached)]).map(ordered_pairs).sum()
            }
        };
        loss.ceiling() - connected
    }

    /// By vertex: whether a working path leads there.
    pub fn reached(&self, sources: &[VertexId], direction: Direction) -> Vec<bool> {
        let mut reached = vec![false; self.structure.graph.vertices.len()];
        if self.control.halted().is_none() {
            let (adjacency, seen) = (self.adjacency(direction), &mut self.vertices_down());
            let found = adjacency.breadth_first(sources, seen, |edge| self.works(edge));
            found.iter().for_each(|visit| reached[visit.0.index()] = true);
        }
        reached
    }

    /// By vertex that is up: the first of those that it is joined to. With one-way edges, the
    /// direction has to treat both their ends alike.
    pub fn components(&self, direction: Direction) -> Vec<Option<VertexId>> {
        self.adjacency(direction).components(self.vertices_down(), |edge| self.works(edge))
    }

    fn adjacency(&self, direction: Direction) -> &Adjacency {
        self.adjacency[direction as usize].get_or_init(|| self.structure.graph.adjacency(direction))
    }

    fn vertices_down(&self) -> Vec<bool> {
        self.structure.graph.vertices.iter().map(|vertex| self.is_down(vertex.down)).collect()
    }

    fn works(&self, edge: EdgeId) -> bool {
        !self.is_down(self.structure.graph.edges[edge].down)
    }
}
