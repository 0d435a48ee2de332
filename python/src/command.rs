//! The commands, and what they find.

use std::sync::Arc;

use fibercut::cli::{self, Command};
use pyo3::prelude::*;

use crate::source::Source;
use crate::waiting::{Waited, exception, guarded, wait};

#[pyclass(frozen, module = "fibercut._native")]
pub struct Report {
    command: Arc<Command>,
    found: Arc<cli::Report>,
}

/// Also gives any exception that cut the work short, or that says why the page was not written.
#[pyfunction]
pub fn execute(
    py: Python,
    words: Vec<String>,
    sources: Vec<Source>,
    recipe: String,
    show: Bound<PyAny>,
) -> PyResult<(Report, Option<PyErr>)> {
    let command = guarded(py, || Command::parse(words))?.with_recipe(recipe);
    let Waited(report, interrupt) = wait(py, Some((command.progress(), show)), |control| {
        let scenarios = sources.into_iter().map(Source::load).collect::<Result<_, _>>()?;
        let report = command.execute(scenarios, control)?;
        Ok(Report { command: Arc::new(command), found: Arc::new(report) })
    })?;
    let failure = interrupt.or_else(|| report.found.page_error().map(exception));
    Ok((report, failure))
}

#[pymethods]
impl Report {
    fn json(&self, py: Python) -> PyResult<String> {
        guarded(py, || Ok(self.found.json()))
    }

    fn csv(&self, py: Python) -> PyResult<String> {
        guarded(py, || Ok(self.found.csv()))
    }

    fn table(&self, py: Python, width: usize) -> PyResult<String> {
        guarded(py, || Ok(self.found.table(width)))
    }

    fn page(&self, py: Python) -> PyResult<String> {
        let (command, found) = (self.command.clone(), self.found.clone());
        wait(py, None, move |control| command.page(&found, control))?.finished()
    }

    fn methods(&self, width: usize) -> Option<String> {
        self.found.methods(width)
    }

    fn table_beyond_json(&self, py: Python) -> PyResult<Option<String>> {
        guarded(py, || Ok(self.found.table_beyond_json()))
    }

    fn assumed_failure_data(&self) -> &[String] {
        self.found.assumed_failure_data()
    }

    fn notes(&self) -> &[String] {
        self.found.notes()
    }

    fn warnings(&self) -> &[String] {
        self.found.warnings()
    }
}
