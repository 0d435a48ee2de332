//! Failures and repairs over time, in independent periods that each start in the steady state.
//!
//! A `plan` turns a model into `units` that fail and are repaired. A `worker` draws periods, asks
//! `state` which services are down, and keeps the `tallies`. docs/sla.md describes the method.

mod crews;
mod estimates;
mod incremental;
mod outages;
mod plan;
mod ratio;
mod slots;
mod terms;
#[cfg(test)]
mod tests;
mod units;
mod worker;

pub(crate) use estimates::{SampledPeriods, TimelineGoal, draw};
pub(crate) use plan::Timeline;
pub use terms::Repair;
pub(crate) use terms::Terms;
pub(crate) use units::RepairableUnit;
