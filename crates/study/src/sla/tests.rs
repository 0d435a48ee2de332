//! The timeline against values that are known another way.
//!
//! Most checks use intervals that miss once in 1e9. There are under 10,000 of them, so a false
//! alarm is rarer than 1e-5.

use std::num::NonZeroU32;

use fibercut_base::control::{Control, StoppedBy};
use fibercut_base::units::{Amount, Hours};
use fibercut_model::random::{assert_close, service_model, small_model};
use fibercut_model::stats::Confidence;
use fibercut_sample::Method;
use fibercut_scenario::{Case, Scenario};

use super::simulate;
use super::simulate::simulate_model;
use crate::Options;
use crate::results::{Repair, Row, Share, SlaResults, Terms};

const REPAIRS: [Repair; 3] = [Repair::Exponential, Repair::Fixed, Repair::Lognormal { sigma: 1.2 }];

fn terms(period: f64, allowance: f64, repair: Repair, crews: u32) -> Terms {
    Terms {
        period: Hours::of(period),
        allowance: Hours::of(allowance),
        penalty_per_breach: Amount::of(3.0),
        penalty_per_hour: Amount::of(2.0),
        repair,
        crews: NonZeroU32::new(crews),
        week: None,
    }
}

fn surely(trials: u64) -> Options {
    let confidence = Confidence::new(0.999_999_999).unwrap();
    Options { trials: Some(trials), confidence, ..Options::default() }
}

/// Parts `p0`, `p1` and so on, each with its MTBF and MTTR, and one service.
fn parts(times: &[(f64, f64)], requires: &str) -> Case {
    let mut text = format!("[[service]]\nid = 's'\nrequires = '{requires}'\n");
    for (at, (between, repair)) in times.iter().enumerate() {
        text += &format!("[[part]]\nid = 'p{at}'\nmtbf_hours = {between}\nmttr_hours = {repair}\n");
    }
    Scenario::parse(&text).unwrap().build().unwrap()
}

fn run(case: &Case, terms: Terms, options: &Options) -> SlaResults {
    simulate(case, &terms, options, &Control::new()).unwrap()
}

fn holds(row: &Row, truth: f64) -> bool {
    row.lower.unwrap() <= truth * (1.0 + 1e-9) && truth * (1.0 - 1e-9) <= row.upper.unwrap()
}

/// The interval has to be narrow enough for the check to mean something.
#[track_caller]
fn assert_agrees(row: &Row, truth: f64) {
    assert!(holds(row, truth), "{truth} against {row:?}");
    assert!(row.upper.unwrap() - row.lower.unwrap() < 0.2 * truth, "{row:?}");
}

#[test]
fn random_models_agree_with_their_exact_values_for_each_distribution() {
    let mut sharp = 0;
    for seed in 0..120 {
        let terms = terms(6.0, 1.0, REPAIRS[seed as usize % 3], 0);
        let options = Options { seed, ..surely(30_000) };
        let sla = simulate_model(
            "",
            (&small_model(seed), &Default::default()),
            &terms,
            &options,
            &Control::new(),
        )
        .unwrap();
        for row in &sla.results.rows {
            let Some(exact) = row.exact else { continue };
            assert!(holds(row, exact), "model {seed}: {row:?}");
            sharp += usize::from(row.upper.unwrap() - row.lower.unwrap() < 0.3 * exact);
        }
    }
    assert!(sharp > 100, "{sharp}");
}

#[test]
fn rare_outages_agree_with_their_exact_values_for_each_distribution() {
    let mut sharp = 0;
    for seed in 0..120 {
        let terms = terms(100.0, [0.0, 3.0][seed as usize % 2], REPAIRS[seed as usize / 2 % 3], 0);
        let options = Options { seed, precision: Share::new(0.05).ok(), ..surely(30_000) };
        let sla = simulate_model(
            "",
            (&service_model(3 * seed + 2), &Default::default()),
            &terms,
            &options,
            &Control::new(),
        )
        .unwrap();
        for row in sla.results.rows.iter().filter(|row| row.method == Some(Method::Rare)) {
            let Some(exact) = row.exact else { continue };
            assert!(holds(row, exact), "model {seed}: {row:?}");
            sharp += usize::from(row.upper.unwrap() - row.lower.unwrap() < 0.3 * exact);
        }
    }
    assert!(sharp > 200, "{sharp}");
}

