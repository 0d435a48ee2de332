//! A scenario as the Python side hands it over.

use std::path::PathBuf;

use fibercut::{Error, Scenario};
use pyo3::prelude::*;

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
