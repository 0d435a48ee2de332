//! Rows of named values: the form that every format is brought to.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::limits::{COLUMNS, FILE_BYTES, check_elements};
use fibercut_base::place::{Place, SourceText};
use fibercut_base::words::{grouped, some_of};
use rustc_hash::FxHashMap;

use super::header::{ColumnHeader, InputUnit};
use super::number::{DecimalMark, ProvenMarks};
use super::rows::{InputCell, InputRow};

/// What each value counts for, beside its text, against the limit on size.
pub(super) const CELL_BYTES: usize = 4;

/// A column's position in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ColumnId(pub(super) u16);

impl ColumnId {
    fn index(self) -> usize {
        self.0.into()
    }

    pub fn follows(self, other: Self) -> bool {
        self.0.checked_sub(1) == Some(other.0)
    }
}

pub struct Column {
    /// As the file spells it.
    pub name: String,
    pub header: ColumnHeader,
    pub(super) marks: OnceLock<ProvenMarks>,
    pub(super) commas_are_decimal: OnceLock<bool>,
    pub(super) read_thousands: AtomicBool,
}

/// A cell's text runs from the end of the one before to `end`.
#[derive(Clone, Copy)]
pub(super) struct StoredCell {
    pub end: u32,
    pub location: u32,
    pub column: ColumnId,
    /// It starts with a number in the file's own syntax, whose decimal mark is beyond doubt.
    pub typed: bool,
    pub is_inherited: bool,
}

/// How the file's own program shows a row that may not be meant to count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowMark {
    Hidden,
    StruckOut,
}

#[derive(Clone, Copy)]
pub(super) struct StoredRow {
    pub first_cell: u32,
    pub location: u32,
    pub mark: Option<RowMark>,
}

/// Only cells that hold something are stored, so a sparse sheet costs no more than its content.
pub struct InputTable {
    source: Arc<SourceText>,
    /// Further files or layers, each with the location at which it starts.
    later_sources: Vec<(usize, Arc<SourceText>)>,
    columns: Vec<Column>,
    by_name: FxHashMap<String, ColumnId>,
    pub(super) text: String,
    pub(super) cells: Vec<StoredCell>,
    pub(super) rows: Vec<StoredRow>,
    pub(super) marks: OnceLock<ProvenMarks>,
    /// The mark that the user chose.
    pub decimal: Option<DecimalMark>,
    /// Semicolons separate the cells, which suggests a locale where 1.234 means 1234.
    pub points_may_be_thousands: bool,
    /// The unit of lengths that a title row gives.
    pub title_unit: Option<InputUnit>,
    notes: Vec<Note>,
}

impl InputTable {
    /// Locations are offsets into the source's text, or row numbers if it has none.
    pub fn new(source: &Arc<SourceText>) -> Self {
        Self {
            source: source.clone(),
            later_sources: Vec::new(),
            columns: Vec::new(),
            by_name: FxHashMap::default(),
            text: String::new(),
            cells: Vec::new(),
            rows: Vec::new(),
            marks: OnceLock::new(),
            decimal: None,
            points_may_be_thousands: false,
            title_unit: None,
            notes: Vec::new(),
        }
    }

    /// An empty table from the same file.
    pub(super) fn like(&self) -> Self {
        let Self { decimal, points_may_be_thousands, title_unit, .. } = *self;
        Self {
            decimal,
            points_may_be_thousands,
            title_unit,
            notes: self.notes.clone(),
            ..Self::new(&self.source)
        }
    }

