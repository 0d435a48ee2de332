//! Calling the library without the GIL, and turning its errors and panics into exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::channel;
use std::time::Duration;

use fibercut::cli::Progress;
use fibercut::{Control, Error, ErrorKind};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// The time between looks at Ctrl-C.
pub const TICK: Duration = Duration::from_millis(100);
/// After Ctrl-C, work is left behind only if the process stays idle for so many ticks in a row. The
/// work is then blocked, as on a pipe that nobody writes to, and might never end.
const IDLE_TICKS: u32 = 10;
/// A tick with less of the processor's time than this is idle.
const IDLE_SECONDS: f64 = 0.002;
/// What a main thread usually has, where the command reads its files.
const STACK_BYTES: usize = 8 << 20;

fn caught<T>(work: impl FnOnce() -> Result<T, Error>) -> PyResult<T> {
    let outcome = catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        PyRuntimeError::new_err(format!("a bug in fibercut, please report it: {cause}"))
    });
    outcome?.map_err(|error| exception(&error))
}

pub fn exception(error: &Error) -> PyErr {
    if error.kind() == ErrorKind::Input {
        PyValueError::new_err(error.to_string())
    } else {
        PyOSError::new_err(error.to_string())
    }
}

/// For work that is too short to need Ctrl-C.
pub fn guarded<T: Send>(py: Python, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    py.detach(|| caught(work))
}

/// What the work returned, and the exception that cut it short.
pub struct Waited<T>(pub T, pub Option<PyErr>);

impl<T> Waited<T> {
    pub fn finished(self) -> PyResult<T> {
        self.1.map_or(Ok(self.0), Err)
    }
}

/// A bar, and the Python function that shows it.
pub type Watcher<'py> = (Progress, Bound<'py, PyAny>);

/// Does the work on another thread, while this one shows progress and handles signals.
///
/// After an exception it cancels the work and waits for it, so that none goes on unseen.
pub fn wait<T: Send + 'static>(
    py: Python,
    mut watcher: Option<Watcher>,
    work: impl FnOnce(&Control) -> Result<T, Error> + Send + 'static,
) -> PyResult<Waited<T>> {
    let process_time = py.import("time")?.getattr("process_time")?;
    let seconds_used = || process_time.call0()?.extract::<f64>();
    let (control, (sender, mut receiver)) = (Control::new(), channel());
    let handle = control.clone();
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    thread.spawn(move || drop(sender.send(caught(|| work(&handle)))))?;
    let mut next = || {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(TICK).ok())
    };
    let mut look = || {
        py.check_signals()?;
        watcher.as_mut().map_or(Ok(()), |(bar, show)| show.call1(bar.follow(&control)).map(drop))
    };
    let mut interrupt = loop {
        if let Some(outcome) = next() {
            return Ok(Waited(outcome?, py.check_signals().err()));
        }
        if let Err(interrupt) = look() {
            break interrupt;
        }
    };
    control.cancel();
    let mut idle_ticks = 0;
    while idle_ticks < IDLE_TICKS {
        let before = seconds_used()?;
        let outcome = next();
        interrupt = py.check_signals().err().unwrap_or(interrupt);
        match outcome {
            Some(Ok(so_far)) => return Ok(Waited(so_far, Some(interrupt))),
            Some(Err(_)) => break,
            None if seconds_used()? - before < IDLE_SECONDS => idle_ticks += 1,
            None => idle_ticks = 0,
        }
    }
    Err(interrupt)
}
