//! Counting how often intervals hold the truth.

use std::collections::BTreeMap;

use fibercut::{Measure, Method, Options, Results, Scenario, Share, StoppedBy};
use rayon::prelude::*;

/// A scenario, and the true value of some of its rows.
pub struct Known {
    pub name: String,
    pub scenario: Scenario,
    /// By measure and subject.
    pub truths: BTreeMap<(String, String), f64>,
}

impl Known {
    /// With the exact solver's values as the truth.
    pub fn solved(name: &str, text: &str) -> Self {
        let scenario = Scenario::parse(text).unwrap();
        let rows = fibercut::solve(&scenario, &Options::default()).unwrap().rows;
        let truths = rows
            .iter()
            .map(|row| ((row.measure.to_string(), row.subject.clone()), row.exact.unwrap()));
        Self { name: name.into(), truths: truths.collect(), scenario }
    }

    pub fn only(mut self, measure: &Measure) -> Self {
        self.truths.retain(|row, _| row.0 == measure.as_str());
        self
    }
}

fn records(file: &str) -> Vec<BTreeMap<String, String>> {
    let path = format!("{}/tests/data/{file}", env!("CARGO_MANIFEST_DIR"));
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

/// Groups the lines of a table of exact values by the scenario that `describe` names.
fn grouped(
    file: &str,
    describe: impl Fn(&BTreeMap<String, String>) -> String,
    load: impl Fn(&str) -> Scenario,
) -> Vec<Known> {
    let mut all: Vec<Known> = Vec::new();
    for record in records(file) {
        let name = describe(&record);
        if all.last().is_none_or(|known| known.name != name) {
            all.push(Known { scenario: load(&name), name, truths: BTreeMap::new() });
        }
        let row = (record["measure"].clone(), record["subject"].clone());
        all.last_mut().unwrap().truths.insert(row, record["exact"].parse().unwrap());
    }
    all
}

pub fn cases() -> Vec<Known> {
    let load = |name: &str| {
        Scenario::load(format!("{}/tests/data/cases/{name}.toml", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
    };
    grouped("cases/expected.csv", |record| record["case"].clone(), load)
}

/// Each is named by its own text.
pub fn reference(kind: &str) -> Vec<Known> {
    let describe = |record: &BTreeMap<String, String>| {
        let keys = record
            .iter()
            .filter(|(key, _)| !["measure", "subject", "exact", "formula"].contains(&key.as_str()));
        let lines =
            keys.map(|(key, value)| match value.parse::<f64>().is_ok() || value.starts_with('[') {
                true => format!(
                    "{}.{key} = {value}\n",
                    if key == "alpha" { "measures" } else { "template" }
                ),
                false => format!("template.{key} = '{value}'\n"),
            });
        format!("template.kind = '{kind}'\n{}", lines.collect::<String>())
    };
    grouped(&format!("reference/{kind}.csv"), describe, |text| Scenario::parse(text).unwrap())
}

/// `--no-exact`, with trials or a precision or neither.
pub fn options(method: Method, trials: Option<u64>, precision: Option<f64>) -> Options {
    let mut options = Options::default();
    (options.method, options.exact, options.trials) = (method, false, trials);
    options.precision = precision.map(|share| Share::new(share).unwrap());
    options
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Count {
    pub held: u64,
    pub intervals: u64,
    pub approximate: u64,
    /// Those that reached the precision.
    pub precise: u64,
}

impl Count {
    pub fn share(self) -> f64 {
        self.held as f64 / self.intervals as f64
    }

    /// The end of a line in a table.
    pub fn cells(self) -> String {
        let [held, precise] =
            [self.held, self.precise].map(|count| 100.0 * count as f64 / self.intervals as f64);
        format!("{} | {} | {held:.1}% | {precise:.1}% |", self.intervals, self.approximate)
    }
}

impl std::iter::Sum for Count {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::default(), |sum, next| Self {
            held: sum.held + next.held,
            intervals: sum.intervals + next.intervals,
            approximate: sum.approximate + next.approximate,
            precise: sum.precise + next.precise,
        })
    }
}

/// One count for each of the known rows.
fn judge(known: &Known, results: &Results) -> Vec<Count> {
    let count = |((measure, subject), truth): (&(String, String), &f64)| {
        let row = results
            .rows
            .iter()
            .find(|row| row.measure.as_str() == measure && row.subject == *subject)
            .unwrap();
        // The reference values have 12 digits.
        let held = row.lower.unwrap() <= truth * (1.0 + 1e-11)
            && truth * (1.0 - 1e-11) <= row.upper.unwrap();
        let bounds = row.bound_lower.unwrap_or(0.0)
            ..=row.bound_upper.unwrap_or(f64::INFINITY) * (1.0 + 1e-11);
        assert!(
            bounds.contains(&(truth * (1.0 + 1e-11))),
            "{}: hard bounds miss {truth:e}: {row:?}",
            known.name
        );
        let precise = (row.stopped_by == Some(StoppedBy::Precision)).into();
        Count { held: held.into(), intervals: 1, approximate: row.approximate.into(), precise }
    };
    known.truths.iter().map(count).collect()
}

/// By row, over the seeds from 1 on.
pub fn coverage(known: &Known, options: &Options, seeds: u64) -> Vec<Count> {
    let run = |seed: u64| {
        let mut options = options.clone();
        options.seed = seed;
        judge(known, &fibercut::run(&known.scenario, &options).unwrap())
    };
    let runs: Vec<_> = (1..=seeds).into_par_iter().map(run).collect();
    (0..known.truths.len()).map(|row| runs.iter().map(|run| run[row]).sum()).collect()
}
