//! What makes one scenario differ from another, comments and layout apart.

use std::collections::BTreeSet;
use std::path::PathBuf;

use fibercut_base::error::Result;
use fibercut_import::FileSection;

use super::decode::decode;
use super::parameters::Parameters;
use super::source::Scenario;
use super::toml_tree::{TomlItem, TomlValue};

pub struct Fingerprint {
    /// Each dotted key with its value after overrides, sorted by key.
    pub keys: Vec<(String, String)>,
    /// Every file that the scenario or a point of its sweep reads, but for the scenario itself.
    pub files: Vec<PathBuf>,
}

impl Scenario {
    #[doc(hidden)]
    pub fn fingerprint(&self) -> Result<Fingerprint> {
        let mut keys = Vec::new();
        self.root.flatten("", &mut keys);
        self.amendments.flatten("--set", &mut keys);
        (1..)
            .zip(&self.bases)
            .for_each(|(at, base)| base.flatten(&format!("extends[{at}]"), &mut keys));
        self.source.iter().for_each(|source| source.flatten("--from", &mut keys));
        if self.is_one_pair {
            keys.push(("--from and --to".into(), "given".into()));
        }
        let mut files = BTreeSet::from_iter(self.sweep_file());
        self.add_files(&mut files)?;
        if let Some(sweep) = self.sweep()? {
            // The order of the axes numbers the points.
            keys.push(("sweep".into(), sweep.keys().join(", ")));
            if sweep
                .keys()
                .iter()
                .any(|key| key.starts_with("network") || key.starts_with("hazard_map"))
            {
                (0..sweep.point_count())
                    .try_for_each(|at| sweep.scenario_at(at)?.add_files(&mut files))?;
            }
        }
        keys.sort();
        Ok(Fingerprint { keys, files: files.into_iter().collect() })
    }

    fn add_files(&self, files: &mut BTreeSet<PathBuf>) -> Result<()> {
        let folder = &self.origin.folder;
        if let Some(table) = self.root.get("network") {
            let section: FileSection = decode(table, &Parameters::of(&self.root)?)?;
            files.extend(section.files(folder));
        }
        let maps = self.root.items_of("hazard_map").iter();
        files.extend(
            maps.filter_map(|map| map.get("file").and_then(TomlItem::name))
                .map(|file| folder.join(file)),
        );
        Ok(())
    }
}

impl TomlItem {
    /// Adds a dotted key and its value for everything but tables and lists of tables.
    fn flatten(&self, path: &str, pairs: &mut Vec<(String, String)>) {
        let below = |key: &str| if path.is_empty() { key.into() } else { format!("{path}.{key}") };
        match &self.value {
            TomlValue::Table(entries) => {
                entries.iter().for_each(|entry| entry.item.flatten(&below(&entry.key), pairs));
            }
            TomlValue::List(items) if items.iter().any(|item| !item.entries().is_empty()) => {
                for (index, item) in items.iter().enumerate() {
                    item.flatten(&format!("{path}[{}]", index + 1), pairs);
                }
            }
            TomlValue::Boolean(_)
            | TomlValue::Integer(_)
            | TomlValue::Float(_)
            | TomlValue::Text(_)
            | TomlValue::List(_) => pairs.push((path.into(), self.value.written())),
        }
    }
}
