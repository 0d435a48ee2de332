//! Places in the user's files, for messages to point at.

use std::fmt;
use std::sync::Arc;

use super::printable::is_unprintable;

/// A named text: a file, a sheet of a workbook, or a `--set` option.
pub struct SourceText {
    pub name: String,
    /// Empty where there is no text to quote, as in a workbook.
    pub text: String,
}

impl SourceText {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self { name: name.into(), text: text.into() })
    }
}

#[derive(Clone, Copy, Default)]
enum TextLocation {
    #[default]
    Whole,
    Offset(u32),
    Row(u32),
}

/// A location in a source text. Lines are only counted when it is shown, so it is cheap to keep.
#[derive(Clone, Default)]
pub struct Place {
    source: Option<Arc<SourceText>>,
    location: TextLocation,
}

/// How many characters are quoted on each side of the location.
const QUOTED_CHARACTERS: usize = 70;

impl Place {
    pub fn whole(source: &Arc<SourceText>) -> Self {
        Self { source: Some(source.clone()), location: TextLocation::Whole }
    }

    /// A byte offset into the source's text.
    pub fn offset(source: &Arc<SourceText>, offset: usize) -> Self {
        let offset = source.text.floor_char_boundary(offset.min(u32::MAX as usize));
        Self { source: Some(source.clone()), location: TextLocation::Offset(offset as u32) }
    }

    /// A row of a sheet, counted from 1.
    pub fn row(source: &Arc<SourceText>, row: usize) -> Self {
        Self { source: Some(source.clone()), location: TextLocation::Row(row as u32) }
    }

    pub fn is_known(&self) -> bool {
        self.source.is_some()
    }

    /// The line's number, and its text before and after the location.
    fn line(&self) -> Option<(usize, &str, &str)> {
        let (Some(source), TextLocation::Offset(offset)) = (&self.source, self.location) else {
            return None;
        };
        let (before, after) = source.text.split_at(offset as usize);
        let start = before.rfind('\n').map_or(0, |at| at + 1);
        let number = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
        Some((number, &before[start..], after.lines().next().unwrap_or("")))
    }

    /// The line of each of many places in one text, counted from 1. It is 0 where there is none.
    pub fn line_numbers<'a>(places: impl Iterator<Item = &'a Self>) -> Vec<usize> {
        let mut line_ends = None;
        let line = |place: &Self| match (&place.source, place.location) {
            (Some(source), TextLocation::Offset(offset)) => {
                let ends = || Vec::from_iter(source.text.match_indices('\n').map(|(at, _)| at));
                line_ends.get_or_insert_with(ends).partition_point(|&end| end < offset as usize) + 1
            }
            _ => 0,
        };
        places.map(line).collect()
    }

    /// The line, with a caret under the location.
    pub fn excerpt(&self) -> Option<String> {
        let (number, before, after) = self.line()?;
        // A space in place of an escape keeps the caret under its column.
        let blanked = |letter: char| if is_unprintable(letter) { ' ' } else { letter };
        let skipped = before.chars().count().saturating_sub(QUOTED_CHARACTERS);
        let before: String = before.chars().skip(skipped).map(blanked).collect();
        let after: String = after.chars().take(QUOTED_CHARACTERS).map(blanked).collect();
        let margin = " ".repeat(number.to_string().len());
        let indent = " ".repeat(before.chars().count());
        Some(format!("  {number} | {before}{after}\n  {margin} | {indent}^"))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(source) = &self.source else { return Ok(()) };
        write!(out, "{}", source.name)?;
        match (self.location, self.line()) {
            (_, Some((line, before, _))) => write!(out, ":{line}:{}", before.chars().count() + 1),
            (TextLocation::Row(row), _) => write!(out, ", row {row}"),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
