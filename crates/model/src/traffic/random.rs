//! Random small models with circuits and capacities, and a slow, obvious placer to hold the fast
//! paths to. It lists every path, and shares no code with them.

use fibercut_base::entry::Protection;
use fibercut_base::units::{Gbps, Kilometres, Probability};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::random::{failing, for_each_state};
use crate::*;

/// Lengths are small whole numbers, so that many routes tie.
pub fn small_placed_model(seed: u64) -> Model {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    loop {
        let model = Model::compile(random_network(&mut rng)).unwrap();
        if (3..=10).contains(&model.system.events.len()) && model.traffic.is_some() {
            return model;
        }
    }
}

fn random_network(rng: &mut Xoshiro256PlusPlus) -> Network {
    let decades = [0.5, 2.0, 6.0][rng.random_range(0..3)];
    let failure = |rng: &mut Xoshiro256PlusPlus, share: f64| match rng.random_bool(share) {
        true => failing(0.4 * 10f64.powf(-decades * rng.random::<f64>())),
        false => OwnFailure::NEVER,
    };
    let gbps = |amount: u32| Gbps::new(2.5 * f64::from(amount)).ok();
    let mut network = Network::default();
    let nodes: Vec<_> = (0..rng.random_range(3..7))
        .map(|at| network.add(format!("n{at}"), failure(rng, 0.15), Role::Node(None)))
        .collect();
    let one_way_share = [0.0, 0.0, 0.3][rng.random_range(0..3)];
    for at in 0..nodes.len() + rng.random_range(1..6) {
        let ends = match at < nodes.len() {
            true => [nodes[at], nodes[(at + 1) % nodes.len()]],
            false => nodes.sample_array(rng).unwrap(),
        };
        let id = network.add_link(failure(rng, 0.8), ends, rng.random_bool(one_way_share));
        let Role::Link(link) = &mut network.elements[id].role else { unreachable!() };
        link.length = Some(Kilometres::of(f64::from(rng.random_range(1..4))));
        link.capacity = gbps(rng.random_range(1..9)).filter(|_| rng.random_bool(0.9));
    }
    for at in 0..rng.random_range(0..3) {
        let members = Vec::from_iter(network.element_ids()).sample(rng, 2).copied().collect();
        let hit_probability = Probability::of([1.0, 0.3][rng.random_range(0..2)]);
        network.add(
            format!("r{at}"),
            failure(rng, 1.0),
            Role::Risk(Risk { members, hit_probability }),
        );
    }
    let part = network.add("part", failure(rng, 0.3), Role::Part);
    for _ in 0..rng.random_range(1..7) {
        let [from, other, to] = nodes.sample_array(rng).unwrap();
        let from = if rng.random_bool(0.15) { vec![from, other] } else { vec![from] };
        let mut routing = Routing {
            demand: gbps(rng.random_range(1..5)).filter(|_| rng.random_bool(0.85)),
            priority: Some(rng.random_range(-1..2)),
            ..Routing::default()
        };
        let paths = all_paths(&network, &from, to);
        match rng.random_range(0..8) {
            0 => routing.limits.hops = Some(rng.random_range(1..4)),
            1 => routing.limits.length = Some(Kilometres::of(f64::from(rng.random_range(2..8)))),
            2 => routing.limits = RouteLimits { hops: Some(2), length: Some(Kilometres::of(4.0)) },
            kind @ 3..5 => {
                let count = rng.random_range(1..4);
                routing.routes = Some(paths.sample(rng, count).cloned().collect());
                routing.protection = (kind == 3).then_some(Protection::Dedicated);
            }
            _ => {}
        }
        let service = network.add_listed(Connection::Route { from, to }, rng.random_range(1..20));
        service.requires = rng.random_bool(0.2).then(|| Box::new(part.into()));
        service.routing = Some(Box::new(routing));
    }
    let duplex_share = [0.0, 0.0, 0.5, 1.0][rng.random_range(0..4)];
    for element in &mut network.elements {
        if let Role::Link(link) = &mut element.role {
            link.duplex = Some(rng.random_bool(duplex_share));
        }
    }
    network
}

/// Where a link's room is kept, for a direction: a duplex link has a second place for going back.
fn slot(network: &Network, link: ElementId, direction: i64) -> usize {
    let is_duplex = network.elements[link].role.link().unwrap().duplex == Some(true);
    2 * link.index() + usize::from(is_duplex && direction < 0)
}

pub(super) fn length(network: &Network, link: ElementId) -> i64 {
    network.elements[link].role.link().unwrap().length.unwrap().get() as i64
}

