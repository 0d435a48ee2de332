//! Finding each row's geometry, wherever the file keeps it.

use fibercut_base::error::{Note, Result};
use fibercut_base::words::counted;
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::TableLayout;
use super::positions::NEAREST_LAND_DEGREES;
use super::{end_coordinates, positions, reproject};
use crate::draft::{MapShape, Records, TopologyDraft};
use crate::fields::{ColumnMapping, Field, RecordKind};
use crate::map::{crs, wkt};
use crate::section::{Coordinates, FileSection};
use crate::table::{ColumnHeader, InputCell, InputRow, InputTable};

/// How many rows are searched for geometry in a column of any name.
const SAMPLED_ROWS: usize = 20;

/// Gives the nodes and links their shapes, in degrees if their place on Earth is known.
pub(crate) fn locate(draft: &mut TopologyDraft, section: &FileSection) -> Result<()> {
    if find_geometry(&mut draft.links.table, RecordKind::Link, &section.columns) {
        draft.notes.extend(read_shapes(
            &mut draft.links,
            RecordKind::Link,
            &section.columns,
            false,
        )?);
        take_sites_from_links(draft, section)?;
    }
    if draft.links.shapes.is_empty() && end_coordinates::find(draft, section) {
        draft.links.only_ends = true;
        read_shapes(&mut draft.links, RecordKind::Link, &section.columns, false)?;
    }
    gather_angles(&mut draft.nodes.table);
    let is_crs = |column: &ColumnHeader| Field::Crs.is_usually(RecordKind::Node, column);
    let has_crs = section.crs.is_some()
        || section.node_columns.crs.is_some()
        || draft.nodes.table.columns().any(|(_, column)| is_crs(&column.header))
        || !draft.nodes.systems.is_empty()
        || reproject::is_off_globe(draft.links.shapes.iter());
    if find_geometry(&mut draft.nodes.table, RecordKind::Node, &section.node_columns) || has_crs {
        draft.notes.extend(read_shapes(
            &mut draft.nodes,
            RecordKind::Node,
            &section.node_columns,
            has_crs,
        )?);
    }
    pass_over_repeated_ids(draft, section)?;
    if section.coordinates != Some(Coordinates::Sketch) {
        draft.notes.extend(drop_null_points(&mut draft.links));
    }
    reproject::to_degrees(draft, section)
}

/// Puts the minutes, the seconds and the letter of an angle into the cell of its degrees, where a
/// survey has a column for each.
fn gather_angles(table: &mut InputTable) {
    for axis in [Field::Lat, Field::Lon] {
        let part = |endings: &str| {
            let is_part = |name: &str| {
                let mut stems = endings.split(' ').filter_map(|ending| name.strip_suffix(ending));
                stems.any(|stem| axis.is_usually(RecordKind::Node, &ColumnHeader::new(stem)))
            };
            table.columns().find(|(_, column)| is_part(&column.header.whole)).map(|(id, _)| id)
        };
        let parts = [
            "d deg degrees",
            "m min minutes",
            "s sec seconds",
            "dir direction hem hemisphere ns ew",
        ]
        .map(part);
        let [Some(degrees), Some(_), ..] = parts else { continue };
        table.rewrite_cells(|row, cell| {
            let texts = parts.iter().filter_map(|&part| row.get(part?)).map(InputCell::text);
            (cell.column() == degrees).then(|| Vec::from_iter(texts).join(" "))
        });
        table.drop_cells(|_, cell| parts[1..].contains(&Some(cell.column())));
        table.read_as(degrees, axis.key());
    }
}

/// Whether the table has a column of geometry. One is also known by what it holds.
fn find_geometry(table: &mut InputTable, kind: RecordKind, mapping: &ColumnMapping) -> bool {
    if let Some(name) = &mapping.geometry {
        return !name.is_empty();
    }
    let usual = table.columns().filter(|(_, c)| Field::Geometry.is_usually(kind, &c.header));
    let usual: Vec<_> = usual.map(|(id, _)| id).collect();
    let is_geometry = |cell: &InputCell| {
        wkt::read(cell.text()).ok().flatten().is_some_and(|(geometry, _)| match kind {
            RecordKind::Link => !geometry.lines.is_empty(),
            RecordKind::Node | RecordKind::Service | RecordKind::Risk => {
                !geometry.points.is_empty()
            }
        })
    };
    let sample = table.rows().take(SAMPLED_ROWS).flat_map(InputRow::cells).filter(is_geometry);
    let Some(found) = sample.map(InputCell::column).min_by_key(|id| !usual.contains(id)) else {
        return !usual.is_empty();
    };
    usual.into_iter().for_each(|other| table.read_as(other, ""));
    table.read_as(found, "geometry");
    true
}

