//! Questions put to a model: run and compare, check, explain, and the risk to an SLA.

mod approximations;
pub(crate) mod check;
pub(crate) mod explain;
mod extremes;
mod independence;
#[cfg(feature = "cli")]
pub(crate) mod losses;
mod options;
mod results;
mod run;
pub(crate) mod sla;
#[cfg(feature = "cli")]
mod supplement;
mod sweep;
mod tighten;
mod verdict;
mod warnings;

pub use options::{Options, Share};
pub use results::{Judgement, LimitedBy, Results, Row};
pub(crate) use run::{PointContext, run, solve};
#[cfg(feature = "cli")]
pub(crate) use supplement::{Supplement, supplement};
pub(crate) use sweep::SweepPoints;
pub use verdict::Verdict;
