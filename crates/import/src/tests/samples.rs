//! The same small network in every format.

use std::path::Path;

use fibercut_base::geo::Position;

use super::*;

fn sample(name: &str, keys: &str) -> Topology {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data/formats");
    let topology = open(&folder.join(name), keys).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(node_ids(&topology), ["Oslo", "Göteborg", "Örebro"], "{name}");
    let expected = ["Oslo-Göteborg", "Oslo-Göteborg", "Oslo-Örebro", "Göteborg-Örebro"];
    assert_eq!(ends(&topology), expected, "{name}");
    topology
}

#[test]
fn lengths_and_failure_data_are_the_same_in_every_format() {
    let extensions = ["gml", "graphml", "json", "geojson", "edges", "csv", "tsv", "xlsx", "ods"];
    let names = extensions.map(|extension| format!("triangle.{extension}"));
    for name in names.iter().map(String::as_str).chain(["excel.csv", "routes.geojson"]) {
        let topology = sample(name, "");
        assert_eq!(lengths(&topology), [290.5, 310.0, 330.0, 280.0], "{name}");
        let down = topology.links.iter().map(|link| link.failure.unavailability.unwrap().get());
        assert_eq!(down.collect::<Vec<_>>(), [0.01, 0.02, 0.03, 0.04], "{name}");
    }
}

#[test]
fn coordinates_are_the_same_in_every_format() {
    let names = "triangle.gml triangle.graphml triangle.json triangle.geojson routes.geojson \
        triangle.xlsx triangle.ods sndlib.txt sndlib.xml ofds/network.json ofds/spans.geojson \
        ofds/spans.csv";
    for name in names.split(' ') {
        let topology = sample(name, "");
        let Some(Position::Globe(point)) = topology.nodes[2].position else { panic!("{name}") };
        assert_eq!((point.lon.get(), point.lat.get()), (15.21, 59.27), "{name}");
        assert!(topology.nodes.iter().all(|node| node.failure.type_name.is_none()), "{name}");
    }
}

#[test]
fn ofds_spans_have_routes_in_place_of_lengths() {
    for name in ["ofds/network.json", "ofds/spans.geojson", "ofds/spans.csv"] {
        let links = sample(name, "").links;
        assert!(links.iter().all(|link| link.length.is_none() && link.route.len() == 2), "{name}");
        assert_eq!(links[3].id.as_deref(), Some("4"));
    }
    assert_noted(&sample("ofds/spans.csv", ""), "nodes.csv");
    let mapped = "columns.length = 'spans/0/fibreLength'\nlength_unit = 'm'";
    assert_eq!(lengths(&sample("ofds/spans.csv", mapped))[0], 290.5);
}

#[test]
fn demands_become_services_when_asked() {
    for name in ["sndlib.txt", "sndlib.xml"] {
        assert_noted(&sample(name, ""), "network.demands");
        let [service] = &sample(name, "demands = true").services[..] else { panic!("{name}") };
        let found = (&*service.id, &*service.from[0], &*service.to, service.customers);
        assert_eq!(found, ("D1", "Oslo", "Göteborg", 120));
    }
}

#[test]
fn a_workbook_gives_nodes_customers_and_times() {
    for name in ["triangle.xlsx", "triangle.ods"] {
        let topology = sample(name, "source = ['Oslo']");
        let served: Vec<_> = topology.services.iter().map(|s| (&*s.to, s.customers)).collect();
        assert_eq!(served, [("Göteborg", 400), ("Örebro", 150)]);
        assert_eq!(topology.links[0].failure.mttr_hours.unwrap().get(), 4.5);
        assert_eq!(topology.links[0].place.to_string().rsplit("`, ").next(), Some("row 4"));
        assert_noted(&topology, "sheets not used: `About`");
    }
}
