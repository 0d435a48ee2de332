//! A scenario as it was read, before anything is built from it.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use fibercut_base::entry::Topology;
use fibercut_base::error::Result;
use fibercut_base::place::{Place, SourceText};
use fibercut_base::text::{self, Decoded, decode, is_standard_input, name_of, read_bytes};
use fibercut_import::{Attachments, FileSection};

use super::extends::Chain;
use super::tables::{HazardMap, read_hazard_map};
use super::toml_tree::TomlItem;

/// A network, how it fails, and what to measure on it.
///
/// It is cheap to clone. Its keys are checked when it is run or solved, after all overrides.
#[derive(Clone)]
pub struct Scenario {
    /// The elements and services of the scenarios that it extends, the earliest first.
    pub(super) bases: Vec<TomlItem>,
    pub(super) root: TomlItem,
    /// The elements of each option that is bought, and what they cost together.
    pub(super) bought: Vec<TomlItem>,
    pub(super) spent: f64,
    /// Whether building it skips the tables `[[option]]`, which have been read once already.
    pub(super) are_options_read: bool,
    /// Overrides of elements that have no table of their own in `root`, in the same layout.
    pub(super) amendments: TomlItem,
    /// Whether `--from` and `--to` have replaced the services.
    pub(super) is_one_pair: bool,
    /// `--from` alone, on a scenario that has no network file.
    pub(super) source: Option<TomlItem>,
    pub(super) has_lost_formulas: bool,
    pub(super) is_encoding_guessed: bool,
    /// The keys that were overridden, which a sweep then leaves alone.
    pub(super) pinned: Vec<String>,
    pub(super) origin: Arc<SharedInputs>,
}

/// What all copies of a scenario share.
pub(super) struct SharedInputs {
    /// The name of a scenario that gives none.
    pub title: String,
    /// What paths are relative to.
    pub folder: PathBuf,
    /// Whether it is a topology file alone.
    pub is_bare: bool,
    attachments: Attachments,
    /// The last network file read, so that a sweep reads it once.
    topology: Mutex<Option<(FileSection, Arc<Topology>)>>,
    hazard_maps: Mutex<BTreeMap<PathBuf, Arc<HazardMap>>>,
}

