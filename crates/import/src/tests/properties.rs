//! Seeded property tests: what is written is read back, and no damage makes a reader panic.

use std::fmt::Write;
use std::path::Path;

use fibercut_base::geo::Position;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use super::*;

#[derive(Clone, Debug)]
struct RandomNetwork {
    /// A name, a longitude and a latitude.
    nodes: Vec<(String, f64, f64)>,
    /// Ends in order, and an amount.
    links: Vec<(usize, usize, u32)>,
}

fn networks(names: &'static str) -> impl Strategy<Value = RandomNetwork> {
    let nodes = prop::collection::vec((names, -180.0..180.0, -90.0..90.0), 1..12);
    let links = prop::collection::vec((any::<Index>(), any::<Index>(), 1..1000_u32), 1..25);
    (nodes, links).prop_map(|(mut nodes, links)| {
        nodes.iter_mut().enumerate().for_each(|(at, node)| node.0 = format!("N{}_{at}", node.0));
        let ends = |(a, b, amount): (Index, Index, u32)| {
            let (a, b) = (a.index(nodes.len()), b.index(nodes.len()));
            (a.min(b), a.max(b), amount)
        };
        let mut links: Vec<_> = links.into_iter().map(ends).collect();
        links.sort_unstable();
        RandomNetwork { nodes, links }
    })
}

fn assert_same(network: &RandomNetwork, topology: &Topology) {
    let nodes = topology.nodes.iter().map(|node| match node.position {
        Some(Position::Globe(point)) => (node.id.clone(), point.lon.get(), point.lat.get()),
        other => panic!("{other:?}"),
    });
    assert_eq!(nodes.collect::<Vec<_>>(), network.nodes);
    let name = |node: usize| &network.nodes[node].0;
    let links = network.links.iter().map(|&(a, b, _)| format!("{}-{}", name(a), name(b)));
    assert_eq!(ends(topology), links.collect::<Vec<_>>());
}

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data/formats");
    let names = "triangle.gml sndlib.txt triangle.graphml sndlib.xml triangle.json routes.geojson \
        triangle.edges excel.csv triangle.tsv triangle.xlsx triangle.ods ofds/spans.csv \
        ofds/spans.geojson";
    let load = |name: &'static str| {
        (name.trim_start_matches("ofds/"), std::fs::read(folder.join(name)).unwrap())
    };
    let inputs = [
        "gnpy-network.json",
        "netbox-cables.csv",
        "distance-matrix.csv",
        "row-of-units.csv",
        "srlg-list-in-quotes.csv",
        "repair-time-with-colon.csv",
        "links-by-position.json",
    ];
    let inputs = inputs.map(|name| (name, std::fs::read(data("inputs").join(name)).unwrap()));
    let made =
        [("cables.json", exports::netbox_answer().into()), ("ofds.zip", exports::zipped_tables())];
    names.split(' ').map(load).chain(inputs).chain(made).collect()
}

/// Either a network whose links all have their nodes, or a message that names the file.
fn assert_read_or_refused(name: &str, bytes: &[u8]) {
    assert_all_read_or_refused(&[(name, bytes)]);
}

fn assert_all_read_or_refused(files: &[(&str, &[u8])]) {
    let name = files[0].0;
    match read_all(files, "") {
        Ok(topology) => {
            let mut ends = topology.links.iter().flat_map(|link| link.ends);
            assert!(ends.all(|end| (end as usize) < topology.nodes.len()));
        }
        Err(error) => assert!(error.to_string().contains(name), "{error}"),
    }
}

