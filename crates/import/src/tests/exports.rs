//! What other tools write: OFDS, GNPy, NetBox, Gephi, yEd, D3, and matrices.

use serde_json::json;

use super::*;

const SPANS: &str = "# path,id,spans/0/id,spans/0/start,spans/0/end,spans/0/fibreLength\n\
    # title,Identifier,Name,Start,End,Length\n# type,string,string,string,string,number\n\
    ,net,1,1,2,30\n,net,,,,\n";
const NODES: &str = "id,nodes/0/id,nodes/0/name,nodes/0/location/coordinates\n\
    net,1,A,15.3;46.2\nnet,2,B,15.1;46.3\n";
const WEB_LINKS: &str = "id,links/0/href\nnet,https://example.org\n";

pub(super) fn zipped_tables() -> Vec<u8> {
    zip(&[
        ("net/links.csv", WEB_LINKS),
        ("net/nodes.csv", NODES),
        ("net/spans.csv", SPANS),
        ("__MACOSX/net/._spans.csv", "\0"),
    ])
}

#[test]
fn ofds_tables_are_read_from_a_zip_or_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("links.csv", WEB_LINKS), ("nodes.csv", NODES), ("spans.csv", SPANS)] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    for topology in [read_all(&[("n.zip", &zipped_tables())], ""), open(folder.path(), "")] {
        let topology = topology.unwrap();
        assert_eq!((ends(&topology), lengths(&topology)), (vec!["A-B".into()], vec![30.0]));
        assert!(topology.nodes.iter().all(|node| node.position.is_some()));
    }
    let metres = zip(&[("nodes.csv", NODES), ("spans.csv", &SPANS.replace(",30", ",30000"))]);
    let topology = read_all(&[("n.zip", &metres)], "").unwrap();
    assert_eq!(lengths(&topology), [30.0]);
    assert_warned(&topology, &["metres"]);
}

#[test]
fn an_archive_is_refused_for_what_it_holds() {
    let graph = "graph [ node [ id 1 ] ]";
    assert_eq!(
        read_all(&[("n.zip", &zip(&[("a.gml", graph), ("README", "")]))], "").unwrap().nodes.len(),
        1
    );
    assert_refused(
        "n.zip",
        zip(&[("a.gml", graph), ("b.gml", graph)]),
        "",
        &["several", "`b.gml`"],
    );
    assert_refused("n.zip", zip(&[("map.pdf", "")]), "", &["n.zip", "no table", "`map.pdf`"]);
    assert_refused("n.zip", zip(&[("l.csv", "from,to,km\nA,B,x")]), "", &["n.zip/l.csv:2"]);
    assert_refused("n.xlsb", zip(&[("xl/workbook.bin", "")]), "", &["xlsb", "save it as xlsx"]);
}

/// Each line names elements in order. `f1` is a fibre of 1 km, and the first letter gives the type.
fn gnpy(lines: &[&str]) -> serde_json::Value {
    let names =
        std::collections::BTreeSet::from_iter(lines.iter().flat_map(|line| line.split(' ')));
    let element = |uid: &str| match uid.split_at(1) {
        ("f", km) => json!({ "uid": uid, "type": "Fiber",
            "params": { "length": format!("{}000", km.trim_end_matches('b')), "length_units": "m" } }),
        ("e", _) => json!({ "uid": uid, "type": "Edfa" }),
        ("t", _) => json!({ "uid": uid, "type": "Transceiver" }),
        _ => {
            json!({ "uid": uid, "type": "Roadm", "metadata": { "location": { "city": format!("{uid}ton") } } })
        }
    };
    let pairs = lines.iter().flat_map(|line| line.split(' ').zip(line.split(' ').skip(1)));
    let connections = pairs.map(|(from, to)| json!({ "from_node": from, "to_node": to }));
    json!({ "elements": Vec::from_iter(names.into_iter().map(element)), "connections": Vec::from_iter(connections) })
}

