//! `extends`: a scenario that amends another.
//!
//! The other's nodes, links and services become an earlier layer, so that they can be amended by
//! ids which only building gives them. All other keys are merged.

use std::path::{Path, PathBuf};

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::{EXTENDED_FILES, FILE_BYTES};
use fibercut_base::text::{name_of, read_bytes};
use rustc_hash::FxHashMap;

use super::overrides::{AMENDING, OTHER_LISTS, id_key, put_below};
use super::source::Scenario;
use super::toml_tree::{TomlEntry, TomlItem, TomlValue};

/// The scenario files that have been read so far, each extending the next.
#[derive(Default)]
pub(super) struct Chain {
    files: Vec<PathBuf>,
    bytes: u64,
}

impl Chain {
    /// Reads the next file, unless that makes the chain too long or too large.
    pub fn read(&mut self, path: &Path) -> Result<Vec<u8>> {
        if let Some(first) = self.files.get(..EXTENDED_FILES).map(|files| name_of(&files[0])) {
            return Err(Error::input(
                format!(
                    "the chain of `extends` from {first} is longer than the limit of {EXTENDED_FILES} files"
                ),
                "join some of the files, or let each variant extend the common base directly",
            ));
        }
        // A pipe states no size, so the size is checked again after reading.
        self.check_room(path.metadata().map_or(0, |found| found.len()))?;
        let bytes = read_bytes(path)?;
        self.check_room(bytes.len() as u64)?;
        self.files.push(path.into());
        self.bytes += bytes.len() as u64;
        Ok(bytes)
    }

    fn check_room(&self, more_bytes: u64) -> Result<()> {
        match self.files.first() {
            Some(first) if more_bytes > FILE_BYTES - self.bytes => Err(Error::input(
                format!(
                    "{} and the files that it extends are together larger than the limit of {} MiB",
                    name_of(first),
                    FILE_BYTES >> 20
                ),
                "leave out what a later file replaces, or move the links to a [network] file",
            )),
            _ => Ok(()),
        }
    }
}

impl Scenario {
    /// Also forgets that any of them were to be removed.
    pub(super) fn drop_inherited_services(&mut self) -> Result<()> {
        let tables = self.bases.iter().flat_map(|base| base.items_of("service"));
        let names = Vec::from_iter(tables.map(|table| table.get("id").and_then(TomlItem::name)));
        self.bases.iter_mut().for_each(|base| base.remove("service"));
        for layer in self.bases.iter_mut().chain([&mut self.root]) {
            if let Some(ids) = layer.get("remove").cloned() {
                layer.slot("remove", ids)?.items_mut().retain(|id| !names.contains(&id.name()));
            }
        }
        Ok(())
    }

    /// With what it extends, if anything. `chain` has the files that led here, this one last.
    pub(super) fn extended(mut self, chain: Chain) -> Result<Self> {
        let Some(item) = self.root.get("extends").cloned() else { return Ok(self) };
        let not_a_file =
            || Error::input("`extends` is not the name of a file", "give one, in quotes");
        let written = PathBuf::from(
            item.name().ok_or_else(not_a_file).map_err(|error| error.at(&item.place))?,
        );
        let path = self.origin.folder.join(&written);
        let is_same = |other: &PathBuf| {
            other
                .canonicalize()
                .is_ok_and(|canonical| path.canonicalize().is_ok_and(|own| own == canonical))
        };
        if let Some(first) = chain.files.iter().position(is_same) {
            let files = Vec::from_iter(
                chain.files[first..].iter().chain([&path]).map(|file| file.display().to_string()),
            );
            let cause = format!("a cycle of `extends`: {}", files.join(" extends "));
            return Err(Error::input(cause, "remove `extends` from one of them").at(&item.place));
        }
        let mut base = Self::load_after(&path, chain).map_err(|error| error.at(&item.place))?;
        if base.origin.is_bare && base.bases.is_empty() {
            base.root.slot("network", item.clone())?.insert("file", item.clone())?;
        } else {
            rebase(&mut base.root, written.parent().unwrap_or(Path::new("")), &base.origin.folder)?;
        }

        let mut layer = TomlItem::empty_table(&base.root.place);
        for key in AMENDING.into_iter().chain(["remove"]) {
            base.root.get(key).cloned().map(|item| layer.insert(key, item)).transpose()?;
            base.root.remove(key);
        }
        base.root.remove("name");
        self.root.remove("extends");
        let own = std::mem::replace(&mut self.root, TomlItem { place: item.place, ..base.root });
        self.root.place = own.place.clone();
        merge(&mut self.root, &own, &[])?;
        self.bases = base.bases;
        self.bases.push(layer);
        self.is_encoding_guessed |= base.is_encoding_guessed;
        Ok(self.with_bareness(base.origin.is_bare))
    }
}

