//! No silent change to the network: names, directions and marked elements.

use super::*;

fn gml(labels: &[&str], rest: &str) -> String {
    let node = |(id, label)| format!("node [ id {id} label \"{label}\" ]\n");
    format!("graph [\n{}{rest}]", labels.iter().enumerate().map(node).collect::<String>())
}

#[test]
fn repeated_and_missing_labels_are_told_apart() {
    let topology = read("n.gml", &gml(&["Bern", "Bern", "None", "?", "2", ""], ""), "");
    assert_eq!(node_ids(&topology), ["Bern@0", "Bern@1", "node@2", "3", "2", "5"]);
    assert_eq!(topology.nodes[4].alias.as_deref(), Some("4"));
    assert_eq!(topology.repeated_labels, [("Bern".into(), vec!["Bern@0".into(), "Bern@1".into()])]);
}

#[test]
fn no_two_elements_share_an_id() {
    let topology = read("l.csv", "id,from,to,duct\n1,1,2,2\n7,2,3,link-7\n", "");
    let links: Vec<_> = topology.links.iter().map(|link| link.id.as_deref().unwrap()).collect();
    let groups: Vec<_> = topology.groups.iter().map(|group| &*group.id).collect();
    assert_eq!((links, groups), (vec!["link-1", "link-7"], vec!["duct-2", "duct-link-7"]));
}

#[test]
fn names_that_nearly_agree_are_reported() {
    assert_noted(&read("l.csv", "from,to\nHub,A\nhub,B\n", ""), "`Hub` and `hub`");
    assert_noted(&read("l.csv", "from,to\nMalmö,A\nMalmo.,B\n", ""), "`Malmö` and `Malmo.`");
}

#[test]
fn a_link_to_an_unlisted_node_is_refused() {
    let text = gml(&["A"], "edge [ source 0 target 9 ]");
    assert_refused("n.gml", text, "", &["n.gml:3:17", "no node `9`"]);
    assert_refused("n.gml", gml(&["A"], "node [ id 0 ]"), "", &["`0` is used twice"]);
}

#[test]
fn links_listed_in_each_direction_count_once() {
    let both = "from,to,km\nA,B,1\nB,A,1\nB,C,2\nC,B,2\nC,A,3\nA,C,3\n";
    let merged = read("l.csv", both, "");
    assert_eq!(ends(&merged), ["A-B", "B-C", "C-A"]);
    assert_noted(&merged, "3 links listed once in each direction");
    assert_eq!(read("l.csv", both, "reverse_links = 'keep'").links.len(), 6);
    for doubtful in [format!("{both}C,D,4\n"), both.replace("A,C,3", "A,C,4")] {
        assert_refused("l.csv", &doubtful, "", &["network.reverse_links"]);
        assert_eq!(
            lengths(&read("l.csv", &doubtful, "reverse_links = 'merge'"))[..3],
            [1., 2., 3.]
        );
    }
    let few = read("l.csv", "from,to\nA,B\nB,A\nB,C\n", "");
    assert_eq!(few.links.len(), 3);
    assert_noted(&few, "kept as parallel links");
}

#[test]
fn a_directed_graph_has_one_way_links_unless_all_come_in_pairs() {
    let forth = "directed 1 edge [ source 0 target 1 ]";
    assert_eq!(ends(&read("n.gml", &gml(&["A", "B"], forth), "")), ["A>B"]);
    assert_eq!(ends(&read("n.gml", &gml(&["A", "B"], forth), "directed = false")), ["A-B"]);
    let both = format!("{forth} edge [ source 1 target 0 ]");
    assert_eq!(ends(&read("n.gml", &gml(&["A", "B"], &both), "")), ["A-B"]);
    assert_eq!(ends(&read("l.csv", "from,to,one way\nA,B,yes\nB,A,yes\n", "")), ["A>B", "B>A"]);
}

#[test]
fn planned_links_and_external_nodes_stay_unless_left_out() {
    let rest = "node [ id 2 label \"Peer\" Internal 0 ] edge [ source 0 target 1 ] \
        edge [ source 0 target 1 LinkLabel \"10G (planning)\" ] edge [ source 1 target 2 ]";
    let text = gml(&["A", "B"], rest);
    let whole = read("n.gml", &text, "");
    assert_eq!(whole.links.len(), 3);
    assert_noted(&whole, "1 link marked as planned");
    assert_noted(&whole, "1 node marked as external");
    let core = read("n.gml", &text, "leave_out = ['planned', 'external']");
    assert_eq!((node_ids(&core), ends(&core)), (vec!["A", "B"], vec!["A-B".to_owned()]));
}

#[test]
fn a_programs_type_is_a_failure_type_only_when_mapped() {
    let text = gml(&["A", "B"], "edge [ source 0 target 1 type \"radio\" ]");
    let type_of = |keys| read("n.gml", &text, keys).links[0].failure.type_name.clone();
    assert_eq!((type_of(""), type_of("columns.type = 'type'")), (None, Some("radio".into())));
}

#[test]
fn node_link_json_names_nodes_in_several_ways() {
    for text in [
        r#"{"nodes":[{"name":"A"},{"name":"B"}],"links":[{"source":0,"target":1}]}"#,
        r#"{"nodes":[{"id":"A"},{"id":"B"}],"links":[{"source":{"id":"A"},"target":{"id":"B"}}]}"#,
        r#"{"nodes":["A","B"],"edges":[["A","B"]]}"#,
        r#"{"edges":[{"from":"\u0041","to":"B"}]}"#,
    ] {
        assert_eq!(ends(&read("n.json", text, "")), ["A-B"], "{text}");
    }
}

#[test]
fn yed_gives_labels_inside_groups() {
    let node = |id, label| {
        format!(
            "<node id='{id}'><data key='g'><y:ShapeNode><y:Geometry x='1.5' y='2'/>\
             <y:NodeLabel>{label}<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>"
        )
    };
    let text = format!(
        "<graphml><graph>{}<node id='n1'><graph>{}</graph></node>\
         <edge source='n0' target='n1::n0'/></graph></graphml>",
        node("n0", "R&amp;D"),
        node("n1::n0", "<![CDATA[<B>]]>")
    );
    let topology = read("n.graphml", &text, "");
    assert_eq!(node_ids(&topology), ["R&D", "<B>"]);
    let position = fibercut_base::geo::Position::Schematic { x: 1.5, y: -2.0 };
    assert_eq!(topology.nodes[0].position, Some(position));
}
