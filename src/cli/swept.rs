//! What a sweep has found, and running one for a caller of `Command`.

use std::path::PathBuf;

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::words::counted;
use fibercut_report as report;
use fibercut_report::html::Provenance;
use fibercut_report::sweep::{Overview, point_headings, point_lines};
use fibercut_scenario::{Case, Scenario};
use fibercut_study::results::SweepSummary;
use fibercut_study::{Options, SweepPoints, supplement};

use super::arguments::{FormulasOption, InputOptions, OutputOptions, RunOptions};
use super::report::{Printable, Report};
use crate::batch::{self, BatchSweep, Merged, Monitor, ScenarioSource, Shard, SweepFolder};
use crate::facade::sweep::{coordinates, summarise, sweep_with};

pub(super) struct Swept {
    pub summary: SweepSummary,
    pub overview: Overview,
    pub all_formulas: bool,
    pub options: Options,
    /// Gives the scenario again, whose first point the page shows.
    pub load: Box<dyn Fn() -> Result<Scenario> + Send + Sync>,
    /// The text of `results.csv`, where the caller wants it.
    pub points: Option<String>,
}

impl Swept {
    fn first_point(&self) -> Result<(SweepPoints, Case)> {
        let points = SweepPoints::new(&(self.load)()?)?;
        points.case(0, &Control::new()).map(|case| (points, case))
    }
}

impl Printable for Swept {
    fn json(&self) -> String {
        report::json(&self.summary)
    }

    fn csv(&self) -> String {
        report::sweep::csv(&self.summary)
    }

    fn table(&self, width: usize) -> String {
        report::sweep::answer(&self.summary, &self.overview, self.all_formulas).text(width)
    }

    fn remarks(&self) -> [&[String]; 2] {
        [&self.summary.notes, &self.summary.warnings]
    }

    fn page(&self, command: String, control: &Control) -> Option<String> {
        let first = self.first_point().map(|(points, case)| (points.values(0), case));
        let first = first
            .as_ref()
            .map(|(values, case)| (&values[..], supplement(case, None, &self.options, control)));
        let provenance = &Provenance { command, timed: false };
        Some(report::html::sweep(
            &self.summary,
            (&self.overview, self.all_formulas),
            first,
            provenance,
        ))
    }

    fn table_beyond_json(&self) -> Option<String> {
        self.points.clone()
    }
}

/// The options of `sweep` but those for shards and Slurm. Without a folder, it runs in memory.
#[derive(clap::Args)]
pub(super) struct CalledSweep {
    #[command(flatten)]
    pub input: InputOptions,
    #[arg(long, requires = "scenario")]
    out: Option<PathBuf>,
    /// The scenario's file, which the folder records so that the sweep can be carried on.
    #[arg(long, requires = "out")]
    scenario: Option<String>,
    #[arg(long, requires = "out")]
    fresh: bool,
    #[command(flatten)]
    pub run: RunOptions,
    #[command(flatten)]
    formulas: FormulasOption,
    #[command(flatten)]
    pub output: OutputOptions,
}

impl CalledSweep {
    /// `scenario` has the overrides already.
    pub fn call(&self, scenario: Scenario, control: &Control) -> Result<Report> {
        let (summary, overview, points) = match self.out.as_ref().zip(self.scenario.as_ref()) {
            Some((out, file)) => {
                self.in_folder(&SweepFolder { path: out.clone() }, file, control)?
            }
            None => self.in_memory(&scenario, control)?,
        };
        let swept = Swept {
            summary,
            overview,
            all_formulas: self.formulas.formulas,
            options: self.run.options(),
            load: Box::new(move || Ok(scenario.clone())),
            points: Some(points),
        };
        let (_, first_case) = swept.first_point()?;
        let assumed = first_case.assumed_failure_data().cloned().collect();
        Ok(Report::new(swept, assumed, control))
    }

    /// After a halt, it sums up the points that are finished.
    fn in_memory(
        &self,
        scenario: &Scenario,
        control: &Control,
    ) -> Result<(SweepSummary, Overview, String)> {
        let found = sweep_with(scenario, &self.run.options(), control)?;
        let (points, all) = (&found.points, SweepPoints::new(scenario)?);
        let first = points.first().ok_or_else(|| unfinished("give it more time"))?;
        let (mut summary, dimensions) = summarise(&found.keys, points);
        summary.warnings.extend(found.stopped_by.map(|_| {
            format!("it was stopped after {} of {}", points.len(), counted(all.count(), "point"))
        }));
        let is_logarithmic = |wanted: &str| all.keys().any(|(key, is_log)| key == wanted && is_log);
        let fetch = &mut |at: usize| Ok(points[at].results.clone());
        let overview =
            Overview::new(&dimensions, is_logarithmic, points.len(), &first.results, fetch)?;
        let has_limits =
            points.iter().flat_map(|point| &point.results.rows).any(|row| row.limited_by.is_some());
        let mut table = point_headings(found.keys.iter().map(String::as_str), has_limits);
        for point in points {
            table += &point_lines(point.point, &coordinates(point), &point.results, has_limits);
        }
        Ok((summary, overview, table))
    }

    fn in_folder(
        &self,
        folder: &SweepFolder,
        file: &str,
        control: &Control,
    ) -> Result<(SweepSummary, Overview, String)> {
        let InputOptions { from, to, .. } = self.input.clone();
        let source = ScenarioSource { file: file.into(), set: self.input.overrides(), from, to };
        let mut study = BatchSweep::load(&source, &self.run.options())?;
        // A stored point must not depend on the clock.
        let monitor = Monitor { control: &control.without_hurrying(), tell: &|_| {} };
        if self.fresh {
            folder.set_aside(monitor.tell)?;
        }
        study.check_against(folder, None, monitor.control)?;
        let stopped = || unfinished("the work so far is saved, and the same call carries on");
        for shard in Shard::all(study.manifest.shards) {
            batch::run_shard(folder, &study, shard, monitor)?.then_some(()).ok_or_else(stopped)?;
        }
        let Merged { summary, overview, files } =
            batch::merge(folder, &study.manifest, monitor)?.ok_or_else(stopped)?;
        files.into_iter().try_for_each(|file| file.outcome)?;
        let table = std::fs::read_to_string(folder.results()).map_err(|error| {
            Error::system(
                format!("cannot read {}: {error}", folder.results().display()),
                "try again",
            )
        });
        Ok((summary, overview, table?))
    }
}

fn unfinished(cure: &str) -> Error {
    Error::system("the sweep was stopped before its end", cure)
}
