use fibercut_base::control::Control;
use fibercut_model::random::{assert_within, enumerate, service_model};

use super::*;
use crate::blocks::draw_blocks;

/// Returns how many intervals were within 5%: first those from pairs of cuts, then those under wide
/// risks.
fn check_against_enumeration(models: u64, wide_from: f64, precision: f64) -> [usize; 2] {
    let (confidence, control) = (Confidence::new(1.0 - 1e-8).unwrap(), &Control::new());
    let mut narrow = [0; 2];
    for seed in 0..models {
        let system = service_model(seed).system;
        let (truths, budget) = (enumerate(&system), &mut Budget::unlimited(control));
        let (outputs, stream) = (system.output_ids(), Stream::new(seed));
        let found = NetworkCuts::with_wide_risks_from(
            wide_from,
            &system,
            &outputs,
            precision / 8.0,
            budget,
        );
        let Ok(cuts) = found.map(Arc::new) else { continue };
        let request = |&id| OutputRequest { id, precision, confidence, most_work: f64::MAX };
        let requests: Vec<_> = outputs.iter().map(request).collect();
        for SamplerOfOutputs { sampler, served: rows, .. } in
            plan(&system, &cuts, &requests, 1e8, stream.branch(1), budget).samplers
        {
            let blocks = if sampler.block_trials() == 256 { 0..100 } else { 0..16 };
            let tally = draw_blocks(&*sampler, stream, blocks, sampler.block_trials(), control);
            for (output, slot) in rows {
                // The bounds would hide what the trials say.
                let mut measurement = sampler.measure(&tally, slot);
                measurement.bounds = Bounds::UNKNOWN;
                let (found, truth) = (measurement.interval(confidence), truths[output.index()]);
                assert_within(found.lower, truth, found.upper, seed);
                let is_given_risks =
                    cuts.of_output(output).unwrap().most_by_wide_risks() > precision * truth;
                narrow[usize::from(is_given_risks)] +=
                    usize::from(found.half_width() < 0.05 * truth);
            }
        }
    }
    narrow
}

/// Under 10,000 intervals in both tests, each missing with probability 1e-8: a false alarm is rarer
/// than 1e-4.
#[test]
fn pairs_of_cuts_agree_with_enumeration() {
    let [narrow, _] = check_against_enumeration(300, 9.0, 0.01);
    assert!(narrow > 600, "{narrow}");
}

#[test]
fn the_strata_of_wide_risks_agree_with_enumeration() {
    let [_, narrow] = check_against_enumeration(600, 0.0, 0.04);
    assert!(narrow > 40, "{narrow}");
}
