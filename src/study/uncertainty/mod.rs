//! What doubt in the parameters does to each row. docs/choices.md has the method.

mod draws;
mod response;

use rayon::prelude::*;

pub(crate) use draws::MOST_DRAWS;
use draws::{REPLICATES, UncertainModel};
use response::ResponseSurface;

use super::means::MeanFinder;
use super::options::Options;
use super::warnings::{FOR_A_STAND_IN, INTERRUPTED};
use crate::base::budget::Work;
use crate::base::control::{Control, StoppedBy};
use crate::base::error::{Error, Note, Result};
use crate::base::words::{grouped, rounded};
use crate::model::RowDefinition;
use crate::results::{Driver, Share, Spread, Uncertainty};
use crate::scenario::{Case, Scenario};
use crate::stats::LeastSquares;

/// Of the quantiles, unless another is asked for.
const PRECISION: f64 = 0.02;
const LEVELS: [f64; 3] = [0.05, 0.5, 0.95];
/// Student's t at 95%, for the replicates.
const STUDENT: f64 = 2.365;
/// The first round of draws that are interpolated, and the fewest solved ones that may be enough.
const FIRST_INTERPOLATED: usize = 1 << 15;
const FEWEST_SOLVED: usize = 1 << 12;
/// Of all rows and draws together.
const MOST_VALUES: usize = 30_000_000;

/// The valid draws so far.
#[derive(Default)]
struct Draws {
    count: usize,
    replicates: Vec<usize>,
    points: Vec<Vec<f64>>,
    /// By draw: the terms of the response surface, or else the outputs.
    known: Vec<Vec<f64>>,
    /// By output: the sum of the squared errors of solved values.
    noise: Vec<f64>,
    first_error: Option<Error>,
}

