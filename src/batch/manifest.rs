//! `study.json`: what a folder's sweep is, and what was last asked of it.

use std::path::{Path, PathBuf};

use fibercut_base::error::Result;
use fibercut_base::words::number;
use fibercut_model::stats::Confidence;
use fibercut_report::cell::Cell;
use fibercut_report::shell;
use fibercut_sample::Method;
use fibercut_scenario::Scenario;
use fibercut_study::Options;
use fibercut_study::results::Share;
use serde::{Deserialize, Serialize};

use super::format::FileSignature;
use super::identity::Identity;
use super::partition::Partition;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    #[serde(flatten)]
    pub(super) signature: FileSignature,
    pub source: ScenarioSource,
    pub(super) settings: FixedOptions,
    pub(super) goal: SamplingGoal,
    pub shards: u32,
    pub points: usize,
    pub(super) axes: Vec<StoredAxis>,
    pub(super) identity: Identity,
}

/// How to load the scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ScenarioSource {
    pub file: String,
    pub set: Vec<(String, String)>,
    pub from: Option<String>,
    pub to: Option<String>,
}

/// The options that stay the same within a folder.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct FixedOptions {
    seed: u64,
    method: Method,
    confidence: Confidence,
    tolerance: Share,
    exact: bool,
}

/// How far to sample.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SamplingGoal {
    trials: Option<u64>,
    precision: Option<Share>,
    budget: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct StoredAxis {
    pub key: String,
    pub logarithmic: bool,
}

impl ScenarioSource {
    pub fn load(&self) -> Result<Scenario> {
        Scenario::load(&self.file)?.amended(self.from.as_deref(), self.to.as_deref(), &self.set)
    }
}

impl FixedOptions {
    pub fn of(options: &Options) -> Self {
        let Options { seed, method, confidence, tolerance, exact, .. } = *options;
        Self { seed, method, confidence, tolerance, exact }
    }

    /// Those that differ from the defaults, as they are typed.
    fn arguments(self) -> impl Iterator<Item = String> {
        let typed = |settings: Self| {
            [
                format!("--seed={}", settings.seed),
                format!("--method={}", Cell::word(&settings.method).shown()),
                format!("--confidence={}", number(settings.confidence.get())),
                format!("--tolerance={}", typed_share(settings.tolerance)),
                if settings.exact { String::new() } else { "--no-exact".into() },
            ]
        };
        let pairs = typed(self).into_iter().zip(typed(Self::of(&Options::default())));
        pairs.filter(|(given, default)| given != default).map(|(given, _)| given)
    }
}

impl SamplingGoal {
    pub fn of(options: &Options) -> Self {
        Self { trials: options.trials, precision: options.precision, budget: options.budget }
    }

    pub fn has_fixed_trials(self) -> bool {
        self.trials.is_some() && self.precision.is_none()
    }

    fn arguments(self) -> impl Iterator<Item = String> {
        let trials = self.trials.map(|trials| format!("--trials={trials}"));
        let precision = self.precision.map(|share| format!("--precision={}", typed_share(share)));
        let budget = self.budget.map(|budget| format!("--budget={}", number(budget)));
        [trials, precision, budget].into_iter().flatten()
    }

    pub fn words(self) -> String {
        let typed = self.arguments().collect::<Vec<_>>().join(" ");
        if typed.is_empty() { "the default precision".into() } else { typed }
    }
}

impl Manifest {
    pub fn options(&self) -> Options {
        let FixedOptions { seed, method, confidence, tolerance, exact } = self.settings;
        let SamplingGoal { trials, precision, budget } = self.goal;
        let mut options = Options::default();
        (options.trials, options.precision, options.budget) = (trials, precision, budget);
        (options.seed, options.method, options.exact) = (seed, method, exact);
        (options.confidence, options.tolerance) = (confidence, tolerance);
        options
    }

    pub(super) fn partition(&self) -> Partition {
        Partition::new(self.points, self.shards, self.goal.has_fixed_trials())
    }

    /// Whether the shards share points, which the merge then has to finish.
    pub fn splits_points(&self) -> bool {
        self.partition().splits_points()
    }

    /// The arguments of the command that runs this sweep from anywhere, quoted for a shell.
    pub fn sweep_arguments(&self, folder: &Path) -> String {
        let ScenarioSource { file, set, from, to } = &self.source;
        let mut words = vec![file.clone()];
        words.extend(set.iter().map(|(key, value)| {
            if key == Scenario::BUYING {
                format!("--with={value}")
            } else {
                format!("--set={key}={value}")
            }
        }));
        words.extend(from.iter().map(|node| format!("--from={node}")));
        words.extend(to.iter().map(|node| format!("--to={node}")));
        words.extend(self.goal.arguments().chain(self.settings.arguments()));
        let words: Vec<_> = words.iter().map(|word| quoted(word)).collect();
        format!("sweep {} --out {}", words.join(" "), quoted_path(folder))
    }
}

/// A share as an option takes it: as a percentage from 1 upwards, where a bare number is refused.
fn typed_share(share: Share) -> String {
    if share.get() < 1.0 { number(share.get()) } else { number(share.get() * 100.0) + "%" }
}

/// One word for a POSIX shell. An option's name stays outside the quotes, to be read easily.
pub(super) fn quoted(word: &str) -> String {
    let is_name = |name: &str| name.bytes().all(|byte| byte == b'-' || byte.is_ascii_lowercase());
    match word.split_once('=') {
        Some((name, value)) if name.starts_with("--") && is_name(name) => {
            format!("{name}={}", shell::word(value))
        }
        _ => shell::word(word),
    }
}

pub(super) fn quoted_path(path: &Path) -> String {
    quoted(&absolute(path).to_string_lossy())
}

pub(super) fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}
