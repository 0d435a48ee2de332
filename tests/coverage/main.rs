//! Whether intervals hold the truth as often as their level promises.
//!
//! Every test is seeded, so it passes or fails for good; a false-alarm rate is the chance that a
//! sound change of the streams would make it fail.

mod hard;
mod meshes;
mod support;
mod towns;

use fibercut::{Confidence, Measure, Method, StoppedBy, Verdict};
use hard::Family;
use rayon::prelude::*;
use support::{Count, Known, cases, coverage, options, reference};

/// Under 2,000 intervals that each miss with probability 1e-8: false alarms are rarer than 2e-5.
#[test]
fn crude_intervals_hold_every_reference_value() {
    let mut options = options(Method::Crude, None, Some(0.2));
    (options.confidence, options.budget) = (Confidence::new(1.0 - 1e-8).unwrap(), Some(1e-4));
    let templates =
        ["pon-tree", "wdm-ring", "hybrid-backhaul", "ring-chain", "ng-pon2"].map(reference);
    for known in templates.into_iter().flatten().chain(cases()) {
        let count: Count = coverage(&known, &options, 1).into_iter().sum();
        assert_eq!(count.held, count.intervals, "{}", known.name);
    }
}

/// At a true 95%, a row falls under 93% of 1,000 with probability 0.0023.
#[track_caller]
fn assert_covers_over_1000_seeds(known: &Known, options: &fibercut::Options) {
    for (row, count) in known.truths.keys().zip(coverage(known, options, 1000)) {
        assert!(count.share() >= 0.93, "{}, {row:?}: {count:?}", known.name);
    }
}

fn case(name: &str) -> Known {
    cases().into_iter().find(|known| known.name == name).unwrap()
}

/// Five rows: false alarms are rarer than 1.2%.
#[test]
fn a_fixed_number_of_trials_covers() {
    assert_covers_over_1000_seeds(&case("bridge"), &options(Method::Crude, Some(2000), None));
}

/// The feeder's cut is over half of the impact. Four runs of one row: false alarms are rarer than 1%.
#[test]
fn failure_impact_covers_when_the_feeder_cut_is_seldom_drawn() {
    let tree = "[template]\nkind = 'pon-tree'\nshape = 'binary'\nstages = 4\nsplit = 16\nlink_unavailability = 1e-5";
    let known = Known::solved("tree", tree).only(&Measure::FAILURE_IMPACT);
    for expected_cuts in [0.1, 0.5, 0.9, 3.0] {
        assert_covers_over_1000_seeds(
            &known,
            &options(Method::Crude, Some((expected_cuts * 1e5) as u64), None),
        );
    }
}

/// The precision takes several rounds. One row: false alarms are rarer than 0.3%.
#[test]
fn stopping_at_a_precision_covers() {
    let known = case("dodecahedron-1e-1");
    assert_covers_over_1000_seeds(&known, &options(Method::Crude, None, Some(0.1)));
}

/// The formula sits at the edge of the tolerance, where the verdict decides how long to sample.
/// One row: false alarms are rarer than 0.3%.
#[test]
fn going_on_for_a_verdict_covers() {
    let text = "link = [{ from = 'a', to = 'b', unavailability = 1e-6 }]
        service = [{ id = 's', from = 'a', to = 'b' }]
        formula = [{ name = 'edge', measure = 'unavailability', subject = 's', expression = 1.01e-6 }]";
    let known = Known::solved("edge", text).only(&Measure::UNAVAILABILITY);
    assert_covers_over_1000_seeds(&known, &options(Method::Crude, None, None));
}

fn rare_cases() -> Vec<Known> {
    cases().into_iter().filter(|known| known.truths.values().any(|&truth| truth < 1e-5)).collect()
}

/// Four runs on each of 150 models. The rows of one run go together, so only the runs count as
/// independent. At a true 95%, 600 of them fall under 92.5% with probability 0.003. At 90%, they do
/// so with probability 0.98.
#[track_caller]
fn assert_covers_on_150_models(model: fn(u64) -> Known, options: &fibercut::Options) {
    let share = |seed| coverage(&model(seed), options, 4).into_iter().sum::<Count>().share();
    let shares: Vec<_> = (0..150).into_par_iter().map(share).collect();
    let held = shares.iter().sum::<f64>() / shares.len() as f64;
    assert!(held >= 0.925, "{held} of the intervals held");
}

