//! The shortest gaps, each from a node to a route, that would connect a map's components.
//!
//! This is Kruskal's algorithm ("On the shortest spanning subtree of a graph and the traveling
//! salesman problem"), with edges found as needed by nearest-neighbour search in an R-tree.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fibercut_base::graph::DisjointSets;
use fibercut_base::sorting::CompactSort;
use fibercut_base::vector::Vector;
use rstar::{ParentNode, PointDistance, RTree, RTreeNode, RTreeObject};

use super::index::{Chord, OnRoute};
use crate::assemble::link::ImportedLink;

/// The way from a node to a route that it is not on.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub km: f64,
    pub node: usize,
    pub place: OnRoute,
}

/// For a branch of the R-tree: a node of the component that all its chords are in, if known. A
/// search can then skip the branches of its own component.
struct BranchComponent {
    node: Option<usize>,
    children: Vec<BranchComponent>,
}

impl BranchComponent {
    fn of(branch: &ParentNode<Chord>) -> Self {
        let child = |child: &RTreeNode<Chord>| match child {
            RTreeNode::Parent(branch) => Some(Self::of(branch)),
            RTreeNode::Leaf(_) => None,
        };
        Self { node: None, children: branch.children().iter().filter_map(child).collect() }
    }
}

/// A branch-and-bound search for the nearest chord of another component.
struct NearestChordSearch<'a, 'b> {
    links: &'a [ImportedLink<'b>],
    components: &'a mut DisjointSets,
    component: usize,
    position: Vector,
    /// With the square of its distance.
    best: Option<(f64, OnRoute)>,
}

impl NearestChordSearch<'_, '_> {
    fn visit(&mut self, branch: &ParentNode<Chord>, cache: &mut BranchComponent) {
        let (mut inner, mut components) = (Vec::new(), Vec::new());
        for child in branch.children() {
            match child {
                RTreeNode::Parent(branch) => {
                    inner.push((child.envelope().distance_2(&self.position), inner.len(), branch));
                }
                RTreeNode::Leaf(chord) => {
                    let component = self.components.leader(self.links[chord.link].ends[0]);
                    components.push(Some(component));
                    let squared = chord.distance_2(&self.position);
                    if component != self.component && self.would_be_best(squared) {
                        self.best = Some((squared, chord.nearest_place(self.position)));
                    }
                }
            }
        }
        inner.compact_sort_by(|(squared, ..), (other, ..)| squared.total_cmp(other));
        for (squared, at, branch) in inner {
            let cache = &mut cache.children[at];
            if self.component_of(cache) != Some(self.component) && self.would_be_best(squared) {
                self.visit(branch, cache);
            }
            components.push(self.component_of(cache));
        }
        let first = components.first().copied().flatten();
        cache.node = first.filter(|_| components.iter().all(|&component| component == first));
    }

    fn component_of(&mut self, cache: &BranchComponent) -> Option<usize> {
        cache.node.map(|node| self.components.leader(node))
    }

    fn would_be_best(&self, squared: f64) -> bool {
        self.best.is_none_or(|(best, _)| squared < best)
    }
}

/// Joins the `components` by their nodes with `positions`, and returns the gaps, shortest first.
pub(super) fn spanning(
    positions: &[Option<Vector>],
    links: &[ImportedLink],
    chords: &RTree<Chord>,
    components: &mut DisjointSets,
) -> Vec<Gap> {
    let mut cache = BranchComponent::of(chords.root());
    // Each node's gap can only grow as pieces are joined, so an old one is a lower bound.
    let mut queue: BinaryHeap<_> = (0..positions.len()).map(|node| Reverse((0, node))).collect();
    let (mut gaps, count) = (Vec::new(), components.count());
    while gaps.len() + 1 < count
        && let Some(Reverse((bound, node))) = queue.pop()
    {
        let Some(position) = positions[node] else { continue };
        let component = components.leader(node);
        let mut search = NearestChordSearch { links, components, component, position, best: None };
        search.visit(chords.root(), &mut cache);
        let Some((squared, place)) = search.best else { continue };
        if squared.to_bits() == bound {
            components.join(node, links[place.link].ends[0]);
            gaps.push(Gap { km: squared.sqrt(), node, place });
        }
        queue.push(Reverse((squared.to_bits(), node)));
    }
    gaps
}
