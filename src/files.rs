//! Writing files so that a crash leaves either the old one or the new one.

use std::io::{BufWriter, Write};
use std::path::Path;

use fibercut_base::error::{Error, Result};

pub(crate) fn cannot_write(path: &Path, error: &std::io::Error) -> Error {
    Error::system(
        format!("cannot write {}: {error}", path.display()),
        "make room there or choose a folder that you can write to, then run the same command again",
    )
}

pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    stream_atomically(path, |out| out.write_all(bytes).map_err(|e| cannot_write(path, &e)))
        .map(drop)
}

/// Lets `fill` write a file that takes the place of `path` only once it is whole and on disk.
/// It gives that file, still open at its end.
pub(crate) fn stream_atomically(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<std::fs::File> {
    let failed = |error: std::io::Error| cannot_write(path, &error);
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    // Creating the file ourselves gives it the user's usual permissions.
    let mut draft = tempfile::Builder::new()
        .prefix(".draft-")
        .make_in(folder.unwrap_or(Path::new(".")), |draft| std::fs::File::create_new(draft))
        .map_err(failed)?;
    let mut out = BufWriter::new(draft.as_file_mut());
    fill(&mut out)?;
    out.into_inner().map_err(|error| failed(error.into_error()))?.sync_all().map_err(failed)?;
    draft.persist(path).map_err(|error| failed(error.error))
}