#[test]
fn gnpy_lines_become_links_between_roadms() {
    let network = gnpy(&["tA A f1 e1 f2 B f3b A tA", "A f9 B f9b A", "B f4 tC", "B f5 e2"]);
    for json in [json!({ "gnpy-network-topology:topology": network }), network] {
        let topology = read("n.json", &json.to_string(), "");
        assert_eq!(ends(&topology), ["A-B", "A-B", "B>tC"]);
        assert_eq!(lengths(&topology), [9.0, 3.0, 4.0]);
        assert_eq!(topology.nodes[0].alias.as_deref(), Some("Aton"));
        assert_warned(&topology, &["`f5`"]);
    }
    assert_refused("n.json", gnpy(&["A f1 B", "f1 C"]).to_string(), "", &["more than two"]);
    assert_refused("n.json", r#"{"Edfa":[]}"#, "", &["equipment library"]);
}

#[test]
fn gnpy_sheets_have_one_link_for_both_directions() {
    let text = ",,east,,west,\nNode A,Node Z,Distance (km),Cable id,Distance (km),Cable id\n\
        A,B,20,C1,21,C2\nB,C,,C1,30,C1\n";
    let topology = read("l.csv", text, "");
    assert_eq!(
        (ends(&topology), lengths(&topology)),
        (vec!["A-B".into(), "B-C".into()], vec![20.0, 30.0])
    );
}

pub(super) fn netbox_answer() -> String {
    let side = |device| json!([{ "object_type": "dcim.interface", "object": { "device": { "name": device } } }]);
    let cable = |id, sort| {
        json!({ "id": id, "type": sort, "a_terminations": side("r1"), "b_terminations": side("r2"),
            "status": { "value": "connected" }, "length": 1500, "length_unit": { "value": "m", "label": "Meters" } })
    };
    json!({ "count": 2, "next": null, "results": [cable(1, "smf"), cable(2, "power")] }).to_string()
}

#[test]
fn netbox_cables_join_devices() {
    let export = "ID,Termination A,Termination B,Device A,Device B,Site A,Site B,Type,Length\n\
        1,et-0,et-0,r1,r2,North,South,Singlemode Fiber,1500 m\n2,PSU,1,r1,r2,North,North,Power,2 m\n";
    for (name, text) in [("n.csv", export), ("n.json", &netbox_answer())] {
        let topology = read(name, text, "");
        assert_eq!((ends(&topology), lengths(&topology)), (vec!["r1-r2".into()], vec![1.5]));
    }
    let sites = read("n.csv", export, "columns = { from = 'Site A', to = 'Site B' }");
    assert_eq!(ends(&sites), ["North-South"]);
    assert_refused("n.csv", "ID,Termination A,Termination B\n1,et-0,et-0", "", &["Device A"]);
    assert_refused("n.json", netbox_answer().replace("null", "\"page 2\""), "", &["one page"]);
}

#[test]
fn directions_come_from_words_and_arrows() {
    let gephi = read("l.csv", "Source,Target,Type\nA,B,Directed\nB,C,Undirected\n", "");
    assert_eq!(ends(&gephi), ["A>B", "B-C"]);
    assert_eq!(gephi.links[0].failure.type_name, None);
    assert_eq!(
        ends(&read("l.csv", "from,to,bidirectional\nA,B,no\nB,C,yes\n", "")),
        ["A>B", "B-C"]
    );
    let edge = |to, arrows| {
        format!("node [ id {to} ] edge [ source 0 target {to} graphics [ {arrows} ] ]")
    };
    let arrows = [
        "",
        "targetArrow \"delta\"",
        "sourceArrow \"delta\"",
        "sourceArrow \"delta\" targetArrow \"delta\"",
    ];
    let edges = String::from_iter((1..).zip(arrows).map(|(to, arrows)| edge(to, arrows)));
    let yed = format!("Creator \"yFiles\" graph [ directed 1 node [ id 0 ] {edges} ]");
    assert_eq!(ends(&read("n.gml", &yed, "")), ["0-1", "0>2", "3>0", "0-4"]);
}

#[test]
fn ends_are_positions_only_where_they_are_no_ids() {
    let graph = |ids| format!(r#"{{"nodes":{ids},"links":[{{"source":0,"target":1}}]}}"#);
    assert_eq!(ends(&read("n.json", &graph(r#"["k","l"]"#), "")), ["k-l"]);
    assert_eq!(ends(&read("n.json", &graph("[1,2]"), "")), ["1-2"]);
    assert_eq!(ends(&read("n.json", &graph("[1,0]"), "")), ["0-1"]);
}

#[test]
fn a_merged_link_has_what_either_row_gives() {
    let text = "from,to,km,fit,duct\nA,B,,,x\nB,A,4,9,y\n";
    let topology = read("l.csv", text, "reverse_links = 'merge'");
    assert_eq!(
        (lengths(&topology), groups(&topology)),
        (vec![4.0], vec!["x: 0".into(), "y: 0".into()])
    );
    assert_eq!(topology.links[0].failure.fit.unwrap().get(), 9.0);
    assert_eq!(read("l.csv", "from,to,duct\nA,B,x;y\nB,A,y;x\n", "").links.len(), 1);
}

#[test]
fn a_matrix_gives_a_link_for_each_entry() {
    for text in [
        "site,1,2,3\n1,0,18,0\n2,18,0,27\n3,0,27,0\n",
        "site,1,2,3,Total\n3,0,27,0,27\n1,0,18,0,18\n2,18,0,27,45\nTotal,18,45,27,90\n",
        "Distances\n;1;2;3\n1;-;18,0;\n2;;-;27\n3;;;-\n",
        "metres\t1\t2\t3\n1\t0\n2\t18000\t0\n3\tinf\t27000\t0\n",
    ] {
        let topology = read("m.csv", text, "");
        assert_eq!(
            (ends(&topology), lengths(&topology)),
            (vec!["1-2".into(), "2-3".into()], vec![18.0, 27.0]),
            "{text}"
        );
        assert_warned(&topology, &["distance matrix"]);
    }
    let pairs = (1..6).flat_map(|from| (1..from).map(move |to| format!("{from},{to},7\n")));
    let listed = read("l.csv", &format!("from,to,km\n{}", String::from_iter(pairs)), "");
    assert_warned(&listed, &["distance matrix"]);
    let adjacency = read("m.csv", "From,A,B,C\nA,0,1,0\nB,1,0,1\nC,0,1,0\n", "");
    assert_eq!((ends(&adjacency), lengths(&adjacency)), (vec!["A-B".into(), "B-C".into()], vec![]));
    assert_refused("m.csv", ",A,B\nA,0,5\nB,7,0\n", "", &["not symmetric"]);
    assert_refused("m.csv", ",A,B\nA,0,0.9\nB,0.9,0\n", "", &["matrix", "probabilities"]);
    assert_refused(
        "m.txt",
        "  1 2 3\n1 0 8 4\n2 8 0 7\n3 4 7 0\n",
        "",
        &["matrix", "one cell short"],
    );
    assert_refused("m.txt", "0 18 41\n18 0 27\n41 27 0\n", "", &["matrix", "no names"]);
}
