//! Series-parallel reduction: a smaller graph in which the same terminals reach each other.
//! See Colbourn, "The Combinatorics of Network Reliability".

use rustc_hash::FxHashMap;

use super::multigraph::{Edge, Graph, VertexId};

/// The conditions of what one edge replaces.
pub enum Composition<C> {
    /// An edge, a vertex and an edge: the new edge is down if any is.
    Series([C; 3]),
    /// Two edges: the new edge is down if both are.
    Parallel([C; 2]),
}

impl<C: Copy> Graph<C> {
    /// Removes dead ends and loops, and joins edges in series and in parallel. The vertices that it
    /// bypasses stay, without edges.
    pub fn reduce_series_parallel(
        &mut self,
        is_terminal: &[bool],
        compose: impl FnMut(Composition<C>) -> C,
    ) {
        let mut reduction = Reduction {
            incident: vec![Vec::new(); is_terminal.len()],
            degrees: vec![0; is_terminal.len()],
            edges: Vec::with_capacity(self.edges.len()),
            between: FxHashMap::default(),
            compose,
        };
        self.edges.iter().for_each(|&edge| reduction.add(edge));
        let mut waiting: Vec<_> = (0..is_terminal.len()).rev().map(VertexId::new).collect();
        while let Some(vertex) = waiting.pop() {
            if !is_terminal[vertex.index()] && (1..=2).contains(&reduction.degrees[vertex.index()])
            {
                waiting.extend(reduction.bypass(vertex, self.vertices[vertex].down));
            }
        }
        self.edges = reduction.edges.into_iter().flatten().collect();
    }
}

struct Reduction<C, F> {
    /// `None` once removed.
    edges: Vec<Option<Edge<C>>>,
    incident: Vec<Vec<u32>>,
    degrees: Vec<u32>,
    between: FxHashMap<(VertexId, VertexId, bool), u32>,
    compose: F,
}

impl<C: Copy, F: FnMut(Composition<C>) -> C> Reduction<C, F> {
    fn add(&mut self, edge: Edge<C>) {
        if edge.from == edge.to {
            return;
        }
        let swap = !edge.one_way && edge.from > edge.to;
        let key =
            if swap { (edge.to, edge.from, false) } else { (edge.from, edge.to, edge.one_way) };
        let index = *self.between.entry(key).or_insert(self.edges.len() as u32) as usize;
        if let Some(Some(parallel)) = self.edges.get_mut(index) {
            parallel.down = (self.compose)(Composition::Parallel([parallel.down, edge.down]));
            return;
        }
        for end in [edge.from, edge.to] {
            self.incident[end.index()].push(self.edges.len() as u32);
            self.degrees[end.index()] += 1;
        }
        self.edges.push(Some(edge));
    }

    /// Takes out a vertex with one or two edges, and returns its neighbours.
    fn bypass(&mut self, vertex: VertexId, own: C) -> Vec<VertexId> {
        let incident = std::mem::take(&mut self.incident[vertex.index()]);
        let edges: Vec<_> =
            incident.iter().filter_map(|&at| self.edges[at as usize].take()).collect();
        let far_end = |edge: &Edge<C>| if edge.from == vertex { edge.to } else { edge.from };
        self.degrees[vertex.index()] = 0;
        edges.iter().for_each(|edge| self.degrees[far_end(edge).index()] -= 1);
        if let [first, second] = edges[..] {
            let passes = |(inward, outward): &(Edge<C>, Edge<C>)| {
                (!inward.one_way || inward.to == vertex)
                    && (!outward.one_way || outward.from == vertex)
            };
            if let Some((inward, outward)) =
                [(first, second), (second, first)].into_iter().find(passes)
            {
                let down = (self.compose)(Composition::Series([inward.down, own, outward.down]));
                let one_way = inward.one_way || outward.one_way;
                self.add(Edge { from: far_end(&inward), to: far_end(&outward), one_way, down });
            }
        }
        edges.iter().map(far_end).collect()
    }
}
