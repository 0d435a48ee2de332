//! What `sweep` and `merge` print. The field names are those of the JSON.

use fibercut_base::caveats::Caveats;
use fibercut_base::json::optional_number;
use fibercut_model::Measure;
use serde::Serialize;

use super::share::Share;

/// How the formulas fare over a whole sweep.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SweepSummary {
    /// The version of the JSON form.
    pub format: u32,
    /// The scenario's name.
    pub scenario: String,
    /// The seed that reproduces the sweep.
    pub seed: u64,
    /// The tolerance of the verdicts.
    pub tolerance: Share,
    /// The number of points.
    pub points: usize,
    /// The keys that change, in the order of the scenario.
    pub axes: Vec<SweptKey>,
    /// One for each formula and row.
    pub formulas: Vec<FormulaValidity>,
    #[serde(skip_serializing_if = "Caveats::is_empty")]
    #[doc(hidden)]
    pub caveats: Caveats,
    /// The first few distinct notes of the points.
    pub notes: Vec<String>,
    /// The first few distinct warnings of the points.
    pub warnings: Vec<String>,
}

/// A key that a sweep changes.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SweptKey {
    /// Its dotted path.
    pub key: String,
    /// Its values in words, such as "6 values from 1e-8 to 0.001".
    pub values: String,
}

/// The verdicts on one formula for one row, over all points.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FormulaValidity {
    /// The formula's name.
    pub formula: String,
    /// The row's measure.
    pub measure: Measure,
    /// The row's subject.
    pub subject: String,
    /// The number of points at which it holds.
    pub holds: usize,
    /// The number at which it fails.
    pub fails: usize,
    /// The number at which the interval cannot tell.
    pub undecided: usize,
    /// The relative error that is furthest from 0.
    #[serde(with = "optional_number")]
    pub worst_error: Option<f64>,
    /// "everywhere", "nowhere", or the like of "parameters.u from 1e-8 to 1e-5".
    pub holds_for: String,
}
