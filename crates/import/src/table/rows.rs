//! The rows and cells of a table, for reading.

use fibercut_base::error::{Error, Result};
use fibercut_base::place::Place;

use super::cells::{ColumnId, InputTable, RowMark, StoredCell};
use super::header::ColumnHeader;
use super::missing_values;

#[derive(Clone, Copy)]
pub struct InputRow<'a> {
    pub(super) table: &'a InputTable,
    pub(super) index: usize,
}

impl<'a> InputRow<'a> {
    pub fn index(self) -> usize {
        self.index
    }

    pub fn place(self) -> Place {
        self.table.place_of(self.table.rows[self.index].location as usize)
    }

    pub fn mark(self) -> Option<RowMark> {
        self.table.rows[self.index].mark
    }

    /// The cells that are not blank. A list gives several in one column.
    pub fn cells(self) -> impl Iterator<Item = InputCell<'a>> {
        let Self { table, index } = self;
        let end = table.rows.get(index + 1).map_or(table.cells.len(), |r| r.first_cell as usize);
        (table.rows[index].first_cell as usize..end).map(move |index| InputCell { table, index })
    }

    /// The cell in that column, unless it is blank.
    pub fn get(self, column: ColumnId) -> Option<InputCell<'a>> {
        self.cells().find(|cell| cell.column() == column)
    }
}

#[derive(Clone, Copy)]
pub struct InputCell<'a> {
    pub(super) table: &'a InputTable,
    pub(super) index: usize,
}

impl<'a> InputCell<'a> {
    fn stored(self) -> StoredCell {
        self.table.cells[self.index]
    }

    pub(super) fn table(self) -> &'a InputTable {
        self.table
    }

    /// Whether the file marks it as a number.
    pub fn is_typed(self) -> bool {
        self.stored().typed
    }

    pub fn column(self) -> ColumnId {
        self.stored().column
    }

    pub fn header(self) -> &'a ColumnHeader {
        &self.table.column(self.column()).header
    }

    pub fn text(self) -> &'a str {
        let start = self.index.checked_sub(1).map_or(0, |before| self.table.cells[before].end);
        &self.table.text[start as usize..self.stored().end as usize]
    }

    pub(super) fn location(self) -> usize {
        self.stored().location as usize
    }

    pub fn place(self) -> Place {
        self.table.place_of(self.location())
    }

    /// Whether it is merged with the cell above.
    pub fn is_inherited(self) -> bool {
        self.stored().is_inherited
    }

    /// Whether it only says that there is no value.
    pub fn is_placeholder(self) -> bool {
        missing_values::is_placeholder(self.text())
    }

    /// Whether it is a placeholder that not even a list of sites makes a name of.
    pub fn is_no_name(self) -> bool {
        self.is_placeholder() && !missing_values::could_be_code(self.text())
    }

    /// Refuses a spreadsheet's error, and a formula that was never calculated.
    pub fn check(self) -> Result<()> {
        missing_values::spreadsheet_error(self.text())
            .map_or(Ok(()), |error| Err(self.annotate(error)))
    }

    /// Gives an error this cell's place and column.
    pub fn annotate(self, error: Error) -> Error {
        error.within(format!("`{}`", self.table.column(self.column()).name)).at(&self.place())
    }
}
