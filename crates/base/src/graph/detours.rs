//! Bidirectional breadth-first search for a way round some failures (Pohl, "Bi-directional search").
//! It takes as long as the smaller side does, however large the graph is.

use super::adjacency::Adjacency;
use super::multigraph::{Direction, EdgeId, Graph, VertexId};

#[derive(Clone, Copy)]
pub struct PathStep {
    /// `None` where the path starts at a source.
    pub from: Option<(VertexId, EdgeId)>,
    pub to: VertexId,
}

pub enum Detour {
    /// From its end backwards.
    Found(Vec<PathStep>),
    /// The targets are cut off.
    None,
    /// The last of the starts is cut off from the sources itself.
    FromNowhere,
}

/// A graph's arcs, as the two sides of a search follow them.
pub struct DetourGraph {
    pub forward: Adjacency,
    backward: Adjacency,
    /// By vertex: whether a one-way edge leads to it.
    has_one_way_entry: Vec<bool>,
}

impl DetourGraph {
    pub fn new<C: Copy>(graph: &Graph<C>) -> Self {
        let mut has_one_way_entry = vec![false; graph.vertices.len()];
        graph.edges.iter().for_each(|edge| has_one_way_entry[edge.to.index()] |= edge.one_way);
        let [forward, backward] =
            [Direction::Forward, Direction::Backward].map(|direction| graph.adjacency(direction));
        Self { forward, backward, has_one_way_entry }
    }
}

const STARTS: usize = 0;
const TARGETS: usize = 1;

#[derive(Clone, Copy, Default)]
struct SideVisit {
    /// Twice the number of the search, plus the side that came here.
    mark: u64,
    before: Option<(VertexId, EdgeId)>,
}

/// It keeps its memory from one search to the next.
pub struct DetourSearch {
    visits: Vec<SideVisit>,
    queues: [Vec<VertexId>; 2],
    mark: u64,
}

impl DetourSearch {
    pub fn new(vertices: usize) -> Self {
        Self { visits: vec![SideVisit::default(); vertices], queues: Default::default(), mark: 0 }
    }

    /// After a search that found no detour: whether a working vertex has a path to a target.
    pub fn is_cut_off(&self, vertex: VertexId) -> bool {
        self.side(vertex) == Some(TARGETS)
    }

    #[inline]
    fn side(&self, vertex: VertexId) -> Option<usize> {
        self.visits[vertex.index()].mark.checked_sub(self.mark).map(|side| side as usize)
    }

    #[inline]
    fn visit(&mut self, vertex: VertexId, side: usize, before: Option<(VertexId, EdgeId)>) {
        self.visits[vertex.index()] = SideVisit { mark: self.mark + side as u64, before };
        self.queues[side].push(vertex);
    }

    /// A working path to any of the targets from any of the sources (in rising order) or starts, and
    /// the steps that it took. It looks outwards from the targets and the last start, which works.
    pub fn find(
        &mut self,
        graph: &DetourGraph,
        [sources, starts]: [&[VertexId]; 2],
        targets: &[VertexId],
        vertex_works: impl Fn(VertexId) -> bool,
        edge_works: impl Fn(EdgeId) -> bool,
    ) -> (Detour, usize) {
        self.mark += 2;
        self.queues.iter_mut().for_each(Vec::clear);
        for &target in targets.iter().rev().filter(|&&target| vertex_works(target)) {
            self.visit(target, TARGETS, None);
        }
        starts.last().inspect(|&&start| self.visit(start, STARTS, None));
        let (mut next, mut steps) = ([0; 2], 30 + 3 * targets.len());
        let mut has_source = starts.is_empty();
        loop {
            for side in [TARGETS, STARTS].into_iter().take(if has_source { 1 } else { 2 }) {
                let Some(&vertex) = self.queues[side].get(next[side]) else {
                    return (
                        if side == TARGETS { Detour::None } else { Detour::FromNowhere },
                        steps,
                    );
                };
                next[side] += 1;
                let adjacency = if side == STARTS { &graph.forward } else { &graph.backward };
                steps += 10 + 4 * adjacency.from(vertex).len();
                // A source may reach the start over such an edge, which this side cannot follow back.
                has_source |= side == STARTS && graph.has_one_way_entry[vertex.index()];
                if sources.binary_search(&vertex).is_ok() {
                    has_source = true;
                    if side == TARGETS {
                        return (self.path(PathStep { from: None, to: vertex }, starts), steps);
                    }
                }
                for &(other, edge) in adjacency.from(vertex) {
                    let met = self.side(other);
                    if met == Some(side) || !edge_works(edge) || !vertex_works(other) {
                        continue;
                    }
                    if met.is_some() || side == TARGETS && starts.contains(&other) {
                        let (from, to) =
                            if side == TARGETS { (other, vertex) } else { (vertex, other) };
                        let step = PathStep { from: Some((from, edge)), to };
                        return (self.path(step, starts), steps);
                    }
                    self.visit(other, side, Some((vertex, edge)));
                }
            }
        }
    }

    /// The path through the step at which the two sides met.
    fn path(&self, meeting: PathStep, starts: &[VertexId]) -> Detour {
        let onwards = |step: &PathStep| {
            let (to, edge) = self.visits[step.to.index()].before?;
            Some(PathStep { from: Some((step.to, edge)), to })
        };
        let backwards = |step: &PathStep| {
            let to = step.from.map(|(vertex, _)| vertex).filter(|from| !starts.contains(from))?;
            Some(PathStep { from: self.visits[to.index()].before, to })
        };
        let mut path = Vec::with_capacity(16);
        path.extend(std::iter::successors(Some(meeting), onwards));
        path.reverse();
        path.extend(std::iter::successors(backwards(&meeting), backwards));
        Detour::Found(path)
    }
}
