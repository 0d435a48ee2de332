//! A network as a simple undirected graph, with its nodes and links numbered from 0.

use fibercut_base::geo::Position;
use fibercut_base::graph::{Adjacency, VertexId};
use fibercut_model::{Connection, ElementId, Link, Network};

/// With more nodes than this at the ends of services, none of them stands out.
const MAX_ENDS: usize = 4;

pub(super) struct DrawnGraph<'a> {
    pub network: &'a Network,
    pub nodes: Vec<ElementId>,
    pub links: Vec<&'a Link>,
    /// By element: its number among the nodes, or among the links.
    numbers: Vec<usize>,
    /// Each node's neighbours, in rising order.
    adjacency: Adjacency<()>,
}

impl<'a> DrawnGraph<'a> {
    pub fn of(network: &'a Network) -> Self {
        let nodes: Vec<_> = network.nodes().collect();
        let mut numbers = vec![0; network.elements.len()];
        nodes.iter().enumerate().for_each(|(number, id)| numbers[id.index()] = number);
        let (mut links, mut arcs) = (Vec::new(), Vec::new());
        for (id, link) in network.links() {
            numbers[id.index()] = links.len();
            links.push(link);
            let [from, to] = [link.from, link.to].map(|end| VertexId::new(numbers[end.index()]));
            if from != to {
                arcs.extend([(from, to, ()), (to, from, ())]);
            }
        }
        arcs.sort_unstable();
        arcs.dedup();
        let adjacency = Adjacency::new(nodes.len(), arcs.iter().copied());
        Self { network, nodes, links, numbers, adjacency }
    }

    pub fn number(&self, element: ElementId) -> usize {
        self.numbers[element.index()]
    }

    pub fn ends(&self, link: usize) -> [usize; 2] {
        [self.links[link].from, self.links[link].to].map(|end| self.number(end))
    }

    pub fn name(&self, node: usize) -> &'a str {
        &self.network.elements[self.nodes[node]].name
    }

    pub fn position(&self, node: usize) -> Option<Position> {
        self.network.elements[self.nodes[node]].role.position()
    }

    pub fn neighbours(&self, node: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.adjacency.from(VertexId::new(node)).iter().map(|(head, _)| head.index())
    }

    pub fn degree(&self, node: usize) -> usize {
        self.neighbours(node).len()
    }

    /// [`Adjacency::breadth_first`], by the numbers of the nodes.
    pub fn breadth_first(&self, starts: &[usize], seen: &mut [bool]) -> Vec<(usize, usize)> {
        let starts: Vec<_> = starts.iter().map(|&start| VertexId::new(start)).collect();
        let found = self.adjacency.breadth_first(&starts, seen, |()| true);
        found.into_iter().map(|(node, before)| (node.index(), before.index())).collect()
    }

    /// The few nodes that the services start from, then the few that they end at.
    pub fn terminals(&self) -> Vec<usize> {
        let (mut sources, mut sinks) = (Vec::new(), Vec::new());
        for service in &self.network.services {
            let (from, to) = match &service.connection {
                Connection::Route { from, to } => (&from[..], to),
                Connection::Fixed(from, to) => (std::slice::from_ref(from), to),
                Connection::Among(nodes) if (1..=MAX_ENDS).contains(&nodes.len()) => {
                    (&nodes[..], &nodes[0])
                }
                Connection::Among(_) | Connection::None => continue,
            };
            sources.extend(from.iter().map(|&node| self.number(node)));
            sinks.push(self.number(*to));
        }
        let mut terminals = Vec::new();
        for mut ends in [sources, sinks] {
            ends.sort_unstable();
            ends.dedup();
            if ends.len() <= MAX_ENDS {
                ends.retain(|end| !terminals.contains(end));
                terminals.extend(ends);
            }
        }
        terminals
    }
}
