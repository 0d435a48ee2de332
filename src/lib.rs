//! A Monte Carlo failure simulator for telecom networks.
//!
//! Load a [`Scenario`] or build one with a [`NetworkBuilder`], [`run`] or [`solve`] it, and read
//! the [`Results`]. [`check`], [`explain`], [`sla`] and [`sweep`] do what the commands of those
//! names do. Serialising any result gives its command's JSON.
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

mod base;
#[cfg(feature = "cli")]
mod batch;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod entry;
mod exact;
mod facade;
mod graph;
mod hazards;
mod import;
mod model;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "cli")]
mod reproduce;
mod sample;
mod scenario;
mod search;
mod stats;
mod study;
mod summary;
mod templates;

pub use base::control::{Control, StoppedBy};
pub use base::error::{Error, ErrorKind};
pub use facade::{
    Allowance, CompiledScenario, ExplainQuery, Failure, NetworkBuilder, PointResults, SlaTerms,
    SweepResults, check, check_with, explain, explain_with, run, run_with, sla, sla_with, solve,
    solve_with, sweep, sweep_with,
};
pub use model::Measure;
pub use sample::Method;
pub use scenario::{Scenario, SweepValue};
pub use stats::Confidence;
pub use study::check::{CheckResults, CheckedElement, CheckedSweep, Remark, RowName};
pub use study::explain::{
    CutOffService, ExplainedSubject, Explanation, Exposure, ImpactFactor, Importance,
    ImportanceMethod, MeasureValue, MinimalCutSet, RankedBy, SinglePointOfFailure, WhatIf,
};
pub use study::sla::{DowntimeQuantile, Repair, SlaResults};
pub use study::{Judgement, LimitedBy, Options, Results, Row, Share, Verdict};
pub use summary::{FormulaValidity, SweepSummary, SweptKey};

/// Runs the example in the manual as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
