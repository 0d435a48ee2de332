//! What is said when a value is out of reach, certain, or cut short, or a scenario too large.

use std::fmt::Write;

use crate::support::{fibercut, json, number, row, stderr, stdout, write};

/// A square grid of nodes `ROW_COLUMN`, as the `link` array of a scenario, with some more links.
fn grid(size: usize, unavailability: f64, more: &str) -> String {
    let mut text = String::from("link = [\n");
    for (line, step) in (0..size).flat_map(|line| (1..size).map(move |step| (line, step))) {
        writeln!(text, "{{ from = '{line}_{}', to = '{line}_{step}' }},", step - 1).unwrap();
        writeln!(text, "{{ from = '{}_{line}', to = '{step}_{line}' }},", step - 1).unwrap();
    }
    format!(
        "{text}{more}]\ndefaults.link = {{ unavailability = {unavailability}, mttr_hours = 4 }}\n"
    )
}

/// The far corner needs one of its two links, and so does the source: 2 x 0.05^2 and a little more.
/// The estimate misses that range with a probability under 1e-6.
#[test]
fn explain_ranks_an_unsolved_service_by_its_estimate() {
    let services = "part = [{ id = 'fan', unavailability = 1e-3 }]
        service = [{ id = 'cooled', requires = 'fan' }, { id = 'far', from = '0_0', to = '35_35' }]";
    let folder = tempfile::tempdir().unwrap();
    let file = write(folder.path(), "wide.toml", grid(36, 0.05, "") + services);
    let found = json(&["explain", &file, "--budget", "0.05"]);
    let weakest = &found["subjects"][1];
    assert_eq!((&weakest["subject"], &found["ranked_by"]), (&"far".into(), &"estimates".into()));
    assert!(weakest["exact"].is_null() && (4.5e-3..6.5e-3).contains(&number(&weakest["estimate"])));
    let table = stdout(&fibercut(&["explain", &file, "--budget", "0.05"]).success());
    assert!(table.contains("`far`, the weakest by sampled estimates, is down about"), "{table}");
}

/// Each corner is cut off with 1e-6, and little else matters.
#[test]
fn explain_bounds_a_grid_that_is_too_wide_to_solve() {
    let folder = tempfile::tempdir().unwrap();
    let text = grid(40, 1e-3, "") + "service = [{ id = 'far', from = '0_0', to = '39_39' }]";
    let found = json(&["explain", &write(folder.path(), "grid.toml", text), "--budget", "0.1"]);
    let far = &found["subjects"][0];
    assert!((1.99e-6..2.01e-6).contains(&number(&far["bound_lower"])), "{far}");
    assert!((2e-6..0.01).contains(&number(&far["bound_upper"])), "{far}");
}

/// A corner has two links, and all other cuts together add under 0.01%.
#[test]
fn every_service_of_a_wide_mesh_is_bounded_closely() {
    let services = (1..22).map(|at| format!("{{ id = 's{at}', from = '0_0', to = '{at}_{at}' }},"));
    let text = grid(22, 1e-5, "") + &format!("service = [{}]", services.collect::<String>());
    let folder = tempfile::tempdir().unwrap();
    let file = write(folder.path(), "wide.toml", text);
    let output = json(&["exact", &file]);
    for (subject, corners) in [("s7", 1.0), ("s21", 2.0)] {
        let found = row(&output, "unavailability", subject);
        let value = |bound: &str| found["exact"].as_f64().unwrap_or_else(|| number(&found[bound]));
        let [lower, upper] =
            ["bound_lower", "bound_upper"].map(|key| value(key) / (corners * 1e-10));
        assert!(0.999 < lower && lower <= upper && upper < 1.001, "{found}");
    }
    let likeliest = &json(&["explain", &file, "--subject", "s7"])["cut_sets"][0];
    assert!((number(&likeliest["probability"]) / 1e-10 - 1.0).abs() < 1e-9, "{likeliest}");
}

