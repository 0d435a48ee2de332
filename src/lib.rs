//! A Monte Carlo failure simulator for telecom networks.
//!
//! Load a [`Scenario`] or build one with a [`NetworkBuilder`], [`run`] or [`solve`] it, and read
//! the [`Results`]. [`check`], [`explain`], [`sla`], [`sweep`], [`compare`], [`optimise`] and
//! [`uncertainty`] do what the commands of those names do.
//! Serialising any result gives its command's JSON. A [`CompiledScenario`] solves one
//! network again and again with other failure data.
//!
//! ```
//! use fibercut::{Measure, Options, Scenario, Verdict};
//!
//! let scenario = Scenario::parse(r#"
//!     [template]
//!     kind = "hybrid-backhaul"
//!     scheme = "1"
//!     area = "urban"
//! "#)?;
//! let results = fibercut::run(&scenario, &Options::default())?;
//! let cell = results.row(&Measure::UNAVAILABILITY, "cell").unwrap();
//! assert_eq!(cell.formulas[0].verdict, Verdict::Fails);
//! # Ok::<(), fibercut::Error>(())
//! ```
//!
//! Work is spread over the current `rayon` thread pool, whose size never changes a result. With
//! `default-features = false`, the command line's dependencies are not compiled.

#![warn(missing_docs)]

#[cfg(feature = "cli")]
mod batch;
#[cfg(feature = "cli")]
pub mod cli;
mod facade;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "cli")]
mod reproduce;

pub use facade::{
    Allowance, CompiledScenario, ExplainQuery, Failure, NetworkBuilder, OptimiseQuery,
    PointResults, RowFilter, SlaTerms, SweepResults, UncertaintyQuery, check, check_with, compare,
    compare_with, explain, explain_with, optimise, optimise_with, run, run_with, sla, sla_with,
    solve, solve_with, sweep, sweep_with, uncertainty, uncertainty_with,
};
pub use fibercut_base::control::{Control, StoppedBy};
pub use fibercut_base::error::{Error, ErrorKind, NoteKind};
pub use fibercut_model::Measure;
pub use fibercut_model::stats::Confidence;
/// # Example
///
/// A table need not be on disk.
///
/// ```
/// let mut scenario = fibercut::Scenario::load("spans")?;
/// scenario.attach("spans", "from,to,km\nhub,north,12");
/// assert_eq!(fibercut::check(&scenario)?.links, 1);
/// # Ok::<(), fibercut::Error>(())
/// ```
pub use fibercut_scenario::Scenario;
pub use fibercut_scenario::SweepValue;
pub use fibercut_study::Options;
pub use fibercut_study::results::{
    AlternativeRoute, CarriedTraffic, CheckResults, CheckedElement, CheckedSweep, Choice,
    ComparedDesign, Comparison, CutOffService, Difference, DifferenceMethod, DowntimeQuantile,
    Driver, ElementKind, ExplainedSubject, Explanation, Exposure, FormulaValidity, FullLink,
    ImpactFactor, Importance, ImportanceMethod, Judgement, LimitedBy, MeasureValue, Method,
    MinimalCutSet, Optimum, Overload, Promise, RankedBy, Remark, Repair, Results, Row, RowName,
    ServiceTarget, Share, SharedElement, SinglePointOfFailure, SlaResults, Spread, SpreadFigures,
    SweepSummary, SweptKey, TrafficFindings, Uncertainty, Verdict, WhatIf,
};

/// Runs the example in the manual as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
