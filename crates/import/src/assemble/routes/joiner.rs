//! Deciding which nodes lie on which routes, and which gaps are closed.

use fibercut_base::graph::DisjointSets;
use fibercut_base::sorting::CompactSort;
use fibercut_base::vector::Vector;
use rstar::RTree;
use rustc_hash::FxHashMap;

use super::NEAR_MISS_KM;
use super::ends::NodeTree;
use super::gaps::{self, Gap};
use super::index::{self, Chord, OnRoute};
use super::parts::identity;
use super::stops::{IncrementalDijkstra, RouteStop, RouteStops};
use super::surface::Surface;
use crate::assemble::link::ImportedLink;
use crate::draft::MapPoint;

/// A gap is left open if the way round along the routes is at most this many times as long. That
/// keeps a route from being joined to itself, or a spur to the route that it leaves.
const MAX_DETOUR: f64 = 4.0;
/// How many of the nearest chords or nodes are tried for one node, to bound the work in a crowd.
const MAX_CANDIDATES: usize = 4096;

#[derive(Clone, Copy)]
enum JoinTarget {
    Node(usize),
    Route(OnRoute),
}

/// Joins nodes to nodes and routes. The file's own nodes, the sites, are numbered before the
/// junctions.
pub(super) struct RouteJoiner<'a, 'b> {
    links: &'a [ImportedLink<'b>],
    positions: Vec<Option<Vector>>,
    sites: usize,
    /// The snapping tolerance.
    snap_km: f64,
    chords: RTree<Chord>,
    places: NodeTree,
    /// How many links each node had at first.
    degrees: Vec<usize>,
    ends_unnamed_route: Vec<bool>,
    /// By node: whether its only link is a route with unnamed ends.
    is_dead_end: Vec<bool>,
    pub stops: RouteStops,
    pub components: DisjointSets,
    /// Nodes that have become one. The lowest leads, so a site outranks a junction.
    pub merged: DisjointSets,
    /// Whether each node has been joined to something since.
    is_joined: Vec<bool>,
    pub closed_gaps: usize,
    /// The wide gaps whose closing made a ring, each with its node.
    pub rings: Vec<(f64, usize)>,
    /// By node: the row of the one route that branches there, if nothing else is there.
    branching_rows: Vec<Option<usize>>,
    /// Where such a route branches on another, which it is not joined to.
    pub crossings: Vec<usize>,
}