#[test]
fn customers_beyond_32_bits_are_counted() {
    let service = |id| format!("{{ id = '{id}', from = 'a', to = 'b', customers = 3e9 }}");
    let link = "link = [{ from = 'a', to = 'b', unavailability = 0.25 }]";
    let text = format!("{link}\nservice = [{}, {}]", service("one"), service("two"));
    let folder = tempfile::tempdir().unwrap();
    let output = json(&["run", &write(folder.path(), "many.toml", text), "--trials", "1e4"]);
    let impact = row(&output, "failure_impact", "network");
    assert_eq!(impact["exact"], 9e18);
    assert!((number(&impact["estimate"]) / 9e18 - 1.0).abs() < 0.1, "{impact}");
}

#[test]
fn what_is_certain_is_printed_as_certain() {
    let text = grid(3, 0.137, "{ from = 'x', to = 'y' }, { from = 'y', to = 'z' },")
        + "service = [{ id = 'apart', from = '0_0', to = 'z' }, { id = 'all', connect = 'all' }]
        measures.pairs = { among = ['2_2', 'x'] }";
    let folder = tempfile::tempdir().unwrap();
    let file = write(folder.path(), "pieces.toml", text);
    for method in ["crude", "rare"] {
        let output = json(&["run", &file, "--method", method]);
        for (measure, subject, value) in [
            ("unavailability", "apart", 1.0),
            ("unavailability", "all", 1.0),
            ("connected_pairs", "network", 0.0),
        ] {
            let found = row(&output, measure, subject);
            for field in ["exact", "estimate", "lower", "upper", "bound_lower", "bound_upper"] {
                let is_optional = field.starts_with("bound") && found[field].is_null();
                assert!(is_optional || found[field] == value, "{field} of {found}");
            }
        }
    }
}

#[test]
fn a_huge_k_of_n_leaves_the_other_rows_exact() {
    let parts: Vec<_> = (0..4000).map(|part| format!("p{part}")).collect();
    let mut text = String::from("link = [{ from = 'a', to = 'b', unavailability = 0.25 }]\n");
    let needs = format!("atleast(2000, {})", parts.join(", "));
    writeln!(text, "service = [{{ id = 'many', requires = '{needs}' }},").unwrap();
    text += "{ id = 'pair', from = 'a', to = 'b' }, { id = 'one', requires = 'p0' }]\n";
    parts
        .iter()
        .for_each(|id| writeln!(text, "[[part]]\nid = '{id}'\nunavailability = 0.5").unwrap());
    let folder = tempfile::tempdir().unwrap();
    let output = json(&["run", &write(folder.path(), "many.toml", text), "--trials", "100"]);
    assert_eq!(row(&output, "unavailability", "pair")["exact"], 0.25);
    assert_eq!(row(&output, "unavailability", "one")["exact"], 0.5);
    assert!(row(&output, "unavailability", "many")["exact"].is_null());
}

/// Apart, the storm's two links are too rarely down together for the sampling that they get.
/// A one-way link keeps services that need both directions from being bounded by the network's cuts.
#[test]
fn a_sampled_formula_with_no_outage_has_an_interval_and_no_value() {
    let services = (1..36).map(|at| format!("{{ id = 's{at}', connect = ['9_9', '20_{at}'] }},"));
    let text = format!(
        "{}service = [{}]\nrisk = [{{ id = 'storm', members = ['9_9-9_10', '9_8-9_9'], unavailability = 1e-9 }}]",
        grid(40, 1e-7, "{ from = '20_5', to = '9_9', one_way = true },"),
        services.collect::<String>()
    );
    let folder = tempfile::tempdir().unwrap();
    let output = json(&["exact", &write(folder.path(), "rare.toml", text), "--budget", "1e-3"]);
    let formulas = row(&output, "unavailability", "s5")["formulas"].as_array().unwrap();
    let sampled = formulas
        .iter()
        .find(|formula| formula["name"] == "independent failures (sampled)")
        .unwrap();
    assert!(sampled["value"].is_null() && sampled["error"].is_null(), "{sampled}");
    assert!(number(&sampled["upper"]) > 0.0);
}

