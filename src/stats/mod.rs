//! Sums that merge in any order, and the intervals that they give.

mod beta;
mod exact_sum;
mod interval;
mod populations;
mod ratio;
mod sums;

pub use interval::Confidence;
pub(crate) use interval::{Interval, Sample};
pub(crate) use populations::Populations;
pub(crate) use ratio::PairedSample;
pub(crate) use sums::{Powers, Sums};
