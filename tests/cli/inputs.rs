//! Ordinary files of `tests/data/inputs`, each with its right outcome in `expected.csv`.

use serde::Deserialize;
use serde_json::Value;

use crate::support::{command, row};

const FOLDER: &str = "tests/data/inputs";

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Outcome {
    Value,
    /// Exit status 2, with the cause.
    Refuse,
    /// The value, or a refusal or warning with the cause.
    Either,
}

#[derive(Deserialize)]
struct Case {
    file: String,
    from: String,
    to: String,
    set: String,
    outcome: Outcome,
    unavailability: Option<f64>,
    tolerance: Option<f64>,
}

/// The words that name the cause, for each file that may be refused or warned of.
const CAUSES: [(&str, &str); 29] = [
    ("error-cell-as-link-end.xlsx", "the error `#N/A`"),
    ("error-cell-as-number.xlsx", "the error `#N/A`"),
    ("error-cell-as-length.ods", "the error `#DIV/0!`"),
    ("formulas-saved-as-zero.xlsx", "formula was never calculated"),
    ("distance-matrix.csv", "distance matrix"),
    ("route-length-zero.geojson", "route"),
    ("route-length-in-degrees.geojson", "route"),
    ("ids-with-leading-zeros.xlsx", "zeros"),
    ("spur-ends-30-m-short.geojson", "join_within_km"),
    ("dash-as-link-end.csv", "`—` is a placeholder"),
    ("same-route-twice.json", "same route"),
    ("zero-zero-links.csv", "position 0, 0"),
    ("lateral-drawn-out-and-back.geojson", "same route"),
    ("netbox-patch-panels.csv", "patch panel"),
    ("null-repair-time-as-zero/routes.shp", "is 0 for 1 link, as if it were empty"),
    ("availability-rounded-to-one/routes.shp", "as if it were rounded"),
    ("long-low-band-hop.toml", "multipath fading, which is not included"),
    ("hidden-old-route.kml", "1 hidden link"),
    ("status-in-the-name.kml", "the status `proposed`"),
    ("branch-on-another-cable.geojson", "without a junction"),
    ("route-lat-first.csv", "latitude first"),
    ("routes-share-a-vertex.geojson", "the same vertex"),
    ("position-in-one-cell.csv", "latitude and then longitude"),
    ("wkt-with-crs-address.csv", "among the geometry"),
    ("advised-join-closes-a-ring.geojson", "closes 1 ring"),
    ("netbox-same-name.csv", "more than one site"),
    ("struck.xlsx", "1 struck-out link"),
    ("hidden-sheet.xlsx", "is hidden"),
    ("name-cut-short/perkm.shp", "could also be `unavailability_per_km`"),
];

/// What is wrong with the outcome, if anything.
fn fault(case: &Case) -> Option<String> {
    let mut exact = command(&["exact", &case.file, "--from", &case.from, "--to", &case.to]);
    exact.current_dir(format!("{}/{FOLDER}", env!("CARGO_MANIFEST_DIR")));
    exact.args(case.set.split_whitespace().flat_map(|assignment| ["--set", assignment]));
    let ran = exact.args(["--format", "json"]).output().unwrap();
    let message = String::from_utf8(ran.stderr).unwrap();
    let cause = CAUSES.iter().find(|(file, _)| *file == case.file).map(|(_, cause)| cause);
    assert_eq!(cause.is_some(), case.outcome != Outcome::Value, "{}", case.file);
    // The file's name is in every message, and often says the cause too.
    let names_cause = |text: &str| cause.is_some_and(|c| text.replace(&case.file, "").contains(c));
    if !ran.status.success() {
        return (ran.status.code() != Some(2) || !names_cause(&message)).then_some(message);
    }
    let output: Value = serde_json::from_slice(&ran.stdout).unwrap();
    let found = row(&output, "unavailability", "pair")["exact"].as_f64().unwrap();
    let expected = case.unavailability.zip(case.tolerance);
    let is_right = expected.is_some_and(|(value, share)| (found - value).abs() <= share * value);
    let passes = match case.outcome {
        Outcome::Value => is_right,
        Outcome::Refuse => false,
        Outcome::Either => is_right || names_cause(&output["warnings"].to_string()),
    };
    (!passes).then(|| format!("gave {found:e}, not {expected:?}\n{message}"))
}

#[test]
fn every_ordinary_file_has_its_outcome() {
    let mut table = csv::Reader::from_path(format!("{FOLDER}/expected.csv")).unwrap();
    let cases: Vec<Case> = table.deserialize().map(Result::unwrap).collect();
    assert_eq!(cases.len(), 80);
    let faults = cases.iter().filter_map(|case| Some(format!("{}: {}", case.file, fault(case)?)));
    let faults: Vec<_> = faults.collect();
    assert!(faults.is_empty(), "{} files:\n{}", faults.len(), faults.join("\n"));
}
