//! Circular layout, for a network that is one cycle.

use std::f64::consts::TAU;

use fibercut_base::words::{counted, grouped};

use super::geometry::{MARGIN, PagePoint, WIDTH};
use super::graph::DrawnGraph;
use super::layout::{GraphLayout, NodeSymbol};

/// A longer ring is folded, and then keeps so many evenly spaced nodes besides those asked for.
const MAX_NODES: usize = 64;
const LANDMARKS: usize = 8;

/// `kept` are the nodes that must not be folded away.
pub(super) fn ring(graph: &DrawnGraph, kept: &[usize]) -> Option<GraphLayout> {
    let order = cycle(graph, graph.terminals().first().copied().unwrap_or(0))?;
    let pitch = if order.len() <= MAX_NODES { 1 } else { order.len().div_ceil(LANDMARKS) };
    let stands: Vec<_> = order
        .iter()
        .enumerate()
        .map(|(index, &node)| (node, index % pitch == 0 || kept.contains(&node)))
        .collect();
    let runs: Vec<_> =
        stands.chunk_by(|&(_, stands), &(_, next_stands)| !stands && !next_stands).collect();

    let radius = (120.0 + 6.0 * runs.len() as f64).min(290.0);
    let centre = PagePoint::new(WIDTH / 2.0, radius + MARGIN.y);
    let mut layout = GraphLayout {
        height: 2.0 * centre.y,
        symbol_of: vec![0; order.len()],
        caption: format!("A ring of {}, not to scale.", counted(order.len(), "node")),
        ..GraphLayout::default()
    };
    for (index, run) in runs.iter().enumerate() {
        let at =
            centre + PagePoint::towards(TAU * (index as f64 / runs.len() as f64 - 0.25)) * radius;
        run.iter().for_each(|&(node, _)| layout.symbol_of[node] = index);
        layout.symbols.push(match run {
            [(node, _)] => NodeSymbol::node(graph, *node, at),
            _ => NodeSymbol::fold(format!("{} nodes", grouped(run.len() as u64)), at),
        });
    }
    Some(layout)
}

/// All nodes in their order round the ring, if the network is one.
fn cycle(graph: &DrawnGraph, start: usize) -> Option<Vec<usize>> {
    if graph.nodes.is_empty() || (0..graph.nodes.len()).any(|node| graph.degree(node) != 2) {
        return None;
    }
    let (mut order, mut next) = (vec![start], graph.neighbours(start).next()?);
    while next != start {
        let before = order[order.len() - 1];
        order.push(next);
        next = graph.neighbours(next).find(|&other| other != before)?;
    }
    (order.len() == graph.nodes.len()).then_some(order)
}
