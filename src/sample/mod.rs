//! The samplers. None of them ever sees a formula or an exact value.
//!
//! A sampler draws `blocks` of trials, which a `series` goes on drawing until each row's `goal` is
//! met. For each row, `choice` picks the `crude` sampler, the `known_cuts` of the whole network, or
//! the `rare` method for that row alone. What depends on capacity is `placed`.
//! The `timeline` serves `sla`. `lanes` evaluates 256 states at once.

mod blocks;
mod choice;
mod crude;
mod estimate;
mod goal;
mod known_cuts;
pub(crate) mod lanes;
mod measurement;
mod paired;
mod placed;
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
pub use choice::Method;
pub(crate) use estimate::Estimate;
#[cfg(test)]
pub(crate) use estimate::estimate;
pub(crate) use goal::PrecisionGoal;
pub(crate) use paired::{PairedDesign, PairedTrials};
pub(crate) use placed::{UndecidedStates, estimate_placed};
pub(crate) use series::{MOST_TRIALS, SamplingContext, StoppingRule};
pub(crate) use side::SideSampling;
pub(crate) use stream::Stream;
