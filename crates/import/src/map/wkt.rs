//! Geometry in a cell: well-known text, well-known binary in hexadecimal, or GeoJSON.

use fibercut_base::error::{Error, Result};

use super::features::Geometry;
use super::wkb;
use crate::draft::MapPoint;
use crate::syntax::geojson;

const POINTS: [&str; 2] = ["POINT", "MULTIPOINT"];
const LINES: [&str; 5] =
    ["LINESTRING", "MULTILINESTRING", "CIRCULARSTRING", "COMPOUNDCURVE", "MULTICURVE"];
const OTHERS: [&str; 3] = ["GEOMETRYCOLLECTION", "POLYGON", "MULTIPOLYGON"];

/// The geometry and its coordinate system, unless the text is of another sort, such as an address.
pub(crate) fn read(text: &str) -> Result<Option<(Geometry, Option<String>)>> {
    // PostGIS gives 0 for none.
    let stated =
        |srid: String| Some(srid).filter(|srid| !["EPSG:0", "EPSG:-1"].contains(&srid.as_str()));
    if let Some(bytes) = wkb::from_hex(text) {
        let (geometry, srid) = wkb::read(&bytes)?;
        return Ok(Some((geometry, srid.and_then(|srid| stated(format!("EPSG:{srid}"))))));
    }
    if text.starts_with('{') && text.contains("\"coordinates\"") {
        let broken = |_| Error::input("the geometry is not whole GeoJSON", "export it again");
        return Ok(Some((geojson::read_geometry(text).map_err(broken)?, None)));
    }
    let (system, body) = without_system(text);
    if body.strip_suffix("EMPTY").and_then(known_tag).is_some() {
        return Ok(Some((Geometry::default(), None)));
    } else if body.split_once('(').and_then(|(tag, _)| known_tag(tag)).is_none() {
        return Ok(None);
    }
    let geometry = parse(body).ok_or_else(|| {
        Error::input(
            "the geometry is not whole",
            "write it as POINT (10.7 59.9) or LINESTRING (10.7 59.9, 11.9 57.7); a spreadsheet \
             cuts a cell at 32,767 characters",
        )
    })?;
    Ok(Some((geometry, system.and_then(stated))))
}

/// The system in front of the text, and the rest: `SRID=4326;` as PostGIS has it, an address in
/// angle brackets as GeoSPARQL has it, or a code such as `EPSG:4326`.
fn without_system(text: &str) -> (Option<String>, &str) {
    let end = match text.get(..1) {
        Some("<") => text.find('>').map(|bracket| bracket + 1),
        _ if text.get(..5).is_some_and(|start| start.eq_ignore_ascii_case("epsg:")) => {
            text.find([' ', ';'])
        }
        _ => text.find(';'),
    };
    let Some((system, body)) = end.map(|end| text.split_at(end)) else { return (None, text) };
    let srid = system.split_once('=').filter(|_| !system.starts_with('<'));
    let system = srid.map_or(system.to_owned(), |(_, srid)| format!("EPSG:{}", srid.trim()));
    (Some(system), body.trim_start_matches(';'))
}

/// The type of geometry, without the letters for heights and measures.
fn known_tag(text: &str) -> Option<&'static str> {
    let word = text.trim().trim_end_matches(['Z', 'M', 'z', 'm', ' ']);
    POINTS.into_iter().chain(LINES).chain(OTHERS).find(|tag| tag.eq_ignore_ascii_case(word))
}

fn parse(text: &str) -> Option<Geometry> {
    let mut geometry = Geometry::default();
    // The type that holds within each open bracket.
    let mut open = Vec::new();
    let mut is_innermost = false;
    for piece in text.trim().split_inclusive(['(', ')']) {
        if let Some(before) = piece.strip_suffix('(') {
            let own = known_tag(before.rsplit(',').next()?);
            open.push(own.or(open.last().copied())?);
            is_innermost = true;
            continue;
        }
        let (list, tag) = (piece.strip_suffix(')')?, open.pop()?);
        if std::mem::take(&mut is_innermost) {
            let points = list.split(',').map(point).collect::<Option<Vec<_>>>()?;
            if POINTS.contains(&tag) {
                geometry.points.extend(points);
            } else if LINES.contains(&tag) {
                geometry.add_line(points);
            }
        }
    }
    open.is_empty().then_some(geometry)
}

fn point(text: &str) -> Option<MapPoint> {
    let mut numbers = text.split_whitespace().map(|word| word.parse::<f64>().ok());
    let point = [numbers.next()??, numbers.next()??];
    point.iter().all(|number| number.is_finite()).then_some(point)
}
