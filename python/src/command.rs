//! The commands, and what they find.

use std::sync::Arc;

use fibercut::cli::{self, Command};
use pyo3::prelude::*;

use crate::source::Source;
use crate::waiting::{Waited, exception, guarded, wait};

#[pyclass(frozen, module = "fibercut._native")]
pub struct Report(Arc<(Command, cli::Report)>);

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
        Ok(Report(Arc::new((command, report))))
    })?;
    let failure = interrupt.or_else(|| report.0.1.page_error().map(exception));
    Ok((report, failure))
}

#[pymethods]
impl Report {
    fn json(&self, py: Python) -> PyResult<String> {
        guarded(py, || Ok(self.0.1.json()))
    }

    fn csv(&self, py: Python) -> PyResult<String> {
        guarded(py, || Ok(self.0.1.csv()))
    }

    fn table(&self, py: Python, width: usize) -> PyResult<String> {
        guarded(py, || Ok(self.0.1.table(width)))
    }

    fn page(&self, py: Python) -> PyResult<String> {
        let found = self.0.clone();
        wait(py, None, move |control| found.0.page(&found.1, control))?.finished()
    }

    fn notes(&self) -> &[String] {
        self.0.1.notes()
    }

    fn warnings(&self) -> &[String] {
        self.0.1.warnings()
    }
}
