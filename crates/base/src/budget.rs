//! The work budget of every loop that can run long.
//!
//! Work is counted rather than timed, so that where a computation gives up does not depend on the
//! machine. A budget also sees the time limit and Ctrl-C, through its [`Control`].

use super::control::{Attempt, Control, GaveUp};

/// Counted steps, weighted so that each takes from one to a few nanoseconds.
pub type Work = u64;

/// The steps that one look-up in a hash table counts as.
pub const LOOK_UP: usize = 8;
const STEPS_BETWEEN_CHECKS: Work = 1 << 20;
/// Below this it is better to finish some jobs than to start them all.
const LEAST_SHARE: Work = 4_000_000;
/// Among so few, each may take half of what is left: most finish with much less, and a second try
/// starts from nothing.
const FEW_JOBS: usize = 6;

/// A clone counts on by itself.
#[derive(Clone, Debug)]
pub struct Budget {
    pub control: Control,
    spent: Work,
    limit: Work,
    /// The most that any one table, diagram or record may take.
    bytes: u64,
    next_check: Work,
}

impl Budget {
    pub fn new(limit: Work, control: &Control) -> Self {
        Self { control: control.clone(), spent: 0, limit, bytes: u64::MAX, next_check: 0 }
    }

    /// One that only counts, until the run is halted.
    pub fn unlimited(control: &Control) -> Self {
        Self::new(Work::MAX, control)
    }

    pub fn with_memory(self, bytes: u64) -> Self {
        Self { bytes, ..self }
    }

    /// A new budget of `factor` times the steps. Memory grows with them, but never shrinks.
    pub fn scaled(&self, factor: f64) -> Self {
        let bytes = (self.bytes as f64 * factor.max(1.0).sqrt()) as u64;
        Self::new((self.limit as f64 * factor) as Work, &self.control).with_memory(bytes)
    }

    pub fn left(&self) -> Work {
        self.limit.saturating_sub(self.spent)
    }

    pub fn spent(&self) -> Work {
        self.spent
    }

    /// The work since this was last called.
    pub fn take_spent(&mut self) -> Work {
        self.next_check = 0;
        std::mem::take(&mut self.spent)
    }

    /// Kept out of line, as loops are slower with the clock's code among them.
    #[inline(never)]
    pub fn is_halted(&self) -> bool {
        self.control.halted().is_some()
    }

    /// Counts work that has been done, even past the limit.
    #[inline]
    pub fn count(&mut self, steps: usize) {
        self.spent = self.spent.saturating_add(steps as Work);
    }

    /// Pays for work about to be done, unless it is too much or the run is halted.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Attempt<()> {
        if steps as Work > self.left() {
            return Err(GaveUp);
        }
        self.spent += steps as Work;
        if self.spent >= self.next_check {
            if self.is_halted() {
                self.spent = Work::MAX;
                return Err(GaveUp);
            }
            self.next_check = self.spent + STEPS_BETWEEN_CHECKS;
        }
        Ok(())
    }

    /// Whether one thing of this size may be held.
    #[inline]
    pub fn hold(&self, bytes: usize) -> Attempt<()> {
        if bytes as u64 <= self.bytes { Ok(()) } else { Err(GaveUp) }
    }

    /// Runs `work` on no more than `steps` of what is left.
    pub fn within<T>(&mut self, steps: Work, work: impl FnOnce(&mut Self) -> T) -> T {
        let limit = self.limit;
        self.limit = limit.min(self.spent.saturating_add(steps));
        let result = work(self);
        self.limit = limit;
        result
    }

    /// Gives each of `count` jobs its share of the steps, and those that did not finish a second
    /// try with what the others left. `finishes` says whether a job did.
    pub fn share_out(&mut self, count: usize, mut finishes: impl FnMut(usize, &mut Self) -> bool) {
        let mut jobs: Vec<_> = (0..count).map(|job| (job, 0)).collect();
        for _ in 0..2 {
            let mut waiting = jobs.len() as u64;
            jobs.retain_mut(|(job, had)| {
                let sharers = if count <= FEW_JOBS { waiting.min(2) } else { waiting };
                let share = (self.left() / sharers).max(LEAST_SHARE).min(self.left());
                waiting -= 1;
                if share <= *had + *had / 2 {
                    return false;
                }
                *had = share;
                !self.within(share, |budget| finishes(*job, budget))
            });
        }
    }
}
