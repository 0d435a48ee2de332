//! `fibercut merge`.

use std::path::PathBuf;

use clap::ValueHint;
use fibercut_base::control::Control;
use fibercut_base::error::Result;

use super::arguments::{FormulasOption, OutputOptions, ThreadOptions, TimeLimitOption};
use super::html;
use super::output::{Ending, all_written, tell};
use super::progress::with_progress;
use super::report::Report;
use super::signals::on_signals;
use super::swept::Swept;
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
}

pub(super) fn execute(arguments: MergeArguments) -> Result<Ending> {
    start_threads(&arguments.threads)?;
    html::check(&arguments.output)?;
    let folder = SweepFolder { path: arguments.dir };
    let mut manifest = folder.manifest()?;
    manifest.source.file = arguments.scenario.unwrap_or(manifest.source.file);
    let signals =
        arguments.output.watch(&on_signals()?.with_time_limit(arguments.limit.time_limit));
    let stopped = || unfinished(&signals, "the merge is not finished", CARRIES_ON);
    let merge = |control: &Control| {
        merge_and_show(&folder, &manifest, (&arguments.output, &arguments.formulas), control)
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

    control: &Control,
) -> Result<bool> {
    let monitor = Monitor { control, tell: &tell };
    let merged = with_progress(monitor.control, None, || batch::merge(folder, manifest, monitor))?;
    let Some(Merged { summary, overview, files }) = merged else { return Ok(false) };
    let source = manifest.source.clone();
    let swept = Swept {
        summary,
        overview,
        all_formulas: formulas.formulas,
        options: manifest.options(),
        load: Box::new(move || source.load()),
        points: None,
    };
    let report = Report::new(swept, Vec::new(), control);
    let printed = report.show(output.form.format);
    tell_written(&files);
    let command = format!("fibercut {}", manifest.sweep_arguments(&folder.path));
    let page_written = report.write_page(output, command, control);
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
