//! What a command found, in each form of output.

use std::fmt;

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_report::methods;

use super::arguments::{Format, OutputOptions};
use super::html;
use super::output::{NARROWEST, print, tell, tell_notes, warn, width};

/// How many rows `--verbose` names for each method.
const MOST_NAMED_ROWS: usize = 4;

/// The findings of one kind of command.
pub(super) trait Printable: Send + Sync {
    fn json(&self) -> String;

    fn csv(&self) -> String;

    fn table(&self, width: usize) -> String;

    /// The notes and the warnings.
    fn remarks(&self) -> [&[String]; 2];

    /// `None` if the command has no page. `command` is what reproduces the findings.
    fn page(&self, command: String, control: &Control) -> Option<String>;

    /// The main table as CSV, where the JSON lacks it.
    fn table_beyond_json(&self) -> Option<String> {
        None
    }
}

/// What a [`Command`](super::Command) found. Its JSON and CSV are the command's, byte for byte.
pub struct Report {
    findings: Box<dyn Printable>,
    assumed_failure_data: Vec<String>,
    /// The handle that the work ran under, which has any log of the methods.
    control: Control,
    unwritten_page: Option<UnwrittenPage>,
}

struct UnwrittenPage {
    error: Error,
    /// Those of the findings, and then one for the error.
    warnings: Vec<String>,
}

impl Report {
    pub(super) fn new(
        findings: impl Printable + 'static,
        assumed_failure_data: Vec<String>,
        control: &Control,
    ) -> Self {
        let (findings, control) = (Box::new(findings), control.clone());
        Self { findings, assumed_failure_data, control, unwritten_page: None }
    }

    pub(super) fn note_unwritten_page(&mut self, error: Error) {
        let warnings = [self.warnings(), &[error.to_string()]].concat();
        self.unwritten_page = Some(UnwrittenPage { error, warnings });
    }

    /// Why the page of `--report` could not be written after the work. It is among the warnings too.
    pub fn page_error(&self) -> Option<&Error> {
        self.unwritten_page.as_ref().map(|page| &page.error)
    }

    /// As with `--format json`.
    pub fn json(&self) -> String {
        self.findings.json()
    }

    /// As with `--format csv`.
    pub fn csv(&self) -> String {
        self.findings.csv()
    }

    /// The text for people, in lines of at most so many columns, but no fewer than 40.
    pub fn table(&self, width: usize) -> String {
        self.findings.table(width.max(NARROWEST))
    }

    /// What was assumed or noticed. The table and the JSON have them too.
    pub fn notes(&self) -> &[String] {
        let [notes, _] = self.findings.remarks();
        notes
    }

    /// Why the results may be wrong or unfinished. The table does not have them.
    pub fn warnings(&self) -> &[String] {
        let [_, warnings] = self.findings.remarks();
        self.unwritten_page.as_ref().map_or(warnings, |page| &page.warnings)
    }

    /// With `--verbose`: the table of which method took which rows.
    pub fn methods(&self, width: usize) -> Option<String> {
        method_table(&self.control, width)
    }

    /// The notes of the kind `AssumedFailureData`.
    #[doc(hidden)]
    pub fn assumed_failure_data(&self) -> &[String] {
        &self.assumed_failure_data
    }

    /// As CSV: the elements that `check` lists, or the `results.csv` of a sweep.
    #[doc(hidden)]
    pub fn table_beyond_json(&self) -> Option<String> {
        self.findings.table_beyond_json()
    }

    pub(super) fn page(&self, command: String, control: &Control) -> Result<String> {
        let page = self.findings.page(command, control);
        page.ok_or_else(|| {
            Error::input("`check` has no page", "use the table, the JSON or the CSV")
        })
    }

    pub(super) fn write_page(
        &self,
        output: &OutputOptions,
        command: String,
        control: &Control,
    ) -> Result<()> {
        html::write(output, || self.page(command, control))
    }

    /// Prints the results, and then the warnings even if that failed.
    pub(super) fn show(&self, format: Format) -> Result<()> {
        tell_notes(self.notes(), format);
        let printed = print(&match format {
            Format::Table => self.table(width()),
            Format::Json => self.json(),
            Format::Csv => self.csv(),
        });
        tell_methods(&self.control);
        self.warnings().iter().for_each(|warning| warn(warning));
        printed
    }
}

fn method_table(control: &Control, width: usize) -> Option<String> {
    let uses = control.method_log()?.uses();
    Some(match uses.is_empty() {
        true => "\nNothing had to be solved or sampled.\n".into(),
        false => methods::listing(&uses, MOST_NAMED_ROWS).text(width.max(NARROWEST)),
    })
}

pub(super) fn tell_methods(control: &Control) {
    method_table(control, width()).unwrap_or_default().lines().for_each(tell);
}

impl fmt::Debug for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Report").field("warnings", &self.warnings()).finish_non_exhaustive()
    }
}
