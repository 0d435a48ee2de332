//! Sums that merge in any order, and the intervals that they give.

mod beta;
mod distribution;
mod exact_sum;
mod interval;
mod least_squares;
mod populations;
mod ratio;
mod sums;

pub use beta::normal_quantile;
pub use distribution::{Distribution, normal_level};
pub use interval::Confidence;
pub use interval::{Interval, RawEstimate, Sample};
pub use least_squares::{LeastSquares, dot};
pub use populations::Populations;
pub use ratio::PairedSample;
pub use sums::{Powers, Sums};
