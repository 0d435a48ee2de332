//! Snapping the ends of routes to nodes.

use fibercut_base::vector::Vector;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashMap;

use super::NEAR_MISS_KM;
use super::parts::identity;
use super::surface::Surface;
use crate::assemble::link::ImportedLink;
use crate::assemble::nodes::ImportedNodes;
use crate::draft::MapPoint;

pub(super) type NodeTree = RTree<GeomWithData<Vector, usize>>;

/// A place where a route ends and the file has no node.
pub(super) struct Junction {
    pub point: MapPoint,
    /// The first link that ends there.
    pub link: usize,
}

fn end_points(link: &ImportedLink) -> Option<[MapPoint; 2]> {
    Some([*link.route.first()?, *link.route.last()?])
}

/// Puts nodes without coordinates where all their routes end, and turns each route to run from
/// its link's `from`. Gives the nodes on whose place the routes disagree.
pub(super) fn place_named(
    links: &mut [ImportedLink],
    nodes: &mut ImportedNodes,
    surface: Surface,
    may_be_reversed: bool,
) -> Vec<usize> {
    let is_near = |a: MapPoint, b: MapPoint| surface.distance(a, b) <= NEAR_MISS_KM;
    // A route may be drawn from either end, so a node is at an end that all its routes have.
    let mut candidates = FxHashMap::<usize, Vec<MapPoint>>::default();
    for link in links.iter().filter(|link| !link.has_unnamed_ends) {
        let Some(points) = end_points(link) else { continue };
        for (end, node) in link.ends.into_iter().enumerate() {
            let own = &[points[end], points[1 - end]][..1 + usize::from(may_be_reversed)];
            if nodes.all[node].point.is_none() {
                let left = candidates.entry(node).or_insert_with(|| own.to_vec());
                left.retain(|&point| own.iter().any(|&other| is_near(point, other)));
            }
        }
    }
    let mut disputed = Vec::new();
    for (&node, left) in &candidates {
        match left[..] {
            [] => disputed.push(node),
            [only] => nodes.all[node].point = Some(only),
            _ => {}
        }
    }
    for link in links.iter_mut().filter(|link| !link.has_unnamed_ends) {
        let Some([first, last]) = end_points(link) else { continue };
        let misfit = |points: [MapPoint; 2]| -> f64 {
            let placed = link.ends.map(|node| nodes.all[node].point).into_iter().zip(points);
            placed.filter_map(|(node, end)| Some(surface.distance(node?, end))).sum()
        };
        let mut points = [first, last];
        if may_be_reversed && misfit([last, first]) < misfit(points) {
            link.route.reverse();
            points.reverse();
        }
        for (node, point) in link.ends.into_iter().zip(points) {
            if candidates.get(&node).is_some_and(|left| !left.is_empty()) {
                nodes.all[node].point.get_or_insert(point);
            }
        }
    }
    disputed.sort_unstable();
    disputed
}

/// Snaps each unnamed end to the node within `reach`, or else to a new junction. Junctions are
/// numbered after the nodes. Returns them, and the R-tree of all nodes and junctions.
pub(super) fn snap(
    links: &mut [ImportedLink],
    nodes: &ImportedNodes,
    surface: Surface,
    reach: f64,
) -> (Vec<Junction>, NodeTree) {
    let placed = || nodes.all.iter().enumerate().filter_map(|(at, node)| Some((at, node.point?)));
    let entry = |(node, point)| GeomWithData::new(surface.cartesian(point), node);
    let mut exact = FxHashMap::default();
    let mut is_first = |&(node, point): &_| *exact.entry(identity(point)).or_insert(node) == node;
    let mut tree = RTree::bulk_load(placed().filter(&mut is_first).map(entry).collect());
    let mut junctions = Vec::new();
    for (link, route) in links.iter_mut().enumerate().filter(|(_, link)| link.has_unnamed_ends) {
        let Some(points) = end_points(route) else { continue };
        // A route shorter than the reach must not become a loop, or a chain of them would vanish.
        let is_short = surface.length(&route.route) <= 2.0 * reach;
        for (end, point) in points.into_iter().enumerate() {
            let start = (end == 1 && is_short).then_some(route.ends[0]);
            route.ends[end] = *exact.entry(identity(point)).or_insert_with(|| {
                let nearest = tree.nearest_neighbor_with_distance_2(surface.cartesian(point));
                let near = nearest.filter(|&(_, squared)| squared <= reach * reach);
                let near = near.map(|(node, _)| node.data).filter(|&node| Some(node) != start);
                near.unwrap_or_else(|| {
                    let node = nodes.all.len() + junctions.len();
                    junctions.push(Junction { point, link });
                    tree.insert(entry((node, point)));
                    node
                })
            });
        }
    }
    (junctions, tree)
}
