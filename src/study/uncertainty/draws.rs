//! Draws of the uncertain parameters, and the rows that each gives.

use rayon::prelude::*;

use crate::base::budget::Work;
use crate::base::error::{Error, Result};
use crate::exact::Solver;
use crate::model::{OutputId, RowDefinition};
use crate::sample::Stream;
use crate::scenario::{Case, Scenario};
use crate::stats::Distribution;
use crate::study::means::{MeanFinder, Solving};

/// Independent scramblings of the sequence, whose spread shows how good the quantiles are.
pub(super) const REPLICATES: usize = 8;
pub(crate) const MOST_DRAWS: usize = REPLICATES << 16;
/// For each element of a scenario that is built anew.
const BUILDING_WORK: Work = 1500;
const SLOW_SOLVING: Work = 100_000_000;

/// The outputs at one set of parameters.
pub(super) struct Solved {
    pub values: Vec<f64>,
    /// By output: the standard error of its value, as a share of it.
    pub noise: Vec<f64>,
}

pub(super) struct UncertainModel<'a> {
    pub scenario: &'a Scenario,
    pub case: &'a Case,
    pub parameters: Vec<(String, Distribution)>,
    pub rows: Vec<&'a RowDefinition>,
    pub finder: MeanFinder<'a>,
    pub solver: Solver,
    pub seed: u64,
}

impl UncertainModel<'_> {
    /// The level of each parameter in one draw, from a Sobol sequence with Owen's scrambling
    /// (Burley, "Practical hash-based Owen scrambling"). `sequence` tells uses apart.
    pub fn levels(&self, sequence: u64, draw: usize) -> impl Iterator<Item = f64> {
        let stream = Stream::new(self.seed).branch(sequence).branch((draw % REPLICATES) as u64);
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

    pub fn point(&self, levels: impl Iterator<Item = f64>) -> Vec<f64> {
        self.parameters
            .iter()
            .zip(levels)
            .map(|(parameter, level)| parameter.1.quantile(level))
            .collect()
    }

    /// Each point gets random streams by its number, counted from `first`. Those that a halt leaves
    /// unfinished are dropped.
    pub fn solve(&self, points: &[Vec<f64>], first: usize) -> (Vec<Result<Solved>>, Work) {
        let control = self.finder.control;
        let solve = |(at, point): (usize, &Vec<f64>)| {
            let found = control.halted().is_none().then(|| self.solve_one(point, first + at));
            found.filter(|_| control.halted().is_none())
        };
        let solved: Vec<_> = points.par_iter().enumerate().map(solve).collect();
        let (solved, works): (_, Vec<_>) = solved
            .into_iter()
            .map_while(|it| it)
            .map(|it| match it {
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
        let means = Vec::from_iter(self.parameters.iter().map(|it| it.1.mean()));
        let work = |this: &Self| this.solve_one(&means, 2 * MOST_DRAWS).map_or(0, |it| it.1);
        let (solving, solved) = (self.finder.solving, work(self));
        if solving != Solving::Not && solved > SLOW_SOLVING {
            self.finder.solving = Solving::Not;
            if work(self) > solved {
                self.finder.solving = solving;
            }
        }
    }

    fn solve_one(&self, point: &[f64], number: usize) -> Result<(Solved, Work)> {
        let values = self.parameters.iter().map(|it| &*it.0).zip(point.iter().copied());
        let model = self
            .scenario
            .with_parameters(values)?
            .build_like(Some(&self.case.model), self.finder.control)?
            .model;
        let own = |row: &&RowDefinition| {
            let at = self.case.model.rows.element_offset(row);
            let same = at
                .and_then(|at| model.rows.get(at))
                .filter(|it| (&it.measure, &it.subject) == (&row.measure, &row.subject));
            same.map(|it| it.output).ok_or_else(|| {
                Error::input(
                    "a draw changes which rows there are",
                    "let only failure data be uncertain",
                )
            })
        };
        let outputs: Vec<OutputId> = self.rows.iter().map(own).collect::<Result<_>>()?;
        let (system, placed) = model.systems_of(&outputs);
        let finder =
            MeanFinder { solver: Some(&self.solver), ..self.finder.on_branch(number as u64) };
        let (found, work) = finder.find((&system, placed.as_ref()));
        let noise = found.iter().map(|it| {
            (it.range().upper - it.range().lower) / 4.0 / it.central().max(f64::MIN_POSITIVE)
        });
        Ok((
            Solved {
                values: found.iter().map(|it| it.central()).collect(),
                noise: noise.collect(),
            },
            work,
        ))
    }
}
