//! The sheets of an Excel workbook, cell by cell, so that a stray cell far away costs nothing.

use std::io::Cursor;

use calamine::{DataRef, Reader, Sheet, SheetType, SheetVisible, Style, Xlsx};
use fibercut_base::error::Result;
use fibercut_base::place::SourceText;
use rustc_hash::{FxHashMap, FxHashSet};

use super::excel::{merge_of, text_of};
use super::missing_values::NOT_CALCULATED;
use super::number_format::NumberFormat;
use super::workbook::{SheetCollector, damaged};
use crate::archive::{self, Archive};
use crate::xml::{XmlEvent, XmlReader, XmlTag};

type XlsxWorkbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read(bytes: &[u8], archive: &mut Archive, sheets: &mut SheetCollector) -> Result<()> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let workbook = tags_of(archive, "xl/workbook.xml", &["calcPr", "sheet"])?;
    // Libraries that write formulas but cannot work them out leave that to whoever opens the file.
    let is_stale = workbook.iter().any(|tag| is_set(tag, "fullCalcOnLoad"));
    let parts = parts_of_sheets(archive, &workbook)?;
    let worksheets =
        book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let worksheets: Vec<_> = worksheets.cloned().collect();
    for Sheet { name, visible, .. } in worksheets {
        sheets.begin(&name, visible != SheetVisible::Visible);
        sheets.hidden_rows = hidden_rows(archive, parts.get(&name))?;
        let merges = book.merge_cells_by_sheet_name(&name).map_err(damaged)?;
        merges.into_iter().for_each(|merge| sheets.merge(merge_of(merge)));
        let not_calculated = not_calculated(&mut book, &name, is_stale)?;
        let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
        let formats: Vec<_> = (cells.styles().iter())
            .map(|style| Some(NumberFormat::parse(&style.number_format.as_ref()?.format_code)))
            .collect();
        let is_struck = |style: &Style| style.font.as_ref().is_some_and(|font| font.strikethrough);
        let struck: Vec<_> = cells.styles().iter().map(is_struck).collect();
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let (row, column) = cell.get_position();
            let format = formats.get(style).and_then(Option::as_ref);
            let value = match not_calculated.contains(&(row, column)) {
                true => (NOT_CALCULATED.into(), false),
                false => text_of(&cell.get_value().clone().into(), format),
            };
            sheets.add_cell(
                row as usize + 1,
                column as usize,
                value,
                struck.get(style) == Some(&true),
            )?;
        }
    }
    Ok(())
}

/// The tags with these names in a part of the workbook, if it has that part.
fn tags_of(archive: &mut Archive, part: &str, names: &[&str]) -> Result<Vec<XmlTag>> {
    let mut tags = Vec::new();
    let bytes = archive::unpack(archive, part).unwrap_or_default();
    for_each_tag(&bytes, |tag| tags.extend(names.contains(&tag.name()).then_some(tag)))?;
    Ok(tags)
}

fn for_each_tag(bytes: &[u8], mut visit: impl FnMut(XmlTag)) -> Result<()> {
    let (mut xml, mut depth) = (XmlReader::new(bytes, &SourceText::new("", "")), 0);
    loop {
        match xml.next_event().map_err(damaged)? {
            XmlEvent::Open(tag) => {
                depth += 1;
                visit(tag);
            }
            XmlEvent::Text(_) => {}
            XmlEvent::Close if depth > 1 => depth -= 1,
            XmlEvent::Close => return Ok(()),
        }
    }
}

fn is_set(tag: &XmlTag, attribute: &str) -> bool {
    matches!(tag.attribute(attribute).as_deref(), Some("1" | "true"))
}

/// By the name of a sheet: the part of the archive that holds it.
fn parts_of_sheets(
    archive: &mut Archive,
    workbook: &[XmlTag],
) -> Result<FxHashMap<String, String>> {
    let relationships = tags_of(archive, "xl/_rels/workbook.xml.rels", &["Relationship"])?;
    let targets =
        relationships.iter().filter_map(|tag| tag.attribute("Id").zip(tag.attribute("Target")));
    let targets: FxHashMap<_, _> = targets.collect();
    let part = |sheet: &XmlTag| {
        let target = targets.get(&sheet.attribute("r:id")?)?;
        let part = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), String::from);
        Some((sheet.attribute("name")?, part))
    };
    Ok(workbook.iter().filter_map(part).collect())
}

/// `calamine` does not tell which rows are hidden.
fn hidden_rows(archive: &mut Archive, part: Option<&String>) -> Result<FxHashSet<usize>> {
    let bytes = part.and_then(|part| archive::unpack(archive, part).ok()).unwrap_or_default();
    let (text, mut rows, mut row) =
        (String::from_utf8_lossy(&bytes), FxHashSet::default(), 0_usize);
    // Most sheets hide nothing, and a search is far quicker than parsing them once more.
    if text.split("hidden=").skip(1).any(|rest| matches!(rest.as_bytes(), [_, b'1' | b't', ..])) {
        for_each_tag(&bytes, |tag| {
            if tag.name() == "row" {
                row = tag
                    .attribute("r")
                    .and_then(|number| number.parse().ok())
                    .unwrap_or(row.saturating_add(1));
                rows.extend(is_set(&tag, "hidden").then_some(row));
            }
        })?;
    }
    Ok(rows)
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
            _ => {
                let (_, column) = cell.pos;
                with_results.insert(column);
            }
        }
    }
    // In a column where other formulas have results, 0 is a real result.
    found
        .extend(zeros.into_iter().filter(|(_, column)| is_stale && !with_results.contains(column)));
    Ok(found)
}
