//! Recognising a tree, which may have a hub joined to some leaves, and spare links from its root.

use std::cmp::Reverse;

use fibercut_base::graph::{Adjacency, EdgeId, RootedTree, VertexId};
use fibercut_base::sorting::CompactSort;

use super::graph::DrawnGraph;

/// A deeper one would not fit across the page.
const MAX_DEPTH: usize = 16;
const HUBS_TRIED: usize = 6;

pub(super) struct DrawnTree {
    /// The root first, and each node after its parent. The hub is not among them.
    pub order: Vec<usize>,
    /// By node. The root and the hub are their own parents.
    pub parents: Vec<usize>,
    pub children: Vec<Vec<usize>>,
    pub depths: Vec<usize>,
    pub hub: Option<usize>,
}

impl DrawnTree {
    pub fn recognise(graph: &DrawnGraph) -> Option<Self> {
        if graph.nodes.len() < 2 {
            return None;
        }
        let root = graph.terminals().first().copied().unwrap_or_else(|| likely_root(graph));
        let mut is_beside_root = vec![false; graph.nodes.len()];
        graph.neighbours(root).for_each(|node| is_beside_root[node] = true);
        let could_be_leaf =
            |node: usize| graph.degree(node) == 2 + usize::from(is_beside_root[node]);
        let mut hubs: Vec<_> = (0..graph.nodes.len())
            .filter(|&node| node != root && graph.degree(node) > 1 && !is_beside_root[node])
            .filter(|&node| graph.neighbours(node).all(could_be_leaf))
            .collect();
        hubs.compact_sort_by_key(|&hub| Reverse((graph.degree(hub), hub)));
        let hubs = hubs.into_iter().take(HUBS_TRIED).map(Some);
        [None].into_iter().chain(hubs).find_map(|hub| Self::with_hub(graph, root, hub))
    }

    /// `None` unless each link outside the spanning tree joins a leaf to the root or the hub.
    fn with_hub(graph: &DrawnGraph, root: usize, hub: Option<usize>) -> Option<Self> {
        let count = graph.nodes.len();
        let mut tree = Self {
            order: vec![root],
            parents: (0..count).collect(),
            children: vec![Vec::new(); count],
            depths: vec![0; count],
            hub,
        };
        let spanning = spanning_tree(graph, root, hub)?;
        for node in
            spanning.order[1..].iter().map(|node| node.index()).filter(|&node| Some(node) != hub)
        {
            let parent = spanning.parents[node].map(|(parent, _)| parent.index())?;
            tree.order.push(node);
            tree.children[parent].push(node);
            (tree.parents[node], tree.depths[node]) = (parent, tree.depths[parent] + 1);
        }
        tree.children[root].sort_unstable();

        // A leaf needs siblings or one-way links. Otherwise a ring would pass for a tree with a
        // spare link.
        let is_leaf = |node: usize| {
            tree.children[node].is_empty()
                && (tree.children[tree.parents[node]].len() > 1 || graph.links[0].one_way)
        };
        let is_feeder = |node: usize| node == root || Some(node) == hub;
        let fits = |link: usize| {
            let [a, b] = graph.ends(link);
            a == b || tree.joins(a, b) || is_feeder(a) && is_leaf(b) || is_feeder(b) && is_leaf(a)
        };
        let is_tree =
            tree.depths.iter().all(|&depth| depth <= MAX_DEPTH) && (0..graph.links.len()).all(fits);
        is_tree.then_some(tree)
    }

    /// Whether one is the other's parent.
    pub fn joins(&self, a: usize, b: usize) -> bool {
        self.parents[a] == b || self.parents[b] == a
    }
}

/// A spanning tree in which the hub hangs from the root, so that no path passes through it.
fn spanning_tree(graph: &DrawnGraph, root: usize, hub: Option<usize>) -> Option<RootedTree> {
    // The root's links are spare, and those to nodes of high degree come first. A leaf with a
    // second link from the root is then reached through its own branch.
    let mut branches: Vec<_> = graph.neighbours(root).chain(hub).collect();
    branches.compact_sort_by_key(|&node| Reverse(graph.degree(node)));
    let is_inner = |&node: &usize| node != root && Some(node) != hub;
    let inner = (0..graph.nodes.len())
        .filter(is_inner)
        .flat_map(|node| graph.neighbours(node).filter(is_inner).map(move |other| (node, other)));
    let arcs = branches.iter().map(|&node| (root, node)).chain(inner).enumerate();
    let arcs =
        arcs.map(|(arc, (from, to))| (VertexId::new(from), VertexId::new(to), EdgeId::new(arc)));
    let adjacency = Adjacency::new(graph.nodes.len(), arcs);
    RootedTree::spanning(&adjacency, VertexId::new(root), |arc| arc.index() < branches.len())
}

/// The one node that no link leads to, or else the middle of a longest path.
fn likely_root(graph: &DrawnGraph) -> usize {
    let count = graph.nodes.len();
    let mut fed = vec![false; count];
    for (number, link) in graph.links.iter().enumerate() {
        let [from, to] = graph.ends(number);
        fed[to] = true;
        fed[from] |= !link.one_way;
    }
    fed.iter().position(|&fed| !fed).unwrap_or_else(|| {
        let from = |start: usize| graph.breadth_first(&[start], &mut vec![false; count]);
        let farthest = |found: &[(usize, usize)]| {
            let (node, _) = found[found.len() - 1];
            node
        };
        let found = from(farthest(&from(0)));
        let mut path = vec![farthest(&found)];
        for &(node, before) in found[1..].iter().rev() {
            path.extend((path.last() == Some(&node)).then_some(before));
        }
        path[path.len() / 2]
    })
}
