//! What `run` and `exact` find: a row for each measure and subject.

use fibercut_base::bounds::Bounds;
use fibercut_base::caveats::Caveats;
use fibercut_base::control::StoppedBy;
use fibercut_base::error::Note;
use fibercut_base::json::optional_number;
use fibercut_base::printable::escaped_json;
use fibercut_model::Measure;
use fibercut_model::stats::{Confidence, Interval, RawEstimate};
use fibercut_sample::Method;
use serde::{Deserialize, Serialize};

use super::share::Share;
use super::value::Known;
use super::verdict::Verdict;

/// The version of the JSON form.
const FORMAT: u32 = 1;

/// The results of a run. With `serde`, this is the JSON that the command line prints.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    /// The version of the JSON form.
    pub format: u32,
    /// The scenario's name.
    pub scenario: String,
    /// The seed that reproduces the run.
    pub seed: u64,
    /// The level of the intervals.
    pub confidence: Confidence,
    /// The tolerance of the verdicts.
    pub tolerance: Share,
    /// One for each measure and subject.
    #[serde(rename = "results")]
    pub rows: Vec<Row>,
    /// What was assumed or noticed in the scenario.
    pub notes: Vec<String>,
    /// What to beware of in the results, and what to try next.
    pub warnings: Vec<String>,
    #[serde(default, skip_serializing_if = "Caveats::is_empty")]
    #[doc(hidden)]
    pub caveats: Caveats,
}

impl Results {
    /// Written here, since the crates that print are optimised less, and there can be many rows.
    #[doc(hidden)]
    pub fn json(&self) -> String {
        escaped_json(serde_json::to_string_pretty(self).unwrap_or_default())
    }

    #[doc(hidden)]
    pub fn new(scenario: &str, seed: u64, confidence: Confidence, tolerance: Share) -> Self {
        Self {
            format: FORMAT,
            scenario: scenario.into(),
            seed,
            confidence,
            tolerance,
            rows: Vec::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
            caveats: Caveats::default(),
        }
    }

    /// Puts what was noticed in the scenario before the other notes and warnings.
    pub(crate) fn open_with(&mut self, notes: &[Note]) {
        Note::put_first(notes, &mut self.notes, &mut self.warnings);
    }

    /// The row of a measure and a subject: a service, a class of services, or `"network"`.
    pub fn row(&self, measure: &Measure, subject: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.measure == *measure && row.subject == subject)
    }
}

/// One measure of one subject. What was not computed is `None`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// What is measured.
    pub measure: Measure,
    /// A service, a class of services, or `"network"`.
    pub subject: String,
    /// The sampler that gave the estimate.
    pub method: Option<Method>,
    /// The trials behind the estimate.
    pub trials: Option<u64>,
    /// The sampled value. Like its interval, it lies within the hard bounds.
    #[serde(with = "optional_number")]
    pub estimate: Option<f64>,
    /// What the trials gave, before any bound was applied.
    #[serde(default, with = "optional_number")]
    pub raw_estimate: Option<f64>,
    /// That of `raw_estimate`, from the spread of the trials. Unlike the interval, it does not allow
    /// for outages that were never drawn.
    #[serde(default, with = "optional_number")]
    pub standard_error: Option<f64>,
    /// The lower end of the confidence interval.
    #[serde(with = "optional_number")]
    pub lower: Option<f64>,
    /// The upper end of the confidence interval.
    #[serde(with = "optional_number")]
    pub upper: Option<f64>,
    /// Whether the interval's level is not guaranteed.
    pub approximate: bool,
    /// Why sampling ended.
    pub stopped_by: Option<StoppedBy>,
    /// A lower bound that always holds.
    #[serde(with = "optional_number")]
    pub bound_lower: Option<f64>,
    /// An upper bound that always holds.
    #[serde(with = "optional_number")]
    pub bound_upper: Option<f64>,
    /// The exact value.
    #[serde(with = "optional_number")]
    pub exact: Option<f64>,
    /// Set if a hazard is known only within bounds. The estimate and the exact value are then for
    /// a stand-in, and the bounds and the interval allow for the rest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limited_by: Option<LimitedBy>,
    /// The approximations of this row; a template's published formula comes first.
    pub formulas: Vec<Judgement>,
}

impl Row {
    #[doc(hidden)]
    pub fn new(measure: Measure, subject: impl Into<String>) -> Self {
        Self {
            measure,
            subject: subject.into(),
            method: None,
            trials: None,
            estimate: None,
            raw_estimate: None,
            standard_error: None,
            lower: None,
            upper: None,
            approximate: false,
            stopped_by: None,
            bound_lower: None,
            bound_upper: None,
            exact: None,
            limited_by: None,
            formulas: Vec::new(),
        }
    }