    /// The rows of several tables in turn, with one column for each name.
    pub fn joined<'a>(first: &'a Self, later: impl IntoIterator<Item = &'a Self>) -> Result<Self> {
        let (mut all, mut start) = (first.like(), 0);
        for table in [first].into_iter().chain(later) {
            all.later_sources.push((start, table.source.clone()));
            let mut columns = Vec::new();
            for Column { name, header, .. } in &table.columns {
                let id = all.column_named(name)?;
                all.columns[id.index()].header = header.clone();
                columns.push(id);
            }
            for (row, stored) in table.rows().zip(&table.rows) {
                all.begin_row(start + stored.location as usize)?;
                all.mark_row(stored.mark);
                for cell in row.cells() {
                    let column = columns[cell.column().index()];
                    all.push(column, cell.text(), cell.is_typed(), start + cell.location())?;
                }
            }
            start +=
                table.source.text.len() + table.rows.last().map_or(0, |r| r.location as usize) + 1;
        }
        Ok(all)
    }

    /// Drops the rows that fail the test.
    pub fn retain_rows(&mut self, keep: impl Fn(InputRow) -> bool) {
        self.rebuild(keep, |_, cell| Some(cell.text().into()));
    }

    pub fn drop_cells(&mut self, is_dropped: impl Fn(InputRow, InputCell) -> bool) {
        self.rebuild(|_| true, |row, cell| (!is_dropped(row, cell)).then(|| cell.text().into()));
    }

    /// Gives another text to the cells for which there is one.
    pub fn rewrite_cells(&mut self, other: impl Fn(InputRow, InputCell) -> Option<String>) {
        self.rebuild(
            |_| true,
            |row, cell| Some(other(row, cell).map_or(cell.text().into(), Cow::Owned)),
        );
    }

    /// `text_of` gives `None` for a cell that is dropped.
    fn rebuild(
        &mut self,
        keep: impl Fn(InputRow) -> bool,
        text_of: impl for<'a> Fn(InputRow<'a>, InputCell<'a>) -> Option<Cow<'a, str>>,
    ) {
        let (mut text, mut cells, mut rows) = (String::new(), Vec::new(), Vec::new());
        for row in self.rows().filter(|&row| keep(row)) {
            rows.push(StoredRow { first_cell: cells.len() as u32, ..self.rows[row.index] });
            for cell in row.cells() {
                let Some(kept) = text_of(row, cell) else { continue };
                text.push_str(&kept);
                cells.push(StoredCell { end: text.len() as u32, ..self.cells[cell.index] });
            }
        }
        (self.text, self.cells, self.rows) = (text, cells, rows);
    }

    /// A new column, even if another has that name.
    pub fn add_column(&mut self, name: &str) -> Result<ColumnId> {
        if self.columns.len() >= COLUMNS {
            return Err(too_many_columns().at(&self.place()));
        }
        let id = ColumnId(self.columns.len() as u16);
        self.by_name.insert(name.to_owned(), id);
        self.columns.push(Column {
            name: name.to_owned(),
            header: ColumnHeader::new(name),
            marks: OnceLock::new(),
            commas_are_decimal: OnceLock::new(),
            read_thousands: AtomicBool::new(false),
        });
        Ok(id)
    }

    /// The column of exactly that name, which is added if there is none.
    pub fn column_named(&mut self, name: &str) -> Result<ColumnId> {
        self.by_name.get(name).copied().map_or_else(|| self.add_column(name), Ok)
    }

    /// Makes a column go by another name, or by none that is usual, while keeping its spelling.
    pub fn read_as(&mut self, column: ColumnId, name: &str) {
        self.columns[column.index()].header = ColumnHeader::new(name);
    }

    pub fn begin_row(&mut self, location: usize) -> Result<()> {
        check_elements(self.rows.len() as f64 + 1.0).map_err(|e| e.at(&self.place_of(location)))?;
        self.rows.push(StoredRow {
            first_cell: self.cells.len() as u32,
            location: location as u32,
            mark: None,
        });
        Ok(())
    }

    /// Gives the last row its mark.
    pub fn mark_row(&mut self, mark: Option<RowMark>) {
        self.rows.last_mut().into_iter().for_each(|row| row.mark = mark);
    }

    /// Adds a cell to the last row, unless it is blank.
    pub fn push(
        &mut self,
        column: ColumnId,
        text: &str,
        typed: bool,
        location: usize,
    ) -> Result<()> {
        let text = trimmed(text);
        // Shared strings, defaults and repeated rows can make a table far larger than its file.
        if (self.text.len() + text.len() + self.cells.len() * CELL_BYTES) as u64 > FILE_BYTES {
            return Err(Error::input(
                format!("the values take more than the limit of {} MiB", FILE_BYTES >> 20),
                "leave out the columns or attributes that are not needed",
            )
            .at(&self.place_of(location)));
        }
        if !text.is_empty() {
            self.text.push_str(text);
            let end = self.text.len() as u32;
            self.cells.push(StoredCell {
                end,
                location: location as u32,
                column,
                typed,
                is_inherited: false,
            });
        }
        Ok(())
    }

    /// Adds a named value to the last row.
    pub fn set(&mut self, name: &str, text: &str, typed: bool, location: usize) -> Result<()> {
        let column = self.column_named(name)?;
        self.push(column, text, typed, location)
    }

    pub fn note(&mut self, note: Note) {
        self.notes.push(note);
    }

    /// What was assumed in reading the table and the numbers taken from it so far.
    pub fn notes(&self) -> Vec<Note> {
        let with_thousands =
            self.columns.iter().filter(|column| column.read_thousands.load(Ordering::Relaxed));
        let thousands = with_thousands.map(|column| {
            Note::new(format!(
                "in `{}`, a mark before three last digits was read as parting thousands, since \
                 other numbers there have the other decimal mark",
                column.name
            ))
        });
        self.notes.iter().cloned().chain(thousands).collect()
    }

    pub fn place(&self) -> Place {
        Place::whole(&self.source)
    }

    pub fn place_of(&self, location: usize) -> Place {
        let later = self.later_sources.partition_point(|&(start, _)| start <= location);
        let (location, source) = match self.later_sources[..later].last() {
            Some((start, source)) => (location - start, source),
            None => (location, &self.source),
        };
        match source.text.is_empty() {
            true => Place::row(source, location),
            false => Place::offset(source, location),
        }
    }

    pub fn columns(&self) -> impl Iterator<Item = (ColumnId, &Column)> {
        self.columns.iter().enumerate().map(|(at, column)| (ColumnId(at as u16), column))
    }

    pub fn column(&self, id: ColumnId) -> &Column {
        &self.columns[id.index()]
    }

    /// The one column that has any of these names, whatever its letter case, spaces and unit.
    pub fn find(&self, names: &[&str]) -> Result<Option<ColumnId>> {
        let spelt: Vec<_> = names.iter().map(|name| ColumnHeader::new(name).whole).collect();
        let found: Vec<_> =
            self.columns().filter(|(_, c)| spelt.iter().any(|name| c.header.is(name))).collect();
        if found.len() > 1 {
            let candidates = some_of(found.iter().map(|(_, column)| &column.name), 4);
            return Err(Error::input(
                format!("the columns {candidates} could each be `{}`", names[0]),
                "rename or remove all but one",
            )
            .at(&self.place()));
        }
        Ok(found.first().map(|&(id, _)| id))
    }

    /// The columns that hold at least one value.
    pub fn filled_columns(&self) -> Vec<ColumnId> {
        let mut filled = vec![false; self.columns.len()];
        self.cells.iter().for_each(|cell| filled[cell.column.index()] = true);
        self.columns().map(|(id, _)| id).filter(|id| filled[id.index()]).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = InputRow<'_>> + Clone {
        (0..self.rows.len()).map(|index| InputRow { table: self, index })
    }

    pub fn all_cells(&self) -> impl Iterator<Item = InputCell<'_>> {
        (0..self.cells.len()).map(|index| InputCell { table: self, index })
    }
}

pub(super) fn too_many_columns() -> Error {
    Error::input(
        format!(
            "there are more than the limit of {} columns or attributes",
            grouped(COLUMNS as u64)
        ),
        "leave out those that are not needed",
    )
}

/// Without spaces of any kind at its ends, the invisible ones included.
pub(super) fn trimmed(text: &str) -> &str {
    if text
        .bytes()
        .next()
        .zip(text.bytes().next_back())
        .is_some_and(|(first, last)| first.is_ascii_graphic() && last.is_ascii_graphic())
    {
        return text;
    }
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}'))
}
