//! Plain edge lists: two nodes to a line, then perhaps numbers or named values.

use std::sync::Arc;

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::COLUMNS;
use fibercut_base::place::SourceText;

use crate::table::{InputTable, Line, is_number};

const FORM: &str = "write two nodes to a line, with quotation marks around a name that has \
    spaces, or start the file with a header such as `from,to,length_km`";

/// The lines of a text, split at spaces.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = Result<Line<'_>>> {
    let parted = text.lines().map(|whole| {
        let location = whole.as_ptr().addr() - text.as_ptr().addr();
        let mut line = Line { location, ..Line::default() };
        let mut rest = whole.trim();
        while !rest.is_empty() && line.width <= COLUMNS && !rest.starts_with(['#', '%']) {
            let quoted = rest.strip_prefix('"').and_then(|rest| rest.split_once('"'));
            let (word, after) = match quoted {
                Some(parts) => parts,
                None if rest.starts_with('{') => (rest, ""),
                None => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
            };
            line.push(line.values.len(), word, false);
            line.width += 1;
            rest = after.trim_start();
        }
        line
    });
    parted.filter(|line| !line.values.is_empty()).map(Ok)
}

pub(crate) fn read<'a>(
    source: &Arc<SourceText>,
    lines: impl Iterator<Item = Result<Line<'a>>>,
) -> Result<InputTable> {
    let mut table = InputTable::new(source);
    let mut has_lengths = false;
    for line in lines {
        let line = line?;
        if line.is_comment() {
            continue;
        }
        table.begin_row(line.location)?;
        if line.values.get(1).is_none_or(|second| second.position != 1) {
            let cause = "this line does not start with two nodes";
            return Err(Error::input(cause, FORM).at(&table.place_of(line.location)));
        }
        for (position, text) in line.values.iter().map(|value| value.position).zip(line.texts()) {
            if let Some(name) = ["from", "to"].get(position) {
                table.set(name, text, false, line.location)?;
            } else if is_number(text) {
                has_lengths |= position == 2 && !is_share(text);
                table.set(&format!("column {}", position + 1), text, false, line.location)?;
            } else {
                let cause = || format!("`{text:.40}` is neither a number nor a named value");
                let wrong = || Error::input(cause(), FORM).at(&table.place_of(line.location));
                for (name, text) in named_values(text).ok_or_else(wrong)? {
                    table.set(name, text, text.parse::<f64>().is_ok(), line.location)?;
                }
            }
        }
    }
    if has_lengths && table.find(&["length", "dist", "distance"]).is_ok_and(|c| c.is_none()) {
        let third = table.column_named("column 3")?;
        table.read_as(third, "length");
    }
    Ok(table)
}

/// Numbers that never pass 1 are probabilities or plain weights, and unlikely to be kilometres.
fn is_share(text: &str) -> bool {
    text.ends_with('%') || text.replace(',', ".").parse().is_ok_and(|value: f64| value <= 1.0)
}

/// `length=12`, or networkx's `{'length': 12, 'duct': 'north'}`.
fn named_values(text: &str) -> Option<Vec<(&str, &str)>> {
    let Some(members) = text.strip_prefix('{') else { return Some(vec![text.split_once('=')?]) };
    let mut values: Vec<(&str, &str)> = Vec::new();
    for member in members.strip_suffix('}')?.split(',').filter(|m| !m.trim().is_empty()) {
        // What has no name is one more item of a list.
        let (name, value) =
            member.split_once(':').or(values.last().map(|&(name, _)| (name, member)))?;
        let wrapping = [' ', '\'', '"', '[', ']'];
        values.push((name.trim_matches(wrapping), value.trim_matches(wrapping)));
    }
    Some(values)
}
