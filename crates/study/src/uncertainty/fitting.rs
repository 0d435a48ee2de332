//! Finding a response surface that can stand in for solving each draw.
//!
//! It has to predict each fitted point from the others, which also averages out the noise of sampled
//! values. And since the tails lie beyond those points, some draws out there are solved to check it.

use std::collections::BTreeMap;

use fibercut_base::budget::Work;
use fibercut_base::sorting::CompactSort;
use fibercut_model::stats::normal_quantile;
use fibercut_sample::Purpose;
use rayon::prelude::*;

use super::draws::{End, Point, REPLICATES, Solved, UncertainModel};
use super::response::{Misjudged, NOISE_FACTOR, ResponseSurface, SPREAD};

/// The highest degree of polynomial that is tried.
/// Benchmark: `benches/choices.py`, `uncertainty`.
const MOST_DEGREE: usize = 9;
/// The normal scores up to which it is fitted. The second is for where the first misjudges the tails.
const REACHES: [f64; 2] = [4.2, 6.5];
/// The error that a value and a mean may have, unless the precision asks for less.
const TOLERANCE: f64 = 0.005;
/// The share of an output's variance that may be misjudged. A Sobol index is off by far less, as
/// errors of both signs count here, and add to both parts of its ratio.
const VARIANCE_TOLERANCE: f64 = 0.03;
/// The tails start at this normal score.
const TAIL: f64 = 3.0;
/// This many draws are looked at to learn what the tails weigh.
/// Benchmark: `benches/choices.py`, `uncertainty`.
const WEIGHED_DRAWS: usize = 4096;
/// If the budget would solve fewer than `ENOUGH_SOLVED` draws, a surface may exceed its tolerances
/// by this factor.
const LAST_RESORT: f64 = 5.0;
/// Benchmark: `benches/choices.py`, `uncertainty`.
const ENOUGH_SOLVED: usize = 1 << 15;

/// Solves points for a surface, and counts them and their work.
pub(super) struct Fitter<'a> {
    model: &'a UncertainModel<'a>,
    tolerance: f64,
    budget: Work,
    pub solved: usize,
    pub work: Work,
    weighed: Vec<Point>,
    /// Those of them that have been solved, by their place. `None` if one makes no valid scenario.
    probes: BTreeMap<usize, Option<Solved>>,
}

/// One figure of one output at each of the weighed draws, by the surface.
struct Predictions {
    values: Vec<f64>,
    mean: f64,
    /// The weighted sums of the values, and of their squared distances from the mean.
    sum: f64,
    squares: f64,
}

impl<'a> Fitter<'a> {
    pub fn new(model: &'a UncertainModel, precision: f64, budget: Work) -> Self {
        let (tolerance, weighed, probes) =
            (TOLERANCE.min(precision / 4.0), Vec::new(), BTreeMap::new());
        Self { model, tolerance, budget, solved: 0, work: 0, weighed, probes }
    }

    /// `None` if no surface is shown to be good enough.
    pub fn surface(&mut self) -> Option<ResponseSurface> {
        let mut best = None;
        for reach in REACHES {
            // Where a reach ends without a surface that passes, `best` has the nearest so far.
            if self.fit(reach, &mut best).is_some() || best.is_none() {
                break;
            }
        }
        let is_slow =
            self.work as f64 / self.solved as f64 * ENOUGH_SOLVED as f64 > self.budget as f64;
        let (excess, surface) = best?;
        (excess <= if is_slow { LAST_RESORT } else { 1.0 }).then_some(surface)
    }

    /// Tries rising degrees until one passes. It keeps the surface that exceeds the tolerances in the
    /// tails by the least factor.
    fn fit(&mut self, reach: f64, best: &mut Option<(f64, ResponseSurface)>) -> Option<()> {
        let UncertainModel { parameters, rows, .. } = self.model;
        let model = self.model;
        let point = |draw: usize| {
            let score = |level| (SPREAD * reach * normal_quantile(level)).clamp(-reach, reach);
            let levels =
                parameters.iter().zip(model.levels(Purpose::FittingPoints, REPLICATES * draw));
            Vec::from_iter(levels.map(|(own, level)| own.distribution.at_score(score(level))))
        };
        let (mut points, mut solved) = (Vec::new(), Vec::new());
        for degree in 2..=MOST_DEGREE {
            let surface = ResponseSurface::new(parameters, reach, degree)?;
            points.extend((points.len()..surface.points_needed()).map(point));
            let new = Vec::from_iter(points[solved.len()..].iter().map(Vec::as_slice));
            solved.extend(self.solve(&new)?.into_iter().collect::<Option<Vec<_>>>()?);
            let Some(mut surface) = surface.fitted(&points, &solved, rows.len(), self.tolerance)
            else {
                continue;
            };
            let excess = self.check_tails(&mut surface)?;
            best.take_if(|(least, _)| excess < *least);
            best.get_or_insert((excess, surface));
            if excess <= 1.0 {
                return Some(());
            }
        }
        None
    }

    /// Each point's outputs, unless it makes no valid scenario. `None` after a halt or past the budget.
    fn solve(&mut self, points: &[&[f64]]) -> Option<Vec<Option<Solved>>> {
        (self.work <= self.budget).then_some(())?;
        let (found, work) = self.model.solve(points, self.solved);
        (self.solved, self.work) = (self.solved + found.len(), self.work + work);
        (found.len() == points.len()).then(|| found.into_iter().map(Result::ok).collect())
    }

