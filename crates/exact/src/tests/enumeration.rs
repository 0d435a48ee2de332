use fibercut_base::units::{Alpha, Probability};
use fibercut_model::random::{assert_close, enumerate, failing, for_each_state, small_model};
use fibercut_model::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Bounds, Control, exactly, full_budget, holds, quick_budget, solve};
use crate::Solver;
use crate::bdd::Bdd;
use crate::gate_solver::GateSolver;
use crate::loss_bounds::LossBounds;
use crate::pass::Pruning;
use crate::statistic::Statistic;

/// Six or seven nodes with many links: enough states for pruning to drop some.
fn dense_mesh(seed: u64) -> System {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut network = Network { alpha: Alpha::of(2.0), ..Network::default() };
    let node =
        |at: usize| (format!("n{at}"), failing(if at == seed as usize % 9 { 0.1 } else { 0.0 }));
    let nodes: Vec<_> = (0..6 + seed as usize % 2)
        .map(node)
        .map(|(name, failure)| network.add(name, failure, Role::Node(None)))
        .collect();
    let mut links = Vec::new();
    for (high, &to) in nodes.iter().enumerate() {
        for &from in &nodes[..high] {
            let (from, to) = if rng.random_bool(0.5) { (from, to) } else { (to, from) };
            let one_way = seed.is_multiple_of(3) && rng.random_bool(0.4);
            if links.len() < 12 && rng.random_bool(0.8) {
                links.push(network.add_link(
                    failing(rng.random_range(0.01..0.4)),
                    [from, to],
                    one_way,
                ));
            }
        }
    }
    let members = links.iter().copied().step_by(4).collect();
    let duct = Risk { members, hit_probability: Probability::ONE };
    network.add("duct", failing(0.05), Role::Risk(duct));
    let routes = nodes[1..].iter().map(|&to| Connection::Route { from: vec![nodes[0]], to });
    for (at, connection) in routes.chain([Connection::Among(nodes.clone())]).enumerate() {
        let customers =
            if matches!(connection, Connection::Among(_)) { seed % 2 } else { 1 + at as u64 };
        network.add_listed(connection, customers);
    }
    network.pairs.push((NETWORK, PairRule::Reachable { among: nodes }));
    Model::compile(network).unwrap().system
}

#[test]
fn small_models_agree() {
    for seed in 0..1000 {
        let mut system = small_model(seed).system;
        let last = system.outputs[system.outputs.len() - 2];
        std::sync::Arc::make_mut(&mut system.structure)
            .outputs
            .push(Output { scale: Scale::AtLeast(1 + seed % 20), ..last });
        for (at, (found, truth)) in exactly(&system).into_iter().zip(enumerate(&system)).enumerate()
        {
            assert_close(found, truth, 1e-11, (seed, at));
        }
    }
}

#[test]
fn dense_meshes_agree_and_thinned_passes_bracket_the_truth() {
    let (control, mut pruned) = (Control::new(), 0);
    for seed in 0..24 {
        let system = dense_mesh(seed);
        let truths = enumerate(&system);
        exactly(&system)
            .iter()
            .zip(&truths)
            .for_each(|(&found, &truth)| assert_close(found, truth, 1e-11, seed));
        let budget = &mut full_budget(&control);
        let mut solver = GateSolver::new(&system, None, budget).unwrap();
        for (output, truth) in system.outputs.iter().zip(truths) {
            let loss = &system.losses[output.loss];
            let elimination = match loss {
                Loss::Sum(terms) => {
                    let statistic =
                        if loss.ceiling() == 1 { Statistic::OUTAGE } else { Statistic::Squares };
                    solver.formulate(&solver.copies(terms), statistic, budget)
                }
                Loss::SplitPairs { among, via } => solver.split_pairs(among, *via, budget),
                Loss::UnreachedPairs { .. } => continue,
            };
            for (beam, allowance) in [(5, 0.0), (24, 1e-4), (1 << 20, 1e-2)] {
                let pass = elimination
                    .as_ref()
                    .unwrap()
                    .pass(&system.probabilities, Pruning { beam, allowance }, None, budget)
                    .unwrap();
                let lower = if output.scale == Scale::Power(2.0) {
                    pass.mean_square()
                } else {
                    pass.mean()
                };
                let upper = lower + pass.dropped * output.scale.apply(loss.ceiling());
                assert!(lower <= truth * (1.0 + 1e-12) && truth <= upper * (1.0 + 1e-12), "{seed}");
                pruned += usize::from(lower < 0.999 * truth);
            }
        }
    }
    assert!(pruned > 100, "{pruned}");
}

