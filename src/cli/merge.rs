//! `fibercut merge`.

use std::path::PathBuf;

use clap::ValueHint;
use fibercut_base::control::Control;
use fibercut_base::error::Result;
use fibercut_report::{self as report, html::Provenance};
use fibercut_study::{SweepPoints, supplement};

use super::arguments::{
    Format, FormulasOption, OutputOptions, ReportOptions, ThreadOptions, TimeLimitOption,
};
use super::html;
use super::output::{Ending, all_written, print, tell, tell_notes, warn, width};
use super::progress::with_progress;
use super::signals::on_signals;
use super::watchdog::{unfinished, with_watchdog};
use crate::batch::{self, Manifest, Merged, MergedFile, Monitor, SweepFolder, slurm};

pub(super) const CARRIES_ON: &str = "the same command carries on";

/// Join the shards of a sweep into DIR/results.csv
///
/// A shard that is missing, damaged, doubled or foreign is refused, with the command that mends it.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  fibercut merge out")]
pub(super) struct MergeArguments {
    /// The folder that `sweep` was given with --out
    #[arg(value_hint = ValueHint::DirPath)]
    dir: PathBuf,
    /// Where the scenario is now, if it has moved since the shards were run
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    scenario: Option<String>,
    #[command(flatten)]
    limit: TimeLimitOption,
    #[command(flatten)]
    threads: ThreadOptions,
    #[command(flatten)]
    formulas: FormulasOption,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    report: ReportOptions,
}

pub(super) fn execute(arguments: MergeArguments) -> Result<Ending> {
    start_threads(&arguments.threads)?;
    html::check(&arguments.report)?;
    let folder = SweepFolder(arguments.dir);
    let mut manifest = folder.manifest()?;
    manifest.source.file = arguments.scenario.unwrap_or(manifest.source.file);
    let signals = on_signals()?.with_time_limit(arguments.limit.time_limit);
    let stopped = || unfinished(&signals, "the merge is not finished", CARRIES_ON);
    let merge = |control: &Control| {
        merge_and_show(
            &folder,
            &manifest,
            (&arguments.output, &arguments.formulas),
            &arguments.report,
            control,
        )
    };
    if with_watchdog(&signals, &stopped, merge)? { Ok(Ending::of(&signals)) } else { stopped() }
}

/// Starts the threads. In a Slurm job, the default is the cores that the job was given.
pub(super) fn start_threads(given: &ThreadOptions) -> Result<()> {
    ThreadOptions { threads: given.threads.or_else(slurm::allotted_cores) }.start()
}

/// Says whether the merge got to its end.
pub(super) fn merge_and_show(
    folder: &SweepFolder,
    manifest: &Manifest,
    (output, formulas): (&OutputOptions, &FormulasOption),
    page: &ReportOptions,
    control: &Control,
) -> Result<bool> {
    let monitor = Monitor { control, tell: &tell };
    let merged = with_progress(monitor.control, None, || batch::merge(folder, manifest, monitor))?;
    let Some(Merged { summary, overview, files }) = merged else { return Ok(false) };
    tell_notes(&summary.notes, output.format);
    let printed = print(&match output.format {
        Format::Table => {
            report::sweep::answer(&summary, &overview, formulas.formulas).text(width())
        }
        Format::Json => report::json(&summary),
        Format::Csv => report::sweep::csv(&summary),
    });
    summary.warnings.iter().for_each(|warning| warn(warning));
    tell_written(&files);
    let page_written = html::write(page, || {
        let command = format!("fibercut {}", manifest.sweep_arguments(&folder.0));
        let first = manifest.source.load().and_then(|scenario| {
            let points = SweepPoints::new(&scenario)?;
            Ok((points.values(0), points.case(0, &Control::new())?))
        });
        let first = first.as_ref().map(|(values, case)| {
            (&values[..], supplement(&case.model, None, &manifest.options(), control))
        });
        report::html::sweep(
            &summary,
            (&overview, formulas.formulas),
            first,
            &Provenance { command, timed: false },
        )
    });
    all_written(files.into_iter().map(|file| file.outcome).chain([printed, page_written]))?;
    Ok(true)
}

fn tell_written(files: &[MergedFile]) {
    let written = files.iter().filter(|file| file.outcome.is_ok());
    match &Vec::from_iter(written.map(|file| file.path.display().to_string()))[..] {
        [] => {}
        [only] => tell(&format!("wrote {only}")),
        [earlier @ .., last] => tell(&format!("wrote {} and {last}", earlier.join(", "))),
    }
}
