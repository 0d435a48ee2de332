//! The rows that a study found, point by point.

use fibercut_base::bounds::Bounds;
use fibercut_base::error::{Error, Result};
use fibercut_model::Measure;
use fibercut_report::cell::Cell;
use fibercut_report::csv;
use fibercut_scenario::SweepValue;
use fibercut_study::results::{Row, Share, Verdict};

/// One row of the results at one point of a sweep.
#[derive(Clone)]
pub(super) struct PaperRecord {
    /// The swept keys, without their table's name.
    pub point: Vec<(String, SweepValue)>,
    pub row: Row,
    /// The number that the paper prints for it.
    pub printed: Option<f64>,
}

impl PaperRecord {
    pub fn value_of(&self, key: &str) -> Option<&SweepValue> {
        self.point.iter().find(|(name, _)| name == key).map(|(_, value)| value)
    }

    /// The value of a swept key, or the row's `measure` or `subject`.
    pub fn text_of(&self, key: &str) -> Option<&str> {
        match key {
            "measure" => Some(self.row.measure.as_str()),
            "subject" => Some(&self.row.subject),
            _ => self.value_of(key).map(|value| value.text.as_str()),
        }
    }

    /// A filter reads like `scheme=sf,df-dt rings=20 measure=cost`: each key has one of its values.
    pub fn matches(&self, filter: &str) -> bool {
        filter.split_whitespace().filter_map(|term| term.split_once('=')).all(|(key, values)| {
            self.text_of(key).is_some_and(|text| values.split(',').any(|value| value == text))
        })
    }

    /// The paper's formula, or a general approximation where the paper has none.
    pub fn formula(&self) -> Option<f64> {
        self.row.formulas.first()?.value
    }

    /// The same record in other terms. `truth` converts exact and sampled values, and `claim`
    /// converts the formula of that name, which is then judged anew.
    fn converted(
        &self,
        measure: &'static str,
        truth: impl Fn(f64) -> f64,
        claim: impl Fn(&str, f64) -> Option<f64>,
    ) -> Self {
        let mut row = self.row.clone();
        row.measure = Measure::named(measure);
        let range = |lower: Option<f64>, upper: Option<f64>| {
            let (lower, upper) = (lower.map(&truth), upper.map(&truth));
            if truth(0.0) > truth(1.0) { (upper, lower) } else { (lower, upper) }
        };
        (row.lower, row.upper) = range(row.lower, row.upper);
        (row.bound_lower, row.bound_upper) = range(row.bound_lower, row.bound_upper);
        (row.estimate, row.exact) = (row.estimate.map(&truth), row.exact.map(&truth));
        for mut formula in std::mem::take(&mut row.formulas) {
            if let Some(value) = formula.value.and_then(|value| claim(&formula.name, value)) {
                formula.value = Some(value);
                formula.error = row.value().filter(|&v| v != 0.0).map(|truth| value / truth - 1.0);
                formula.verdict =
                    Verdict::of(Bounds::exactly(value), row.truth(), Share::ONE_PERCENT);
                row.formulas.push(formula);
            }
        }
        Self { point: self.point.clone(), row, printed: None }
    }
}

#[derive(Clone, Default)]
pub(super) struct PaperTable {
    pub records: Vec<PaperRecord>,
}

impl PaperTable {
    pub fn select<'a>(&'a self, filter: &str) -> impl Iterator<Item = &'a PaperRecord> {
        self.records.iter().filter(move |record| record.matches(filter))
    }

    fn position(&self, filter: &str) -> Result<usize> {
        let mut found = (0..self.records.len()).filter(|&at| self.records[at].matches(filter));
        match (found.next(), found.next()) {
            (Some(only), None) => Ok(only),
            _ => Err(missing("single row", filter)),
        }
    }

    pub fn one(&self, filter: &str) -> Result<&PaperRecord> {
        Ok(&self.records[self.position(filter)?])
    }

    pub fn exact(&self, filter: &str) -> Result<f64> {
        self.one(filter)?.row.exact.ok_or_else(|| missing("exact value", filter))
    }

    pub fn formula(&self, filter: &str) -> Result<f64> {
        self.one(filter)?.formula().ok_or_else(|| missing("formula", filter))
    }

    pub fn set_printed(&mut self, filter: &str, value: f64) -> Result<()> {
        let at = self.position(filter)?;
        self.records[at].printed = Some(value);
        Ok(())
    }

    /// Adds each unavailability again, as the measure that `convert` makes of it.
    pub fn add_converted(&mut self, measure: &'static str, convert: fn(f64) -> f64) {
        let converted =
            |record: &PaperRecord| record.converted(measure, convert, |_, u| Some(convert(u)));
        let added: Vec<_> = self.select("measure=unavailability").map(converted).collect();
        self.records.extend(added);
    }

    /// Adds the rows of `filter` again, each over the row of `baseline` that has the same value of
    /// the key `along`. The paper's formula is divided by the baseline's, as the paper would.
    pub fn add_relative(
        &mut self,
        measure: &'static str,
        filter: &str,
        baseline: &str,
        along: &str,
    ) -> Result<()> {
        let mut added = Vec::new();
        for record in self.select(filter) {
            let place = record.text_of(along).unwrap_or_default();
            let baseline = format!("{filter} {baseline} {along}={place}");
            let (exact, formula) = (self.exact(&baseline)?, self.formula(&baseline)?);
            let first = record.row.formulas.first().map(|formula| formula.name.as_str());
            let claim = |name: &str, value| (Some(name) == first).then_some(value / formula);
            added.push(record.converted(measure, |value| value / exact, claim));
        }
        self.records.extend(added);
        Ok(())
    }

    /// The swept keys, in the order that they first appear.
    pub fn keys(&self) -> Vec<&str> {
        let points = self.records.iter().flat_map(|record| &record.point);
        distinct(points.map(|(key, _)| key.as_str()))
    }

    pub fn csv(&self) -> String {
        let keys = self.keys();
        let header = keys.iter().copied().chain(csv::result_columns(false)).chain(["printed"]);
        let lines = self.records.iter().flat_map(|record| {
            let cell = |key: &&str| Cell::from(record.text_of(key));
            let point: Vec<_> = keys.iter().map(cell).collect();
            let printed = [Cell::from(record.printed)];
            csv::result_lines(&record.row, false)
                .map(move |cells| [&point[..], &cells, &printed].concat())
        });
        csv::table(header, lines)
    }
}

/// Each item once, in the order that they first appear.
pub(super) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut found = Vec::new();
    for item in items {
        if !found.contains(&item) {
            found.push(item);
        }
    }
    found
}

pub(super) fn missing(what: &str, filter: &str) -> Error {
    Error::system(
        format!("the study has no {what} for `{filter}`"),
        "this is a fault in fibercut: please report it",
    )
}
