//! The solver against enumeration, closed forms and the reference values.

mod enumeration;
mod known;

use fibercut_base::bounds::Bounds;
use fibercut_base::control::Control;
use fibercut_model::System;

use super::{full_budget, quick_budget, solve};

#[track_caller]
fn exactly(system: &System) -> Vec<f64> {
    let exact = |bounds: Bounds| bounds.exact().unwrap_or_else(|| panic!("only {bounds:?}"));
    solve(system, quick_budget(&Control::new())).into_iter().map(exact).collect()
}

fn holds(found: Bounds, truth: f64) -> bool {
    match found.exact() {
        Some(value) => (value - truth).abs() <= 1e-10 * truth,
        None => found.lower <= truth && truth <= found.upper * (1.0 + 1e-14),
    }
}
