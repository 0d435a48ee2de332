//! A sweep's summary as a table and as CSV.

use fibercut_base::sorting::CompactSort;
use fibercut_base::words::{counted, grouped};
use fibercut_model::is_general_formula;
use fibercut_study::results::{FormulaValidity, Results, SweepSummary};
use fibercut_study::summary::Coordinate;

use super::Overview;
use crate::answer::Answer;
use crate::cell::Cell;
use crate::cells;
use crate::listing::Listing;
use crate::{csv, phrases};

/// Of the rows on which a formula never fails. The others are all shown.
const MOST_SHOWN: usize = 25;
const MOST_FINDINGS: usize = 5;

/// With `all_formulas`, it also shows those that nobody gave.
pub fn answer<'a>(
    summary: &'a SweepSummary,
    overview: &Overview,
    all_formulas: bool,
) -> Answer<'a> {
    let is_asked =
        |validity: &FormulaValidity| all_formulas || !is_general_formula(&validity.formula);
    let asked = Vec::from_iter(summary.formulas.iter().filter(|validity| is_asked(validity)));
    let mut shown = Vec::from_iter(
        summary
            .formulas
            .iter()
            .filter(|validity| is_asked(validity) || validity.fails > 0 && !asked.is_empty()),
    );
    shown.compact_sort_by_key(|validity| (validity.fails == 0, !is_asked(validity)));
    let lines = shown.iter().map(|validity| {
        cells![
            &validity.formula,
            phrases::row_label(&validity.measure, &validity.subject),
            validity.holds,
            validity.fails,
            (validity.undecided > 0).then_some(validity.undecided),
            validity.worst_error.map(|error| Cell::figure(error, phrases::error)),
            validity.holds_for.replace("parameters.", ""),
        ]
    });
    let within = format!("within {} for", phrases::level(summary.tolerance.get()));
    let most = MOST_SHOWN.max(shown.iter().filter(|validity| validity.fails > 0).count());
    let mut verdicts = Listing::new(
        "Verdicts",
        &["formula", "for", "holds", "fails", "undecided", "worst", &within],
        lines.take(most),
        most,
    );
    verdicts.remarks.extend((shown.len() > most).then(|| {
        format!("{} more never fail; --format csv has them.", grouped((shown.len() - most) as u64))
    }));

    let mut findings = findings(summary, &asked);
    let axes =
        Vec::from_iter(summary.axes.iter().map(|axis| format!("{}: {}", axis.key, axis.values)));
    findings.push(format!(
        "{}{}{}.",
        counted(summary.points, "point"),
        if axes.is_empty() { "" } else { ", over " },
        axes.join("; ")
    ));
    let mut listings = overview.values.clone();
    let failing =
        summary.formulas.iter().filter(|validity| validity.fails > 0 && asked.is_empty()).count();
    let hidden = (failing > 0).then(|| {
        format!(
            "The usual approximations fail on {}; --formulas lists them.",
            counted(failing, "row")
        )
    });
    listings.last_mut().into_iter().for_each(|last| {
        last.remarks.extend(overview.remarks.iter().cloned().chain(hidden.clone()))
    });
    listings.push(verdicts);
    Answer::new(&summary.scenario, (findings, &summary.caveats), listings, &summary.notes)
}

/// A sentence for each formula that fails somewhere, on the row where it fails most often.
fn findings(summary: &SweepSummary, formulas: &[&FormulaValidity]) -> Vec<String> {
    let (tolerance, points) =
        (phrases::level(summary.tolerance.get()), counted(summary.points, "point"));
    let mut failing: Vec<&FormulaValidity> = Vec::new();
    for &row in formulas.iter().filter(|row| row.fails > 0) {
        match failing.iter_mut().find(|worst| worst.formula == row.formula) {
            Some(worst) if row.fails > worst.fails => *worst = row,
            Some(_) => {}
            None => failing.push(row),
        }
    }
    let sentence = |row: &&FormulaValidity| {
        let what = format!("the {} of `{}`", row.measure.as_str().replace('_', " "), row.subject);
        let holds = match row.holds {
            0 => "is nowhere shown to hold".into(),
            _ => format!("holds for {}", row.holds_for),
        };
        let fails = grouped(row.fails as u64);
        format!(
            "\"{}\" is more than {tolerance} off at {fails} of {points} for {what}: it {holds}.",
            row.formula
        )
    };
    let mut findings: Vec<_> = failing.iter().take(MOST_FINDINGS).map(sentence).collect();
    let undecided: usize = formulas.iter().map(|row| row.undecided).sum();
    if formulas.is_empty() {
        return findings;
    } else if failing.is_empty() && undecided == 0 {
        findings.push(format!("Every formula holds within {tolerance} over the sweep's {points}."));
    } else if failing.is_empty() {
        findings
            .push(format!("No formula is shown to be more than {tolerance} off over {points}."));
    }
    if undecided > 0 {
        findings.push(format!("Undecided: {}.", counted(undecided, "comparison")));
    }
    findings
}

pub fn csv(summary: &SweepSummary) -> String {
    let cells = |line: &FormulaValidity| {
        cells![
            &line.formula,
            line.measure.as_str(),
            &line.subject,
            line.holds,
            line.fails,
            line.undecided,
            line.worst_error,
            &line.holds_for
        ]
    };
    let headings = "formula,measure,subject,holds,fails,undecided,worst_error,holds_for";
    csv::table(headings.split(','), summary.formulas.iter().map(cells))
}

/// The first line of `results.csv`.
pub fn point_headings<'a>(keys: impl Iterator<Item = &'a str>, with_limits: bool) -> String {
    csv::table(["point"].into_iter().chain(keys).chain(csv::result_columns(with_limits)), [])
}

/// The lines of one point in `results.csv`.
pub fn point_lines(
    point: usize,
    values: &[Coordinate],
    results: &Results,
    with_limits: bool,
) -> String {
    let start = Vec::from_iter([point.into()].into_iter().chain(values.iter().map(cell)));
    let lines = results.rows.iter().flat_map(|row| csv::result_lines(row, with_limits));
    csv::lines(lines.map(|line| [start.clone(), line].concat()))
}

fn cell(value: &Coordinate) -> Cell {
    match value {
        Coordinate::Number(number) => number.as_u64().map_or(number.as_f64().into(), Cell::Count),
        Coordinate::Text(text) => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_negative_number_stays_a_number_and_a_name_stays_text() {
        let cells = [Coordinate::Number((-2).into()), Coordinate::Text("-2+x".into())];
        assert_eq!(csv::lines([cells.iter().map(cell).collect()]), "-2,'-2+x\n");
    }
}
