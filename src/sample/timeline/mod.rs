//! Failures and repairs over time, in independent periods that each start in the steady state.
//!
//! A `plan` turns a model into `units` that fail and are repaired. A `worker` draws periods, asks
//! `status` which services are down, and keeps the `books`. docs/sla.md describes the method.

mod books;
mod crews;
mod estimates;
mod plan;
mod ratio;
mod slots;
mod status;
mod terms;
#[cfg(test)]
mod tests;
mod units;
mod worker;

pub(crate) use estimates::{Aim, Drawn, draw};
pub(crate) use plan::Timeline;
pub use terms::Repair;
pub(crate) use terms::Terms;
pub(crate) use units::Unit;
