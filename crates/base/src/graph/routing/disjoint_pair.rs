//! The shortest pair of routes with no vertex in common (Suurballe, "Disjoint paths in a network"),
//! as a flow of 2 through a graph in which each vertex is an edge too.

use super::{Cost, Hop, MinCostFlow, RouteEnds, RouteSearch, RoutingGraph, UNREACHABLE};
use crate::graph::{Direction, Edge, EdgeId, Graph, Vertex, VertexId};

pub struct DisjointPairs<'a> {
    graph: &'a RoutingGraph,
    /// A vertex is entered at twice its number and left at the next. Its edge has its number.
    split: RoutingGraph,
    /// By edge of `split`, after those of the vertices.
    hops: Vec<Hop>,
    /// For using an edge or a vertex twice: more than any detour.
    penalty: Cost,
}

fn entrance(vertex: VertexId) -> VertexId {
    VertexId::new(2 * vertex.index())
}

fn exit(vertex: VertexId) -> VertexId {
    VertexId::new(2 * vertex.index() + 1)
}

impl<'a> DisjointPairs<'a> {
    pub fn new(graph: &'a RoutingGraph) -> Self {
        let vertices = graph.graph.vertices.len();
        let edge = |from, to| Edge { from, to, one_way: true, down: () };
        let inner =
            (0..vertices).map(VertexId::new).map(|vertex| edge(entrance(vertex), exit(vertex)));
        let (mut edges, mut lengths, mut hops) = (Vec::from_iter(inner), vec![0; vertices], vec![]);
        for (tail, head, id) in graph.graph.arcs(Direction::Forward) {
            edges.push(edge(exit(tail), entrance(head)));
            lengths.push(graph.cost(id));
            hops.push(Hop::new(id, graph.graph.edges[id].from != tail));
        }
        let penalty = 1 + lengths.iter().sum::<Cost>();
        let split = Graph { vertices: vec![Vertex { down: () }; 2 * vertices], edges };
        Self { graph, split: RoutingGraph::new(split, lengths, 0), hops, penalty }
    }

    /// The two routes that share the fewest edges and vertices, and of those the shortest together.
    /// The shorter comes first. There are none if the ends are not joined.
    pub fn find(&self, ends: RouteEnds, flow: &mut MinCostFlow) -> Vec<Vec<Hop>> {
        let sources: Vec<_> = ends.sources.iter().copied().map(entrance).collect();
        let split_ends = RouteEnds { sources: &sources, target: entrance(ends.target) };
        let least_costs = self.graph.least_costs(ends.target);
        let aim = |search: &mut RouteSearch| {
            search.aim((0..2 * least_costs.len()).map(|vertex| least_costs[vertex / 2]))
        };
        let length = |edge: EdgeId| self.split.lengths[edge.index()];
        // A lone source has to be shared, and a penalty there would only widen the search.
        let lone = (sources.len() == 1).then(|| ends.sources[0].index());
        let offer = |hop: Hop, used| match lone == Some(hop.edge().index()) {
            true => (0, 2 - used),
            false => (length(hop.edge()) + used * self.penalty, i64::from(used < 2)),
        };
        aim(&mut flow.search);
        if flow.send(&self.split, split_ends, 2, offer) == 0 {
            return Vec::new();
        }
        let (mut search, mut first) = (std::mem::take(&mut flow.search), Vec::new());
        aim(&mut search);
        let mut next_route = || {
            let is_left = |hop: Hop| match flow.load(hop.edge()) {
                0 => false,
                load => !hop.is_backward() && (load == 2 || !first.contains(&hop)),
            };
            search.search(&self.split, split_ends, |hop| {
                if is_left(hop) { length(hop.edge()) } else { UNREACHABLE }
            });
            first.clone_from(&search.route);
            let links =
                first.iter().filter_map(|hop| hop.edge().index().checked_sub(least_costs.len()));
            links.map(|at| self.hops[at]).collect()
        };
        let routes = vec![next_route(), next_route()];
        flow.search = search;
        routes
    }
}
