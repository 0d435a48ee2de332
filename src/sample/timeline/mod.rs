//! Discrete-event simulation of failures and repairs, in independent periods that each start in the
//! steady state.
//!
//! A `plan` turns a model into `units` that fail and are repaired. A `worker` draws periods, asks
//! `incremental` which services are down, and adds up their `outages`. docs/sla.md has the method.

mod crews;
mod estimates;
mod incremental;
mod outages;
mod plan;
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