/// `rows` come with the target that they have to stay within. `options.trials` counts draws.
pub(crate) fn uncertainty(
    (scenario, case): (&Scenario, &Case),
    rows: &[(&RowDefinition, Option<f64>)],
    options: &Options,
    control: &Control,
) -> Result<Uncertainty> {
    let (scenario, precision) = (
        &scenario.buying(&scenario.offers_taken()?)?,
        options.precision.map_or(PRECISION, Share::get),
    );
    let parameters = scenario.uncertain_parameters()?;
    let drawing = &control.with_share_of_the_time(0.85).without_hurrying();
    let finder =
        MeanFinder::new(options, precision, options.budget.unwrap_or(1.0).min(1.0) / 2.0, drawing);
    let (own, solver) = (rows.iter().map(|row| row.0).collect(), Default::default());
    let mut model = UncertainModel {
        scenario,
        case,
        parameters,
        rows: own,
        finder,
        solver,
        seed: options.seed,
    };
    control.enter("drawing the parameters");
    model.choose_method();
    let budget = options.stop(0).budget();
    control.expect_more(budget.min(1 << 60));
    // A few plain draws come first, so that a halt during the fit leaves something to show.
    let mut plain = Draws { noise: vec![0.0; rows.len()], ..Draws::default() };
    let first_work = plain.add(
        &model,
        None,
        REPLICATES.min(options.trials.map_or(MOST_DRAWS, |it| it as usize)),
    );
    let (surface, fitted, fitting) = ResponseSurface::fit(&model, budget / 2);
    let (fitted, mut work) =
        (fitted + if surface.is_some() { plain.count } else { 0 }, first_work + fitting);

    let most = options.trials.map_or(MOST_DRAWS, |draws| draws as usize);
    let most = if surface.is_some() {
        most
    } else {
        most.min(MOST_VALUES / rows.len().max(model.parameters.len()))
    };
    let is_fixed = options.trials.is_some() && options.precision.is_none();
    let (first, fewest) =
        if surface.is_some() { (FIRST_INTERPOLATED, 0) } else { (REPLICATES, FEWEST_SOLVED) };
    let mut draws =
        if surface.is_some() { Draws { noise: plain.noise, ..Draws::default() } } else { plain };
    let spread = |draws: &Draws, at: usize| draws.spread(surface.as_ref(), at, rows[at]);
    let (stopped_by, results) = loop {
        let affordable = (budget.saturating_sub(work) as f64 / work.max(1) as f64
            * (draws.count + fitted) as f64) as usize;
        let more = draws
            .count
            .min(affordable.saturating_add(REPLICATES))
            .max(first)
            .min(most - draws.count);
        work += draws.add(&model, surface.as_ref(), more);
        let halted = drawing.halted().or((draws.count >= most).then_some(StoppedBy::Trials));
        let short = halted.or((work >= budget).then_some(StoppedBy::Budget));
        if short.is_some() || !is_fixed && draws.count >= fewest {
            draws.check()?;
            let results: Vec<_> =
                (0..rows.len()).into_par_iter().map(|at| spread(&draws, at)).collect();
            let is_precise = !is_fixed
                && draws.count >= fewest
                && results.iter().all(|it| it.quantile_error <= precision / 2.0);
            work += (60 * rows.len() * draws.count) as Work;
            if let Some(stopped_by) = is_precise.then_some(StoppedBy::Precision).or(short) {
                break (stopped_by, results);
            }
        }
    };

    let invalid = (draws.count - draws.points.len()) as u64;
    let worst = results.iter().map(|it| it.quantile_error).fold(0.0, f64::max);
    let warnings = [
        draws.first_error.as_ref().map(|error| {
            let (share, cause) = (rounded(100.0 * invalid as f64 / draws.count as f64, 2), error.to_string());
            format!(
                "{} draws ({share}%) make no valid scenario and are left out, which can hide the worst cases; the first: {}",
                grouped(invalid), cause.lines().next().unwrap_or_default()
            )
        }),
        (worst > precision && !is_fixed).then(|| format!("some percentiles may be off by {}%: allow more --budget or time", rounded(100.0 * worst, 2))),
        (stopped_by == StoppedBy::Interrupt).then(|| INTERRUPTED.into()),
        (!case.extremes.is_empty()).then(|| FOR_A_STAND_IN.into()),
    ];
    let mut found = Uncertainty {
        format: 1,
        scenario: case.name.clone(),
        seed: options.seed,
        draws: draws.count as u64,
        invalid_draws: invalid,
        solved: (fitted + if surface.is_some() { 0 } else { draws.count }) as u64,
        target: rows.iter().find_map(|row| row.1),
        drivers: draws.drivers(&model, surface.as_ref()),
        results,
        stopped_by,
        notes: Vec::new(),
        caveats: case.caveats.clone(),
        warnings: warnings.into_iter().flatten().collect(),
    };
    Note::put_first(&case.notes, &mut found.notes, &mut found.warnings);
    Ok(found)
}

impl Draws {
    fn add(
        &mut self,
        model: &UncertainModel,
        surface: Option<&ResponseSurface>,
        more: usize,
    ) -> Work {
        let points: Vec<_> = (self.count..self.count + more)
            .into_par_iter()
            .map(|it| model.point(model.levels(0, it)))
            .collect();
        let (known, work): (Vec<Result<_>>, _) = match surface {
            Some(surface) => (
                points.par_iter().map(|it| Ok(surface.terms_at(it))).collect(),
                2000 * more as Work,
            ),
            None => {
                let (solved, work) = model.solve(&points, MOST_DRAWS + self.count);
                for noise in solved.iter().flatten().map(|it| &it.noise) {
                    self.noise
                        .iter_mut()
                        .zip(noise)
                        .for_each(|(sum, noise)| *sum += noise.min(1.0).powi(2));
                }
                (solved.into_iter().map(|it| it.map(|it| it.values)).collect(), work)
            }
        };
        for (point, known) in points.into_iter().zip(known) {
            match known {
                Ok(known) => {
                    self.replicates.push(self.count % REPLICATES);
                    self.points.push(point);
                    self.known.push(known);
                }
                Err(error) => _ = self.first_error.get_or_insert(error),
            }
            self.count += 1;
        }
        work
    }

    /// Fails unless most of the draws are valid.
    fn check(&self) -> Result<()> {
        match &self.first_error {
            Some(error) if 2 * self.points.len() <= self.count => {
                Err(error.clone().within("most draws of the parameters are not valid"))
            }
            _ if self.points.is_empty() => Err(Error::system(
                "it was stopped before one draw was solved",
                "give it more time, or pick a row with --subject",
            )),
            _ => Ok(()),
        }
    }

