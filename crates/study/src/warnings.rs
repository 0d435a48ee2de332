//! What to beware of in a run's results, each with what to try next.

use fibercut_base::bounds::Bounds;
use fibercut_base::control::StoppedBy;
use fibercut_base::words::{number, some_of};
use fibercut_model::stats::Confidence;
use fibercut_sample::{Estimate, Method};

use crate::results::{LimitedBy, Row};

/// How often a sound sampler and a sound solver may be accused of disagreeing, in one run.
const FALSE_ALARMS: f64 = 1e-6;
pub(super) const INTERRUPTED: &str = "interrupted: these are the results so far";

/// If any of these figures is limited by a hazard.
pub(super) fn of_limits(mut limits: impl Iterator<Item = Option<LimitedBy>>) -> Option<String> {
    let reason = limits.find_map(|limit| limit)?.reason();
    Some(format!("some figures are known only within bounds, and only their ranges hold: {reason}"))
}

pub(super) fn names<'a>(rows: impl Iterator<Item = &'a Row>) -> Option<String> {
    Some(some_of(rows.map(|row| format!("{} of {}", row.measure, row.subject)), 3))
        .filter(|names| !names.is_empty())
}

pub(super) fn of_sampling(rows: &[Row]) -> Vec<String> {
    let unseen = |row: &&Row| {
        row.method == Some(Method::Crude) && row.estimate == Some(0.0) && row.upper > Some(0.0)
    };
    [
        names(rows.iter().filter(unseen)).map(|rows| format!("no outage was drawn for {rows}, so there is only an upper bound: try --method rare")),
        stopped(rows, StoppedBy::Budget).map(|rows| format!("the budget ran out before {rows} reached the precision: try --budget 10, or a looser --precision")),
    ]
    .into_iter()
    .flatten()
    .chain(of_halt(rows))
    .collect()
}

/// If sampling was cut short.
pub(super) fn of_halt(rows: &[Row]) -> impl Iterator<Item = String> {
    let timed_out = stopped(rows, StoppedBy::Time).map(|rows| {
        format!("the time limit passed before {rows} finished; the intervals are wider for it")
    });
    timed_out.into_iter().chain(stopped(rows, StoppedBy::Interrupt).map(|_| INTERRUPTED.into()))
}

fn stopped(rows: &[Row], by: StoppedBy) -> Option<String> {
    names(rows.iter().filter(|row| row.stopped_by == Some(by)))
}

pub(super) fn of_solving(rows: &[Row]) -> Option<String> {
    let unsolved = names(rows.iter().filter(|row| row.exact.is_none()))?;
    Some(match rows.iter().find_map(|row| row.stopped_by) {
        Some(StoppedBy::Time) => format!(
            "the time limit passed before {unsolved} could be solved, so there are bounds: try a longer --time-limit"
        ),
        Some(_) => INTERRUPTED.into(),
        None => format!(
            "the exact solver gave up on {unsolved}, and gives bounds: try --budget 10, or `fibercut run`"
        ),
    })
}

/// `solved` is the range in which the solver puts the output that `estimate` is of.
pub(super) fn of_disagreement(
    row: &Row,
    estimate: &Estimate,
    solved: Bounds,
    rows: usize,
) -> Option<String> {
    let confidence = Confidence::new(1.0 - (FALSE_ALARMS / rows as f64).max(2e-9)).ok()?;
    let sampled = estimate.interval(confidence);
    (!solved.widened(1e-9).overlaps(sampled.bounds())).then(|| {
        format!(
            "SAMPLER AND SOLVER DISAGREE beyond chance on {} of {}: {} against {}. Trust neither, and please report this scenario",
            row.measure,
            row.subject,
            number(sampled.estimate),
            number(solved.lower),
        )
    })
}

#[cfg(test)]
mod tests {
    use fibercut_base::control::Control;
    use fibercut_model::{Measure, OutputId};
    use fibercut_sample::{PrecisionGoal, SamplingContext, StoppingRule, Stream, estimate_placed};
    use fibercut_scenario::Scenario;

    use super::*;

    /// The true value raises a false alarm with probability 1e-6.
    #[test]
    fn a_solver_that_is_five_percent_off_is_called_out() {
        let text = "link = [{ from = 'a', to = 'b', unavailability = 0.1 }]
            service = [{ id = 's', from = 'a', to = 'b' }]";
        let system = Scenario::parse(text).unwrap().build().unwrap().model.system;
        let goal = PrecisionGoal::new(OutputId::new(0), 0.01, Confidence::default());
        let context =
            SamplingContext { stream: Stream::new(1), store: None, control: &Control::new() };
        let (mut estimates, _) = estimate_placed(
            &system.into(),
            &[goal],
            Method::Crude,
            StoppingRule::Trials(1_000_000),
            fibercut_sample::Round::First,
            context,
        );
        let sampled = estimates.remove(0);
        let row = Row::new(Measure::UNAVAILABILITY, "s");
        assert_eq!(of_disagreement(&row, &sampled, Bounds::exactly(0.1), 1), None);
        assert!(
            of_disagreement(&row, &sampled, Bounds::exactly(0.105), 1)
                .unwrap()
                .contains("DISAGREE")
        );
    }
}
