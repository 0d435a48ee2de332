//! The values of some outputs, where they are a means to an end: exact where that is quick, and
//! else bounded or sampled.

use std::cell::Cell;

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::Work;
use fibercut_base::control::Control;
use fibercut_exact::{Solver, quick_budget, solve_counting};
use fibercut_model::{Model, System, Systems};
use fibercut_sample::{Round, SideSampling, Stream};
use fibercut_scenario::hazards::Extremes;

use super::extremes::{HazardRange, RangeFinder};
use super::options::Options;
use super::placement::add_excess;
use super::question::Question;
use super::tighten::{is_close, solve_or_bound, tighten_by_cuts};
use crate::results::{LimitedBy, MeasureValue};

/// The solver's usual work, in quick budgets, and the samplers' after it.
const QUICK_BUDGETS: f64 = 4.0;
const SAMPLING_WORK: f64 = 4e9;
/// What bounding and sampling are charged, for each step of the system.
const BOUNDING_WORK: Work = 30_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Solving {
    Not,
    /// Only bounds, from the likely cuts.
    ByCuts,
    Exactly,
}

/// What is known of one output.
#[derive(Clone, Copy, Debug)]
pub(super) struct KnownMean {
    /// Its value in the model as it is computed, with each hazard at its stand-in.
    pub modelled: MeasureValue,
    pub hazard: Option<HazardRange>,
}

impl KnownMean {
    pub fn limited_by(self) -> Option<LimitedBy> {
        self.hazard.map(|hazard| hazard.limited_by)
    }

    /// Hard bounds on the truth.
    pub fn bounds(self) -> Bounds {
        let own = self.modelled.bounds();
        self.hazard.map_or(own, |hazard| hazard.bounds(own))
    }

    /// The narrowest range that the truth is shown to lie in.
    pub fn range(self) -> Bounds {
        let own = self.modelled.range();
        self.hazard.map_or(own, |hazard| hazard.interval(own).hull(own))
    }

    /// The modelled value, with bounds and an interval that allow for the hazard.
    pub fn reported(self) -> MeasureValue {
        let (bounds, range, own) = (self.bounds(), self.range(), self.modelled);
        let mut value = MeasureValue {
            lower: own.lower.map(|_| range.lower),
            upper: own.upper.map(|_| range.upper),
            bound_lower: bounds.lower,
            bound_upper: bounds.upper,
            ..own
        };
        value.tighten(bounds);
        value
    }
}

#[derive(Clone, Copy)]
pub(super) struct MeanFinder<'a> {
    /// Scales the usual work.
    pub times: f64,
    pub solving: Solving,
    pub solver: Option<&'a Solver>,
    /// `None` leaves open what is not solved.
    pub sampling: Option<SideSampling>,
    pub control: &'a Control,
}

impl<'a> MeanFinder<'a> {
    /// It samples to this precision with the options' seed.
    pub fn new(options: &Options, precision: f64, times: f64, control: &'a Control) -> Self {
        let (work, stream) = ((SAMPLING_WORK * times) as Work, Stream::new(options.seed));
        let sampling = SideSampling {
            precision,
            confidence: options.confidence,
            work,
            stream,
            round: Round::First,
        };
        Self {
            times,
            solving: if options.exact { Solving::Exactly } else { Solving::Not },
            solver: None,
            sampling: Some(sampling),
            control,
        }
    }

    /// The same, on a branch of its random stream.
    pub fn on_branch(mut self, branch: impl FnOnce(Stream) -> Stream) -> Self {
        if let Some(sampling) = &mut self.sampling {
            sampling.stream = branch(sampling.stream);
        }
        self
    }

    /// By output, and the counted work.
    pub fn find(&self, question: Question) -> (Vec<KnownMean>, Work) {
        let systems = question.systems();
        let (values, work) = self.find_modelled(&systems);
        let (mut hazards, work) = (vec![None; values.len()], Cell::new(work));
        if !question.extremes.is_empty() {
            let solve = &|systems: &Systems| {
                let (bounds, spent) = self.bound(systems);
                work.set(work.get() + spent);
                bounds
            };
            let solved = Vec::from_iter(values.iter().map(|value| value.bounds()));
            let finder = RangeFinder { solve, sampling: self.sampling, control: self.control };
            hazards = finder.ranges(question, &systems, &solved);
        }
        let known = values.into_iter().zip(hazards);
        (known.map(|(modelled, hazard)| KnownMean { modelled, hazard }).collect(), work.get())
    }

    /// The same for systems that no hazard limits.
    pub fn find_modelled(&self, systems: &Systems) -> (Vec<MeasureValue>, Work) {
        let (solved, spent) = self.bound(systems);
        let mut values: Vec<_> = solved.iter().copied().map(MeasureValue::within).collect();
        let Some(sampling) = self.sampling else { return (values, spent) };
        let is_open = |at: usize| !is_close(solved[at]);
        let (estimates, work) =
            sampling.estimate_counting(systems, is_open, &self.control.with_half_the_time());
        for (value, sampled) in values.iter_mut().zip(estimates) {
            let Some(sampled) = sampled else { continue };
            value.tighten(sampled.bounds.unwrap_or(Bounds::UNKNOWN));
            value.take_sampled(sampled.interval(sampling.confidence));
        }
        (values, spent + work)
    }

    /// Hard bounds on each output, and the counted work.
    fn bound(&self, systems: &Systems) -> (Vec<Bounds>, Work) {
        let Systems { system, placed } = systems;
        let hurried = self.control.with_half_the_time();
        let budget = quick_budget(&hurried).scaled(QUICK_BUDGETS * self.times);
        let (spent, size) = (Cell::new(0), system.size() as Work);
        let solve = |mut budget| {
            let solved = solve_counting(system, self.solver, &mut budget);
            let is_exact = solved.iter().all(|bounds| bounds.exact().is_some());
            spent.set(
                budget.spent().min(1 << 40) + if is_exact { 20 } else { BOUNDING_WORK } * size,
            );
            solved
        };
        let up_to_ceilings = |system: &System| {
            let ceilings = system.output_ids().into_iter().map(|output| system.ceiling(output));
            Vec::from_iter(ceilings.map(Bounds::up_to))
        };
        let mut solved = match self.solving {
            Solving::Not => return (up_to_ceilings(systems.whole()), 0),
            Solving::ByCuts => {
                let mut solved = up_to_ceilings(system);
                tighten_by_cuts(system, &mut solved, self.times, &hurried);
                spent.set(BOUNDING_WORK * size);
                solved
            }
            Solving::Exactly => solve_or_bound(system, solve, budget.clone(), self.times),
        };
        let placing = add_excess(placed.as_ref(), &mut solved, budget);
        (solved, spent.get() + placing)
    }
}

/// Each output that `ask` makes, well enough to tell which services are the weak ones.
pub(super) fn means(
    model: &Model,
    extremes: &Extremes,
    ask: impl Fn(&Model) -> System + Sync,
    times: f64,
    control: &Control,
) -> Vec<KnownMean> {
    let finder = MeanFinder::new(&Options::default(), 0.05, times, control);
    finder.find(Question { model, extremes, outputs: &|model| model.systems_with(&ask) }).0
}
