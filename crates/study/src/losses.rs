//! How large outages are: the probability of losing at least so many customers.

use fibercut_base::budget::Work;
use fibercut_base::control::Control;
use fibercut_model::stats::Interval;
use fibercut_model::{Loss, Measure, Model, OutputId, Scale};
use fibercut_sample::{Purpose, Round, Stream};
use fibercut_scenario::hazards::Extremes;

use super::options::Options;
use super::values::{KnownMean, Policy, Question, Sampling, find};
use crate::results::{LossDistribution, Lost, Tail};

/// The work limit for sampling, which is about a second on one core.
const WORK: Work = 1_000_000_000;
/// A larger system gets less work in proportion, as each step takes longer there.
const MOST_SIZE_FOR_ALL_WORK: f64 = 50_000.0;
/// Finer than a plot can show.
const PRECISION: f64 = 0.03;
const MOST_THRESHOLDS: usize = 12;

/// The distribution of customers lost, if the model counts them. Where that is all or nothing,
/// the distribution of pairs lost follows, as it says more.
pub(super) fn distributions(
    model: &Model,
    extremes: &Extremes,
    options: &Options,
    control: &Control,
) -> Vec<LossDistribution> {
    let output_of = |measure: Measure| {
        let row = model.rows.iter().find(|row| row.measure == measure)?;
        (model.system.outputs[row.output].scale == Scale::IDENTITY).then_some(row.output)
    };
    let mut found = Vec::<LossDistribution>::new();
    for (of, measure, round) in [
        (Lost::Customers, Measure::LOST_CUSTOMERS, Round::First),
        (Lost::Pairs, Measure::LOST_PAIRS, Round::Second),
    ] {
        if found.iter().all(|customers| customers.tails.len() == 1)
            && let Some(output) = output_of(measure)
        {
            // Customers who can never be lost count too, though no loss has a term for them.
            let total = match of {
                Lost::Customers => {
                    model.network.services.iter().map(|service| service.customers).sum()
                }
                Lost::Pairs => model.systems_of(&[output]).ceiling(OutputId::new(0)) as u64,
            };
            let tails = tails((model, extremes), output, round, options, control);
            found.extend((!tails.is_empty()).then_some(LossDistribution { of, total, tails }));
        }
    }
    found
}

fn tails(
    (model, extremes): (&Model, &Extremes),
    output: OutputId,
    round: Round,
    options: &Options,
    control: &Control,
) -> Vec<Tail> {
    let thresholds = thresholds(model.systems().whole().loss_of(output));
    let confidence = options.confidence;
    let ask = |Model { system, .. }: &Model| {
        system.with_outputs(
            thresholds
                .iter()
                .map(|&threshold| (system.loss_of(output).clone(), Scale::AtLeast(threshold))),
        )
    };
    let question =
        Question::new("the sizes of outages", (model, extremes), |model| model.systems_with(ask));
    let share = (MOST_SIZE_FOR_ALL_WORK / question.systems.system.size() as f64).min(1.0)
        * options.budget.unwrap_or(1.0);
    let (work, stream) = (
        (WORK as f64 * share) as Work,
        Stream::new(options.seed).branch_for(Purpose::LossDistribution),
    );
    let sampling = Sampling { round, ..Sampling::new(PRECISION, confidence, work, stream) };
    let means = find(&question, Policy::sampled(sampling, control)).means;
    let tail = |(&at_least, known): (&u64, KnownMean)| {
        let (found, range) = (known.modelled, known.range());
        // With too few outages for an estimate, the plot shows only the upper limit.
        let estimate = found.estimate.or(found.lower.map(|_| 0.0))?;
        let probability = Interval::around(estimate, range);
        Some(Tail { at_least, probability, approximate: known.approximate })
    };
    thresholds.iter().zip(means).filter_map(tail).collect()
}

/// The least loss there can be, the greatest, and round numbers between.
fn thresholds(loss: &Loss) -> Vec<u64> {
    let (least, most) = (loss.least_step(), loss.ceiling());
    if most == 0 {
        return Vec::new();
    }
    let with = |digits: &[u64], stride: usize| {
        let powers = (0..19).step_by(stride).map(|power| 10u64.pow(power));
        let round = powers.flat_map(|power| digits.iter().map(move |digit| digit * power));
        let between = round.filter(|&round| least < round && round < most);
        let mut all: Vec<_> = [least].into_iter().chain(between).chain([most]).collect();
        all.dedup();
        all
    };
    let series: [&[u64]; 4] = [&[1, 2, 3, 4, 5, 6, 7, 8, 9], &[1, 2, 5], &[1, 3], &[1]];
    let fitting =
        series.iter().map(|digits| with(digits, 1)).find(|all| all.len() <= MOST_THRESHOLDS);
    fitting.unwrap_or_else(|| with(&[1], 2))
}

#[cfg(test)]
mod tests {
    use fibercut_model::GateId;
    use fibercut_model::random::{assert_within, for_each_state, small_model};
    use fibercut_model::stats::Confidence;

    use super::*;

    #[test]
    fn thresholds_run_from_the_smallest_service_to_everyone() {
        let of = |weights: &[u64]| {
            let terms = weights.iter().enumerate().map(|(at, &weight)| (GateId::new(at), weight));
            thresholds(&Loss::Sum(terms.collect()))
        };
        assert_eq!(of(&[400, 250, 1200, 90, 600]), [90, 100, 200, 500, 1000, 2000, 2540]);
        assert_eq!(of(&[1, 1, 1]), [1, 2, 3]);
        assert_eq!(of(&[7]), [7]);
        assert!(of(&[]).is_empty());
        assert!(of(&[1, 3_999_999_999]).len() <= MOST_THRESHOLDS);
    }

    /// At most 24 intervals for each of 12 models, each missing with a probability of 1e-6: a
    /// false alarm in 3,000 choices of seed.
    #[test]
    fn intervals_hold_the_probabilities_that_enumeration_gives() {
        let confidence = Confidence::new(0.999_999).unwrap();
        let options = Options { confidence, ..Options::default() };
        let mut narrow = 0;
        for seed in 0..12 {
            let model = small_model(seed);
            let services = model.service_gates.iter().zip(&model.network.services);
            for found in distributions(&model, &Extremes::default(), &options, &Control::new()) {
                let pairs = model.system.outputs.last().unwrap().loss;
                for Tail { at_least, probability, .. } in found.tails {
                    let mut truth = 0.0;
                    for_each_state(&model.system, |_, chance, state| {
                        let down = services.clone().filter(|&(&gate, _)| state.is_down(gate));
                        let lost = match found.of {
                            Lost::Customers => down.map(|(_, service)| service.customers).sum(),
                            Lost::Pairs => state.loss(pairs),
                        };
                        truth += if lost >= at_least { chance } else { 0.0 };
                    });
                    assert_within(probability.lower, truth, probability.upper, (seed, at_least));
                    narrow += usize::from(probability.half_width() < 0.05 * truth);
                }
            }
        }
        assert!(narrow >= 30, "only {narrow} intervals say much");
    }
}
