//! A graph with one-way, two-way and parallel edges, whose vertices and edges can be down.

use super::adjacency::Adjacency;
use crate::{index_type, indexes};

index_type!(VertexId);
index_type!(EdgeId);
indexes!(VertexId => Vertex<C>, C);
indexes!(EdgeId => Edge<C>, C);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex<C> {
    pub down: C,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge<C> {
    pub from: VertexId,
    pub to: VertexId,
    pub one_way: bool,
    pub down: C,
}

/// `C` is the condition under which a vertex or an edge is down. In a structure it is a gate.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph<C> {
    pub vertices: Vec<Vertex<C>>,
    pub edges: Vec<Edge<C>>,
}

/// What a search does with one-way edges. It follows two-way edges both ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Forward,
    Backward,
    /// It leaves them out.
    TwoWayOnly,
    /// It follows them both ways too.
    Either,
}

impl<C> Default for Graph<C> {
    fn default() -> Self {
        Self { vertices: Vec::new(), edges: Vec::new() }
    }
}

impl<C: Copy> Graph<C> {
    pub fn has_one_way_edges(&self) -> bool {
        self.edges.iter().any(|edge| edge.one_way)
    }

    /// Those of the vertices, then those of the edges.
    pub fn conditions(&self) -> impl Iterator<Item = C> {
        let of_edges = self.edges.iter().map(|edge| edge.down);
        self.vertices.iter().map(|vertex| vertex.down).chain(of_edges)
    }

    /// The edges that are down, by themselves or with one of their ends.
    pub fn edges_down(&self, is_down: impl Fn(C) -> bool) -> impl Iterator<Item = EdgeId> {
        (0..self.edges.len()).map(EdgeId::new).filter(move |&id| {
            let Edge { from, to, down, .. } = self.edges[id];
            is_down(down) || is_down(self.vertices[from].down) || is_down(self.vertices[to].down)
        })
    }

    /// Each way that an edge can be followed in this direction: from, to, and the edge.
    pub fn arcs(
        &self,
        direction: Direction,
    ) -> impl Iterator<Item = (VertexId, VertexId, EdgeId)> + Clone {
        self.edges.iter().enumerate().flat_map(move |(index, edge)| {
            let both_ways = !edge.one_way || direction == Direction::Either;
            let id = EdgeId::new(index);
            let along = both_ways || direction == Direction::Forward;
            let against = both_ways || direction == Direction::Backward;
            let arcs = [(edge.from, edge.to, id), (edge.to, edge.from, id)];
            [along.then_some(arcs[0]), against.then_some(arcs[1])].into_iter().flatten()
        })
    }

    pub fn adjacency(&self, direction: Direction) -> Adjacency {
        Adjacency::new(self.vertices.len(), self.arcs(direction))
    }
}
