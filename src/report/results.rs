//! The results of `run` and `exact` as a planner reads them.

use super::csv::word;
use super::phrases::{self, Quoted, quoted_unavailability};
use super::table::{columns, printable};
use crate::base::words::{grouped, rounded};
use crate::model::Measure;
use crate::results::{Results, Row};

/// With more services than this, only the weakest are shown.
const MOST_SERVICES: usize = 25;

/// The rows worth showing, and how many services that leaves out.
pub(crate) fn shown_rows(results: &Results) -> (Vec<&Row>, usize) {
    // What is cut off stands beside its service.
    let rows = results.rows.iter().filter(|row| row.measure != Measure::CUT_OFF);
    let (mut services, others): (Vec<_>, Vec<_>) =
        rows.partition(|row| row.measure == Measure::UNAVAILABILITY);
    let hidden = services.len().saturating_sub(MOST_SERVICES);
    if hidden > 0 {
        let quoted = |row: &Row| quoted_unavailability(row).map_or(0.0, |quoted| quoted.0);
        services.sort_by(|a, b| quoted(b).total_cmp(&quoted(a)));
        services.truncate(MOST_SERVICES);
    }
    services.extend(others);
    (services, hidden)
}

pub(crate) fn table(results: &Results) -> String {
    let mut text = printable(&results.scenario) + "\n";
    for finding in phrases::findings(results) {
        text += &format!("  {}\n", printable(&finding));
    }
    let (rows, hidden) = shown_rows(results);
    if !rows.is_empty() {
        text += &format!("\n{}", values(results, &rows));
    }
    if hidden > 0 {
        text += &format!(
            "{} stronger services are left out; --format csv has them all.\n",
            grouped(hidden as u64)
        );
    }
    if rows.iter().any(|row| row.approximate) {
        text += "~ The level of this interval is approximate; the bounds always hold.\n";
    }
    text.extend(phrases::stand_in_legend(rows.iter().copied()).map(|legend| format!("{legend}\n")));
    if rows.iter().any(|row| !row.formulas.is_empty()) {
        text += &format!("\n{}", formulas(&rows));
    }
    for (index, note) in results.notes.iter().enumerate() {
        text += &format!("{}note: {}\n", if index == 0 { "\n" } else { "" }, printable(note));
    }
    text
}

fn values(results: &Results, rows: &[&Row]) -> String {
    let interval = format!("{} interval", phrases::level(results.confidence.get()));
    let headings = [
        "measure",
        "subject",
        "estimate",
        &interval,
        "exact",
        "bounds",
        "nines",
        "down a year",
        "of it cut off",
        "method",
        "trials",
    ];
    let cells =
        |row: &&Row| {
            let digits = phrases::digits_for(row);
            let range = |ends: Option<(f64, f64)>| {
                ends.map(|(lower, upper)| phrases::range(lower, upper, digits))
            };
            let quoted = quoted_unavailability(row);
            let (more, less, nines): (_, _, fn(f64) -> String) =
                match quoted.map_or(Quoted::Value, |quoted| quoted.1) {
                    Quoted::Value => ("", "", phrases::nines),
                    Quoted::UpperLimit => ("> ", "< ", phrases::nines),
                    Quoted::LowerLimit => ("< ", "> ", phrases::nines_at_most),
                };
            let mark = phrases::stand_in_mark(row);
            let exact = |value: f64| {
                if value.fract() == 0.0 && value < 1e9 {
                    value.to_string()
                } else {
                    rounded(value, digits)
                }
            };
            [
                Some(row.measure.to_string()),
                Some(row.subject.clone()),
                row.estimate.map(|value| rounded(value, digits) + mark),
                range(row.lower.zip(row.upper))
                    .map(|range| range + if row.approximate { " ~" } else { "" }),
                row.exact.map(|value| exact(value) + mark),
                range(row.bound_lower.zip(row.bound_upper).filter(|_| {
                    row.exact.is_none() || row.approximate || row.limited_by.is_some()
                })),
                quoted.map(|quoted| format!("{more}{}", nines(quoted.0))),
                quoted.map(|quoted| format!("{less}{}", phrases::downtime_a_year(quoted.0))),
                cut_off(results, row),
                Some(word(&row.method)),
                row.trials.map(phrases::trials),
            ]
            .map(Option::unwrap_or_default)
            .to_vec()
        };
    columns(&headings, rows.iter().map(cells))
}

/// The downtime a year of a service that can also lack room, less that for lack of room.
pub(crate) fn cut_off(results: &Results, row: &Row) -> Option<String> {
    let part = results
        .row(&Measure::CUT_OFF, &row.subject)
        .filter(|_| row.measure == Measure::UNAVAILABILITY)?;
    let whole = quoted_unavailability(row)?.0;
    Some(match part.value().filter(|&value| value > 0.0 || part.truth().upper == 0.0) {
        Some(value) => phrases::downtime_a_year(value.min(whole)),
        None => format!("< {}", phrases::downtime_a_year(part.truth().upper.min(whole))),
    })
}

fn formulas(rows: &[&Row]) -> String {
    let lines = rows.iter().flat_map(|row| {
        row.formulas.iter().map(|formula| {
            vec![
                formula.name.clone(),
                row.measure.to_string(),
                row.subject.clone(),
                phrases::formula_value(formula, row),
                formula.error.map(phrases::error).unwrap_or_default(),
                formula.verdict.to_string(),
            ]
        })
    });
    columns(&["formula", "measure", "subject", "value", "error", "verdict"], lines)
}
