//! Sums that merge in any order, and the intervals that they give.

mod beta;
mod distribution;
mod exact_sum;
mod interval;
mod least_squares;
mod populations;
mod ratio;
mod sums;

pub(crate) use distribution::{Distribution, stretched};
pub use interval::Confidence;
pub(crate) use interval::{Interval, Sample};
pub(crate) use least_squares::{LeastSquares, dot};
pub(crate) use populations::Populations;
pub(crate) use ratio::PairedSample;
pub(crate) use sums::{Powers, Sums};
