//! A sweep with its scenario at hand, ready to be run.

use std::path::Path;

use rayon::prelude::*;

use super::identity::Identity;
use super::manifest::{Axis, Goal, Manifest, Settings, Source, absolute};
use super::seal::Stamp;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::text::is_standard_input;
use crate::report::sweep::Coordinate;
use crate::scenario::{Case, ParameterSweep, Scenario, SweepValue};
use crate::study::Options;

pub(crate) struct Study {
    pub manifest: Manifest,
    scenario: Scenario,
    /// A scenario without `[sweep]` is one point.
    sweep: Option<ParameterSweep>,
}

impl Study {
    /// The study in one shard.
    pub fn load(source: &Source, options: &Options) -> Result<Self> {
        let scenario = source.load()?;
        let sweep = scenario.sweep()?;
        let mut study_axes = Vec::new();
        if let Some(sweep) = &sweep {
            let axis = |(at, key): (usize, &String)| Axis {
                key: key.clone(),
                logarithmic: sweep.is_logarithmic(at),
            };
            study_axes.extend(sweep.keys().iter().enumerate().map(axis));
        }
        let file = Path::new(&source.file);
        // A file that cannot be read is best reported by the reader, which knows where it is named.
        let identity = Identity::new(scenario.fingerprint()?, file, options).or_else(|error| {
            let points = sweep.as_ref().map_or(1, ParameterSweep::len);
            (0..points).try_for_each(|point| {
                build(&scenario, sweep.as_ref(), point, &Control::new()).map(drop)
            })?;
            Err(error)
        })?;
        let manifest = Manifest {
            stamp: Stamp::new(identity.hash()),
            source: Source { file: absolute(file).to_string_lossy().into(), ..source.clone() },
            settings: Settings::of(options),
            goal: Goal::of(options),
            shards: 1,
            points: sweep.as_ref().map_or(1, ParameterSweep::len),
            axes: study_axes,
            identity,
        };
        Ok(Self { manifest, scenario, sweep })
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

    /// Builds every point, and reports the first that is wrong, unless `control` halts.
    pub(super) fn validate(&self, control: &Control) -> Result<()> {
        let points = (0..self.manifest.points).into_par_iter();
        let fault = |point| control.check_set_up().and_then(|()| self.case(point, control)).err();
        points.find_map_first(fault).filter(|_| control.halted().is_none()).map_or(Ok(()), Err)
    }

    pub(super) fn case(&self, point: usize, control: &Control) -> Result<Case> {
        build(&self.scenario, self.sweep.as_ref(), point, control)
    }

    pub(super) fn coordinates(&self, point: usize) -> Vec<Coordinate> {
        let coordinate = |value: SweepValue| {
            let number = value.number.and_then(|_| value.text.parse().ok());
            number.map_or(Coordinate::Text(value.text), Coordinate::Number)
        };
        self.sweep.iter().flat_map(|sweep| sweep.values(point)).map(coordinate).collect()
    }
}

fn build(
    scenario: &Scenario,
    sweep: Option<&ParameterSweep>,
    point: usize,
    control: &Control,
) -> Result<Case> {
    let Some(sweep) = sweep else { return scenario.build_under(control) };
    sweep.scenario_at(point).and_then(|scenario| scenario.build_under(control)).map_err(|error| {
        let values = sweep.keys().iter().zip(sweep.values(point));
        let values: Vec<_> = values.map(|(key, value)| format!("{key} = {}", value.text)).collect();
        error.within(format!("point {point} ({})", values.join(", ")))
    })
}
