//! Timing on a noisy machine: each figure is the best of a few runs.

use std::hint::black_box;
use std::time::Instant;

use fibercut::{Method, Options, Results, Scenario};

const REPEATS: usize = 5;
const LEAST_SECONDS: f64 = 0.25;

pub fn best_seconds<T>(repeats: usize, mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..repeats).map(once).fold(f64::INFINITY, f64::min)
}

pub struct Timed<T> {
    /// The time that one more trial takes.
    pub seconds: f64,
    /// What the longest run gave.
    pub output: T,
}

pub fn per_trial<T>(mut run: impl FnMut(u64) -> T) -> Timed<T> {
    let start_up = best_seconds(3, || run(1));
    let mut trials = 1 << 10;
    while best_seconds(1, || run(trials)) < LEAST_SECONDS + 3.0 * start_up {
        trials *= 2;
    }
    let seconds = (best_seconds(REPEATS, || run(trials)) - start_up) / trials as f64;
    Timed { seconds, output: run(trials) }
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// `--method crude --no-exact`.
pub fn crude(scenario: &Scenario, threads: usize) -> Timed<Results> {
    let mut options = Options::default();
    (options.method, options.exact) = (Method::Crude, false);
    on_threads(threads, || {
        per_trial(|trials| {
            options.trials = Some(trials);
            fibercut::run(scenario, &options).unwrap()
        })
    })
}

/// This process's peak memory, where Linux tells.
pub fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    kilobytes.trim().trim_end_matches(" kB").parse().ok().map(|size: f64| size / 1024.0)
}
