//! The lost traffic as a row by itself, for the studies that have no such row of their own.

use fibercut_base::control::Control;
use fibercut_model::{Loss, Measure, Model, NETWORK, OutputId, Scale};
use fibercut_sample::{PrecisionGoal, Round, SamplingContext, Stream};
use fibercut_scenario::hazards::Extremes;

use super::options::Options;
use super::rows::{allow_for_hazard, take_estimate, take_solved};
use super::values::{Policy, Question, ROWS, find};
use crate::results::{Row, Share};

/// That of the row `lost_traffic_gbps`, for `with_outputs`.
pub(super) fn traffic_output(model: &Model) -> Option<(Loss, Scale)> {
    let output = model.lost_traffic()?;
    Some((model.system.loss_of(output).clone(), model.system.outputs[output].scale))
}

/// The row as `run` has it, within a share of the options' budget.
pub(super) fn lost_traffic(
    model: &Model,
    extremes: &Extremes,
    options: &Options,
    share: f64,
    control: &Control,
) -> Option<Row> {
    const OUTPUT: OutputId = OutputId::new(0);
    let source = model.rows.iter().find(|row| row.measure == Measure::LOST_TRAFFIC_GBPS)?;
    let question = Question::of_rows(ROWS, (model, extremes), [source]);
    let known =
        find(&question, Policy::beside_sampling(options, &control.with_half_the_time())).means[0];
    let mut row = Row::new(source.measure.clone(), NETWORK);
    if options.exact {
        take_solved(&mut row, source, &known);
    }
    let precision = options.precision.unwrap_or(Share::ONE_PERCENT).get();
    let goal = PrecisionGoal::new(OUTPUT, precision, options.confidence);
    let stop = options.stop(0).with_budget(|all| (all as f64 * share) as u64);
    let context = SamplingContext {
        stream: Stream::new(options.seed),
        store: None,
        control: &control.muted(),
    };
    let (estimates, _) = question.sample(&[goal], (options.method, stop), Round::Second, context);
    take_estimate(&mut row, source, &estimates[0], options.confidence);
    allow_for_hazard(&mut row, source, &known);
    Some(row)
}
