use std::fmt::Write;

use super::*;

const PAIR: &str = r#"
    link = [{ from = "a", to = "b", length_km = 20 }, { from = "a", to = "b", length_km = 30 }]
    parameters = { u = "2 * half", half = 0.05 }
    defaults.link = { unavailability = "u" }
    types.radio = { fit = 500, mttr_hours = 2 }
    service = [{ id = "s", from = "a", to = "b" }]
"#;

#[test]
fn small_shared_cases_have_their_exact_values() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/data/cases");
    let small = ["bridge", "dual-homed", "metro-ring", "metro-ring-risks"];
    let mut checked = 0;
    for row in csv::Reader::from_path(format!("{folder}/expected.csv")).unwrap().deserialize() {
        let (name, measure, subject, exact): (String, String, String, f64) = row.unwrap();
        let case = Scenario::load(format!("{folder}/{name}.toml")).unwrap().build().unwrap();
        if small.contains(&name.as_str()) {
            assert_near(value(&case, &measure, &subject), exact, 1e-9);
            checked += 1;
        }
    }
    assert_eq!(checked, 25);
}

#[test]
fn each_form_of_failure_data_gives_its_unavailability() {
    for (keys, expected) in [
        (&["unavailability=3e-4"][..], 3e-4),
        (&["availability=0.9999999999"], 1e-10),
        (&["availability=99.9%"], 1e-3),
        (&["fit=2000", "mttr_hours=5"], 5.0 / (5e5 + 5.0)),
        (&["mtbf_hours=996", "mttr_hours=4"], 0.004),
        (&["events_per_year=2", "mttr_hours=20"], 20.0 / 4400.0),
        (&["fit_per_km=100", "mttr_hours=12"], 12.0 / (5e5 + 12.0)),
        (&["unavailability_per_km=1e-6"], 2e-5),
        (&["type=radio"], 2.0 / (2e6 + 2.0)),
        (&["type=radio", "mttr_hours=8"], 8.0 / (2e6 + 8.0)),
        (&["fit=1", "unavailability=u / 4"], 0.025),
    ] {
        let keys: Vec<_> = keys.iter().map(|key| format!("link.a-b.{key}")).collect();
        let case = built(PAIR, &keys.iter().map(String::as_str).collect::<Vec<_>>());
        assert_near(unavailability(&case, "a-b"), expected, 1e-12);
        assert_eq!(unavailability(&case, "a-b#2"), 0.1);
    }
}

#[test]
fn an_override_of_the_defaults_replaces_their_form() {
    let case = built(PAIR, &["defaults.link.mtbf_hours=99", "defaults.link.mttr_hours=1"]);
    assert_near(value(&case, "unavailability", "s"), 1e-4, 1e-12);
    assert!(says(&case, "nothing uses the parameters `u`"));
}

#[test]
fn overrides_reach_ids_with_dots_and_spaces() {
    let text = r#"link = [{ from = "St. Paul", to = "10.0.0.1", unavailability = 0.1 }]"#;
    let case = built(
        text,
        &["link.St. Paul-10.0.0.1.unavailability=0.2", "node.\"10.0.0.1\".availability=0.5"],
    );
    assert_near(value(&case, "unavailability", "everyone"), 0.6, 1e-12);
}