    fn values(
        &self,
        surface: Option<&ResponseSurface>,
        at: usize,
        row: &RowDefinition,
    ) -> Vec<f64> {
        self.known
            .iter()
            .map(|known| row.value(surface.map_or_else(|| known[at], |it| it.value(at, known))))
            .collect()
    }

    fn spread(
        &self,
        surface: Option<&ResponseSurface>,
        at: usize,
        (row, target): (&RowDefinition, Option<f64>),
    ) -> Spread {
        let mut values = self.values(surface, at, row);
        let mut replicates = vec![Vec::new(); REPLICATES];
        self.replicates.iter().zip(&values).for_each(|(&at, &value)| replicates[at].push(value));
        let each: Vec<_> =
            replicates.iter_mut().filter(|it| !it.is_empty()).map(|it| quantiles(it)).collect();
        let (count, all) = (values.len() as f64, quantiles(&mut values));
        let error = |level: usize| {
            let squares: f64 = each.iter().map(|own| (own[level] - all[level]).powi(2)).sum();
            let error = STUDENT * (squares / (REPLICATES * (REPLICATES - 1)) as f64).sqrt();
            if each.len() < REPLICATES { 1.0 } else { error / all[level].max(f64::MIN_POSITIVE) }
        };
        let [p5, p50, p95] = all;
        Spread {
            measure: row.measure.clone(),
            subject: row.subject.clone(),
            mean: values.iter().sum::<f64>() / count,
            p5,
            p50,
            p95,
            meets_target: target.map(|target| {
                values.iter().filter(|&&value| value <= target).count() as f64 / count
            }),
            quantile_error: (0..LEVELS.len()).map(error).fold(0.0, f64::max).min(1e9),
            noise: surface.map_or((self.noise[at] / count).sqrt(), |it| it.fits[at].1),
        }
    }

    /// A row's mean given one parameter is close to a sum of a few powers of it. The share of the
    /// variance that those explain is the parameter's first-order index.
    fn drivers(&self, model: &UncertainModel, surface: Option<&ResponseSurface>) -> Vec<Driver> {
        let fit = |at: usize| {
            let column = |power: fn(f64) -> f64| {
                self.points
                    .iter()
                    .map(|it| {
                        power(it[at] / model.parameters[at].1.mean().abs().max(f64::MIN_POSITIVE))
                    })
                    .collect()
            };
            let powers: [fn(f64) -> f64; 6] =
                [|_| 1.0, |it| it, |it| it * it, |it| it * it * it, f64::ln, f64::recip];
            LeastSquares::new(
                powers
                    .map(column)
                    .into_iter()
                    .filter(|all: &Vec<f64>| all.iter().all(|it| it.is_finite()))
                    .collect(),
            )
        };
        let fits: Vec<_> = (0..model.parameters.len()).into_par_iter().map(fit).collect();
        let of_row = |(at, row): (usize, &&RowDefinition)| {
            let mut values = self.values(surface, at, row);
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            values.iter_mut().for_each(|value| {
                *value = *value / mean.max(f64::MIN_POSITIVE) - f64::from(mean > 0.0)
            });
            let variance = values.iter().map(|value| value * value).sum::<f64>();
            let share = |fit: &LeastSquares| {
                if variance > 1e-24 * values.len() as f64 {
                    (fit.explained(&values) / variance).min(1.0)
                } else {
                    0.0
                }
            };
            let driver = |((name, _), fit): (&(String, _), _)| Driver {
                measure: row.measure.clone(),
                subject: row.subject.clone(),
                parameter: name.clone(),
                share: share(fit),
            };
            let mut drivers: Vec<_> = model.parameters.iter().zip(&fits).map(driver).collect();
            drivers.sort_by(|a, b| b.share.total_cmp(&a.share));
            drivers
        };
        model.rows.par_iter().enumerate().flat_map_iter(of_row).collect()
    }
}

fn quantiles(values: &mut [f64]) -> [f64; 3] {
    let count = values.len() as f64;
    LEVELS.map(|level| *values.select_nth_unstable_by((level * count) as usize, f64::total_cmp).1)
}