#[test]
fn the_rare_method_covers_on_random_meshes() {
    assert_covers_on_150_models(meshes::sparse, &options(Method::Rare, None, Some(0.2)));
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn every_service_is_covered_on_random_towns() {
    assert_covers_on_150_models(towns::random, &options(Method::Auto, None, Some(0.1)));
}

/// These few runs can show only a gross fault, so they ask for intervals that hardly ever miss.
/// Under 2,000 that each miss with probability 1e-6: false alarms are rarer than 0.2%.
#[test]
fn the_rare_cases_and_the_shipped_networks_are_covered() {
    let shipped = ["hundred-sites", "hundred-towns"].map(towns::shipped);
    for (all, method) in [(rare_cases(), Method::Rare), (shipped.into(), Method::Auto)] {
        let mut options = options(method, None, Some(0.2));
        options.confidence = Confidence::new(1.0 - 1e-6).unwrap();
        let count: Count = all.iter().flat_map(|known| coverage(known, &options, 2)).sum();
        assert_eq!(count.held, count.intervals, "{count:?}");
    }
}

#[test]
fn every_service_of_a_network_reaches_the_precision() {
    let options = options(Method::Auto, None, Some(0.1));
    let shipped = ["hundred-sites", "hundred-towns"].map(towns::shipped);
    let networks = shipped.into_iter().chain((0..12).map(towns::random));
    let count: Count = networks.flat_map(|known| coverage(&known, &options, 1)).sum();
    assert_eq!(count.precise, count.intervals, "{count:?}");
}

/// The storm is 13% of each. At a true 95%, more than 5 of 24 miss with probability 0.001.
#[test]
fn a_storm_over_a_long_strip_is_counted() {
    let options = options(Method::Auto, None, Some(0.03));
    let both = ["strip-storm-a", "strip-storm-b"].map(case);
    let count: Count = both.iter().map(|known| coverage(known, &options, 12)[0]).sum();
    assert!(count.held >= 19 && count.precise == 24, "{count:?}");
}

/// With too little work to see it, the storm must still be within the interval. The same rate.
#[test]
fn an_interval_cut_short_allows_for_what_it_has_not_seen() {
    let (known, options) = (case("strip-storm-a"), options(Method::Rare, Some(1), None));
    let count = coverage(&known, &options, 24)[0];
    assert!(count.held >= 19 && count.approximate == 24, "{count:?}");
}

/// The one reliable part is nine tenths of the outage, and all but absent from splitting's early
/// levels, where 50 of the 300 weak ones fail far sooner.
#[test]
fn a_single_point_of_failure_is_not_lost_among_very_many_large_cuts() {
    let weak: Vec<_> = (0..300).map(|part| format!("p{part}")).collect();
    let parts = weak.iter().map(|id| format!("{{ id = '{id}', unavailability = 0.05 }},"));
    let text = format!(
        "part = [{} {{ id = 'x', unavailability = 1e-12 }}]
        service = [{{ id = 's', requires = 'x & atleast(251, {})' }}]",
        parts.collect::<String>(),
        weak.join(", ")
    );
    let mut options = options(Method::Rare, None, Some(0.1));
    options.budget = Some(0.01);
    let row =
        fibercut::run(&fibercut::Scenario::parse(&text).unwrap(), &options).unwrap().rows.remove(0);
    assert!(row.approximate && row.estimate > Some(0.9e-12), "{row:?}");
}

/// One model of each family. A fixed number of trials keeps them from the network's cuts, so that
/// splitting is tried too. At a true 95%, more than 4 of 18 miss with probability 0.002.
#[test]
#[ignore = "slow; .ci/run runs it"]
fn hard_networks_are_covered() {
    for (trials, precision) in [(None, Some(0.1)), (Some(3000), None)] {
        let options = options(Method::Rare, trials, precision);
        let of_family = |family: Family| coverage(&family.model(0), &options, 2)[0];
        let count: Count = Family::ALL.into_par_iter().map(of_family).sum();
        assert!(count.held >= 14 && (count.approximate > 0 || trials.is_none()), "{count:?}");
    }
}

#[test]
fn rarer_failures_take_no_more_work() {
    let mut options = options(Method::Rare, None, Some(0.01));
    options.budget = Some(1e-3);
    let mut scenario = case("dodecahedron-1e-3").scenario;
    let mut first = None;
    for unavailability in ["1e-3", "1e-5", "1e-7", "1e-9"] {
        scenario.set("defaults.link.unavailability", unavailability).unwrap();
        let row = fibercut::run(&scenario, &options).unwrap().rows.remove(0);
        assert_eq!(row.stopped_by, Some(StoppedBy::Precision));
        assert!(row.trials <= *first.get_or_insert(row.trials));
    }
}

/// Each verdict is some eight standard deviations from going wrong.
#[test]
fn sampling_alone_tells_a_wrong_formula_from_a_right_one() {
    let verdict = |keys: &str, precision: f64| {
        let scenario = fibercut::Scenario::parse(&format!("[template]\n{keys}")).unwrap();
        fibercut::run(&scenario, &options(Method::Crude, None, Some(precision))).unwrap().rows[0]
            .formulas[0]
            .verdict
    };
    assert_eq!(
        verdict("kind = 'hybrid-backhaul'\nscheme = '1'\narea = 'urban'", 0.06),
        Verdict::Fails
    );
    assert_eq!(verdict("kind = 'wdm-ring'\nnodes = 4\nhops = 2", 0.002), Verdict::Holds);
}

/// The table in `docs/methods.md`. At a true 95%, a row falls under 90% of 200 with probability 0.0012.
#[test]
#[ignore = "takes minutes: cargo test --release --test coverage -- --ignored --nocapture"]
fn whole_table() {
    let mut groups: Vec<(String, Vec<Known>, u64)> =
        rare_cases().into_iter().map(|known| (known.name.clone(), vec![known], 200)).collect();
    groups.push(("40 sparse random meshes".into(), (0..40).map(meshes::sparse).collect(), 200));
    groups.push(("4 dense random meshes".into(), (0..4).map(meshes::dense).collect(), 200));
    for name in ["hundred-sites", "hundred-towns"] {
        groups.push((name.into(), vec![towns::shipped(name)], 200));
    }
    println!(
        "| Case | Intervals | Approximate | Held | Worst row |\n| --- | --- | --- | --- | --- |"
    );
    let (mut all, mut worst_of_all) = (Vec::new(), 1.0_f64);
    for (name, members, seeds) in groups {
        let rows: Vec<_> = members
            .iter()
            .flat_map(|known| coverage(known, &options(Method::Rare, None, Some(0.05)), seeds))
            .collect();
        let worst = rows.iter().map(|row| row.share()).fold(1.0, f64::min);
        let count: Count = rows.into_iter().sum();
        println!(
            "| {name} | {} | {} | {:.1}% | {:.1}% |",
            count.intervals,
            count.approximate,
            100.0 * count.share(),
            100.0 * worst
        );
        worst_of_all = worst_of_all.min(worst);
        all.push(count);
    }
    let count: Count = all.into_iter().sum();
    println!(
        "| All | {} | {} | {:.1}% | {:.1}% |",
        count.intervals,
        count.approximate,
        100.0 * count.share(),
        100.0 * worst_of_all
    );
    assert!(worst_of_all >= 0.9 && count.share() >= 0.935);
}

/// Models that nothing was tuned on, for the second table in `docs/methods.md`. The rows of one run
/// go together: at a true 95%, 600 runs fall under 92% with probability 7e-4.
#[test]
#[ignore = "takes minutes: cargo test --release --test coverage -- --ignored --nocapture"]
fn random_towns() {
    let options = options(Method::Rare, None, Some(0.05));
    let count: Count =
        (100..400).flat_map(|seed| coverage(&towns::random(seed), &options, 2)).sum();
    println!("| Random towns | 300 | {}", count.cells());
    assert!(count.share() >= 0.92);
}

/// The second table in `docs/methods.md`. At a true 95%, a family falls under 90% of 200 with
/// probability 0.0012.
#[test]
#[ignore = "takes minutes: cargo test --release --test coverage -- --ignored --nocapture"]
fn table_of_hard_networks() {
    const MODELS: u64 = 40;
    let mut options = options(Method::Rare, None, Some(0.05));
    options.budget = Some(0.2);
    println!(
        "| Family | Models | Intervals | Approximate | Held | Reached 5% |\n|{}",
        " --- |".repeat(6)
    );
    let of_family = |family: Family| {
        let count: Count =
            (1..=MODELS).map(|seed| coverage(&family.model(seed), &options, 5)[0]).sum();
        println!("| {family:?} | {MODELS} | {}", count.cells());
        count
    };
    let all = Family::ALL.map(of_family);
    assert!(all.iter().all(|family| family.share() >= 0.9));
    let count: Count = all.into_iter().sum();
    assert!(10 * count.precise >= 9 * count.intervals);
}
