//! What the studies return, as plain data. Reports import this and not `study`, so they cannot solve.

mod check;
mod choices;
mod explain;
mod rows;
mod share;
mod sla;
mod supplement;
mod sweep;
mod traffic;
mod value;
mod verdict;

pub use check::{CheckResults, CheckedElement, CheckedSweep, Remark, RowName};
pub use choices::{
    Choice, ComparedDesign, Comparison, Difference, DifferenceMethod, Driver, Optimum, Spread,
    SpreadFigures, Uncertainty,
};
pub use explain::{
    CutOffService, ElementKind, ExplainedSubject, Explanation, Exposure, ImpactFactor, Importance,
    ImportanceMethod, MinimalCutSet, RankedBy, SinglePointOfFailure, WhatIf,
};
pub use fibercut_sample::Method;
pub use fibercut_sample::timeline::Repair;
pub use fibercut_sample::timeline::Terms;
pub use rows::{Judgement, LimitedBy, Results, Row};
pub use share::Share;
pub use sla::{DowntimeQuantile, QUANTILE_LEVELS, ServiceTarget, SlaResults, SlaRows, SubjectRows};
pub use supplement::{LossDistribution, Lost, Supplement, Tail};
pub use sweep::{FormulaValidity, SweepSummary, SweptKey};
pub use traffic::{
    AlternativeRoute, CarriedTraffic, FullLink, Overload, Promise, SharedElement, TrafficFindings,
};
pub use value::{Known, MeasureValue};
pub use verdict::Verdict;
