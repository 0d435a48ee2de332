//! Public collections of topologies, in the folder that `FIBERCUT_TOPOLOGIES` names.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::*;

fn folder() -> PathBuf {
    std::env::var_os("FIBERCUT_TOPOLOGIES").expect("FIBERCUT_TOPOLOGIES names a folder").into()
}

fn listed() -> Vec<BTreeMap<String, String>> {
    let mut reader = csv::Reader::from_path(folder().join("counts.csv")).unwrap();
    let rows: Vec<_> = reader.deserialize().map(Result::unwrap).collect();
    assert!(rows.len() > 200);
    rows
}

fn load(path: &str) -> Topology {
    open(&folder().join(path), "").unwrap_or_else(|error| panic!("{error}"))
}

fn components(topology: &Topology) -> usize {
    let mut piece: Vec<usize> = (0..topology.nodes.len()).collect();
    for link in &topology.links {
        let [kept, gone] = link.ends.map(|end| piece[end as usize]);
        piece.iter_mut().filter(|piece| **piece == gone).for_each(|piece| *piece = kept);
    }
    BTreeSet::from_iter(piece).len()
}

#[test]
#[ignore = "needs FIBERCUT_TOPOLOGIES"]
fn every_file_has_its_counts() {
    for row in listed() {
        let topology = load(&row["path"]);
        let Topology { nodes, links, .. } = &topology;
        let pairs = links.iter().map(|link| BTreeSet::from(link.ends));
        let unplaced = nodes.iter().filter(|node| node.position.is_none()).count();
        for (column, count) in [
            ("nodes", nodes.len()),
            ("links", links.len()),
            ("parallel_links", links.len() - BTreeSet::from_iter(pairs).len()),
            ("self_loops", links.iter().filter(|link| link.ends[0] == link.ends[1]).count()),
            ("nodes_without_coordinates", unplaced),
            ("connected_components", components(&topology)),
        ] {
            assert_eq!(count.to_string(), row[column], "{column} of {}", row["path"]);
        }
    }
}

#[test]
#[ignore = "needs FIBERCUT_TOPOLOGIES"]
fn gml_and_graphml_give_the_same_network() {
    for row in listed().iter().filter(|row| row["format"] == "graphml") {
        let [graphml, gml] = [&row["path"], &row["path"].replace("graphml", "gml")].map(|path| {
            let topology = load(path);
            let nodes: Vec<_> = topology.nodes.iter().map(|n| (n.id.clone(), n.position)).collect();
            let ids: Vec<_> = topology.links.iter().map(|link| link.id.clone()).collect();
            (nodes, ends(&topology), ids, topology.name, topology.notes)
        });
        assert_eq!(graphml, gml, "{}", row["path"]);
    }
}

#[test]
#[ignore = "needs FIBERCUT_TOPOLOGIES"]
fn topohub_is_on_the_globe_but_for_its_planar_graphs() {
    for row in listed().iter().filter(|row| row["path"].starts_with("topohub")) {
        let topology = load(&row["path"]);
        let on_globe =
            matches!(topology.nodes[0].position, Some(fibercut_base::geo::Position::Globe(_)));
        assert_eq!(on_globe, !row["path"].contains("gabriel"), "{}", row["path"]);
        assert_eq!(lengths(&topology).len(), topology.links.len());
    }
}
