//! The demands, and where they lie in the intact network.

use fibercut_base::entry::Protection;
use fibercut_base::graph::{EdgeId, Hop, RouteEnds, VertexId};
use fibercut_base::sorting::CompactSort;
use fibercut_base::units::{Gbps, greatest_common_divisor};

use super::placer::Placer;
use crate::network::{Network, ServiceId};
use crate::routing::{RouteLimits, Router};

/// Traffic, in the unit of a [`Placement`].
pub type Load = i64;
const UNLIMITED: Load = Load::MAX / 2;

#[derive(Debug)]
pub enum PlacementRule {
    /// On all of these routes, or on none.
    Dedicated(Vec<Vec<Hop>>),
    /// Whole, on the first with room.
    FirstOf(Vec<Vec<Hop>>),
    /// Whole, on the shortest route with room.
    Within(RouteLimits),
    /// As much as fits, at the least total length.
    Split,
}

#[derive(Debug)]
pub struct Demand {
    pub service: ServiceId,
    pub amount: Load,
    pub rule: PlacementRule,
    sources: Vec<VertexId>,
    target: VertexId,
    /// With nothing failed: what it puts on each link, and what is carried unless all is.
    pub loads: Vec<(Hop, Load)>,
    pub carried_in_part: Option<Load>,
}

impl Demand {
    pub fn ends(&self) -> RouteEnds<'_> {
        RouteEnds { sources: &self.sources, target: self.target }
    }

    /// One that has its room and cannot move is down only when it is cut off.
    pub fn may_lack_room(&self) -> bool {
        self.carried_in_part.is_some()
            || match &self.rule {
                PlacementRule::Dedicated(_) => false,
                PlacementRule::FirstOf(routes) => routes.len() > 1,
                PlacementRule::Within(_) | PlacementRule::Split => true,
            }
    }
}

#[derive(Debug)]
pub struct Placement {
    pub router: Router,
    /// In bits a second. Every demand and capacity is a multiple of it.
    pub unit: i64,
    /// In the order of placing. If no link can fill up, only those that have no gate for their limits.
    pub demands: Vec<Demand>,
    /// By edge.
    pub capacities: Vec<Load>,
    /// By edge: whether each direction has the whole capacity.
    pub(super) is_duplex: Vec<bool>,
    /// By hop: the room that the intact placement leaves.
    pub(super) rooms: Vec<Load>,
    /// By edge: the demands that move if it fails.
    pub users: Vec<Vec<u32>>,
}

impl Placement {
    /// `without_gate` are the services whose limits allow too many paths to write out. They are
    /// placed like demands, even where they take no room.
    pub fn new(network: &Network, router: Router, without_gate: &[ServiceId]) -> Self {
        let services = &network.services;
        let hops =
            |id: ServiceId| services[id].routes().map_or(1, |routes| routes.concat().len() as i64);
        let most_load =
            network.service_ids().map(|id| services[id].demand().saturating_mul(hops(id)));
        let most_load = most_load.fold(0, i64::saturating_add);
        let capacities = network.links().map(|(_, link)| link.capacity.map(Gbps::bits_a_second));
        let capacities: Vec<_> =
            capacities.map(|capacity| capacity.filter(|&bits| bits < most_load)).collect();
        let amounts = services
            .iter()
            .map(|service| service.demand())
            .chain(capacities.iter().flatten().copied());
        let unit =
            amounts.fold(0, |unit, next| greatest_common_divisor(unit, next as u64)).max(1) as i64;

        let can_fill = capacities.iter().any(Option::is_some);
        let is_placed =
            |id: &ServiceId| can_fill && services[*id].demand() > 0 || without_gate.contains(id);
        let mut order: Vec<_> = network.service_ids().filter(is_placed).collect();
        order.compact_sort_by_key(|&id| {
            services[id].routing.as_ref().and_then(|routing| routing.priority).unwrap_or(0)
        });
        let demand = |service: ServiceId| {
            let (routing, (from, to)) =
                services[service].routing.as_ref().zip(services[service].ends())?;
            let routes = routing
                .routes
                .as_ref()
                .map(|all| all.iter().map(|route| router.hops(route)).collect());
            let rule = match routes {
                Some(all) if routing.protection == Some(Protection::Dedicated) => {
                    PlacementRule::Dedicated(all)
                }
                Some(all) => PlacementRule::FirstOf(all),
                None if routing.limits == RouteLimits::default() => PlacementRule::Split,
                None => PlacementRule::Within(routing.limits),
            };
            let (sources, target) = (router.vertices(from), router.vertex(to));
            let amount = services[service].demand() / unit;
            Some(Demand {
                service,
                amount,
                rule,
                sources,
                target,
                loads: Vec::new(),
                carried_in_part: None,
            })
        };
        let demands = order.into_iter().filter_map(demand).collect();
        let capacities: Vec<_> = capacities
            .iter()
            .map(|capacity| capacity.map_or(UNLIMITED, |bits| bits / unit))
            .collect();
        let rooms = capacities.iter().flat_map(|&capacity| [capacity; 2]).collect();
        let is_duplex = network.links().map(|(_, link)| link.duplex == Some(true)).collect();
        let users = vec![Vec::new(); capacities.len()];
        Self { router, unit, demands, capacities, is_duplex, rooms, users }.placed_intact()
    }

    fn placed_intact(mut self) -> Self {
        let mut placer = Placer::new(&self);
        let place = |demand| (placer.place_one(demand), std::mem::take(&mut placer.loads));
        let placed: Vec<_> = self.demands.iter().map(place).collect();
        self.rooms = placer.rooms;
        for ((demand, (in_part, mut loads)), number) in self.demands.iter_mut().zip(placed).zip(0..)
        {
            loads.retain(|&(_, load)| load > 0 || demand.amount == 0);
            if !matches!(demand.rule, PlacementRule::Dedicated(_)) {
                loads.iter().for_each(|(hop, _)| self.users[hop.edge().index()].push(number));
            }
            (demand.loads, demand.carried_in_part) = (loads, in_part);
        }
        self
    }

    pub fn gbps(&self, load: Load) -> f64 {
        load as f64 * self.unit as f64 / 1e9
    }

    /// What the link carries with nothing failed: if it is duplex, in its fuller direction.
    pub fn intact_load(&self, edge: EdgeId) -> Load {
        self.capacities[edge.index()] - least_room(&self.rooms, edge)
    }

    /// Takes a load from the room of a hop, and of its reverse if the two share a capacity.
    pub(super) fn occupy(&self, rooms: &mut [Load], hop: Hop, load: Load) {
        rooms[hop.index()] -= load;
        if !self.is_duplex[hop.edge().index()] {
            rooms[hop.reversed().index()] -= load;
        }
    }
}

/// The room in the fuller direction of an edge.
pub(super) fn least_room(rooms: &[Load], edge: EdgeId) -> Load {
    let forward = Hop::new(edge, false);
    rooms[forward.index()].min(rooms[forward.reversed().index()])
}
