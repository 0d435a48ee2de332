//! The stored format: its versions, and lines of JSON with a checksum that reveals damage.

use std::path::Path;

use fibercut_base::error::{Error, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

const FORMAT: u32 = 1;
pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");
/// Raise it with any change to what a sampler tallies, or to the model that a scenario gives.
/// Records without one have 0. Wrong results of earlier revisions are listed in `corrections`.
pub(super) const REVISION: u32 = 3;

const BEFORE_CHECK: &[u8] = br#"{"check":""#;
const CHECK_DIGITS: usize = 16;
const BEFORE_RECORD: &[u8] = br#"","record":"#;

/// The first 64 bits of the SHA-256 of the parts, one after another.
pub(super) fn digest(parts: &[&[u8]]) -> u64 {
    let mut hasher = Sha256::new();
    parts.iter().for_each(|part| hasher.update(part));
    hasher.finalize().iter().take(8).fold(0, |value, &byte| value << 8 | u64::from(byte))
}

pub(super) fn hex_digest(parts: &[&[u8]]) -> String {
    format!("{:016x}", digest(parts))
}

pub(super) fn to_json(value: &impl Serialize) -> Vec<u8> {
    // Only a map with keys that are not text could fail, and nothing stored has one.
    serde_json::to_vec(value).unwrap_or_default()
}

/// A record as one line. The checksum covers `salt` too, which ties the line to its study.
pub(super) fn encode_line(salt: &str, record: &impl Serialize) -> Vec<u8> {
    let record = to_json(record);
    let check = hex_digest(&[salt.as_bytes(), &record]);
    [BEFORE_CHECK, check.as_bytes(), BEFORE_RECORD, &record, b"}\n"].concat()
}

/// The record in a line, unless the line is damaged.
pub(super) fn decode_line<'a, T: Deserialize<'a>>(salt: &str, line: &'a [u8]) -> Option<T> {
    let line = line.trim_ascii_end().strip_prefix(BEFORE_CHECK)?;
    let (check, rest) = line.split_at_checked(CHECK_DIGITS)?;
    let record = rest.strip_prefix(BEFORE_RECORD)?.strip_suffix(b"}")?;
    let is_intact = hex_digest(&[salt.as_bytes(), record]).as_bytes() == check;
    is_intact.then(|| serde_json::from_slice(record).ok()).flatten()
}

/// What the first line of every stored file begins with, in this format and in any later one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct FileSignature {
    format: u32,
    /// The release that wrote the line.
    pub fibercut: String,
    /// The hash of the study.
    pub study: String,
}

impl FileSignature {
    pub fn new(study: String) -> Self {
        Self { format: FORMAT, fibercut: VERSION.into(), study }
    }
}

/// The first line of the file at `path`, or `None` if it is damaged.
pub(super) fn decode_first_line<T: DeserializeOwned>(
    path: &Path,
    line: &[u8],
) -> Result<Option<T>> {
    match decode_line("", line) {
        Some(FileSignature { format, fibercut, .. }) if format != FORMAT => Err(Error::input(
            format!("{} has format {format}, which this release cannot read", path.display()),
            format!("use fibercut {fibercut} or later"),
        )),
        _ => Ok(decode_line("", line)),
    }
}

pub(super) fn cannot_read(path: &Path, error: &std::io::Error) -> Error {
    Error::system(
        format!("cannot read {}: {error}", path.display()),
        "check that it is there and that you may read it, then run the same command again",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_flipped_bit_goes_unnoticed() {
        let line = encode_line("study", &[1.5, 2.0]);
        assert_eq!(decode_line("study", &line), Some([1.5, 2.0]));
        assert_eq!(decode_line::<[f64; 2]>("another", &line), None);
        for bit in 0..8 * (line.len() - 1) {
            let mut damaged = line.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(decode_line::<[f64; 2]>("study", &damaged), None, "bit {bit}");
        }
    }

    #[test]
    fn a_later_format_is_refused_and_not_taken_for_damage() {
        let line = encode_line(
            "",
            &FileSignature { format: 2, fibercut: "9.0.0".into(), study: "0".into() },
        );
        let refusal =
            decode_first_line::<FileSignature>(Path::new("study.json"), &line).unwrap_err();
        assert!(refusal.to_string().contains("use fibercut 9.0.0"));
    }
}
