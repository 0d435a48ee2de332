//! Exact values, or hard bounds where the budget does not reach.
//!
//! `solve` turns outputs into questions about sums of gates, and a `gate_solver` picks a method for
//! each. The general one is variable elimination: the question is written as a `problem`, and
//! `eliminate` sums its variables out in the order of a `plan`, keeping a `table` of `frontier`
//! states that each carry a `statistic`. `tree` and `bdd` are quicker where they apply. `reuse`
//! keeps plans and arithmetic for other probabilities. docs/exact.md describes the method.

mod bdd;
mod circuit;
mod classes;
mod conditional;
mod eliminate;
mod frontier;
mod gate_probabilities;
mod gate_solver;
mod join;
mod loss_bounds;
mod moments;
mod pass;
mod path_gates;
mod plan;
mod problem;
mod recorded;
mod registers;
mod reuse;
mod solve;
mod statistic;
mod table;
mod tape;
#[cfg(test)]
mod tests;
mod tree;
mod width;

pub use conditional::{ConditionalMeans, conditionals};
use fibercut_base::budget::Budget;
use fibercut_base::control::Control;
pub use recorded::{RecordedSolution, SETS_AT_ONCE};
pub use reuse::Solver;
pub use solve::{solve, solve_counting};
pub use width::is_wide;

/// For the exact column beside a simulation. A step is about one multiplication and its bookkeeping.
pub fn quick_budget(control: &Control) -> Budget {
    Budget::new(160_000_000, control).with_memory(128 << 20)
}

/// For when exact values are all that is wanted.
pub fn full_budget(control: &Control) -> Budget {
    Budget::new(5_000_000_000, control).with_memory(400 << 20)
}
