use fibercut_base::control::Control;
use fibercut_model::Model;
use fibercut_model::random::{assert_within, enumerate, for_each_state, service_model};

use super::*;
use crate::search::likeliest_cut_sets;

fn searched(system: &System, wide_from: f64, tolerance: f64, work: Work) -> Option<NetworkCuts> {
    let budget = &mut Budget::new(work, &Control::new());
    NetworkCuts::with_wide_risks_from(wide_from, system, &system.output_ids(), tolerance, budget)
        .ok()
}

#[test]
fn the_bounds_hold_whatever_the_tolerance_and_the_budget() {
    let mut narrow = 0;
    for seed in 0..600 {
        let model = service_model(seed).system;
        let (system, truths) = (model.reduced(&model.output_ids()), enumerate(&model));
        for (wide_from, tolerance, work) in [
            (9.0, 1e-3, Work::MAX),
            (0.0, 1e-3, Work::MAX),
            (9.0, 1.0, Work::MAX),
            (0.0, 0.0, 6000),
        ] {
            let Some(cuts) = searched(&system, wide_from, tolerance, work) else { continue };
            for (output, &truth) in system.output_ids().into_iter().zip(&truths) {
                let Some(output) = cuts.of_output(output) else { continue };
                let Bounds { lower, upper } = cuts.bounds(&output);
                assert_within(lower, truth, upper, (seed, wide_from, tolerance));
                narrow += usize::from(upper < 1.01 * lower);
            }
        }
    }
    assert!(narrow > 1000, "only {narrow} bounds say much");
}

#[test]
fn with_no_branch_open_a_service_is_down_just_in_the_states_that_have_one_of_its_cuts() {
    let mut checked = 0;
    for seed in 0..400 {
        let system = service_model(seed).system;
        let Some(cuts) = searched(&system, 9.0, 0.0, Work::MAX) else { continue };
        for (&output, weighting) in &cuts.weightings {
            let (Some((gate, _)), [ServiceTerm { service, .. }]) =
                (system.loss_of(output).indicator(), &weighting.terms[..])
            else {
                continue;
            };
            if cuts.open[*service as usize] > 0.0 {
                continue;
            }
            let mask = |&cut: &u32| {
                cuts.cuts[cut as usize].events.iter().map(|event| 1 << event.index()).sum()
            };
            let masks: Vec<u32> = cuts.by_service[*service as usize].iter().map(mask).collect();
            for_each_state(&system, |bits, _, state| {
                let has_cut = masks.iter().any(|mask| mask & !bits == 0);
                assert_eq!(has_cut, state.is_down(gate), "model {seed}, state {bits:b}");
            });
            checked += 1;
        }
    }
    assert!(checked > 500, "{checked}");
}

#[test]
fn the_likeliest_cut_sets_are_those_of_the_search_for_one_service() {
    let (mut listed, unlimited) = (0, || Budget::unlimited(&Control::new()));
    for seed in 0..300 {
        let Model { system, service_gates: gates, .. } = service_model(seed);
        for (&gate, found) in
            gates.iter().zip(likeliest_of_each(&system, &gates, 3, &mut unlimited()))
        {
            let Some((cuts, unseen)) = found else { continue };
            let (mut others, _) = likeliest_cut_sets(&system, gate, usize::MAX, unlimited());
            let all = others.len();
            others.retain(|other| cuts.iter().all(|cut| cut.events != other.events));
            assert_eq!(others.len() + cuts.len(), all, "model {seed}");
            assert!(others.iter().all(|cut| cut.probability.get() <= unseen.get() * (1.0 + 1e-12)));
            listed += cuts.len();
        }
    }
    assert!(listed > 500, "{listed}");
}