/// Two in parallel go down once in 100,000 years. Each is repaired at the rate 1/4, so an outage
/// lasts longer than h hours with the probability exp(-h/2).
#[test]
fn an_outage_in_a_hundred_thousand_years_gets_intervals_and_quantiles() {
    let options = Options { precision: Share::new(0.05).ok(), trials: None, ..surely(1) };
    let sla = run(
        &parts(&[(8.4e4, 4.0); 2], "p0 | p1"),
        terms(87_600.0, 1.0, Repair::Exponential, 0),
        &options,
    );
    let (found, share) = (sla.subjects().next().unwrap(), 4.0 / 84_004.0);
    let in_a_year = 8760.0 * share * share / 2.0;
    assert_agrees(found.rows.outages, in_a_year);
    assert_agrees(found.rows.breach, 10.0 * in_a_year * (-0.5f64).exp());
    let (highest, truth) = (&found.quantiles[6], 120.0 * (10.0 * in_a_year / 1e-5f64).ln());
    assert!(
        highest.lower <= truth && truth <= highest.upper && highest.upper < 1.1 * truth,
        "{highest:?}"
    );
}

#[test]
fn hits_are_drawn_at_each_onset_of_nested_risks() {
    let text = "part = [{ id = 'a', unavailability = 0 }, { id = 'b', unavailability = 0 }]
        service = [{ id = 's', requires = 'a | b' }]
        [[risk]]
        id = 'flood'
        members = ['a', 'b']
        hit_probability = 0.7
        unavailability = 0.1
        mttr_hours = 2
        [[risk]]
        id = 'storm'
        members = ['flood']
        hit_probability = 0.5
        unavailability = 0.4
        mttr_hours = 8";
    let case = Scenario::parse(text).unwrap().build().unwrap();
    // The flood sets in by itself while no storm holds it, or with a storm that hits it.
    let onsets = 0.1 / 2.0 * (1.0 - 0.4 * 0.5) + 0.4 / 8.0 * 0.5 * 0.9;
    for repair in REPAIRS {
        let sla = run(&case, terms(10.0, 0.0, repair, 1), &surely(100_000));
        let found = sla.subjects().next().unwrap();
        assert_agrees(found.rows.outages, 8760.0 * onsets * 0.49);
        assert_close(found.rows.outages.exact.unwrap(), 8760.0 * onsets * 0.49, 1e-9, repair);
        assert_agrees(found.rows.downtime, 600.0 * (1.0 - 0.9 * 0.8) * 0.49);
    }
}

#[test]
fn one_crew_agrees_with_the_markov_solution_for_two_in_parallel() {
    // The last load is too high for an exact start. The periods are short, so that the start counts.
    for (between, approximate) in [(40.0, false), (10.0, false), (5.0, true)] {
        let sla = run(
            &parts(&[(between, 4.0); 2], "p0 | p1"),
            terms(2.0, 0.5, Repair::Exponential, 1),
            &surely(if approximate { 50_000 } else { 600_000 }),
        );
        let (found, load) = (sla.subjects().next().unwrap(), 4.0 / between);
        let both_down = 2.0 * load * load / (1.0 + 2.0 * load + 2.0 * load * load);
        assert_close(found.rows.downtime.exact.unwrap(), 120.0 * both_down, 1e-12, between);
        assert_close(found.rows.mean_outage.exact.unwrap(), 4.0, 1e-12, between);
        found.rows.in_order().iter().for_each(|row| assert_agrees(row, row.exact.unwrap()));
        assert_eq!(found.rows.downtime.approximate, approximate);
    }
}

#[test]
fn one_crew_with_fixed_repairs_agrees_with_renewal_theory() {
    // A repair ends with both up unless the other failed meanwhile; then it had waited, down.
    let (rate, survives) = (1.0 / 12.0, (-4.0f64 / 12.0).exp());
    let both_down = (4.0 - (1.0 - survives) / rate) / (4.0 + survives / (2.0 * rate));
    let sla = run(
        &parts(&[(12.0, 4.0); 2], "p0 | p1"),
        terms(1.0, 0.0, Repair::Fixed, 1),
        &surely(300_000),
    );
    assert_agrees(sla.subjects().next().unwrap().rows.downtime, 60.0 * both_down);
}

#[test]
fn equipment_that_no_service_needs_still_keeps_crews_busy() {
    let case = parts(&[(20.0, 1.0), (30.0, 9.0), (15.0, 3.0), (25.0, 5.0)], "p0");
    for crews in [1, 2] {
        let sla = run(&case, terms(5.0, 1.0, Repair::Exponential, crews), &surely(200_000));
        let found = sla.subjects().next().unwrap();
        found.rows.in_order().iter().for_each(|row| assert_agrees(row, row.exact.unwrap()));
        assert!(found.rows.downtime.lower.unwrap() > 300.0 / 21.0);
    }
}

