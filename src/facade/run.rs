//! `run` and `solve`.

use fibercut_base::control::Control;
use fibercut_base::error::Result;
use fibercut_scenario::Scenario;
use fibercut_study::results::Results;
use fibercut_study::{self as study, Options};

use super::PreparedStudy;

/// Simulates the scenario, and sets the estimates beside exact values and formulas.
///
/// It fails only if the scenario or the options are wrong.
pub fn run(scenario: &Scenario, options: &Options) -> Result<Results> {
    run_with(scenario, options, &Control::new())
}

/// Like [`run`], with a handle by which another thread can follow or cancel it.
///
/// A cancelled run returns what it has so far. It fails if that is before a very large hazard is
/// set up.
///
/// ```
/// use fibercut::{Control, Options, Scenario, StoppedBy};
///
/// let scenario = Scenario::parse("[template]\nkind = 'pon-tree'")?;
/// let mut options = Options::default();
/// options.trials = Some(1_000_000_000_000_000_000);
/// let control = Control::new();
/// let results = std::thread::scope(|scope| {
///     let run = scope.spawn(|| fibercut::run_with(&scenario, &options, &control));
///     while control.progress() == 0.0 {
///         std::thread::yield_now();
///     }
///     control.cancel();
///     run.join().unwrap()
/// })?;
/// assert_eq!(results.rows[0].stopped_by, Some(StoppedBy::Interrupt));
/// # Ok::<(), fibercut::Error>(())
/// ```
pub fn run_with(scenario: &Scenario, options: &Options, control: &Control) -> Result<Results> {
    Ok(PreparedStudy::new(scenario, options, control)?.run())
}

/// Exact values and formulas only. A row that is out of reach has hard bounds instead.
///
/// Of the options, only the tolerance, the budget and the time limit apply.
pub fn solve(scenario: &Scenario, options: &Options) -> Result<Results> {
    solve_with(scenario, options, &Control::new())
}

/// Like [`solve`], with a handle by which another thread can cancel it.
pub fn solve_with(scenario: &Scenario, options: &Options, control: &Control) -> Result<Results> {
    Ok(PreparedStudy::new(scenario, options, control)?.solve())
}

impl PreparedStudy {
    pub fn run(&self) -> Results {
        study::run(&self.case, &self.options, Default::default(), &self.control)
    }

    pub fn solve(&self) -> Results {
        study::solve(&self.case, None, &self.options, &self.control)
    }
}