pub(super) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn gml_round_trips(network in networks("[a-zåŁ東 \\[\\]#&;\"\\\\]{0,8}"), gap in "[ \t\n]{1,3}") {
        let mut text = format!("graph{gap}[{gap}");
        for (id, (name, lon, lat)) in network.nodes.iter().enumerate() {
            let label = name.replace('&', "&amp;").replace('"', "&quot;").replace('Ł', "&#321;");
            write!(text, "node [ id{gap}{id} label \"{label}\"{gap}lon {lon:e} lat {lat}]").unwrap();
        }
        for (a, b, amount) in &network.links {
            write!(text, "# a link\nedge[source {a}{gap}target {b} km {amount} x [ y 1 ] ]").unwrap();
        }
        let topology = read("n.gml", &(text + "]"), "coordinates = 'degrees'");
        assert_same(&network, &topology);
        prop_assert!(lengths(&topology).into_iter().eq(network.links.iter().map(|l| f64::from(l.2))));
    }

    #[test]
    fn sndlib_round_trips(network in networks("[a-zåŁ.\\-\\[\\]]{0,8}"), gap in "[ \t\n]{1,3}") {
        let (mut nodes, mut links, mut demands) = (String::new(), String::new(), String::new());
        for (name, lon, lat) in &network.nodes {
            writeln!(nodes, "{name}{gap}( {lon} {lat:e}) # a node").unwrap();
        }
        for (at, &(a, b, amount)) in network.links.iter().enumerate() {
            let ends = format!("({}{gap}{})", network.nodes[a].0, network.nodes[b].0);
            writeln!(links, "L{at} {ends} 0 0.00 1e3 9 ( {} )", "1 2 ".repeat(at % 3)).unwrap();
            writeln!(demands, "D{at} {ends} 1 {amount}.00{gap}UNLIMITED").unwrap();
        }
        let text = format!("?SNDlib\nNODES (\n{nodes})\nLINKS (\n{links})\nDEMANDS (\n{demands})");
        let topology = read("n.txt", &text, "demands = true");
        assert_same(&network, &topology);
        let customers = topology.services.iter().map(|service| service.customers);
        prop_assert!(customers.eq(network.links.iter().map(|link| u64::from(link.2))));
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn mutated_files_are_read_or_refused(
        edits in prop::collection::vec((any::<Index>(), 0..6_usize, "[\\[\\](){}<>\"#&;,.\\\\ \n0-9eéx-]{0,3}"), 1..4),
    ) {
        for (name, mut bytes) in samples() {
            for (at, removed, inserted) in &edits {
                let start = at.index(bytes.len());
                bytes.splice(start..bytes.len().min(start + removed), inserted.bytes());
            }
            assert_read_or_refused(name, &bytes);
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    /// Damage to a zip archive is caught by its checksums, so the XML inside is damaged here.
    #[test]
    fn mutated_workbooks_are_read_or_refused(part: Index, edits in prop::collection::vec((any::<Index>(), 0..128_u8), 1..4)) {
        let damage = |bytes: &mut [u8]| edits.iter().for_each(|(at, byte)| *at.get_mut(bytes) = *byte);
        let [xlsx, ods, mut xls] = workbooks::samples();
        damage(&mut xls);
        assert_read_or_refused("book", &xls);
        for bytes in [xlsx, ods] {
            let mut archive = crate::archive::checked(&bytes).unwrap();
            let names: Vec<_> = archive.file_names().flatten().map(String::from).collect();
            let unpack = |name: &String| crate::archive::unpack(&mut archive, name).unwrap();
            let mut parts: Vec<_> = names.iter().map(unpack).collect();
            damage(part.get_mut(&mut parts).as_mut_slice());
            let texts = parts.iter().map(|part| str::from_utf8(part).unwrap());
            assert_read_or_refused("book", &zip(&Vec::from_iter(names.iter().map(String::as_str).zip(texts))));
        }
    }

    #[test]
    fn any_cell_is_read_or_refused(cell in "[\\[\\](){}'‘’;:,. 0-9PThmé#!-]{0,12}") {
        for column in ["srlg", "mttr", "status", "length"] {
            assert_read_or_refused("l.tsv", format!("from\tto\t{column}\nA\t{cell}\t{cell}\n").as_bytes());
        }
    }
}

#[test]
fn truncated_files_are_read_or_refused() {
    for (name, bytes) in samples().into_iter().filter(|(_, bytes)| !bytes.starts_with(b"PK")) {
        (0..bytes.len()).step_by(3).for_each(|end| assert_read_or_refused(name, &bytes[..end]));
    }
}

#[test]
fn truncated_gml_is_never_taken_for_a_smaller_network() {
    let (name, bytes) = &samples()[0];
    assert!(
        (0..bytes.trim_ascii_end().len())
            .all(|end| read_all(&[(name, &bytes[..end])], "").is_err())
    );
}

/// Each map with the files that go with it. Any of them may be the damaged one.
fn maps() -> Vec<Vec<(&'static str, Vec<u8>)>> {
    let load = |names: &[&'static str]| names.iter().map(|&n| (n, maps::sample(n))).collect();
    let shapefile = ["routes.shp", "routes.dbf", "routes.shx", "routes.prj", "routes.cpg"];
    let singles = ["ring.kml", "ring.geojson", "ewkb.csv", "two-systems.zip"].map(|n| load(&[n]));
    [load(&shapefile), vec![("ring.gpkg", maps::geopackage())]].into_iter().chain(singles).collect()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn mutated_maps_are_read_or_refused(
        edits in prop::collection::vec((any::<Index>(), any::<u8>()), 1..4),
        (damaged, cut) in (any::<Index>(), prop::option::weighted(0.2, any::<Index>())),
    ) {
        for mut files in maps() {
            let bytes = &mut damaged.get_mut(&mut files).1;
            // Most of a database is zeros that are never read.
            let filled: Vec<_> = (0..bytes.len()).filter(|&at| bytes[at] != 0).collect();
            edits.iter().for_each(|(at, byte)| bytes[*at.get(&filled)] = *byte);
            bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
            let files: Vec<_> = files.iter().map(|(name, bytes)| (*name, &bytes[..])).collect();
            assert_all_read_or_refused(&files);
        }
    }
}