/// Fills in the shapes that stand in cells. With `has_crs`, a node's `x` and `y` are a shape too.
/// Warns of other text among geometry.
fn read_shapes(
    records: &mut Records,
    kind: RecordKind,
    mapping: &ColumnMapping,
    has_crs: bool,
) -> Result<Option<Note>> {
    let layout = TableLayout::new(records, kind, mapping)?;
    let (mut shapes, mut systems) = (Vec::new(), Vec::<(usize, Option<String>)>::new());
    let (mut unread, mut has_geometry, mut north_first) = (Vec::new(), false, FxHashMap::default());
    for row in layout.table().rows() {
        let (mut shape, mut crs) = (layout.shape(row), None);
        if let (true, Some(cell)) = (shape.is_empty(), layout.cells(row, Field::Geometry).next()) {
            match wkt::read(cell.text()).map_err(|error| cell.annotate(error))? {
                Some((found, srid)) => {
                    let has_lines = kind == RecordKind::Link && !found.lines.is_empty();
                    shape = if has_lines { found.lines } else { vec![found.points] };
                    // GeoSPARQL keeps to the order of the system's own axes.
                    if let Some(address) = srid.as_ref().filter(|system| system.starts_with('<'))
                        && *north_first
                            .entry(address.clone())
                            .or_insert_with(|| crs::has_north_first(address))
                    {
                        shape.iter_mut().flatten().for_each(|point| point.reverse());
                    }
                    (crs, has_geometry) = (srid, true);
                }
                None => unread.push(cell),
            }
        }
        let mut by_custom = records.system_of(row.index());
        if records.only_ends {
            shape = end_coordinates::straight_line(&layout, row)?;
        } else if has_crs && shape.is_empty() {
            shape.extend(positions::point_of(&layout, row)?.map(|point| vec![point]));
            by_custom =
                if positions::are_named_degrees(&layout) { Some("CRS84") } else { by_custom };
        }
        let in_column = layout.cell(row, Field::Crs)?.map(|cell| cell.text().to_owned());
        let crs = crs.or(in_column).or_else(|| by_custom.map(String::from));
        if systems.last().is_none_or(|(_, last)| *last != crs) {
            systems.push((row.index(), crs));
        }
        shapes.push(shape);
    }
    // A `route` or a `location` may be in words, but no other column of geometry.
    let is_amiss =
        |cell: &&InputCell| has_geometry || !["route", "location"].contains(&&*cell.header().whole);
    let warning = unread.first().filter(is_amiss).map(|first| {
        let count = counted(unread.len(), "cell");
        let summary =
            format!("{count} among the geometry with other text, not used ({})", first.place());
        Note::new(summary).into_warning()
    });
    if shapes.iter().flatten().any(|part| !part.is_empty()) {
        (records.shapes, records.systems) = (shapes, systems);
    }
    Ok(warning)
}

/// Moves the rows with points to the nodes, since a GIS exports points and lines to one table.
fn take_sites_from_links(draft: &mut TopologyDraft, section: &FileSection) -> Result<()> {
    let is_point = |shape: &MapShape| matches!(&shape[..], [only] if only.len() == 1);
    if !draft.nodes.table.is_empty() || !draft.links.shapes.iter().any(is_point) {
        return Ok(());
    }
    let layout = TableLayout::new(&draft.links, RecordKind::Link, &section.columns)?;
    let is_site =
        |row| is_point(&layout.shape(row)) && layout.cells(row, Field::To).next().is_none();
    let are_sites: Vec<_> = layout.table().rows().map(is_site).collect();
    let Records { table, shapes, systems, .. } = &draft.links;
    let (shapes, systems) = (shapes.clone(), systems.clone());
    draft.nodes = Records {
        shapes,
        systems,
        has_user_headers: false,
        ..Records::with_user_headers(InputTable::joined(table, [])?)
    };
    draft.nodes.retain(&are_sites);
    draft.links.retain(&Vec::from_iter(are_sites.iter().map(|is_site| !is_site)));
    Ok(())
}

/// Ignores an `id` column with repeats. A GIS leaves it at 0, or counts from 1 in each layer.
fn pass_over_repeated_ids(draft: &mut TopologyDraft, section: &FileSection) -> Result<()> {
    if draft.nodes.has_user_headers
        || draft.nodes.shapes.is_empty()
        || section.node_columns.id.is_some()
    {
        return Ok(());
    }
    let nodes = TableLayout::new(&draft.nodes, RecordKind::Node, &section.node_columns)?;
    let Some(column) = nodes.column(Field::Id) else { return Ok(()) };
    let ids: Vec<_> =
        nodes.table().rows().flat_map(|row| nodes.cells(row, Field::Id).next()).collect();
    let distinct: FxHashSet<_> = ids.iter().map(|cell| cell.text()).collect();
    if distinct.len() == ids.len() {
        return Ok(());
    }
    let links = TableLayout::new(&draft.links, RecordKind::Link, &section.columns)?;
    let mut ends = links.table().rows().flat_map(|row| links.cells(row, Field::To));
    if !ends.any(|end| distinct.contains(end.text())) {
        let summary =
            format!("the sites' `{}` repeats, so it is no id", nodes.table().column(column).name);
        let columns: FxHashSet<_> = ids.into_iter().map(InputCell::column).collect();
        drop(ends);
        columns.into_iter().for_each(|column| draft.nodes.table.read_as(column, ""));
        draft.notes.push(Note::new(summary));
    }
    Ok(())
}

/// Drops the points at 0, 0 from routes. A GPS receiver without a fix records those.
fn drop_null_points(links: &mut Records) -> Option<Note> {
    let mut places = Vec::new();
    for (shape, row) in links.shapes.iter_mut().zip(links.table.rows()) {
        for line in shape.iter_mut().filter(|line| line.contains(&[0.0; 2])) {
            let others: Vec<_> = line.iter().copied().filter(|&point| point != [0.0; 2]).collect();
            if others.len() > 1 && others.iter().all(|[x, y]| x.hypot(*y) > NEAREST_LAND_DEGREES) {
                *line = others;
                places.push(row.place().to_string());
            }
        }
    }
    let (count, first) = (counted(places.len(), "route"), places.first()?);
    let summary =
        format!("the position 0, 0 is taken for unknown, and left out of {count} ({first})");
    Some(Note::listing(summary, places).into_warning())
}
