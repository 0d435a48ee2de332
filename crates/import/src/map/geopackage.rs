//! GeoPackages (OGC 12-128): SQLite databases with a table for each layer.

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::{FILE_BYTES, check_elements};
use fibercut_base::place::{Place, SourceText};
use fibercut_base::text::composed;
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB};

use super::binary::{ByteReader, damaged};
use super::features::{Features, Geometry, names_an_end};
use super::layers::Layers;
use super::wkb;
use crate::draft::TopologyDraft;
use crate::status_words::status_in;
use crate::table::InputTable;

pub(super) const SQLITE: &[u8] = b"SQLite format 3\0";
/// The header's two bytes that are 2 in a database with a write-ahead log, and else 1.
const JOURNAL_MODE: std::ops::Range<usize> = 18..20;
/// SQLite may take this many steps for each byte of the file. A view can run for ever.
const STEPS_PER_BYTE: usize = 50;
const STEPS_BETWEEN_CHECKS: i32 = 1000;

/// The layers with geometry, and tables of links without, each with its coordinate system.
const LAYERS: &str = "
    SELECT c.table_name, g.column_name, s.organization, s.organization_coordsys_id, s.definition,
        EXISTS (SELECT 1 FROM sqlite_master m
            WHERE m.type = 'view' AND m.name = c.table_name COLLATE NOCASE)
    FROM gpkg_contents c
    LEFT JOIN gpkg_geometry_columns g ON g.table_name = c.table_name COLLATE NOCASE
    LEFT JOIN gpkg_spatial_ref_sys s ON s.srs_id = g.srs_id
    WHERE g.column_name IS NOT NULL OR lower(c.table_name) IN ('links', 'edges', 'spans')";

struct GeoPackageLayer {
    table: String,
    geometry_column: Option<String>,
    crs: String,
    is_view: bool,
}

pub(super) fn read(name: &str, bytes: Vec<u8>, layers: &mut Layers) -> Result<()> {
    let mut allowance = (bytes.len() as u64 * 16).min(FILE_BYTES);
    let database = open(bytes).map_err(damaged)?;
    let (views, tables): (Vec<_>, Vec<_>) =
        list_layers(&database)?.into_iter().partition(|layer| layer.is_view);
    for layer in tables.into_iter().chain(views) {
        if layers.wants(&layer.table) {
            let source = SourceText::new(format!("{name}, layer `{}`", layer.table), "");
            let draft = read_layer(&database, &layer, TopologyDraft::new(&source), &mut allowance);
            let mut draft = draft.map_err(|error| error.at(&Place::whole(&source)))?;
            if layer.is_view {
                layers.drop_repeats(&layer.table, &mut draft);
            }
            layers.add(&layer.table, draft);
        }
    }
    Ok(())
}

/// Opens the bytes in memory, so that nothing is written beside the file.
fn open(mut bytes: Vec<u8>) -> rusqlite::Result<Connection> {
    // A database in memory can have no log.
    bytes.get_mut(JOURNAL_MODE).into_iter().for_each(|mode| mode.fill(1));
    let mut database = Connection::open_in_memory()?;
    database.deserialize_read_exact(MAIN_DB, &bytes[..], bytes.len(), true)?;
    database.set_limit(Limit::SQLITE_LIMIT_LENGTH, bytes.len().max(1 << 16) as i32)?;
    let mut checks = bytes.len() * STEPS_PER_BYTE / STEPS_BETWEEN_CHECKS as usize;
    let is_spent = move || {
        checks = checks.saturating_sub(1);
        checks == 0
    };
    database.progress_handler(STEPS_BETWEEN_CHECKS, Some(is_spent))?;
    database.execute_batch("PRAGMA cell_size_check = ON; PRAGMA temp_store = MEMORY")?;
    Ok(database)
}

