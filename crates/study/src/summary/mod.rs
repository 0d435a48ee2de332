//! The summary of a sweep: over which part of it each formula holds.

mod builder;
mod grid;
#[cfg(test)]
mod tests;

pub use builder::SummaryBuilder;
pub use grid::Coordinate;
pub use grid::Dimension;
