//! Geographic layout: nodes are drawn at their coordinates.
//!
//! A node without coordinates goes near the barycentre of its neighbours, as in Tutte, "How to draw
//! a graph".

use fibercut_base::words::counted;

use super::geometry::{MARGIN, PagePoint, Viewport, WIDTH, corners};
use super::graph::DrawnGraph;
use super::layout::{GraphLayout, LinkPath, SymbolKind};
use super::projection::Projection;

/// How far a node without coordinates stands from the middle of its neighbours.
const ASIDE: f64 = 16.0;
const SMOOTHING_ROUNDS: usize = 20;
const UNATTACHED_PITCH: f64 = 18.0;
const MAX_UNATTACHED_ROWS: usize = 8;

/// Whether at least a third of the nodes have positions, and those are not all the same.
pub(super) fn are_enough(places: &[Option<PagePoint>]) -> bool {
    let (least, most) = corners(places.iter().flatten().copied());
    least != most && 3 * places.iter().flatten().count() >= places.len()
}

pub(super) fn map(graph: &DrawnGraph) -> Option<GraphLayout> {
    let on_globe = |node| graph.position(node)?.on_globe();
    let nodes = 0..graph.nodes.len();
    let routes = graph.links.iter().flat_map(|link| link.route.iter().copied());
    let points: Vec<_> = nodes.clone().filter_map(on_globe).chain(routes).collect();
    let projection = Projection::for_points(&points);
    let places: Vec<_> = nodes.map(|node| Some(projection.project(on_globe(node)?))).collect();
    if !are_enough(&places) {
        return None;
    }
    let viewport =
        Viewport::around(points.iter().map(|&point| projection.project(point)), f64::INFINITY);
    let mut layout = with_guessed_positions(
        graph,
        &places,
        &viewport,
        "Drawn by coordinates, with north upwards.",
    );
    if matches!(projection, Projection::Region { .. }) {
        layout.kilometres_per_pixel = Some(1.0 / viewport.scale);
    }
    for (number, link) in graph.links.iter().enumerate().filter(|(_, link)| link.route.len() > 2) {
        let route: Vec<_> = link.route.iter().map(|&point| projection.project(point)).collect();
        if !route.windows(2).any(|leg| projection.crosses_seam(leg[0], leg[1])) {
            let points = route.into_iter().map(|point| viewport.place(point)).collect();
            layout.link_paths.insert(number, LinkPath { points, extra: false });
        }
    }
    Some(layout)
}

/// Puts each node that has no place near its neighbours, or failing that below the rest.
pub(super) fn with_guessed_positions(
    graph: &DrawnGraph,
    known: &[Option<PagePoint>],
    viewport: &Viewport,
    caption: &str,
) -> GraphLayout {
    let mut places: Vec<_> =
        known.iter().map(|at| viewport.place(at.unwrap_or_default())).collect();
    let located: Vec<_> = (0..known.len()).filter(|&node| known[node].is_some()).collect();
    let mut seen = vec![false; known.len()];
    let guessed = graph.breadth_first(&located, &mut seen).split_off(located.len());
    guessed.iter().for_each(|&(node, before)| places[node] = places[before]);
    for _ in 0..SMOOTHING_ROUNDS {
        for &(node, _) in &guessed {
            let around = graph.neighbours(node);
            let sum = around.fold(PagePoint::default(), |sum, other| sum + places[other]);
            places[node] = sum * (1.0 / graph.degree(node) as f64);
        }
    }
    for (turn, &(node, _)) in guessed.iter().enumerate() {
        places[node] = places[node] + PagePoint::scattered(turn) * ASIDE;
    }

    let mut unattached = Vec::new();
    for node in 0..known.len() {
        if !seen[node] {
            unattached.extend(
                graph.breadth_first(&[node], &mut seen).into_iter().map(|(found, _)| found),
            );
        }
    }
    let room = WIDTH - 2.0 * MARGIN.x;
    let columns =
        ((room / UNATTACHED_PITCH) as usize).max(unattached.len().div_ceil(MAX_UNATTACHED_ROWS));
    let pitch = room / columns.min(unattached.len().max(6)) as f64;
    for (index, &node) in unattached.iter().enumerate() {
        let (column, row) = ((index % columns) as f64, (index / columns) as f64);
        places[node] =
            PagePoint::new(MARGIN.x + column * pitch, viewport.height + row * UNATTACHED_PITCH);
    }
    let below = unattached.last().map_or(0.0, |&last| places[last].y - viewport.height + MARGIN.y);

    let mut layout = GraphLayout::unfolded(graph, places, viewport.height + below, caption);
    for (symbol, _) in layout.symbols.iter_mut().zip(known).filter(|(_, place)| place.is_none()) {
        symbol.kind = SymbolKind::Guessed;
    }
    if !guessed.is_empty() {
        let nodes = counted(guessed.len(), "node");
        layout.caption += &format!(" Without coordinates, and put near a neighbour: {nodes}.");
    }
    if !unattached.is_empty() {
        let nodes = counted(unattached.len(), "node");
        layout.caption += &format!(" Without coordinates, and put at the foot: {nodes}.");
    }
    layout
}