/// Each link of a path, with 1 if it is followed forwards and -1 if backwards.
pub(super) fn hops(network: &Network, path: &Route) -> Vec<(ElementId, i64)> {
    let from = |link: ElementId| network.elements[link].role.link().unwrap().from;
    path.chunks_exact(2)
        .map(|step| (step[1], if from(step[1]) == step[0] { 1 } else { -1 }))
        .collect()
}

/// Every path without a loop, whichever way its links lead, by source and then by link.
fn paths_either_way(network: &Network, from: &[ElementId], to: ElementId) -> Vec<Route> {
    let (mut open, mut found) =
        (Vec::from_iter(from.iter().rev().map(|&start| vec![start])), Vec::new());
    while let Some(path) = open.pop() {
        let at = path[path.len() - 1];
        if at == to {
            found.push(path);
            continue;
        }
        for (id, link) in Vec::from_iter(network.links()).into_iter().rev() {
            let next = [(link.from, link.to), (link.to, link.from)]
                .into_iter()
                .find(|&(tail, _)| tail == at);
            open.extend(
                next.filter(|(_, head)| !path.contains(head))
                    .map(|(_, head)| [&path[..], &[id, head]].concat()),
            );
        }
    }
    found
}

fn is_two_way(network: &Network, link: ElementId) -> bool {
    !network.elements[link].role.link().unwrap().one_way
}

pub(super) fn all_paths(network: &Network, from: &[ElementId], to: ElementId) -> Vec<Route> {
    let is_allowed = |path: &Route| {
        hops(network, path)
            .iter()
            .all(|&(link, direction)| direction == 1 || is_two_way(network, link))
    };
    paths_either_way(network, from, to).into_iter().filter(is_allowed).collect()
}

/// A service's routes, in the order in which it tries them.
fn allowed_routes(network: &Network, service: &Service) -> Vec<Route> {
    let ((from, to), limits) = (service.ends().unwrap(), service.routing.as_ref().unwrap().limits);
    let whole = |path: &Route| {
        hops(network, path).iter().map(|&(link, _)| length(network, link)).sum::<i64>()
    };
    let mut paths = all_paths(network, from, to);
    paths.retain(|path| {
        path.len() / 2 <= limits.most_hops()
            && limits.length.is_none_or(|most| whole(path) as f64 <= most.get())
    });
    paths.sort_by_key(whole);
    service.routes().map_or(paths, <[Route]>::to_vec)
}

/// What is carried in bits a second, and by `slot` what that puts on the links.
type Placed = (i64, Vec<i64>);

fn place(
    network: &Network,
    service: &Service,
    rooms: &[i64],
    is_up: &dyn Fn(&Route) -> bool,
) -> Placed {
    let (routing, amount) = (service.routing.as_ref().unwrap(), service.demand());
    let whole_on = |routes: &[Route]| {
        let mut loads = vec![0; rooms.len()];
        routes
            .iter()
            .flat_map(|route| hops(network, route))
            .for_each(|(link, direction)| loads[slot(network, link, direction)] += amount);
        loads.iter().zip(rooms).all(|(load, room)| load <= room).then_some((amount, loads))
    };
    let mut routes = allowed_routes(network, service);
    if routing.protection == Some(Protection::Dedicated) {
        return whole_on(&routes).unwrap_or((0, vec![0; rooms.len()]));
    } else if routing.routes.is_some() || routing.limits != RouteLimits::default() {
        routes.retain(is_up);
        return routes.chunks(1).find_map(whole_on).unwrap_or((0, vec![0; rooms.len()]));
    }
    let ((from, to), mut flows, mut carried) = (service.ends().unwrap(), vec![0; rooms.len()], 0);
    while carried < amount {
        let cost_and_room = |&(link, sign): &(ElementId, i64)| match sign * flows[link.index()] {
            against @ ..0 => (-length(network, link), -against),
            _ if sign == -1 && !is_two_way(network, link) => (0, 0),
            along => (length(network, link), rooms[slot(network, link, sign)] - along),
        };
        let paths = paths_either_way(network, from, to)
            .into_iter()
            .filter(is_up)
            .map(|path| hops(network, &path));
        let room = |path: &Vec<_>| {
            path.iter().map(cost_and_room).map(|(_, room)| room).fold(amount - carried, i64::min)
        };
        let cost =
            |path: &Vec<_>| path.iter().map(cost_and_room).map(|(cost, _)| cost).sum::<i64>();
        let Some(path) = paths.filter(|path| room(path) > 0).min_by_key(cost) else { break };
        let sent = room(&path);
        path.iter().for_each(|(link, sign)| flows[link.index()] += sign * sent);
        carried += sent;
    }
    let mut loads = vec![0; rooms.len()];
    for (link, _) in network.links() {
        loads[slot(network, link, flows[link.index()])] = flows[link.index()].abs();
    }
    (carried, loads)
}

