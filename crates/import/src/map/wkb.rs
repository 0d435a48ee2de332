//! Well-known binary (ISO 19125-1), in ISO's form and in PostGIS's extended one.

use fibercut_base::error::Result;
use fibercut_base::limits::NESTING;

use super::binary::{ByteReader, damaged};
use super::features::Geometry;
use crate::xml::too_deep;

/// The flags in the type of an extended geometry.
const HAS_Z: usize = 1 << 31;
const HAS_M: usize = 1 << 30;
const HAS_SRID: usize = 1 << 29;

/// The geometry, and the SRID if it has one.
pub(super) fn read(bytes: &[u8]) -> Result<(Geometry, Option<usize>)> {
    let mut geometry = Geometry::default();
    let srid = add(&mut ByteReader::little_endian(bytes), &mut geometry, 0)?;
    Ok((geometry, srid))
}

/// The bytes of a geometry in hexadecimal, as PostGIS dumps it, unless the text is something else.
pub(super) fn from_hex(text: &str) -> Option<Vec<u8>> {
    const SHORTEST: usize = 2 * (1 + 4 + 16);
    let digits = text.strip_prefix("\\x").or(text.strip_prefix("0x")).unwrap_or(text);
    let has_type = digits.starts_with("01") || digits.starts_with("00");
    let is_geometry = has_type
        && digits.len() >= SHORTEST
        && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
        && digits[2..10].matches('0').count() >= 4;
    let byte = |at: usize| u8::from_str_radix(&digits[2 * at..2 * at + 2], 16).ok();
    is_geometry.then(|| (0..digits.len() / 2).map(byte).collect())?
}

fn add(bytes: &mut ByteReader, geometry: &mut Geometry, depth: usize) -> Result<Option<usize>> {
    if depth == NESTING {
        return Err(too_deep());
    }
    bytes.is_big_endian = bytes.u8()? == 0;
    let flagged = bytes.u32()?;
    let srid = (flagged & HAS_SRID != 0).then(|| bytes.u32()).transpose()?;
    // ISO adds 1000 for a height, 2000 for a measure and 3000 for both.
    let code = flagged & !(HAS_Z | HAS_M | HAS_SRID);
    let dimensions = 2
        + usize::from(flagged & HAS_Z != 0 || matches!(code / 1000, 1 | 3))
        + usize::from(flagged & HAS_M != 0 || matches!(code / 1000, 2 | 3));
    let line =
        |bytes: &mut ByteReader| bytes.u32().and_then(|count| bytes.points(count, dimensions));
    match code % 1000 {
        1 => geometry.points.extend(bytes.points(1, dimensions)?),
        // A line string, or a string of arcs, which is taken as straight between its points.
        2 | 8 => geometry.add_line(line(bytes)?),
        // A polygon or a triangle.
        3 | 17 => (0..bytes.u32()?).try_for_each(|_| line(bytes).map(drop))?,
        // Collections that may hold points and lines.
        4 | 5 | 7 | 9 | 11 => {
            (0..bytes.u32()?).try_for_each(|_| add(bytes, geometry, depth + 1).map(drop))?;
        }
        // Collections of surfaces, and a polygon of curves.
        6 | 10 | 12 | 15 | 16 => {
            let mut area = Geometry::default();
            (0..bytes.u32()?).try_for_each(|_| add(bytes, &mut area, depth + 1).map(drop))?;
        }
        _ => return Err(damaged(format!("{code} is not a type of geometry"))),
    }
    Ok(srid)
}
