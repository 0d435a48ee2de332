//! Questions put to a model: run and compare, check, explain, the risk to an SLA, and what
//! to build.

mod approximations;
mod check;
mod compare;
mod diversity;
mod explain;

mod formula_value;
mod independence;
mod losses;
mod lost_traffic;

mod optimise;
mod options;

pub mod results;
mod rows;
mod run;
mod sla;
pub mod summary;
mod supplement;
mod sweep;

mod uncertainty;
mod values;
mod warnings;

pub use check::check;
pub use compare::differences;
pub use diversity::audit;
pub use explain::{Request, explain};
pub use optimise::{Goal, Purchasable};
pub use options::Options;
pub use run::{PointContext, exact_values, run, solve};
pub use sla::simulate;
pub use supplement::supplement;
pub use sweep::SweepPoints;
pub use uncertainty::{MOST_DRAWS, uncertainty};
