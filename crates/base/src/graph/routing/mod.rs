//! Routes and flows of least length. Lengths are whole numbers, so that ties are exact.

mod disjoint_pair;
mod flow;
mod queue;
mod search;

use std::borrow::Cow;
use std::sync::OnceLock;

pub use disjoint_pair::DisjointPairs;
pub use flow::MinCostFlow;
pub use search::RouteSearch;

use super::adjacency::Adjacency;
use super::multigraph::{Direction, EdgeId, Graph, VertexId};
use super::shortest_paths::ShortestPaths;

/// A length, perhaps with penalties added.
pub type Cost = i64;
pub const UNREACHABLE: Cost = Cost::MAX / 4;
/// Distances are kept for so many pairs of a target and a vertex.
const MOST_DISTANCES: usize = 20_000_000;

/// An edge, in one of its two directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hop(u32);

impl Hop {
    const NONE: Self = Self(u32::MAX);

    pub fn new(edge: EdgeId, is_backward: bool) -> Self {
        Self(2 * edge.index() as u32 + u32::from(is_backward))
    }

    pub fn edge(self) -> EdgeId {
        EdgeId::new(self.0 as usize / 2)
    }

    /// Its position in a list that has both directions of every edge.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub fn is_backward(self) -> bool {
        self.0 % 2 == 1
    }
}

/// The two ends of a route: it may start at any of the sources.
#[derive(Clone, Copy)]
pub struct RouteEnds<'a> {
    pub sources: &'a [VertexId],
    pub target: VertexId,
}

#[derive(Debug)]
pub struct RoutingGraph {
    pub graph: Graph<()>,
    /// By edge. None is negative.
    pub lengths: Vec<Cost>,
    /// Both directions of every edge, in the order of the edges.
    pub hops: Adjacency<Hop>,
    pub is_two_way: bool,
    backward: Adjacency,
    /// By target. It is empty if they would take too much memory.
    distances: Vec<OnceLock<Vec<Cost>>>,
}

impl RoutingGraph {
    /// Routes will be sought to so many different `targets`.
    pub fn new(graph: Graph<()>, lengths: Vec<Cost>, targets: usize) -> Self {
        let vertices = graph.vertices.len();
        let hop = |(tail, head, edge): (_, _, EdgeId)| {
            (tail, head, Hop::new(edge, graph.edges[edge].from != tail))
        };
        let hops = Adjacency::new(vertices, graph.arcs(Direction::Either).map(hop));
        let kept = if targets * vertices <= MOST_DISTANCES { vertices } else { 0 };
        let (backward, distances) =
            (graph.adjacency(Direction::Backward), vec![OnceLock::new(); kept]);
        Self { is_two_way: !graph.has_one_way_edges(), graph, lengths, hops, backward, distances }
    }

    /// Where the hop starts, and where it leads.
    pub fn ends(&self, hop: Hop) -> [VertexId; 2] {
        let edge = &self.graph.edges[hop.edge()];
        if hop.is_backward() { [edge.to, edge.from] } else { [edge.from, edge.to] }
    }

    #[inline]
    pub fn allows(&self, hop: Hop) -> bool {
        self.is_two_way || !hop.is_backward() || !self.graph.edges[hop.edge()].one_way
    }

    /// Its length, or 1 if that is 0, so that no shortest route has a loop.
    #[inline]
    pub fn cost(&self, edge: EdgeId) -> Cost {
        self.lengths[edge.index()].max(1)
    }

    /// By vertex: the least sum of `length` along a route to the target.
    pub fn distances_to(&self, target: VertexId, length: impl Fn(EdgeId) -> Cost) -> Vec<Cost> {
        let mut paths = ShortestPaths::default();
        paths.reset(self.graph.vertices.len());
        paths.search(&self.backward, &[target], None, |_| 0.0, |edge| length(edge) as f64);
        paths.distances.into_iter().map(|far| (far as Cost).min(UNREACHABLE)).collect()
    }

    /// By vertex: a cost that no route to the target is below, whatever has failed.
    pub fn least_costs(&self, target: VertexId) -> Cow<'_, [Cost]> {
        match self.distances.get(target.index()) {
            Some(kept) => {
                kept.get_or_init(|| self.distances_to(target, |hop| self.cost(hop))).into()
            }
            None => vec![0; self.graph.vertices.len()].into(),
        }
    }
}
