//! Every item that was public at commit f2dc9bd, with its types spelt out, so that a break fails to
//! compile. Nothing here may change to follow the library.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::time::Duration;

use fibercut::{
    Confidence, Control, Error, ErrorKind, Failure, Judgement, Measure, Method, NetworkBuilder,
    Options, Results, Row, Scenario, Share, StoppedBy, Verdict,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Compiles only if each type has all the traits, and those that every type had.
macro_rules! assert_implement {
    ([$($type:ty),*]: $($bounds:tt)*) => {
        const _: () = {
            const fn check<T: Clone + Debug + Send + Sync + Unpin + 'static + $($bounds)*>() {}
            $(check::<$type>();)*
        };
    };
}

assert_implement!([Scenario, NetworkBuilder]: Sized);
assert_implement!([Failure, Options]: PartialEq);
assert_implement!([Control, Options, Method, Confidence]: Default);
assert_implement!([Error]: std::error::Error);
assert_implement!([ErrorKind, StoppedBy, Method, Verdict]: Copy + Eq);
assert_implement!([Measure, Verdict]: Display);
assert_implement!([Measure]: Ord + Hash);
assert_implement!([Share]: PartialOrd);
assert_implement!([Share, Confidence]: Copy + TryFrom<f64, Error = Error>);
assert_implement!(
    [Results, Row, Judgement, Measure, Share, Confidence, StoppedBy, Method, Verdict]:
    PartialEq + Serialize + DeserializeOwned
);

#[cfg(feature = "cli")]
const _: fn() -> std::process::ExitCode = fibercut::cli::main;

fn built() -> Result<Scenario, Error> {
    let span: Failure = Failure::unavailability(0.1_f64);
    NetworkBuilder::new("Ring")
        .node("hub", &Failure::fit(0.0_f64, 4.0_f64))
        .link("working", "hub", "north", &span)
        .link("spare", "hub", "north", &span)
        .one_way_link("spur", "north", "east", &Failure::mtbf(90.0_f64, 10.0_f64))
        .risk("duct", &["working", "spare"], &Failure::unavailability(0.0))
        .service("school", &["hub"], "north", 400_u32)
        .service_among("core", &["hub", "north"], 1_u32)
        .count_pairs()
        .build()
}

#[test]
fn a_program_written_for_it_still_runs() -> Result<(), Error> {
    let mut options = Options::default();
    options.trials = Some(1000_u64);
    options.precision = None::<Share>;
    options.time_limit = None::<Duration>;
    options.budget = Some(1.0_f64);
    options.method = Method::Crude;
    options.exact = true;
    options.seed = 7_u64;
    options.confidence = Confidence::new(0.99_f64)?;
    options.tolerance = Share::new(0.05_f64)?;
    let (scenario, control) = (built()?, Control::new());

    let results: Results = fibercut::run(&scenario, &options)?;
    assert_eq!(results, fibercut::run_with(&scenario, &options, &control)?);
    let Results { format, scenario: name, seed, confidence, tolerance, .. } = results.clone();
    assert_eq!((format, name, seed), (1_u32, String::from("Ring"), 7_u64));
    assert_eq!([Confidence::get(confidence), Share::get(tolerance)], [0.99_f64, 0.05]);
    let _: (&Vec<Row>, [&Vec<String>; 2]) = (&results.rows, [&results.notes, &results.warnings]);

    let row: Row = results.row(&Measure::UNAVAILABILITY, "school").unwrap().clone();
    let _: (&Measure, &String) = (&row.measure, &row.subject);
    assert_eq!((row.method, row.trials), (Some(Method::Crude), Some(1000_u64)));
    assert_eq!((row.approximate, row.stopped_by), (false, Some(StoppedBy::Trials)));
    let _: [Option<f64>; 5] =
        [row.estimate, row.lower, row.upper, row.bound_lower, row.bound_upper];
    assert!(row.value() == row.exact && (row.exact.unwrap() - 0.01_f64).abs() < 1e-15);
    let formulas: Vec<Judgement> = row.formulas;
    let Judgement { name, value, error, verdict, .. } = formulas[0].clone();
    let _: (String, Option<f64>, Option<f64>) = (name, value, error);
    assert_eq!(verdict, Verdict::Holds);

    let solved: Results = fibercut::solve(&scenario, &options)?;
    assert_eq!(solved, fibercut::solve_with(&scenario, &options, &control)?);
    assert!((0.0..=1.0_f64).contains(&control.progress()));
    control.cancel();
    assert!(control.is_cancelled());
    Ok(())
}

#[test]
fn scenarios_are_still_read_and_changed() -> Result<(), Error> {
    let mut scenario: Scenario = Scenario::parse("[template]\nkind = 'wdm-ring'")?;
    let () = scenario.set("template.nodes", "4")?;
    let missing: Error = Scenario::load(std::path::PathBuf::from("absent.toml")).unwrap_err();
    assert_eq!(missing.kind(), ErrorKind::Input);
    assert_ne!(Scenario::load("absent.toml").unwrap_err().kind(), ErrorKind::System);
    Ok(())
}

#[test]
fn constants_and_variants_keep_their_names() {
    let measures: [Measure; 5] = [
        Measure::UNAVAILABILITY,
        Measure::LOST_CUSTOMERS,
        Measure::FAILURE_IMPACT,
        Measure::CONNECTED_PAIRS,
        Measure::LOST_PAIRS,
    ];
    let names = "unavailability lost_customers failure_impact connected_pairs lost_pairs";
    assert_eq!(measures.each_ref().map(Measure::as_str).join(" "), names);
    assert_eq!(Share::ONE_PERCENT.get(), 0.01);
    let variants = (
        [Method::Auto, Method::Crude, Method::Rare],
        [Verdict::Holds, Verdict::Fails, Verdict::Undecided],
        [
            StoppedBy::Trials,
            StoppedBy::Precision,
            StoppedBy::Budget,
            StoppedBy::Time,
            StoppedBy::Interrupt,
        ],
    );
    assert_eq!(
        serde_json::to_string(&variants).unwrap(),
        r#"[["auto","crude","rare"],["holds","fails","undecided"],["trials","precision","budget","time","interrupt"]]"#
    );
}
