//! Finding a section's files and sheets, and bringing them together in one draft.

use std::path::{Path, PathBuf};

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::place::{Place, SourceText};
use fibercut_base::text::{Decoded, decode, is_standard_input, name_of};

use super::bundle::{self, Bundle, BundleFile};
use super::draft::{Records, TopologyDraft};
use super::fields::{Field, RecordKind};
use super::recognise::{format_of, read_links};
use super::section::{FileSection, TopologyFormat};
use super::sheets::UnreadSheets;
use super::syntax::{self, gnpy_sheet, netbox, ofds};
use super::table::{self, ColumnHeader, HeaderPredicate, InputTable, Sheet, matrix};
use super::{Attachments, map, marked_rows};

const NODE_SHEETS: &[&str] = &["nodes", "sites"];
const SERVICE_SHEETS: &[&str] = &["circuits", "services", "demands", "traffic"];
const RISK_SHEETS: &[&str] = &["risks", "srlgs", "ducts"];

impl FileSection {
    /// The files that are read, with the section's paths taken from `folder`.
    pub fn files(&self, folder: &Path) -> Vec<PathBuf> {
        let file = located(folder, &self.file);
        let beside = nodes_beside(&file).filter(|_| self.nodes.is_none());
        let tables =
            [&self.nodes, &self.services, &self.circuits, &self.risks].into_iter().flatten();
        // A name that is not a file is the name of a sheet.
        let tables = tables.map(|name| located(folder, name.as_ref()));
        let tables = tables.filter(|path| path.is_file() || is_standard_input(path));
        let main = bundle::files_in(&file).unwrap_or(vec![file]);
        let files = main.into_iter().chain(beside).chain(tables);
        files.flat_map(|path| [vec![path.clone()], map::companions(&path)].concat()).collect()
    }
}

fn located(folder: &Path, path: &Path) -> PathBuf {
    if is_standard_input(path) { path.into() } else { folder.join(path) }
}

fn nodes_beside(spans: &Path) -> Option<PathBuf> {
    bundle::nodes_for(spans).filter(|path| path.is_file())
}

pub(super) fn draft(
    section: &FileSection,
    folder: &Path,
    attachments: &Attachments,
) -> Result<TopologyDraft> {
    let maps =
        [&section.columns, &section.node_columns, &section.service_columns, &section.risk_columns];
    let mapped = maps.iter().flat_map(|map| Field::ALL.iter().filter_map(|&f| map.mapped(f)));
    let mapped: Vec<_> = mapped.flatten().map(|name| ColumnHeader::new(name).whole).collect();
    let known = |header: &ColumnHeader| {
        mapped.iter().any(|name| !name.is_empty() && header.is(name))
            || [RecordKind::Link, RecordKind::Node, RecordKind::Service, RecordKind::Risk]
                .iter()
                .any(|k| k.knows(header))
            || ofds::knows(header)
    };
    let (sheets, notes) = Default::default();
    let mut opener =
        SectionReader { section, folder, attachments, known: &known, sheets, nodes: None, notes };
    let mut draft = opener.main_file()?;
    opener.add_nodes(&mut draft)?;
    let has_circuits = opener.sheets.has_circuits();
    for (named, usual) in [
        (&section.services, &["services"][..]),
        (&section.circuits, if has_circuits { &["circuits"] } else { &[] }),
    ] {
        let Some(mut records) = opener.side_table(named, usual, RecordKind::Service)? else {
            continue;
        };
        if let Some((demands, note)) = matrix::unfold_traffic(&records.table)? {
            records.table = demands;
            opener.notes.push(note);
        }
        draft.services.push(records);
    }
    draft.risks = opener.side_table(&section.risks, RISK_SHEETS, RecordKind::Risk)?.or(draft.risks);
    let services = draft.services.iter_mut().map(|records| (records, RecordKind::Service));
    let risks = draft.risks.iter_mut().map(|records| (records, RecordKind::Risk));
    let own = [(&mut draft.nodes, RecordKind::Node), (&mut draft.links, RecordKind::Link)];
    for (records, kind) in own.into_iter().chain(services).chain(risks) {
        records.table.decimal = section.decimal;
        opener.notes.extend(marked_rows::settle(records, kind, section));
    }
    opener.notes.extend(opener.sheets.notes(section));
    draft.notes.splice(..0, opener.notes);
    Ok(draft)
}

struct SectionReader<'a> {
    section: &'a FileSection,
    folder: &'a Path,
    attachments: &'a Attachments,
    known: HeaderPredicate<'a>,
    sheets: UnreadSheets,
    /// A file of nodes that came in one bundle with the main file.
    nodes: Option<BundleFile>,
    notes: Vec<Note>,
}

