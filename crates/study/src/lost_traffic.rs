//! The lost traffic as a row by itself, for the studies that have no such row of their own.

use fibercut_base::control::Control;
use fibercut_exact::{quick_budget, solve};
use fibercut_model::{Loss, Measure, Model, NETWORK, OutputId, Scale};
use fibercut_sample::{PrecisionGoal, Round, SamplingContext, Stream, estimate_placed};
use fibercut_scenario::hazards::Extremes;

use super::extremes::hazard_ranges;
use super::options::Options;
use super::placement::add_excess;
use super::question::Question;
use super::rows::fill_in;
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
    let question =
        Question { model, extremes, outputs: &|model| model.systems_of(&[source.output]) };
    let (systems, mut row) = (question.systems(), Row::new(source.measure.clone(), NETWORK));
    let hazard_ranges = hazard_ranges(question, &quick_budget(&control.with_half_the_time()), None);
    if options.exact {
        let budget = quick_budget(&control.with_half_the_time());
        let mut solved = solve(&systems.system, budget.clone());
        add_excess(systems.placed.as_ref(), &mut solved, budget);
        match solved[0].exact() {
            None => row.tighten(solved[0]),
            exact => row.exact = exact,
        }
    }
    let precision = options.precision.unwrap_or(Share::ONE_PERCENT).get();
    let goal = PrecisionGoal::new(OUTPUT, precision, options.confidence);
    let stop = options.stop(0).with_budget(|all| (all as f64 * share) as u64);
    let context = SamplingContext {
        stream: Stream::new(options.seed),
        store: None,
        control: &control.muted(),
    };
    let (estimates, _) =
        estimate_placed(&systems, &[goal], options.method, stop, Round::Second, context);
    fill_in(&mut row, source, &estimates[0], options.confidence);
    hazard_ranges.into_iter().flatten().for_each(|range| range.widen(&mut row, |value| value));
    Some(row)
}
