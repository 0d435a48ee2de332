//! The unavailability of reliability block diagrams (IEC 61078), for the papers' formulas.

use fibercut_base::units::Probability;

/// The unavailability of independent blocks in series.
pub(super) fn series(blocks: impl IntoIterator<Item = Probability>) -> Probability {
    blocks.into_iter().fold(Probability::ZERO, Probability::or)
}

/// The unavailability of `count` like blocks in series.
pub(super) fn repeated(block: Probability, count: u64) -> Probability {
    // An infinite hazard times no blocks would be NaN.
    if count == 0 {
        return Probability::ZERO;
    }
    Probability::from_hazard(block.hazard() * count as f64)
}

/// The unavailability of two like blocks in parallel.
pub(super) fn doubled(block: Probability) -> Probability {
    block.and(block)
}
