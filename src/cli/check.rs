//! `fibercut check`.

use fibercut_base::control::Control;
use fibercut_base::error::{NoteKind, Result};
use fibercut_report as report;
use fibercut_scenario::Scenario;
use fibercut_study::results::{CheckResults, Remark};

use super::arguments::{Format, FormatOption, InputOptions};
use super::output::{Ending, print, tell, tell_notes, warn, width};
use super::report::{Printable, Report};
use crate::facade;

/// Read a file, and print what was understood and assumed
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fibercut check links.csv
  fibercut check ring.toml --format csv    (every element with its id and unavailability)")]
pub(super) struct CheckArguments {
    #[command(flatten)]
    pub input: InputOptions,
    #[command(flatten)]
    pub output: FormatOption,
}

struct Checked {
    found: CheckResults,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl Checked {
    fn new(found: CheckResults) -> Self {
        let summaries =
            |remarks: &[Remark]| remarks.iter().map(|remark| remark.summary.clone()).collect();
        Self { notes: summaries(&found.notes), warnings: summaries(&found.warnings), found }
    }
}

impl Printable for Checked {
    fn json(&self) -> String {
        report::json(&self.found)
    }

    fn csv(&self) -> String {
        report::check::csv(&self.found.elements)
    }

    fn table(&self, width: usize) -> String {
        report::check::table(&self.found, width)
    }

    fn remarks(&self) -> [&[String]; 2] {
        [&self.notes, &self.warnings]
    }

    fn page(&self, _: String, _: &Control) -> Option<String> {
        None
    }

    fn table_beyond_json(&self) -> Option<String> {
        Some(self.csv())
    }
}

/// For a caller of `Command`.
pub(super) fn call(scenario: &Scenario, control: &Control) -> Result<Report> {
    let found = facade::check_with(scenario, control)?;
    let assumed = found.notes.iter().filter(|note| note.kind == NoteKind::AssumedFailureData);
    let assumed = assumed.map(|note| note.summary.clone()).collect();
    Ok(Report::new(Checked::new(found), assumed, control))
}

/// Unlike the other commands, it lists what each warning applies to.
pub(super) fn execute(arguments: CheckArguments) -> Result<Ending> {
    let checked = Checked::new(facade::check(&arguments.input.load()?)?);
    tell_notes(&checked.notes, arguments.output.format);
    let printed = print(&match arguments.output.format {
        Format::Table => checked.table(width()),
        Format::Json => checked.json(),
        Format::Csv => checked.csv(),
    });
    for warning in &checked.found.warnings {
        warn(&warning.summary);
        tell(&report::check::items(warning, width()));
    }
    printed.map(|()| Ending::Done)
}
