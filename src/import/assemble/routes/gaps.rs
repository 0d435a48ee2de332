//! The shortest gaps that would connect a map's pieces: Kruskal's algorithm from nodes to routes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rstar::{ParentNode, PointDistance, RTree, RTreeNode, RTreeObject};

use super::index::{Chord, OnRoute};
use super::surface::Spot;
use crate::graph::DisjointSets;
use crate::import::assemble::link::ImportedLink;

/// The way from a node to a route that it is not on.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub km: f64,
    pub node: usize,
    pub place: OnRoute,
}

/// For a branch of the R-tree, a node of the one piece that all its chords are known to be in.
/// It lets a search pass over its own piece without opening it.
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

/// The search for the nearest chord of another piece.
struct NearestChordSearch<'a, 'b> {
    links: &'a [ImportedLink<'b>],
    pieces: &'a mut DisjointSets,
    piece: usize,
    spot: Spot,
    /// With the square of its distance.
    best: Option<(f64, OnRoute)>,
}

impl NearestChordSearch<'_, '_> {
    fn search(&mut self, branch: &ParentNode<Chord>, owner: &mut BranchComponent) {
        let (mut inner, mut pieces) = (Vec::new(), Vec::new());
        for child in branch.children() {
            match child {
                RTreeNode::Parent(branch) => {
                    inner.push((child.envelope().distance_2(&self.spot), inner.len(), branch));
                }
                RTreeNode::Leaf(chord) => {
                    let piece = self.pieces.leader(self.links[chord.link].ends[0]);
                    pieces.push(Some(piece));
                    let squared = chord.distance_2(&self.spot);
                    if piece != self.piece && self.would_be_best(squared) {
                        self.best = Some((squared, chord.nearest_place(self.spot)));
                    }
                }
            }
        }
        inner.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (squared, at, branch) in inner {
            let owner = &mut owner.children[at];
            if self.piece_of(owner) != Some(self.piece) && self.would_be_best(squared) {
                self.search(branch, owner);
            }
            pieces.push(self.piece_of(owner));
        }
        let first = pieces.first().copied().flatten();
        owner.node = first.filter(|_| pieces.iter().all(|&piece| piece == first));
    }

    fn piece_of(&mut self, owner: &BranchComponent) -> Option<usize> {
        owner.node.map(|node| self.pieces.leader(node))
    }

    fn would_be_best(&self, squared: f64) -> bool {
        self.best.is_none_or(|(best, _)| squared < best)
    }
}

/// Joins the `pieces` as far as their nodes have `spots`, and gives the gaps used, shortest first.
pub(super) fn spanning(
    spots: &[Option<Spot>],
    links: &[ImportedLink],
    chords: &RTree<Chord>,
    pieces: &mut DisjointSets,
) -> Vec<Gap> {
    let mut owner = BranchComponent::of(chords.root());
    // Each node's gap can only grow as pieces are joined, so an old one is a lower bound.
    let mut queue: BinaryHeap<_> = (0..spots.len()).map(|node| Reverse((0, node))).collect();
    let (mut gaps, count) = (Vec::new(), pieces.count());
    while gaps.len() + 1 < count
        && let Some(Reverse((bound, node))) = queue.pop()
    {
        let Some(spot) = spots[node] else { continue };
        let piece = pieces.leader(node);
        let mut foreign = NearestChordSearch { links, pieces, piece, spot, best: None };
        foreign.search(chords.root(), &mut owner);
        let Some((squared, place)) = foreign.best else { continue };
        if squared.to_bits() == bound {
            pieces.join(node, links[place.link].ends[0]);
            gaps.push(Gap { km: squared.sqrt(), node, place });
        }
        queue.push(Reverse((squared.to_bits(), node)));
    }
    gaps
}
