//! A spanning tree from one root. A graph is a tree just if no edge is left over.

use std::collections::VecDeque;

use super::adjacency::Adjacency;
use super::multigraph::{EdgeId, VertexId};

pub struct RootedTree {
    /// Every vertex in depth-first preorder, so that each subtree is one run.
    pub order: Vec<VertexId>,
    /// By vertex: its parent, and the edge from there.
    pub parents: Vec<Option<(VertexId, EdgeId)>>,
}

impl RootedTree {
    /// `None` unless the root reaches every vertex. An edge that `is_spare` is taken only where no
    /// other will do.
    pub fn spanning(
        adjacency: &Adjacency,
        root: VertexId,
        is_spare: impl Fn(EdgeId) -> bool,
    ) -> Option<Self> {
        let mut parents = vec![None; adjacency.vertex_count()];
        let mut waiting = VecDeque::from([(root, None)]);
        while let Some((vertex, parent)) = waiting.pop_front() {
            if parents[vertex.index()].is_some() {
                continue;
            }
            parents[vertex.index()] = parent;
            for &(child, edge) in adjacency.from(vertex) {
                match is_spare(edge) {
                    _ if child == root || parents[child.index()].is_some() => {}
                    true => waiting.push_back((child, Some((vertex, edge)))),
                    false => waiting.push_front((child, Some((vertex, edge)))),
                }
            }
        }
        let (mut order, mut waiting) = (Vec::with_capacity(parents.len()), vec![root]);
        while let Some(vertex) = waiting.pop() {
            order.push(vertex);
            let arcs = adjacency.from(vertex).iter().rev();
            let children =
                arcs.filter(|&&(head, edge)| parents[head.index()] == Some((vertex, edge)));
            waiting.extend(children.map(|&(child, _)| child));
        }
        (order.len() == parents.len()).then_some(Self { order, parents })
    }
}
