//! The progress bar.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::signals::time_left;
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
            let style = ProgressStyle::with_template("{bar:24} {percent:>3}%  {wide_msg}");
            let bar = ProgressBar::new(STEPS as u64)
                .with_style(style.unwrap_or(ProgressStyle::default_bar()));
            let (start, mut shown) = (Instant::now(), Shown::default());
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let by_clock = time_limit
                    .zip(time_left(time_limit))
                    .map_or(0.0, |(all, left)| 1.0 - left.div_duration_f64(all));
                let done = Some(control.progress())
                    .filter(|&done| done < 1.0)
                    .unwrap_or(0.0)
                    .max(by_clock)
                    .min(0.999);
                let left = Duration::try_from_secs_f64(
                    start.elapsed().as_secs_f64() * (1.0 - done) / done,
                );
                bar.set_position((shown.follow(done) * STEPS) as u64);
                let phase =
                    Some(control.phase()).filter(|phase| !phase.is_empty()).unwrap_or("reading");
                bar.set_message(left.map_or(phase.into(), |left| {
                    format!("{phase}, about {} left", HumanDuration(left))
                }));
            }
            bar.finish_and_clear();
        });
        let result = work();
        drop(running);
        result
    })
}

/// The share of the bar that is filled. When more work turns up, that gets what is left of it.
#[derive(Default)]
struct Shown {
    share: f64,
    done: f64,
}

impl Shown {
    fn follow(&mut self, done: f64) -> f64 {
        // No step takes more than half, in case this work is only a pilot.
        self.share += (1.0 - self.share) * ((done - self.done) / (1.0 - self.done)).clamp(0.0, 0.5);
        self.done = done;
        self.share
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_bar_follows_the_work_and_never_goes_back() {
        let mut shown = super::Shown::default();
        assert_eq!(
            [0.25, 0.5, 0.0, 0.5, 0.75].map(|done| shown.follow(done)),
            [0.25, 0.5, 0.5, 0.75, 0.875]
        );
    }
}
