//! The sheets of a workbook in any format, with a bound on what they may hold.

use std::io::Cursor;

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::{COLUMNS, FILE_BYTES};
use fibercut_base::place::SourceText;
use fibercut_base::sorting::CompactSort;
use rustc_hash::FxHashSet;
use zip::ZipArchive;

use super::builder::TableBuilder;
use super::cells::{CELL_BYTES, InputTable, RowMark, too_many_columns};
use super::line::{HeaderPredicate, Line, LineCell};
use super::merges::{MergedRange, MergedRanges};
use crate::archive::is_zip;

/// A sheet. If it cannot be read as a table, that is an error only when it is used.
pub struct Sheet {
    pub name: String,
    pub is_hidden: bool,
    pub table: Result<InputTable>,
}

/// Collects the sheets as a reader goes through them.
pub(super) struct SheetCollector<'a> {
    file: &'a str,
    known: HeaderPredicate<'a>,
    done: Vec<Sheet>,
    open: Option<(String, Result<TableBuilder<'a>>)>,
    is_hidden: bool,
    /// The hidden rows of the open sheet, counted from 1.
    pub hidden_rows: FxHashSet<usize>,
    /// For each value of `line`, whether it is struck out.
    struck: Vec<bool>,
    line: Line<'a>,
    merges: MergedRanges<'a>,
    counted_bytes: u64,
}

impl<'a> SheetCollector<'a> {
    pub fn new(file: &'a str, known: HeaderPredicate<'a>) -> Self {
        let (done, line, merges, hidden_rows, struck) = Default::default();
        Self {
            file,
            known,
            done,
            open: None,
            is_hidden: false,
            hidden_rows,
            struck,
            line,
            merges,
            counted_bytes: 0,
        }
    }

    pub fn begin(&mut self, name: &str, is_hidden: bool) {
        self.close();
        self.is_hidden = is_hidden;
        self.hidden_rows.clear();
        let source = SourceText::new(format!("{}, sheet `{name}`", self.file), "");
        self.open = Some((name.to_owned(), Ok(TableBuilder::new(&source, self.known))));
    }

    /// Counts `times` cells that reach to column `width` against the limits, before they are built.
    pub fn count_cells(&mut self, text: &str, times: usize, width: usize) -> Result<()> {
        if width > COLUMNS {
            return Err(too_many_columns());
        }
        self.count_bytes((text.len() + CELL_BYTES).saturating_mul(times))
    }

    fn count_bytes(&mut self, bytes: usize) -> Result<()> {
        self.counted_bytes = self.counted_bytes.saturating_add(bytes as u64);
        if self.counted_bytes > FILE_BYTES { Err(too_large()) } else { Ok(()) }
    }

    pub fn merge(&mut self, merge: MergedRange) {
        self.merges.add(merge);
    }

    /// Adds a text, and whether it is a typed number. Cells come row by row.
    pub fn add_cell(
        &mut self,
        row: usize,
        column: usize,
        (text, typed): (String, bool),
        is_struck: bool,
    ) -> Result<()> {
        if row != self.line.location {
            self.end_row();
            self.line.location = row;
        }
        self.count_cells(&text, 1, column + 1)?;
        self.line.push(column, text, typed);
        self.struck.resize(self.line.values.len(), is_struck);
        Ok(())
    }

    fn end_row(&mut self) {
        let line = std::mem::take(&mut self.line);
        let mark =
            mark_of(self.hidden_rows.contains(&line.location), &std::mem::take(&mut self.struck));
        self.add(Line { mark, ..line });
    }

    pub fn add(&mut self, line: Line<'a>) {
        if line.values.is_empty() || !matches!(self.open, Some((_, Ok(_)))) {
            return;
        }
        let line = self.with_merges(line);
        if let Some((_, open)) = &mut self.open
            && let Ok(builder) = open
            && let Err(error) = line.and_then(|line| builder.add(line))
        {
            *open = Err(error);
        }
    }

    fn with_merges(&mut self, mut line: Line<'a>) -> Result<Line<'a>> {
        self.merges.cover(&mut line);
        let cost = self.merges.inherited_by(line.location).map(|v| v.text.len() + CELL_BYTES).sum();
        self.count_bytes(cost)?;
        // A row with nothing of its own only makes the one above taller.
        if !line.values.is_empty() {
            let inherited = |value: &LineCell<'a>| LineCell { is_inherited: true, ..value.clone() };
            line.values.extend(self.merges.inherited_by(line.location).map(inherited));
            line.values.compact_sort_by_key(|value| value.position);
        }
        Ok(line)
    }

    fn close(&mut self) {
        self.end_row();
        self.merges = MergedRanges::default();
        if let Some((name, builder)) = self.open.take() {
            self.done.push(Sheet {
                name,
                is_hidden: self.is_hidden,
                table: builder.and_then(TableBuilder::finish),
            });
        }
    }

    /// The sheets that hold anything.
    pub fn finish(mut self) -> Vec<Sheet> {
        self.close();
        self.done.retain(|sheet| !sheet.table.as_ref().is_ok_and(|t| t.columns().next().is_none()));
        self.done
    }
}

/// A row is struck out if its first value is, or half of them. One other may be an old figure.
pub(super) fn mark_of(is_hidden: bool, struck: &[bool]) -> Option<RowMark> {
    let count = struck.iter().filter(|&&is_struck| is_struck).count();
    let is_struck = count > 0 && (struck[0] || 2 * count >= struck.len());
    is_struck.then_some(RowMark::StruckOut).or(is_hidden.then_some(RowMark::Hidden))
}

pub(super) const OLD_OFFICE: &[u8] = b"\xd0\xcf\x11\xe0";

/// Whether the bytes are a workbook, as opposed to text or an archive of other files.
pub fn is_workbook(bytes: &[u8]) -> bool {
    let has_sheets = |archive: ZipArchive<_>| {
        let mut names = archive.file_names().flatten();
        names.any(|name| {
            name == "content.xml" || name.starts_with("xl/") || name.starts_with("xl\\")
        })
    };
    bytes.starts_with(OLD_OFFICE)
        || is_zip(bytes) && ZipArchive::new(Cursor::new(bytes)).is_ok_and(has_sheets)
}

pub(super) fn damaged(reason: impl std::fmt::Display) -> Error {
    Error::input(
        format!("this is not a workbook that can be read: {reason}"),
        "save it again as xlsx, ods or CSV",
    )
}

pub(super) fn too_large() -> Error {
    Error::input(
        format!("the workbook unpacks to more than the limit of {} MiB", FILE_BYTES >> 20),
        "save the sheets that are needed as CSV",
    )
}
