//! The progress bar.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use fibercut_base::control::Control;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::signals::time_left;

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
            let mut progress = Progress::new(time_left(time_limit));
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let (share, message) = progress.follow(control);
                bar.set_position((share * STEPS) as u64);
                bar.set_message(message);
            }
            bar.finish_and_clear();
        });
        let result = work();
        drop(running);
        result
    })
}

/// What a progress bar shows of one call.
#[derive(Debug)]
pub struct Progress {
    start: Instant,
    time_limit: Option<Duration>,
    /// The share of the bar that is filled, and of the work that was done by then.
    share: f64,
    done: f64,
}

impl Progress {
    pub(super) fn new(time_limit: Option<Duration>) -> Self {
        Self { start: Instant::now(), time_limit, share: 0.0, done: 0.0 }
    }

    /// The share of the bar to fill, which never falls, and the phase with the time left.
    pub fn follow(&mut self, control: &Control) -> (f64, String) {
        let elapsed = self.start.elapsed();
        let by_clock = self.time_limit.map_or(0.0, |limit| elapsed.div_duration_f64(limit));
        let done = Some(control.progress())
            .filter(|&done| done < 1.0)
            .unwrap_or(0.0)
            .max(by_clock)
            .min(0.999);
        let left = Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 - done) / done);
        let phase = Some(control.phase()).filter(|phase| !phase.is_empty()).unwrap_or("reading");
        let message = left
            .map_or(phase.into(), |left| format!("{phase}, about {} left", HumanDuration(left)));
        (self.advance(done), message)
    }

    /// When more work turns up, that gets what is left of the bar.
    fn advance(&mut self, done: f64) -> f64 {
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
        let mut shown = super::Progress::new(None);
        assert_eq!(
            [0.25, 0.5, 0.0, 0.5, 0.75].map(|done| shown.advance(done)),
            [0.25, 0.5, 0.5, 0.75, 0.875]
        );
    }
}
