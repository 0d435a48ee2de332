//! The sheets of a workbook in Excel's old binary format.
//!
//! `calamine` gives the values but not their number formats, so those are taken from the records
//! here. The layout of the records is that of Microsoft's [MS-XLS].

use std::io::{Cursor, Read};
use std::panic::catch_unwind;

use calamine::{Data, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions};
use fibercut_base::error::{Error, Result};
use fibercut_base::limits::FILE_BYTES;
use rustc_hash::{FxHashMap, FxHashSet};

use super::excel::{merge_of, text_of};
use super::missing_values::NOT_CALCULATED;
use super::number_format::NumberFormat;
use super::workbook::{SheetCollector, damaged, too_large};

const FORMULA: u16 = 0x0006;
const END_OF_PART: u16 = 0x000a;
const PASSWORD: u16 = 0x002f;
const FONT: u16 = 0x0031;
const BOUND_SHEET: u16 = 0x0085;
const MULTIPLE_RK: u16 = 0x00bd;
const CELL_STYLE: u16 = 0x00e0;
const SHARED_TEXT: u16 = 0x00fd;
const NUMBER: u16 = 0x0203;
const ROW: u16 = 0x0208;
const RK: u16 = 0x027e;
const FORMAT: u16 = 0x041e;
const START_OF_PART: u16 = 0x0809;
/// ExternSheet, Date1904, CodePage, MergeCells and BOF.
const OPEN_WITH_A_NUMBER: [u16; 5] = [0x0017, 0x0022, 0x0042, 0x00e5, START_OF_PART];
/// The version that Excel has written since 1997.
const BIFF8: u16 = 0x0600;

pub(super) fn read(bytes: &[u8], sheets: &mut SheetCollector) -> Result<()> {
    let stream = workbook_stream(bytes)?;
    let (cell_styles, starts) = styles_and_sheets(&stream);
    if records(&stream).any(|(record_type, _)| record_type == PASSWORD) {
        return Err(has_password());
    }
    if !starts.iter().chain(&[0]).all(|&start| stream.get(start..).is_some_and(is_sound)) {
        return Err(damaged("a record is cut short"));
    }
    let mut options = XlsOptions::default();
    // Every cell of a sheet's extent is built, blank or not.
    options.max_cells = (FILE_BYTES as usize / size_of::<Data>()) as _;
    let opened = catch_unwind(|| Xls::new_with_options(Cursor::new(bytes), options));
    let mut book =
        opened.map_err(|_| damaged("a record is damaged"))?.map_err(|error| match error {
            XlsError::CellLimitExceeded { .. } => too_large(),
            other => damaged(other),
        })?;
    for (sheet, start) in book.sheets_metadata().to_vec().into_iter().zip(starts) {
        if sheet.typ != SheetType::WorkSheet {
            continue;
        }
        sheets.begin(&sheet.name, sheet.visible != SheetVisible::Visible);
        let merges = book.merge_cells_by_sheet_name(&sheet.name).map_err(damaged)?;
        merges.into_iter().for_each(|merge| sheets.merge(merge_of(merge)));
        let CellDetails { styles, not_calculated, hidden_rows } =
            details(stream.get(start..).unwrap_or(&[]));
        sheets.hidden_rows = hidden_rows;
        let range = book.worksheet_range(&sheet.name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let at @ (row, column) = (row + top as usize, column + left as usize);
            let style = styles.get(&at).and_then(|&style| cell_styles.get(style));
            let value = match not_calculated.contains(&at) {
                true => (NOT_CALCULATED.into(), false),
                false => text_of(value, style.map(|style| &style.format)),
            };
            sheets.add_cell(row + 1, column, value, style.is_some_and(|style| style.is_struck))?;
        }
    }
    Ok(())
}

fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut container = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    if container.is_stream("EncryptedPackage") {
        return Err(has_password());
    }
    let mut stream = Vec::new();
    if let Ok(part) = container.open_stream("Workbook") {
        part.take(FILE_BYTES).read_to_end(&mut stream).map_err(damaged)?;
    }
    if records(&stream).next().is_none_or(|(_, start)| word(start, 0) != BIFF8) {
        return Err(Error::input(
            "this Office file is no workbook, or one from before Excel 97",
            "save the table as xlsx, ods or CSV",
        ));
    }
    Ok(stream)
}

fn has_password() -> Error {
    Error::input("the workbook has a password", "save it without one")
}

