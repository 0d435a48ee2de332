//! From lines of cells to a table: finding the header among titles, remarks and empty rows.

use std::sync::Arc;

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::place::SourceText;
use fibercut_base::words::counted;

use super::cells::{ColumnId, InputTable};
use super::header::length_unit_in;
use super::line::{HeaderPredicate, Line};
use super::missing_values::{could_be_code, is_placeholder};
use super::totals::Totals;
use super::two_row_header::{Heading, MainRow, headings, is_second_row};

/// How many lines that are not empty are searched for the header.
pub const HEAD_LINES: usize = 50;

/// Builds a table from lines, which it takes one at a time so that none is held twice.
pub struct TableBuilder<'a> {
    table: InputTable,
    known: HeaderPredicate<'a>,
    head: Vec<Line<'a>>,
    /// Its one or two rows, once it is chosen.
    header: Vec<Line<'a>>,
    by_position: Vec<Option<ColumnId>>,
    remarks: Vec<String>,
    totals: Totals,
}

impl<'a> TableBuilder<'a> {
    pub fn new(source: &Arc<SourceText>, known: HeaderPredicate<'a>) -> Self {
        let table = InputTable::new(source);
        Self {
            table,
            known,
            head: vec![],
            header: vec![],
            by_position: vec![],
            remarks: vec![],
            totals: Totals::default(),
        }
    }

    /// The table that the lines make.
    pub fn of(
        source: &Arc<SourceText>,
        known: HeaderPredicate<'a>,
        mut lines: impl Iterator<Item = Result<Line<'a>>>,
    ) -> Result<InputTable> {
        let mut builder = Self::new(source, known);
        lines.try_for_each(|line| builder.add(line?))?;
        builder.finish()
    }

    pub fn add(&mut self, line: Line<'a>) -> Result<()> {
        if line.values.is_empty() {
            return Ok(());
        }
        if !self.header.is_empty() {
            return self.add_row(&line);
        }
        self.head.push(line);
        if self.head.len() == HEAD_LINES { self.choose_header() } else { Ok(()) }
    }

    pub fn finish(mut self) -> Result<InputTable> {
        if self.header.is_empty() {
            self.choose_header()?;
        }
        if !self.remarks.is_empty() {
            let skipped = counted(self.remarks.len(), "row");
            let summary = format!("{}: skipped {skipped} of remarks or totals", self.table.place());
            self.table.note(Note::listing(summary, self.remarks));
        }
        Ok(self.table)
    }

    /// The header is the first wide line with a known name, or else the first of the widest.
    fn choose_header(&mut self) -> Result<()> {
        let head = std::mem::take(&mut self.head);
        let widest = head.iter().map(|line| line.values.len()).max().unwrap_or(0);
        let mut names: Vec<_> = head.iter().map(|line| line.known_names(self.known)).collect();
        // A row such as `node1,node2,12` is data, whatever its nodes are called.
        if head.iter().zip(&names).any(|(line, &names)| names > 0 && !line.has_number()) {
            head.iter().zip(&mut names).filter(|(l, _)| l.has_number()).for_each(|(_, n)| *n = 0);
        }
        let most = names.iter().copied().max().unwrap_or(0);
        let is_wide = |at: usize| head[at].values.len() * 2 > widest;
        let at = (0..head.len())
            .find(|&at| names[at] > 0 && (names[at] == most || names[at] > 1 && is_wide(at)))
            .or_else(|| (0..head.len()).find(|&at| is_wide(at)));
        let at = at.unwrap_or(0);
        let Some(header) = head.get(at) else { return Ok(()) };
        let unit_in = |line: &Line| length_unit_in(&line.texts().collect::<Vec<_>>().join(" "));
        self.table.title_unit = head[..at].iter().find_map(unit_in);
        // A title is skipped silently. A line wide enough to be data gets a remark.
        let above = head[..at].iter().filter(|line| line.values.len() * 2 > widest.max(2));
        self.remarks.extend(above.map(|line| line.texts().collect::<Vec<_>>().join(" ")));
        let second = head.get(at + 1);
        let second =
            second.filter(|line| is_second_row(header, line, head.get(at + 2), self.known));
        let blank = Line::default();
        let upper = head[..at].last().filter(|line| !line.has_number() && !line.is_comment());
        let columns = match second {
            Some(second) => headings(header, second, MainRow::Upper, self.known),
            None => headings(upper.unwrap_or(&blank), header, MainRow::Lower, self.known),
        };
        for Heading { position, name, with_unit } in columns {
            let column = self.table.add_column(&name)?;
            with_unit.iter().for_each(|name| self.table.read_as(column, name));
            self.by_position.resize(position + 1, None);
            self.by_position[position] = Some(column);
        }
        let data = at + 1 + usize::from(second.is_some());
        self.header = head[at..data].to_vec();
        head[data..].iter().try_for_each(|line| self.add_row(line))
    }

    fn add_row(&mut self, line: &Line) -> Result<()> {
        let header = &self.header[0];
        // Pages and joined files repeat the header.
        let is_repeat = self.header.iter().any(|row| line.texts().eq(row.texts()));
        // By itself, `NA` may be a site.
        let is_void = line.texts().all(is_placeholder)
            && !matches!(&line.values[..], [only] if could_be_code(&only.text));
        if is_repeat || is_void {
            return Ok(());
        }
        if line.is_remark(header.values.len())
            || self.totals.is_total(line, &self.table, &self.by_position)
        {
            self.remarks.push(line.texts().collect::<Vec<_>>().join(" "));
            return Ok(());
        }
        let last = line.values.iter().map(|value| value.position).max().unwrap_or(0);
        if last >= self.by_position.len() {
            // An unquoted decimal comma does this, and moves every value after it.
            if line.width > header.width {
                return Err(self.too_wide(line, last));
            }
            self.by_position.resize(last + 1, None);
        }
        self.table.begin_row(line.location)?;
        self.table.mark_row(line.mark);
        for value in &line.values {
            let column = match &mut self.by_position[value.position] {
                Some(column) => *column,
                unnamed => {
                    *unnamed.insert(self.table.add_column(&name_at(header, value.position))?)
                }
            };
            self.table.push(column, &value.text, value.typed, line.location)?;
            if let Some(cell) = self.table.cells.last_mut() {
                cell.is_inherited = value.is_inherited;
            }
        }
        Ok(())
    }

    fn too_wide(&self, line: &Line, position: usize) -> Error {
        Error::input(
            format!(
                "this row has a value in column {}, and the header ends at column {}",
                position + 1,
                self.by_position.len()
            ),
            "give that column a name; or, if a name or a number holds the separator, quote it",
        )
        .at(&self.table.place_of(line.location))
    }
}

/// For a column without a name. Those under a merged `SRLG` are `SRLG 2`, `SRLG 3` and so on.
fn name_at(header: &Line, position: usize) -> String {
    match header.nearest(position).filter(|name| position - name.position < name.width) {
        Some(name) => format!("{} {}", name.text.trim(), position - name.position + 1),
        None => format!("column {}", position + 1),
    }
}