impl<'a, 'b> RouteJoiner<'a, 'b> {
    pub fn new(
        links: &'a [ImportedLink<'b>],
        (positions, sites, places): (Vec<Option<Vector>>, usize, NodeTree),
        surface: Surface,
        snap_km: f64,
    ) -> Self {
        let count = positions.len();
        let (mut stops, mut components) = (RouteStops::new(count), DisjointSets::new(count));
        let (mut degrees, mut ends_unnamed_route) = (vec![0; count], vec![false; count]);
        let mut branching_rows = vec![None; count];
        for (at, link) in links.iter().enumerate() {
            components.join(link.ends[0], link.ends[1]);
            for end in link.ends {
                let is_own = degrees[end] == 0 || branching_rows[end] == Some(link.row.index());
                branching_rows[end] = (is_own && end >= sites).then_some(link.row.index());
                degrees[end] += 1;
                ends_unnamed_route[end] |= link.has_unnamed_ends;
            }
            if !link.route.is_empty() {
                stops.add_route(at, link.ends, surface.length(&link.route));
            }
        }
        branching_rows
            .iter_mut()
            .zip(&degrees)
            .for_each(|(row, &degree)| *row = row.filter(|_| degree > 2));
        let chords = index::of_routes(links, surface);
        let (merged, is_joined) = (DisjointSets::new(count), vec![false; count]);
        Self {
            links,
            positions,
            sites,
            snap_km,
            chords,
            places,
            is_dead_end: (0..count).map(|n| degrees[n] == 1 && ends_unnamed_route[n]).collect(),
            degrees,
            ends_unnamed_route,
            stops,
            components,
            merged,
            is_joined,
            closed_gaps: 0,
            rings: Vec::new(),
            branching_rows,
            crossings: Vec::new(),
        }
    }

    /// Splits routes at the nodes that touch them. Where the route and all the node's links name
    /// their ends, it does so only if nothing else connects the two. Returns the nodes of degree 1
    /// that were passed over for that reason.
    pub fn join_touching(&mut self) -> Vec<usize> {
        let mut passed = Vec::new();
        let first_components: Vec<_> =
            (0..self.positions.len()).map(|n| self.components.leader(n)).collect();
        for node in 0..self.positions.len() {
            let Some(position) = self.positions[node] else { continue };
            let may_split = |place: &OnRoute| {
                let link = &self.links[place.link];
                // No route ends where the parts of one branch, so nothing shows a splice there.
                self.branching_rows[node].is_none_or(|row| row == link.row.index())
                    && (link.has_unnamed_ends
                        || self.ends_unnamed_route[node]
                        || first_components[node] != first_components[link.ends[0]])
            };
            let near = routes_near(&self.chords, position, self.snap_km).map(|(_, place)| place);
            let (near, passing): (Vec<_>, Vec<_>) = near.partition(may_split);
            let mut search = IncrementalDijkstra::from(self.merged.leader(node));
            for place in near {
                if !search.finds_place(&self.stops, place, MAX_DETOUR * self.snap_km) {
                    match self.join(node, JoinTarget::Route(place)) {
                        Some(stop) => search.leave(&self.stops, stop, 0.0),
                        None => search = IncrementalDijkstra::from(self.merged.leader(node)),
                    }
                }
            }
            let is_apart =
                |place| !search.finds_place(&self.stops, place, MAX_DETOUR * self.snap_km);
            let is_branch = self.branching_rows[node].is_some();
            if (is_branch || self.degrees[node] == 1) && passing.into_iter().any(is_apart) {
                if is_branch { &mut self.crossings } else { &mut passed }.push(node);
            }
        }
        passed
    }

    /// Joins dead ends to what is within `reach`, and junctions to sites; the nearest first.
    pub fn close_gaps(&mut self, reach: f64) {
        self.is_dead_end.iter_mut().zip(&self.is_joined).for_each(|(is, joined)| *is &= !joined);
        let mut candidates = self.within_reach((0..self.positions.len()).collect(), reach);
        candidates.compact_sort_by(|(gap, _), (other, _)| gap.total_cmp(other));
        for (_, node) in candidates {
            if let Some((gap, target)) = self.target(node, reach) {
                let other = match target {
                    JoinTarget::Node(other) => other,
                    JoinTarget::Route(place) => self.links[place.link].ends[0],
                };
                let makes_ring = self.components.leader(node) == self.components.leader(other);
                self.rings.extend((makes_ring && gap > NEAR_MISS_KM).then_some((gap, node)));
                self.join(node, target);
                self.closed_gaps += 1;
            }
        }
    }

    /// Closes the gaps within `reach` between components, and returns the others that would connect
    /// them.
    pub fn connect(&mut self, reach: f64) -> Vec<Gap> {
        let mut components = self.components.clone();
        let mut gaps = gaps::spanning(&self.positions, self.links, &self.chords, &mut components);
        for gap in gaps.extract_if(.., |gap| gap.km <= reach) {
            self.join(gap.node, JoinTarget::Route(gap.place));
            self.closed_gaps += 1;
        }
        gaps
    }

    /// The inner points that two routes have in common where they cross, with no node there. Routes
    /// that were traced along one road share whole legs, and are left to the search for ducts.
    pub fn shared_vertices(&self, surface: Surface) -> Vec<MapPoint> {
        let (mut first_use, mut shared) = (FxHashMap::default(), Vec::new());
        for link in self.links.iter().filter(|link| link.has_unnamed_ends) {
            for run in link.route.windows(3) {
                let [before, point, after] = [run[0], run[1], run[2]];
                let (row, neighbours) = *first_use
                    .entry(identity(point))
                    .or_insert((link.row.index(), [before, after]));
                let has_node = || {
                    let nearest =
                        self.places.nearest_neighbor_with_distance_2(surface.cartesian(point));
                    nearest.is_some_and(|(_, squared)| squared <= self.snap_km * self.snap_km)
                };
                if row != link.row.index()
                    && !neighbours.contains(&before)
                    && !neighbours.contains(&after)
                    && !has_node()
                {
                    shared.push(point);
                }
            }
        }
        shared
    }

    /// The dead ends that are left and have something within `reach`, each with its gap.
    pub fn dead_ends_near(&mut self, reach: f64) -> Vec<(f64, usize)> {
        let is_left = |node: &usize| self.is_dead_end[*node] && !self.is_joined[*node];
        let left: Vec<_> = (0..self.positions.len()).filter(is_left).collect();
        self.within_reach(left, reach)
    }

    fn within_reach(&mut self, nodes: Vec<usize>, reach: f64) -> Vec<(f64, usize)> {
        nodes
            .into_iter()
            .filter_map(|node| self.target(node, reach).map(|(gap, _)| (gap, node)))
            .collect()
    }

    fn target(&mut self, node: usize, reach: f64) -> Option<(f64, JoinTarget)> {
        let (position, own) = (self.positions[node]?, self.merged.leader(node));
        let (is_site, is_dead_end) = (own < self.sites, self.is_dead_end[node]);
        if is_site && !is_dead_end {
            return None;
        }
        // A route may really end at a site, so only a small gap is closed there.
        let reach = if is_site { reach.min(NEAR_MISS_KM) } else { reach };
        let (mut search, limit) =
            (IncrementalDijkstra::from(own), |gap: f64| MAX_DETOUR * gap.max(self.snap_km));
        let near = self.places.nearest_neighbor_iter_with_distance_2(position).take(MAX_CANDIDATES);
        let near = near.map(|(other, squared)| (squared.sqrt(), other.data));
        let near = near.take_while(|&(gap, _)| gap <= reach);
        let to_node =
            near.map(|(gap, other)| (gap, self.merged.leader(other))).find(|&(gap, to)| {
                // Two sites are never merged.
                let may_merge = if to < self.sites { !is_site } else { is_dead_end };
                may_merge && !search.finds_node(&self.stops, to, limit(gap))
            });
        let mut search = IncrementalDijkstra::from(own);
        let is_at_site = |place| {
            self.stops.around(place).any(|(gap, node)| gap <= self.snap_km && node < self.sites)
        };
        let to_route = is_dead_end.then(|| {
            routes_near(&self.chords, position, reach)
                .take_while(|&(gap, place)| !(is_site && gap > self.snap_km && is_at_site(place)))
                .find(|&(gap, place)| !search.finds_place(&self.stops, place, limit(gap)))
        });
        // An end that is about as near to a node as to a route was meant to meet the node.
        let is_meant = |&(gap, to): &(f64, usize)| {
            to < self.sites && gap <= NEAR_MISS_KM
                || to_route.flatten().is_none_or(|(nearer, _)| gap <= 2.0 * nearer)
        };
        let to_node = to_node.filter(is_meant).map(|(gap, to)| (gap, JoinTarget::Node(to)));
        to_node.or(to_route.flatten().map(|(gap, place)| (gap, JoinTarget::Route(place))))
    }

    /// Gives the node's new stop, unless it became one with another node.
    fn join(&mut self, node: usize, target: JoinTarget) -> Option<RouteStop> {
        self.is_joined[node] = true;
        let own = self.merged.leader(node);
        let other = match target {
            JoinTarget::Node(other) => other,
            JoinTarget::Route(place) => {
                let may_merge = |&(gap, other): &(f64, usize)| {
                    gap <= self.snap_km && own.max(other) >= self.sites
                };
                let Some((_, other)) = self.stops.around(place).find(may_merge) else {
                    self.components.join(own, self.links[place.link].ends[0]);
                    return Some(self.stops.add(place, own));
                };
                other
            }
        };
        self.is_joined[other] = true;
        self.components.join(own, other);
        self.merged.join(own, other);
        self.stops.transfer(own.max(other), own.min(other));
        None
    }
}

/// The places on routes within `reach`, nearest first, each with its distance.
fn routes_near(
    chords: &RTree<Chord>,
    position: Vector,
    reach: f64,
) -> impl Iterator<Item = (f64, OnRoute)> {
    let near = chords.nearest_neighbor_iter_with_distance_2(position).take(MAX_CANDIDATES);
    near.take_while(move |&(_, squared)| squared <= reach * reach)
        .map(move |(chord, squared)| (squared.sqrt(), chord.nearest_place(position)))
}
