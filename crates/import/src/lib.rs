//! Reading topology files, spreadsheets and maps.
//!
//! A reader in `syntax` or `map` turns a file into a `TopologyDraft`: tables of named values.
//! `assemble` then gives the names their meaning, in the same way for every format.

#![expect(clippy::wildcard_enum_match_arm, reason = "it matches the enums of other crates")]

mod archive;
mod assemble;
mod bundle;
mod draft;
mod fields;
mod map;
mod marked_rows;
mod open;
mod recognise;
mod section;
mod sheets;
mod status_words;
mod syntax;
pub mod table;
#[cfg(test)]
mod tests;
mod usual_names;
mod xml;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fibercut_base::entry::Topology;
use fibercut_base::error::Result;
pub use section::FileSection;

/// Files that are held in memory, by the names that a section has for them.
pub type Attachments = BTreeMap<PathBuf, Arc<Vec<u8>>>;

/// Reads the network that a section describes, with its paths taken from `folder`.
pub fn read(section: &FileSection, folder: &Path, attachments: &Attachments) -> Result<Topology> {
    let section = &section.with_capacities_as_asked();
    let mut draft = open::draft(section, folder, attachments)?;
    assemble::locate(&mut draft, section)?;
    assemble::assemble(&draft, section)
}
