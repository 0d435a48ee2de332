use fibercut_base::control::Control;
use fibercut_base::units::Probability;
use fibercut_model::random::{assert_close, assert_within, enumerate, failing, small_model};
use fibercut_model::stats::Confidence;
use fibercut_model::*;
use rand::RngExt;

use super::plan::CrudeSampler;
use super::worker::CrudeWorker;
use crate::blocks::{Sampler, Tally, draw_blocks};
use crate::stream::{Generator, Stream};

/// A tree of up to 30 nodes, now and then with failing nodes, a mesh or a risk.
fn random_tree(seed: u64) -> System {
    let rng = &mut Stream::new(seed).generator();
    let fails = failing(0.01);
    let now_and_then =
        |rng: &mut Generator, share| if rng.random_bool(share) { fails } else { OwnFailure::NEVER };
    let (one_way, node_share) = (rng.random_bool(0.5), [0.0, 0.5][rng.random_range(0..2)]);
    let mut network = Network::default();
    let (mut nodes, mut leaves) = (Vec::new(), Vec::new());
    for index in 0..rng.random_range(3..30) {
        let node = network.add("", now_and_then(rng, node_share), Role::Node(None));
        if index > 0 {
            let parent = nodes[rng.random_range(0..index)];
            leaves.retain(|&leaf| leaf != parent);
            leaves.push(node);
            network.add_link(now_and_then(rng, 0.9), [parent, node], one_way);
        }
        nodes.push(node);
    }
    if rng.random_bool(0.4) {
        let hub = network.add("", OwnFailure::NEVER, Role::Node(None));
        for &leaf in leaves.iter().take(3) {
            network.add_link(OwnFailure::NEVER, [hub, leaf], false);
        }
    }
    if rng.random_bool(0.3) {
        let members =
            (0..3).map(|_| ElementId::new(rng.random_range(0..network.elements.len()))).collect();
        network.add("", fails, Role::Risk(Risk { members, hit_probability: Probability::ONE }));
    }
    for &to in nodes.iter().filter(|node| node.index() % 3 > 0) {
        network.add_listed(Connection::Route { from: vec![nodes[0]], to }, rng.random_range(1..9));
    }
    network.pairs.push(match one_way {
        true => (NETWORK, PairRule::Via { among: leaves, via: vec![nodes[0]] }),
        false => (NETWORK, PairRule::Reachable { among: nodes }),
    });
    Model::compile(network).unwrap().system
}

#[test]
fn the_tree_path_agrees_with_the_plain_evaluator_state_by_state() {
    let (mut on_tree, mut states) = (0, 0);
    for seed in 0..300 {
        let system = random_tree(seed);
        let control = Control::new();
        let plan = CrudeSampler::with_tree_path(
            &system,
            &system.loss_ranges(&control).unwrap(),
            Some(true),
        );
        let Some(tree) = plan.tree.as_ref().filter(|tree| !tree.events.is_empty()) else {
            continue;
        };
        let (mut worker, mut state) = (
            CrudeWorker::new(&plan, fibercut_base::budget::Budget::unlimited(&control)),
            State::intact(&system),
        );
        let rng = &mut Stream::new(seed).generator();
        for _ in 0..40 {
            let mut places: Vec<_> = (0..rng.random_range(1..5))
                .map(|_| rng.random_range(0..tree.events.len() as u32))
                .collect();
            places.sort_unstable();
            state.set(|event| places.iter().any(|&place| tree.events[place as usize] == event));
            on_tree += usize::from(tree.evaluate(&places).is_some());
            states += 1;
            let mut tally = Tally { trials: 3, ..Tally::default() };
            worker.add_trial(&places, 3);
            worker.finish(&mut tally);
            for (slot, output) in system.outputs.iter().enumerate() {
                let found = plan.score_range(slot).floor
                    + plan.score_range(slot).width * tally.sample(slot).mean();
                assert_close(
                    found,
                    output.scale.apply(state.loss(output.loss)),
                    1e-12,
                    (seed, slot, &places),
                );
            }
        }
    }
    assert!(
        states > 8000 && on_tree > states / 2,
        "{on_tree} of {states} states took the tree path"
    );
}

/// Some 4,000 intervals that each miss with probability 1e-8: a false alarm is rarer than 1e-4.
#[test]
fn estimates_agree_with_enumeration_on_random_models() {
    let confidence = Confidence::new(1.0 - 1e-8).unwrap();
    for seed in 0..300 {
        let system = small_model(seed).system;
        let (truth, reduced) = (enumerate(&system), system.reduced(&system.output_ids()));
        for tree_path in [true, false] {
            let ranges = reduced.loss_ranges(&Control::new()).unwrap();
            let plan = CrudeSampler::with_tree_path(&reduced, &ranges, Some(tree_path));
            let tally =
                draw_blocks(&plan, Stream::new(seed), 0..2, plan.block_trials(), &Control::new());
            for (slot, &truth) in truth.iter().enumerate() {
                let found = plan.score_range(slot).interval(tally.sample(slot), confidence);
                assert_within(found.lower, truth, found.upper, (seed, slot));
            }
        }
    }
}
