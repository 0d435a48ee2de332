//! Discrete-event simulation of failures and repairs, in independent periods that each start in the
//! steady state.
//!
//! A `plan` turns a model into `units` that fail and are repaired. A `worker` draws periods, asks
//! `incremental` which services are down, and adds up their `outages`. A subject whose outages
//! are rare gets `planted` periods of its own. docs/sla.md has the method.

mod crews;
mod estimates;
mod incremental;
mod outages;
mod placements;
mod plan;
mod planted;
mod rare_subjects;
mod slots;
mod subject;
mod terms;
#[cfg(test)]
mod tests;
mod units;
mod week;
mod worker;

pub use estimates::{SampledPeriods, TimelineGoal, draw};
pub use plan::Timeline;
pub use slots::Quantity;
pub use subject::SubjectPeriods;
pub use terms::Repair;
pub use terms::Terms;
pub use units::RepairableUnit;
pub use week::Week;