impl SectionReader<'_> {
    fn attached(&self, name: &Path) -> Option<BundleFile> {
        Some(BundleFile { path: name.into(), bytes: self.attachments.get(name)?.to_vec() })
    }

    fn main_file(&mut self) -> Result<TopologyDraft> {
        let (path, attached) =
            (located(self.folder, &self.section.file), self.attached(&self.section.file));
        let name = name_of(attached.as_ref().map_or(&path, |file| &file.path));
        let whole = Place::whole(&SourceText::new(&name, ""));
        let bundle = match attached {
            Some(file) => Bundle::of_file(file),
            None if path.is_dir() => Bundle::of_folder(&path),
            None => Bundle::of_file(BundleFile::read(path)?),
        };
        let draft = bundle.and_then(|bundle| match bundle {
            Bundle::Map(..) if self.section.sheet.is_some() => {
                Err(Error::input("a map has no sheets", "choose its layers with `network.layers`"))
            }
            Bundle::Map(files, tables) => {
                self.sheets = self.sheets_of(tables);
                map::read(files, self.section)
            }
            _ if !self.section.layers.is_empty() => {
                Err(Error::input("this file has no layers", "remove `network.layers`"))
            }
            Bundle::Tables(files) => self.tables(&name, files),
            Bundle::Network(file, nodes) => {
                self.nodes = nodes;
                self.network_file(file)
            }
        });
        draft.map_err(|error| error.at(&whole))
    }

    fn sheets_of(&mut self, files: Vec<BundleFile>) -> UnreadSheets {
        let encoding = self.section.encoding.as_deref();
        let sheet = |BundleFile { path, bytes }| Sheet {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into(),
            is_hidden: false,
            table: table::table_of(&name_of(&path), bytes, encoding, self.known),
        };
        UnreadSheets::new(files.into_iter().map(sheet).collect(), self.section, &mut self.notes)
    }

    fn tables(&mut self, name: &str, files: Vec<BundleFile>) -> Result<TopologyDraft> {
        self.sheets = self.sheets_of(files);
        let links = self.sheets.take_links(self.section)?;
        self.table_of_links(name, links)
    }

    fn network_file(&mut self, BundleFile { path, bytes }: BundleFile) -> Result<TopologyDraft> {
        let name = name_of(&path);
        let links = if table::is_workbook(&bytes) {
            let sheets = table::read_workbook(&name, &bytes, self.known)?;
            self.sheets = UnreadSheets::new(sheets, self.section, &mut self.notes);
            self.sheets.take_links(self.section)?
        } else if self.section.sheet.is_some() {
            return Err(Error::input("this is not a workbook", "remove `network.sheet`"));
        } else {
            let Decoded { source, guess } = decode(&name, bytes, self.section.encoding.as_deref())?;
            self.notes.extend(guess);
            match self.section.format.or_else(|| format_of(&path, &source.text)) {
                Some(TopologyFormat::Gml) => return syntax::gml::read(&source),
                Some(TopologyFormat::Sndlib) => return syntax::sndlib::read(&source),
                Some(TopologyFormat::Pyntm) => return syntax::pyntm::read(&source),
                Some(TopologyFormat::Xml) => return syntax::read_xml(&source),
                Some(TopologyFormat::Json) => return syntax::read_json(&source),
                Some(TopologyFormat::Table | TopologyFormat::EdgeList) | None => {
                    read_links(&source, self.section, self.known)?
                }
            }
        };
        self.table_of_links(&name, links)
    }

    /// Reads a table of links, which may be a matrix or have the layout of a particular tool.
    fn table_of_links(&mut self, name: &str, mut links: InputTable) -> Result<TopologyDraft> {
        let mut draft = TopologyDraft::new(&SourceText::new(name, ""));
        if let Some((unfolded, note)) = matrix::unfold(&links)? {
            (links, draft.is_matrix) = (unfolded, true);
            self.notes.push(note);
        }
        draft.links = Records::with_user_headers(links);
        draft.is_ofds = ofds::unflatten(&mut draft.links, "spans/0/")?;
        if !draft.is_ofds && ofds::unflatten(&mut draft.links, "nodes/0/")? {
            std::mem::swap(&mut draft.links, &mut draft.nodes);
        }
        gnpy_sheet::adapt(&mut draft);
        netbox::adapt_table(&mut draft, &self.section.columns)?;
        Ok(draft)
    }

    /// The sheet or file that the user named, or else a sheet with one of the `usual` names.
    fn side_table(
        &mut self,
        named: &Option<String>,
        usual: &[&str],
        kind: RecordKind,
    ) -> Result<Option<Records>> {
        let Some(name) = named else {
            return Ok(self.sheets.take(usual).transpose()?.map(Records::with_user_headers));
        };
        if name.is_empty() {
            return Ok(None);
        }
        let path = located(self.folder, name.as_ref());
        let records = if let Some(file) = self.attached(name.as_ref()) {
            self.side_file(file, kind)?
        } else if let Some(table) = self.sheets.take(&[name]) {
            Records::with_user_headers(table?)
        } else if !self.sheets.is_empty() && !path.exists() && !is_standard_input(&path) {
            return Err(Error::input(
                format!("`{name}` is neither a file nor a sheet of the workbook"),
                format!("name a file, or one of {}", self.sheets.names(12)),
            ));
        } else {
            self.side_file(BundleFile::read(path)?, kind)?
        };
        if records.table.is_empty() {
            let summary = format!("`{name}` has no rows, so it gives no {}s", kind.noun());
            self.notes.push(Note::new(summary).into_warning());
        }
        Ok(Some(records))
    }

    /// A table, or the points of a map.
    fn side_file(&mut self, file: BundleFile, kind: RecordKind) -> Result<Records> {
        let whole = Place::whole(&SourceText::new(name_of(&file.path), ""));
        let BundleFile { path, bytes } = match Bundle::of_file(file).map_err(|e| e.at(&whole))? {
            Bundle::Network(file, _) => file,
            Bundle::Tables(_) => {
                return Err(Error::input("it holds several tables", "name one").at(&whole));
            }
            Bundle::Map(files, _) => {
                let all_layers = FileSection { layers: Vec::new(), ..self.section.clone() };
                let draft = map::read(files, &all_layers).map_err(|error| error.at(&whole))?;
                self.notes.extend(draft.notes);
                return Ok(draft.nodes);
            }
        };
        let (name, encoding) = (name_of(&path), self.section.encoding.as_deref());
        if table::is_workbook(&bytes) {
            let (usual, mapping) = match kind {
                RecordKind::Service => (SERVICE_SHEETS, &self.section.service_columns),
                RecordKind::Risk => (RISK_SHEETS, &self.section.risk_columns),
                RecordKind::Link | RecordKind::Node => (NODE_SHEETS, &self.section.node_columns),
            };
            let sheets = table::read_workbook(&name, &bytes, self.known)?;
            return UnreadSheets::take_records(sheets, kind, usual, mapping)
                .map(Records::with_user_headers);
        }
        if format_of(&path, "") != Some(TopologyFormat::Json) {
            return table::table_of(&name, bytes, encoding, self.known)
                .map(Records::with_user_headers);
        }
        let Decoded { source, guess } = decode(&name, bytes, encoding)?;
        self.notes.extend(guess);
        let draft = syntax::read_json(&source)?;
        self.notes.extend(draft.notes.into_iter().filter(Note::is_warning));
        // A bare list is read as links, since that is what it is in a network's own file.
        let is_list = source.text.trim_start().starts_with('[');
        Ok(if is_list { draft.links } else { draft.nodes })
    }

    fn add_nodes(&mut self, draft: &mut TopologyDraft) -> Result<()> {
        let has_nodes = !draft.nodes.table.is_empty();
        let mut nodes = self.side_table(&self.section.nodes, NODE_SHEETS, RecordKind::Node)?;
        if nodes.is_some() && has_nodes && !draft.is_ofds {
            return Err(Error::input(
                "the file lists its own nodes",
                "remove `network.nodes`, and amend them with `[[node]]` in a scenario",
            )
            .at(&draft.nodes.table.place()));
        }
        if self.section.nodes.is_none() && !has_nodes && nodes.is_none() {
            nodes = self.unnamed_nodes(draft.is_ofds)?;
        }
        if let Some(mut nodes) = nodes {
            ofds::unflatten(&mut nodes, "nodes/0/")?;
            draft.nodes = nodes;
        }
        Ok(())
    }

    /// The nodes that were published together with the spans.
    fn unnamed_nodes(&mut self, is_ofds: bool) -> Result<Option<Records>> {
        if let Some(table) = self.sheets.take_if(ofds::holds_nodes) {
            return Ok(Some(Records::with_user_headers(table)));
        }
        let beside = nodes_beside(&self.folder.join(&self.section.file)).filter(|_| is_ofds);
        let Some(file) = beside.map(BundleFile::read).transpose()?.or(self.nodes.take()) else {
            return Ok(None);
        };
        self.notes.push(Note::new(format!("the nodes are taken from {}", file.path.display())));
        self.side_file(file, RecordKind::Node).map(Some)
    }
}
