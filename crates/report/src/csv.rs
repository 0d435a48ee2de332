//! CSV that pandas and spreadsheets read as it was meant.

use std::borrow::Cow;

use fibercut_base::printable::printable;
use fibercut_base::words::number;
use fibercut_study::results::{Judgement, Row};

use crate::cell::Cell;
use crate::cells;

/// The columns of a result; there is a line for each of its formulas.
const RESULT_COLUMNS: [&str; 16] = [
    "measure",
    "subject",
    "method",
    "trials",
    "estimate",
    "lower",
    "upper",
    "approximate",
    "stopped_by",
    "bound_lower",
    "bound_upper",
    "exact",
    "formula",
    "formula_value",
    "formula_error",
    "verdict",
];

/// Numbers keep all their digits. Text that a spreadsheet would run as a formula gets a `'` first.
fn field(cell: &Cell) -> Cow<'_, str> {
    match cell {
        Cell::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("'{text}").into()
        }
        Cell::Flag(flag) => flag.to_string().into(),
        Cell::Count(count) => count.to_string().into(),
        Cell::Figure { known, .. } => {
            known.value().map_or(cell.shown(), |value| number(value).into())
        }
        Cell::Empty | Cell::Text(_) | Cell::Number(_) => cell.shown(),
    }
}

/// Escapes, quotes and joins the cells.
pub fn lines(lines: impl IntoIterator<Item = Vec<Cell>>) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    // Writing to memory cannot fail.
    for line in lines {
        line.iter().for_each(|cell| drop(writer.write_field(&*printable(&field(cell)))));
        drop(writer.write_record(None::<&[u8]>));
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// The same under a line of headings.
pub fn table<'a>(
    headings: impl IntoIterator<Item = &'a str>,
    rows: impl IntoIterator<Item = Vec<Cell>>,
) -> String {
    lines([headings.into_iter().map(Cell::from).collect()].into_iter().chain(rows))
}

/// `with_limits` adds a column, for results in which some row is known only within bounds.
pub fn result_columns<'a>(with_limits: bool) -> impl Iterator<Item = &'a str> {
    RESULT_COLUMNS.into_iter().chain(with_limits.then_some("limited_by"))
}

/// The cells of a row's lines, under `result_columns`.
pub fn result_lines(row: &Row, with_limits: bool) -> impl Iterator<Item = Vec<Cell>> {
    let line = move |formula: Option<&Judgement>| {
        let mut cells = cells![
            row.measure.as_str(),
            &row.subject,
            Cell::word(&row.method),
            row.trials,
            row.estimate,
            row.lower,
            row.upper,
            row.approximate,
            Cell::word(&row.stopped_by),
            row.bound_lower,
            row.bound_upper,
            row.exact,
            formula.map(|formula| &formula.name),
            formula.and_then(|formula| formula.value),
            formula.and_then(|formula| formula.error),
            Cell::word(&formula.map(|formula| formula.verdict)),
        ];
        cells.extend(with_limits.then(|| Cell::word(&row.limited_by)));
        cells
    };
    row.formulas.iter().map(Some).chain(row.formulas.is_empty().then_some(None)).map(line)
}

pub fn rows(rows: &[Row]) -> String {
    let with_limits = rows.iter().any(|row| row.limited_by.is_some());
    table(result_columns(with_limits), rows.iter().flat_map(|row| result_lines(row, with_limits)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_and_numbers_stay_numbers() {
        let cells = cells!["=1+1", "@a,b", " -x", "a\"b", -0.5, f64::NAN];
        assert_eq!(lines([cells]), "'=1+1,\"'@a,b\",' -x,\"a\"\"b\",-0.5,\n");
    }
}
