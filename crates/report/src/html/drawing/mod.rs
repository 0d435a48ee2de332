//! A picture of a network, with some of its elements marked.
//!
//! The first layout that applies is taken: geographic, ring, schematic, tree, or stress. A layout
//! may *fold* several nodes into one symbol.

mod geographic;
mod geometry;
mod graph;
mod labels;
mod layout;
mod lines;
mod marks;
mod picture;
mod projection;
mod ring;
mod schematic;
mod shapes;
mod stress;
#[cfg(test)]
mod tests;
mod tree;
mod tree_shape;

use fibercut_model::{ElementId, Network, Role};
use maud::Markup;

use self::graph::DrawnGraph;
use self::layout::GraphLayout;

/// How many of a mark's nodes and links are kept out of folds.
const KEPT_FOR_A_MARK: usize = 2;

/// An element to point out.
#[derive(Clone, Copy, Debug)]
pub(super) struct MarkedElement {
    pub element: ElementId,
    pub mark: Mark,
}

/// Why it is pointed out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mark {
    /// With its number in the list of weak elements.
    Weak(usize),
    Failed,
    Bought,
    /// The site of the service that the headline names.
    Named,
}

pub(super) struct NetworkDrawing {
    /// The picture, its key and its caption.
    pub figure: Markup,
    /// By mark: whether it has a place in the picture.
    pub shown: Vec<bool>,
}

/// `None` for a network without nodes.
pub(super) fn draw(network: &Network, marks: &[MarkedElement]) -> Option<NetworkDrawing> {
    let graph = DrawnGraph::of(network);
    if graph.nodes.is_empty() {
        return None;
    }
    let targets: Vec<_> = marks.iter().map(|mark| marks::shown_by(network, mark.element)).collect();
    let mut kept = graph.terminals();
    for &target in targets.iter().flat_map(|targets| targets.iter().take(KEPT_FOR_A_MARK)) {
        match network.elements[target].role {
            Role::Link(_) => kept.extend(graph.ends(graph.number(target))),
            Role::Node(_) => kept.push(graph.number(target)),
            Role::Part | Role::Risk(_) => {}
        }
    }
    let figure = picture::figure(&graph, &arrange(&graph, &kept), marks, &targets);
    Some(NetworkDrawing {
        figure,
        shown: targets.iter().map(|targets| !targets.is_empty()).collect(),
    })
}

fn arrange(graph: &DrawnGraph, kept: &[usize]) -> GraphLayout {
    geographic::map(graph)
        .or_else(|| ring::ring(graph, kept))
        .or_else(|| schematic::schematic(graph, kept))
        .or_else(|| tree::tree(graph, kept))
        .unwrap_or_else(|| stress::stress(graph))
}
