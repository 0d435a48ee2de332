//! `fibercut sweep`.

use std::path::{Path, PathBuf};

use clap::ValueHint;
use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::text::is_standard_input;
use fibercut_base::words::{counted, grouped};

use super::arguments::{FormulasOption, InputOptions, OutputOptions, RunOptions};
use super::html;
use super::invocation::Invocation;
use super::merge::{CARRIES_ON, merge_and_show, start_threads};
use super::output::{Ending, print, tell};
use super::progress::with_progress;
use super::report::tell_methods;
use super::signals::on_signals;
use super::watchdog::{unfinished, with_watchdog};
use crate::batch::slurm::{self, SlurmSweep};
use crate::batch::{self, BatchSweep, MOST_SHARDS, Monitor, ScenarioSource, Shard, SweepFolder};

const ONLY_MERGE_LEFT: &str = "every point is finished, but the merge is not";

/// Run every point of [sweep], here or on a cluster, and carry on after any stop
///
/// The results go to DIR/results.csv. Sampling options apply to each point, but --time-limit
/// applies to the whole command: it stops as at Ctrl-C, and the same command carries on.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut sweep study.toml --out out
  fibercut sweep study.toml --out out --trials 1e12 --shard 0/8
  fibercut sweep study.toml --out out --slurm 50 --wait -- --partition=short --time=2:00:00 -c 8")]
pub(super) struct SweepArguments {
    #[command(flatten)]
    input: InputOptions,
    /// The folder for the results and the checkpoints
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: PathBuf,
    /// Start the folder afresh: what an earlier sweep left is moved to DIR/earlier-N
    #[arg(long, conflicts_with_all = ["shard", "print_script"])]
    fresh: bool,
    /// Do only part I of N, counting from 0; `fibercut merge DIR` joins the parts
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with_all = ["slurm", "report"])]
    shard: Option<Shard>,
    /// Submit the unfinished ones of N shards as a Slurm job array, with a merge to follow; N%M runs
    /// at most M at a time
    #[arg(long, value_name = "N[%M]", value_parser = array)]
    slurm: Option<JobArray>,
    /// With --slurm: wait for the jobs, and show the results
    #[arg(long, requires = "slurm")]
    wait: bool,
    /// With --slurm: print the array's script, and submit nothing
    #[arg(long, requires = "slurm", conflicts_with_all = ["wait", "report"])]
    print_script: bool,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    formulas: FormulasOption,
    #[command(flatten)]
    output: OutputOptions,
    /// With --slurm: options for sbatch, such as --partition, --account, --time, --cpus-per-task
    #[arg(last = true, value_name = "SBATCH OPTIONS", requires = "slurm")]
    sbatch: Vec<String>,
}

#[derive(Clone, Copy)]
struct JobArray {
    shards: u32,
    throttle: Option<u32>,
}

fn array(text: &str) -> Result<JobArray, String> {
    let count = |text: &str| text.parse().ok().filter(|count| (1..=MOST_SHARDS).contains(count));
    let array = match text.split_once('%') {
        Some((shards, most)) => count(shards).zip(count(most).map(Some)),
        None => count(text).zip(Some(None)),
    };
    array.map(|(shards, throttle)| JobArray { shards, throttle }).ok_or(format!(
        "give 1 to {} shards, such as 50, or 50%8 to run 8 at a time",
        grouped(MOST_SHARDS.into())
    ))
}

fn shard(text: &str) -> Result<Shard, String> {
    let parts = text.split_once('/');
    let parts = parts.and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    let shard = parts.map(|(index, count)| Shard { index, count });
    shard.filter(|shard| shard.index < shard.count && shard.count <= MOST_SHARDS).ok_or(format!(
        "write I/N with I from 0 to N - 1, such as 0/8, and N up to {}",
        grouped(MOST_SHARDS.into())
    ))
}

pub(super) fn execute(arguments: SweepArguments) -> Result<Ending> {
    let threads = &arguments.run.sampling.work.threads;
    start_threads(threads)?;
    slurm::check_options(&arguments.sbatch)?;
    let options = arguments.run.options();
    if arguments.slurm.is_some() && !arguments.wait && options.time_limit.is_some() {
        return Err(Error::input(
            "with --slurm, --time-limit can only limit --wait",
            "to limit the jobs, tell Slurm at the end: -- --time=8:00:00",
        ));
    }
    let (set, InputOptions { file, from, to, .. }) =
        (arguments.input.overrides(), arguments.input.clone());
    if arguments.slurm.is_some() && is_standard_input(&file) {
        return Err(Error::input(
            "Slurm's jobs cannot read standard input",
            "save the scenario to a file that they can read, and name that",
        ));
    }
    let source = ScenarioSource { file: unicode(&file)?.into(), set, from, to };
    unicode(&arguments.out)?;
    let folder = SweepFolder { path: arguments.out.clone() };
    let signals = arguments.output.watch(&on_signals()?.with_time_limit(options.time_limit));
    let shards =
        arguments.slurm.map(|slurm| slurm.shards).or(arguments.shard.map(|shard| shard.count));
    let stopped =
        || unfinished(&signals, "the points were not all checked yet", "run it again, for longer");
    let study = with_watchdog(&signals, &stopped, |control| {
        let mut study = BatchSweep::load(&source, &options)?;
        if let Some(earlier) =
            arguments.fresh.then(|| folder.set_aside(&tell)).transpose()?.flatten()
        {
            tell(&format!("the earlier sweep is now in {}", earlier.display()));
        }
        study.check_against(&folder, shards, control).map(|()| study)
    })?;
    if signals.halted().is_some() {
        return stopped();
    }
    if arguments.output.report.is_some() {
        // The page may be meant for the sweep's own folder.
        folder.subfolder("")?;
        html::check(&arguments.output)?;
    }
    let sweep = SweepCommand { arguments: &arguments, folder, study, signals };
    match arguments.shard {
        Some(shard) => sweep.run_one(shard),
        None if arguments.slurm.is_some() => sweep.submit(),
        None => sweep.run_all(),
    }
}

