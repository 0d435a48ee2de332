//! Which way a link works, by a column of its own or by the arrows that it is drawn with.

use fibercut_base::error::{Note, Result};
use fibercut_base::words::counted;

use super::layout::TableLayout;
use super::link::ImportedLink;
use crate::draft::TopologyDraft;
use crate::fields::Field;
use crate::section::FileSection;
use crate::table::{InputCell, InputRow, words_of};

#[derive(Clone, Copy, Default)]
pub(super) struct StatedDirection {
    /// What the row says, which outranks what the file says of the whole graph.
    pub one_way: Option<bool>,
    /// Its one arrow points at its source.
    pub is_reversed: bool,
}

/// Whether a word such as Gephi's `Directed` says one-way.
pub(super) fn says_one_way(cell: InputCell) -> Option<bool> {
    // Digits and long texts are common, and never such words.
    let text = Some(cell.text()).filter(|text| (4..20).contains(&text.len()))?;
    match words_of(text).concat().as_str() {
        "directed" | "oneway" | "unidirectional" | "simplex" => Some(true),
        "undirected" | "twoway" | "bidirectional" | "duplex" | "mutual" | "both" => Some(false),
        _ => None,
    }
}

pub(super) fn of<'a>(
    layout: &TableLayout<'a>,
    row: InputRow<'a>,
    draft: &TopologyDraft,
) -> Result<StatedDirection> {
    for (field, yes) in [(Field::OneWay, true), (Field::TwoWay, false)] {
        if let Some(cell) = layout.cell(row, field)? {
            let one_way = says_one_way(cell).map_or_else(|| cell.flag().map(|is| is == yes), Ok)?;
            return Ok(StatedDirection { one_way: Some(one_way), is_reversed: false });
        }
    }
    if !draft.draws_arrows {
        return Ok(StatedDirection::default());
    }
    // `none` is a placeholder, so only the arrows that are drawn are found.
    let arrows = [Field::SourceArrow, Field::TargetArrow];
    let [at_source, at_target] = arrows.map(|end| layout.cells(row, end).next().is_some());
    let is_reversed = at_source && !at_target && draft.directed;
    Ok(StatedDirection { one_way: (at_source == at_target).then_some(false), is_reversed })
}

/// Says how many links are one-way, why, and how to overrule that.
pub(super) fn notes(
    links: &[ImportedLink],
    layout: &TableLayout,
    section: &FileSection,
) -> Vec<Note> {
    let count = |stated| links.iter().filter(|l| l.one_way && l.stated_one_way == stated).count();
    let (by_graph, by_row) = (count(None), count(Some(true)));
    let mut notes = Vec::new();
    if by_graph > 0 && section.directed.is_none() {
        notes.push(Note::new(format!(
            "the graph is directed, which makes {} one-way; if they work both ways, set \
             `network.directed` to false",
            counted(by_graph, "link")
        )));
    }
    if let Some(column) = layout.column(Field::OneWay).filter(|_| by_row > 0) {
        let (count, name) = (counted(by_row, "link"), &layout.table().column(column).name);
        let key = layout.key(Field::OneWay);
        notes.push(Note::new(format!(
            "`{name}` makes {count} one-way; if they work both ways, set `{key}` to \"\""
        )));
    }
    notes
}
