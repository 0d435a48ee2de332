//! How often services fail, for how long, and what that means for an SLA.

mod closed_forms;
mod exact_values;
mod markov_chain;
mod results;
mod simulate;
#[cfg(test)]
mod tests;

#[cfg(feature = "cli")]
pub(crate) use results::SubjectRows;
pub use results::{DowntimeQuantile, SlaResults};
pub(crate) use simulate::simulate;

pub use crate::sample::timeline::Repair;
pub(crate) use crate::sample::timeline::Terms;
