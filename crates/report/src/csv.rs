//! CSV that pandas and spreadsheets read as it was meant.

use fibercut_base::printable::printable;
use fibercut_base::words;
use fibercut_study::results::{Judgement, Row};
use serde::Serialize;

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

/// A user's text. A spreadsheet would run it if it began like a formula, so it then gets a `'`.
pub fn text(text: &str) -> String {
    let runs = text.trim_start().starts_with(['=', '+', '-', '@']);
    if runs { format!("'{text}") } else { text.into() }
}

/// A number with all its digits, or nothing.
pub fn number(value: impl Into<Option<f64>>) -> String {
    value.into().filter(|value| !value.is_nan()).map(words::number).unwrap_or_default()
}

/// The word that JSON has for a variant, or nothing for `None`.
pub fn word(variant: &impl Serialize) -> String {
    serde_json::to_value(variant)
        .ok()
        .and_then(|value| value.as_str().map(String::from))
        .unwrap_or_default()
}

/// Escapes, quotes and joins cells that have been through `text`, `number` or `word`.
pub fn lines<L: IntoIterator<Item = impl AsRef<str>>>(
    lines: impl IntoIterator<Item = L>,
) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    // Writing to memory cannot fail.
    for line in lines {
        line.into_iter().for_each(|cell| drop(writer.write_field(&*printable(cell.as_ref()))));
        drop(writer.write_record(None::<&[u8]>));
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// `with_limits` adds a column, for results in which some row is known only within bounds.
pub fn result_columns<'a>(with_limits: bool) -> impl Iterator<Item = &'a str> {
    RESULT_COLUMNS.into_iter().chain(with_limits.then_some("limited_by"))
}

/// The cells of a row's lines, under `result_columns`.
pub fn result_lines(row: &Row, with_limits: bool) -> impl Iterator<Item = Vec<String>> {
    let line = move |formula: Option<&Judgement>| {
        let cells = [
            text(row.measure.as_str()),
            text(&row.subject),
            word(&row.method),
            row.trials.map(|trials| trials.to_string()).unwrap_or_default(),
            number(row.estimate),
            number(row.lower),
            number(row.upper),
            row.approximate.to_string(),
            word(&row.stopped_by),
            number(row.bound_lower),
            number(row.bound_upper),
            number(row.exact),
            formula.map(|formula| text(&formula.name)).unwrap_or_default(),
            number(formula.and_then(|formula| formula.value)),
            number(formula.and_then(|formula| formula.error)),
            word(&formula.map(|formula| formula.verdict)),
        ];
        cells.into_iter().chain(with_limits.then(|| word(&row.limited_by))).collect()
    };
    row.formulas.iter().map(Some).chain(row.formulas.is_empty().then_some(None)).map(line)
}

pub fn rows(rows: &[Row]) -> String {
    let with_limits = rows.iter().any(|row| row.limited_by.is_some());
    lines([result_columns(with_limits)])
        + &lines(rows.iter().flat_map(|row| result_lines(row, with_limits)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_and_numbers_stay_numbers() {
        let cells =
            [text("=1+1"), text("@a,b"), text(" -x"), text("a\"b"), number(-0.5), number(None)];
        assert_eq!(lines([cells]), "'=1+1,\"'@a,b\",' -x,\"a\"\"b\",-0.5,\n");
    }
}
