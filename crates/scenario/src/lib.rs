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
mod fingerprint;
mod formulas;
mod graph_counts;
pub mod hazards;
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
mod schema;
mod services;
mod source;
mod stretches;
mod sweep;
mod tables;
pub mod templates;
#[cfg(test)]
mod tests;
mod toml_text;
mod toml_tree;

pub use build::Case;
pub use fingerprint::Fingerprint;
pub use graph_counts::GraphCounts;
pub use names::noun_of;
pub use offers::Offer;
pub use schema::json_schema;
pub use source::Scenario;
pub use sweep::ParameterSweep;
pub use sweep::SweepValue;
