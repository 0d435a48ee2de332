//! Where the nodes lie on the routes, and how far it is from one to another along them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Bound::{Excluded, Unbounded};

use rustc_hash::FxHashMap;

use super::index::OnRoute;

/// A node's place on a route. They sort by link, and then along it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct RouteStop {
    pub link: usize,
    /// The bits of a distance that is not negative, which sort as it does.
    along: u64,
    /// Keeps the route's ends first and last among stops at one place.
    rank: usize,
}

impl RouteStop {
    fn new(place: OnRoute, rank: usize) -> Self {
        Self { link: place.link, along: (place.along + 0.0).to_bits(), rank }
    }

    pub fn along(self) -> f64 {
        f64::from_bits(self.along)
    }
}

pub(super) struct RouteStops {
    nodes: BTreeMap<RouteStop, usize>,
    of_node: Vec<Vec<RouteStop>>,
}

impl RouteStops {
    pub fn new(nodes: usize) -> Self {
        Self { nodes: BTreeMap::new(), of_node: vec![Vec::new(); nodes] }
    }

    pub fn add_route(&mut self, link: usize, [from, to]: [usize; 2], length: f64) {
        self.insert(RouteStop::new(OnRoute { link, along: 0.0 }, 0), from);
        self.insert(RouteStop::new(OnRoute { link, along: length }, usize::MAX), to);
    }

    /// Puts a node between the ends of a route.
    pub fn add(&mut self, place: OnRoute, node: usize) -> RouteStop {
        let stop = RouteStop::new(place, node + 1);
        self.insert(stop, node);
        stop
    }

    fn insert(&mut self, stop: RouteStop, node: usize) {
        self.nodes.insert(stop, node);
        self.of_node[node].push(stop);
    }

    /// Gives all the stops of one node to another.
    pub fn transfer(&mut self, from: usize, to: usize) {
        std::mem::take(&mut self.of_node[from]).into_iter().for_each(|stop| self.insert(stop, to));
    }

    /// The stops of a link in order, each with its node. One without a route has none.
    pub fn of_link(&self, link: usize) -> impl Iterator<Item = (f64, usize)> {
        let from = self.nodes.range(RouteStop { link, along: 0, rank: 0 }..);
        from.take_while(move |(stop, _)| stop.link == link).map(|(s, &node)| (s.along(), node))
    }

    /// The nodes on either side of a stop, each with its distance along the route.
    fn beside(&self, stop: RouteStop) -> impl Iterator<Item = (f64, usize)> + use<> {
        let before = self.nodes.range(..stop).next_back();
        let after = self.nodes.range((Excluded(stop), Unbounded)).next();
        let measure = |side: Option<(&RouteStop, &usize)>| {
            let (other, &node) = side.filter(|(other, _)| other.link == stop.link)?;
            Some(((other.along() - stop.along()).abs(), node))
        };
        [before, after].map(measure).into_iter().flatten()
    }

    pub fn around(&self, place: OnRoute) -> impl Iterator<Item = (f64, usize)> + use<> {
        self.beside(RouteStop::new(place, usize::MAX - 1))
    }
}

/// Dijkstra's algorithm along the routes, resumed only as far as each query needs. It cannot use
/// `graph::ShortestPaths`, since stops are added between queries.
#[derive(Default)]
pub(super) struct IncrementalDijkstra {
    distances: FxHashMap<usize, f64>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    steps: usize,
}

impl IncrementalDijkstra {
    /// Past this many steps a search goes no further, so that a crowd of nodes costs no more.
    const MAX_STEPS: usize = 4096;

    pub fn from(node: usize) -> Self {
        let mut search = Self::default();
        search.reach(node, 0.0);
        search
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps > Self::MAX_STEPS
    }

    fn reach(&mut self, node: usize, distance: f64) {
        if self.distances.get(&node).is_none_or(|&known| distance < known) {
            self.distances.insert(node, distance);
            self.queue.push(Reverse((distance.to_bits(), node)));
        }
    }

    /// Goes on from a stop of a node that is `distance` away.
    pub fn leave(&mut self, stops: &RouteStops, stop: RouteStop, distance: f64) {
        self.steps += 1;
        stops.beside(stop).for_each(|(more, next)| self.reach(next, distance + more));
    }

    /// Whether the node is within `limit` along the routes. It is always true once the search is
    /// exhausted.
    pub fn finds_node(&mut self, stops: &RouteStops, node: usize, limit: f64) -> bool {
        loop {
            if self.is_exhausted() || self.distances.get(&node).is_some_and(|&known| known <= limit)
            {
                return true;
            }
            let Some(&Reverse((bits, nearest))) = self.queue.peek() else { return false };
            let distance = f64::from_bits(bits);
            if distance > limit {
                return false;
            }
            self.queue.pop();
            if self.distances[&nearest] == distance {
                let own = stops.of_node[nearest].iter().take(Self::MAX_STEPS + 1);
                own.for_each(|&stop| self.leave(stops, stop, distance));
            }
        }
    }

    pub fn finds_place(&mut self, stops: &RouteStops, place: OnRoute, limit: f64) -> bool {
        stops.around(place).any(|(rest, node)| self.finds_node(stops, node, limit - rest))
    }
}
