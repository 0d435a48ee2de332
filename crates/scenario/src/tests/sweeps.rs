use super::files::loaded;
use super::*;
use crate::ParameterSweep;

const BASE: &str = r#"
    parameters.u = 0.5
    link = [{ from = "a", to = "b", unavailability = "u" }]
    [sweep]
"#;

fn cells(sweep: &ParameterSweep) -> Vec<String> {
    let line = |index| sweep.values(index).into_iter().map(|value| value.text).collect::<Vec<_>>();
    (0..sweep.point_count()).map(|index| line(index).join(" ")).collect()
}

fn sweep_of(axes: &str, overrides: &[&str]) -> ParameterSweep {
    with(Scenario::parse(&format!("{BASE}{axes}")).unwrap(), overrides).sweep().unwrap().unwrap()
}

#[test]
fn ranges_give_round_numbers() {
    let log =
        sweep_of(r#""parameters.u" = { from = 1e-8, to = 1e-3, steps = 6, scale = "log" }"#, &[]);
    assert_eq!(cells(&log), ["1e-8", "1e-7", "1e-6", "1e-5", "0.0001", "0.001"]);
    let linear = sweep_of("parameters.u = { from = -0.1, to = 0.2, steps = 4 }", &[]);
    assert_eq!(cells(&linear), ["-0.1", "0", "0.1", "0.2"]);
    assert!(log.is_logarithmic(0) && !linear.is_logarithmic(0));
}

#[test]
fn the_last_axis_changes_fastest_and_an_override_drops_its_axis() {
    let axes = "parameters.u = [0.1, 0.2]\n\"measures.alpha\" = [1, 2, 3]";
    let sweep = sweep_of(axes, &[]);
    assert_eq!(sweep.keys(), ["parameters.u", "measures.alpha"]);
    assert_eq!(cells(&sweep), ["0.1 1", "0.1 2", "0.1 3", "0.2 1", "0.2 2", "0.2 3"]);
    let case = sweep.scenario_at(5).unwrap().build().unwrap();
    assert_eq!((unavailability(&case, "a-b"), case.model.network.alpha.get()), (0.2, 3.0));
    assert_eq!(cells(&sweep_of(axes, &["parameters.u=0.3"])), ["1", "2", "3"]);
}

#[test]
fn a_table_of_points_joins_the_product() {
    let text = format!("{BASE}file = \"points.csv\"\nmeasures.alpha = [1, 2]");
    let points = "Parameters.u;link.a-b.one_way\r\n0,25;TRUE\r\n\r\n1E-03;false\r\n";
    let (scenario, _folder) = loaded(&[("s.toml", &text), ("points.csv", points)]);
    let sweep = scenario.sweep().unwrap().unwrap();
    assert_eq!(cells(&sweep), ["0.25 true 1", "0.25 true 2", "0.001 false 1", "0.001 false 2"]);
    assert!(link(&sweep.scenario_at(1).unwrap().build().unwrap(), "a-b").one_way);
    assert_eq!(scenario.fingerprint().unwrap().files, [_folder.path().join("points.csv")]);
}

#[test]
fn points_share_one_reading_of_the_network_file() {
    let text = "network.file = \"links.csv\"\nsweep.defaults.link.unavailability = [0.1, 0.2]";
    let (scenario, folder) = loaded(&[("s.toml", text), ("links.csv", "from,to\na,b\n")]);
    let sweep = scenario.sweep().unwrap().unwrap();
    sweep.scenario_at(0).unwrap().build().unwrap();
    folder.close().unwrap();
    assert_eq!(unavailability(&sweep.scenario_at(1).unwrap().build().unwrap(), "a-b"), 0.2);
}

#[test]
fn a_fingerprint_sees_values_and_not_layout() {
    let keys = |text: &str, overrides| {
        with(Scenario::parse(text).unwrap(), overrides).fingerprint().unwrap().keys
    };
    let inline = "link = [{ from = \"a\", to = \"b\", fit = 1000 }]";
    let spread = "# a comment\n[[link]]\nfit = 1e3\nto = 'b'\nfrom = 'a'";
    assert_eq!(keys(inline, &[]), keys(spread, &[]));
    assert_ne!(keys(inline, &[]), keys(inline, &["link.a-b.fit=2"]));
    assert_ne!(keys(inline, &["link.a-b.fit=3"]), keys(inline, &["link.a-b.fit=2"]));
}
