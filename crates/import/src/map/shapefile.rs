//! Shapefiles: geometry in a `.shp`, attributes in a `.dbf` and the coordinate system in a `.prj`.
//! See ESRI, "ESRI Shapefile Technical Description".

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::limits::check_elements;
use fibercut_base::place::{Place, SourceText};

use super::binary::{ByteReader, ascii_of, damaged};
use super::dbase::Dbase;
use super::features::{Features, Geometry, names_an_end};
use crate::draft::TopologyDraft;
use crate::fields::{Field, RecordKind};
use crate::status_words::status_in;
use crate::table::InputTable;

/// How a `.shp` and a `.shx` start.
pub(super) const FILE_CODE: &[u8] = &[0, 0, 0x27, 0x0a];
const HEADER_BYTES: usize = 100;
const BOX_BYTES: usize = 32;
/// The longest name of an attribute.
const NAME_BYTES: usize = 10;

/// `beside` gives the file with the same stem and another extension, if there is one.
pub(super) fn read<'a>(
    (name, layer): (&str, &str),
    shp: &[u8],
    beside: impl Fn(&str) -> Option<&'a [u8]>,
    encoding: Option<&str>,
) -> Result<TopologyDraft> {
    let source = SourceText::new(name, "");
    let whole = Place::whole(&source);
    let [crs, code_page] =
        ["prj", "cpg"].map(|ending| ascii_of(beside(ending).unwrap_or_default()));
    let records = records(shp, beside("shx")).map_err(|error| error.at(&whole))?;
    let dbf = beside("dbf").ok_or_else(|| {
        Error::input(
            "the .dbf that holds this shapefile's attributes is missing",
            "keep the .shp, .dbf and .prj together, under the same name",
        )
        .at(&whole)
    })?;
    let table = Dbase::parse(name, dbf, encoding, &code_page)
        .map_err(|error| error.within("its .dbf").at(&whole))?;
    if table.records.len() != records.len() {
        return Err(Error::input(
            format!("there are {} shapes, but the .dbf has {}", records.len(), table.records.len()),
            "export the layer again, so that its files belong together",
        )
        .at(&whole));
    }
    let has_ends = table.field_names().any(names_an_end);
    let mut features = Features::new(TopologyDraft::new(&source), &crs);
    features.status = status_in(layer);
    for (row, (shape, &values)) in (1..).zip(records.into_iter().zip(&table.records)) {
        if !Dbase::is_deleted(values) {
            let geometry = geometry(shape).map_err(|e| e.at(&Place::row(&source, row)))?;
            features.add(geometry, has_ends, row, |to| table.store(values, to, row))?;
        }
    }
    let mut draft = features.finish();
    draft.notes.extend(table.guess);
    draft.notes.extend(restore_names(&mut draft.nodes.table, RecordKind::Node));
    draft.notes.extend(restore_names(&mut draft.links.table, RecordKind::Link));
    Ok(draft)
}

/// Reads a name that was cut short, such as `unavailabi`, as the usual name that it starts.
fn restore_names(table: &mut InputTable, kind: RecordKind) -> Vec<Note> {
    let usual = Field::ALL.iter().flat_map(|field| field.usual_names(kind));
    let usual = usual.flat_map(|names| names.split(' '));
    let cut = table.columns().filter(|(_, column)| {
        column.name.len() == NAME_BYTES
            && column.header.whole.len() > 7
            && !kind.knows(&column.header)
    });
    let restored = cut.filter_map(|(id, column)| {
        Some((id, usual.clone().find(|name| name.starts_with(&column.header.whole))?))
    });
    let restored: Vec<_> = restored.collect();
    let restore = |(id, name)| {
        table.read_as(id, name);
        let cut = &table.column(id).name;
        Note::new(format!("`{cut}` is read as `{name}`, since a shapefile cuts names short"))
    };
    restored.into_iter().map(restore).collect()
}

/// The content of each record. Editors leave dead records behind, which only the index passes over.
fn records<'a>(shp: &'a [u8], index: Option<&[u8]>) -> Result<Vec<&'a [u8]>> {
    if !shp.starts_with(FILE_CODE) {
        return Err(damaged("it does not start as a shapefile does"));
    }
    let from = |rest, offset| {
        let mut bytes = ByteReader { rest, is_big_endian: true };
        bytes.take(1, offset).map(|_| bytes)
    };
    // Offsets and lengths count pairs of bytes.
    let end = from(shp, 24)?.u32()?.saturating_mul(2);
    let mut entries = index.and_then(|index| index.get(HEADER_BYTES..)).map(|all| all.chunks(8));
    let (mut records, mut next, mut total) = (Vec::new(), HEADER_BYTES, 0);
    loop {
        let start = match entries.as_mut().map(Iterator::next) {
            Some(Some(rest)) => ByteReader { rest, is_big_endian: true }.u32()?.saturating_mul(2),
            None if next < end => next,
            Some(None) | None => return Ok(records),
        };
        let mut record = from(shp, start)?;
        let (_number, pairs) = (record.u32()?, record.u32()?);
        records.push(record.take(pairs, 2)?);
        (next, total) = (start + 8 + 2 * pairs, total + 8 + 2 * pairs);
        if total > shp.len() {
            return Err(damaged("its .shx lists more than it holds"));
        }
        check_elements(records.len() as f64)?;
    }
}

fn geometry(record: &[u8]) -> Result<Geometry> {
    let (mut bytes, mut geometry) = (ByteReader::little_endian(record), Geometry::default());
    // Types with heights are 10 more, and those with measures 20. Both follow the points.
    match bytes.u32()? {
        1 | 11 | 21 => geometry.points = bytes.points(1, 2)?,
        8 | 18 | 28 => {
            bytes.take(1, BOX_BYTES)?;
            let count = bytes.u32()?;
            geometry.points = bytes.points(count, 2)?;
        }
        3 | 13 | 23 => {
            bytes.take(1, BOX_BYTES)?;
            let (parts, count) = (bytes.u32()?, bytes.u32()?);
            let mut starts = ByteReader::little_endian(bytes.take(parts, 4)?);
            let mut bounds = (0..parts).map(|_| starts.u32()).collect::<Result<Vec<_>>>()?;
            bounds.push(count);
            let points = bytes.points(count, 2)?;
            for part in bounds.windows(2) {
                let line = points.get(part[0]..part[1]);
                geometry
                    .add_line(line.ok_or_else(|| damaged("its parts are out of order"))?.into());
            }
        }
        // No shape, polygons and patches.
        0 | 5 | 15 | 25 | 31 => {}
        other => return Err(damaged(format!("{other} is not a type of shape"))),
    }
    Ok(geometry)
}
