//! Minimum-cost flow by successive shortest paths. See Ahuja, Magnanti and Orlin, "Network Flows".

use std::hint::select_unpredictable;

use super::{Cost, Hop, RouteEnds, RouteSearch, RoutingGraph, UNREACHABLE};
use crate::graph::EdgeId;

/// It keeps its memory from one flow to the next.
#[derive(Default)]
pub struct MinCostFlow {
    pub search: RouteSearch,
    /// Each edge that a path of the last flow took, even if a later path undid that.
    pub edges: Vec<EdgeId>,
    /// By edge; negative if it runs backwards.
    flows: Vec<i64>,
}

/// A hop of the residual graph: what one more unit costs on it, and how many units fit.
struct ResidualHop {
    cost: Cost,
    room: i64,
}

impl MinCostFlow {
    /// Sends as much of the amount as fits, and returns how much that is. `search` has to be aimed.
    /// Given what a hop carries, `offer` says what a unit more costs, and how many more fit.
    pub fn send(
        &mut self,
        graph: &RoutingGraph,
        ends: RouteEnds,
        amount: i64,
        offer: impl Fn(Hop, i64) -> (Cost, i64),
    ) -> i64 {
        let Self { search, edges, flows } = self;
        edges.drain(..).for_each(|edge| flows[edge.index()] = 0);
        flows.resize(graph.lengths.len(), 0);
        let mut left = amount;
        while left > 0 {
            let priced = |hop, (cost, room): (Cost, i64)| {
                select_unpredictable(room > 0 && graph.allows(hop), cost, UNREACHABLE)
            };
            let residual = |hop: Hop| match sign(hop) * flows[hop.edge().index()] {
                against @ ..0 => {
                    let (cost, _) = offer(hop, -against - 1);
                    ResidualHop { cost: -cost, room: -against }
                }
                along => {
                    let (cost, room) = offer(hop, along);
                    ResidualHop { cost: priced(hop, (cost, room)), room }
                }
            };
            // Most flows take one path, for which there is nothing to undo.
            let is_found = match left == amount {
                true => search.search(graph, ends, |hop| priced(hop, offer(hop, 0))),
                false => search.search(graph, ends, |hop| residual(hop).cost),
            };
            if !is_found {
                break;
            }
            let sent = search.route.iter().map(|&hop| residual(hop).room).fold(left, i64::min);
            for &hop in &search.route {
                flows[hop.edge().index()] += sign(hop) * sent;
                if left == amount || !edges.contains(&hop.edge()) {
                    edges.push(hop.edge());
                }
            }
            left -= sent;
            if left > 0 {
                search.raise_potentials(ends.target);
            }
        }
        amount - left
    }

    /// The direction in which the edge carries its load.
    pub fn loaded_hop(&self, edge: EdgeId) -> Hop {
        Hop::new(edge, self.flows[edge.index()] < 0)
    }

    /// What the edge carries, either way.
    pub fn load(&self, edge: EdgeId) -> i64 {
        self.flows[edge.index()].abs()
    }
}

fn sign(hop: Hop) -> i64 {
    if hop.is_backward() { -1 } else { 1 }
}
