//! The points of a sweep. This is the one place where they are built and run.

use std::sync::{Arc, Mutex, PoisonError};

use fibercut_base::control::Control;
use fibercut_base::error::Result;
use fibercut_exact::Solver;
use fibercut_model::Model;
use fibercut_sample::BlockStore;
use fibercut_scenario::{Case, ParameterSweep, Scenario, SweepValue};
use rayon::prelude::*;

use super::{Options, PointContext, run};
use crate::results::Results;

/// A scenario with its `[sweep]`. Without that table it is one point.
pub struct SweepPoints {
    scenario: Scenario,
    sweep: Option<ParameterSweep>,
    /// The model compiled last. A point shares its structure if only failure data differs.
    last_model: Mutex<Option<Arc<Model>>>,
    solver: Solver,
}

impl SweepPoints {
    pub fn new(scenario: &Scenario) -> Result<Self> {
        let (last_model, solver) = Default::default();
        Ok(Self { sweep: scenario.sweep()?, scenario: scenario.clone(), last_model, solver })
    }

    pub fn has_sweep(&self) -> bool {
        self.sweep.is_some()
    }

    /// The number of points, which is at least 1.
    pub fn count(&self) -> usize {
        self.sweep.as_ref().map_or(1, ParameterSweep::point_count)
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
        let Some(sweep) = &self.sweep else { return self.scenario.build_under(control) };
        let last_model = || self.last_model.lock().unwrap_or_else(PoisonError::into_inner);
        let last = last_model().clone();
        let case = sweep.scenario_at(point)?.build_like(last.as_deref(), control)?;
        if last
            .is_none_or(|last| !Arc::ptr_eq(&last.system.structure, &case.model.system.structure))
        {
            *last_model() = Some(Arc::new(case.model.clone()));
        }
        Ok(case)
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
        store: Option<&dyn BlockStore>,
        control: &Control,
    ) -> Result<Option<Results>> {
        let case = self.named_case(point, control);
        let solver = (self.count() > 1).then_some(&self.solver);
        let point = PointContext { number: point as u64, store, solver };
        let results = case.map(|case| run(&case, options, point, control));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sweep_over_failure_data_compiles_once_and_its_points_can_come_in_any_order() {
        let mut scenario =
            Scenario::load("../../tests/data/cases/dodecahedron-storm.toml").unwrap();
        scenario.set("sweep.'defaults.link.unavailability'", "[0.1, 1e-3, 1e-9]").unwrap();
        let (options, control) =
            (Options { trials: Some(1), ..Options::default() }, &Control::new());
        let results =
            |sweep: &SweepPoints, point| sweep.run(point, &options, None, control).unwrap();
        let sweep = SweepPoints::new(&scenario).unwrap();
        let first = sweep.case(0, control).unwrap().model.system;
        for point in 0..sweep.count() {
            let system = sweep.case(point, control).unwrap().model.system;
            assert!(Arc::ptr_eq(&first.structure, &system.structure));
            assert_eq!(system.probabilities == first.probabilities, point == 0);
            assert_eq!(
                results(&sweep, point),
                results(&SweepPoints::new(&scenario).unwrap(), point)
            );
        }
    }
}
