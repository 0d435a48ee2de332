//! Tables of links whose rows give the coordinates of both ends.

use fibercut_base::error::Result;

use super::layout::TableLayout;
use crate::draft::{MapPoint, MapShape, StatedCoordinates, TopologyDraft};
use crate::fields::{Field, RecordKind};
use crate::section::FileSection;
use crate::table::{ColumnHeader, InputRow};

const ENDS: [Field; 2] = [Field::From, Field::To];
/// What else an end is called in the name of a coordinate.
/// Where the ends are counted from 0, the second is `1`.
const END_WORDS: [[&str; 2]; 2] =
    [["0 site0 node0 end0", "1 site1 node1 end1"], ["1 begin tx near", "2 stop rx far"]];
const FIELDS: [[Field; 2]; 2] = [[Field::FromLon, Field::FromLat], [Field::ToLon, Field::ToLat]];
/// What the two axes are called as degrees, and on a grid.
const DEGREES: [&str; 2] = ["longitude long lng lon", "latitude lat"];
const GRID: [&str; 2] = ["easting x", "northing y"];

/// Whether there are such columns, as `lat_a` or `To longitude`. They are given their fields.
pub(super) fn find(draft: &mut TopologyDraft, section: &FileSection) -> bool {
    let is_mapped = FIELDS.concat().iter().any(|&field| section.columns.mapped(field).is_some());
    if find_axes(draft, DEGREES) || is_mapped {
        if draft.stated_coordinates == StatedCoordinates::Unstated {
            draft.stated_coordinates = StatedCoordinates::Degrees;
        }
        return true;
    }
    // Drawing programs give their edges an x1 and a y1 too.
    draft.links.has_user_headers && draft.nodes.table.is_empty() && find_axes(draft, GRID)
}

fn find_axes(draft: &mut TopologyDraft, axes: [&str; 2]) -> bool {
    END_WORDS.into_iter().any(|words| find_axes_by(draft, axes, words))
}

fn find_axes_by(draft: &mut TopologyDraft, axes: [&str; 2], words: [&str; 2]) -> bool {
    let table = &mut draft.links.table;
    let is_end = |end: usize, name: &str| {
        words[end].split(' ').any(|word| word == name)
            || words != END_WORDS[0]
                && ENDS[end].is_usually(RecordKind::Link, &ColumnHeader::new(name))
    };
    let find = |end: usize, axis: &str| {
        let is_wanted = |header: &ColumnHeader| {
            [&header.whole, &header.stem]
                .iter()
                .any(|name| names_both(name, axis, |rest| is_end(end, rest)))
        };
        table.columns().find(|(_, column)| is_wanted(&column.header)).map(|(id, _)| id)
    };
    let found = [0, 1].map(|end| axes.map(|axis| find(end, axis))).concat();
    let Some(found) = found.into_iter().collect::<Option<Vec<_>>>() else { return false };
    found.into_iter().zip(FIELDS.concat()).for_each(|(id, field)| table.read_as(id, field.key()));
    true
}

/// Whether a name is a word for the axis, with a name of the end before, after or around it.
fn names_both(name: &str, axis: &str, is_end: impl Fn(&str) -> bool) -> bool {
    let mut places = axis.split(' ').flat_map(|word| name.match_indices(word).take(3));
    places.any(|(at, word)| is_end(&[&name[..at], &name[at + word.len()..]].concat()))
}

/// The line between the ends, if both are known.
pub(super) fn straight_line<'a>(layout: &TableLayout<'a>, row: InputRow<'a>) -> Result<MapShape> {
    let mut line = Vec::new();
    for [lon, lat] in FIELDS {
        layout.require(lon).and(layout.require(lat))?;
        let point = layout.quantity(row, lon, Ok)?.zip(layout.quantity(row, lat, Ok)?);
        line.extend(point.map(MapPoint::from).filter(|&point| point != [0.0; 2]));
    }
    Ok(if line.len() == 2 { vec![line] } else { MapShape::new() })
}
