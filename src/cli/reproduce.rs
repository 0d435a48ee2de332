//! `fibercut reproduce`.

use std::path::PathBuf;

use fibercut_base::control::Control;
use fibercut_base::error::Result;
use fibercut_base::printable::printable;

use super::arguments::{ThreadOptions, TimeLimitOption};
use super::output::{Ending, print};
use super::progress::with_progress;
use super::signals::on_signals_or_after;
use super::watchdog::{unfinished, with_watchdog};
use crate::reproduce::reproduce;

/// Regenerate the five papers' figures and tables, and check their formulas
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  fibercut reproduce --out results")]
pub(super) struct ReproduceArguments {
    /// The folder for the CSV files, the plots and README.md; files of those names are replaced
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    limit: TimeLimitOption,
    #[command(flatten)]
    threads: ThreadOptions,
}

pub(super) fn execute(arguments: ReproduceArguments) -> Result<Ending> {
    arguments.threads.start()?;
    let (out, limit) = (&arguments.out, arguments.limit.time_limit);
    let signals = on_signals_or_after(limit)?;
    let state = format!("what was finished is in {}", out.display());
    let stopped = || unfinished(&signals, &state, "the same command starts afresh");
    let work = |control: &Control| with_progress(control, None, || reproduce(out, control));
    let Some(page) = with_watchdog(&signals, &stopped, work)? else { return stopped() };
    print(&format!("Done. Start with {}\n", printable(&page.to_string_lossy())))?;
    Ok(Ending::of(&signals))
}
