//! A formula's value for one row.

use fibercut_base::bounds::Bounds;

/// It has a range if it had to be sampled itself.
pub(super) struct FormulaValue {
    pub name: String,
    /// `None` if the range is all that can be said.
    pub value: Option<f64>,
    pub range: Bounds,
}

impl FormulaValue {
    pub fn exactly(name: &str, value: f64) -> Self {
        Self { name: name.into(), value: Some(value), range: Bounds::exactly(value) }
    }
}
