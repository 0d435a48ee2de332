//! Draws of the uncertain parameters, and the rows that each gives.

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::Work;
use fibercut_base::error::{Error, Result};
use fibercut_exact::Solver;
use fibercut_model::RowDefinition;
use fibercut_model::stats::Distribution;
use fibercut_sample::{Purpose, Stream};
use fibercut_scenario::{Case, Scenario};
use rayon::prelude::*;

use super::proposal::Proposal;
use crate::results::LimitedBy;
use crate::values::{KnownMean, Policy, Question, find};

/// Independent scramblings of the sequence, whose spread shows how good each figure is.
pub(super) const REPLICATES: usize = 8;
pub const MOST_DRAWS: usize = REPLICATES << 16;
/// The work of building a scenario anew, for each of its elements and rows.
/// Benchmark: `benches/choices.py`, `uncertainty`.
const BUILDING_WORK: Work = 1500;
pub(super) const DRAWS: &str = "the draws";

/// Which figure of an output is meant. They differ only where it has limits.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Value,
    Lower,
    Upper,
}

/// Why an output is known only within a range, at one set of parameters or at several.
#[derive(Clone, Copy, Default)]
pub(super) struct Limits {
    pub hazard: Option<LimitedBy>,
    /// Whether the solvers left it within wide bounds.
    pub is_unsolved: bool,
}

impl Limits {
    pub fn are_any(self) -> bool {
        self.hazard.is_some() || self.is_unsolved
    }

    pub fn add(&mut self, other: Self) {
        self.hazard = self.hazard.or(other.hazard);
        self.is_unsolved |= other.is_unsolved;
    }
}

/// The outputs at one set of parameters.
pub(super) struct Solved {
    /// Where one is unsolved, this is the middle of its range.
    values: Vec<f64>,
    /// By output, unless none has limits.
    ranges: Vec<(Bounds, Limits)>,
    /// By output: the standard error of its value, as a share of it.
    pub noise: Vec<f32>,
}

impl Solved {
    fn new(found: &[KnownMean]) -> Self {
        let limits = |known: &KnownMean| Limits {
            hazard: known.limited_by(),
            is_unsolved: known.modelled.value().is_none(),
        };
        let value = |known: &KnownMean| {
            let Bounds { lower, upper } = known.modelled.range();
            known.modelled.value().unwrap_or(lower.midpoint(upper))
        };
        let range = |known: &KnownMean| match limits(known) {
            limits if limits.are_any() => (known.range(), limits),
            none => (Bounds::exactly(value(known)), none),
        };
        let noise = |KnownMean { modelled, .. }: &KnownMean| {
            let Bounds { lower, upper } = modelled.range();
            let value = modelled.value().filter(|&value| value > 0.0);
            value.map_or(0.0, |value| ((upper - lower) / 4.0 / value).min(1.0) as f32)
        };
        let has_limits = found.iter().any(|known| limits(known).are_any());
        Self {
            values: found.iter().map(value).collect(),
            ranges: found.iter().filter(|_| has_limits).map(range).collect(),
            noise: found.iter().map(noise).collect(),
        }
    }

    pub fn get(&self, output: usize, end: End) -> f64 {
        match (end, self.ranges.get(output)) {
            (End::Lower, Some((range, _))) => range.lower,
            (End::Upper, Some((range, _))) => range.upper,
            (End::Value, _) | (_, None) => self.values[output],
        }
    }

    pub fn limits(&self, output: usize) -> Limits {
        self.ranges.get(output).map(|(_, limits)| *limits).unwrap_or_default()
    }
}

pub(super) struct Parameter {
    pub name: String,
    pub distribution: Distribution,
    pub proposal: Proposal,
}

/// One draw of all parameters.
pub(super) struct Point {
    pub replicate: usize,
    /// By parameter: where it lies among all draws of it, from 0 to 1.
    pub levels: Vec<f64>,
    pub values: Vec<f64>,
    /// Its probability in truth over that of drawing it.
    pub weight: f64,
    /// The normal score that is furthest from 0, without its sign.
    pub furthest: f64,
}