#[test]
fn a_misspelt_override_is_refused_and_adds_nothing() {
    for (key, words) in [
        ("node.aa.unavailability", "unknown node `aa`"),
        ("link.a-b.lenght_km", "did you mean `length_km`?"),
        ("link.b-a.length_km", "is called `a-b`"),
        ("service.t.customers", "unknown service `t`"),
        ("parameters.hlaf", "did you mean `half`?"),
        ("risk.duct.unavailability", "unknown risk `duct`"),
        ("rain.coast.correlation", "unknown rain `coast`"),
        ("default.link.fit", "did you mean `defaults`?"),
        ("link.length_km", "link.ID.KEY"),
        ("parameters.u.x", "unknown parameter"),
    ] {
        let mut scenario = Scenario::parse(PAIR).unwrap();
        let error = scenario.set(key, "1").err().map(|error| error.to_string());
        let message = error.unwrap_or_else(|| refusal(&scenario));
        assert!(message.starts_with(&format!("--set {key}=1: ")), "{message}");
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn requirements_follow_their_block_diagram() {
    let case = built(
        r#"
        defaults.part = { unavailability = 0.1 }
        part = [{ id = "r" }, { id = "c 1" }, { id = "o'c" }, { id = "f1" }, { id = "f2" }, { id = "f3" }]
        [[service]]
        id = "s"
        requires = "r & ('c 1' | 'o''c') & atleast(2, f1, f2, f3)"
        "#,
        &[],
    );
    assert_near(value(&case, "unavailability", "s"), 1.0 - 0.9 * 0.99 * 0.972, 1e-12);
}

#[test]
fn each_rule_for_pairs_counts_its_own() {
    let star = r#"
        defaults.link = { unavailability = 0.1 }
        link = [{ from = "olt", to = "s", one_way = true }, { from = "s", to = "x", one_way = true },
                { from = "s", to = "y", one_way = true }]
        service = [{ id = "x", from = "olt", to = "x", customers = 2 }, { id = "y", from = "olt", to = "y" }]
    "#;
    for (rule, expected) in [
        ("true", 3.0 * 0.9 + 2.0 * 0.81),
        (r#"{ among = ["olt", "x"] }"#, 0.81),
        (r#"{ among = ["x", "y"], via = "olt" }"#, 2.0 * 0.729),
        ("customers", 2.0 * 0.81 + 4.0 * 0.729),
        ("services", 4.0 * 0.81),
    ] {
        let case = built(star, &[&format!("measures.pairs={rule}")]);
        assert_near(value(&case, "connected_pairs", "network"), expected, 1e-12);
    }
}

#[test]
fn a_templates_elements_can_be_amended_and_put_at_risk() {
    let text = r#"
        template = { kind = "ring-chain", rings = "1 + 1" }
        risk = [{ id = "duct", members = ["ring-1-span-0", "ring-1-span-14"], unavailability = 1e-6 }]
        formula = [{ name = "mine", expression = "1e-6" }]
    "#;
    let (plain, amended) =
        (built(text, &[]), built(text, &["link.ring-1-span-1.unavailability=0.25"]));
    assert_eq!(unavailability(&amended, "ring-1-span-1"), 0.25);
    assert_eq!(
        element(&amended, "ring-1-span-1").failure.repair,
        element(&plain, "ring-1-span-1").failure.repair
    );
    assert_eq!(unavailability(&amended, "ring-1-span-2"), unavailability(&plain, "ring-1-span-2"));
    assert!(plain.formulas.len() > 1);
    assert_eq!(plain.formulas.last().map(|f| (&*f.name, &*f.subject)), Some(("mine", "path")));
}

#[test]
fn pieces_self_loops_and_services_that_never_work_are_noted() {
    let case = built(
        r#"
        defaults.link = { unavailability = 0.1 }
        link = [{ from = 1, to = 2 }, { from = 3, to = 3 }]
        service = [{ id = "cut", from = 1, to = 3 }, { id = "fine", from = 1, to = 2 }]
        "#,
        &[],
    );
    assert!(says(&case, "in 2 pieces") && says(&case, "1 self loop"));
    assert!(says(&case, "service `cut` is down with nothing failed"));
    assert_eq!(value(&case, "unavailability", "cut"), 1.0);
}

#[test]
fn long_chains_of_links_parameters_and_risks_need_no_deep_stack() {
    const LENGTH: usize = 20_000;
    let mut text = String::from("defaults.link.unavailability = \"p0 * 1e-9\"\n");
    for at in 0..LENGTH {
        let next = at + 1;
        let inner = if next < LENGTH { format!("r{next}") } else { "n0".into() };
        writeln!(text, "[[link]]\nfrom = \"n{at}\"\nto = \"n{next}\"").unwrap();
        writeln!(text, "[[risk]]\nid = \"r{at}\"\nmembers = \"{inner}\"\nunavailability = 1e-9")
            .unwrap();
    }
    writeln!(text, "[parameters]\np{LENGTH} = 0").unwrap();
    (0..LENGTH).for_each(|at| writeln!(text, "p{at} = \"p{} + 1\"", at + 1).unwrap());
    assert_near(unavailability(&built(&text, &[]), "n7-n8"), 2e-5, 1e-12);
}

#[test]
fn deep_nesting_is_refused() {
    let deep = format!("name = {}{}", "[".repeat(100_000), "]".repeat(100_000));
    assert!(Scenario::parse(&deep).is_err());
    let mut scenario = Scenario::parse(PAIR).unwrap();
    assert!(scenario.set(&"a.".repeat(100_000), "1").is_err());
}

#[test]
fn a_table_built_in_code_is_a_scenario() {
    let case = Scenario::from_table(PAIR.parse().unwrap()).build().unwrap();
    assert_near(value(&case, "unavailability", "s"), 0.01, 1e-12);
}
