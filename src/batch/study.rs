//! A sweep with its scenario at hand, ready to be run.

use std::path::Path;

use super::identity::Identity;
use super::manifest::{Axis, Goal, Manifest, Settings, Source, absolute};
use super::seal::Stamp;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::text::is_standard_input;
use crate::study::{Options, SweepPoints};
use crate::summary::Coordinate;

pub(crate) struct Study {
    pub manifest: Manifest,
    pub(super) points: SweepPoints,
}

impl Study {
    /// The study in one shard.
    pub fn load(source: &Source, options: &Options) -> Result<Self> {
        let scenario = source.load()?;
        let points = SweepPoints::new(&scenario)?;
        let file = Path::new(&source.file);
        // A file that cannot be read is best reported by the reader, which knows where it is named.
        let identity = Identity::new(scenario.fingerprint()?, file, options)
            .or_else(|error| points.validate(&Control::new()).and(Err(error)))?;
        let manifest = Manifest {
            stamp: Stamp::new(identity.hash()),
            source: Source { file: absolute(file).to_string_lossy().into(), ..source.clone() },
            settings: Settings::of(options),
            goal: Goal::of(options),
            shards: 1,
            points: points.count(),
            axes: points.keys().map(|(key, logarithmic)| Axis { key, logarithmic }).collect(),
            identity,
        };
        Ok(Self { manifest, points })
    }

    /// The study that a folder's manifest describes, if its scenario is still the same.
    pub(super) fn reload(stored: &Manifest) -> Result<Self> {
        let file = &stored.source.file;
        if !Path::new(file).exists() && !is_standard_input(file.as_ref()) {
            let was_piped = Path::new(file).ends_with("-");
            let file = if was_piped { "the standard input that it came from" } else { file };
            return Err(Error::input(
                format!("joining the shards' blocks takes the scenario, and {file} is not there"),
                "say where it is with --scenario FILE",
            ));
        }
        let mut study = Self::load(&stored.source, &stored.options())?;
        if study.manifest.identity != stored.identity {
            let differences = study.manifest.identity.differences(&stored.identity);
            return Err(Error::input(
                format!("{file} is not as it was when the shards were run:{differences}"),
                "undo the change, or name a copy of the old scenario with --scenario FILE",
            ));
        }
        study.manifest.shards = stored.shards;
        Ok(study)
    }

    pub(super) fn coordinates(&self, point: usize) -> Vec<Coordinate> {
        self.points.values(point).into_iter().map(Coordinate::from).collect()
    }
}
