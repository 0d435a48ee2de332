//! Reading topology files, spreadsheets and maps.
//!
//! A reader in `syntax` or `map` turns a file into a `TopologyDraft`: tables of named values.
//! `assemble` then gives the names their meaning, in the same way for every format.

mod archive;
mod assemble;
mod bundle;
mod draft;
mod fields;
mod map;
mod open;
mod recognise;
mod section;
mod sheets;
mod status_words;
mod syntax;
pub(crate) mod table;
#[cfg(test)]
mod tests;
mod usual_names;
mod xml;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use section::FileSection;

use crate::base::error::Result;
use crate::entry::Topology;

/// Files that are held in memory, by the names that a section has for them.
pub(crate) type Attachments = BTreeMap<PathBuf, Arc<Vec<u8>>>;

/// Reads the network that a section describes, with its paths taken from `folder`.
pub(crate) fn read(
    section: &FileSection,
    folder: &Path,
    attachments: &Attachments,
) -> Result<Topology> {
    let section = &section.with_capacities_as_asked();
    let mut draft = open::draft(section, folder, attachments)?;
    assemble::locate(&mut draft, section)?;
    assemble::assemble(&draft, section)
}
