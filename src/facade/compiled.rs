//! A scenario that is compiled once and solved many times.

use std::fmt;
use std::sync::OnceLock;
use std::time::Duration;

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::units::Probability;
use fibercut_exact::{RecordedSolution, SETS_AT_ONCE, Solver, quick_budget};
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
    /// For the scenario's own model and for that one, if their solutions can be recorded whole.
    recorded: [OnceLock<Option<RecordedSolution>>; 2],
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
        Ok(Self {
            case,
            options,
            solver: Solver::default(),
            with_every_event: OnceLock::new(),
            recorded: Default::default(),
        })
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

    /// Only the exact values of [`solve`](Self::solve)'s rows, for many sets given end to end.
    ///
    /// It evaluates eight sets at a time in vector lanes, on all threads, and is many times quicker
    /// than [`solve_each`](Self::solve_each). A set gets `None` if the model is too large to record,
    /// a row needs more than the exact solver, or the work was cancelled. `solve` then has the answer.
    pub fn exact_values_of_each(
        &self,
        sets: &[f64],
        control: &Control,
    ) -> Result<Vec<Option<Vec<f64>>>> {
        let (usual, elements) = (&self.case.model, self.case.model.network.elements.len());
        let checked = sets.chunks(elements).map(|set| self.checked(set));
        let sets: Vec<Vec<Probability>> = checked.collect::<Result<_>>()?;
        let needs_every_event = sets.iter().any(|set| self.lacks_event(set));
        let model = if needs_every_event { self.every_event() } else { usual };
        let recorded = &self.recorded[usize::from(needs_every_event)];
        if recorded.get().is_none() && model.traffic.is_none() && self.case.extremes.is_empty() {
            let solution = self.solver.record(&model.system, quick_budget(control)).ok();
            // A halt says nothing of whether it can be recorded.
            if control.halted().is_none() {
                recorded.get_or_init(|| solution);
            }
        }
        let Some(Some(solution)) = recorded.get() else { return Ok(vec![None; sets.len()]) };
        control.enter("solving");
        control.expect_more(sets.len() as u64);
        let solve = |scratch: &mut _, sets: &[Vec<Probability>]| {
            if control.is_cancelled() {
                return vec![None; sets.len()];
            }
            let of_event = |(cause, &written): (&Cause, &Probability)| match cause {
                Cause::Own(id) => {
                    std::array::from_fn(|lane| sets[lane.min(sets.len() - 1)][id.index()])
                }
                Cause::Hit { .. } | Cause::Merged | Cause::NotCarried(_) => [written; SETS_AT_ONCE],
            };
            let events = model.system.events.iter().zip(&model.system.probabilities);
            let found = solution.values(&Vec::from_iter(events.map(of_event)), scratch);
            let rows = |outputs: Vec<f64>| {
                model.rows.iter().map(|row| row.value(outputs[row.output.index()])).collect()
            };
            control.advance(sets.len() as u64);
            found.into_iter().take(sets.len()).map(|outputs| outputs.map(rows)).collect()
        };
        Ok(sets.par_chunks(SETS_AT_ONCE).map_init(Vec::new, solve).flatten_iter().collect())
    }

    fn checked(&self, unavailabilities: &[f64]) -> Result<Vec<Probability>> {
        let (given, elements) = (unavailabilities.len(), &self.case.model.network.elements);
        if given != elements.len() {
            let cause =
                format!("there are {given} unavailabilities for {} elements", elements.len());
            return Err(Error::input(cause, "give one for each, in the order of `elements`"));
        }
        let mut checked = Vec::with_capacity(given);
        for (element, &new) in elements.iter().zip(unavailabilities) {
            checked.push(Probability::new(new).map_err(|error| error.within(&element.name))?);
        }
        Ok(checked)
    }

    /// Whether the set changes an element that the scenario has as never or always down.
    fn lacks_event(&self, set: &[Probability]) -> bool {
        let written =
            self.case.model.network.elements.iter().map(|element| element.failure.unavailability);
        written.zip(set).any(|(old, &new)| old != new && old.fixed_outcome().is_some())
    }

    fn every_event(&self) -> &Model {
        self.with_every_event.get_or_init(|| self.case.model.with_every_event())
    }

    fn changed(&self, unavailabilities: &[f64]) -> Result<Model> {
        let set = self.checked(unavailabilities)?;
        let model = if self.lacks_event(&set) { self.every_event() } else { &self.case.model };
        Ok(model.with_probabilities(model.network.element_ids().map(Cause::Own).zip(set)))
    }
}

impl fmt::Debug for CompiledScenario {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("CompiledScenario").field("name", &self.case.name).finish_non_exhaustive()
    }
}
