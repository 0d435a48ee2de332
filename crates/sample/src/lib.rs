//! The samplers. None of them ever sees a formula or an exact value.
//!
//! A sampler draws `blocks` of trials, and a `series` asks for more blocks until each row's `goal`
//! is met. For each row, `choice` picks the `crude` sampler, the `known_cuts` of the whole network,
//! or the `rare` method for that row alone. `placed` samples the rows that depend on capacity. The
//! `timeline` serves `sla`. `lanes` evaluates 256 states at once.

mod blocks;
mod choice;
mod crude;
mod estimate;
mod goal;
mod known_cuts;
pub mod lanes;
mod measurement;
mod paired;
mod placed;
mod poisson;
mod proportional;
mod rare;
pub mod search;
mod series;

mod stream;
pub mod timeline;
mod weighted_index;

pub use blocks::SeriesKey;
pub use blocks::{BlockStore, Tally};
pub use choice::Method;
pub use estimate::Estimate;
pub use goal::PrecisionGoal;
pub use paired::{PairedDesign, PairedTrials};
pub use placed::{UndecidedStates, estimate_placed};
pub use series::{MOST_TRIALS, SamplingContext, StoppingRule};

pub use stream::{Purpose, Round, Stream};
