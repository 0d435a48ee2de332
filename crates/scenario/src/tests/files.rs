use fibercut_base::geo::EARTH_RADIUS;
use tempfile::TempDir;

use super::*;

/// Three nodes on the equator, two more that share a label, and one without coordinates.
const GML: &str = r#"graph [
    node [ id 0 label "A" Latitude 0 Longitude 0 ]  node [ id 1 label "B" Latitude 0 Longitude 1 ]
    node [ id 2 label "C" Latitude 0 Longitude 4 ]  node [ id 3 label "D" ]
    node [ id 4 label "Twin" Latitude 0 Longitude 12 ]  node [ id 5 label "Twin" Latitude 0 Longitude 12 ]
    edge [ source 0 target 1 ]  edge [ source 1 target 2 ]  edge [ source 2 target 3 ]
    edge [ source 2 target 4 ]  edge [ source 4 target 5 ]
]"#;

const LINKS: &str = "from,to,length_km,duct\nhub,north,10,d1\nhub,north,30,d1\n";

/// Writes the files and loads the first.
pub(super) fn loaded(files: &[(&str, &str)]) -> (Scenario, TempDir) {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    (Scenario::load(folder.path().join(files[0].0)).unwrap(), folder)
}

#[test]
fn a_bare_file_gets_stated_lengths_failure_data_and_measures() {
    let (scenario, _folder) = loaded(&[("net.gml", GML)]);
    let case = scenario.build().unwrap();
    let degree = EARTH_RADIUS.get().to_radians();
    assert_near(link(&case, "A-B").length.unwrap().get(), degree, 1e-12);
    assert_near(link(&case, "C-D").length.unwrap().get(), 3.0 * degree, 1e-12);
    assert_near(unavailability(&case, "A-B"), 12.0 / (1e7 / degree + 12.0), 1e-12);
    assert!(says(&case, "5 links: assumed 100 FIT/km and 12 h"));
    assert!(says(&case, "length estimated for 1 link") && says(&case, "one place for 1 link"));
    assert!(value(&case, "lost_pairs", "network") > value(&case, "unavailability", "everyone"));
}

#[test]
fn assumptions_are_stated_only_where_they_are_used() {
    let (scenario, _folder) = loaded(&[("net.gml", GML)]);
    let case = with(scenario.clone(), &["defaults.link.unavailability=0.1"]).build().unwrap();
    assert_near(value(&case, "unavailability", "everyone"), 1.0 - 0.9f64.powi(5), 1e-12);
    assert!(!says(&case, "FIT") && !says(&case, "length"));

    let quick = ["defaults.link.mttr_hours=6", "defaults.link.length_km=50"];
    let case = with(scenario, &quick).build().unwrap();
    assert_near(unavailability(&case, "C-D"), 6.0 / (2e5 + 6.0), 1e-12);
    assert!(says(&case, "100 FIT/km") && !says(&case, "12 h"));
}

#[test]
fn from_and_to_give_the_one_service() {
    let (scenario, _folder) = loaded(&[("net.gml", GML)]);
    let mut scenario = with(scenario, &["defaults.link.unavailability=0.1"]);
    assert!(scenario.between(None, Some("C")).is_err());
    scenario.between(Some("A"), Some("C")).unwrap();
    let case = scenario.build().unwrap();
    assert_eq!(case.model.network.services.len(), 1);
    assert_near(value(&case, "unavailability", "pair"), 0.19, 1e-12);
}

#[test]
fn a_repeated_label_lists_its_candidates() {
    let text = "network.file = \"net.gml\"\nlink = [{ from = \"A\", to = \"Twin\" }]";
    let (linked, folder) = loaded(&[("s.toml", text), ("net.gml", GML)]);
    let mut bare = Scenario::load(folder.path().join("net.gml")).unwrap();
    let looked_up = bare.build().unwrap().element("Twin").unwrap_err().to_string();
    bare.between(Some("A"), Some("Twin")).unwrap();
    for message in [refusal(&linked), refusal(&bare), looked_up] {
        assert!(message.contains("2 nodes have the label `Twin`"), "{message}");
        assert!(message.contains("`Twin@4`, `Twin@5`"), "{message}");
    }
}

#[test]
fn a_scenario_amends_its_file_by_id() {
    let text = r#"
        network.file = "links.csv"
        defaults.link.unavailability_per_km = 0.01
        link = [{ id = "hub-north#2", length_km = 20 }, { from = "hub", to = "north", length_km = 50 }]
        risk = [{ id = "d1", unavailability = 0.5 }]
    "#;
    let (scenario, _folder) = loaded(&[("s.toml", text), ("links.csv", LINKS)]);
    let case = scenario.build().unwrap();
    assert_near(value(&case, "unavailability", "everyone"), 0.5 * (0.5 + 0.5 * 0.1 * 0.2), 1e-12);
    assert!(says(&case, "`hub-north#3` is added beside link `hub-north`"));
}

#[test]
fn a_group_without_data_is_assumed_in_a_bare_file_and_refused_in_a_scenario() {
    let text = "network.file = \"links.csv\"\ndefaults.link.unavailability = 0.1";
    let (scenario, folder) = loaded(&[("s.toml", text), ("links.csv", LINKS)]);
    assert!(refusal(&scenario).contains("risk `d1`: it has no failure data"));
    let bare = Scenario::load(folder.path().join("links.csv")).unwrap().build().unwrap();
    assert!(says(&bare, "1 shared-risk group (`"));
    assert!(says(&bare, "`): assumed 100 FIT and 12 h"));
    assert_near(unavailability(&bare, "d1"), 12.0 / (1e7 + 12.0), 1e-12);
}

#[test]
fn a_scenario_in_utf_16_or_with_a_byte_order_mark_opens() {
    let text =
        "\u{feff}name = \"Malmo\u{308}\"\r\nlink = [{ from = 1, to = 2, unavailability = 0 }]\r\n";
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("s.TOML");
    for bytes in [text.into(), text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()] {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(Scenario::load(&path).unwrap().build().unwrap().name, "Malm\u{f6}");
    }
    assert_eq!(built(text, &[]).name, "Malm\u{f6}");

    std::fs::write(&path, b"link = [{ from = 'Malm\xf6', to = 2, unavailability = 0 }]").unwrap();
    assert!(says(&Scenario::load(&path).unwrap().build().unwrap(), "not UTF-8"));
}

#[test]
fn faults_of_pasted_text_are_named() {
    for (text, words) in [
        ("```toml\nname = 'a'\n```", "backticks"),
        ("name\u{a0}= 'a'", "no-break space"),
        ("name = “a”", "straight quotes"),
        (r#"network.file = "C:\data\links.csv""#, "single quotes"),
    ] {
        assert!(Scenario::parse(text).unwrap_err().to_string().contains(words), "{text}");
    }
}