    /// The exact value, or else the estimate.
    pub fn value(&self) -> Option<f64> {
        self.exact.or(self.estimate)
    }

    /// Where a hazard limits the row, its estimate is for a stand-in, so only its range counts.
    #[doc(hidden)]
    pub fn known(&self) -> Known {
        Known::new(self.estimate.filter(|_| self.limited_by.is_none()), self.truth())
    }

    /// The narrowest range that the truth is shown to lie in.
    #[doc(hidden)]
    pub fn truth(&self) -> Bounds {
        let (mut bounds, interval) = (self.bounds(), between(self.lower, self.upper));
        match self.exact {
            Some(exact) if self.limited_by.is_none() => bounds = Bounds::exactly(exact),
            None if bounds.overlaps(interval) => bounds.narrow(interval),
            Some(_) | None => {}
        }
        bounds
    }

    #[doc(hidden)]
    pub fn bounds(&self) -> Bounds {
        between(self.bound_lower, self.bound_upper)
    }

    /// Takes further bounds that always hold.
    pub(crate) fn tighten(&mut self, mut bounds: Bounds) {
        bounds.narrow(self.bounds());
        (self.bound_lower, self.bound_upper) = (Some(bounds.lower), Some(bounds.upper));
    }

    /// Takes what the trials gave, if the row has an estimate, and brings that within the hard bounds.
    pub(crate) fn take_raw(&mut self, raw: RawEstimate) {
        let figure = |figure: f64| self.estimate.map(|_| figure).filter(|figure| !figure.is_nan());
        (self.raw_estimate, self.standard_error) = (figure(raw.value), figure(raw.standard_error));
        self.confine();
    }

    /// Brings the estimate and its interval within the hard bounds.
    pub(crate) fn confine(&mut self) {
        let bounds = self.bounds();
        let interval = Interval::around(0.0, between(self.lower, self.upper)).within(bounds);
        self.estimate = self.estimate.map(|estimate| bounds.clamp(estimate));
        self.lower = self.lower.map(|_| interval.lower);
        self.upper = self.upper.map(|_| interval.upper);
    }
}

fn between(lower: Option<f64>, upper: Option<f64>) -> Bounds {
    Bounds { lower: lower.unwrap_or(0.0), upper: upper.unwrap_or(f64::INFINITY) }
}

/// Why a row is known only within bounds, however long it is sampled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LimitedBy {
    /// A hop's rain outage is below the model's range, so the true downtime is less.
    RainFloor,
    /// A hop's rain outage is above the model's range, so the true downtime is more.
    RainCeiling,
    /// There are hops past both ends.
    RainFloorAndCeiling,
    /// A disk's region was sampled on a grid.
    DiskGrid,
    /// One of those holds, and the row depends on capacity, so a failure can harm or help it.
    HazardWithCapacity,
}

impl LimitedBy {
    /// How the truth stands to what is shown, and why.
    #[doc(hidden)]
    pub fn explanation(self) -> String {
        let meaning = match self {
            Self::RainFloor => "the availability is at least what is shown",
            Self::RainCeiling => "the availability is at most what is shown",
            Self::RainFloorAndCeiling | Self::DiskGrid | Self::HazardWithCapacity => {
                "the truth may lie on either side"
            }
        };
        format!("{meaning}: {}", self.reason())
    }

    #[doc(hidden)]
    pub fn reason(self) -> &'static str {
        match self {
            Self::RainFloor => {
                "a hop's rain outage is below 0.001%, the floor of the model, and is taken as that"
            }
            Self::RainCeiling => {
                "a hop's rain outage is above 1%, the ceiling of the model, and is taken as that"
            }
            Self::RainFloorAndCeiling => {
                "hops' rain outages are both below and above the model's range of 0.001% to 1%"
            }
            Self::DiskGrid => "a disk's region is sampled on a grid",
            Self::HazardWithCapacity => {
                "a hazard is known only within bounds, and with capacities it can harm or help"
            }
        }
    }
}

/// A formula's value, and how it compares with the truth.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Judgement {
    /// The formula's name.
    pub name: String,
    /// What it gives. A formula that had to be sampled has no value if too few outages were drawn.
    #[serde(with = "optional_number")]
    pub value: Option<f64>,
    /// The lower end of the interval of a formula that had to be sampled.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    /// The upper end of that interval.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
    /// `value / truth - 1`, where the truth is the exact value, or else the estimate.
    #[serde(with = "optional_number")]
    pub error: Option<f64>,
    /// Whether it is within the tolerance.
    pub verdict: Verdict,
}
