//! Prints the tables of `docs/performance.md`. Name sections to run only those:
//! `cargo bench -- plain cliffs`.

mod plain;
mod scenarios;
mod timing;

use std::process::Command;

use fibercut::{CompiledScenario, Measure, Options, Scenario};
use scenarios::{parse, pon, template};
use timing::{Timed, best_seconds, crude, on_threads, peak_megabytes, per_trial};

fn main() {
    let chosen: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let sections: [(&str, fn()); 7] = [
        ("plain", against_plain),
        ("templates", templates),
        ("cliffs", cliffs),
        ("scaling", scaling),
        ("exact", exact),
        ("again", again),
        ("commands", commands),
    ];
    for (name, section) in sections {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            section();
        }
    }
}

fn heading(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

/// One line of a race. The last two columns show that both loops computed the same thing.
fn race(
    name: &str,
    scenario: &Scenario,
    measure: Measure,
    failures: Option<f64>,
    plain: impl FnMut(u64) -> f64,
) {
    let Timed { seconds: slow, output: theirs } = per_trial(plain);
    let Timed { seconds: fast, output: results } = crude(scenario, 1);
    let ours = results
        .rows
        .iter()
        .find(|row| row.measure == measure)
        .and_then(|row| row.estimate)
        .unwrap();
    let limit = failures
        .map(|failures| slow / per_trial(|trials| plain::gaps_alone(failures, trials)).seconds);
    let limit = limit.map_or(String::new(), |limit| format!(" {limit:.0} |"));
    println!(
        "| {name} | {:.2e} | {:.2e} | {:.0} |{limit} {theirs:.3e} | {ours:.3e} |",
        1.0 / slow,
        1.0 / fast,
        slow / fast
    );
}

fn against_plain() {
    heading(&[
        "Work",
        "Plain, trials/s",
        "fibercut",
        "Times",
        "Gaps alone, times",
        "Plain gives",
        "fibercut gives",
    ]);
    let (tree, grid) = (plain::binary_tree(8), plain::grid(10));
    for p in [1e-3, 1e-5] {
        let name = format!("1,024-ONU tree, p = {p:e}");
        race(
            &name,
            &pon(8, p, ""),
            Measure::LOST_CUSTOMERS,
            Some(p * tree.len() as f64),
            |trials| plain::tree(&tree, p, trials),
        );
    }
    for p in [0.1, 1e-3] {
        let (name, scenario) =
            (format!("10x10 grid, corners, p = {p:e}"), scenarios::corners(&grid, p));
        race(&name, &scenario, Measure::UNAVAILABILITY, Some(p * grid.len() as f64), |trials| {
            plain::corners(&grid, p, trials)
        });
    }
    if let Some(peak) = peak_megabytes() {
        println!("\nPeak memory: {peak:.0} MB");
    }
}

fn templates() {
    heading(&["Work", "Plain, trials/s", "fibercut", "Times", "Plain gives", "fibercut gives"]);
    let chain =
        template("ring-chain", "scheme = 'sf-mn'\nrings = 6\nspans = 15\nhops = 6\nspan_km = 200");
    race(
        "ring-chain, sf-mn, 6 long-haul rings",
        &chain,
        Measure::UNAVAILABILITY,
        None,
        plain::ring_chain,
    );
    let access = template("ng-pon2", "technology = 'twdm'\nscheme = 'B'\narea = 'urban'");
    race("ng-pon2, TWDM, scheme B", &access, Measure::LOST_CUSTOMERS, None, plain::ng_pon2);
    let backhaul = template("hybrid-backhaul", "scheme = '1'\narea = 'urban'");
    race("hybrid-backhaul, scheme 1", &backhaul, Measure::LOST_CUSTOMERS, None, plain::hybrid);
    let Some(kdl) = scenarios::kdl() else {
        return println!(
            "\nKdl is left out: FIBERCUT_TOPOLOGIES does not lead to zoo/gml/Kdl.gml."
        );
    };
    for p in [1e-4, 1e-3, 1e-2] {
        let (name, scenario) =
            (format!("Kdl, all pairs, p = {p:e}"), scenarios::all_pairs(&kdl, p));
        race(&name, &scenario, Measure::LOST_PAIRS, None, |trials| {
            plain::all_pairs(&kdl, p, trials)
        });
    }
}

/// Nanoseconds for each failure, at p = 1e-3 on so many elements.
fn per_failure(scenario: &Scenario, elements: usize) -> f64 {
    crude(scenario, 1).seconds * 1e9 / (1e-3 * elements as f64)
}

fn cliffs() {
    heading(&["1,024-ONU tree, p = 1e-3", "ns a failure", "Times the template"]);
    let tree = plain::binary_tree(8);
    let written = |one_way: bool| scenarios::written_tree(&tree, one_way, 1e-3);
    let mut first = None;
    for (name, scenario, more_elements) in [
        ("The template", pon(8, 1e-3, ""), 0),
        ("Written out, a row for each ONU", parse(&written(true)), 0),
        ("The same with two-way links", parse(&written(false)), 0),
        ("With 64 ONUs in a wireless mesh", pon(8, 1e-3, "wireless = 64"), 0),
        (
            "With 512 ONUs in a wireless mesh",
            pon(8, 1e-3, "wireless = 512\nselection = 'uniform'"),
            0,
        ),
        ("With failing splitters", pon(8, 1e-3, "splitter_unavailability = 1e-3"), 127),
        (
            "Written out, with four shared ducts",
            parse(&(written(true) + &scenarios::ducts(&tree, 1e-3))),
            4,
        ),
    ] {
        let cost = per_failure(&scenario, tree.len() + more_elements);
        println!("| {name} | {cost:.1} | {:.2} |", cost / *first.get_or_insert(cost));
    }
}

fn scaling() {
    heading(&["Work", "Result"]);
    let of_split = |split: usize| {
        template(
            "pon-tree",
            &format!("shape = 'binary'\nstages = 10\nsplit = {split}\nlink_unavailability = 1e-3"),
        )
    };
    let [small, large] = [16, 1563].map(|split| per_failure(&of_split(split), 256 * split + 511));
    println!(
        "| ns a failure, 4,096 and 400,128 ONUs | {small:.1} and {large:.1}: {:.2} times |",
        large / small
    );
    for (name, scenario) in
        [("tree", pon(8, 1e-3, "")), ("grid", scenarios::corners(&plain::grid(10), 0.1))]
    {
        println!(
            "| Two threads against one, {name} | {:.2} times |",
            crude(&scenario, 1).seconds / crude(&scenario, 2).seconds
        );
    }
}

fn exact() {
    heading(&["Exact values, one thread", "Seconds"]);
    let million =
        template("pon-tree", "shape = 'full'\nstages = 4\nsplit = 100\nlink_unavailability = 1e-3");
    for (name, scenario) in [
        ("10x10 grid, corners", scenarios::corners(&plain::grid(10), 1e-3)),
        ("A tree of a million ONUs, with D", million),
    ] {
        let solve = || fibercut::solve(&scenario, &Options::default()).unwrap();
        let seconds = on_threads(1, || {
            best_seconds(3, || assert!(solve().rows.iter().all(|row| row.exact.is_some())))
        });
        println!("| {name} | {seconds:.3} |");
    }
}

/// Solving for other probabilities, against solving once.
fn again() {
    let Some(file) = std::env::var_os("FIBERCUT_GERMANY50") else {
        return println!("Left out: FIBERCUT_GERMANY50 does not name SNDlib's germany50.");
    };
    heading(&[
        "germany50, one thread",
        "`solve`, ms",
        "Compiled, first, ms",
        "New data, µs",
        "A link down, µs",
        "A node down, µs",
        "Times quicker than the quicker first solve",
    ]);
    let (options, pair) = (Options::default(), Some(("Flensburg", "Kempten")));
    for (name, pair, node_unavailability) in [
        ("One pair", pair, "0"),
        ("One pair, failing nodes", pair, "1e-4"),
        ("All pairs", None, "0"),
        ("All pairs, failing nodes", None, "1e-4"),
    ] {
        let mut scenario = Scenario::load(&file).unwrap();
        pair.inspect(|(from, to)| scenario.set_ends(from, Some(to)).unwrap());
        scenario.set("defaults.link.unavailability", "1e-3").unwrap();
        scenario.set("defaults.node.unavailability", node_unavailability).unwrap();
        let compile = || CompiledScenario::new(&scenario, &options).unwrap();
        let (compiled, usual) = (compile(), compile().unavailabilities());
        let changed = |change: &dyn Fn(usize, f64) -> f64| {
            let data: Vec<_> = usual.iter().enumerate().map(|(at, &old)| change(at, old)).collect();
            best_seconds(200, || assert!(compiled.solve(&data).unwrap().rows[0].exact.is_some()))
        };
        on_threads(1, || {
            let once = best_seconds(20, || fibercut::solve(&scenario, &options).unwrap());
            let first = best_seconds(20, || compile().solve(&usual).unwrap());
            let new = changed(&|at, old| old * (1 + at % 7) as f64);
            let link = changed(&|at, old| if at + 1 == usual.len() { 1.0 } else { old });
            let node = changed(&|at, old| if at == 0 { 1.0 } else { old });
            let times = [new, link, node].map(|again| format!("{:.0}", once.min(first) / again));
            let [new, link, node] = [new, link, node].map(|seconds| 1e6 * seconds);
            println!(
                "| {name} | {:.2} | {:.2} | {new:.0} | {link:.0} | {node:.0} | {} |",
                1e3 * once,
                1e3 * first,
                times.join(", ")
            );
        });
    }
}

fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fibercut"));
    command.args(arguments.split(' '));
    command
}

