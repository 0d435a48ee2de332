//! The samplers. None of them ever sees a formula or an exact value.
//!
//! A sampler draws `blocks` of trials, which a `series` goes on drawing until each row's `goal` is
//! met. `estimate` picks between the `crude` and the `rare` sampler for each row; the `timeline`
//! serves `sla`. `lanes` evaluates 256 states at once for all of them.

mod blocks;
mod crude;
mod estimate;
mod goal;
pub(crate) mod lanes;
mod measurement;
mod poisson;
mod proportional;
mod rare;
mod series;
mod side;
mod stream;
pub(crate) mod timeline;
mod weighted_index;

#[cfg(feature = "cli")]
pub(crate) use blocks::SeriesKey;
pub(crate) use blocks::{BlockStore, Tally};
pub use estimate::Method;
pub(crate) use estimate::{Estimate, StoppingRule, estimate};
pub(crate) use goal::PrecisionGoal;
pub(crate) use series::{MOST_TRIALS, SamplingContext};
pub(crate) use side::SideSampling;
pub(crate) use stream::Stream;