/// The type and the data of each record, to the end of the part that `stream` starts with.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut depth = 0;
    std::iter::from_fn(move || {
        let (head, rest) = stream.split_at_checked(4)?;
        let (data, rest) = rest.split_at_checked(word(head, 2).into())?;
        // A chart is a part inside a sheet's.
        let record_type = word(head, 0);
        depth += i32::from(record_type == START_OF_PART) - i32::from(record_type == END_OF_PART);
        stream = rest;
        (depth > 0).then_some((if depth == 1 { record_type } else { 0 }, data))
    })
}

/// Whether a part has the fields that `calamine` reads without looking, and panics for lack of.
fn is_sound(part: &[u8]) -> bool {
    let is_whole = |(record_type, data): (u16, &[u8])| match record_type {
        MULTIPLE_RK => {
            data.len() >= 6 && (word(data, 2)..u16::MAX).contains(&word(data, data.len() - 2))
        }
        _ => data.len() >= 2 || !OPEN_WITH_A_NUMBER.contains(&record_type),
    };
    word(part, 0) == START_OF_PART && records(part).all(is_whole)
}

fn word(data: &[u8], at: usize) -> u16 {
    data.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&bytes| u16::from_le_bytes(bytes))
}

struct CellStyle {
    format: NumberFormat,
    is_struck: bool,
}

/// The styles of cells, and where each sheet starts.
fn styles_and_sheets(stream: &[u8]) -> (Vec<CellStyle>, Vec<usize>) {
    const STRUCK_OUT: u16 = 0x08;
    // Of the formats that are built in, only the percentages add anything to a number.
    let mut codes = FxHashMap::from_iter([(9, "0%".to_owned()), (10, "0.00%".to_owned())]);
    let (mut styles, mut starts, mut struck_fonts) = (Vec::new(), Vec::new(), Vec::new());
    for (record_type, data) in records(stream) {
        match (record_type, data) {
            (FORMAT, [_, _, _, _, flags, text @ ..]) => {
                let letters = text.chunks(1 + usize::from(flags & 1));
                let units = letters.map(|l| if l.len() == 2 { word(l, 0) } else { l[0].into() });
                codes.insert(word(data, 0), String::from_utf16_lossy(&Vec::from_iter(units)));
            }
            (FONT, _) => struck_fonts.push(word(data, 2) & STRUCK_OUT != 0),
            (CELL_STYLE, _) => styles.push([word(data, 0), word(data, 2)]),
            (BOUND_SHEET, _) => {
                starts.push(usize::from(word(data, 0)) | usize::from(word(data, 2)) << 16);
            }
            _ => {}
        }
    }
    let style = |&[font, format]: &[u16; 2]| CellStyle {
        format: codes.get(&format).map(|code| NumberFormat::parse(code)).unwrap_or_default(),
        // The fonts' numbers skip 4.
        is_struck: struck_fonts.get(usize::from(font - u16::from(font > 4))) == Some(&true),
    };
    (styles.iter().take(1 << 16).map(style).collect(), starts)
}

/// By row and column.
#[derive(Default)]
struct CellDetails {
    styles: FxHashMap<(usize, usize), usize>,
    not_calculated: FxHashSet<(usize, usize)>,
    /// Counted from 1.
    hidden_rows: FxHashSet<usize>,
}

fn details(sheet: &[u8]) -> CellDetails {
    /// The result of a formula that gives empty text, which libraries write for every formula.
    const EMPTY_TEXT: [u8; 8] = [3, 0, 0, 0, 0, 0, 0xff, 0xff];
    const HIDDEN: u16 = 0x20;
    let (mut details, mut has_results) = (CellDetails::default(), false);
    for (record_type, data) in records(sheet) {
        let [row, column] = [0, 2].map(|at| usize::from(word(data, at)));
        details
            .hidden_rows
            .extend((record_type == ROW && word(data, 12) & HIDDEN != 0).then_some(row + 1));
        let cells = match record_type {
            NUMBER | RK | FORMULA | SHARED_TEXT => 1,
            MULTIPLE_RK => data.len().saturating_sub(6) / 6,
            _ => 0,
        };
        for cell in 0..cells {
            details.styles.insert((row, column + cell), word(data, 4 + 6 * cell).into());
        }
        if record_type == FORMULA && data.get(6..14) == Some(&EMPTY_TEXT) {
            details.not_calculated.insert((row, column));
        } else {
            has_results |= record_type == FORMULA;
        }
    }
    if has_results {
        details.not_calculated.clear();
    }
    details
}
