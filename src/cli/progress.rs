//! The progress bar.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::base::control::Control;

/// The time between updates. A run that is quicker than this shows no bar.
const TICK: Duration = Duration::from_millis(250);
const STEPS: f64 = 1000.0;

/// Does the work, and meanwhile shows the control's progress if standard error is a terminal.
pub(super) fn with_progress<T>(
    control: &Control,
    time_limit: Option<Duration>,
    work: impl FnOnce() -> T,
) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (running, ended) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{bar:40} {percent:>3}%  {msg}");
            let bar = ProgressBar::new(STEPS as u64)
                .with_style(style.unwrap_or(ProgressStyle::default_bar()));
            let start = Instant::now();
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let by_clock =
                    time_limit.map_or(0.0, |limit| start.elapsed().div_duration_f64(limit));
                let done = control.progress().max(by_clock).min(0.999);
                let left = Duration::try_from_secs_f64(
                    start.elapsed().as_secs_f64() * (1.0 - done) / done,
                );
                bar.set_position((done * STEPS) as u64);
                bar.set_message(left.map_or("working".into(), |left| {
                    format!("about {} left", HumanDuration(left))
                }));
            }
            bar.finish_and_clear();
        });
        let result = work();
        drop(running);
        result
    })
}
