//! The samplers. None of them ever sees a formula or an exact value.

mod alike;
mod blocks;
mod crude;
mod estimate;
pub(crate) mod lanes;
mod measurement;
mod points;
mod rare;
mod series;
mod stream;
pub(crate) mod timeline;
mod want;

#[cfg(feature = "cli")]
pub(crate) use blocks::Job;
pub(crate) use blocks::{Ledger, Tally};
pub use estimate::Method;
pub(crate) use estimate::{Estimate, SideSampling, Stop, estimate};
pub(crate) use series::{Context, MOST_TRIALS};
pub(crate) use stream::Stream;
pub(crate) use want::Want;