fn seconds_of(command: &mut Command, repeats: usize) -> f64 {
    best_seconds(repeats, || assert!(command.output().unwrap().status.success()))
}

fn commands() {
    heading(&["Whole commands", "Result"]);
    for name in ["mesh", "pon-tree", "wdm-ring", "ring-chain", "ng-pon2", "hybrid-backhaul"] {
        let arguments = format!("run scenarios/{name}/basic.toml");
        println!("| `{arguments}` | {:.0} ms |", 1e3 * seconds_of(&mut command(&arguments), 5));
    }
    for (name, keys) in [("ring-chain", "--set template.rings=20"), ("hybrid-backhaul", "--seed 1")]
    {
        let arguments =
            format!("run scenarios/{name}/basic.toml {keys} --no-exact --precision 1% --threads 1");
        println!("| `{arguments}` | {:.2} s |", seconds_of(&mut command(&arguments), 1));
    }
    let years = "sla scenarios/wdm-ring/basic.toml --set template.nodes=16 --set template.hops=8 \
                 --period 1y --allowance 1min --trials 1e7 --threads 1";
    println!(
        "| `sla`, 10 million years of a 16-node ring, one thread | {:.1} s |",
        seconds_of(&mut command(years), 1)
    );
    println!(
        "| `sweep` of 10,000 small points, against computing them alone | {:.2} times |",
        sweep_overhead()
    );
}

/// Both sides use one thread and the default stopping rule. The library's side keeps nothing.
fn sweep_overhead() -> f64 {
    let bridge = std::fs::read_to_string("tests/data/cases/bridge.toml").unwrap();
    let mut scenario = parse(&bridge);
    let mut compute = |point: u32| {
        let unavailability = 0.01 + 0.09 * f64::from(point) / 9999.0;
        scenario.set("defaults.link.unavailability", &unavailability.to_string()).unwrap();
        fibercut::run(&scenario, &Options::default()).unwrap().rows.len()
    };
    let alone = on_threads(1, || best_seconds(1, || (0..10_000).map(&mut compute).sum::<usize>()));

    let folder = tempfile::tempdir().unwrap();
    let sweep =
        "[sweep]\n'defaults.link.unavailability' = { from = 0.01, to = 0.1, steps = 10000 }";
    std::fs::write(folder.path().join("study.toml"), bridge + sweep).unwrap();
    seconds_of(command("sweep study.toml --out out --threads 1").current_dir(&folder), 1) / alone
}
