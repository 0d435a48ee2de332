//! One line of a text or one row of a sheet, before it is known to be a header or data.

use std::borrow::Cow;

use super::cells::{RowMark, trimmed};
use super::header::ColumnHeader;
use super::number::is_number;

/// Says whether a cell is a column name that the caller knows.
pub type HeaderPredicate<'a> = &'a dyn Fn(&ColumnHeader) -> bool;

/// A longer text is a remark or a route, and no name.
pub(super) const NAME_BYTES: usize = 200;

pub(super) fn is_known(text: &str, known: HeaderPredicate) -> bool {
    text.len() < NAME_BYTES && known(&ColumnHeader::new(text))
}

/// Whether a text names a row or a column of sums.
pub(super) fn is_sum(text: &str) -> bool {
    let sums = [
        "total",
        "totals",
        "grand total",
        "subtotal",
        "sum",
        "summe",
        "gesamt",
        "totaal",
        "totale",
        "totalt",
        "somme",
    ];
    let word = text.split_once(" (").map_or(text, |(word, _)| word).trim_end_matches(':');
    sums.iter().any(|sum| word.eq_ignore_ascii_case(sum))
}

#[derive(Clone, Debug)]
pub struct LineCell<'a> {
    /// Counted from 0.
    pub position: usize,
    pub text: Cow<'a, str>,
    pub typed: bool,
    /// How many columns it is merged over.
    pub width: usize,
    /// Whether it is merged with the cell above.
    pub is_inherited: bool,
}

/// The cells of one line that are not blank, from left to right.
#[derive(Clone, Debug, Default)]
pub struct Line<'a> {
    pub location: usize,
    pub values: Vec<LineCell<'a>>,
    /// How many cells its separators make, blank ones included. In a sheet it is 0.
    pub width: usize,
    pub mark: Option<RowMark>,
}

impl<'a> Line<'a> {
    pub fn push(&mut self, position: usize, text: impl Into<Cow<'a, str>>, typed: bool) {
        let text = text.into();
        if !trimmed(&text).is_empty() {
            self.values.push(LineCell { position, text, typed, width: 1, is_inherited: false });
        }
    }

    /// The last value at or before a position.
    pub fn nearest(&self, position: usize) -> Option<&LineCell<'a>> {
        self.values[..self.values.partition_point(|value| value.position <= position)].last()
    }

    pub fn text_at(&self, position: usize) -> Option<&str> {
        self.nearest(position).filter(|value| value.position == position).map(|v| trimmed(&v.text))
    }

    pub fn known_names(&self, known: HeaderPredicate) -> usize {
        self.texts().filter(|text| is_known(text, known)).count()
    }

    pub fn has_number(&self) -> bool {
        self.texts().any(is_number)
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.values.iter().map(|value| trimmed(&value.text))
    }

    pub fn is_comment(&self) -> bool {
        let first = self.texts().next().unwrap_or("");
        first.starts_with("% ")
            || first.starts_with("# ")
            || (first.starts_with('#') || first.starts_with("```")) && self.values.len() == 1
    }

    /// A comment, a heading merged across the table, or a sum with fewer cells than the data.
    pub(super) fn is_remark(&self, columns: usize) -> bool {
        let first = self.texts().next().unwrap_or("");
        let is_heading = matches!(&self.values[..], [only] if only.width * 2 > columns.max(3));
        self.is_comment() || is_heading || is_sum(first) && self.values.len() < columns
    }
}
