//! How often services fail, for how long, and what that means for an SLA.

mod closed_forms;
mod exact_values;
mod markov_chain;
mod placed;
mod simulate;
#[cfg(test)]
mod tests;

pub use simulate::simulate;
