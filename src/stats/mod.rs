//! Sums that merge in any order, and the intervals that they give.

mod beta;
mod distribution;
mod exact_sum;
mod interval;
mod least_squares;
mod populations;
mod ratio;
mod sums;

pub(crate) use beta::normal_quantile;
pub(crate) use distribution::{Distribution, normal_level};
pub use interval::Confidence;
pub(crate) use interval::{Interval, RawEstimate, Sample};
pub(crate) use least_squares::{LeastSquares, dot};
pub(crate) use populations::Populations;
pub(crate) use ratio::PairedSample;
pub(crate) use sums::{Powers, Sums};
