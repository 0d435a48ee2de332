//! What each origin reaches, kept up to date as vertices and edges fail and come back.
//!
//! Each origin keeps a tree of working paths. A failure off the tree changes nothing. One on it
//! orphans a subtree, whose vertices then look for another parent.

use crate::base::control::Control;
use crate::graph::{Adjacency, Direction, EdgeId, VertexId};
use crate::model::{Gate, GateId, Structure};
use crate::sample::Work;

/// In place of the edge to a vertex's parent.
const UNREACHED: EdgeId = EdgeId::new(u32::MAX as usize);
const SOURCE: EdgeId = EdgeId::new(u32::MAX as usize - 1);

/// What never changes.
pub(super) struct Routes {
    /// By direction.
    steps: [Adjacency; 3],
    ends: Vec<[VertexId; 2]>,
    origins: Vec<Start>,
}

struct Start {
    direction: Direction,
    /// By vertex.
    is_source: Vec<bool>,
    /// By vertex: the gate that is down while it is not reached, or `NEVER`.
    gates: Vec<GateId>,
}

impl Routes {
    /// If halted, it is left unfinished.
    pub fn new(structure: &Structure, control: &Control) -> Self {
        let (graph, vertices) = (&structure.graph, structure.graph.vertices.len());
        let mut origins = Vec::new();
        for origin in structure.origins.iter().take_while(|_| control.halted().is_none()) {
            let mut is_source = vec![false; vertices];
            origin.sources.iter().for_each(|source| is_source[source.index()] = true);
            origins.push(Start {
                direction: origin.direction,
                is_source,
                gates: vec![GateId::NEVER; vertices],
            });
        }
        for (index, gate) in structure.gates.iter().enumerate() {
            if let Gate::Unreached(origin, vertex) = gate
                && let Some(start) = origins.get_mut(origin.index())
            {
                start.gates[vertex.index()] = GateId::new(index);
            }
        }
        Self {
            steps: [Direction::Forward, Direction::Backward, Direction::TwoWayOnly]
                .map(|direction| graph.adjacency(direction)),
            ends: graph.edges.iter().map(|edge| [edge.from, edge.to]).collect(),
            origins,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Reach {
    vertex_down: Vec<bool>,
    edge_down: Vec<bool>,
    /// By origin, then vertex.
    parents: Vec<Vec<EdgeId>>,
    orphans: Vec<VertexId>,
    found: Vec<VertexId>,
    pub work: Work,
}

impl Reach {
    /// With every vertex and edge up. `unreached` gets the gates that are down even so.
    /// If halted, it is left unfinished.
    pub fn new(
        routes: &Routes,
        vertices: usize,
        unreached: &mut Vec<GateId>,
        control: &Control,
    ) -> Self {
        let mut reach = Self {
            vertex_down: vec![false; vertices],
            edge_down: vec![false; routes.ends.len()],
            parents: Vec::new(),
            orphans: Vec::new(),
            found: Vec::new(),
            work: 0,
        };
        let origins = routes.origins.iter().take_while(|_| control.halted().is_none());
        for (origin, start) in origins.enumerate() {
            reach.parents.push(vec![UNREACHED; vertices]);
            let sources = (0..vertices).filter(|&vertex| start.is_source[vertex]);
            reach.found = sources.map(VertexId::new).collect();
            reach.found.iter().for_each(|source| reach.parents[origin][source.index()] = SOURCE);
            reach.spread(routes, origin);
            let dark =
                start.gates.iter().zip(&reach.parents[origin]).filter(|pair| *pair.1 == UNREACHED);
            unreached.extend(dark.map(|pair| *pair.0).filter(|&gate| gate != GateId::NEVER));
        }
        reach
    }

    /// `changed` gets the gates that go the same way as the vertex.
    pub fn set_vertex(
        &mut self,
        routes: &Routes,
        vertex: VertexId,
        down: bool,
        changed: &mut Vec<GateId>,
    ) {
        self.vertex_down[vertex.index()] = down;
        self.work += 3 * routes.origins.len() as Work;
        for origin in 0..routes.origins.len() {
            if !down {
                self.rejoin(routes, origin, vertex, changed);
            } else if self.parents[origin][vertex.index()] != UNREACHED {
                self.cut(routes, origin, vertex, changed);
            }
        }
    }

    /// `changed` gets the gates that go the same way as the edge.
    pub fn set_edge(
        &mut self,
        routes: &Routes,
        edge: EdgeId,
        down: bool,
        changed: &mut Vec<GateId>,
    ) {
        self.edge_down[edge.index()] = down;
        self.work += 5 * routes.origins.len() as Work;
        for origin in 0..routes.origins.len() {
            for end in routes.ends[edge.index()] {
                if !down {
                    self.rejoin(routes, origin, end, changed);
                } else if self.parents[origin][end.index()] == edge {
                    self.cut(routes, origin, end, changed);
                }
            }
        }
    }

    fn cut(&mut self, routes: &Routes, origin: usize, root: VertexId, lost: &mut Vec<GateId>) {
        let (start, parents) = (&routes.origins[origin], &mut self.parents[origin]);
        let mut orphans = std::mem::take(&mut self.orphans);
        orphans.clear();
        orphans.push(root);
        parents[root.index()] = UNREACHED;
        let mut next = 0;
        while let Some(&vertex) = orphans.get(next) {
            let steps = routes.steps[start.direction as usize].from(vertex);
            for &(child, edge) in steps {
                if parents[child.index()] == edge {
                    parents[child.index()] = UNREACHED;
                    orphans.push(child);
                }
            }
            self.work += 8 + 4 * steps.len() as Work;
            next += 1;
        }
        orphans.iter().for_each(|&orphan| self.attach(routes, origin, orphan));
        let dark =
            orphans.iter().filter(|orphan| self.parents[origin][orphan.index()] == UNREACHED);
        lost.extend(
            dark.map(|orphan| start.gates[orphan.index()]).filter(|&gate| gate != GateId::NEVER),
        );
        self.orphans = orphans;
    }

    #[inline]
    fn rejoin(
        &mut self,
        routes: &Routes,
        origin: usize,
        vertex: VertexId,
        regained: &mut Vec<GateId>,
    ) {
        self.attach(routes, origin, vertex);
        let gates = self.found.iter().map(|vertex| routes.origins[origin].gates[vertex.index()]);
        regained.extend(gates.filter(|&gate| gate != GateId::NEVER));
    }

    /// Finds the vertex a parent if it lacks one and can have one. `found` gets all that this reaches.
    #[inline]
    fn attach(&mut self, routes: &Routes, origin: usize, vertex: VertexId) {
        self.found.clear();
        let (start, parents) = (&routes.origins[origin], &mut self.parents[origin]);
        if parents[vertex.index()] != UNREACHED || self.vertex_down[vertex.index()] {
            return;
        }
        let against = start.direction.reversed();
        let works = |&&(parent, edge): &&(VertexId, EdgeId)| {
            parents[parent.index()] != UNREACHED && !self.edge_down[edge.index()]
        };
        let parent = match start.is_source[vertex.index()] {
            true => Some(SOURCE),
            false => {
                routes.steps[against as usize].from(vertex).iter().find(works).map(|step| step.1)
            }
        };
        if let Some(edge) = parent {
            parents[vertex.index()] = edge;
            self.found.push(vertex);
            self.spread(routes, origin);
        }
    }

    /// Breadth first from `found`, which keeps the tree shallow and so its subtrees small.
    fn spread(&mut self, routes: &Routes, origin: usize) {
        let (direction, parents) = (routes.origins[origin].direction, &mut self.parents[origin]);
        let mut next = 0;
        while let Some(&vertex) = self.found.get(next) {
            let steps = routes.steps[direction as usize].from(vertex);
            for &(child, edge) in steps {
                let works = !self.edge_down[edge.index()] && !self.vertex_down[child.index()];
                if parents[child.index()] == UNREACHED && works {
                    parents[child.index()] = edge;
                    self.found.push(child);
                }
            }
            self.work += 6 + 3 * steps.len() as Work;
            next += 1;
        }
    }
}
