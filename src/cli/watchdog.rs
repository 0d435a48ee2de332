//! Ending a batch command on time, even in a step that cannot be cancelled, such as reading a file.
//!
//! What a sweep stores survives a kill at any moment, so such a step can be abandoned.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};

use super::output::{Ending, exit_status, tell};

const TICK: Duration = Duration::from_millis(20);
/// The time that the work gets to stop by itself.
const GRACE: Duration = Duration::from_millis(500);

/// Runs `work` with a handle that halts when `signals` does, and returns its result. If it is
/// still running after the grace time, the process exits with the outcome of `stopped`.
pub(super) fn with_watchdog<T>(
    signals: &Control,
    stopped: &(impl Fn() -> Result<Ending> + Sync),
    work: impl FnOnce(&Control) -> T,
) -> T {
    // The work cancels its own handle on an error, which must not pass for an interrupt.
    let control = &Control::new().with_method_log(signals.method_log().cloned());
    let (running, ended) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut halted_at = None;
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                if signals.halted().is_some() {
                    control.cancel();
                    if halted_at.get_or_insert_with(Instant::now).elapsed() >= GRACE {
                        abandon(stopped);
                    }
                }
            }
        });
        let result = work(control);
        drop(running);
        result
    })
}

fn abandon(stopped: &(impl Fn() -> Result<Ending> + Sync)) -> ! {
    // The work may hold every thread of the usual pool.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    let ending = pool.map_or(Ok(Ending::Interrupted), |pool| pool.install(stopped));
    std::process::exit(exit_status(ending).into())
}

/// The ending of a command that was halted in this state. At a time limit it is a failure: unlike
/// `run`, the command then has not written what it is for.
pub(super) fn unfinished(signals: &Control, state: &str, cure: &str) -> Result<Ending> {
    if !signals.is_cancelled() {
        return Err(Error::system(format!("the time limit passed; {state}"), cure));
    }
    tell(&format!("interrupted; {state}; {cure}"));
    Ok(Ending::Interrupted)
}
