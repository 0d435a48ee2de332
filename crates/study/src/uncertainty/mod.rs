//! What doubt in the parameters does to each row. docs/choices.md has the method.

mod draws;
mod figures;
mod fitting;
mod proposal;
mod response;
mod sample;
mod shares;

pub use draws::MOST_DRAWS;
use draws::{Parameter, REPLICATES, UncertainModel};
use fibercut_base::budget::Work;
use fibercut_base::control::{Control, StoppedBy};
use fibercut_base::error::{Note, Result};
use fibercut_base::methods::MethodChoice;
use fibercut_base::words::{grouped, rounded, some_of};
use fibercut_model::RowDefinition;
use fibercut_scenario::{Case, Scenario};
use fitting::Fitter;
use proposal::Proposal;
use response::Misjudged;
use sample::{DrawSample, RowFindings};

use super::options::Options;
use super::values::Policy;
use super::warnings::{INTERRUPTED, of_limits};
use crate::results::{Share, Uncertainty};

/// The relative precision of the means and the percentiles, unless another is asked for.
const PRECISION: f64 = 0.02;
const SHARE_PRECISION: f64 = 0.03;
/// The number of draws in the first round, if they are interpolated.
/// Benchmark: `benches/choices.py`, `uncertainty`.
const FIRST_INTERPOLATED: usize = 1 << 15;
/// The fewest draws that may be enough, if each is solved.
const FEWEST_SOLVED: usize = 1 << 12;
/// The most values that are kept, for all rows and draws together.
const MOST_VALUES: usize = 30_000_000;

/// `rows` come with the target that they have to stay within. `options.trials` counts draws.
pub fn uncertainty(
    (scenario, case): (&Scenario, &Case),
    rows: &[(&RowDefinition, Option<f64>)],
    options: &Options,
    control: &Control,
) -> Result<Uncertainty> {
    let scenario = &scenario.buying(&scenario.offers_taken()?)?;
    let precision = options.precision.map_or(PRECISION, Share::get);
    let (rows, targets): (Vec<_>, Vec<_>) = rows.iter().copied().unzip();
    let distributions = scenario.uncertain_parameters()?;
    let count = distributions.len();
    let parameters = distributions.into_iter().map(|(name, distribution)| Parameter {
        name,
        distribution,
        proposal: Proposal::new(distribution, count),
    });
    let drawing = &control.with_share_of_the_time(0.85).without_hurrying();
    let times = options.budget.unwrap_or(1.0).min(1.0) / 2.0;
    let mut model = UncertainModel {
        scenario,
        case,
        parameters: parameters.collect(),
        rows,
        policy: Policy::usual(options, precision, times, drawing),
        solver: Default::default(),
        seed: options.seed,
    };
    control.enter("drawing the parameters");
    model.choose_method();
    let (model, budget) = (&model, options.stop(0).budget());
    control.expect_more(budget.min(1 << 60));
    let asked = options.trials.map_or(MOST_DRAWS, |draws| draws as usize);
    // A few draws are solved first, so that a halt during the fit leaves something to show.
    let mut sample = DrawSample::new(model, None);
    let mut work = sample.add(REPLICATES.min(asked));
    let mut fitter = Fitter::new(model, precision, budget / 2);
    let (first, fewest, most) = match fitter.surface() {
        Some(surface) => {
            fitter.solved += sample.count;
            sample = DrawSample::new(model, Some(surface));
            (FIRST_INTERPOLATED, 0, asked)
        }
        None => (REPLICATES, FEWEST_SOLVED, asked.min(MOST_VALUES / targets.len().max(count))),
    };
    work += fitter.work;

    let is_fixed = options.trials.is_some() && options.precision.is_none();
    let (stopped_by, findings) = loop {
        let affordable = budget.saturating_sub(work) as f64 / work.max(1) as f64
            * (sample.count + fitter.solved) as f64;
        let more = sample.count.min((affordable as usize).saturating_add(REPLICATES)).max(first);
        work += sample.add(more.min(most.saturating_sub(sample.count)));
        let halted = drawing.halted().or((sample.count >= most).then_some(StoppedBy::Trials));
        let short = halted.or((work >= budget).then_some(StoppedBy::Budget));
        let may_be_enough = !is_fixed && sample.count >= fewest;
        if short.is_some() || may_be_enough {
            sample.check()?;
            let (findings, spent): (_, Work) = sample.findings(&targets);
            work += spent;
            // Half is aimed at, since an error that is itself estimated can come out too small.
            let is_precise = may_be_enough && Errors::of_draws(&findings).excess(precision) <= 0.5;
            if let Some(stopped_by) = is_precise.then_some(StoppedBy::Precision).or(short) {
                break (stopped_by, findings);
            }
        }
    };

    if let Some(log) = control.method_log().filter(|_| sample.is_interpolated()) {
        let rows = model.rows.iter().map(|row| Some(row.name()));
        log.record((draws::DRAWS, MethodChoice::ResponseSurface), work - fitter.work, rows);
    }

    let invalid = (sample.invalid_share() * sample.count as f64).round() as u64;
    let unsolved = findings.iter().map(|row| &row.spread).filter(|spread| spread.mean.is_nan());
    let unsolved =
        some_of(unsolved.map(|spread| format!("{} of {}", spread.measure, spread.subject)), 3);
    let warnings = [
        sample.error.as_ref().filter(|_| invalid > 0).map(|(_, error)| {
            let (share, cause) = (rounded(100.0 * sample.invalid_share(), 2), error.to_string());
            format!(
                "{} draws ({share}%) make no valid scenario and are left out, which can hide the worst cases; one of them: {}",
                grouped(invalid), cause.lines().next().unwrap_or_default()
            )
        }),
        Errors::reported(&findings).warning(precision, is_fixed),
        (stopped_by == StoppedBy::Interrupt).then(|| INTERRUPTED.into()),
        of_limits(findings.iter().map(|row| row.spread.limited_by)),
        (!unsolved.is_empty()).then(|| {
            format!("in some draws there are only wide bounds for {unsolved}: allow more --budget or time")
        }),
    ];
    let (results, drivers): (Vec<_>, Vec<_>) =
        findings.into_iter().map(|row| (row.spread, row.drivers)).unzip();
    let mut found = Uncertainty {
        format: 1,
        scenario: case.name.clone(),
        seed: options.seed,
        draws: sample.count as u64,
        invalid_draws: invalid,
        solved: (fitter.solved + if sample.is_interpolated() { 0 } else { sample.count }) as u64,
        target: targets.into_iter().find_map(|target| target),
        drivers: drivers.concat(),
        results,
        stopped_by,
        notes: Vec::new(),
        caveats: case.caveats.clone(),
        warnings: warnings.into_iter().flatten().collect(),
    };
    Note::put_first(&case.notes, &mut found.notes, &mut found.warnings);
    Ok(found)
}

