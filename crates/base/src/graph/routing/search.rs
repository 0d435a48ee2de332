//! The shortest route, by A* (Hart, Nilsson and Raphael, "A formal basis for the heuristic
//! determination of minimum cost paths").
//!
//! Of equal routes it takes the one from the earliest source, and then at each vertex the earliest
//! edge. So taking away an edge that the route does not use never changes it.

use std::hint::select_unpredictable;

use super::queue::VertexQueue;
use super::{Cost, Hop, RouteEnds, RoutingGraph, UNREACHABLE};
use crate::graph::VertexId;

/// Above the cost of any route, and below that of any with a hop that is `UNREACHABLE`.
const UNREACHED: Cost = UNREACHABLE / 2;

/// It keeps its memory from one search to the next.
#[derive(Default)]
pub struct RouteSearch {
    /// What the last search found, from the source to the target.
    pub route: Vec<Hop>,
    /// The vertices that the last search went on from: all that it can reach, if it failed.
    pub settled: Vec<VertexId>,
    /// The counted work so far.
    pub steps: usize,
    /// By vertex: a consistent lower bound on the cost from there.
    potentials: Vec<Cost>,
    distances: Vec<Cost>,
    parents: Vec<Hop>,
    queue: VertexQueue,
}

impl RouteSearch {
    /// Sets the lower bounds for the searches that follow.
    pub fn aim(&mut self, least_costs: impl Iterator<Item = Cost>) {
        self.potentials.clear();
        self.potentials.extend(least_costs);
    }

    /// Raises the bounds to what the last search showed. The hops of its route may then be
    /// followed backwards, at the negative of their cost.
    pub(super) fn raise_potentials(&mut self, target: VertexId) {
        for vertex in self.settled.iter().map(|vertex| vertex.index()) {
            self.potentials[vertex] = self.distances[target.index()] - self.distances[vertex];
        }
    }

    /// Whether there is a route over the hops whose cost is not `UNREACHABLE`.
    pub(super) fn search(
        &mut self,
        graph: &RoutingGraph,
        ends: RouteEnds,
        cost: impl Fn(Hop) -> Cost,
    ) -> bool {
        let Self { potentials, distances, parents, queue, settled, .. } = self;
        distances.clear();
        distances.resize(potentials.len(), UNREACHED);
        parents.resize(potentials.len(), Hop::NONE);
        queue.clear();
        settled.clear();
        let (distances, parents) =
            (&mut distances[..potentials.len()], &mut parents[..potentials.len()]);
        for &source in ends.sources {
            (distances[source.index()], parents[source.index()]) = (0, Hop::NONE);
            queue.push_if(true, potentials[source.index()], source);
        }
        let (target, mut has_tie) = (ends.target.index(), false);
        while let Some((least, tail)) =
            queue.pop().filter(|&(distance, _)| distance <= distances[target])
        {
            let so_far = distances[tail.index()];
            if least > so_far + potentials[tail.index()] || tail == ends.target {
                continue;
            }
            settled.push(tail);
            for &(head, hop) in graph.hops.from(tail) {
                let (at, further) = (head.index(), so_far + cost(hop));
                let is_nearer = further < distances[at];
                has_tie |= further == distances[at];
                distances[at] = distances[at].min(further);
                parents[at] = select_unpredictable(is_nearer, hop, parents[at]);
                queue.push_if(is_nearer, further + potentials[at], head);
            }
        }
        self.steps += 40 + self.potentials.len() / 2 + 60 * self.settled.len();
        self.route.clear();
        if self.distances[target] == UNREACHED {
            return false;
        }
        if has_tie {
            self.take_earliest(graph, ends, cost);
        } else {
            let mut hop = self.parents[target];
            while hop != Hop::NONE {
                self.route.push(hop);
                hop = self.parents[graph.ends(hop)[0].index()];
            }
            self.route.reverse();
        }
        true
    }

    /// Depth-first search along the hops that lie on a shortest route to their head.
    fn take_earliest(&mut self, graph: &RoutingGraph, ends: RouteEnds, cost: impl Fn(Hop) -> Cost) {
        let Self { distances, route, .. } = self;
        let (mut seen, mut open) = (vec![false; distances.len()], Vec::new());
        let mut sources = ends.sources.iter().filter(|source| distances[source.index()] == 0);
        loop {
            let Some((tail, hops)) = open.last_mut() else {
                let Some(&source) = sources.next() else { return };
                seen[source.index()] = true;
                open.push((source, graph.hops.from(source).iter()));
                continue;
            };
            if *tail == ends.target {
                return;
            }
            let so_far = distances[tail.index()];
            let is_tight = |&&(head, hop): &&(VertexId, Hop)| {
                !seen[head.index()] && so_far + cost(hop) == distances[head.index()]
            };
            match hops.find(is_tight) {
                Some(&(head, hop)) => {
                    seen[head.index()] = true;
                    route.push(hop);
                    open.push((head, graph.hops.from(head).iter()));
                }
                None => (_, _) = (open.pop(), route.pop()),
            }
        }
    }

    /// Whether there is a route of at most so many hops. No cost may be below the graph's own.
    pub fn shortest(
        &mut self,
        graph: &RoutingGraph,
        ends: RouteEnds,
        most_hops: usize,
        cost: impl Fn(Hop) -> Option<Cost>,
    ) -> bool {
        let cost = |hop| graph.allows(hop).then(|| cost(hop)).flatten();
        self.aim(graph.least_costs(ends.target).iter().copied());
        self.search(graph, ends, |hop| cost(hop).unwrap_or(UNREACHABLE))
            && (self.route.len() <= most_hops || self.within_hops(graph, ends, most_hops, cost))
    }

    /// The Bellman-Ford algorithm, with one round for each hop.
    fn within_hops(
        &mut self,
        graph: &RoutingGraph,
        ends: RouteEnds,
        most_hops: usize,
        cost: impl Fn(Hop) -> Option<Cost>,
    ) -> bool {
        let best = |rest: &[Cost], tail: VertexId| {
            let hops = graph.hops.from(tail).iter();
            let costs =
                hops.filter_map(|&(head, hop)| Some((cost(hop)? + rest[head.index()], hop)));
            costs.min_by_key(|&(total, _)| total)
        };
        let vertices = || (0..self.potentials.len()).map(VertexId::new);
        let at_end = |vertex| if vertex == ends.target { 0 } else { UNREACHABLE };
        // `rests[left][vertex]` is the least cost from the vertex to the target within `left` hops.
        let mut rests = vec![Vec::from_iter(vertices().map(at_end))];
        for left in 0..most_hops {
            let rest = |vertex| {
                best(&rests[left], vertex)
                    .map_or(at_end(vertex), |(total, _)| total.min(at_end(vertex)))
            };
            rests.push(vertices().map(rest).collect());
        }
        self.steps += 8 * most_hops * graph.lengths.len();
        let whole = |source: &VertexId| rests[most_hops][source.index()];
        let start = ends.sources.iter().copied().min_by_key(whole);
        let Some(mut at) = start.filter(|start| whole(start) < UNREACHABLE) else { return false };
        self.route.clear();
        for rest in rests[..most_hops].iter().rev() {
            if let Some((_, hop)) = best(rest, at).filter(|_| at != ends.target) {
                self.route.push(hop);
                at = graph.ends(hop)[1];
            }
        }
        true
    }
}
