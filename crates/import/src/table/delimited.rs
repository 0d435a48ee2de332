//! CSV (RFC 4180) and TSV, with detection of the separator.

use std::sync::Arc;

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::COLUMNS;
use fibercut_base::place::{Place, SourceText};

use super::builder::{HEAD_LINES, TableBuilder};
use super::cells::{InputTable, too_many_columns, trimmed};
use super::line::{HeaderPredicate, Line};

/// The later one wins a tie: a comma is the likeliest to be inside a value.
const SEPARATORS: [u8; 4] = *b",|;\t";
/// How much of the text the separators are tried on.
const HEAD_BYTES: usize = 1 << 18;

pub fn read(source: &Arc<SourceText>, known: HeaderPredicate) -> Result<InputTable> {
    let (separator, start) = separator_of(&source.text, known);
    let mut table = TableBuilder::of(source, known, lines(source, start, separator))?;
    table.points_may_be_thousands = separator == b';';
    Ok(table)
}

/// The separator, and where the table starts after Excel's `sep=` line.
pub fn separator_of(text: &str, known: HeaderPredicate) -> (u8, usize) {
    let first = text.lines().next().unwrap_or("");
    if let Some((word, rest)) = first.trim_start_matches('"').split_once('=')
        && word.eq_ignore_ascii_case("sep")
        && let Some(separator) = rest.bytes().next().filter(u8::is_ascii)
    {
        return (separator, first.len());
    }
    let head = SourceText::new("", &text[..text.floor_char_boundary(HEAD_BYTES)]);
    let score = |&separator: &u8| {
        let lines: Vec<_> = lines(&head, 0, separator).flatten().take(HEAD_LINES).collect();
        let parted = || lines.iter().filter(|line| line.values.len() > 1);
        let names = parted().map(|line| line.known_names(known)).max().unwrap_or(0);
        (names, parted().count())
    };
    (SEPARATORS.into_iter().max_by_key(score).unwrap_or(b','), 0)
}

/// The lines that are not empty, from the offset `start` on.
pub fn lines<'a>(
    source: &'a Arc<SourceText>,
    start: usize,
    separator: u8,
) -> impl Iterator<Item = Result<Line<'a>>> {
    let text = &source.text[start..];
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let all = std::iter::from_fn(move || {
        let from = reader.position().byte() as usize;
        // Text that is in memory and valid, in rows of any width, cannot fail to be read.
        reader.read_record(&mut record).ok().filter(|&more| more)?;
        let raw = text[from..reader.position().byte() as usize].trim_start_matches('\n');
        let location = start + reader.position().byte() as usize - raw.len();
        if has_open_quote(raw, &record) {
            return Some(Err(Error::input(
                "a quotation mark in this row is not closed where its value ends",
                "close it, and write a quotation mark inside a value twice",
            )
            .at(&Place::offset(source, location))));
        }
        if record.len() > COLUMNS {
            return Some(Err(too_many_columns().at(&Place::offset(source, location))));
        }
        let mut line = Line { location, values: Vec::new(), width: record.len(), mark: None };
        let mut offset = 0;
        for (position, field) in record.iter().enumerate() {
            // Without quotation marks, a value is a part of the text and needs no copy.
            match raw.get(offset..offset + field.len()).filter(|&part| part == field) {
                Some(part) => line.push(position, unquoted(part), false),
                None => line.push(position, unquoted(field).to_owned(), false),
            }
            offset += field.len() + 1;
        }
        Some(Ok(line))
    });
    all.filter(|line| !line.as_ref().is_ok_and(|line| line.values.is_empty()))
}

/// Detects an unclosed quotation mark, which the `csv` crate lets swallow the rows after it.
fn has_open_quote(raw: &str, record: &csv::StringRecord) -> bool {
    let is_quoted = |field: &str| raw.contains(&format!("\"{}\"", field.replace('"', "\"\"")));
    record.iter().filter(|field| field.contains('\n')).take(16).any(|field| !is_quoted(field))
}

/// Drops the quotation marks that are left by a space before them, or by Excel's `="007"`.
fn unquoted(field: &str) -> &str {
    let field = trimmed(field);
    let opened = field.strip_prefix("=\"").or_else(|| field.strip_prefix('"'));
    opened.and_then(|rest| rest.strip_suffix('"')).filter(|v| !v.contains('"')).unwrap_or(field)
}
