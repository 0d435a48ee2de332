//! Questions put to a model: run and compare, check, explain, and the risk to an SLA.

mod approximations;
mod check;
mod diversity;
mod explain;
mod extremes;
mod formula_value;
mod independence;
#[cfg(feature = "cli")]
mod losses;
mod options;
mod placement;
mod rows;
mod run;
mod sla;
#[cfg(feature = "cli")]
mod supplement;
mod sweep;
mod tighten;
mod warnings;

pub(crate) use check::check;
pub(crate) use diversity::audit;
pub(crate) use explain::{Request, explain};
pub use options::Options;
pub(crate) use run::{PointContext, run, solve};
pub(crate) use sla::simulate;
#[cfg(feature = "cli")]
pub(crate) use supplement::supplement;
pub(crate) use sweep::SweepPoints;
