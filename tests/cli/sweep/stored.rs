//! Folders of format 1, which every later release has to read. Never write them anew.
//!
//! Commit f2dc9bd wrote `whole-points`, `shared-points`, `corrected` and `rain`, and 73af5d3 wrote
//! `rain-and-capacity`, `traffic-points` and `traffic-blocks`. The others are older, and their
//! blocks have another layout.

use super::*;

fn stored_sweeps() -> Sandbox {
    let sandbox = Sandbox::new("");
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1");
    let folders = fs::read_dir(&data).unwrap().map(Result::unwrap);
    let folders = folders.filter(|entry| entry.path().is_dir());
    let names = Vec::from_iter(folders.map(|entry| entry.file_name().into_string().unwrap()));
    for folder in names.iter().map(String::as_str).chain([""]) {
        fs::create_dir_all(sandbox.path(folder)).unwrap();
        for (name, content) in files(&data.join(folder)) {
            fs::write(sandbox.path(folder).join(name), content).unwrap();
        }
    }
    sandbox
}

/// The lines of a point have what they had, though a later release may add columns.
#[track_caller]
fn assert_same_points(sandbox: &Sandbox, folder: &str, expected: &str, points: &[&str]) {
    let [mut new, mut old] =
        [&format!("{folder}/results.csv"), expected].map(|name| table(&sandbox.read(name)));
    for lines in [&mut new, &mut old] {
        lines.retain(|line| points.contains(&&*line["point"]));
    }
    assert!(!old.is_empty() && old.len() == new.len());
    for (new, old) in new.iter().zip(&old) {
        old.iter().for_each(|(column, cell)| assert_eq!(&new[column], cell, "{column}"));
    }
}

#[test]
fn finished_points_are_merged_as_they_were_without_the_scenario() {
    let sandbox = stored_sweeps();
    fs::remove_file(sandbox.path("study.toml")).unwrap();
    for folder in ["points", "joined", "whole-points"] {
        sandbox.merge(folder).success();
        assert_same_points(&sandbox, folder, &format!("{folder}.csv"), &["0", "1"]);
    }
}

#[test]
fn sweeps_with_capacities_are_merged_as_they_were() {
    let sandbox = stored_sweeps();
    for folder in ["traffic-points", "traffic-blocks"] {
        let merge = sandbox.command(&["merge", folder, "--scenario=traffic.toml"]).assert();
        assert!(!stderr(&merge.success()).contains("again"));
        assert_same_points(&sandbox, folder, &format!("{folder}.csv"), &["0", "1"]);
    }
}

#[test]
fn a_killed_run_is_carried_on() {
    let sandbox = stored_sweeps();
    let said = assert_says(
        sandbox.sweep("killed", &["--precision=1%"]).success(),
        &["1 of 2 points done"],
    );
    assert!(!said.contains("damaged"));
    assert_same_points(&sandbox, "killed", "points.csv", &["0"]);
}

/// Leaves the header, the first record and half of the next one, as a kill might.
fn cut_short(sandbox: &Sandbox, journal: &str) {
    let text = sandbox.read(journal);
    let lines: Vec<_> = text.split_inclusive('\n').collect();
    sandbox.write(journal, [lines[0], lines[1], &lines[2][..lines[2].len() / 2]].concat());
}

fn remove(sandbox: &Sandbox, journal: &str) {
    fs::remove_file(sandbox.path(journal)).unwrap();
}

#[test]
fn a_part_done_or_missing_shard_is_finished_and_merged() {
    let mishaps = [(cut_short as fn(&Sandbox, &str), "is unfinished"), (remove, "is missing")];
    for (folder, goal) in [("whole-points", "--precision=2%"), ("shared-points", "--trials=4e5")] {
        for (mishap, complaint) in mishaps {
            let sandbox = stored_sweeps();
            let finished = sandbox.read(&format!("{folder}/shard-1-of-2.jsonl"));
            mishap(&sandbox, &format!("{folder}/shard-0-of-2.jsonl"));
            assert_says(sandbox.merge(folder).code(2), &["shard 0/2", complaint]);
            let said = stderr(&sandbox.sweep(folder, &[goal, "--shard=0/2"]).success());
            assert_eq!(said.contains("carrying on"), complaint == "is unfinished", "{said}");
            sandbox.merge(folder).success();
            assert_eq!(sandbox.read(&format!("{folder}/shard-1-of-2.jsonl")), finished);
            sandbox.results("fresh", &[goal]);
            assert_same_points(&sandbox, folder, "fresh/results.csv", &["0"]);
            // A finished point stays as it was, and one that is only blocks is finished now.
            let expected =
                if folder == "whole-points" { "whole-points.csv" } else { "fresh/results.csv" };
            assert_same_points(&sandbox, folder, expected, &["1"]);
        }
    }
}

#[test]
fn more_trials_give_what_a_new_folder_gives() {
    for folder in ["whole-points", "shared-points"] {
        let sandbox = stored_sweeps();
        sandbox.run_shards(folder, &[1, 0], &["--trials=8e5"]);
        sandbox.merge(folder).success();
        let fresh = sandbox.results("fresh", &["--trials=8e5"]);
        assert_eq!(sandbox.read(&format!("{folder}/results.csv")), fresh);
        assert!(table(&fresh).iter().all(|line| line["trials"] == "800000"));
    }
}

/// The blocks are of an earlier revision, so they are drawn again, and the estimates are sound.
/// Two checks at 6 standard errors give a false alarm once in 2e8 samplers.
#[test]
fn blocks_are_merged_by_any_release() {
    let sandbox = stored_sweeps();
    let merge = sandbox.command(&["merge", "blocks", "--scenario=study.toml"]).assert().success();
    assert_says(merge, &["drawn again"]);
    let mut lines = table(&sandbox.read("blocks/results.csv"));
    lines.retain(|line| line["formula"] == "4u^2");
    assert_eq!(lines.len(), 2);
    for line in lines {
        let [u, trials, estimate] =
            ["parameters.u", "trials", "estimate"].map(|name| line[name].parse::<f64>().unwrap());
        assert_eq!(trials, 5e6);
        assert!((estimate - truth(u)).abs() < 6.0 * (truth(u) / trials).sqrt());
    }
}

#[test]
fn points_whose_model_was_built_wrongly_are_run_again() {
    for (name, count) in [
        ("corrected", "2 points came"),
        ("rain", "1 point came"),
        ("rain-and-capacity", "1 point came"),
    ] {
        let (sandbox, file) = (stored_sweeps(), format!("{name}.toml"));
        let sweep =
            |out| sandbox.command(&["sweep", &file, "--trials=1000", "--out", out]).assert();
        sweep("fresh").success();
        sandbox.shell(&format!("cp -R {name} merged")).success();
        assert_says(sweep(name).success(), &[count, "run again"]);
        let merge =
            || sandbox.command(&["merge", "merged", "--scenario", &file]).assert().success();
        assert_says(merge(), &[count, "run again"]);
        assert!(!stderr(&merge()).contains("run again"));
        let last_point = |out: &str| table(&sandbox.read(&format!("{out}/results.csv"))).pop();
        assert!(
            last_point(name) == last_point("fresh") && last_point("merged") == last_point("fresh")
        );
    }
}

#[test]
fn without_their_scenario_such_points_are_merged_with_a_warning() {
    let sandbox = stored_sweeps();
    let merge = sandbox.command(&["merge", "corrected", "--scenario=gone.toml"]).assert();
    assert_says(merge.success(), &["share of downtime", "Do not trust them"]);
}
