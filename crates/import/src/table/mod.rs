//! Reading CSV files and spreadsheets, with the titles, units and merged cells that people add.

pub(super) mod angle;
mod bandwidth;
mod builder;
mod cells;
pub(super) mod delimited;
mod duration;
mod excel;
mod header;
mod line;
pub(super) mod matrix;
mod merges;
mod missing_values;
mod names;
mod number;
mod number_format;
mod ods;
mod rows;
mod totals;
mod two_row_header;
mod values;
mod workbook;
mod xls;
mod xlsx;

use std::io::BufReader;
use std::path::Path;

pub use bandwidth::BandwidthUnit;
pub(super) use builder::{HEAD_LINES, TableBuilder};
pub use cells::{ColumnId, InputTable, RowMark};
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::place::{Place, SourceText};
use fibercut_base::text::{decode, name_of, read_bytes};
pub(super) use header::words_of;
pub use header::{ColumnHeader, InputUnit, UnitDimension};
pub(super) use line::{HeaderPredicate, Line};
pub(super) use names::{list_items, plain_number, without_fraction};
pub use number::DecimalMark;
pub(super) use number::is_number;
pub use rows::{InputCell, InputRow};
pub(super) use workbook::{Sheet, is_workbook};

use super::archive;
use super::xml::XmlReader;

/// Reads a CSV or TSV file, or the first visible sheet of a workbook. The header is the row that has some
/// of the `expected` names, or else the first wide row.
pub fn read_table(path: &Path, expected: &[&str]) -> Result<InputTable> {
    let expected: Vec<_> = expected.iter().map(|name| ColumnHeader::new(name).whole).collect();
    let known = |header: &ColumnHeader| expected.iter().any(|name| header.is(name));
    table_of(&name_of(path), read_bytes(path)?, None, &known)
}

pub(super) fn table_of(
    name: &str,
    bytes: Vec<u8>,
    encoding: Option<&str>,
    known: HeaderPredicate,
) -> Result<InputTable> {
    let (mut table, note) = if is_workbook(&bytes) {
        let mut sheets = read_workbook(name, &bytes, known)?;
        let first = sheets.remove(sheets.iter().position(|sheet| !sheet.is_hidden).unwrap_or(0));
        let note = format!("{name} has several sheets; only `{}` is read", first.name);
        (first.table?, (!sheets.is_empty()).then(|| Note::new(note)))
    } else {
        let decoded = decode(name, bytes, encoding)?;
        (delimited::read(&decoded.source, known)?, decoded.guess)
    };
    note.into_iter().for_each(|note| table.note(note));
    Ok(table)
}

/// The sheets that hold anything, of which there is at least one.
pub(super) fn read_workbook(
    name: &str,
    bytes: &[u8],
    known: HeaderPredicate,
) -> Result<Vec<Sheet>> {
    let source = SourceText::new(name, "");
    let read = || {
        let mut sheets = workbook::SheetCollector::new(name, known);
        if bytes.starts_with(workbook::OLD_OFFICE) {
            xls::read(bytes, &mut sheets)?;
        } else {
            let mut archive = archive::checked(bytes)?;
            if archive.index_for_name("xl/workbook.bin").is_some() {
                let cause = "the workbook is in Excel's binary format, xlsb";
                return Err(Error::input(cause, "save it as xlsx, ods or CSV"));
            } else if let Ok(content) = archive.by_name("content.xml") {
                ods::read(&mut XmlReader::new(BufReader::new(content), &source), &mut sheets)?;
            }
            if archive.index_for_name("content.xml").is_none() {
                xlsx::read(bytes, &mut archive, &mut sheets)?;
            }
        }
        let sheets = Some(sheets.finish()).filter(|sheets| !sheets.is_empty());
        sheets.ok_or_else(|| Error::input("every sheet is empty", "check the file"))
    };
    read().map_err(|error| error.at(&Place::whole(&source)))
}
