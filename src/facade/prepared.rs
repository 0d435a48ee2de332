//! The first step of every entry point but `check` and `sweep`: check the options, build the model.

use fibercut_base::control::Control;
use fibercut_base::error::Result;
use fibercut_scenario::{Case, Scenario};
use fibercut_study::Options;

/// A built scenario, with the options and the handle that its study runs under.
///
/// A public function prepares one and asks it one question. A command takes the same two steps
/// apart, as it keeps the model for its report.
pub(crate) struct PreparedStudy {
    pub case: Case,
    pub options: Options,
    /// It halts at the time limit, which counts from before the model was built.
    pub control: Control,
}

impl PreparedStudy {
    /// Hazards get half of the time limit to be set up, and are then taken coarsely.
    pub fn new(scenario: &Scenario, options: &Options, control: &Control) -> Result<Self> {
        options.check()?;
        let control = control.with_time_limit(options.time_limit);
        let case = scenario.build_under(&control.with_half_the_time())?;
        Ok(Self { case, options: options.clone(), control })
    }
}
