//! Watching and stopping a computation from outside.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::error::{Error, Result};
use super::methods::MethodLog;

/// Why sampling ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum StoppedBy {
    /// The number of trials asked for was reached.
    Trials,
    /// The interval is as narrow as was asked.
    Precision,
    /// The budget of counted work ran out first.
    Budget,
    /// The time limit passed.
    Time,
    /// The run was cancelled.
    Interrupt,
}

impl StoppedBy {
    /// Why something is missing after this halt.
    #[doc(hidden)]
    pub fn as_reason(self) -> &'static str {
        match self == Self::Time {
            true => "there was no time for it within the time limit",
            false => "the run was interrupted",
        }
    }
}

/// A computation has no result: the run was halted, its budget ran out, or its method does not
/// suit the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GaveUp;

pub type Attempt<T> = Result<T, GaveUp>;

/// A handle on a run, to follow its progress or cancel it from another thread.
///
/// Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    work: Arc<WorkDone>,
    deadline: Option<Instant>,
    /// If set, a step is never stopped early to leave time for the next.
    is_unhurried: bool,
    method_log: Option<Arc<MethodLog>>,
}

#[derive(Debug, Default)]
struct WorkDone {
    done: AtomicU64,
    expected: AtomicU64,
    phase: Mutex<&'static str>,
}

impl Control {
    /// A handle that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the run return soon, with what it has so far.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// The share of the expected work that is done, from 0 to 1.
    ///
    /// It can fall back when a run finds that its precision takes more work than it thought.
    pub fn progress(&self) -> f64 {
        let expected = self.work.expected.load(Relaxed).max(1);
        (self.work.done.load(Relaxed) as f64 / expected as f64).min(1.0)
    }

    /// What the run is doing now, in a few words. It is empty before it has begun.
    pub fn phase(&self) -> &'static str {
        *self.work.phase.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[doc(hidden)]
    pub fn enter(&self, phase: &'static str) {
        *self.work.phase.lock().unwrap_or_else(PoisonError::into_inner) = phase;
    }

    /// The flag that a signal handler sets.
    #[doc(hidden)]
    pub fn cancel_flag(&self) -> Arc<AtomicBool> {
        self.cancelled.clone()
    }

    /// The same handle, which also halts once `limit` has passed.
    #[doc(hidden)]
    pub fn with_time_limit(&self, limit: Option<Duration>) -> Self {
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline: deadline.into_iter().chain(self.deadline).min(), ..self.clone() }
    }

    /// The same handle, with its time limit, if it has one, later by `extra`.
    #[doc(hidden)]
    pub fn with_extra_time(&self, extra: Duration) -> Self {
        Self { deadline: self.deadline.and_then(|end| end.checked_add(extra)), ..self.clone() }
    }

    /// The same handle, which halts once half of the time left has passed.
    #[doc(hidden)]
    pub fn with_half_the_time(&self) -> Self {
        self.with_share_of_the_time(0.5)
    }

    #[doc(hidden)]
    pub fn with_share_of_the_time(&self, share: f64) -> Self {
        let left = self.deadline.map(|end| end.saturating_duration_since(Instant::now()));
        self.with_time_limit(left.filter(|_| !self.is_unhurried).map(|left| left.mul_f64(share)))
    }

    /// The same handle, on which [`with_half_the_time`](Self::with_half_the_time) has no effect.
    #[doc(hidden)]
    pub fn without_hurrying(&self) -> Self {
        Self { is_unhurried: true, ..self.clone() }
    }

    /// The same handle, on which the methods record their use in this log, if there is one.
    #[doc(hidden)]
    pub fn with_method_log(&self, method_log: Option<Arc<MethodLog>>) -> Self {
        Self { method_log, ..self.clone() }
    }

    #[doc(hidden)]
    pub fn method_log(&self) -> Option<&Arc<MethodLog>> {
        self.method_log.as_ref()
    }

    /// A handle that halts with this one, but keeps its progress to itself.
    #[doc(hidden)]
    pub fn muted(&self) -> Self {
        Self { work: Arc::default(), ..self.clone() }
    }

    #[doc(hidden)]
    pub fn halted(&self) -> Option<StoppedBy> {
        if self.is_cancelled() {
            return Some(StoppedBy::Interrupt);
        }
        self.deadline.filter(|&deadline| Instant::now() >= deadline).map(|_| StoppedBy::Time)
    }

    /// Like [`check`](Self::check), for building a scenario, whose failure is an error.
    #[doc(hidden)]
    pub fn check_set_up(&self) -> Result<()> {
        let cause = match self.halted() {
            None => return Ok(()),
            Some(StoppedBy::Time) => "the time limit passed before it was set up",
            Some(_) => "the run was cancelled before it was set up",
        };
        Err(Error::system(cause, "give it more time"))
    }

    /// For leaving a computation that has nothing to show until it ends.
    #[doc(hidden)]
    pub fn check(&self) -> Attempt<()> {
        self.halted().map_or(Ok(()), |_| Err(GaveUp))
    }

    /// Why something is missing: the halt if there was one, and otherwise the `usual` reason.
    #[doc(hidden)]
    pub fn reason<'a>(&self, usual: &'a str) -> &'a str {
        self.halted().map_or(usual, |halt| halt.as_reason())
    }

    /// Says how much work is expected from now on, in the unit that `advance` counts.
    #[doc(hidden)]
    pub fn expect_more(&self, work: u64) {
        self.work.expected.store(self.work.done.load(Relaxed).saturating_add(work), Relaxed);
    }

    #[doc(hidden)]
    pub fn advance(&self, work: u64) {
        self.work.done.fetch_add(work, Relaxed);
    }
}
