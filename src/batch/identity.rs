//! The keys, files and options that identify a study. None of them may change within a folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use fibercut_base::error::Result;
use fibercut_base::text::read_bytes;
use fibercut_base::words::number;
use fibercut_report::cell::Cell;
use fibercut_scenario::Fingerprint;
use fibercut_study::Options;
use serde::{Deserialize, Serialize};

use super::format::{hex_digest, to_json};

const MOST_DIFFERENCES: usize = 5;
const MOST_LETTERS: usize = 60;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Identity {
    /// The scenario's dotted keys, after overrides.
    keys: BTreeMap<String, String>,
    /// The hash of each file that it reads, by its path from the scenario's folder.
    files: BTreeMap<String, String>,
    options: BTreeMap<String, String>,
}

impl Identity {
    pub fn new(fingerprint: Fingerprint, scenario: &Path, options: &Options) -> Result<Self> {
        let mut files = BTreeMap::new();
        for path in &fingerprint.files {
            let bytes = read_bytes(path)?;
            let name = scenario.parent().and_then(|folder| path.strip_prefix(folder).ok());
            files.insert(name.unwrap_or(path).display().to_string(), hex_digest(&[&bytes]));
        }
        let mut keys = BTreeMap::from_iter(fingerprint.keys);
        // For a bare topology this is the path as typed, and `files` has the name in any case.
        keys.remove("network.file");
        let options = [
            ("--seed", options.seed.to_string()),
            ("--method", Cell::word(&options.method).shown().into_owned()),
            ("--confidence", number(options.confidence.get())),
            ("--tolerance", number(options.tolerance.get())),
            ("--no-exact", (!options.exact).to_string()),
        ];
        Ok(Self { keys, files, options: options.map(|(name, value)| (name.into(), value)).into() })
    }

    /// Whether a table of this section has the key, or the sweep gives it one.
    pub fn has_key(&self, section: &str, key: &str) -> bool {
        let swept = self.keys.get("sweep").into_iter().flat_map(|axes| axes.split(", "));
        let mut names = self.keys.keys().map(String::as_str).chain(swept);
        names.any(|name| name.starts_with(section) && name.split('.').any(|part| part == key))
    }

    pub fn reads_files(&self) -> bool {
        !self.files.is_empty()
    }

    pub fn hash(&self) -> String {
        hex_digest(&[&to_json(self)])
    }

    /// What has changed since `before`, one indented line for each.
    pub fn differences(&self, before: &Self) -> String {
        let value = |(name, old, new): Change| match (old, new) {
            (Some(old), Some(new)) => {
                format!("`{name}` was {}, and is now {}", excerpt(old, new), excerpt(new, old))
            }
            (None, _) => format!("`{name}` is new"),
            (_, None) => format!("`{name}` is gone"),
        };
        let file = |(name, old, new): Change| match (old, new) {
            (Some(_), Some(_)) => format!("the file `{name}` has changed"),
            (None, _) => format!("the file `{name}` was not read before"),
            (_, None) => format!("the file `{name}` is no longer read"),
        };
        let mut lines = changes(&before.options, &self.options)
            .map(value)
            .chain(changes(&before.files, &self.files).map(file))
            .chain(changes(&before.keys, &self.keys).map(value));
        let shown: String =
            lines.by_ref().take(MOST_DIFFERENCES).map(|line| format!("\n  {line}")).collect();
        match lines.count() {
            0 => shown,
            more => format!("{shown}\n  and {more} more"),
        }
    }
}

/// A name, with its old and its new value.
type Change<'a> = (&'a String, Option<&'a String>, Option<&'a String>);

fn changes<'a>(
    old: &'a BTreeMap<String, String>,
    new: &'a BTreeMap<String, String>,
) -> impl Iterator<Item = Change<'a>> {
    let names: BTreeSet<_> = old.keys().chain(new.keys()).collect();
    names
        .into_iter()
        .map(|name| (name, old.get(name), new.get(name)))
        .filter(|(_, old, new)| old != new)
}

/// Of a long value, the part where it starts to differ from `other`.
fn excerpt(value: &str, other: &str) -> String {
    let length = value.chars().count();
    if length <= MOST_LETTERS {
        return value.into();
    }
    let same = value.chars().zip(other.chars()).take_while(|(one, other)| one == other).count();
    let start = same.saturating_sub(MOST_LETTERS / 2);
    let part: String = value.chars().skip(start).take(MOST_LETTERS).collect();
    let dots = |is_cut: bool| if is_cut { "..." } else { "" };
    format!("{}{part}{}", dots(start > 0), dots(start + MOST_LETTERS < length))
}
