//! The points of a sweep. This is the one place where they are built and run.

use rayon::prelude::*;

use super::{Options, Results, run_point};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::sample::Ledger;
use crate::scenario::{Case, ParameterSweep, Scenario, SweepValue};

/// A scenario with its `[sweep]`. Without that table it is one point.
pub(crate) struct SweepPoints {
    scenario: Scenario,
    sweep: Option<ParameterSweep>,
}

impl SweepPoints {
    pub fn new(scenario: &Scenario) -> Result<Self> {
        Ok(Self { sweep: scenario.sweep()?, scenario: scenario.clone() })
    }

    pub fn has_sweep(&self) -> bool {
        self.sweep.is_some()
    }

    /// The number of points, which is at least 1.
    pub fn count(&self) -> usize {
        self.sweep.as_ref().map_or(1, ParameterSweep::len)
    }

    /// Each swept key, and whether it runs over a log range.
    pub fn keys(&self) -> impl Iterator<Item = (String, bool)> {
        self.sweep.iter().flat_map(|sweep| {
            sweep.keys().iter().enumerate().map(|(at, key)| (key.clone(), sweep.is_logarithmic(at)))
        })
    }

    /// Each key's value at a point.
    pub fn values(&self, point: usize) -> Vec<SweepValue> {
        self.sweep.as_ref().map_or_else(Vec::new, |sweep| sweep.values(point))
    }

    pub fn case(&self, point: usize, control: &Control) -> Result<Case> {
        match &self.sweep {
            Some(sweep) => sweep.scenario_at(point)?.build_under(control),
            None => self.scenario.build_under(control),
        }
    }

    /// Builds every point, and reports the first that is wrong, unless `control` halts.
    pub fn validate(&self, control: &Control) -> Result<()> {
        let build = |point| control.check_set_up().and_then(|()| self.named_case(point, control));
        let first = (0..self.count()).into_par_iter().find_map_first(|point| build(point).err());
        first.filter(|_| control.halted().is_none()).map_or(Ok(()), Err)
    }

    /// Runs a point on random streams of its own, with its blocks going through `store`. It gives
    /// `None` if `control` halts, as the point's model or its sample may then be incomplete.
    pub fn run(
        &self,
        point: usize,
        options: &Options,
        store: &dyn Ledger,
        control: &Control,
    ) -> Result<Option<Results>> {
        let case = self.named_case(point, control);
        let results = case.map(|case| run_point(&case, options, point as u64, store, control));
        if control.halted().is_some() { Ok(None) } else { results.map(Some) }
    }

    /// Like [`case`](Self::case), with an error that names the point and its values.
    fn named_case(&self, point: usize, control: &Control) -> Result<Case> {
        self.case(point, control).map_err(|error| {
            if !self.has_sweep() {
                return error;
            }
            let assignment = |((key, _), value): (_, SweepValue)| format!("{key} = {}", value.text);
            let values: Vec<_> = self.keys().zip(self.values(point)).map(assignment).collect();
            error.within(format!("point {point} ({})", values.join(", ")))
        })
    }
}
