//! A sweep's summary as a table and as CSV.

use crate::base::words::{counted, grouped};
use crate::report::table::{columns, printable};
use crate::report::{csv, phrases};
use crate::results::{FormulaValidity, SweepSummary};
use crate::summary::Coordinate;

/// The lines of the table for a terminal.
const MOST_SHOWN: usize = 25;

pub(crate) fn table(summary: &SweepSummary) -> String {
    let mut text =
        format!("{}: {}\n", printable(&summary.scenario), counted(summary.points, "point"));
    for caveat in summary.caveats.before.iter().chain(&summary.caveats.after) {
        text += &format!("  {}\n", printable(caveat));
    }
    for axis in &summary.axes {
        text += &format!("  {}: {}\n", printable(&axis.key), printable(&axis.values));
    }
    if !summary.formulas.is_empty() {
        let within = format!("within {} for", phrases::level(summary.tolerance.get()));
        let headings =
            ["formula", "measure", "subject", "holds", "fails", "undecided", "worst", &within];
        let lines = summary.formulas.iter().take(MOST_SHOWN).map(|formula| {
            let worst = formula.worst_error.map(phrases::error).unwrap_or_default();
            cells(formula, str::to_owned, worst)
        });
        text += &format!("\n{}", columns(&headings, lines));
    }
    if summary.formulas.len() > MOST_SHOWN {
        let more = grouped((summary.formulas.len() - MOST_SHOWN) as u64);
        text += &format!("{more} more are left out; --format csv has them.\n");
    }
    for (index, note) in summary.notes.iter().enumerate() {
        text += &format!("{}note: {}\n", if index == 0 { "\n" } else { "" }, printable(note));
    }
    text
}

pub(crate) fn csv(summary: &SweepSummary) -> String {
    let lines = summary.formulas.iter();
    "formula,measure,subject,holds,fails,undecided,worst_error,holds_for\n".to_owned()
        + &csv::lines(lines.map(|line| cells(line, csv::text, csv::number(line.worst_error))))
}

fn cells(line: &FormulaValidity, text: fn(&str) -> String, worst_error: String) -> Vec<String> {
    let names = [&line.formula, line.measure.as_str(), &line.subject].map(text);
    let counts = [line.holds, line.fails, line.undecided].map(|count| count.to_string());
    names.into_iter().chain(counts).chain([worst_error, text(&line.holds_for)]).collect()
}

/// A key's value as a cell of `results.csv`.
pub(crate) fn cell(value: &Coordinate) -> String {
    match value {
        Coordinate::Number(_) => value.text(),
        Coordinate::Text(text) => csv::text(text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_negative_number_stays_a_number_and_a_name_stays_text() {
        let cells = [Coordinate::Number((-2).into()), Coordinate::Text("-2+x".into())];
        assert_eq!(cells.map(|value| cell(&value)), ["-2", "'-2+x"]);
    }
}
