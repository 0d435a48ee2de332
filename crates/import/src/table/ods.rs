//! The sheets of an OpenDocument spreadsheet.
//!
//! One tag can stand for a million rows of 16,000 cells. `calamine` would build them all, so the
//! content is streamed here instead.

use std::io::BufRead;

use fibercut_base::error::Result;
use fibercut_base::text::composed;
use rustc_hash::FxHashSet;

use super::duration;
use super::line::Line;
use super::merges::MergedRange;
use super::missing_values::{NOT_CALCULATED, as_error_value};
use super::number::{self, ParsedNumber};
use super::number_format::{NumberFormat, time};
use super::workbook::{SheetCollector, mark_of};
use crate::xml::{XmlEvent, XmlReader, XmlTag};

const STYLE: &str = "table:style-name";

pub(super) fn read<R: BufRead>(xml: &mut XmlReader<R>, sheets: &mut SheetCollector) -> Result<()> {
    tables(xml, sheets, &mut FxHashSet::default())
}

/// `marking` collects the styles that hide a sheet or strike a cell out. They come before the sheets.
fn tables<R: BufRead>(
    xml: &mut XmlReader<R>,
    sheets: &mut SheetCollector,
    marking: &mut FxHashSet<String>,
) -> Result<()> {
    while let Some(tag) = xml.child()? {
        match tag.name() {
            "table" => {
                let is_hidden = tag.attribute(STYLE).is_some_and(|style| marking.contains(&style));
                sheets.begin(&tag.attribute("table:name").unwrap_or_default(), is_hidden);
                rows(xml, sheets, marking, &mut 0)?;
            }
            "style" => {
                while let Some(properties) = xml.child()? {
                    let is_set =
                        |key, usual| properties.attribute(key).is_some_and(|value| value != usual);
                    if is_set("table:display", "true")
                        || is_set("style:text-line-through-style", "none")
                    {
                        marking.extend(tag.attribute("style:name"));
                    }
                    xml.skip()?;
                }
            }
            _ => tables(xml, sheets, marking)?,
        }
    }
    Ok(())
}

fn repeats(tag: &XmlTag, attribute: &str) -> usize {
    tag.attribute(attribute).and_then(|count| count.parse::<u32>().ok()).map_or(1, |n| n as usize)
}

fn rows<R: BufRead>(
    xml: &mut XmlReader<R>,
    sheets: &mut SheetCollector,
    marking: &FxHashSet<String>,
    passed: &mut usize,
) -> Result<()> {
    while let Some(tag) = xml.child()? {
        if tag.name() != "table-row" {
            rows(xml, sheets, marking, passed)?;
            continue;
        }
        let times = repeats(&tag, "table:number-rows-repeated");
        let (mut line, mut position, mut struck) = (Line::default(), 0_usize, Vec::new());
        while let Some(cell) = xml.child()? {
            let copies = repeats(&cell, "table:number-columns-repeated");
            let (text, typed) = value(xml, &cell)?;
            if !text.trim().is_empty() {
                sheets.count_cells(&text, copies.saturating_mul(times), position + copies)?;
                (position..position + copies).for_each(|at| line.push(at, text.clone(), typed));
                let style = || {
                    cell.attribute(STYLE).or_else(|| tag.attribute("table:default-cell-style-name"))
                };
                struck.resize(
                    line.values.len(),
                    !marking.is_empty() && style().is_some_and(|style| marking.contains(&style)),
                );
                let [height, width] = ["table:number-rows-spanned", "table:number-columns-spanned"]
                    .map(|attribute| repeats(&cell, attribute));
                if height > 1 || width > 1 {
                    let merge = |column| MergedRange { row: *passed + 1, column, height, width };
                    (position..position + copies).for_each(|column| sheets.merge(merge(column)));
                }
            }
            position += copies;
        }
        line.mark = mark_of(
            tag.attribute("table:visibility").is_some_and(|shown| shown != "visible"),
            &struck,
        );
        for row in (1..=times).take_while(|_| !line.values.is_empty()) {
            sheets.add(Line { location: *passed + row, ..line.clone() });
        }
        *passed += times;
    }
    Ok(())
}

/// The cell's text, and whether that is a typed number.
fn value<R: BufRead>(xml: &mut XmlReader<R>, cell: &XmlTag) -> Result<(String, bool)> {
    let mut shown = String::new();
    paragraphs(xml, &mut shown)?;
    let has_paragraph = !shown.is_empty();
    let shown = composed(shown.trim().to_owned());
    if cell.attribute("calcext:value-type").as_deref() == Some("error") {
        return Ok((as_error_value(shown), false));
    }
    let number = || cell.attribute("office:value")?.parse::<f64>().ok();
    let text = |attribute| cell.attribute(attribute).map(|text| (composed(text), false));
    let percent = || NumberFormat::parse("0%");
    let sort = cell.attribute("office:value-type");
    let stored = match sort.as_deref() {
        Some("float" | "currency") => number().map(|number| format_of(&shown, number).show(number)),
        Some("percentage") => number().map(|share| percent().show(share)),
        Some("boolean") => text("office:boolean-value"),
        Some("date") => text("office:date-value"),
        Some("time") => {
            cell.attribute("office:time-value").and_then(|t| duration::hours(&t)).map(time)
        }
        _ => text("office:string-value").filter(|(text, _)| !text.is_empty()),
    };
    // A formula that gives empty text is marked as text, or has an empty paragraph.
    let has_no_result = stored.is_none() && shown.is_empty() && sort.as_deref() != Some("string");
    if has_no_result && !has_paragraph && cell.attribute("table:formula").is_some() {
        return Ok((NOT_CALCULATED.into(), false));
    }
    Ok(stored.unwrap_or((shown, false)))
}

/// The format that shows `value` as `shown`, which is saved beside it.
fn format_of(shown: &str, value: f64) -> NumberFormat {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let (Some(first), Some(last)) = (shown.find(is_digit), shown.rfind(is_digit)) else {
        return NumberFormat::default();
    };
    let numeral = &shown[first..=last];
    let readings = match number::parse(numeral) {
        Some((ParsedNumber::Sure(number, _), _)) => [number; 2],
        Some((ParsedNumber::Either { as_decimal, as_thousands, .. }, _)) => {
            [as_decimal, as_thousands]
        }
        None => [value; 2],
    };
    // Metres are often shown as kilometres. Rounding never makes a number a thousand times smaller.
    let is_thousandth = |number: &f64| (500.0..2000.0).contains(&(value / number));
    NumberFormat {
        counts_days: false,
        prefix: shown[..first].into(),
        suffix: shown[last + 1..].into(),
        digits: if numeral.starts_with('0') && numeral.chars().all(is_digit) {
            numeral.len().min(255)
        } else {
            0
        },
        scale: if readings.iter().all(is_thousandth) { -3 } else { 0 },
    }
}

fn paragraphs<R: BufRead>(xml: &mut XmlReader<R>, text: &mut String) -> Result<()> {
    loop {
        match xml.next_event()? {
            XmlEvent::Text(more) => text.push_str(&more),
            XmlEvent::Open(tag) if tag.name() == "annotation" => xml.skip()?,
            XmlEvent::Open(tag) => {
                match tag.name() {
                    "p" | "line-break" => text.push('\n'),
                    "s" | "tab" => text.push(' '),
                    _ => {}
                }
                paragraphs(xml, text)?;
            }
            XmlEvent::Close => return Ok(()),
        }
    }
}
