//! What a run is asked to do.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::base::budget::Work;
use crate::base::error::{Error, Result};
use crate::base::words::number;
use crate::sample::{MOST_TRIALS, Method, StoppingRule};
use crate::stats::Confidence;

/// About 20 s on two cores.
const DEFAULT_BUDGET: Work = 40_000_000_000;

/// A positive share of a value, such as 0.01 for 1%.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Share(f64);

impl Share {
    /// The default precision, and the default tolerance.
    pub const ONE_PERCENT: Self = Self(0.01);

    /// Checks that `share` is from 1e-9 to 10.
    pub fn new(share: f64) -> Result<Self> {
        if (1e-9..=10.0).contains(&share) {
            return Ok(Self(share));
        }
        Err(Error::input(
            format!("{} is not a usable share", number(share)),
            "give one from 1e-9 to 10, such as 0.01 or 1%",
        ))
    }

    /// The share as a plain number.
    pub fn get(self) -> f64 {
        self.0
    }
}

impl TryFrom<f64> for Share {
    type Error = Error;

    fn try_from(share: f64) -> Result<Self> {
        Self::new(share)
    }
}

/// How to sample, when to stop, and how strictly to judge.
///
/// With neither `trials` nor `precision`, sampling goes on to 1%, and then to a quarter of the
/// tolerance for the rows whose verdict is undecided.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Stop after this many trials.
    pub trials: Option<u64>,
    /// Stop once every interval's half-width is within this share of its estimate.
    pub precision: Option<Share>,
    /// Stop then, with the intervals so far. Only this makes a result depend on the clock.
    pub time_limit: Option<Duration>,
    /// The counted work to stop at, as a multiple of the default, which takes some tens of seconds.
    /// The default applies only without `trials` and `time_limit`.
    pub budget: Option<f64>,
    /// How to sample.
    pub method: Method,
    /// Whether to run the exact solver too.
    pub exact: bool,
    /// The same seed gives the same results at any thread count.
    pub seed: u64,
    /// The level of the intervals.
    pub confidence: Confidence,
    /// How far a formula may be from the truth and still hold.
    pub tolerance: Share,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            trials: None,
            precision: None,
            time_limit: None,
            budget: None,
            method: Method::Auto,
            exact: true,
            seed: 1,
            confidence: Confidence::default(),
            tolerance: Share::ONE_PERCENT,
        }
    }
}

impl Options {
    pub(crate) fn check(&self) -> Result<()> {
        if self.trials.is_some_and(|trials| !(1..=MOST_TRIALS).contains(&trials)) {
            return Err(Error::input("the number of trials is out of range", "ask for 1 to 1e18"));
        }
        if self.budget.is_some_and(|budget| budget.is_nan() || budget <= 0.0) {
            return Err(Error::input(
                "the budget is not above 0",
                "give a multiple of the default, such as 10",
            ));
        }
        Ok(())
    }

    /// When to stop, once so much work has been done.
    pub(crate) fn stop(&self, done: Work) -> StoppingRule {
        let default = (self.trials.is_none() && self.time_limit.is_none()).then_some(1.0);
        let budget = self
            .budget
            .or(default)
            .map_or(Work::MAX, |times| (times * DEFAULT_BUDGET as f64) as Work);
        match (self.trials, self.precision) {
            (Some(trials), None) => StoppingRule::Trials(trials),
            (trials, _) => StoppingRule::Precision { trials, budget: budget.saturating_sub(done) },
        }
    }
}