/// Refuses a path that is not Unicode, as paths are stored and written into commands.
fn unicode(path: &Path) -> Result<&str> {
    path.to_str().ok_or_else(|| {
        Error::input(format!("the path {} is not valid Unicode", path.display()), "rename it")
    })
}

struct SweepCommand<'a> {
    arguments: &'a SweepArguments,
    folder: SweepFolder,
    study: BatchSweep,
    signals: Control,
}

impl SweepCommand<'_> {
    fn run(&self, shard: Shard, control: &Control) -> Result<bool> {
        let monitor = Monitor { control: &control.muted(), tell: &tell };
        let run = || batch::run_shard(&self.folder, &self.study, shard, monitor);
        with_progress(monitor.control, None, run)
    }

    fn run_one(&self, shard: Shard) -> Result<Ending> {
        let stopped = || self.stopped(&format!("shard {shard} is saved so far"));
        if !with_watchdog(&self.signals, &stopped, |control| self.run(shard, control))? {
            return stopped();
        }
        tell_methods(&self.signals);
        let threads = counted(rayon::current_num_threads(), "thread");
        tell(&format!("shard {shard} is done, on {threads}; `fibercut merge` joins the shards"));
        Ok(Ending::Done)
    }

    fn run_all(&self) -> Result<Ending> {
        let stopped = || self.stopped_with_partial_results();
        for shard in Shard::all(self.study.manifest.shards) {
            if self.signals.halted().is_some()
                || !with_watchdog(&self.signals, &stopped, |control| self.run(shard, control))?
            {
                return stopped();
            }
        }
        self.merge()
    }

    fn merge(&self) -> Result<Ending> {
        let (SweepArguments { output, formulas, .. }, manifest) =
            (self.arguments, &self.study.manifest);
        let stopped = || match self.study.manifest.splits_points() {
            true => self.stopped_with_partial_results(),
            false => self.stopped(ONLY_MERGE_LEFT),
        };
        let merge =
            |control: &_| merge_and_show(&self.folder, manifest, (output, formulas), control);
        if with_watchdog(&self.signals, &stopped, merge)? {
            Ok(Ending::of(&self.signals))
        } else {
            stopped()
        }
    }

    fn submit(&self) -> Result<Ending> {
        let SweepArguments { run, sbatch, slurm, output, wait, print_script, .. } = self.arguments;
        let cores =
            run.sampling.work.threads.threads.map(|cores| format!("--cpus-per-task={cores}"));
        let options: Vec<_> = cores.into_iter().chain(sbatch.iter().cloned()).collect();
        let (report, throttle) = (output.report.as_deref(), slurm.and_then(|slurm| slurm.throttle));
        let cluster = SlurmSweep::new(
            &Invocation::get().program,
            &self.folder,
            &self.study.manifest,
            &options,
            report,
            throttle,
        );
        let stopped = || self.stopped("any jobs in the queue go on");
        let is_merge_due = with_watchdog(&self.signals, &stopped, |control| {
            if *print_script {
                return print_array(&cluster, control).map(|()| false);
            }
            let monitor = Monitor { control, tell: &tell };
            match cluster.submit(monitor)? {
                Some(jobs) => Ok(*wait && cluster.wait(jobs, monitor)?),
                None => Ok(true),
            }
        });
        // Ctrl-C reaches Slurm's commands too, and makes them fail.
        if self.signals.halted().is_some() {
            return stopped();
        }
        if is_merge_due? { self.merge() } else { Ok(Ending::Done) }
    }

    fn stopped_with_partial_results(&self) -> Result<Ending> {
        let (all, partial) = (self.study.manifest.points, self.folder.partial_results());
        self.stopped(&match batch::write_partial(&self.folder, &self.study.manifest)? {
            0 => "no point is finished yet, but the work so far is saved".into(),
            done if done == all => ONLY_MERGE_LEFT.into(),
            done => {
                let (done, all) = (grouped(done as u64), counted(all, "point"));
                format!("{} has {done} of {all}", partial.display())
            }
        })
    }

    fn stopped(&self, state: &str) -> Result<Ending> {
        unfinished(&self.signals, state, CARRIES_ON)
    }
}

fn print_array(cluster: &SlurmSweep, control: &Control) -> Result<()> {
    match cluster.script(control)? {
        Some(script) => print(&script)?,
        None => tell("every shard is finished, so there is no script"),
    }
    tell("once the shards are finished, `fibercut merge` joins them");
    Ok(())
}
