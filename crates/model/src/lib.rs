//! The one model that every solver works on. No I/O.
//!
//! A [`Network`] says what there is, by name. Compiling it gives a [`Model`], whose [`System`] is a
//! monotone [`Structure`] over independent events, and their probabilities. Solvers see only that.
//! What capacities add to it is not monotone, and is kept apart in [`Traffic`].

mod block_diagram;
mod compile;
mod compiled;
mod contract;
mod formula;
mod gates;
mod limited_paths;
mod losses;
mod network;
#[cfg(any(test, feature = "testing"))]
pub mod random;
mod reduce;
mod removal;
mod routing;
mod rows;
mod state;
pub mod stats;
mod structure;
mod system;
mod traffic;

pub use compiled::{Model, RowDefinition};
pub use formula::Measure;
pub use formula::is_general_formula;
pub use formula::{
    CUT_SET_SUM, Figure, Formula, IMPACT_SUM, INDEPENDENT_FAILURES, LARGEST_PIECE, NETWORK,
    PUBLISHED,
};
pub use gates::{EventId, Gate, GateBuilder, GateId, OriginId};
pub use losses::{Loss, LossId, Output, OutputId, Scale, Term, merged_terms, ordered_pairs};
pub use network::{
    Class, Connection, Element, ElementId, Link, Network, OwnFailure, PairRule, Requirement, Risk,
    Role, Service, ServiceId,
};
pub use routing::{Route, RouteLimits, Router, Routing};
pub use state::State;
pub use structure::{Cause, Origin, Structure};
pub use system::{System, SystemBuilder};
#[cfg(any(test, feature = "testing"))]
pub use traffic::random::{enumerate_placed, slow_rows, small_placed_model};
pub use traffic::{Part, PlacedState, PlacedSystem, Placer, Systems, Traffic};
