//! The sheets of an Excel workbook, cell by cell, so that a stray cell far away costs nothing.

use std::io::{BufReader, Cursor};

use calamine::{DataRef, Reader, SheetType, Xlsx};
use fibercut_base::error::Result;
use fibercut_base::place::SourceText;
use rustc_hash::FxHashSet;

use super::excel::{merge_of, text_of};
use super::missing_values::NOT_CALCULATED;
use super::number_format::NumberFormat;
use super::workbook::{SheetCollector, damaged};
use crate::archive::Archive;
use crate::xml::XmlReader;

type XlsxWorkbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read(bytes: &[u8], archive: &mut Archive, sheets: &mut SheetCollector) -> Result<()> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let is_stale = asks_to_be_calculated(archive)?;
    let worksheets =
        book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<_> = worksheets.map(|sheet| sheet.name.clone()).collect();
    for name in names {
        sheets.begin(&name);
        let merges = book.merge_cells_by_sheet_name(&name).map_err(damaged)?;
        merges.into_iter().for_each(|merge| sheets.merge(merge_of(merge)));
        let not_calculated = not_calculated(&mut book, &name, is_stale)?;
        let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
        let formats: Vec<_> = (cells.styles().iter())
            .map(|style| Some(NumberFormat::parse(&style.number_format.as_ref()?.format_code)))
            .collect();
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let (row, column) = cell.get_position();
            let format = formats.get(style).and_then(Option::as_ref);
            let value = match not_calculated.contains(&(row, column)) {
                true => (NOT_CALCULATED.into(), false),
                false => text_of(&cell.get_value().clone().into(), format),
            };
            sheets.add_cell(row as usize + 1, column as usize, value)?;
        }
    }
    Ok(())
}

/// Libraries that write formulas but cannot work them out leave that to whoever opens the file.
fn asks_to_be_calculated(archive: &mut Archive) -> Result<bool> {
    let Ok(entry) = archive.by_name("xl/workbook.xml") else { return Ok(false) };
    let mut xml = XmlReader::new(BufReader::new(entry), &SourceText::new("xl/workbook.xml", ""));
    xml.child().map_err(damaged)?;
    while let Some(tag) = xml.child().map_err(damaged)? {
        if tag.name() == "calcPr" {
            return Ok(matches!(tag.attribute("fullCalcOnLoad").as_deref(), Some("1" | "true")));
        }
        xml.skip().map_err(damaged)?;
    }
    Ok(false)
}

/// The formulas that were saved with no result, or with the 0 that stands in for one.
fn not_calculated(
    book: &mut XlsxWorkbook,
    name: &str,
    is_stale: bool,
) -> Result<FxHashSet<(u32, u32)>> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut found, mut zeros, mut with_results) =
        (FxHashSet::default(), Vec::new(), FxHashSet::default());
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        match cell.value {
            _ if cell.formula.is_none() => {}
            DataRef::Empty => found.extend([cell.pos]),
            DataRef::Float(0.0) => zeros.push(cell.pos),
            DataRef::DateTime(time) if time.as_f64() == 0.0 => zeros.push(cell.pos),
            _ => with_results.extend([cell.pos.1]),
        }
    }
    // In a column where other formulas have results, 0 is a real result.
    found
        .extend(zeros.into_iter().filter(|(_, column)| is_stale && !with_results.contains(column)));
    Ok(found)
}
