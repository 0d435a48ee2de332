//! A machine that lets a sweep down.
#![cfg(unix)]

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;

use super::*;

#[test]
fn a_full_disk_gives_an_error_and_damages_nothing() {
    let sandbox = Sandbox::new(r#""parameters.u" = { from = 0.1, to = 0.2, steps = 40 }"#);
    let expected = sandbox.results("roomy", &["--trials=100"]);
    // A limit on the size of files stands in for the disk.
    let cramped = "ulimit -f 8; fibercut sweep study.toml --out out --trials=100";
    assert_says(
        sandbox.shell(cramped).code(1),
        &["cannot write out/shard-0-of-1.jsonl", "make room"],
    );
    let said = assert_says(sandbox.sweep("out", &["--trials=100"]).success(), &["carrying on"]);
    assert!(!said.contains("damaged"));
    let before = files(&sandbox.path("out"));
    assert_says(sandbox.shell(cramped).code(1), &["cannot write out/results.csv"]);
    assert_eq!(files(&sandbox.path("out")), before);
    assert_eq!(sandbox.read("out/results.csv"), expected);
}

#[test]
fn a_read_only_folder_gives_an_error_and_damages_nothing() {
    let sandbox = Sandbox::new(TWO_POINTS);
    sandbox.results("out", &["--trials=100"]);
    let before = files(&sandbox.path("out"));
    sandbox.shell("cp \"$FIBERCUT\" program; chmod -R a+rX .; chmod -R a-w out").success();
    for out in ["out", "out/new"] {
        let mut sweep = Command::new(sandbox.path("program"));
        sweep.current_dir(sandbox.0.path()).args(["sweep", "study.toml", "--out", out]);
        // Root may write anywhere, so then the sweep runs as nobody.
        if sandbox.path("program").metadata().unwrap().uid() == 0 {
            sweep.uid(65534).gid(65534);
        }
        assert_says(
            sweep.assert().code(1),
            &["cannot write out", "a folder that you can write to"],
        );
    }
    assert_eq!(files(&sandbox.path("out")), before);
    sandbox.shell("chmod -R u+w out").success();
}

#[test]
fn a_second_process_on_a_shard_is_refused_and_sigterm_saves_the_first() {
    let sandbox = Sandbox::new(TWO_POINTS);
    let mut first = sandbox.start("out", &[ENDLESS, "--shard=0/2", "--threads=1"]);
    sandbox.await_blocks("out/shard-0-of-2.jsonl");
    let manifest = sandbox.read("out/study.json");
    let second = sandbox.sweep("out", &[SOME_TRIALS, "--shard=0/2"]);
    assert_says(second.code(1), &["another process is running shard 0/2"]);
    assert_eq!(sandbox.read("out/study.json"), manifest);

    sandbox.shell(&format!("kill -TERM {}", first.0.id())).success();
    assert_eq!(first.0.wait().unwrap().code(), Some(130));
    let said = assert_says(sandbox.sweep("out", &[SOME_TRIALS]).success(), &["carrying on"]);
    assert!(!said.contains("warning"), "{said}");
    assert_eq!(sandbox.read("out/results.csv"), sandbox.results("fresh", &[SOME_TRIALS]));
}

/// With the lock's file gone, the second process sees no lock, as if it ran on another node of a
/// cluster whose locks are local.
#[test]
fn two_writers_that_no_lock_keeps_apart_damage_nothing() {
    let sandbox = Sandbox::new(TWO_POINTS);
    let mut first = sandbox.start("out", &[ENDLESS, "--threads=1"]);
    sandbox.await_blocks("out/shard-0-of-1.jsonl");
    fs::remove_dir_all(sandbox.path("out/.locks")).unwrap();
    assert_says(sandbox.sweep("out", &[SOME_TRIALS]).success(), &["carrying on"]);
    let journal = sandbox.read("out/shard-0-of-1.jsonl");
    assert_eq!(first.0.wait().unwrap().code(), Some(1));
    assert_eq!(sandbox.read("out/shard-0-of-1.jsonl"), journal);
    sandbox.merge("out").success();
    assert_eq!(sandbox.read("out/results.csv"), sandbox.results("fresh", &[SOME_TRIALS]));
}

#[test]
fn writers_that_start_together_without_locks_leave_a_sound_shard() {
    let sandbox = Sandbox::new(r#""parameters.u" = { from = 0.1, to = 0.2, steps = 200 }"#);
    let start = |_| {
        drop(fs::remove_file(sandbox.path("out/.locks/0-of-1")));
        let running = sandbox.start("out", &["--trials=1e5", "--shard=0/1"]);
        std::thread::sleep(Duration::from_millis(15));
        running
    };
    for mut running in Vec::from_iter((0..5).map(start)) {
        assert!(matches!(running.0.wait().unwrap().code(), Some(0 | 1)));
    }
    assert!(!stderr(&sandbox.sweep("out", &["--trials=1e5"]).success()).contains("damaged"));
    assert_eq!(sandbox.read("out/results.csv"), sandbox.results("fresh", &["--trials=1e5"]));
}

/// Reading from a pipe that nobody writes to never ends.
#[test]
fn a_time_limit_ends_a_step_that_never_looks_up() {
    let sandbox = Sandbox::new("");
    sandbox.shell("rm study.toml; mkfifo study.toml").success();
    let _writer =
        fs::File::options().read(true).write(true).open(sandbox.path("study.toml")).unwrap();
    assert_says(sandbox.sweep("out", &["--time-limit=0.1s"]).code(1), &["the time limit passed"]);
}

#[test]
fn a_time_limit_stops_the_command_and_keeps_the_finished_points() {
    // The first point never fails, so it is precise at once.
    let sandbox = Sandbox::new(r#""parameters.u" = [0, 0.1]"#);
    let options = ["--precision=1e-9", "--trials=1e17", "--method=crude", "--time-limit=2s"];
    assert_says(
        sandbox.sweep("out", &options).code(1),
        &["the time limit passed", "1 of 2 points"],
    );
    assert!(table(&sandbox.read("out/partial.csv")).iter().all(|line| line["point"] == "0"));
    assert!(!sandbox.path("out/results.csv").exists());
    sandbox.results("out", &["--trials=100", "--method=crude"]);
    assert!(!sandbox.path("out/partial.csv").exists());
}
