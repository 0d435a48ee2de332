//! A scenario as the Python side hands it over.

use std::path::PathBuf;

use fibercut::{Error, Scenario};
use pyo3::prelude::*;

use crate::waiting::guarded;

/// The fields of `fibercut._source.Source`.
#[derive(FromPyObject)]
pub struct Source {
    file: PathBuf,
    toml: Option<String>,
    attachments: Vec<(String, String)>,
    settings: Vec<(String, String)>,
}

impl Source {
    pub fn load(self) -> Result<Scenario, Error> {
        let mut scenario = match &self.toml {
            Some(text) => Scenario::parse(text)?,
            None => Scenario::load(&self.file)?,
        };
        self.attachments.into_iter().for_each(|(name, content)| scenario.attach(&name, content));
        self.settings.iter().try_for_each(|(key, value)| scenario.set(key, value))?;
        Ok(scenario)
    }
}

/// The id of each link of an attached graph, by the line on which it stands.
#[pyfunction]
pub fn link_ids(
    py: Python,
    attachment: (String, String),
    settings: Vec<(String, String)>,
) -> PyResult<Vec<(usize, String)>> {
    let (file, _) = &attachment;
    let source = Source { file: file.into(), toml: None, attachments: vec![attachment], settings };
    guarded(py, || source.load()?.link_ids_by_line())
}
