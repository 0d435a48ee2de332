//! A scenario that is compiled once and solved many times.

use std::fmt;
use std::sync::OnceLock;
use std::time::Duration;

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::units::Probability;
use fibercut_exact::Solver;
use fibercut_model::{Cause, Model};
use fibercut_scenario::{Case, Scenario};
use fibercut_study::results::{ElementKind, Results};
use fibercut_study::{self as study, Options};
use rayon::prelude::*;

/// A scenario's structure and its decomposition, to solve for any unavailabilities.
///
/// The first solve finds the decomposition and records its arithmetic. Later ones only repeat the
/// arithmetic, unless the model is too large to record. Threads can share one.
///
/// ```
/// use fibercut::{CompiledScenario, Failure, NetworkBuilder, Options};
///
/// let span = Failure::unavailability(1e-3);
/// let scenario = NetworkBuilder::new("Two spans")
///     .link("working", "hub", "north", &span)
///     .link("spare", "hub", "north", &span)
///     .service("broadband", &["hub"], "north", 400)
///     .build()?;
/// let compiled = CompiledScenario::new(&scenario, &Options::default())?;
/// let mut unavailabilities = compiled.unavailabilities();
/// assert_eq!(compiled.solve(&unavailabilities)?.rows[0].exact, Some(1e-6));
/// unavailabilities[compiled.position("working")?] = 1.0;
/// assert_eq!(compiled.solve(&unavailabilities)?.rows[0].exact, Some(1e-3));
/// # Ok::<(), fibercut::Error>(())
/// ```
pub struct CompiledScenario {
    case: Case,
    options: Options,
    solver: Solver,
    /// The model with an event even for each element that the scenario has as never or always down.
    with_every_event: OnceLock<Model>,
}

impl CompiledScenario {
    /// Of the options, only the budget and the time limit apply, to each solve by itself.
    pub fn new(scenario: &Scenario, options: &Options) -> Result<Self> {
        Self::new_under(scenario, options, &Control::new())
    }

    pub(crate) fn new_under(
        scenario: &Scenario,
        options: &Options,
        control: &Control,
    ) -> Result<Self> {
        options.check()?;
        let (case, options) = (scenario.build_under(control)?, options.clone());
        // A halt can leave hazards coarse, which must not pass for the model as written.
        control.check_set_up()?;
        Ok(Self { case, options, solver: Solver::default(), with_every_event: OnceLock::new() })
    }

    /// The ids of the nodes, links, parts and risks, in the order that `solve` takes them.
    pub fn elements(&self) -> Vec<&str> {
        self.case.model.network.elements.iter().map(|element| &*element.name).collect()
    }

    /// What each of them is.
    pub fn kinds(&self) -> Vec<ElementKind> {
        self.case
            .model
            .network
            .elements
            .iter()
            .map(|element| ElementKind::of(&element.role))
            .collect()
    }

    /// The places of each link and of its two ends. The links of a graph file are sorted by their
    /// ends, so their order need not be the file's.
    pub fn links(&self) -> Vec<(usize, [usize; 2])> {
        let elements = self.case.model.network.elements.iter().enumerate();
        elements
            .filter_map(|(at, element)| {
                element.role.link().map(|link| (at, [link.from.index(), link.to.index()]))
            })
            .collect()
    }

    #[doc(hidden)]
    pub fn assumed_failure_data(&self) -> Vec<&String> {
        self.case.assumed_failure_data().collect()
    }

    /// An element's place in that order.
    pub fn position(&self, id: &str) -> Result<usize> {
        self.case.element(id).map(|element| element.index())
    }

    /// Each element's own unavailability in the scenario; for a risk, how often it is active.
    pub fn unavailabilities(&self) -> Vec<f64> {
        let elements = self.case.model.network.elements.iter();
        elements.map(|element| element.failure.unavailability.get()).collect()
    }

    /// Exact values, or hard bounds, with one unavailability for each element: 1 takes it down.
    ///
    /// There are no formulas, as those were worked out for the scenario's own failure data. Changing
    /// one that the scenario has as 0 or 1, such as a perfect node's, takes a second, larger
    /// structure, which is compiled when it is first needed.
    pub fn solve(&self, unavailabilities: &[f64]) -> Result<Results> {
        self.solve_with(unavailabilities, &Control::new())
    }

    /// Like [`solve`](Self::solve), with a handle by which another thread can cancel it.
    pub fn solve_with(&self, unavailabilities: &[f64], control: &Control) -> Result<Results> {
        let changed = (&self.changed(unavailabilities)?, &self.solver);
        Ok(study::solve(&self.case, Some(changed), &self.options, control))
    }

    /// Solves for many sets of unavailabilities, given end to end, on all threads.
    ///
    /// `keep` takes what is wanted of each set's results. It fails if it is cancelled.
    pub fn solve_each<T: Send>(
        &self,
        sets: &[f64],
        control: &Control,
        keep: impl Fn(Results) -> T + Sync,
    ) -> Result<Vec<T>> {
        let sets = sets.par_chunks(self.case.model.network.elements.len());
        control.enter("solving");
        control.expect_more(sets.len() as u64);
        let solve = |set| {
            let results = self.solve_with(set, &control.muted())?;
            control.advance(1);
            match control.is_cancelled() {
                true => Err(Error::system(
                    "it was cancelled before every set was solved",
                    "give it more time",
                )),
                false => Ok(keep(results)),
            }
        };
        sets.map(solve).collect()
    }

    /// Only the exact values of [`solve`](Self::solve)'s rows, found on this thread alone.
    ///
    /// For a tight loop. It gives `None` if they take longer than `patience`, or if a row may need
    /// more than the exact solver, as with capacities. `solve` then has the answer.
    pub fn exact_values(
        &self,
        unavailabilities: &[f64],
        patience: Duration,
    ) -> Result<Option<Vec<f64>>> {
        let control = Control::new().with_time_limit(Some(patience));
        let changed = (&self.changed(unavailabilities)?, &self.solver);
        Ok(study::exact_values(&self.case, changed, &self.options, &control))
    }

    fn changed(&self, unavailabilities: &[f64]) -> Result<Model> {
        let usual = &self.case.model;
        let (given, elements) = (unavailabilities.len(), &usual.network.elements);
        if given != elements.len() {
            let cause =
                format!("there are {given} unavailabilities for {} elements", elements.len());
            return Err(Error::input(cause, "give one for each, in the order of `elements`"));
        }
        let mut changes = Vec::with_capacity(given);
        for (id, &new) in usual.network.element_ids().zip(unavailabilities) {
            let new = Probability::new(new).map_err(|error| error.within(&elements[id].name))?;
            changes.push((Cause::Own(id), new));
        }
        let lacks_event = |&(cause, new): &(Cause, Probability)| {
            let old = usual.probability(cause);
            old != new && old.fixed_outcome().is_some()
        };
        let model = match changes.iter().any(lacks_event) {
            true => self.with_every_event.get_or_init(|| usual.with_every_event()),
            false => usual,
        };
        Ok(model.with_probabilities(changes))
    }
}

impl fmt::Debug for CompiledScenario {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("CompiledScenario").field("name", &self.case.name).finish_non_exhaustive()
    }
}
