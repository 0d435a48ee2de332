//! `sweep`, with all results in memory.

use fibercut_base::control::{Control, StoppedBy};
use fibercut_base::error::Result;
use fibercut_scenario::{Scenario, SweepValue};
use fibercut_study::results::{Results, SweepSummary};
use fibercut_study::summary::{Coordinate, Dimension, SummaryBuilder};
use fibercut_study::{Options, SweepPoints};
use rayon::prelude::*;
use serde::Serialize;

/// The results of a sweep. With `serde`, a finished one is the JSON that `fibercut sweep` prints,
/// which is its summary alone.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SweepResults {
    /// The dotted keys that change, in the order of the scenario.
    #[serde(skip)]
    pub keys: Vec<String>,
    /// The finished points in order: what the command writes to `results.csv`.
    #[serde(skip)]
    pub points: Vec<PointResults>,
    /// Where each formula holds. It is `None` unless every point is finished.
    #[serde(flatten)]
    pub summary: Option<SweepSummary>,
    /// Why some points are missing, if any are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped_by: Option<StoppedBy>,
}

/// One point of a sweep.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PointResults {
    /// Its number, from 0. The last key changes fastest.
    pub point: usize,
    /// The value of each of [`SweepResults::keys`].
    pub values: Vec<SweepValue>,
    /// What [`run`](crate::run) finds there, on random streams of the point's own.
    pub results: Results,
}

/// Runs every point of the scenario's `[sweep]`. A scenario without one is a single point.
///
/// The options apply to each point, but the time limit applies to the whole sweep: the points
/// that are not finished by then are left out. Nothing is stored, so a sweep that has to survive a
/// kill or to run on a cluster is a job for the command. It fails, before any point is run, if the
/// options or a point are wrong.
///
/// ```
/// use fibercut::{Options, Scenario};
///
/// let scenario = Scenario::parse(r#"
///     link = [{ from = "hub", to = "north" }, { from = "hub", to = "north" }]
///     sweep = { "defaults.link.unavailability" = [0.1, 0.01] }
/// "#)?;
/// let mut options = Options::default();
/// options.trials = Some(10_000);
/// let found = fibercut::sweep(&scenario, &options)?;
/// assert_eq!(found.points.len(), 2);
/// for point in &found.points {
///     let span = point.values[0].number.unwrap();
///     assert!((point.results.rows[0].exact.unwrap() - span * span).abs() < 1e-15);
/// }
/// # Ok::<(), fibercut::Error>(())
/// ```
pub fn sweep(scenario: &Scenario, options: &Options) -> Result<SweepResults> {
    sweep_with(scenario, options, &Control::new())
}

/// Like [`sweep`], with a handle by which another thread can follow or cancel it.
///
/// A cancelled sweep returns the points that it has finished.
pub fn sweep_with(
    scenario: &Scenario,
    options: &Options,
    control: &Control,
) -> Result<SweepResults> {
    options.check()?;
    // A finished point must not depend on the clock, so no step of it hurries to meet the limit.
    let control = &control.with_time_limit(options.time_limit).without_hurrying();
    let mut options = options.clone();
    options.time_limit = None;
    let sweep = SweepPoints::new(scenario)?;
    sweep.validate(control)?;
    control.expect_more(sweep.count() as u64);
    let run = |point| {
        let results = sweep.run(point, &options, None, &control.muted()).transpose()?;
        control.advance(1);
        Some(results.map(|results| PointResults { point, values: sweep.values(point), results }))
    };
    let due = (0..sweep.count()).into_par_iter().filter(|_| control.halted().is_none());
    let points: Vec<_> = due.filter_map(run).collect::<Result<_>>()?;
    let is_finished = points.len() == sweep.count();
    let keys: Vec<_> = sweep.keys().map(|(key, _)| key).collect();
    Ok(SweepResults {
        summary: is_finished.then(|| summarise(&keys, &points)).map(|(summary, _)| summary),
        stopped_by: control.halted().filter(|_| !is_finished),
        keys,
        points,
    })
}

/// It needs at least one point. It also gives the keys with their values.
pub(crate) fn summarise(
    keys: &[String],
    points: &[PointResults],
) -> (SweepSummary, Vec<Dimension>) {
    let mut builder = SummaryBuilder::new(keys.to_vec(), points.len());
    points.iter().for_each(|point| builder.add(&coordinates(point), &point.results));
    builder.finish(&points[0].results)
}

pub(crate) fn coordinates(point: &PointResults) -> Vec<Coordinate> {
    point.values.iter().cloned().map(Coordinate::from).collect()
}