/// Makes the paths that are relative to `folder` relative to the one that `way` leads there from.
fn rebase(root: &mut TomlItem, way: &Path, folder: &Path) -> Result<()> {
    let tables = ["file", "nodes", "services", "circuits", "risks"];
    for section in ["network", "hazard_map", "sweep"] {
        let Some(mut item) = root.get(section).cloned() else { continue };
        let is_list = matches!(item.value, TomlValue::List(_));
        for table in
            if is_list { &mut item.items_mut()[..] } else { std::slice::from_mut(&mut item) }
        {
            for key in tables {
                // A name that is not a file is the name of a sheet.
                let name = table.get(key).and_then(TomlItem::name);
                if let Some(name) = name.filter(|name| key == "file" || folder.join(name).is_file())
                {
                    let moved =
                        TomlItem::from_text(&way.join(name).to_string_lossy(), table.place_of(key));
                    table.insert(key, moved)?;
                }
            }
        }
        root.insert(section, item)?;
    }
    Ok(())
}

/// Lays the keys of `own` over those of `base`. `path` leads to both.
fn merge(base: &mut TomlItem, own: &TomlItem, path: &[&str]) -> Result<()> {
    let is_table = |item: &TomlItem| matches!(item.value, TomlValue::Table(_));
    let has_forms = path.first().is_some_and(|section| {
        !["network", "template", "parameters", "sweep", "measures"].contains(section)
    });
    // Two forms of failure data in `own` stay together, so that they are refused.
    let mut placed: Vec<&TomlEntry> = Vec::new();
    for entry @ TomlEntry { key, item, .. } in own.entries() {
        let is_same_kind = |old: &TomlItem| {
            item.get("kind")
                .is_none_or(|kind| kind.name() == old.get("kind").and_then(TomlItem::name))
        };
        match base.get(key) {
            Some(_) if path.is_empty() && OTHER_LISTS.contains(&&**key) => {
                let (tables, id) =
                    (base.slot(key, item.clone())?.items_mut(), |table: &TomlItem| {
                        table.get(id_key(key))?.name()
                    });
                // Of two inherited tables with one id, the first is amended.
                let inherited = FxHashMap::from_iter(
                    tables.iter().enumerate().rev().map(|(position, old)| (id(old), position)),
                );
                for table in item.items() {
                    match inherited.get(&id(table)) {
                        Some(&position) => merge(&mut tables[position], table, &[key])?,
                        None => tables.push(table.clone()),
                    }
                }
            }
            Some(old)
                if is_table(old)
                    && is_table(item)
                    && is_same_kind(old)
                    && !matches!(path, ["parameters" | "sweep"]) =>
            {
                merge(base.slot(key, item.clone())?, item, &[path, &[key]].concat())?
            }
            _ => {
                put_below(base, &[key], item.clone(), has_forms)?;
                placed.push(entry);
            }
        }
    }
    placed.into_iter().try_for_each(|entry| base.insert(&entry.key, entry.item.clone()))
}
