use std::sync::Arc;

use fibercut_base::budget::Budget;
use fibercut_base::control::Control;
use fibercut_base::units::Probability;
use fibercut_model::random::{assert_within, enumerate, small_model};
use fibercut_model::stats::Confidence;
use fibercut_model::{EventId, State, System};

use super::evaluator::{Evaluator, FailureCriterion};
use super::karp_luby::KnownSets;
use super::remainder::RemainderSampler;
use super::stratified::{Strata, StratifiedSampler};
use crate::blocks::{Sampler, draw_blocks};
use crate::lanes::LANES;
use crate::search::StateSpacePartition;
use crate::stream::Stream;

/// Under 2,000 intervals that each miss with probability 1e-8: a false alarm is rarer than 1e-4.
fn check_against_enumeration(
    models: u64,
    blocks: u64,
    exponent: f64,
    build: impl Fn(&System, u64) -> Box<dyn Sampler>,
) {
    let confidence = Confidence::new(1.0 - 1e-8).unwrap();
    for seed in 0..models {
        let mut system = small_model(seed).system;
        system
            .probabilities
            .iter_mut()
            .for_each(|chance| *chance = Probability::of(chance.get().powf(exponent)));
        for (output, truth) in system.output_ids().into_iter().zip(enumerate(&system)) {
            let sampler = build(&system.pruned(&[output]), seed);
            let tally = draw_blocks(
                &*sampler,
                Stream::new(seed),
                0..blocks,
                sampler.block_trials(),
                &Control::new(),
            );
            let found = sampler.measure(&tally, 0).interval(confidence);
            assert_within(found.lower, truth, found.upper, seed);
        }
    }
}

#[test]
fn sampling_a_barely_split_partition_agrees_with_enumeration() {
    check_against_enumeration(200, 20, 1.0, |system, seed| {
        let control = Control::new();
        let mut partition = StateSpacePartition::new(system, &control).unwrap();
        partition.split_until(partition.work() * (seed % 5));
        Box::new(RemainderSampler::new(system, partition.remainder()))
    });
}

/// The probabilities are cubed, so that splitting takes several levels.
#[test]
fn the_two_strata_agree_with_enumeration_whatever_sets_are_known() {
    check_against_enumeration(30, 60, 3.0, |system, seed| {
        let (random, control) = (&mut Stream::new(!seed).generator(), Control::new());
        let criterion = FailureCriterion::new(system, &control).unwrap();
        let strata = Strata::new(criterion, random, Budget::unlimited(&control)).unwrap();
        // The known sets may be absent, may overlap, and need not be cuts.
        let events: Vec<_> = (0..system.events.len()).map(EventId::new).collect();
        let sets = events.windows(1 + seed as usize % 2).take(seed as usize % 5).map(Vec::from);
        let known = KnownSets::new(sets.collect(), &strata.criterion);
        Box::new(StratifiedSampler::new(Arc::new(strata), known, 1.0))
    });
}

#[test]
fn failed_states_shrink_to_minimal_cuts() {
    let mut cuts = 0;
    for seed in 0..200 {
        let (whole, control) = (small_model(seed).system, Control::new());
        let system = whole.pruned(&whole.output_ids()[whole.outputs.len() - 1..]);
        let (criterion, loss) =
            (FailureCriterion::new(&system, &control).unwrap(), system.outputs[0].loss);
        let mut evaluator = Evaluator::new(&criterion, Budget::unlimited(&control));
        evaluator.draw(&criterion.event_sampler(0.3), &mut Stream::new(seed).generator());
        let (failing, mut state) = (evaluator.failing(), State::intact(&system));
        let (found, least) = (evaluator.minimal_cuts(failing), state.loss(loss));
        assert_eq!(found.len(), (0..LANES).filter(|&lane| failing.has(lane)).count());
        for cut in found.iter().take(20) {
            for repaired in cut.iter().map(Some).chain([None]) {
                state.set(|event| cut.contains(&event) && Some(&event) != repaired);
                assert_eq!(state.loss(loss) > least, repaired.is_none(), "model {seed}");
            }
            cuts += 1;
        }
    }
    assert!(cuts > 1000);
}