    /// Records what the surface misjudges, and returns the most times that this is a tolerance.
    fn check_tails(&mut self, surface: &mut ResponseSurface) -> Option<f64> {
        let model = self.model;
        let missing = self.weighed.len()..WEIGHED_DRAWS;
        self.weighed.extend(missing.map(|draw| model.point(draw * REPLICATES)));
        let terms: Vec<_> =
            self.weighed.par_iter().map(|point| surface.terms_at(&point.values)).collect();
        let chosen = self.choose_probes(surface, &terms);
        let new = Vec::from_iter(
            chosen.iter().map(|&(at, _)| at).filter(|at| !self.probes.contains_key(at)),
        );
        let points = Vec::from_iter(new.iter().map(|&at| self.weighed[at].values.clone()));
        let solved = self.solve(&Vec::from_iter(points.iter().map(Vec::as_slice)))?;
        self.probes.extend(new.into_iter().zip(solved));

        let of_output = |output: usize| {
            let has_limits = surface.fits[output].limits.are_any()
                || self.probes.values().flatten().any(|solved| solved.limits(output).are_any());
            let ends = [End::Value, End::Lower, End::Upper].into_iter().take(if has_limits {
                3
            } else {
                1
            });
            let each = ends.map(|end| {
                self.misjudged(&self.predict(surface, &terms, output, end), output, end, &chosen)
            });
            each.fold(Misjudged::default(), |worst, own| Misjudged {
                mean: worst.mean.max(own.mean),
                variance: worst.variance.max(own.variance),
            })
        };
        let all: Vec<_> = (0..surface.fits.len()).into_par_iter().map(of_output).collect();
        surface.fits.iter_mut().zip(&all).for_each(|(fit, own)| fit.in_tails = *own);
        let excess =
            |own: &Misjudged| (own.mean / self.tolerance).max(own.variance / VARIANCE_TOLERANCE);
        Some(all.iter().map(excess).fold(0.0, f64::max))
    }

    fn predict(
        &self,
        surface: &ResponseSurface,
        terms: &[Vec<f64>],
        output: usize,
        end: End,
    ) -> Predictions {
        let values = Vec::from_iter(terms.iter().map(|terms| surface.value(output, end, terms)));
        let weighted = |of: &dyn Fn(f64) -> f64| {
            self.weighed
                .iter()
                .zip(&values)
                .map(|(point, &value)| point.weight * of(value))
                .sum::<f64>()
        };
        let sum = weighted(&|value| value);
        let mean = sum / weighted(&|_| 1.0);
        Predictions { mean, sum, squares: weighted(&|value| (value - mean).powi(2)), values }
    }

    /// The draws in the tails to solve, each with how many it stands for. Half are those that the
    /// surface gives most of some variance, and the others are taken as they come.
    fn choose_probes(&self, surface: &ResponseSurface, terms: &[Vec<f64>]) -> Vec<(usize, f64)> {
        let shares = (0..surface.fits.len()).into_par_iter().map(|output| {
            let Predictions { values, mean, squares, .. } =
                self.predict(surface, terms, output, End::Value);
            let points = self.weighed.iter().zip(values);
            Vec::from_iter(
                points.map(|(point, value)| point.weight * (value - mean).powi(2) / squares),
            )
        });
        let greater = |one: Vec<f64>, other: Vec<f64>| {
            one.into_iter().zip(other).map(|(a, b)| a.max(b)).collect()
        };
        let most = shares.reduce(|| vec![0.0; terms.len()], greater);
        let mut in_tail =
            Vec::from_iter((0..terms.len()).filter(|&at| self.weighed[at].furthest > TAIL));
        in_tail.compact_sort_by(|&a, &b| most[b].total_cmp(&most[a]));
        let half = 8 + 4 * self.model.parameters.len();
        let mut rest = in_tail.split_off(half.min(in_tail.len()));
        rest.sort_unstable();
        let stands_for = rest.len() as f64 / half.min(rest.len()) as f64;
        let rest = rest.into_iter().take(half).map(|at| (at, stands_for));
        in_tail.into_iter().map(|at| (at, 1.0)).chain(rest).collect()
    }

    fn misjudged(
        &self,
        predicted: &Predictions,
        output: usize,
        end: End,
        chosen: &[(usize, f64)],
    ) -> Misjudged {
        let (mut of_sum, mut of_squares) = (0.0, 0.0);
        for &(at, stands_for) in chosen {
            let (solved, fitted) = (self.probes[&at].as_ref(), predicted.values[at]);
            let truth = solved.map_or(0.0, |solved| solved.get(output, end));
            let noise = solved.map_or(0.0, |solved| f64::from(solved.noise[output]));
            let beyond_noise = (truth - fitted).abs() - (NOISE_FACTOR * noise + 1e-9) * truth;
            let error = stands_for * self.weighed[at].weight * beyond_noise.max(0.0);
            of_sum += error;
            of_squares +=
                error * ((truth - predicted.mean).abs() + (fitted - predicted.mean).abs());
        }
        let share = |part: f64, whole: f64| if part > 0.0 { part / whole } else { 0.0 };
        Misjudged {
            mean: share(of_sum, predicted.sum),
            variance: share(of_squares, predicted.squares),
        }
    }
}
