//! The result of a layout: a symbol for each node or fold, and the paths of the links.

use rustc_hash::FxHashMap;

use super::geometry::PagePoint;
use super::graph::DrawnGraph;

/// A node as drawn, or several that are folded into one.
pub(super) struct NodeSymbol {
    pub at: PagePoint,
    pub label: String,
    pub kind: SymbolKind,
    /// Whether it ends a row of a tree, which keeps space for its label on the right.
    pub ends_row: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SymbolKind {
    Node,
    /// It has no coordinates, while others do.
    Guessed,
    Fold,
}

impl NodeSymbol {
    pub fn node(graph: &DrawnGraph, node: usize, at: PagePoint) -> Self {
        Self { at, label: graph.name(node).into(), kind: SymbolKind::Node, ends_row: false }
    }

    pub fn fold(label: String, at: PagePoint) -> Self {
        Self { at, label, kind: SymbolKind::Fold, ends_row: false }
    }
}

/// The path of a link that is not a straight line.
pub(super) struct LinkPath {
    /// From the link's first end to its second.
    pub points: Vec<PagePoint>,
    /// Whether it lies outside the tree that is drawn.
    pub extra: bool,
}

#[derive(Default)]
pub(super) struct GraphLayout {
    pub height: f64,
    pub symbols: Vec<NodeSymbol>,
    /// By node.
    pub symbol_of: Vec<usize>,
    /// By the number of the link.
    pub link_paths: FxHashMap<usize, LinkPath>,
    /// How to read it, in a sentence or two.
    pub caption: String,
    /// Set on a map whose scale is about the same everywhere.
    pub kilometres_per_pixel: Option<f64>,
}

impl GraphLayout {
    /// One symbol for each node.
    pub fn unfolded(
        graph: &DrawnGraph,
        places: Vec<PagePoint>,
        height: f64,
        caption: &str,
    ) -> Self {
        let symbols =
            places.into_iter().enumerate().map(|(node, at)| NodeSymbol::node(graph, node, at));
        Self {
            height,
            symbols: symbols.collect(),
            symbol_of: (0..graph.nodes.len()).collect(),
            caption: caption.into(),
            ..Self::default()
        }
    }

    pub fn ends(&self, graph: &DrawnGraph, link: usize) -> [usize; 2] {
        graph.ends(link).map(|node| self.symbol_of[node])
    }
}
