//! Coordinates and routes.

use super::*;

fn is_on_globe(topology: &Topology) -> bool {
    matches!(topology.nodes[0].position.unwrap(), Position::Globe(_))
}

fn sndlib(first: &str, second: &str) -> String {
    format!("NODES ( A ( {first} ) B ( {second} ) )\nLINKS ( L ( A B ) 0 0 0 0 ( ) )")
}

fn routes(geometries: &[&str]) -> String {
    let feature = |coordinates: &&str| {
        let sort = if coordinates.starts_with("[[[") { "MultiLineString" } else { "LineString" };
        format!(r#"{{"geometry":{{"type":"{sort}","coordinates":{coordinates}}}}}"#)
    };
    format!(r#"{{"features":[{}]}}"#, geometries.iter().map(feature).collect::<Vec<_>>().join(","))
}

#[test]
fn pixels_are_not_degrees_even_within_their_range() {
    assert!(is_on_globe(&read("n.txt", &sndlib("10.50 52.25", "11 50"), "")));
    assert!(!is_on_globe(&read("n.txt", &sndlib("283.5 248", "11 50"), "")));
    let whole = sndlib("0.00 28.00", "1.00 21.00");
    assert!(!is_on_globe(&read("n.txt", &whole, "")));
    assert!(is_on_globe(&read("n.txt", &whole, "coordinates = 'degrees'")));
    let flagged = "<network><nodes coordinatesType='pixel'><node id='A'><coordinates>\
        <x>1.5</x><y>2.5</y></coordinates></node></nodes></network>";
    assert!(!is_on_globe(&read("n.xml", flagged, "")));
}

#[test]
fn unnamed_coordinates_are_degrees_only_if_the_lengths_agree() {
    let json = |link: &str| {
        let nodes = r#"[{"id":0,"pos":[0,0.5]},{"id":1,"pos":[0,1.5]}]"#;
        format!(r#"{{"nodes":{nodes},"links":[{{"source":0,"target":1{link}}}]}}"#)
    };
    assert_noted(&read("n.json", &json(""), ""), "network.coordinates");
    assert!(!is_on_globe(&read("n.json", &json(r#","dist":1"#), "")));
    assert!(is_on_globe(&read("n.json", &json(r#","dist":120"#), "")));
}

#[test]
fn named_coordinates_are_checked_against_range_and_lengths() {
    let gml = |lat: f64, [first, second]: [&str; 2]| {
        format!(
            "graph [ node [ id 0 lon 1 lat 0 ] node [ id 1 lon 4 lat 4 ] node [ id 2 lon 1 lat {lat} ]
             edge [ source 0 target 1 {first} ] edge [ source 0 target 2 {second} ] ]"
        )
    };
    assert!(is_on_globe(&read("n.gml", &gml(7.0, ["", ""]), "")));
    assert!(!is_on_globe(&read("n.gml", &gml(7.0, ["dist 5", "dist 7"]), "")));
    assert_refused("n.gml", gml(523.7, ["", ""]), "", &["523.7", "network.coordinates"]);
    let metres = gml(7.0, ["dist 600000", "dist 800000"]);
    assert_refused("n.gml", &metres, "", &["network.length_unit"]);
    assert_eq!(lengths(&read("n.gml", &metres, "length_unit = 'm'")), [600.0, 800.0]);
}

#[test]
fn routes_join_across_the_antimeridian() {
    let text = routes(&["[[[179,0],[180,0]],[[-180,0],[-179,0]]]", "[[181,0],[182,0]]"]);
    let topology = read("n.geojson", &text, "");
    assert_eq!(ends(&topology), ["junction-1-junction-2", "junction-2-junction-3"]);
    assert!((route_length(&topology.links[0].route).get() - 2.0 * DEGREE_KM).abs() < 1e-3);
}

#[test]
fn a_branching_route_is_a_link_for_each_branch() {
    let topology = read("n.geojson", &routes(&["[[[0,0],[1,0]],[[1,0],[2,0]],[[1,0],[1,1]]]"]), "");
    assert_eq!((topology.nodes.len(), topology.links.len()), (4, 3));
    assert_noted(&topology, "1 route with branches");
}

#[test]
fn a_near_miss_is_reported_and_can_be_joined() {
    let text = routes(&["[[0,0],[1,0]]", "[[1.0005,0],[2,0]]"]);
    let apart = read("n.geojson", &text, "");
    assert_eq!(apart.nodes.len(), 4);
    assert_warned(&apart, &["2 pieces", "= 0.056 would connect", "2 near misses"]);
    assert_eq!(read("n.geojson", &text, "join_within_km = 0.1").nodes.len(), 3);
}

#[test]
fn the_routes_of_a_sketch_join_but_give_no_length() {
    let text = routes(&["[[0,0],[50,0]]", "[[51,0],[50,80]]"]);
    let topology = read("n.geojson", &text, "coordinates = 'sketch'");
    assert_eq!(topology.nodes.len(), 3);
    assert!(!is_on_globe(&topology) && topology.links.iter().all(|link| link.route.is_empty()));
    assert!(lengths(&topology).is_empty());
}
