//! `fibercut check`.

use fibercut_base::error::Result;
use fibercut_report as report;

use super::arguments::{Format, InputOptions, OutputOptions};
use super::output::{Ending, print, tell, tell_notes, warn, width};
use crate::facade;

/// Read a file, and print what was understood and assumed
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut check links.csv
  fibercut check ring.toml --format csv    (every element with its id and unavailability)")]
pub(super) struct CheckArguments {
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    output: OutputOptions,
}

pub(super) fn execute(arguments: CheckArguments) -> Result<Ending> {
    let summary = facade::check(&arguments.input.load()?)?;
    let notes: Vec<_> = summary.notes.iter().map(|note| note.summary.clone()).collect();
    tell_notes(&notes, arguments.output.format);
    let printed = print(&match arguments.output.format {
        Format::Table => report::check::table(&summary, width()),
        Format::Json => report::json(&summary),
        Format::Csv => report::check::csv(&summary.elements),
    });
    for warning in &summary.warnings {
        warn(&warning.summary);
        tell(&report::check::items(warning, width()));
    }
    printed.map(|()| Ending::Done)
}