pub(super) struct UncertainModel<'a> {
    pub scenario: &'a Scenario,
    pub case: &'a Case,
    pub parameters: Vec<Parameter>,
    pub rows: Vec<&'a RowDefinition>,
    pub policy: Policy<'a>,
    pub solver: Solver,
    pub seed: u64,
}

impl UncertainModel<'_> {
    /// The level of each parameter in one draw, from a Sobol sequence with Owen's scrambling
    /// (Burley, "Practical hash-based Owen scrambling").
    pub fn levels(&self, purpose: Purpose, draw: usize) -> impl Iterator<Item = f64> {
        let stream = Stream::new(self.seed).branch_for(purpose).branch((draw % REPLICATES) as u64);
        (0..self.parameters.len() as u32).map(move |at| {
            let seed = stream.branch((at / sobol_burley::NUM_DIMENSIONS).into()).bits() as u32;
            let level = sobol_burley::sample(
                (draw / REPLICATES) as u32,
                at % sobol_burley::NUM_DIMENSIONS,
                seed,
            );
            f64::from(level) + 0.25 * f64::from(f32::EPSILON)
        })
    }

    pub fn point(&self, draw: usize) -> Point {
        let levels = Vec::from_iter(self.levels(Purpose::ParameterDraws, draw));
        let (mut values, mut weight, mut furthest) = (Vec::with_capacity(levels.len()), 1.0, 0f64);
        for (parameter, &level) in self.parameters.iter().zip(&levels) {
            let (score, own_weight) = parameter.proposal.draw(level);
            values.push(parameter.distribution.at_score(score));
            (weight, furthest) = (weight * own_weight, furthest.max(score.abs()));
        }
        Point { replicate: draw % REPLICATES, levels, values, weight, furthest }
    }

    /// Each point gets random streams by its number, counted from `first`. Those that a halt leaves
    /// unfinished are dropped.
    pub fn solve(&self, points: &[&[f64]], first: usize) -> (Vec<Result<Solved>>, Work) {
        let control = self.policy.control;
        let solve = |(at, point): (usize, &&[f64])| {
            let found =
                control.halted().is_none().then(|| self.solve_one(point, first + at, self.policy));
            found.filter(|_| control.halted().is_none())
        };
        let solved: Vec<_> = points.par_iter().enumerate().map(solve).collect();
        let (solved, works): (_, Vec<_>) = solved
            .into_iter()
            .map_while(|draw| draw)
            .map(|draw| match draw {
                Ok((solved, work)) => (Ok(solved), work),
                Err(error) => (Err(error), 0),
            })
            .unzip();
        let building = BUILDING_WORK
            * (20 + self.case.model.network.elements.len() + self.case.model.rows.len()) as Work;
        let work = works.iter().map(|work| work + building).sum();
        control.advance(work);
        (solved, work)
    }

    /// Where solving is slow at the means, the draws are sampled instead if that is quicker.
    pub fn choose_method(&mut self) {
        let means =
            Vec::from_iter(self.parameters.iter().map(|parameter| parameter.distribution.mean()));
        let work =
            |policy| self.solve_one(&means, 2 * MOST_DRAWS, policy).map_or(0, |(_, work)| work);
        self.policy = self.policy.quicker_for_draws(work);
    }

    fn solve_one(&self, point: &[f64], number: usize, policy: Policy) -> Result<(Solved, Work)> {
        let names = self.parameters.iter().map(|parameter| &*parameter.name);
        let scenario = self.scenario.with_parameters(names.zip(point.iter().copied()))?;
        let Case { model, extremes, .. } =
            &scenario.build_like(Some(&self.case.model), self.policy.control)?;
        let own = |row: &&RowDefinition| {
            let at = self.case.model.rows.element_offset(row);
            let same = at.and_then(|at| model.rows.get(at)).filter(|own| own.is_same_as(row));
            same.ok_or_else(|| {
                Error::input(
                    "a draw changes which rows there are",
                    "let only failure data be uncertain",
                )
            })
        };
        let rows: Vec<_> = self.rows.iter().map(own).collect::<Result<_>>()?;
        let policy = policy.on_branch(|stream| stream.branch(number as u64));
        let question = Question::of_rows(DRAWS, (model, extremes), rows);
        let found = find(&question, Policy { solver: Some(&self.solver), ..policy });
        Ok((Solved::new(&found.means), found.work))
    }
}
