//! From a scenario's text to its model.
//!
//! TOML becomes a tree in which each value has its place in the file (`toml_tree`). Overrides and
//! sweeps change that tree. Building decodes it into typed `keys`, applies those to a template or a
//! topology file in a `draft`, and compiles the result.

mod build;
mod circuits;
mod common_causes;
mod cursor;
mod decode;
mod disconnected;
mod disks;
mod draft;
mod elements;
mod expression;
mod extends;
mod failure_forms;
mod failures;
#[cfg(feature = "cli")]
mod fingerprint;
mod formulas;
mod graph_counts;
mod keys;
mod lengths;
mod name_index;
mod names;
mod offers;
mod overrides;
mod pairs_key;
mod parameters;
mod rain;
mod removal;
mod requires;
mod route_text;
mod routes;
#[cfg(feature = "cli")]
mod schema;
mod services;
mod source;
mod stretches;
mod sweep;
mod tables;
#[cfg(test)]
mod tests;
mod toml_text;
mod toml_tree;

pub(crate) use build::Case;
#[cfg(feature = "cli")]
pub(crate) use fingerprint::Fingerprint;
pub(crate) use graph_counts::GraphCounts;
pub(crate) use names::noun_of;
pub(crate) use offers::Offer;
#[cfg(feature = "cli")]
pub(crate) use schema::json_schema;
pub use source::Scenario;
pub(crate) use sweep::ParameterSweep;
pub use sweep::SweepValue;
