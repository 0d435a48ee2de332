//! The library's entry points: one file for each command, which the command calls too.

mod builder;
mod check;
mod choices;
mod compiled;
mod explain;
mod prepared;
mod run;
pub(crate) mod sla;
mod sweep;

pub use builder::{Failure, NetworkBuilder};
pub use check::{check, check_with};
pub use choices::{
    OptimiseQuery, RowFilter, UncertaintyQuery, compare, compare_with, optimise, optimise_with,
    uncertainty, uncertainty_with,
};
pub use compiled::CompiledScenario;
pub use explain::{ExplainQuery, explain, explain_with};
pub(crate) use prepared::PreparedStudy;
pub use run::{run, run_with, solve, solve_with};
pub use sla::{Allowance, SlaTerms, sla, sla_with};
pub use sweep::{PointResults, SweepResults, sweep, sweep_with};
