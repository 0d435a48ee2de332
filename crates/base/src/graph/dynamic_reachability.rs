//! Fully dynamic reachability: what some sets of sources reach as vertices and edges fail and
//! come back.
//!
//! Each set keeps a tree of working paths. A failure off the tree changes nothing. One on it
//! orphans a subtree, whose vertices then look for another parent. This is the simple incremental
//! algorithm of Hanauer, Henzinger and Schulz, "Fully Dynamic Single-Source Reachability in
//! Practice: An Experimental Study".

use std::sync::Arc;

use super::adjacency::Adjacency;
use super::multigraph::{Direction, EdgeId, Graph, VertexId};
use crate::budget::Budget;

/// In place of the edge to a vertex's parent.
const UNREACHED: EdgeId = EdgeId::new(u32::MAX as usize);
const SOURCE: EdgeId = EdgeId::new(u32::MAX as usize - 1);

/// The part that never changes, which clones share.
struct FixedGraph {
    /// Forwards and backwards.
    arcs: [Adjacency; 2],
    ends: Vec<[VertexId; 2]>,
    /// By tree: its sources in rising order, and whether it grows forwards or backwards.
    roots: Vec<(Vec<VertexId>, Direction)>,
}

#[derive(Clone)]
pub struct DynamicReachability {
    graph: Arc<FixedGraph>,
    vertex_down: Vec<bool>,
    edge_down: Vec<bool>,
    /// By tree, then vertex.
    parents: Vec<Vec<EdgeId>>,
    orphans: Vec<VertexId>,
    found: Vec<VertexId>,
}

impl DynamicReachability {
    /// Starts with every vertex and edge up. After a halt, only the first trees are built.
    pub fn new<C: Copy>(
        graph: &Graph<C>,
        roots: Vec<(Vec<VertexId>, Direction)>,
        budget: &mut Budget,
    ) -> Self {
        let arcs = [Direction::Forward, Direction::Backward].map(|way| graph.adjacency(way));
        let ends = graph.edges.iter().map(|edge| [edge.from, edge.to]).collect();
        let mut this = Self {
            graph: Arc::new(FixedGraph { arcs, ends, roots }),
            vertex_down: vec![false; graph.vertices.len()],
            edge_down: vec![false; graph.edges.len()],
            parents: Vec::new(),
            orphans: Vec::new(),
            found: Vec::new(),
        };
        while let Some((sources, _)) = this.graph.roots.get(this.parents.len())
            && !budget.is_halted()
        {
            let mut parents = vec![UNREACHED; graph.vertices.len()];
            sources.iter().for_each(|source| parents[source.index()] = SOURCE);
            this.found.clone_from(sources);
            this.parents.push(parents);
            this.grow(this.parents.len() - 1, budget);
        }
        this
    }

    /// By tree: the vertices that it does not reach.
    pub fn unreached(&self) -> impl Iterator<Item = impl Iterator<Item = VertexId>> {
        self.parents.iter().map(|parents| {
            (0..parents.len()).filter(|&at| parents[at] == UNREACHED).map(VertexId::new)
        })
    }

    /// `changed` gets each tree with each vertex that it loses or regains.
    pub fn set_vertex(
        &mut self,
        vertex: VertexId,
        down: bool,
        budget: &mut Budget,
        mut changed: impl FnMut(usize, VertexId),
    ) {
        self.vertex_down[vertex.index()] = down;
        budget.count(3 * self.parents.len());
        for tree in 0..self.parents.len() {
            if !down || self.parents[tree][vertex.index()] != UNREACHED {
                self.update(tree, vertex, down, budget, &mut changed);
            }
        }
    }

    /// Like [`set_vertex`](Self::set_vertex).
    pub fn set_edge(
        &mut self,
        edge: EdgeId,
        down: bool,
        budget: &mut Budget,
        mut changed: impl FnMut(usize, VertexId),
    ) {
        self.edge_down[edge.index()] = down;
        budget.count(5 * self.parents.len());
        for tree in 0..self.parents.len() {
            for end in self.graph.ends[edge.index()] {
                if !down || self.parents[tree][end.index()] == edge {
                    self.update(tree, end, down, budget, &mut changed);
                }
            }
        }
    }

    /// A vertex has lost its parent, or else may have gained one.
    #[inline]
    fn update(
        &mut self,
        tree: usize,
        vertex: VertexId,
        is_orphaned: bool,
        budget: &mut Budget,
        changed: &mut impl FnMut(usize, VertexId),
    ) {
        if !is_orphaned {
            self.attach(tree, vertex, budget);
            return self.found.iter().for_each(|&regained| changed(tree, regained));
        }
        let (arcs, parents) = (self.graph.arcs(tree, false), &mut self.parents[tree]);
        let (mut orphans, mut next) = (std::mem::take(&mut self.orphans), 0);
        orphans.push(vertex);
        parents[vertex.index()] = UNREACHED;
        while let Some(&orphan) = orphans.get(next) {
            for &(child, edge) in arcs.from(orphan) {
                if parents[child.index()] == edge {
                    parents[child.index()] = UNREACHED;
                    orphans.push(child);
                }
            }
            budget.count(8 + 4 * arcs.from(orphan).len());
            next += 1;
        }
        orphans.iter().for_each(|&orphan| self.attach(tree, orphan, budget));
        let lost =
            orphans.drain(..).filter(|orphan| self.parents[tree][orphan.index()] == UNREACHED);
        lost.for_each(|lost| changed(tree, lost));
        self.orphans = orphans;
    }

    /// Finds the vertex a parent if it lacks one and can have one. `found` gets all that this reaches.
    #[inline]
    fn attach(&mut self, tree: usize, vertex: VertexId, budget: &mut Budget) {
        self.found.clear();
        let parents = &mut self.parents[tree];
        if parents[vertex.index()] != UNREACHED || self.vertex_down[vertex.index()] {
            return;
        }
        let works = |&&(parent, edge): &&(VertexId, EdgeId)| {
            parents[parent.index()] != UNREACHED && !self.edge_down[edge.index()]
        };
        let (sources, _) = &self.graph.roots[tree];
        let parent = match sources.binary_search(&vertex) {
            Ok(_) => Some(SOURCE),
            Err(_) => {
                self.graph.arcs(tree, true).from(vertex).iter().find(works).map(|&(_, edge)| edge)
            }
        };
        if let Some(edge) = parent {
            parents[vertex.index()] = edge;
            self.found.push(vertex);
            self.grow(tree, budget);
        }
    }

    /// Breadth first from `found`, which keeps the tree shallow and so its subtrees small.
    fn grow(&mut self, tree: usize, budget: &mut Budget) {
        let (arcs, parents) = (self.graph.arcs(tree, false), &mut self.parents[tree]);
        let mut next = 0;
        while let Some(&vertex) = self.found.get(next) {
            for &(child, edge) in arcs.from(vertex) {
                let works = !self.edge_down[edge.index()] && !self.vertex_down[child.index()];
                if parents[child.index()] == UNREACHED && works {
                    parents[child.index()] = edge;
                    self.found.push(child);
                }
            }
            budget.count(6 + 3 * arcs.from(vertex).len());
            next += 1;
        }
    }
}

impl FixedGraph {
    #[inline]
    fn arcs(&self, tree: usize, towards_root: bool) -> &Adjacency {
        let (_, direction) = self.roots[tree];
        &self.arcs[usize::from((direction == Direction::Backward) != towards_root)]
    }
}
