//! The summary of a sweep: over which part of it each formula holds.

mod builder;
mod grid;
#[cfg(test)]
mod tests;

pub(crate) use builder::SummaryBuilder;
pub(crate) use grid::Coordinate;
#[cfg(feature = "cli")]
pub(crate) use grid::Dimension;
