//! Questions put to a model: run and compare, check, explain, the risk to an SLA, and what
//! to build.

mod approximations;
mod check;
mod compare;
mod diversity;
mod explain;
mod extremes;
mod formula_value;
mod independence;
#[cfg(feature = "cli")]
mod losses;
mod lost_traffic;
mod means;
mod optimise;
mod options;
mod placement;
mod question;
mod rows;
mod run;
mod sla;
#[cfg(feature = "cli")]
mod supplement;
mod sweep;
mod tighten;
mod uncertainty;
mod warnings;

pub(crate) use check::check;
pub(crate) use compare::differences;
pub(crate) use diversity::audit;
pub(crate) use explain::{Request, explain};
pub(crate) use optimise::{Goal, Purchasable};
pub use options::Options;
pub(crate) use run::{PointContext, exact_values, run, solve};
pub(crate) use sla::simulate;
#[cfg(feature = "cli")]
pub(crate) use supplement::supplement;
pub(crate) use sweep::SweepPoints;
pub(crate) use uncertainty::{MOST_DRAWS, uncertainty};
