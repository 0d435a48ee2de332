//! Placing again the demands that some failures touch.

use fibercut_base::graph::{EdgeId, Hop, MinCostFlow};

use super::placement::{Demand, Load, Placement, PlacementRule, least_room};
use crate::routing::RouteLimits;

/// The room on a link that is down, which is too little even for a service without a demand.
const DOWN: Load = -1;

/// A demand that is not carried whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shortfall {
    /// Its place in the order of placing.
    pub demand: usize,
    pub carried: Load,
}

/// It keeps its memory from one state to the next.
pub struct Placer<'a> {
    pub placement: &'a Placement,
    /// By hop.
    pub(super) rooms: Vec<Load>,
    /// What the demands that moved have put on links. It has a 0 for a link that a flow left again.
    pub loads: Vec<(Hop, Load)>,
    pub shortfalls: Vec<Shortfall>,
    is_touched: Vec<bool>,
    /// By vertex: one bit for each set of vertices that it is in, and that no link with room leaves.
    enclosures: Vec<u64>,
    enclosure_count: u32,
    /// Whether every link has the same room both ways, which the enclosures rely on.
    is_symmetric: bool,
    flow: MinCostFlow,
}

impl<'a> Placer<'a> {
    pub fn new(placement: &'a Placement) -> Self {
        Self {
            placement,
            rooms: placement.rooms.clone(),
            loads: Vec::new(),
            shortfalls: Vec::new(),
            is_touched: vec![false; placement.demands.len()],
            enclosures: vec![0; placement.router.nodes.len()],
            enclosure_count: 0,
            is_symmetric: placement.router.graph.is_two_way && !placement.is_duplex.contains(&true),
            flow: MinCostFlow::default(),
        }
    }

    /// Moves to the state in which these links are down, by themselves or with one of their ends.
    /// Returns the counted work.
    pub fn place(&mut self, down: &[EdgeId]) -> usize {
        let Placement { demands, rooms, users, .. } = self.placement;
        self.rooms.copy_from_slice(rooms);
        self.loads.clear();
        self.shortfalls.clear();
        self.enclosures.fill(0);
        (self.enclosure_count, self.flow.search.steps) = (0, 0);
        for &user in down.iter().flat_map(|edge| &users[edge.index()]) {
            if !std::mem::replace(&mut self.is_touched[user as usize], true) {
                demands[user as usize]
                    .loads
                    .iter()
                    .for_each(|&(hop, load)| self.placement.occupy(&mut self.rooms, hop, -load));
            }
        }
        for &edge in down {
            self.rooms[Hop::new(edge, false).index()..][..2].fill(DOWN);
        }
        for (at, demand) in demands.iter().enumerate() {
            let in_part = match std::mem::take(&mut self.is_touched[at]) {
                true => self.place_one(demand),
                false => demand.carried_in_part,
            };
            self.shortfalls.extend(in_part.map(|carried| Shortfall { demand: at, carried }));
        }
        self.flow.search.steps + 10 * self.loads.len() + 2 * demands.len() + users.len()
    }

    /// The room in the fuller direction of an edge.
    pub fn room(&self, edge: EdgeId) -> Load {
        least_room(&self.rooms, edge)
    }

    /// Returns what is carried, unless all is.
    pub(super) fn place_one(&mut self, demand: &Demand) -> Option<Load> {
        let amount = demand.amount;
        let fits = match &demand.rule {
            PlacementRule::Dedicated(routes) => self.take(routes.iter().flatten().copied(), amount),
            PlacementRule::FirstOf(routes) => {
                routes.iter().any(|route| self.take(route.iter().copied(), amount))
            }
            PlacementRule::Within(limits) => self
                .shortest(demand, *limits, amount)
                .is_some_and(|route| self.take(route.into_iter(), amount)),
            PlacementRule::Split => {
                return Some(self.split(demand)).filter(|&carried| carried < amount);
            }
        };
        (!fits).then_some(0)
    }

    /// Takes the amount on every one of the hops, or else on none.
    fn take(&mut self, mut hops: impl Iterator<Item = Hop>, amount: Load) -> bool {
        let Self { placement, rooms, loads, .. } = self;
        let before = loads.len();
        let fits = hops.all(|hop| {
            loads.push((hop, amount));
            placement.occupy(rooms, hop, amount);
            rooms[hop.index()] >= 0
        });
        if !fits {
            loads.drain(before..).for_each(|(hop, amount)| placement.occupy(rooms, hop, -amount));
        }
        fits
    }

    fn shortest(&mut self, demand: &Demand, limits: RouteLimits, room: Load) -> Option<Vec<Hop>> {
        let (search, rooms) = (&mut self.flow.search, &self.rooms);
        let extra = |hop: Hop| (rooms[hop.index()] >= room).then_some(0);
        let is_found = self.placement.router.search(search, (demand.ends(), limits), extra);
        is_found.then(|| search.route.clone())
    }

    fn split(&mut self, demand: &Demand) -> Load {
        let Self { rooms, flow, enclosures, .. } = self;
        let (graph, ends) = (&self.placement.router.graph, demand.ends());
        let around_target = enclosures[ends.target.index()];
        if ends.sources.iter().all(|source| enclosures[source.index()] != around_target) {
            return 0;
        }
        flow.search.aim(graph.least_costs(ends.target).iter().copied());
        let offer = |hop: Hop, used| (graph.cost(hop.edge()), rooms[hop.index()] - used);
        let carried = flow.send(graph, ends, demand.amount, offer);
        for &edge in &flow.edges {
            let (hop, load) = (flow.loaded_hop(edge), flow.load(edge));
            self.placement.occupy(rooms, hop, load);
            self.loads.push((hop, load));
        }
        // Room only shrinks from here on, so what was out of reach stays so.
        if carried < demand.amount && self.is_symmetric && self.enclosure_count < u64::BITS {
            flow.search
                .settled
                .iter()
                .for_each(|vertex| enclosures[vertex.index()] |= 1 << self.enclosure_count);
            self.enclosure_count += 1;
        }
        carried
    }

    /// The links that lack room for the rest of a demand, on the route that it would take if none
    /// did. That route joins `loads`, with nothing on it.
    pub fn bottlenecks(&mut self, shortfall: Shortfall) -> Vec<EdgeId> {
        let demand = &self.placement.demands[shortfall.demand];
        let survives = |route: &&Vec<Hop>| route.iter().all(|hop| self.rooms[hop.index()] != DOWN);
        let (route, wanted) = match &demand.rule {
            PlacementRule::Dedicated(routes) => (Some(routes.concat()), demand.amount),
            PlacementRule::FirstOf(routes) => {
                (routes.iter().find(survives).cloned(), demand.amount)
            }
            PlacementRule::Within(limits) => (self.shortest(demand, *limits, 0), demand.amount),
            PlacementRule::Split => (self.shortest(demand, RouteLimits::default(), 0), 1),
        };
        let route = route.unwrap_or_default();
        self.loads.extend(route.iter().map(|&hop| (hop, 0)));
        let shares_room = |one: Hop, other: Hop| {
            one == other || one == other.reversed() && !self.placement.is_duplex[one.edge().index()]
        };
        let times =
            |hop: Hop| route.iter().filter(|&&other| shares_room(hop, other)).count() as Load;
        let is_full = |&hop: &Hop| (0..wanted * times(hop)).contains(&self.rooms[hop.index()]);
        route.iter().copied().filter(is_full).map(Hop::edge).collect()
    }
}