/// The limit passes while the file is read, so every later phase meets it.
#[test]
fn a_stop_for_time_is_called_that_by_every_command() {
    let text = grid(30, 1e-3, "")
        + "service = [{ id = 'a', from = '0_0', to = '29_29' }, { id = 'b', from = '1_1', to = '5_5' }]
        risk = [{ id = 'duct', members = ['0_0-0_1', '0_0-1_0'], unavailability = 1e-6, mttr_hours = 9 }]";
    let folder = tempfile::tempdir().unwrap();
    let file = write(folder.path(), "grid.toml", text);
    for command in [&["run"][..], &["run", "--method=rare"], &["exact"], &["explain"], &["sla"]] {
        let output = json(&[command, &[&file, "--time-limit", "1ms"]].concat());
        let said = format!("{} {}", output["notes"], output["warnings"]);
        assert!(said.contains("the time limit passed"), "{command:?}: {said}");
        assert!(
            ["budget", "too many", "too much"].iter().all(|phrase| !said.contains(phrase)),
            "{said}"
        );
        let stopped = output.get("results").map_or(&output, |rows| &rows[0]);
        assert_eq!(stopped["stopped_by"], "time", "{command:?}");
    }
}

#[test]
fn the_report_does_less_work_on_a_smaller_budget() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.html");
    let is_out_of_budget = |budget: &str| {
        let run =
            ["run", "tests/data/cases/metro-ring-risks.toml", "--trials=1", "--budget", budget];
        fibercut(&[&run[..], &["--report", page.to_str().unwrap()]].concat()).success();
        std::fs::read_to_string(&page).unwrap().contains("it counts single failures alone")
    };
    assert!(is_out_of_budget("1e-9") && !is_out_of_budget("1"));
}

const ONE_LINK: &str = "link = [{ from = 'a', to = 'b', unavailability = 0.25 }]\n";

#[test]
fn a_chain_of_extends_has_at_most_256_files() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "1.toml", ONE_LINK);
    let extend = |length: usize| {
        write(folder.path(), &format!("{length}.toml"), format!("extends = '{}.toml'", length - 1))
    };
    let files = Vec::from_iter((2..=257).map(extend));
    assert_eq!(json(&["check", &files[254]])["links"], 1);
    let message = stderr(&fibercut(&["check", &files[255]]).code(2));
    for part in ["2.toml:1:11", "257.toml is longer than the limit of 256 files", "help: join"] {
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn a_chain_of_extends_has_at_most_the_size_of_one_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::File::create(folder.path().join("base.toml")).unwrap().set_len(512 << 20).unwrap();
    let file = write(folder.path(), "top.toml", "extends = 'base.toml'");
    let message = stderr(&fibercut(&["check", &file]).code(2));
    assert!(message.contains("top.toml:1:11") && message.contains("together larger"), "{message}");
}

/// Each expression counts as 58 million characters. It is quick all the same: its `choose` is
/// undefined, and the empty outer sum drops that value.
#[test]
fn sums_have_a_limit_together_wherever_they_stand() {
    let sum = "'sum(i, 1, 0, sum(k, 1, 1e5, choose(2200, 1100.5)))'";
    let folder = tempfile::tempdir().unwrap();
    let check = |count: usize, line: &dyn Fn(usize) -> String| {
        let text = String::from_iter([ONE_LINK.into()].into_iter().chain((0..count).map(line)));
        fibercut(&["check", &write(folder.path(), "sums.toml", text)])
    };
    let parameter = |number| format!("parameters.p{number} = {sum}\n");
    let part = |number| format!("[[part]]\nid = 'p{number}'\nunavailability = {sum}\n");
    check(8, &parameter).success();
    for refused in [check(9, &parameter), check(9, &part)] {
        let message = stderr(&refused.code(2));
        assert!(message.contains("sums.toml:") && message.contains("sums together"), "{message}");
    }
}

#[test]
fn spaces_before_a_term_are_not_read_for_each_index() {
    let text = format!("{ONE_LINK}parameters.p = 'sum(k, 1, 1e5, {}k)'", " ".repeat(1_000_000));
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(json(&["check", &write(folder.path(), "padded.toml", text)])["links"], 1);
}