#[test]
fn any_budget_gives_bounds_that_hold() {
    let mut bounded = 0;
    for seed in 0..300 {
        let system = small_model(seed).system;
        let truths = enumerate(&system);
        for share in [0.0, 1e-5, 4e-5, 2e-4] {
            let found = solve(&system, quick_budget(&Control::new()).scaled(share));
            for (&found, &truth) in found.iter().zip(&truths) {
                assert!(holds(found, truth), "{seed} {share}: {found:?} for {truth}");
                bounded += usize::from(found.exact().is_none() && found.lower > 0.0);
            }
        }
    }
    assert!(bounded > 20, "{bounded}");
}

#[test]
fn diagrams_give_both_moments_and_those_bound_every_other_scale() {
    let control = Control::new();
    for seed in 0..200 {
        let model = small_model(seed);
        let system = &model.system;
        let row = model.rows.iter().find(|row| row.measure == Measure::LOST_CUSTOMERS).unwrap();
        let id = system.outputs[row.output].loss;
        let loss @ Loss::Sum(terms) = &system.losses[id] else { panic!("not a sum") };
        let budget = &mut quick_budget(&control);
        let mut solver = GateSolver::new(system, None, budget).unwrap();
        let (gates, weights): (Vec<_>, Vec<_>) =
            solver.written_out(&solver.copies(terms), budget).unwrap().into_iter().unzip();
        let bdd = Bdd::new(&solver.circuit, &system.probabilities, &gates, budget).unwrap();
        let mut known =
            LossBounds::none(weights.iter().copied().min().unwrap_or(0), loss.ceiling());
        known.mean = Bounds::exactly(
            bdd.gate_probabilities()
                .zip(&weights)
                .map(|(chance, &weight)| chance * weight as f64)
                .sum(),
        );
        known.square = Bounds::exactly(bdd.mean_square(&weights, budget).unwrap());
        let powers = [1.0, 2.0, 0.5, 1.5, 3.5].map(Scale::Power);
        for scale in powers.into_iter().chain([Scale::AtLeast(1), Scale::AtLeast(15)]) {
            let mut truth = 0.0;
            for_each_state(system, |_, probability, state| {
                truth += probability * scale.apply(state.loss(id))
            });
            let Bounds { lower, upper } = known.of(scale);
            assert!(
                lower <= truth * (1.0 + 1e-11) && truth <= upper * (1.0 + 1e-11),
                "{seed} {scale:?}"
            );
        }
    }
}

#[test]
fn a_solver_that_keeps_its_decomposition_agrees_at_other_probabilities() {
    let systems = (0..400).map(|seed| small_model(seed).system).chain((0..12).map(dense_mesh));
    for (seed, mut system) in (0..).zip(systems) {
        let (solver, rng) = (Solver::default(), &mut Xoshiro256PlusPlus::seed_from_u64(seed));
        let solve =
            |solver: &Solver, system: &System| solver.solve(system, quick_budget(&Control::new()));
        for _ in 0..3 {
            let found = solve(&solver, &system);
            assert_eq!(found, solve(&Solver::default(), &system), "model {seed}");
            for (found, truth) in found.into_iter().zip(enumerate(&system)) {
                assert_close(found.exact().unwrap(), truth, 1e-11, seed);
            }
            let choices = [0.0, 1.0, 1e-9, 1e-3, 0.05, 0.3, 0.5, 0.9];
            system.probabilities.fill_with(|| Probability::of(choices[rng.random_range(0..8)]));
        }
    }
}

#[test]
fn a_recorded_solution_gives_the_values_of_every_set_in_its_lanes() {
    let (control, mut compared) = (Control::new(), 0);
    for seed in 0..300 {
        let mut system = small_model(seed).system;
        let Ok(recorded) = Solver::default().record(&system, quick_budget(&control)) else {
            continue;
        };
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut draw =
            |_| Probability::of([0.0, 1.0, 1e-5, rng.random()][rng.random_range(0..12).min(3)]);
        let sets: Vec<_> = system.events.iter().map(|_| std::array::from_fn(&mut draw)).collect();
        for (lane, values) in recorded.values(&sets, &mut Vec::new()).into_iter().enumerate() {
            let Some(values) = values else { continue };
            system.probabilities = sets.iter().map(|of_event| of_event[lane]).collect();
            for (found, truth) in values.into_iter().zip(enumerate(&system)) {
                assert_close(found, truth, 1e-10, seed);
            }
            compared += 1;
        }
    }
    assert!(compared > 500, "{compared}");
}