/// The worst errors among all rows.
#[derive(Clone, Copy)]
struct Errors {
    mean: f64,
    quantile: f64,
    share: f64,
}

impl Errors {
    /// Those that more draws would shrink.
    fn of_draws(rows: &[RowFindings]) -> Self {
        Self::with(rows, |_| Misjudged::default())
    }

    /// The same, with what a surface misjudges.
    fn reported(rows: &[RowFindings]) -> Self {
        Self::with(rows, |row| row.misjudged)
    }

    fn with(rows: &[RowFindings], more: fn(&RowFindings) -> Misjudged) -> Self {
        let worst = |of: &dyn Fn(&RowFindings) -> f64| rows.iter().map(of).fold(0.0, f64::max);
        Self {
            mean: worst(&|row| row.mean_error + more(row).mean),
            quantile: worst(&|row| row.spread.quantile_error),
            share: worst(&|row| row.share_error + more(row).of_a_share()),
        }
    }

    /// The most times that any of them is what it may be.
    fn excess(self, precision: f64) -> f64 {
        (self.mean.max(self.quantile) / precision).max(self.share / SHARE_PRECISION)
    }

    fn warning(self, precision: f64, is_fixed: bool) -> Option<String> {
        let of_values = [("means", self.mean), ("percentiles", self.quantile)].into_iter();
        let of_values = of_values.filter(|&(_, error)| error > precision);
        let parts = of_values.map(|(name, error)| {
            format!("some {name} may be off by {}%", rounded(100.0 * error, 2))
        });
        let of_shares = (self.share > SHARE_PRECISION)
            .then(|| format!("some shares may be off by {}", rounded(self.share, 2)));
        let parts = Vec::from_iter(parts.chain(of_shares));
        (!parts.is_empty() && !is_fixed)
            .then(|| format!("{}: allow more --budget or time", parts.join(", and ")))
    }
}
