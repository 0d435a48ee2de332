//! A folder or a zip archive of files, which together hold one network.

use std::path::{Path, PathBuf};

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::FILE_BYTES;
use fibercut_base::text::{name_of, read_bytes};
use fibercut_base::words::some_of;

use super::archive::{self, is_zip};
use super::map;
use super::table::is_workbook;

const TABLES: [&str; 2] = ["csv", "tsv"];
const OTHERS: [&str; 10] =
    ["n2p", "geojson", "json", "gml", "graphml", "xml", "xlsx", "xls", "ods", "edges"];

/// A file that has been read, under the name that messages give it.
pub(super) struct BundleFile {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

impl BundleFile {
    pub fn read(path: PathBuf) -> Result<Self> {
        Ok(Self { bytes: read_bytes(&path)?, path })
    }
}

pub(super) enum Bundle {
    /// They serve as the sheets of a workbook do.
    Tables(Vec<BundleFile>),
    /// One file, perhaps with OFDS's file of nodes beside it.
    Network(BundleFile, Option<BundleFile>),
    /// The files of a map's layers, and the tables that lie beside them.
    Map(Vec<BundleFile>, Vec<BundleFile>),
}

impl Bundle {
    pub fn of_folder(folder: &Path) -> Result<Self> {
        let paths = files_in(folder)?;
        let size: u64 = paths.iter().filter_map(|path| Some(path.metadata().ok()?.len())).sum();
        if size > FILE_BYTES {
            let cause = format!("its files are larger than the limit of {} MiB", FILE_BYTES >> 20);
            return Err(Error::input(cause, "name the file of links, not the folder"));
        }
        Ok(Self::of(paths.into_iter().map(BundleFile::read).collect::<Result<_>>()?))
    }

    fn of_zip(name: &str, bytes: &[u8]) -> Result<Self> {
        let mut zip = archive::checked(bytes)?;
        let entries = zip.file_names().flatten().filter(|entry| !entry.ends_with('/'));
        let entries = chosen(entries.map(|entry| PathBuf::from(&*entry)).collect())?;
        let unpack = |entry: PathBuf| {
            let entry = entry.to_string_lossy();
            let path = format!("{name}/{entry}").into();
            Ok(BundleFile { path, bytes: archive::unpack(&mut zip, &entry)? })
        };
        Ok(Self::of(entries.into_iter().map(unpack).collect::<Result<_>>()?))
    }

    pub fn of_file(file: BundleFile) -> Result<Self> {
        map::check_format(&file.path)?;
        if is_zip(&file.bytes) && !is_workbook(&file.bytes) {
            return Self::of_zip(&name_of(&file.path), &file.bytes);
        }
        let companions = map::companions(&file.path).into_iter().map(BundleFile::read);
        Ok(Self::of([Ok(file)].into_iter().chain(companions).collect::<Result<_>>()?))
    }

    fn of(mut members: Vec<BundleFile>) -> Self {
        let is_pair = |spans: &BundleFile| nodes_for(&spans.path).is_some() && members.len() == 2;
        let are_layers = members.len() > 1
            && members.iter().all(|member| has_extension(&member.path, &["geojson"]))
            && !is_pair(&members[0]);
        if are_layers || members.iter().any(map::is_map) {
            let is_table = |member: &mut BundleFile| {
                has_extension(&member.path, &TABLES) && !map::is_map(member)
            };
            let tables = members.extract_if(.., is_table).collect();
            return Self::Map(members, tables);
        }
        if members.len() > 1 && has_extension(&members[0].path, &TABLES) {
            return Self::Tables(members);
        }
        Self::Network(members.remove(0), members.pop())
    }
}

/// The files of a folder that are read when it is named.
pub(super) fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let unreadable = |error| Error::input(format!("cannot read it: {error}"), "check the path");
    let paths = folder.read_dir().map_err(unreadable)?.flatten().map(|entry| entry.path());
    chosen(paths.filter(|path| path.is_file()).collect())
}

/// The files of a map; or else the tables; or else the one network file, with its nodes.
fn chosen(mut paths: Vec<PathBuf>) -> Result<Vec<PathBuf>> {
    // macOS and Office leave hidden companions beside each file.
    paths.retain(|path| !file_name(path).starts_with(['.', '~']));
    paths.sort();
    let with = |extensions: &[&str]| -> Vec<_> {
        paths.iter().filter(|path| has_extension(path, extensions)).cloned().collect()
    };
    let (tables, others) = (with(&TABLES), with(&OTHERS));
    let is_links = |path: &PathBuf| {
        ["links", "edges", "spans"].iter().any(|name| file_name(path).to_lowercase().contains(name))
    };
    let has_parts = tables.is_empty() && others.is_empty() && !with(&map::COMPANIONS).is_empty();
    if has_parts || !with(&map::LAYERS).is_empty() && !tables.iter().any(is_links) {
        return Ok(with(&[&map::LAYERS[..], &map::COMPANIONS, &["geojson"], &TABLES].concat()));
    }
    let with_nodes = |spans: &PathBuf| {
        Some(vec![spans.clone(), nodes_for(spans).filter(|nodes| others.contains(nodes))?])
    };
    let mut pairs = others.iter().filter_map(with_nodes);
    let (cause, listed) = match (pairs.next(), pairs.next()) {
        _ if !tables.is_empty() => return Ok(tables),
        (Some(pair), None) => return Ok(pair),
        _ if others.len() == 1 => return Ok(others),
        _ if paths.len() == 1 && has_extension(&paths[0], &["txt"]) => return Ok(paths),
        _ if others.len() > 1 && with(&["geojson"]) == others => return Ok(others),
        _ if paths.is_empty() => ("it holds no files", &paths),
        _ if others.is_empty() => ("it holds no table, map or network file, only", &paths),
        _ => ("it holds several files that could be the network:", &others),
    };
    paths.iter().try_for_each(|path| map::check_format(path))?;
    let names = some_of(listed.iter().map(|path| file_name(path)), 6);
    let cure = "name the one file that holds the links, unpacked if it is in an archive";
    Err(Error::input(format!("{cause} {names}").trim_end(), cure))
}

/// OFDS publishes `nodes.csv` beside `spans.csv`, and likewise in GeoJSON.
pub(super) fn nodes_for(spans: &Path) -> Option<PathBuf> {
    let (before, after) = spans.file_name()?.to_str()?.rsplit_once("spans")?;
    Some(spans.with_file_name(format!("{before}nodes{after}")))
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|one| own.eq_ignore_ascii_case(one)))
}
