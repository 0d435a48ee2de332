//! One state of a system, worked out in the most obvious way.
//!
//! Every fast path is tested against this. It also serves where a few states are enough.

use std::ops::Range;
use std::sync::OnceLock;

use fibercut_base::bounds::Bounds;
use fibercut_base::control::{Attempt, Control};
use fibercut_base::graph::{Adjacency, Direction, EdgeId, VertexId};

use super::gates::{EventId, Gate, GateId};
use super::losses::{Loss, LossId, ordered_pairs};
use super::system::System;

/// An event whose probability is 0 or 1 has that outcome in every state.
pub struct State<'a> {
    system: &'a System,
    adjacency: [OnceLock<Adjacency>; 4],
    down: Vec<bool>,
    /// Once it halts, no path is followed any more, and the state means nothing.
    control: Control,
}

impl System {
    /// By loss: its value with nothing failed, and with everything.
    pub fn loss_ranges(&self, control: &Control) -> Attempt<Vec<Bounds<u64>>> {
        let (best, worst) =
            (State::of(self, |_| false, control)?, State::of(self, |_| true, control)?);
        let range = |loss| Bounds { lower: best.loss(loss), upper: worst.loss(loss) };
        let ranges = (0..self.losses.len()).map(LossId::new).map(range).collect();
        control.check().map(|()| ranges)
    }
}

impl<'a> State<'a> {
    /// One that means nothing until it is `set`.
    pub fn unset(system: &'a System) -> Self {
        Self { system, adjacency: Default::default(), down: Vec::new(), control: Control::new() }
    }

    /// The state in which nothing has failed.
    pub fn intact(system: &'a System) -> Self {
        Self::of(system, |_| false, &Control::new()).expect("nothing can halt a new control")
    }

    /// The state in which just these events have occurred. With many origins that takes long.
    pub fn of(
        system: &'a System,
        occurred: impl Fn(EventId) -> bool,
        control: &Control,
    ) -> Attempt<Self> {
        let mut state = Self { control: control.clone(), ..Self::unset(system) };
        state.set(occurred);
        control.check().map(|()| state)
    }

    /// Moves to the state in which just these events have occurred.
    pub fn set(&mut self, occurred: impl Fn(EventId) -> bool) {
        self.set_gates(0..self.system.gates.len(), occurred);
    }

    /// The same for these gates only. It keeps the earlier ones, and forgets the later.
    pub fn set_gates(&mut self, gates: Range<usize>, occurred: impl Fn(EventId) -> bool) {
        let system = self.system;
        let mut reached: Vec<Option<Vec<bool>>> = vec![None; system.origins.len()];
        // Where all edges are two-way, one search serves every origin.
        let by_component = system.origins.len() > 1 && !system.graph.has_one_way_edges();
        let mut components = None;
        self.down.truncate(gates.start);
        for gate in &system.gates[gates] {
            let down = match *gate {
                Gate::Never => false,
                Gate::Always => true,
                Gate::Event(event) => {
                    system.probabilities[event].fixed_outcome().unwrap_or_else(|| occurred(event))
                }
                Gate::Unreached(origin, vertex) if by_component => {
                    let components =
                        components.get_or_insert_with(|| self.components(Direction::Forward));
                    let own = components[vertex.index()];
                    let mut sources = system.origins[origin].sources.iter();
                    own.is_none() || sources.all(|source| components[source.index()] != own)
                }
                Gate::Unreached(origin, vertex) => {
                    let start = &system.origins[origin];
                    let search = || self.reached(&start.sources, start.direction);
                    !reached[origin.index()].get_or_insert_with(search)[vertex.index()]
                }
                Gate::Any(_) | Gate::All(_) | Gate::AtLeast(..) => {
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

    #[inline]
    pub fn loss(&self, loss: LossId) -> u64 {
        let loss = &self.system.losses[loss];
        match loss.terms() {
            Some(terms) => {
                terms.iter().map(|&(gate, weight)| weight * u64::from(self.is_down(gate))).sum()
            }
            None => loss.ceiling() - self.connected_pairs(loss),
        }
    }

    fn connected_pairs(&self, loss: &Loss) -> u64 {
        let count = |among: &[VertexId], marks: &[bool]| {
            among.iter().filter(|vertex| marks[vertex.index()]).count() as u64
        };
        match loss {
            Loss::Sum(_) => 0,
            Loss::UnreachedPairs { among } => among
                .iter()
                .take_while(|_| self.control.halted().is_none())
                .map(|&from| {
                    count(among, &self.reached(&[from], Direction::Forward)).saturating_sub(1)
                })
                .sum(),
            Loss::SplitPairs { among, via } => {
                let sources = via.map_or(&[][..], |via| &self.system.origins[via].sources);
                let reached = self.reached(sources, Direction::Forward);
                let components = self.components(Direction::TwoWayOnly);
                let mut sizes = vec![0; reached.len()];
                let unreached = among.iter().filter(|vertex| !reached[vertex.index()]);
                unreached
                    .filter_map(|vertex| components[vertex.index()])
                    .for_each(|component| sizes[component.index()] += 1);
                sizes.into_iter().chain([count(among, &reached)]).map(ordered_pairs).sum()
            }
        }
    }

    /// By vertex: whether a working path leads there.
    pub fn reached(&self, sources: &[VertexId], direction: Direction) -> Vec<bool> {
        let mut reached = vec![false; self.system.graph.vertices.len()];
        if self.control.halted().is_none() {
            let (adjacency, seen) = (self.adjacency(direction), &mut self.vertices_down());
            let found = adjacency.breadth_first(sources, seen, |edge| self.works(edge));
            found.iter().for_each(|(vertex, _)| reached[vertex.index()] = true);
        }
        reached
    }

    /// By vertex that is up: the first of those that it is joined to. With one-way edges, the
    /// direction has to treat both their ends alike.
    pub fn components(&self, direction: Direction) -> Vec<Option<VertexId>> {
        self.adjacency(direction).components(self.vertices_down(), |edge| self.works(edge))
    }

    fn adjacency(&self, direction: Direction) -> &Adjacency {
        self.adjacency[direction as usize].get_or_init(|| self.system.graph.adjacency(direction))
    }

    fn vertices_down(&self) -> Vec<bool> {
        self.system.graph.vertices.iter().map(|vertex| self.is_down(vertex.down)).collect()
    }

    fn works(&self, edge: EdgeId) -> bool {
        !self.is_down(self.system.graph.edges[edge].down)
    }
}
