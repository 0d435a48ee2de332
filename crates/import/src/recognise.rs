//! Telling a text's format, and a table with a header from a bare list of links.

use std::path::Path;
use std::sync::Arc;

use fibercut_base::error::Result;
use fibercut_base::limits::check_elements;
use fibercut_base::place::{Place, SourceText};

use super::fields::{Field, RecordKind};
use super::section::{FileSection, TopologyFormat};
use super::syntax::{edge_list, pyntm};
use super::table::{
    ColumnHeader, HEAD_LINES, HeaderPredicate, InputTable, Line, TableBuilder, delimited,
    is_number, matrix,
};

/// How many lines are searched for what marks a format.
const MARKING_LINES: usize = 200;

/// The format by the content, or else by the name. `None` is a table or an edge list.
pub(super) fn format_of(path: &Path, text: &str) -> Option<TopologyFormat> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let text = text.trim_start();
    let opens = |word: &str, bracket: char| {
        let starts = text.split_inclusive('\n').take(MARKING_LINES).scan(0, |start, line| {
            Some(
                std::mem::replace(start, *start + line.len()) + line.len()
                    - line.trim_start().len(),
            )
        });
        starts.filter_map(|start| text[start..].split_at_checked(word.len())).any(|(head, rest)| {
            head.eq_ignore_ascii_case(word) && rest.trim_start().starts_with(bracket)
        })
    };
    match extension.as_str() {
        _ if text.lines().take(HEAD_LINES).any(pyntm::is_first_title) => {
            Some(TopologyFormat::Pyntm)
        }
        "csv" | "tsv" => None,
        _ if text.starts_with('<') => Some(TopologyFormat::Xml),
        _ if text.starts_with(['{', '[']) => Some(TopologyFormat::Json),
        "gml" => Some(TopologyFormat::Gml),
        "graphml" | "xml" => Some(TopologyFormat::Xml),
        "json" | "geojson" => Some(TopologyFormat::Json),
        _ if text.starts_with("?SNDlib") || opens("NODES", '(') => Some(TopologyFormat::Sndlib),
        _ if opens("graph", '[') => Some(TopologyFormat::Gml),
        _ => None,
    }
}

/// Reads lines of links, with or without a header, split at a separator or at spaces.
pub(super) fn read_links(
    source: &Arc<SourceText>,
    section: &FileSection,
    known: HeaderPredicate,
) -> Result<InputTable> {
    // Counting first refuses too long a list before any of it is stored.
    let filled = source.text.lines().filter(|line| line.contains(char::is_alphanumeric)).count();
    check_elements(filled as f64).map_err(|error| error.at(&Place::whole(source)))?;
    let (separator, start) = delimited::separator_of(&source.text, known);
    let separated = || delimited::lines(source, start, separator);
    let (parted, spaced) = (head_of(separated()), head_of(edge_list::lines(&source.text)));
    let is_spaced = is_spaced(&parted, &spaced, char::from(separator), known);
    let head = if is_spaced { spaced } else { parted };
    if section.format.is_none() {
        let is_whole = head.len() < HEAD_LINES;
        matrix::check_not_bare_matrix(&head, is_whole).map_err(|e| e.at(&Place::whole(source)))?;
    }
    let has_header = match section.format {
        Some(format) => format == TopologyFormat::Table,
        None => {
            section.columns.from.is_some()
                || matrix::starts_named_matrix(&head)
                || has_header(&head, is_spaced)
        }
    };
    let mut table = match (has_header, is_spaced) {
        (true, true) => TableBuilder::of(source, known, edge_list::lines(&source.text)),
        (true, false) => TableBuilder::of(source, known, separated()),
        (false, true) => edge_list::read(source, edge_list::lines(&source.text)),
        (false, false) => edge_list::read(source, separated()),
    }?;
    table.points_may_be_thousands = !is_spaced && separator == b';';
    Ok(table)
}

fn head_of<'a>(lines: impl Iterator<Item = Result<Line<'a>>>) -> Vec<Line<'a>> {
    lines.flatten().filter(|line| !line.is_comment()).take(HEAD_LINES).collect()
}

/// Whether spaces separate the cells, given the first lines split both ways.
fn is_spaced(parted: &[Line], spaced: &[Line], separator: char, known: HeaderPredicate) -> bool {
    let is_parted = |line: &Line| line.values.len() > 1;
    if parted.iter().all(|line| !is_parted(line) && line.known_names(known) == 0) {
        return true;
    }
    // In `a b 1,5` and `a b {'x': 1, 'y': 2}` the comma is no separator.
    let is_link = |line: &Line| {
        let mut words = line.texts();
        words.by_ref().take(2).filter(|name| !name.contains(separator)).count() == 2
            && words.all(|word| is_number(word) || word.contains(['{', '=']))
    };
    let has_spaced_header = spaced.len() > 1 && !spaced[0].texts().any(|t| t.contains(separator));
    let is_tabbed = separator == '\t' && parted.iter().all(is_parted);
    !is_tabbed && spaced.iter().skip(has_spaced_header.into()).all(is_link)
}

fn has_header(head: &[Line], is_spaced: bool) -> bool {
    // A line is data if it has a number, or if one of its ends is on another line too.
    let is_data = |line: &Line| {
        let others = head.iter().filter(|other| !other.texts().eq(line.texts()));
        let mut ends = others.flat_map(|other| other.texts().take(2));
        line.texts().take(3).any(is_number)
            || ends.any(|e| line.texts().take(2).any(|own| own == e))
    };
    let names = |line: &Line, field: Field| {
        let is_field = |header: &ColumnHeader| field.is_usually(RecordKind::Link, header);
        line.known_names(&|header| header.whole.len() > 1 && is_field(header)) > 0
    };
    let is_header = |line: &Line| {
        (names(line, Field::From) && names(line, Field::To) || names(line, Field::Length))
            && !is_data(line)
    };
    let is_plain_list = head.iter().all(|line| line.texts().skip(2).all(is_number));
    head.iter().any(is_header) || !(is_spaced || is_plain_list && head.first().is_some_and(is_data))
}
