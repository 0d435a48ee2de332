//! Bad input gives an error with its cause and its cure, and never a panic.

use std::fmt::Debug;

use fibercut::{Allowance, Error, ErrorKind, ExplainQuery, Options, Repair, Scenario, SlaTerms};

use crate::{trials, two_spans};

#[track_caller]
pub(crate) fn assert_refused(outcome: Result<impl Debug, Error>, cause: &str) {
    let error = outcome.unwrap_err();
    let message = error.to_string();
    assert!(message.contains(cause) && message.contains("help: "), "{message}");
    assert_eq!(error.kind(), ErrorKind::Input);
}

#[test]
fn terms_out_of_range_are_refused() {
    type Change = fn(&mut SlaTerms, f64);
    let cases: [(&str, Change, &[f64]); 7] = [
        ("the period", |terms, value| terms.period_hours = value, &[0.0, 1e-4, 1e7]),
        ("the allowance", |terms, value| terms.allowance = Allowance::Hours(value), &[]),
        (
            "the allowance",
            |terms, value| terms.allowance = Allowance::AvailabilityPercent(value),
            &[0.9999, 101.0],
        ),
        ("per breach", |terms, value| terms.penalty_per_breach = Some(value), &[1e19]),
        ("per hour", |terms, value| terms.penalty_per_hour = Some(value), &[1e19]),
        ("sigma", |terms, sigma| terms.repair = Repair::Lognormal { sigma }, &[0.0, 2.1]),
        ("crews", |terms, _| terms.crews = Some(0), &[]),
    ];
    for (cause, change, values) in cases {
        for &value in values.iter().chain(&[-1.0, f64::NAN, f64::INFINITY]) {
            let mut terms = SlaTerms::default();
            change(&mut terms, value);
            assert_refused(fibercut::sla(&two_spans(), &terms, &trials(10)), cause);
        }
    }
}

#[test]
fn options_out_of_range_are_refused_by_every_function() {
    let (scenario, mut no_budget) = (two_spans(), Options::default());
    no_budget.budget = Some(f64::NAN);
    for (options, cause) in [(trials(0), "trials"), (no_budget, "budget")] {
        assert_refused(fibercut::run(&scenario, &options), cause);
        assert_refused(fibercut::solve(&scenario, &options), cause);
        assert_refused(fibercut::explain(&scenario, &ExplainQuery::default(), &options), cause);
        assert_refused(fibercut::sla(&scenario, &SlaTerms::default(), &options), cause);
        assert_refused(fibercut::sweep(&scenario, &options), cause);
    }
}

#[test]
fn a_number_of_cut_sets_out_of_range_is_refused() {
    for count in [0, usize::MAX] {
        let mut query = ExplainQuery::default();
        query.cut_sets = count;
        assert_refused(fibercut::explain(&two_spans(), &query, &Options::default()), "cut sets");
    }
}

#[test]
fn a_budget_without_end_overflows_nothing() {
    let mut options = trials(10);
    options.budget = Some(f64::INFINITY);
    let found = fibercut::explain(&two_spans(), &ExplainQuery::default(), &options).unwrap();
    assert_eq!(found.cut_sets.len(), 1);
    let found = fibercut::sla(&two_spans(), &SlaTerms::default(), &options).unwrap();
    assert_eq!(found.results.rows[0].trials, Some(10));
}

#[test]
fn a_wrong_point_is_refused_before_any_is_run() {
    let mut scenario = two_spans();
    scenario.set("sweep.'defaults.link.mttr_hours'", "[4, -1]").unwrap();
    let endless = trials(1_000_000_000_000_000_000);
    assert_refused(fibercut::sweep(&scenario, &endless), "point 1 (defaults.link.mttr_hours = -1)");
    assert_refused(fibercut::check(&scenario), "-1");
}

#[test]
fn a_template_takes_no_ends() {
    let mut scenario = Scenario::parse("[template]\nkind = 'pon-tree'").unwrap();
    assert_refused(scenario.set_ends("a", Some("b")), "template");
}
