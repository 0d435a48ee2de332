//! What each function gives when it is cancelled or out of time.

use std::time::Duration;

use fibercut::{Control, ErrorKind, ExplainQuery, Method, SlaTerms, StoppedBy};

use crate::{trials, two_spans};

#[test]
fn a_cancelled_call_says_so() {
    let (scenario, options, control) = (two_spans(), trials(1_000_000_000), Control::new());
    control.cancel();
    let interrupted = Some(StoppedBy::Interrupt);
    assert_eq!(fibercut::check_with(&scenario, &control).unwrap_err().kind(), ErrorKind::System);
    let found = fibercut::explain_with(&scenario, &ExplainQuery::default(), &options, &control);
    assert_eq!(found.unwrap().stopped_by, interrupted);
    let found = fibercut::sla_with(&scenario, &SlaTerms::default(), &options, &control);
    assert_eq!(found.unwrap().results.rows[0].stopped_by, interrupted);
    assert_eq!(
        fibercut::sweep_with(&scenario, &options, &control).unwrap().stopped_by,
        interrupted
    );
}

#[test]
fn a_sweep_out_of_time_has_no_summary() {
    let mut options = trials(1000);
    options.time_limit = Some(Duration::ZERO);
    let found = fibercut::sweep(&two_spans(), &options).unwrap();
    assert!(found.points.is_empty() && found.summary.is_none());
    assert_eq!(serde_json::to_string(&found).unwrap(), r#"{"stopped_by":"time"}"#);
}

#[test]
fn a_cancelled_sweep_keeps_its_finished_points() {
    // Plain sampling soon has the first point to 50%, and never draws an outage of the second.
    let (mut scenario, mut options) = (two_spans(), trials(1_000_000_000_000_000_000));
    scenario.set("sweep.'defaults.link.mttr_hours'", "[500, 1e-9]").unwrap();
    (options.method, options.precision) = (Method::Crude, Some(fibercut::Share::new(0.5).unwrap()));
    let control = Control::new();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let found = std::thread::scope(|scope| {
        let sweep =
            scope.spawn(|| pool.install(|| fibercut::sweep_with(&scenario, &options, &control)));
        while control.progress() == 0.0 && !sweep.is_finished() {
            std::thread::yield_now();
        }
        control.cancel();
        sweep.join().unwrap().unwrap()
    });
    assert_eq!(Vec::from_iter(found.points.iter().map(|result| result.point)), [0]);
    assert_eq!(found.points[0].results.rows[0].stopped_by, Some(StoppedBy::Precision));
    assert_eq!((found.stopped_by, found.summary), (Some(StoppedBy::Interrupt), None));
}