/// An interval that misses 5% of the time does so over 40 times in 400 with a chance of 2e-5.
#[test]
fn intervals_keep_their_level_with_few_outages_and_heavy_tails() {
    let case = parts(&[(2e4, 0.1), (2e5, 30.0)], "p0 & p1");
    for (repair, trials) in [
        (Repair::Lognormal { sigma: 2.0 }, 300),
        (Repair::Lognormal { sigma: 1.0 }, 10_000),
        (Repair::Fixed, 30),
    ] {
        let terms = terms(720.0, 0.0, repair, 0);
        let truth = run(&case, terms, &surely(1)).results.rows;
        let mut misses = [0; 5];
        for seed in 0..400 {
            let options =
                Options { trials: Some(trials), seed, exact: false, ..Options::default() };
            for (at, row) in run(&case, terms, &options).results.rows.iter().enumerate() {
                misses[at] += u32::from(!holds(row, truth[at].exact.unwrap()));
            }
        }
        assert!(misses.iter().all(|&misses| misses <= 40), "{repair:?}: {misses:?}");
    }
}

#[test]
fn no_outage_gives_upper_bounds() {
    let sla = run(
        &parts(&[(1e9, 1.0); 2], "p0 | p1"),
        terms(720.0, 0.0, Repair::Fixed, 0),
        &surely(1000),
    );
    let found = sla.subjects().next().unwrap();
    for row in [found.rows.outages, found.rows.downtime, found.rows.breach, found.rows.penalty] {
        assert!(row.estimate == Some(0.0) && row.upper > Some(0.0), "{row:?}");
    }
    assert_eq!(
        (found.rows.mean_outage.estimate, found.rows.mean_outage.upper),
        (None, Some(f64::INFINITY))
    );
    assert_eq!(found.quantiles[6].downtime_minutes, None);
}

#[test]
fn a_fixed_repair_that_fills_the_allowance_is_no_breach() {
    // 7% of periods have one failure, 0.24% two, and 0.006% three.
    let sla =
        run(&parts(&[(1e4, 4.0)], "p0"), terms(720.0, 4.0, Repair::Fixed, 0), &surely(200_000));
    let found = sla.subjects().next().unwrap();
    assert!(found.rows.breach.upper < Some(0.004));
    let minutes: Vec<_> =
        found.quantiles[..5].iter().map(|quantile| quantile.downtime_minutes.unwrap()).collect();
    assert_eq!(minutes, [0.0, 0.0, 240.0, 240.0, 480.0]);
}

#[test]
fn every_row_reaches_the_precision() {
    let precision = Share::new(0.05).ok();
    let options = Options { precision, ..Options::default() };
    let sla = run(&parts(&[(1e3, 4.0)], "p0"), terms(100.0, 1.0, Repair::Exponential, 0), &options);
    assert!(sla.results.rows.iter().all(|row| row.stopped_by == Some(StoppedBy::Precision)));
}

/// With capacities, an outage can begin with a repair too.
#[test]
fn outages_for_lack_of_room_agree_with_the_flow_between_states() {
    let mut sharp = 0;
    for seed in 0..200 {
        let model = fibercut_model::small_placed_model(seed);
        if model.system.events.iter().any(|cause| cause.own().is_none()) {
            continue;
        }
        let mut states = Vec::new();
        fibercut_model::random::for_each_state(&model.system, |_, probability, state| {
            states.push((probability, fibercut_model::slow_rows(&model, state)));
        });
        let options = Options { seed, ..surely(10_000) };
        let sla = simulate_model(
            "",
            (&model, &Default::default()),
            &terms(6.0, 1.0, Repair::Exponential, 0),
            &options,
            &Control::new(),
        )
        .unwrap();
        for (at, subject) in
            sla.subjects().enumerate().filter(|(_, subject)| subject.rows.outages.lower.is_some())
        {
            let mut an_hour = 0.0;
            for (bits, (probability, _)) in
                states.iter().enumerate().filter(|(_, (_, down))| down[at] == 0.0)
            {
                for (event, down) in
                    model.system.probabilities.iter().map(|chance| chance.get()).enumerate()
                {
                    let rate =
                        if bits >> event & 1 == 1 { 0.25 } else { 0.25 * down / (1.0 - down) };
                    let (_, down_after) = &states[bits ^ 1 << event];
                    an_hour += probability * rate * down_after[at];
                }
            }
            let minutes =
                360.0 * states.iter().map(|(chance, down)| chance * down[at]).sum::<f64>();
            assert!(
                holds(subject.rows.outages, an_hour * 8760.0)
                    && holds(subject.rows.downtime, minutes),
                "{seed}: {subject:?}"
            );
            assert_close(subject.rows.downtime.exact.unwrap(), minutes, 1e-9, seed);
            sharp += usize::from(
                model.rows[at].is_placed
                    && (1.01..1.5).contains(
                        &(subject.rows.outages.upper.unwrap()
                            / subject.rows.outages.lower.unwrap()),
                    ),
            );
        }
    }
    assert!(sharp > 30, "{sharp}");
}
