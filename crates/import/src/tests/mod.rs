//! The readers, tested through `read` on files as users have them.

mod cells;
mod collections;
mod exports;
mod geometry;
mod joining;
mod limits;
mod maps;
mod networks;
mod passed_over;
mod peers;
mod properties;
mod samples;
mod systems;
mod tables;
mod warnings;
mod workbooks;

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use fibercut_base::entry::{LinkEntry, Topology};
use fibercut_base::error::Result;
use fibercut_base::geo::{Position, route_length};
use zip::write::{SimpleFileOptions, ZipWriter};

use super::FileSection;

/// One degree of a great circle: 2π × 6371.0088 km / 360.
const DEGREE_KM: f64 = 111.195_08;

/// Reads a file with the given keys of `[network]`.
fn open(path: &Path, keys: &str) -> Result<Topology> {
    let section: FileSection = toml::from_str(&format!("file = ''\n{keys}")).unwrap();
    let file = path.file_name().unwrap().into();
    super::read(&FileSection { file, ..section }, path.parent().unwrap(), &<_>::default())
}

/// Saves the files in a new folder and reads the first.
fn read_all(files: &[(&str, &[u8])], keys: &str) -> Result<Topology> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    open(&folder.path().join(files[0].0), keys)
}

#[track_caller]
fn read(name: &str, text: &str, keys: &str) -> Topology {
    match read_all(&[(name, text.as_bytes())], keys) {
        Ok(topology) => topology,
        Err(error) => panic!("{text}\n{error}"),
    }
}

#[track_caller]
fn assert_refused(name: &str, content: impl AsRef<[u8]>, keys: &str, words: &[&str]) {
    let message = read_all(&[(name, content.as_ref())], keys).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[track_caller]
fn assert_noted(topology: &Topology, words: &str) {
    assert!(
        topology.notes.iter().any(|note| note.summary.contains(words)),
        "{:#?}",
        topology.notes
    );
}

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data").join(name)
}

fn zip<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        writer.start_file(name, SimpleFileOptions::default()).unwrap();
        writer.write_all(text.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// Each group as "duct: 0 2", with the positions of its links.
fn groups(topology: &Topology) -> Vec<String> {
    let members = |links: &[usize]| String::from_iter(links.iter().map(|at| format!(" {at}")));
    topology.groups.iter().map(|group| format!("{}:{}", group.id, members(&group.links))).collect()
}

fn node_ids(topology: &Topology) -> Vec<&str> {
    topology.nodes.iter().map(|node| node.id.as_str()).collect()
}

/// Each link as "a-b", or "a>b" if it is one-way.
fn ends(topology: &Topology) -> Vec<String> {
    let sign = |one_way| if one_way { ">" } else { "-" };
    topology.links.iter().map(|link| topology.end_ids(link).join(sign(link.one_way))).collect()
}

fn lengths(topology: &Topology) -> Vec<f64> {
    topology.links.iter().filter_map(|link| Some(link.length?.get())).collect()
}

/// Each link's length: as stated, or else along its route, or else between its ends.
fn kilometres(topology: &Topology) -> Vec<f64> {
    let place = |end: u32| match topology.nodes[end as usize].position {
        Some(Position::Globe(point)) => Some(point),
        _ => None,
    };
    let length = |link: &LinkEntry| match link.route[..] {
        [] => link.length.or_else(|| Some(place(link.ends[0])?.distance_to(place(link.ends[1])?))),
        _ => link.length.or(Some(route_length(&link.route))),
    };
    topology.links.iter().map(|link| length(link).unwrap().get()).collect()
}

#[track_caller]
fn assert_kilometres(topology: &Topology, expected: &[f64], tolerance: f64) {
    let found = kilometres(topology);
    let is_near = |(found, expected): (&f64, &f64)| (found / expected - 1.0).abs() < tolerance;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?}");
}

fn warnings(topology: &Topology) -> String {
    topology.notes.iter().filter(|note| note.is_warning()).map(|note| &*note.summary).collect()
}

#[track_caller]
fn assert_warned(topology: &Topology, words: &[&str]) {
    assert!(words.iter().all(|word| warnings(topology).contains(word)), "{:#?}", topology.notes);
}
