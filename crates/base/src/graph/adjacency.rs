//! Adjacency lists in one array (compressed sparse rows).

use super::multigraph::{EdgeId, VertexId};

/// The arcs that leave each vertex, each with its head and a label.
#[derive(Clone, Debug)]
pub struct Adjacency<L = EdgeId> {
    starts: Vec<u32>,
    arcs: Vec<(VertexId, L)>,
}

impl<L: Copy> Adjacency<L> {
    /// `arcs` are tail, head and label. Those of one tail keep their order.
    pub fn new(
        vertices: usize,
        arcs: impl Iterator<Item = (VertexId, VertexId, L)> + Clone,
    ) -> Self {
        let mut starts = vec![0; vertices + 1];
        arcs.clone().for_each(|(tail, ..)| starts[tail.index() + 1] += 1);
        for vertex in 0..vertices {
            starts[vertex + 1] += starts[vertex];
        }
        let filler = arcs.clone().next().map(|(_, head, label)| (head, label));
        let mut sorted = filler.map_or(Vec::new(), |arc| vec![arc; starts[vertices] as usize]);
        let mut next = starts.clone();
        for (tail, head, label) in arcs {
            sorted[next[tail.index()] as usize] = (head, label);
            next[tail.index()] += 1;
        }
        Self { starts, arcs: sorted }
    }

    pub fn vertex_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn from(&self, tail: VertexId) -> &[(VertexId, L)] {
        &self.arcs[self.starts[tail.index()] as usize..self.starts[tail.index() + 1] as usize]
    }
}
