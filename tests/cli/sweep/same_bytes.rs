//! However the work is cut up, `results.csv` is the same.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::*;

const MANY_POINTS: &str = r#""parameters.u" = { from = 0.01, to = 0.3, steps = 43 }"#;

#[test]
fn threads_and_shards_change_nothing() {
    let ways: [(_, &[_]); 5] = [
        (r#""parameters.u" = [0.1]"#, &[SOME_TRIALS]),
        (TWO_POINTS, &["--trials=200001", "--method=rare"]),
        (MANY_POINTS, &["--trials=100000"]),
        (TWO_POINTS, &["--precision=0.3%"]),
        (r#""parameters.u" = [1e-7, 1e-2, 0.2]"#, &["--no-exact"]),
    ];
    for (sweep, options) in ways {
        let sandbox = Sandbox::new(sweep);
        let one = sandbox.results("one", &[options, &["--threads=1"]].concat());
        assert_eq!(sandbox.results("two", &[options, &["--threads=2"]].concat()), one);
        sandbox.run_shards("five", &[3, 0, 4, 2, 1], options);
        assert!(!stderr(&sandbox.merge("five").success()).contains("drawn again"));
        assert_eq!(sandbox.read("five/results.csv"), one, "{options:?}");
        assert_eq!(sandbox.read("five/plot.svg"), sandbox.read("one/plot.svg"));
    }
}

#[test]
fn the_blocks_of_one_point_are_shared_out_and_more_trials_build_on_them() {
    let sandbox = Sandbox::new(r#""parameters.u" = [0.1]"#);
    let more = ["--trials=7e7"];
    let whole = sandbox.results("whole", &more);
    sandbox.run_shards("out", &[0, 1, 2], &[SOME_TRIALS]);
    sandbox.merge("out").success();
    sandbox.run_shards("out", &[2, 1, 0], &more);
    sandbox.merge("out").success();
    assert_eq!(sandbox.read("out/results.csv"), whole);

    let all = stored_blocks(&sandbox.read("whole/shard-0-of-1.jsonl"));
    let shares =
        [0, 1, 2].map(|at| stored_blocks(&sandbox.read(&format!("out/shard-{at}-of-3.jsonl"))));
    assert!(shares.iter().all(|&share| share > all / 4), "{shares:?} of {all}");
    assert_eq!(shares.iter().sum::<u64>(), all, "a block was drawn twice");
    assert_eq!(stored_blocks(&sandbox.read("out/joined.jsonl")), 0);
}

#[test]
fn an_earlier_goal_leaves_no_trace_in_the_results() {
    let sandbox = Sandbox::new(r#""parameters.u" = [1e-6, 0.1]"#);
    let goals: [&[_]; 5] =
        [&["--precision=1%"], &["--precision=0.2%"], &[SOME_TRIALS], &["--trials=5e6"], &[]];
    for (fresh, goal) in goals.into_iter().enumerate() {
        assert_eq!(
            sandbox.results("out", goal),
            sandbox.results(&fresh.to_string(), goal),
            "{goal:?}"
        );
    }
}

#[test]
fn twenty_kills_at_random_moments_change_nothing() {
    let sandbox = Sandbox::new(r#""parameters.u" = { from = 0.1, to = 0.3, steps = 12 }"#);
    let mut random = SplitMix64::seed_from_u64(1);
    for (out, goal) in [("trials", ["--trials=1e7"]), ("precision", ["--precision=0.3%"])] {
        let start = Instant::now();
        let unbroken = sandbox.results(&format!("{out}-unbroken"), &goal);
        let (length, results) = (start.elapsed(), format!("{out}/results.csv"));
        let mut kills = 0;
        while kills < 20 {
            let mut running = sandbox.start(out, &goal);
            std::thread::sleep(length.mul_f64(f64::from(random.next_u32()) / 2f64.powi(34)));
            running.0.kill().unwrap();
            match running.0.wait().unwrap().code() {
                None => kills += 1,
                // It got to the end first, so the other kills need a new run.
                Some(code) => {
                    assert_eq!((code, &sandbox.read(&results)), (0, &unbroken));
                    fs::remove_dir_all(sandbox.path(out)).unwrap();
                }
            }
        }
        assert_eq!(sandbox.results(out, &goal), unbroken);
    }
}
