//! Whether a network is so wide that elimination is unlikely to finish, from the plan for its graph.

use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::Control;
use fibercut_model::System;

use super::circuit::Circuit;
use super::plan::EliminationPlan;
use super::problem::{PathSources, Problem};

/// Vertices in a frontier. Grids of reliable links stop being solved some way below this.
/// Benchmark: `benches/services.py`, `explain`.
const WIDE: usize = 18;
const PLANNING_WORK: Work = 100_000_000;

pub fn is_wide(system: &System, control: &Control) -> bool {
    let graph = &system.graph;
    // With few cycles, planning would cost more than it can save.
    if graph.edges.len() < graph.vertices.len() + 10 * WIDE {
        return false;
    }
    let budget = &mut Budget::new(PLANNING_WORK, control);
    let plan = Circuit::new(system, budget)
        .and_then(|circuit| Problem::of_vertices(&circuit, &PathSources::NONE, false, &[], budget))
        .and_then(|problem| EliminationPlan::new(&problem, budget));
    !plan.is_ok_and(|plan| plan.width < WIDE)
}
