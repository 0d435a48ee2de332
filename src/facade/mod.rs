//! The library's entry points: one file for each command, which the command calls too.

mod builder;
mod check;
mod compare;
mod compiled;
mod explain;
mod optimise;
mod prepared;
mod rows;
mod run;
pub(crate) mod sla;
pub(crate) mod sweep;
mod uncertainty;

pub use builder::{Failure, NetworkBuilder};
pub use check::{check, check_with};
pub use compare::{compare, compare_with};
pub use compiled::CompiledScenario;
pub use explain::{ExplainQuery, explain, explain_with};
pub use optimise::{OptimiseQuery, optimise, optimise_with};
pub(crate) use prepared::PreparedStudy;
pub use rows::RowFilter;
pub use run::{run, run_with, solve, solve_with};
pub use sla::{Allowance, SlaTerms, sla, sla_with};
pub use sweep::{PointResults, SweepResults, sweep, sweep_with};
pub use uncertainty::{UncertaintyQuery, uncertainty, uncertainty_with};
