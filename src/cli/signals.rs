//! Stopping a command: Ctrl-C, SIGTERM and the clock of the time limit.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// How often the handle is polled to see whether it was cancelled.
const TICK: Duration = Duration::from_millis(250);
/// A second Ctrl-C within this time is ignored, as `timeout` and some shells deliver one twice.
const GRACE: Duration = Duration::from_secs(1);

static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);
/// While it is set, Ctrl-C ends the process at once.
static EXIT_ON_CTRL_C: LazyLock<Arc<AtomicBool>> =
    LazyLock::new(|| Arc::new(AtomicBool::new(true)));

/// Starts the clock. Until there is work with something to show, Ctrl-C just ends the process.
pub(super) fn start() -> Result<()> {
    LazyLock::force(&STARTED);
    // With SIGXFSZ caught, a limit on file size is an ordinary error of that one write.
    #[cfg(unix)]
    drop(flag::register(signal_hook::consts::SIGXFSZ, Arc::default()));
    flag::register_conditional_shutdown(SIGINT, 130, EXIT_ON_CTRL_C.clone())
        .map(drop)
        .map_err(cannot_handle)
}

/// A time limit counts from the start of the command, so it includes reading the input.
pub(super) fn time_left(time_limit: Option<Duration>) -> Option<Duration> {
    time_limit.map(|limit| limit.saturating_sub(STARTED.elapsed()))
}

fn cannot_handle(error: std::io::Error) -> Error {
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
        flag::register(signal, control.cancel_flag()).map_err(cannot_handle)?;
    }
    EXIT_ON_CTRL_C.store(false, Ordering::Relaxed);
    let watched = control.clone();
    std::thread::spawn(move || {
        while !watched.is_cancelled() {
            std::thread::sleep(TICK);
        }
        std::thread::sleep(GRACE);
        EXIT_ON_CTRL_C.store(true, Ordering::Relaxed);
    });
    Ok(())
}
