//! What a run is asked to do.

use std::time::Duration;

use fibercut_base::budget::Work;
use fibercut_base::error::{Error, Result};
use fibercut_model::stats::Confidence;
use fibercut_sample::{MOST_TRIALS, Method, StoppingRule};

use crate::results::{Results, Share};

/// About 20 s on two cores.
const DEFAULT_BUDGET: Work = 40_000_000_000;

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
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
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

    /// The results of a scenario, with no rows yet.
    pub(super) fn empty_results(&self, scenario: &str) -> Results {
        Results::new(scenario, self.seed, self.confidence, self.tolerance)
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
