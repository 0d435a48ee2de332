//! Random small models, and their true values by enumeration, for the tests of every solver.

use std::fmt::Debug;

use fibercut_base::units::{Alpha, Hours, Probability};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

/// Few enough events to enumerate in about a millisecond.
const MOST_EVENTS: usize = 11;

/// A model with a bit of everything: failing nodes, one-way and parallel links, parts, nested
/// risks, every kind of service and every pair rule.
pub fn small_model(seed: u64) -> Model {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    loop {
        let model = Model::compile(random_network(&mut rng)).unwrap();
        if (2..=MOST_EVENTS).contains(&model.system.events.len()) {
            return model;
        }
    }
}

/// The same with a class of all services, and mostly rarer failures.
pub fn service_model(seed: u64) -> Model {
    let mut network = (*small_model(seed).network).clone();
    for element in &mut network.elements {
        element.failure = failing(element.failure.unavailability.get().powi(1 + seed as i32 % 3));
    }
    let services = network.service_ids().collect();
    network.classes.push(Class { name: "all".into(), services });
    Model::compile(network).unwrap()
}

fn random_network(rng: &mut Xoshiro256PlusPlus) -> Network {
    type Rng = Xoshiro256PlusPlus;
    let decades = [1.0, 2.0, 6.0][rng.random_range(0..3)];
    let failure = |rng: &mut Rng, share: f64| match rng.random_bool(share) {
        true => failing(0.6 * 10f64.powf(-decades * rng.random::<f64>())),
        false => OwnFailure::NEVER,
    };
    let pick = |rng: &mut Rng, from: &[ElementId]| from[rng.random_range(0..from.len())];
    let some = |rng: &mut Rng, from: &[ElementId], most: usize| -> Vec<_> {
        (0..rng.random_range(1..=most)).map(|_| pick(rng, from)).collect()
    };
    let mut network = Network {
        alpha: Alpha::of([1.0, 2.0, 2.0, 1.5][rng.random_range(0..4)]),
        ..Network::default()
    };
    let node_share = [0.0, 0.4][rng.random_range(0..2)];
    let one_way_share = [0.0, 0.0, 0.4, 1.0][rng.random_range(0..4)];
    let nodes: Vec<_> = (0..rng.random_range(2..8))
        .map(|index| network.add(format!("n{index}"), failure(rng, node_share), Role::Node(None)))
        .collect();
    let extra_links = [0, 1, 3, 5][rng.random_range(0..4)];
    for index in 1..nodes.len() + extra_links {
        let (from, to) = match nodes.get(index) {
            Some(&to) => (pick(rng, &nodes[..index]), to),
            None => (pick(rng, &nodes), pick(rng, &nodes)),
        };
        let one_way = rng.random_bool(one_way_share);
        network.add_link(failure(rng, 0.85), [from, to], one_way);
    }
    for index in 0..[0, 0, 1, 3][rng.random_range(0..4)] {
        network.add(format!("p{index}"), failure(rng, 1.0), Role::Part);
    }
    let equipment: Vec<_> = network.element_ids().collect();
    for index in 0..[0, 0, 1, 2][rng.random_range(0..4)] {
        let members = some(rng, &network.element_ids().collect::<Vec<_>>(), 3);
        let hit_probability = Probability::of([1.0, 0.3][rng.random_range(0..2)]);
        let risk = Role::Risk(Risk { members, hit_probability });
        network.add(format!("r{index}"), failure(rng, 1.0), risk);
    }
    for _ in 0..rng.random_range(1..5) {
        let connection = match rng.random_range(0..8) {
            0 => Connection::None,
            1 => Connection::Among(nodes.clone()),
            2 => Connection::Among(some(rng, &nodes, 3)),
            3 => Connection::Route { from: some(rng, &nodes, 2), to: pick(rng, &nodes) },
            _ => Connection::Route { from: vec![nodes[0]], to: pick(rng, &nodes[1..]) },
        };
        let requires =
            (matches!(connection, Connection::None) || rng.random_bool(0.15)).then(|| {
                let needs = vec![
                    Requirement::all(some(rng, &equipment, 2)),
                    Requirement::any(some(rng, &equipment, 2)),
                    pick(rng, &equipment).into(),
                ];
                Box::new(Requirement::AtLeast(rng.random_range(1..=3), needs))
            });
        network.add_listed(connection, rng.random_range(1..20)).requires = requires;
    }
    let rule = match rng.random_range(0..6) {
        0 => PairRule::Customers { granted: Vec::new() },
        1 => PairRule::Services,
        2 => PairRule::Reachable { among: some(rng, &nodes, 4) },
        3 => PairRule::Via { among: nodes[1..].to_vec(), via: vec![nodes[0]] },
        _ => PairRule::Reachable { among: nodes },
    };
    network.pairs.push((NETWORK, rule));
    network
}

/// Visits every state with its events as bits, and its probability.
pub fn for_each_state(system: &System, mut visit: impl FnMut(u32, f64, &State)) {
    let mut state = State::intact(system);
    for bits in 0..1u32 << system.events.len() {
        state.set(|event| bits >> event.index() & 1 == 1);
        let factors = system.probabilities.iter().enumerate().map(|(index, probability)| {
            let failed = probability.get();
            if bits >> index & 1 == 1 { failed } else { 1.0 - failed }
        });
        visit(bits, factors.product(), &state);
    }
}

/// The mean of each output, over all states.
pub fn enumerate(system: &System) -> Vec<f64> {
    let mut means = vec![0.0; system.outputs.len()];
    for_each_state(system, |_, probability, state| {
        for (mean, output) in means.iter_mut().zip(&system.outputs) {
            *mean += probability * output.scale.apply(state.loss(output.loss));
        }
    });
    means
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64, context: impl Debug) {
    let near = (found - expected).abs() <= tolerance * expected.abs();
    assert!(near, "found {found:e}, expected {expected:e}, in {context:?}");
}

/// Allows only for the rounding in `enumerate`, which adds up some thousand terms.
#[track_caller]
pub fn assert_within(lower: f64, truth: f64, upper: f64, context: impl Debug) {
    let holds = lower <= truth * (1.0 + 1e-13) && truth * (1.0 - 1e-13) <= upper;
    assert!(holds, "{lower:e} to {upper:e} misses {truth:e}, in {context:?}");
}

/// Shorthands for the networks of tests.
impl Network {
    pub fn add_link(
        &mut self,
        failure: OwnFailure,
        [from, to]: [ElementId; 2],
        one_way: bool,
    ) -> ElementId {
        let link = Link { one_way, ..Link::between(from, to) };
        self.add(format!("l{}", self.elements.len()), failure, Role::Link(link))
    }

    pub fn add_listed(&mut self, connection: Connection, customers: u64) -> &mut Service {
        let name = format!("s{}", self.services.len());
        let id = self.add_service(Service::new(name, customers, connection));
        &mut self.services[id]
    }
}

pub fn failing(unavailability: f64) -> OwnFailure {
    OwnFailure::new(Probability::of(unavailability), Hours::of(4.0))
}
