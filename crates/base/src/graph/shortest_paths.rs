//! Dijkstra's algorithm: shortest paths from some sources (Dijkstra, "A note on two problems in
//! connexion with graphs").

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::adjacency::Adjacency;
use super::multigraph::{EdgeId, VertexId};

/// A forest of shortest paths. It keeps its memory from one search to the next.
#[derive(Clone, Default)]
pub struct ShortestPaths {
    /// By vertex; infinite where no path leads.
    pub distances: Vec<f64>,
    /// By vertex that was reached: the one before it, and the edge from there.
    pub parents: Vec<Option<(VertexId, EdgeId)>>,
    /// The vertices that the last search reached, nearest first.
    pub order: Vec<VertexId>,
    /// Distances are not negative, so their bits sort as they do.
    heap: BinaryHeap<Reverse<(u64, VertexId)>>,
}

impl ShortestPaths {
    /// Forgets all paths.
    pub fn reset(&mut self, vertices: usize) {
        self.distances.clear();
        self.distances.resize(vertices, f64::INFINITY);
        self.parents.resize(vertices, None);
    }

    /// Adds the paths from more sources, and stops early at `until`. A path is as long as its
    /// vertices and edges together. Returns how many vertices it left, and by how many arcs.
    pub fn search(
        &mut self,
        adjacency: &Adjacency,
        sources: &[VertexId],
        until: Option<VertexId>,
        vertex_length: impl Fn(VertexId) -> f64,
        edge_length: impl Fn(EdgeId) -> f64,
    ) -> (usize, usize) {
        self.order.clear();
        self.heap.clear();
        sources.iter().for_each(|&source| self.relax(source, vertex_length(source), None));
        let (mut vertices, mut arcs) = (0, 0);
        while let Some(Reverse((bits, tail))) = self.heap.pop() {
            let distance = f64::from_bits(bits);
            if distance > self.distances[tail.index()] {
                continue;
            }
            self.order.push(tail);
            if until == Some(tail) {
                break;
            }
            (vertices, arcs) = (vertices + 1, arcs + adjacency.from(tail).len());
            for &(head, edge) in adjacency.from(tail) {
                let further = distance + edge_length(edge) + vertex_length(head);
                self.relax(head, further, Some((tail, edge)));
            }
        }
        (vertices, arcs)
    }

    #[inline]
    fn relax(&mut self, vertex: VertexId, distance: f64, parent: Option<(VertexId, EdgeId)>) {
        if distance < self.distances[vertex.index()] {
            (self.distances[vertex.index()], self.parents[vertex.index()]) = (distance, parent);
            self.heap.push(Reverse((distance.to_bits(), vertex)));
        }
    }
}
