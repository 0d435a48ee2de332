//! The results of `compare`, `optimise` and `uncertainty` as a planner reads them, and as CSV.

mod compare;
mod optimise;
mod uncertainty;

use super::listing::Listing;
use super::phrases::downtime_a_year;
use super::plot::Plot;
use super::table::printable;
use crate::base::units::HOURS_PER_YEAR;
use crate::base::words::rounded;
use crate::model::Measure;

/// What the terminal and the page show of a result.
pub(crate) struct Answer<'a> {
    /// What kind of page it makes.
    pub kind: &'static str,
    pub scenario: &'a str,
    pub findings: Vec<String>,
    pub plots: Vec<Plot>,
    pub listings: Vec<Listing>,
    pub notes: &'a [String],
    pub warnings: &'a [String],
}

pub(crate) trait Reported: serde::Serialize {
    /// `most` is the number of rows in one table.
    fn answer(&self, most: usize) -> Answer<'_>;

    fn csv(&self) -> String;
}

impl Answer<'_> {
    pub fn text(self) -> String {
        let mut text = printable(self.scenario) + "\n";
        text.extend(self.findings.iter().map(|it| format!("  {}\n", printable(it))));
        text.extend(self.listings.into_iter().filter(|it| !it.rows.is_empty()).map(Listing::text));
        text.extend((!self.notes.is_empty()).then_some("\n"));
        text.extend(self.notes.iter().map(|it| format!("note: {}\n", printable(it))));
        text
    }
}

/// What a row is, in a sentence.
fn row_name(measure: &Measure, subject: &str) -> String {
    if *measure == Measure::UNAVAILABILITY {
        format!("the downtime of `{subject}`")
    } else if *measure == Measure::LOST_CUSTOMERS {
        "the downtime of all customers".into()
    } else {
        format!("the {} of `{subject}`", measure.as_str().replace('_', " "))
    }
}

/// A row's value as time in a year, if it is a downtime.
fn yearly(measure: &Measure, value: f64) -> Option<String> {
    let customers = || format!("{} customer-hours", rounded(value * HOURS_PER_YEAR, 3));
    (*measure == Measure::UNAVAILABILITY)
        .then(|| downtime_a_year(value))
        .or_else(|| (*measure == Measure::LOST_CUSTOMERS).then(customers))
}

/// The same, or else the plain number.
fn amount(measure: &Measure, value: f64) -> String {
    yearly(measure, value).unwrap_or_else(|| rounded(value, 4))
}

fn a_year(measure: &Measure) -> &'static str {
    yearly(measure, 0.0).map_or("", |_| " a year")
}

/// Without needless digits.
fn price(cost: f64) -> String {
    rounded(cost, 6).parse().map_or(cost.to_string(), crate::base::words::number)
}
