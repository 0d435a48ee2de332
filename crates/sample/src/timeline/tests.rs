//! Tests of the fast paths against the plain evaluator.

use std::sync::Arc;

use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::{Control, StoppedBy};
use fibercut_base::units::{Amount, Hours};
use fibercut_model::random::{service_model, small_model};
use fibercut_model::stats::Confidence;
use fibercut_model::{Gate, GateId, Measure, State};
use fibercut_scenario::Scenario;
use rand::RngExt;

use super::incremental::GateReaders;
use super::rare_subjects::plantable;
use super::slots::{DowntimeBins, Quantity};
use super::{Repair, Terms, Timeline, TimelineGoal, draw};
use crate::blocks::{Sampler, draw_blocks};
use crate::{SamplingContext, StoppingRule, Stream};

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

/// The outages are frequent, so that periods often have several. Under 10,000 intervals that each
/// miss with probability 1e-9: a false alarm is rarer than 1e-5.
#[test]
fn planted_periods_agree_with_plain_ones() {
    let (control, confidence) = (&Control::new(), Confidence::new(1.0 - 1e-9).unwrap());
    let mut sharp = 0;
    for seed in 0..90 {
        let model = service_model(3 * seed);
        let repair = [Repair::Exponential, Repair::Fixed, Repair::Lognormal { sigma: 1.0 }]
            [seed as usize % 3];
        let (period, allowance, price) = (Hours::of(20.0), Hours::of(5.0), Amount::of(1.0));
        let terms = Terms {
            week: None,
            period,
            allowance,
            penalty_per_breach: price,
            penalty_per_hour: price,
            repair,
            crews: None,
        };
        let rows = model.rows.iter().filter(|row| row.measure == Measure::UNAVAILABILITY);
        let system = model.system.pruned(&Vec::from_iter(rows.map(|row| row.output)));
        let timeline = Arc::new(Timeline::new(&model, &system, &terms, &[], control).unwrap());
        let draw = |sampler: &dyn Sampler, trials| {
            draw_blocks(sampler, Stream::new(seed + trials), 0..2, trials, control)
        };
        let plain = draw(&timeline, 50_000);
        for planted in plantable(&model, &system, &timeline, 0.01, (Work::MAX, control)) {
            let tally = draw(&planted, 15_000);
            for quantity in Quantity::ALL {
                let slot = |place| timeline.slots.quantity(place, quantity);
                let found = planted.measure(&tally, slot(0)).interval(confidence);
                let expected = timeline.measure(&plain, slot(planted.subject)).interval(confidence);
                assert!(
                    found.bounds().overlaps(expected.bounds()),
                    "model {seed}: {found:?}, {expected:?}"
                );
                sharp +=
                    usize::from(found.half_width() + expected.half_width() < 0.15 * found.estimate);
            }
        }
    }
    assert!(sharp > 150, "{sharp}");
}

/// Each service has one part, so its mean outage is that part's repair time. Some 400 intervals
/// that each miss with probability 1e-9.
#[test]
fn after_a_halt_many_subjects_get_a_quick_mean_outage_that_holds() {
    for (count, hurried_by) in [(100, None), (101, Some(StoppedBy::Interrupt))] {
        let service = |number| {
            format!(
                "[[part]]\nid = 'p{number}'\nmtbf_hours = 40\nmttr_hours = 8\n\
                 [[service]]\nid = 's{number}'\nrequires = 'p{number}'\n"
            )
        };
        let text: String = (0..count).map(service).collect();
        let model = Scenario::parse(&text).unwrap().build().unwrap().model;
        let rows = model.rows.iter().filter(|row| row.measure == Measure::UNAVAILABILITY);
        let system = model.system.pruned(&Vec::from_iter(rows.map(|row| row.output)));
        let terms = Terms {
            week: None,
            period: Hours::of(100.0),
            allowance: Hours::of(0.0),
            penalty_per_breach: Amount::of(0.0),
            penalty_per_hour: Amount::of(0.0),
            repair: Repair::Exponential,
            crews: None,
        };
        let (control, confidence) = (&Control::new(), Confidence::new(1.0 - 1e-9).unwrap());
        let timeline = Arc::new(Timeline::new(&model, &system, &terms, &[], control).unwrap());
        let stop = StoppingRule::Trials(20_000);
        let goal = TimelineGoal { stop, precision: 0.01, confidence, patient: false };
        let context = SamplingContext { stream: Stream::new(1), store: None, control };
        let drawn = draw(&model, &system, &timeline, goal, context);
        let mean_outage = |subject| drawn.of(subject).mean_outage_hours().unwrap();
        let narrowest = Vec::from_iter((0..count).map(mean_outage));
        control.cancel();
        assert_eq!(drawn.of(0).hurried_by, hurried_by);
        for (subject, before) in narrowest.into_iter().enumerate() {
            let after = mean_outage(subject);
            assert_eq!(after == before, hurried_by.is_none());
            assert!((after.estimate / before.estimate - 1.0).abs() < 1e-9, "{after:?}");
            let holds = (5.0..8.0).contains(&after.lower) && (8.0..12.0).contains(&after.upper);
            assert!(holds, "{after:?}");
        }
    }
}
