//! Ctrl-C and the progress bar.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::base::control::Control;
use crate::base::error::{Error, Result};

/// Quick runs never show a bar.
const TICK: Duration = Duration::from_millis(250);
/// `timeout` and some shells deliver one Ctrl-C twice, which must not lose the results.
const GRACE: Duration = Duration::from_secs(1);
const STEPS: f64 = 1000.0;

static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);
/// While it is set, Ctrl-C ends the process at once.
static IMPATIENT: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));

/// Starts the clock. Until there is work with something to show, Ctrl-C just ends the process.
pub(super) fn start() -> Result<()> {
    LazyLock::force(&STARTED);
    flag::register_conditional_shutdown(SIGINT, 130, IMPATIENT.clone()).map(drop).map_err(unwatched)
}

/// A time limit counts from the start of the command, so it includes reading the input.
pub(super) fn time_left(time_limit: Option<Duration>) -> Option<Duration> {
    time_limit.map(|limit| limit.saturating_sub(STARTED.elapsed()))
}

fn unwatched(error: std::io::Error) -> Error {
    Error::system(format!("cannot watch for Ctrl-C: {error}"), "try again")
}

/// Like [`on_signals`], but it also halts once the command has run for `time_limit`.
pub(super) fn on_signals_or_after(time_limit: Option<Duration>) -> Result<Control> {
    Ok(on_signals()?.with_time_limit(time_left(time_limit)))
}

/// A new handle that Ctrl-C or SIGTERM cancels.
pub(super) fn on_signals() -> Result<Control> {
    let control = Control::new();
    cancel_on_signals(&control).map(|()| control)
}

/// Makes Ctrl-C or SIGTERM cancel `control`. A later Ctrl-C ends the process at once.
pub(super) fn cancel_on_signals(control: &Control) -> Result<()> {
    for signal in [SIGINT, SIGTERM] {
        flag::register(signal, control.cancel_flag()).map_err(unwatched)?;
    }
    IMPATIENT.store(false, Ordering::Relaxed);
    let watched = control.clone();
    std::thread::spawn(move || {
        while !watched.is_cancelled() {
            std::thread::sleep(TICK);
        }
        std::thread::sleep(GRACE);
        IMPATIENT.store(true, Ordering::Relaxed);
    });
    Ok(())
}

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