fn list_layers(database: &Connection) -> Result<Vec<GeoPackageLayer>> {
    let has = |table| {
        let query = "SELECT 1 FROM sqlite_master WHERE name = ?1";
        database.prepare(query).and_then(|mut query| query.exists([table])).map_err(damaged)
    };
    if !has("gpkg_contents")? {
        return Err(Error::input(
            "this SQLite database is not a GeoPackage",
            "export its layers as a GeoPackage, or its tables as CSV",
        ));
    }
    let layer = |row: &rusqlite::Row| {
        let text = |column| row.get::<_, Option<String>>(column).map(Option::unwrap_or_default);
        let (authority, code, definition) = (text(2)?, row.get::<_, Option<i64>>(3)?, text(4)?);
        let crs = match code {
            _ if definition.contains('[') && !definition.contains("Undefined") => definition,
            Some(code @ 1..) if !authority.eq_ignore_ascii_case("gdal") => {
                format!("{authority}:{code}")
            }
            _ => String::new(),
        };
        Ok(GeoPackageLayer {
            table: text(0)?,
            geometry_column: row.get(1)?,
            crs,
            is_view: row.get(5)?,
        })
    };
    let list = || database.prepare(LAYERS)?.query_map([], layer)?.collect::<rusqlite::Result<_>>();
    let layers: Vec<_> =
        if has("gpkg_geometry_columns")? { list().map_err(damaged)? } else { vec![] };
    if layers.is_empty() {
        return Err(Error::input(
            "this GeoPackage has no layer of features, only raster tiles or plain tables",
            "export the routes and sites to it as vector layers",
        ));
    }
    Ok(layers)
}

/// `allowance` is how many more bytes of geometry may be read: a view can repeat its rows.
fn read_layer(
    database: &Connection,
    layer: &GeoPackageLayer,
    draft: TopologyDraft,
    allowance: &mut u64,
) -> Result<TopologyDraft> {
    let query = format!("SELECT * FROM \"{}\"", layer.table.replace('"', "\"\""));
    let mut query = database.prepare(&query).map_err(|reason| {
        let cure = "save it as a plain layer, or leave it out of `network.layers`";
        Error::input(format!("it cannot be read: {reason}"), cure)
    })?;
    let names = column_names(database, &layer.table).map_err(damaged)?;
    let is_geometry = |name: &String| {
        layer.geometry_column.as_ref().is_some_and(|column| column.eq_ignore_ascii_case(name))
    };
    let shape_column = names.iter().position(is_geometry);
    let has_ends = shape_column.is_none() || names.iter().any(|name| names_an_end(name));
    let mut features = Features::new(draft, &layer.crs);
    features.status = status_in(&layer.table);
    let (mut rows, mut number) = (query.query([]).map_err(damaged)?, 0);
    while let Some(row) = rows.next().map_err(damaged)? {
        number += 1;
        check_elements(number as f64)?;
        let geometry = match shape_column.map(|at| row.get_ref(at)).transpose().map_err(damaged)? {
            Some(ValueRef::Blob(blob)) => {
                *allowance = (allowance.checked_sub(blob.len() as u64))
                    .ok_or_else(|| damaged("it yields far more than its size"))?;
                geometry(blob).map_err(|e| e.at(&features.draft.links.table.place_of(number)))?
            }
            _ => Geometry::default(),
        };
        features.add(geometry, has_ends, number, |table| {
            // The running number that GDAL adds says nothing.
            let mut columns = names.iter().enumerate().filter(|(_, name)| *name != "fid");
            columns.try_for_each(|(at, name)| {
                store(name, row.get_ref(at).map_err(damaged)?, table, number)
            })
        })?;
    }
    Ok(features.finish())
}

/// Asked for as values, since a statement's own list panics on a name that is not UTF-8.
fn column_names(database: &Connection, table: &str) -> rusqlite::Result<Vec<String>> {
    let query = "SELECT name FROM pragma_table_xinfo(?1) WHERE hidden != 1";
    database.prepare(query)?.query_map([table], |row| row.get(0))?.collect()
}

fn store(name: &str, value: ValueRef, table: &mut InputTable, location: usize) -> Result<()> {
    match value {
        ValueRef::Integer(number) => table.set(name, &number.to_string(), true, location),
        ValueRef::Real(number) => table.set(name, &number.to_string(), true, location),
        ValueRef::Text(text) => {
            table.set(name, &composed(String::from_utf8_lossy(text).into_owned()), false, location)
        }
        ValueRef::Null | ValueRef::Blob(_) => Ok(()),
    }
}

/// Well-known binary, after a header whose flags give the size of a bounding box.
fn geometry(blob: &[u8]) -> Result<Geometry> {
    let mut bytes = ByteReader::little_endian(blob);
    let &[b'G', b'P', _version, flags, ..] = bytes.take(1, 8)? else {
        return Err(damaged("this is not a GeoPackage's geometry"));
    };
    let bounds = match flags >> 1 & 7 {
        0 => 0,
        1 => 4,
        2 | 3 => 6,
        _ => 8,
    };
    bytes.take(bounds, 8)?;
    wkb::read(bytes.rest).map(|(geometry, _)| geometry)
}
