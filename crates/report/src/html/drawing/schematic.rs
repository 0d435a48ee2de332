//! Schematic layout: nodes are drawn at given plane coordinates, and folded where they crowd.

use std::collections::BTreeMap;

use fibercut_base::geo::Position;
use fibercut_base::sorting::CompactSort;
use fibercut_base::words::{counted, grouped};

use super::geographic::{are_enough, with_guessed_positions};
use super::geometry::{PagePoint, Viewport, corners};
use super::graph::DrawnGraph;
use super::layout::{GraphLayout, NodeSymbol};

const HEIGHT: f64 = 500.0;
/// A strip that is more than so many times as long as it is high loses its middle...
const LONGEST_STRIP: f64 = 8.0;
/// ... and keeps about so many heights at its start and at its end.
const STRIP_KEPT: [f64; 2] = [3.2, 1.8];
const MIN_STRIP_NODES: usize = 40;
/// Siblings with fewer pixels each than this are folded, down to about `SIBLINGS_SHOWN`.
const CROWDED: f64 = 20.0;
const SIBLINGS_SHOWN: usize = 6;

/// `kept` are the nodes that must not be folded away.
pub(super) fn schematic(graph: &DrawnGraph, kept: &[usize]) -> Option<GraphLayout> {
    let in_schematic = |node| match graph.position(node)? {
        Position::Schematic { x, y } if x.is_finite() && y.is_finite() => {
            Some(PagePoint::new(x, -y))
        }
        Position::Schematic { .. } | Position::Globe(_) => None,
    };
    let mut places: Vec<_> = (0..graph.nodes.len()).map(in_schematic).collect();
    if !are_enough(&places) {
        return None;
    }
    let middle = shorten_strip(&mut places);
    let viewport = Viewport::within(places.iter().flatten().copied(), f64::INFINITY, HEIGHT);
    let mut layout = with_guessed_positions(graph, &places, &viewport, "A sketch, not to scale.");
    if middle.is_empty() {
        fold_siblings(graph, &mut layout, kept);
    } else {
        fold(&mut layout, &middle, counted(middle.len(), "more node"));
    }
    drop_unused_symbols(&mut layout);
    Some(layout)
}

/// Moves the middle of a long strip, such as a chain of rings, to one point, and returns its nodes.
fn shorten_strip(places: &mut [Option<PagePoint>]) -> Vec<usize> {
    let (least, most) = corners(places.iter().flatten().copied());
    let height = most.y - least.y;
    if most.x - least.x <= LONGEST_STRIP * height || places.len() < MIN_STRIP_NODES {
        return Vec::new();
    }
    let mut eastings: Vec<_> = places.iter().flatten().map(|at| at.x).collect();
    eastings.compact_sort_by(f64::total_cmp);
    let widest_gap_near = |x: f64| {
        let gaps = eastings.windows(2).filter(|gap| (gap[0] - x).abs() < 0.75 * height);
        gaps.max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))
    };
    let cuts = [least.x + STRIP_KEPT[0] * height, most.x - STRIP_KEPT[1] * height];
    let [Some(&[start, _]), Some(&[_, end])] = cuts.map(widest_gap_near) else { return Vec::new() };
    let mut middle = Vec::new();
    for (node, at) in places.iter_mut().enumerate().filter_map(|(n, at)| Some((n, at.as_mut()?))) {
        if at.x >= end {
            at.x += start + 1.2 * height - end;
        } else if at.x > start {
            *at = PagePoint::new(start + 0.6 * height, least.y.midpoint(most.y));
            middle.push(node);
        }
    }
    middle
}

/// Of each crowd of nodes that hang from the same hubs, spreads out a few and folds the rest.
fn fold_siblings(graph: &DrawnGraph, layout: &mut GraphLayout, kept: &[usize]) {
    let is_hub = |node: usize| graph.degree(node) > 2 * SIBLINGS_SHOWN;
    let mut crowds: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    for node in (0..graph.nodes.len()).filter(|&node| graph.degree(node) <= 3) {
        let hubs = graph.neighbours(node).filter(|&other| is_hub(other));
        crowds.entry(hubs.collect()).or_default().push(node);
    }
    for (hubs, mut crowd) in crowds.into_iter().filter(|(hubs, _)| !hubs.is_empty()) {
        // What feeds a hub stands on its other side, and is no part of the crowd.
        let side = |node: usize| layout.symbols[node].at.x > layout.symbols[hubs[0]].at.x;
        let most_are = 2 * crowd.iter().filter(|&&node| side(node)).count() > crowd.len();
        crowd.retain(|&node| side(node) == most_are);
        let places: Vec<_> = crowd.iter().map(|&node| layout.symbols[node].at).collect();
        let (least, most) = corners(places.iter().copied());
        let (mut shown, mut rest): (Vec<usize>, Vec<_>) =
            crowd.iter().partition(|node| kept.contains(node));
        if rest.len() <= SIBLINGS_SHOWN + 2
            || (most - least).length() > CROWDED * crowd.len() as f64
        {
            continue;
        }
        shown.extend(rest.drain(..(SIBLINGS_SHOWN - 1).saturating_sub(shown.len())));
        shown.sort_unstable();
        for (index, &node) in shown.iter().chain([&rest[0]]).enumerate() {
            layout.symbols[node].at = places[index * (places.len() - 1) / shown.len()];
        }
        let others = grouped(rest.len() as u64 - 1);
        fold(layout, &rest, format!("{} and {others} more", graph.name(rest[0])));
    }
}

/// Lets the first node's symbol stand for them all.
fn fold(layout: &mut GraphLayout, nodes: &[usize], label: String) {
    layout.symbols[nodes[0]] = NodeSymbol::fold(label, layout.symbols[nodes[0]].at);
    nodes.iter().for_each(|&node| layout.symbol_of[node] = nodes[0]);
}

fn drop_unused_symbols(layout: &mut GraphLayout) {
    let mut numbers = vec![0; layout.symbols.len()];
    for (node, symbol) in std::mem::take(&mut layout.symbols).into_iter().enumerate() {
        numbers[node] = layout.symbols.len();
        layout.symbols.extend((layout.symbol_of[node] == node).then_some(symbol));
    }
    layout.symbol_of.iter_mut().for_each(|symbol| *symbol = numbers[*symbol]);
}