/// By service: whether it is cut off, and the bits a second of it that are not carried.
pub fn slow_outcome(model: &Model, state: &State) -> Vec<(bool, i64)> {
    let (network, services) = (&*model.network, &model.network.services);
    let is_down = |element: &ElementId| state.is_down(model.element_gates[element.index()]);
    let is_up = |route: &Route| !route.iter().any(is_down);
    let capacity = |element: &Element| {
        element.role.link().and_then(|link| link.capacity).map_or(1 << 50, Gbps::bits_a_second)
    };
    let mut order: Vec<_> = (0..services.len()).collect();
    order.sort_by_key(|&at| services[at].routing.as_ref().unwrap().priority);

    let mut placed = vec![(0, vec![0; 2 * network.elements.len()]); services.len()];
    let place_all = |placed: &mut Vec<Placed>, order: &[usize], is_up: &dyn Fn(&Route) -> bool| {
        order.iter().for_each(|&at| placed[at] = (0, vec![0; 2 * network.elements.len()]));
        for &at in order {
            let room = |(index, element)| {
                capacity(element)
                    - placed.iter().map(|(_, loads): &Placed| loads[index]).sum::<i64>()
            };
            let rooms: Vec<_> = network
                .elements
                .iter()
                .flat_map(|element| [element; 2])
                .enumerate()
                .map(room)
                .collect();
            placed[at] = place(network, &services[at], &rooms, is_up);
        }
    };
    place_all(&mut placed, &order, &|_| true);
    order.retain(|&at| {
        let (_, loads) = &placed[at];
        let mut used = network.links().filter(|(link, _)| loads[2 * link.index()..][..2] != [0, 0]);
        services[at].routing.as_ref().unwrap().protection != Some(Protection::Dedicated)
            && used.any(|(id, link)| [id, link.from, link.to].iter().any(is_down))
    });
    place_all(&mut placed, &order, &is_up);

    let outcome = |(service, (carried, _)): (&Service, Placed)| {
        let mut is_cut_off = !allowed_routes(network, service).iter().any(is_up);
        service.requires.iter().for_each(|needs| {
            needs.for_each_element(&mut |element| is_cut_off |= is_down(&element))
        });
        (is_cut_off, service.demand() - if is_cut_off { 0 } else { carried })
    };
    services.iter().zip(placed).map(outcome).collect()
}

/// The value of each row in one state.
pub fn slow_rows(model: &Model, state: &State) -> Vec<f64> {
    let outcomes: Vec<_> = model.network.services.iter().zip(slow_outcome(model, state)).collect();
    let value = |row: &RowDefinition| {
        let sum = |term: &dyn Fn(&Service, bool, i64) -> f64| {
            let counted = outcomes
                .iter()
                .filter(|(service, _)| row.subject == NETWORK || row.subject == service.name);
            counted
                .map(|&(service, (is_cut_off, lost))| term(service, is_cut_off, lost))
                .sum::<f64>()
        };
        let customers = || {
            sum(&|service, is_cut_off, lost| {
                f64::from(is_cut_off || lost > 0) * service.customers as f64
            })
        };
        match row.measure.as_str() {
            "unavailability" => sum(&|_, is_cut_off, lost| f64::from(is_cut_off || lost > 0)),
            "cut_off" => sum(&|_, is_cut_off, _| f64::from(is_cut_off)),
            "lost_customers" => customers(),
            "failure_impact" => customers().powi(2),
            "lost_traffic_gbps" => sum(&|_, _, lost| lost as f64 / 1e9),
            "cut_off_traffic_gbps" => {
                sum(&|_, is_cut_off, lost| f64::from(is_cut_off) * lost as f64 / 1e9)
            }
            other => panic!("no such measure: {other}"),
        }
    };
    model.rows.iter().map(value).collect()
}

/// The mean of each row, over all states.
pub fn enumerate_placed(model: &Model) -> Vec<f64> {
    let mut means = vec![0.0; model.rows.len()];
    for_each_state(&model.system, |_, probability, state| {
        means
            .iter_mut()
            .zip(slow_rows(model, state))
            .for_each(|(mean, value)| *mean += probability * value);
    });
    means
}
