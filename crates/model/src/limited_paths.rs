//! "No path within the limits survives", written out as gates.

use fibercut_base::control::{Attempt, GaveUp};
use fibercut_base::graph::{Cost, RouteEnds, RoutingGraph, UNREACHABLE, VertexId};
use rustc_hash::FxHashMap;

use super::gates::GateId;
use super::routing::RouteLimits;
use super::system::SystemBuilder;

/// The search recurses once for each hop.
const MOST_HOPS: usize = 500;

pub(super) struct LimitedPaths<'a> {
    graph: &'a RoutingGraph,
    builder: &'a mut SystemBuilder,
    target: VertexId,
    /// By vertex: the fewest hops and the least length from there.
    fewest_hops: Vec<Cost>,
    least_length: Vec<Cost>,
    /// Under a limit on hops alone, walks may cross themselves, and so share their gates.
    known: Option<FxHashMap<(VertexId, Cost), GateId>>,
    path: Vec<VertexId>,
    steps_left: &'a mut usize,
}

impl LimitedPaths<'_> {
    /// It gives up, and leaves no gate behind, if it runs out of steps.
    pub fn gate(
        graph: &RoutingGraph,
        builder: &mut SystemBuilder,
        (ends, limits): (RouteEnds, RouteLimits),
        steps_left: &mut usize,
    ) -> Attempt<GateId> {
        let before = builder.gates.gates.len();
        let mut paths = LimitedPaths {
            graph,
            builder,
            target: ends.target,
            fewest_hops: graph.distances_to(ends.target, |_| 1),
            least_length: graph.distances_to(ends.target, |edge| graph.lengths[edge.index()]),
            known: limits.length.is_none().then(FxHashMap::default),
            path: Vec::new(),
            steps_left,
        };
        let hops = limits.most_hops().min(graph.graph.vertices.len()) as Cost;
        let length = limits.most_length().min(UNREACHABLE - 1);
        let ways = ends.sources.iter().map(|&source| paths.from(source, hops, length));
        let ways = ways.collect::<Attempt<_>>().inspect_err(|_| builder.gates.truncate(before))?;
        Ok(builder.gates.all(ways))
    }

    /// Down unless a path of at most so many hops and such a length works from the vertex.
    fn from(&mut self, vertex: VertexId, hops: Cost, length: Cost) -> Attempt<GateId> {
        let (at, graph) = (vertex.index(), self.graph);
        let own = self.builder.graph.vertices[at].down;
        let is_loop = || self.known.is_none() && self.path.contains(&vertex);
        if self.fewest_hops[at] > hops || self.least_length[at] > length || is_loop() {
            return Ok(GateId::ALWAYS);
        } else if vertex == self.target {
            return Ok(own);
        } else if let Some(&known) =
            self.known.as_ref().and_then(|gates| gates.get(&(vertex, hops)))
        {
            return Ok(known);
        }
        let left = self.steps_left.checked_sub(1).filter(|_| self.path.len() < MOST_HOPS);
        *self.steps_left = left.ok_or(GaveUp)?;
        self.path.push(vertex);
        let mut ways = Vec::new();
        for &(head, hop) in graph.hops.from(vertex).iter().filter(|&&(_, hop)| graph.allows(hop)) {
            let rest = self.from(head, hops - 1, length - graph.lengths[hop.edge().index()])?;
            ways.push(self.builder.gates.either(self.builder.graph.edges[hop.edge()].down, rest));
        }
        self.path.pop();
        let onwards = self.builder.gates.all(ways);
        let gate = self.builder.gates.either(own, onwards);
        self.known.as_mut().map(|known| known.insert((vertex, hops), gate));
        Ok(gate)
    }
}
