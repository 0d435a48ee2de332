//! How a service is routed, and the routes that its protection picks in the intact network.

use fibercut_base::entry::Protection;
use fibercut_base::graph::{
    Cost, DisjointPairs, Edge, EdgeId, Graph, Hop, MinCostFlow, RouteEnds, RouteSearch,
    RoutingGraph, Vertex, VertexId,
};
use fibercut_base::units::{Gbps, Kilometres};

use super::network::{Connection, ElementId, Network, Service};

/// Nodes and links in turn, from a source to the target.
pub type Route = Vec<ElementId>;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RouteLimits {
    pub hops: Option<u32>,
    pub length: Option<Kilometres>,
}

impl RouteLimits {
    pub fn most_hops(self) -> usize {
        self.hops.map_or(usize::MAX, |hops| hops as usize)
    }

    pub fn most_length(self) -> Cost {
        self.length.map_or(Cost::MAX, millimetres)
    }
}

/// What a service with `from` and `to` asks for beyond a surviving path.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Routing {
    /// Given, or picked for its protection. `None` if any path within the limits will do.
    pub routes: Option<Vec<Route>>,
    pub protection: Option<Protection>,
    pub limits: RouteLimits,
    pub demand: Option<Gbps>,
    pub priority: Option<i64>,
}

impl Service {
    /// In bits a second.
    pub fn demand(&self) -> i64 {
        self.routing.as_ref().and_then(|routing| routing.demand).map_or(0, Gbps::bits_a_second)
    }

    pub fn routes(&self) -> Option<&[Route]> {
        self.routing.as_ref()?.routes.as_deref()
    }

    /// Whether it has several routes, or is meant to.
    pub fn is_protected(&self) -> bool {
        let is_dedicated = self
            .routing
            .as_ref()
            .is_some_and(|routing| routing.protection == Some(Protection::Dedicated));
        self.routes().is_some_and(|routes| routes.len() + usize::from(is_dedicated) > 1)
    }

    /// Its sources and its target, if it has `from` and `to`.
    pub fn ends(&self) -> Option<(&[ElementId], ElementId)> {
        match &self.connection {
            Connection::Route { from, to } => Some((from, *to)),
            Connection::None | Connection::Among(_) | Connection::Fixed(..) => None,
        }
    }
}

/// Capped at a million kilometres, so that sums do not overflow.
fn millimetres(length: Kilometres) -> Cost {
    (length.get().min(1e6) * 1e6).round() as Cost
}

/// A network's nodes and links as a graph to route on. They are numbered as in its system.
#[derive(Debug)]
pub struct Router {
    pub graph: RoutingGraph,
    pub nodes: Vec<ElementId>,
    pub links: Vec<ElementId>,
    /// By element: its number among the nodes, or among the links.
    numbers: Vec<u32>,
}

impl Router {
    /// A link without a length counts as 1 km.
    pub fn new(network: &Network) -> Self {
        let nodes: Vec<_> = network.nodes().collect();
        let links: Vec<_> = network.links().map(|(id, _)| id).collect();
        let mut numbers = vec![0; network.elements.len()];
        for (id, number) in nodes.iter().zip(0..).chain(links.iter().zip(0..)) {
            numbers[id.index()] = number;
        }
        let vertex = |node: ElementId| VertexId::new(numbers[node.index()] as usize);
        let edges = network.links().map(|(_, link)| {
            let edge = Edge {
                from: vertex(link.from),
                to: vertex(link.to),
                one_way: link.one_way,
                down: (),
            };
            (edge, millimetres(link.length.unwrap_or(Kilometres::of(1.0))))
        });
        let (edges, lengths) = edges.unzip();
        let graph = Graph { vertices: vec![Vertex { down: () }; nodes.len()], edges };
        let routed = network.services.iter().filter(|service| service.routing.is_some());
        let graph = RoutingGraph::new(graph, lengths, routed.count().min(nodes.len()));
        Self { graph, nodes, links, numbers }
    }

    pub fn vertex(&self, node: ElementId) -> VertexId {
        VertexId::new(self.numbers[node.index()] as usize)
    }

    pub fn vertices(&self, nodes: &[ElementId]) -> Vec<VertexId> {
        nodes.iter().map(|&node| self.vertex(node)).collect()
    }

    pub fn edges(&self, route: &[ElementId]) -> Vec<EdgeId> {
        let links = route.iter().skip(1).step_by(2);
        links.map(|link| EdgeId::new(self.numbers[link.index()] as usize)).collect()
    }

    /// The route's links, each in the direction in which it is followed.
    pub fn hops(&self, route: &[ElementId]) -> Vec<Hop> {
        let hop = |(edge, &tail): (EdgeId, &ElementId)| {
            Hop::new(edge, self.graph.graph.edges[edge].from != self.vertex(tail))
        };
        self.edges(route).into_iter().zip(route.iter().step_by(2)).map(hop).collect()
    }

    pub fn route(&self, hops: &[Hop], target: VertexId) -> Route {
        let node = |vertex: VertexId| self.nodes[vertex.index()];
        let step = |&hop: &Hop| [node(self.graph.ends(hop)[0]), self.links[hop.edge().index()]];
        hops.iter().flat_map(step).chain([node(target)]).collect()
    }

    pub fn length(&self, edges: impl IntoIterator<Item = EdgeId>) -> Cost {
        edges.into_iter().map(|edge| self.graph.lengths[edge.index()]).sum()
    }

    pub fn is_within(&self, route: &[ElementId], limits: RouteLimits) -> bool {
        let edges = self.edges(route);
        edges.len() <= limits.most_hops() && self.length(edges) <= limits.most_length()
    }

    /// Whether the cheapest route within the limit on hops keeps to that on length too. `extra`
    /// is what a hop costs beyond its length, or `None` if it cannot be taken.
    pub fn search(
        &self,
        search: &mut RouteSearch,
        (ends, limits): (RouteEnds, RouteLimits),
        extra: impl Fn(Hop) -> Option<Cost>,
    ) -> bool {
        let cost = |hop| Some(extra(hop)? + self.graph.cost(hop.edge()));
        search.shortest(&self.graph, ends, limits.most_hops(), cost)
            && self.length(search.route.iter().map(|hop| hop.edge())) <= limits.most_length()
    }

    /// The routes of an unprotected service, or with `pairs`, of a dedicated one.
    pub fn pick(
        &self,
        (ends, limits): (RouteEnds, RouteLimits),
        pairs: Option<&DisjointPairs>,
        flow: &mut MinCostFlow,
    ) -> Vec<Route> {
        let pair = pairs.map(|pairs| pairs.find(ends, flow)).unwrap_or_default();
        let mut routes: Vec<_> = pair.iter().map(|hops| self.route(hops, ends.target)).collect();
        routes.retain(|route| self.is_within(route, limits));
        let search = &mut flow.search;
        if routes.is_empty() && self.search(search, (ends, limits), |_| Some(0)) {
            routes.push(self.route(&search.route, ends.target));
        }
        // The best pair broke a limit, so one route is kept, and the other keeps away from it.
        if let ([kept], Some(_)) = (&routes[..], pairs) {
            let far = self.graph.lengths.iter().sum::<Cost>() + 1;
            let shared = |hop: Hop| {
                let passed =
                    [self.links[hop.edge().index()], self.nodes[self.graph.ends(hop)[0].index()]];
                Some(far * passed.iter().filter(|element| kept.contains(element)).count() as Cost)
            };
            if self.search(search, (ends, limits), shared) {
                routes.push(self.route(&search.route, ends.target));
            }
        }
        routes.dedup();
        routes
    }
}
