//! The samplers. None of them ever sees a formula or an exact value.

mod blocks;
mod crude;
mod estimate;
mod goal;
pub(crate) mod lanes;
mod measurement;
mod points;
mod proportional;
mod rare;
mod series;
mod stream;
pub(crate) mod timeline;

#[cfg(feature = "cli")]
pub(crate) use blocks::SeriesKey;
pub(crate) use blocks::{BlockStore, Tally};
pub use estimate::Method;
pub(crate) use estimate::{Estimate, SideSampling, StoppingRule, estimate};
pub(crate) use goal::PrecisionGoal;
pub(crate) use series::{MOST_TRIALS, SamplingContext};
pub(crate) use stream::Stream;
