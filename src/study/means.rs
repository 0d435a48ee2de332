//! The values of some outputs, where they are a means to an end: exact where that is quick, and
//! else bounded or sampled.

use super::options::Options;
use super::placement::add_excess;
use super::tighten::{is_close, solve_or_bound, tighten_by_cuts};
use crate::base::bounds::Bounds;
use crate::base::budget::Work;
use crate::base::control::Control;
use crate::exact::{Solver, quick_budget, solve_counting};
use crate::model::{Model, PlacedSystem, System};
use crate::results::MeasureValue;
use crate::sample::{SideSampling, Stream};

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
        let sampling =
            SideSampling { precision, confidence: options.confidence, work, stream, round: 0 };
        Self {
            times,
            solving: if options.exact { Solving::Exactly } else { Solving::Not },
            solver: None,
            sampling: Some(sampling),
            control,
        }
    }

    /// The same, on random streams of its own.
    pub fn on_branch(mut self, number: u64) -> Self {
        self.sampling
            .iter_mut()
            .for_each(|sampling| sampling.stream = sampling.stream.branch(number));
        self
    }

    /// By output, and the counted work.
    pub fn find(
        &self,
        systems @ (system, placed): (&System, Option<&PlacedSystem>),
    ) -> (Vec<MeasureValue>, Work) {
        let hurried = self.control.with_half_the_time();
        let budget = quick_budget(&hurried).scaled(QUICK_BUDGETS * self.times);
        let (spent, size) = (std::cell::Cell::new(0), system.size() as Work);
        let solve = |mut budget| {
            let solved = solve_counting(system, self.solver, &mut budget);
            let rest =
                if solved.iter().all(|it| it.exact().is_some()) { 20 } else { BOUNDING_WORK };
            spent.set(budget.spent().min(1 << 40) + rest * size);
            solved
        };
        let mut solved = Vec::from_iter(
            system.output_ids().into_iter().map(|it| Bounds::up_to(system.ceiling(it))),
        );
        if self.solving == Solving::ByCuts {
            tighten_by_cuts(system, &mut solved, self.times, &hurried);
            spent.set(BOUNDING_WORK * size);
        } else if self.solving == Solving::Exactly {
            solved = solve_or_bound(system, solve, budget.clone(), self.times);
        }
        if self.solving != Solving::Not {
            spent.set(spent.get() + add_excess(placed, &mut solved, budget));
        }
        let mut values: Vec<_> = solved.iter().copied().map(MeasureValue::within).collect();
        let Some(sampling) = self.sampling else { return (values, spent.get()) };
        let (estimates, work) = sampling.estimate_counting(
            systems,
            |at| !is_close(solved[at]),
            &self.control.with_half_the_time(),
        );
        for (value, sampled) in values.iter_mut().zip(estimates) {
            let Some(sampled) = sampled else { continue };
            let found = sampled.interval(sampling.confidence);
            value.estimate =
                Some(found.estimate).filter(|_| found.half_width() <= 2.0 * found.estimate);
            (value.lower, value.upper) = (Some(found.lower), Some(found.upper));
            value.tighten(sampled.bounds.unwrap_or(Bounds::UNKNOWN));
        }
        (values, spent.get() + work)
    }
}

/// Each output that `ask` makes, well enough to tell which services are the weak ones.
pub(super) fn means(
    model: &Model,
    ask: impl Fn(&Model) -> System,
    times: f64,
    control: &Control,
) -> Vec<MeasureValue> {
    let finder = MeanFinder::new(&Options::default(), 0.05, times, control);
    finder.find((&ask(model), model.placed_with(&ask).as_ref())).0
}
