//! The results of `compare`, `optimise` and `uncertainty` as a planner reads them, and as CSV.

mod compare;
mod optimise;
mod uncertainty;

use fibercut_base::units::HOURS_PER_YEAR;
use fibercut_base::words::rounded;
use fibercut_model::Measure;
use fibercut_study::results::Known;

use super::answer::Answer;
use super::phrases::{as_known, downtime_a_year};
use super::plot::Plot;

pub trait Reported: Send + Sync {
    /// What kind of page it makes.
    fn kind(&self) -> &'static str;

    /// `most` is the number of rows in one table.
    fn answer(&self, most: usize) -> Answer<'_>;

    fn plots(&self) -> Vec<Plot>;

    /// The notes and the warnings.
    fn remarks(&self) -> [&[String]; 2];

    fn csv(&self) -> String;

    fn json(&self) -> String;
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

/// The same as far as it is known. A unit of customer-hours stands only once, at the end.
fn known_amount(measure: &Measure, known: Known) -> String {
    as_known(known, |value| amount(measure, value)).replacen(" customer-hours to ", " to ", 1)
}

fn a_year(measure: &Measure) -> &'static str {
    yearly(measure, 0.0).map_or("", |_| " a year")
}
