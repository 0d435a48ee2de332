//! The files of a GIS: KML, shapefiles and GeoPackages, their geometry and coordinate systems.

mod area_of_use;
mod binary;
pub(super) mod crs;
mod dbase;
pub(super) mod features;
mod geopackage;
mod kml;
mod layers;
mod shapefile;
mod wkb;
pub(super) mod wkt;

use std::path::{Path, PathBuf};

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::place::{Place, SourceText};
use fibercut_base::text::{Decoded, decode, name_of};
use fibercut_base::words::some_of;

use self::layers::Layers;
use super::bundle::{BundleFile, has_extension};
use super::draft::TopologyDraft;
use super::section::FileSection;
use super::syntax;

/// The files that hold layers.
pub(super) const LAYERS: [&str; 3] = ["kml", "shp", "gpkg"];
/// The files that go with a `.shp`.
pub(super) const COMPANIONS: [&str; 4] = ["dbf", "prj", "shx", "cpg"];

/// Formats of maps that are not read: how their names end, and what they are.
const UNREAD: [(&[&str], &str); 7] = [
    (&["gdbtable"], "an Esri file geodatabase"),
    (&["fgb"], "FlatGeobuf"),
    (&["mif"], "a MapInfo file"),
    (&["dwg", "dxf"], "a CAD drawing"),
    (&["qgz", "qgs", "mxd", "aprx"], "the project file of a GIS"),
    (&["geojsonl", "geojsons"], "GeoJSON with a document on each line"),
    (&["gpx"], "GPX"),
];

/// Refuses a map in a format that is not read.
pub(super) fn check_format(path: &Path) -> Result<()> {
    let Some((_, what)) = UNREAD.iter().find(|(endings, _)| has_extension(path, endings)) else {
        return Ok(());
    };
    let cure = "export its layers as a GeoPackage, shapefiles, KML or GeoJSON";
    Err(Error::input(format!("this is {what}, a format that is not read"), cure))
}

/// Whether `read` is for this file, be it only to say what is wrong with it.
pub(super) fn is_map(BundleFile { path, bytes }: &BundleFile) -> bool {
    has_extension(path, &LAYERS)
        || has_extension(path, &COMPANIONS)
        || bytes.starts_with(shapefile::FILE_CODE)
        || bytes.starts_with(geopackage::SQLITE)
        || kml::is_kml(bytes)
}

/// The companions of a shapefile on disk.
pub(super) fn companions(shp: &Path) -> Vec<PathBuf> {
    let find = |ending: &str| {
        let spellings = [ending.to_owned(), ending.to_uppercase()];
        spellings.into_iter().map(|ending| shp.with_extension(ending)).find(|path| path.is_file())
    };
    COMPANIONS.into_iter().filter(|_| has_extension(shp, &["shp"])).filter_map(find).collect()
}

/// Reads the layers of all the files as one map.
pub(super) fn read(files: Vec<BundleFile>, section: &FileSection) -> Result<TopologyDraft> {
    let (companions, layer_files): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| has_extension(&file.path, &COMPANIONS));
    if let ([], [lone, ..]) = (&layer_files[..], &companions[..]) {
        return Err(Error::input(
            format!("{} is only a part of a shapefile", name_of(&lone.path)),
            format!("name {}, with this beside it", lone.path.with_extension("shp").display()),
        ));
    }
    let lowered = |path: &Path| path.to_string_lossy().to_lowercase();
    let companions: rustc_hash::FxHashMap<_, _> =
        companions.iter().map(|file| (lowered(&file.path), &file.bytes[..])).collect();
    let paths: Vec<_> = layer_files.iter().map(|file| lowered(&file.path)).collect();
    let (encoding, mut layers) = (section.encoding.as_deref(), Layers::new(&section.layers));
    let (mut notes, mut elsewhere) = (Vec::new(), Vec::new());
    for BundleFile { path, bytes } in layer_files {
        let (name, stem) = (name_of(&path), path.file_stem().unwrap_or_default().to_string_lossy());
        let whole = Place::whole(&SourceText::new(&name, ""));
        if has_extension(&path, &["shp"]) || bytes.starts_with(shapefile::FILE_CODE) {
            if layers.wants(&stem) {
                let beside =
                    |end: &str| companions.get(&lowered(&path.with_extension(end))).copied();
                layers.add(&stem, shapefile::read((&name, &stem), &bytes, beside, section)?);
            }
        } else if has_extension(&path, &["gpkg"]) || bytes.starts_with(geopackage::SQLITE) {
            notes.extend(unsaved_edits(&path));
            geopackage::read(&name, bytes, &mut layers).map_err(|error| error.at(&whole))?;
        } else {
            let Decoded { source, guess } = decode(&name, bytes, encoding)?;
            notes.extend(guess);
            if !has_extension(&path, &["geojson"]) {
                elsewhere.extend(kml::read(&source, &mut layers)?);
            } else if layers.wants(&stem) {
                layers.add(&stem, syntax::read_json(&source)?);
            }
        }
    }
    let is_here = |address: &String| {
        let address = address.trim_start_matches(['.', '/']).to_lowercase();
        paths.len() > 1 && paths.iter().any(|path| path.ends_with(&address))
    };
    elsewhere.retain(|address| !is_here(address));
    let mut draft = layers.merged()?;
    if !elsewhere.is_empty() {
        let cause = format!("a NetworkLink is not followed: {}", some_of(&elsewhere, 3));
        let cure = "open it in Google Earth and save what it shows, or name the linked file itself";
        if draft.links.table.is_empty() {
            return Err(Error::input(format!("there are no routes in it, and {cause}"), cure));
        }
        notes.push(Note::new(format!("{cause}; if it holds routes, {cure}")).into_warning());
    }
    if draft.links.table.is_empty() && draft.nodes.table.is_empty() {
        return Err(Error::input(
            "there are no points or lines in it; polygons and images are not read",
            "export the routes as lines, and the sites as points",
        ));
    }
    draft.notes.extend(notes);
    Ok(draft)
}

/// SQLite keeps recent changes in a log beside the database for as long as it is open.
fn unsaved_edits(database: &Path) -> Option<Note> {
    let log = PathBuf::from(format!("{}-wal", database.display()));
    let summary = format!(
        "edits that are still in {} are not read; close the GeoPackage in the GIS first",
        log.display()
    );
    (log.metadata().ok()?.len() > 0).then(|| Note::new(summary).into_warning())
}
