//! A sweep's manifest together with its points, ready to be run.

use std::path::Path;

use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::text::is_standard_input;
use fibercut_study::summary::Coordinate;
use fibercut_study::{Options, SweepPoints};

use super::format::FileSignature;
use super::identity::Identity;
use super::manifest::{FixedOptions, Manifest, SamplingGoal, ScenarioSource, StoredAxis, absolute};

pub(crate) struct BatchSweep {
    pub manifest: Manifest,
    pub(super) points: SweepPoints,
}

impl BatchSweep {
    /// Reads the scenario. The manifest has one shard until `check_against` sets their number.
    pub fn load(source: &ScenarioSource, options: &Options) -> Result<Self> {
        let scenario = source.load()?;
        let points = SweepPoints::new(&scenario)?;
        let file = Path::new(&source.file);
        // A file that cannot be read is best reported by the reader, which knows where it is named.
        let identity = Identity::new(scenario.fingerprint()?, file, options)
            .or_else(|error| points.validate(&Control::new()).and(Err(error)))?;
        let manifest = Manifest {
            signature: FileSignature::new(identity.hash()),
            source: ScenarioSource {
                file: absolute(file).to_string_lossy().into(),
                ..source.clone()
            },
            settings: FixedOptions::of(options),
            goal: SamplingGoal::of(options),
            shards: 1,
            points: points.count(),
            axes: points.keys().map(|(key, logarithmic)| StoredAxis { key, logarithmic }).collect(),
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
