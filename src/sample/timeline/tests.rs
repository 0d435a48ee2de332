//! The fast paths, held to the plain evaluator.

use rand::RngExt;

use super::incremental::GateReaders;
use super::slots::DowntimeBins;
use crate::base::budget::Budget;
use crate::base::control::Control;
use crate::base::units::Hours;
use crate::model::random::small_model;
use crate::model::{Gate, GateId, State};
use crate::sample::Stream;

#[test]
fn every_gate_agrees_with_the_plain_evaluator_along_a_random_walk() {
    for seed in 0..500 {
        let system = small_model(seed).system;
        let gates: Vec<_> = (0..system.gates.len()).map(GateId::new).collect();
        let budget = &mut Budget::unlimited(&Control::new());
        let (gate_readers, mut incremental) = GateReaders::new(&system, &gates, |_| None, budget);
        let mut state = State::intact(&system);
        let mut down: Vec<_> = gates.iter().map(|&gate| state.is_down(gate)).collect();
        let mut occurred = vec![false; system.events.len()];
        let random = &mut Stream::new(seed).generator();
        for _ in 0..1000 {
            let gate = gates[random.random_range(0..gates.len())];
            let Gate::Event(event) = system.gates[gate] else { continue };
            let fails = !occurred[event.index()];
            if fails && random.random_bool(0.6) {
                continue;
            }
            occurred[event.index()] = fails;
            incremental.set(
                &gate_readers,
                gate,
                fails,
                budget,
                |_| false,
                |at| {
                    assert_ne!(std::mem::replace(&mut down[at], fails), fails, "model {seed}");
                },
            );
            state.set(|event| occurred[event.index()]);
            assert!(
                gates.iter().all(|&gate| down[gate.index()] == state.is_down(gate)),
                "model {seed}"
            );
        }
    }
}

#[test]
fn a_downtime_lies_within_its_bin() {
    for subjects in [1, 5000, 10_000_000] {
        let bins = DowntimeBins::new(Hours::of(720.0), subjects);
        for hours in [1e-12, 0.001, 4.0, 12.0, 12.001, 720.0] {
            let bin = bins.of(hours);
            assert!(
                bins.lower_edge(bin) < hours * 60.0 && hours * 60.0 <= bins.lower_edge(bin + 1)
            );
        }
    }
}
