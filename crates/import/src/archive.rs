//! Zip archives, with a bound on what they may unpack to.

use std::io::{Cursor, Read};

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::FILE_BYTES;
use zip::ZipArchive;

pub(super) type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// The archive, once it is known to unpack within the limit.
pub(super) fn checked(bytes: &[u8]) -> Result<Archive<'_>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.decompressed_size().is_some_and(|stated| stated > FILE_BYTES.into()) {
        return Err(too_large());
    }
    // The stated sizes may be false.
    let mut left = FILE_BYTES + 1;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        left -= std::io::copy(&mut entry.take(left), &mut std::io::sink()).map_err(damaged)?;
        if left == 0 {
            return Err(too_large());
        }
    }
    Ok(archive)
}

pub(super) fn unpack(archive: &mut Archive, name: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    archive.by_name(name).map_err(damaged)?.read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

fn damaged(reason: impl std::fmt::Display) -> Error {
    Error::input(
        format!("this is not a workbook or zip archive that can be unpacked: {reason}"),
        "check that the file is whole and has no password, or unpack it",
    )
}

fn too_large() -> Error {
    Error::input(
        format!("the file unpacks to more than the limit of {} MiB", FILE_BYTES >> 20),
        "keep only the sheets or files that are needed",
    )
}