impl Scenario {
    /// Reads a scenario (`.toml`), or a topology file in any format. The path `-` is standard
    /// input, whose content tells which it is.
    ///
    /// A topology file gets the service `everyone` and the pair measures. Its links without
    /// failure data get 100 FIT/km and 12 hours to repair.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_after(path.as_ref(), Chain::default())
    }

    /// `chain` has the files whose `extends` led to this one.
    pub(super) fn load_after(path: &Path, mut chain: Chain) -> Result<Self> {
        let name = name_of(path);
        let title = Path::new(&name).file_stem().unwrap_or_default().to_string_lossy();
        let is_scenario = match is_standard_input(path) {
            true => decode(&name, read_bytes(path)?, None).is_ok_and(|d| is_toml(&d.source.text)),
            false => path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")),
        };
        if is_scenario {
            let bytes = chain.read(path)?;
            let Decoded { source, guess } = decode(&name, bytes, None)?;
            let folder = path.parent().unwrap_or(Path::new(""));
            let scenario = Self::new(TomlItem::parse_document(&source)?, &title, folder, false);
            return Self { is_encoding_guessed: guess.is_some(), ..scenario }.extended(chain);
        }
        let place = Place::whole(&SourceText::new(&*name, ""));
        let mut root = TomlItem::empty_table(&place);
        root.slot("network", TomlItem::empty_table(&place))?
            .insert("file", TomlItem::from_text(&path.to_string_lossy(), &place))?;
        Ok(Self::new(root, &title, Path::new(""), true))
    }

    /// Reads a scenario from TOML text. Files that it names are relative to the current folder.
    pub fn parse(text: &str) -> Result<Self> {
        Self::parse_named("scenario", text, Path::new(""))
    }

    #[doc(hidden)]
    pub fn parse_named(name: &str, text: &str, folder: &Path) -> Result<Self> {
        let source = SourceText::new(name, composed(text.trim_start_matches('\u{feff}')));
        Self::new(TomlItem::parse_document(&source)?, name, folder, false)
            .extended(Chain::default())
    }

    /// A scenario that was put together in code.
    #[doc(hidden)]
    pub fn from_table(table: toml::Table) -> Self {
        let root = TomlItem::from_toml(table.into(), &Place::default());
        Self::new(root, "scenario", Path::new(""), false)
    }

    /// Gives the content of a network file or table that is not on disk, under the name that
    /// `[network]`, `extends` or [`load`](Self::load) has for it.
    pub fn attach(&mut self, name: &str, content: impl Into<Vec<u8>>) {
        let SharedInputs { title, folder, is_bare, attachments, .. } = &*self.origin;
        let mut origin = SharedInputs::new(title, folder, *is_bare);
        origin.attachments = attachments.clone();
        origin.attachments.insert(name.into(), Arc::new(content.into()));
        self.origin = Arc::new(origin);
    }

    pub(super) fn with_bareness(self, is_bare: bool) -> Self {
        let origin = SharedInputs::new(&self.origin.title, &self.origin.folder, is_bare);
        Self { origin: Arc::new(origin), ..self }
    }

    #[doc(hidden)]
    pub fn place(&self) -> &Place {
        &self.root.place
    }

    fn new(root: TomlItem, title: &str, folder: &Path, is_bare: bool) -> Self {
        let origin = Arc::new(SharedInputs::new(title, folder, is_bare));
        let amendments = TomlItem::empty_table(&root.place);
        Self {
            bases: Vec::new(),
            root,
            bought: Vec::new(),
            spent: 0.0,
            are_options_read: false,
            amendments,
            is_one_pair: false,
            source: None,
            has_lost_formulas: false,
            is_encoding_guessed: false,
            pinned: Vec::new(),
            origin,
        }
    }
}

impl fmt::Debug for Scenario {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Scenario").field("title", &self.origin.title).finish_non_exhaustive()
    }
}

impl SharedInputs {
    fn new(title: &str, folder: &Path, is_bare: bool) -> Self {
        let (attachments, topology, hazard_maps) = Default::default();
        Self {
            title: title.into(),
            folder: folder.into(),
            is_bare,
            attachments,
            topology,
            hazard_maps,
        }
    }

    pub fn topology(&self, section: &FileSection) -> Result<Arc<Topology>> {
        let mut last = self.topology.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, topology)) = last.as_ref().filter(|(read, _)| read == section) {
            return Ok(topology.clone());
        }
        let topology = Arc::new(fibercut_import::read(section, &self.folder, &self.attachments)?);
        *last = Some((section.clone(), topology.clone()));
        Ok(topology)
    }

    pub fn hazard_map(&self, file: &Path) -> Result<Arc<HazardMap>> {
        let mut maps = self.hazard_maps.lock().unwrap_or_else(PoisonError::into_inner);
        if !maps.contains_key(file) {
            maps.insert(file.into(), Arc::new(read_hazard_map(&self.folder.join(file))?));
        }
        Ok(maps[file].clone())
    }
}

/// Whether a text opens with `[section]` or `key =`, as no topology file does.
fn is_toml(text: &str) -> bool {
    let mut lines = text.lines().map(|line| line.split('#').next().unwrap_or("").trim());
    let first = lines.find(|line| !line.is_empty()).unwrap_or("");
    let key = match first.strip_prefix('[') {
        Some(rest) => rest.strip_suffix(']').map(|key| key.trim_matches(['[', ']'])),
        None => first.split_once('=').map(|(key, _)| key),
    };
    let section = key.and_then(|key| key.split('.').next()).unwrap_or("").trim();
    // Excel starts a table with `sep=;`.
    section.starts_with(|first: char| first.is_ascii_alphabetic())
        && section.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        && !section.eq_ignore_ascii_case("sep")
}

/// With accents composed, as they are in every file that is read.
pub(super) fn composed(text: &str) -> String {
    text::composed(text.into())
}
