//! Shapefiles: geometry in a `.shp`, attributes in a `.dbf` and the coordinate system in a `.prj`.
//! See ESRI, "ESRI Shapefile Technical Description".

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::limits::check_elements;
use fibercut_base::place::{Place, SourceText};

use super::binary::{ByteReader, ascii_of, damaged};
use super::dbase::Dbase;
use super::features::{Features, Geometry, names_an_end};
use crate::draft::TopologyDraft;
use crate::fields::{ColumnMapping, Field, RecordKind};
use crate::section::FileSection;
use crate::status_words::status_in;
use crate::table::{InputTable, UnitDimension};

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
    section: &FileSection,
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
    let table = Dbase::parse(name, dbf, section.encoding.as_deref(), &code_page)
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
    draft.notes.extend(restore_names(
        &mut draft.nodes.table,
        RecordKind::Node,
        &section.node_columns,
    ));
    draft.notes.extend(restore_names(&mut draft.links.table, RecordKind::Link, &section.columns));
    Ok(draft)
}

/// Reads a name that was cut short, such as `unavailabi`, as the first usual name that it starts.
/// That gets a warning if it starts another field's too, or if a unit of time may have been cut off.
fn restore_names(table: &mut InputTable, kind: RecordKind, mapping: &ColumnMapping) -> Vec<Note> {
    let mapped: Vec<_> =
        Field::ALL.iter().filter_map(|&field| mapping.mapped(field)).flatten().collect();
    let cut = table.columns().filter(|(_, column)| {
        column.name.len() == NAME_BYTES
            && column.header.whole.len() > 7
            && !kind.knows(&column.header)
            && !mapped.iter().any(|name| name.eq_ignore_ascii_case(&column.name))
    });
    let mut notes = Vec::new();
    for (id, start) in Vec::from_iter(cut.map(|(id, column)| (id, column.header.whole.clone()))) {
        let full_name = |&field: &Field| {
            let mut names = field.usual_names(kind).iter().flat_map(|names| names.split(' '));
            Some((field, names.find(|name| name.starts_with(&start))?))
        };
        let mut candidates = Field::ALL.iter().filter_map(full_name);
        let Some((field, name)) = candidates.next() else { continue };
        table.read_as(id, name);
        let cut = &table.column(id).name;
        let summary = format!("`{cut}` is read as `{name}`, since a shapefile cuts names short");
        let doubt = match candidates.next() {
            Some((other, _)) => format!("it could also be `{}`", other.key()),
            None if field.dimension() == Some(UnitDimension::Time) => {
                "it is taken in hours, and may have had another unit".into()
            }
            None if field == Field::EventsPerYear => {
                "it may have been per another time, or per kilometre".into()
            }
            None => {
                notes.push(Note::new(summary));
                continue;
            }
        };
        let summary =
            format!("{summary}, but {doubt}; say what it is under `{}`", kind.columns_key());
        notes.push(Note::new(summary).into_warning());
    }
    notes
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
