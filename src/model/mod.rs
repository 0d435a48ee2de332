//! The one model that every solver works on. No I/O.
//!
//! A [`Network`] says what there is, by name. Compiling it gives a [`Model`], whose [`System`] is a
//! monotone [`Structure`] over independent events, and their probabilities. Solvers see only that.
//! What capacities add to it is not monotone, and is kept apart in [`Traffic`].

mod compile;
mod compiled;
mod contract;
mod formula;
mod gates;
mod limited_paths;
mod losses;
mod network;
#[cfg(test)]
pub(crate) mod random;
mod reduce;
mod removal;
mod routing;
mod rows;
mod state;
mod structure;
mod system;
mod traffic;

pub(crate) use compiled::{Model, RowDefinition};
pub use formula::Measure;
#[cfg(feature = "cli")]
pub(crate) use formula::is_general_formula;
pub(crate) use formula::{
    CUT_SET_SUM, Figure, Formula, IMPACT_SUM, INDEPENDENT_FAILURES, LARGEST_PIECE, NETWORK,
    PUBLISHED,
};
pub(crate) use gates::{EventId, Gate, GateBuilder, GateId, OriginId};
pub(crate) use losses::{Loss, LossId, Output, OutputId, Scale, Term, merged_terms, ordered_pairs};
pub(crate) use network::{
    Class, Connection, Element, ElementId, Link, Network, OwnFailure, PairRule, Requirement, Risk,
    Role, Service, ServiceId,
};
pub(crate) use routing::{Route, RouteLimits, Router, Routing};
pub(crate) use state::State;
pub(crate) use structure::{Cause, Origin, Structure};
pub(crate) use system::{System, SystemBuilder};
#[cfg(test)]
pub(crate) use traffic::random::{enumerate_placed, slow_rows, small_placed_model};
pub(crate) use traffic::{Part, PlacedState, PlacedSystem, Placer, Systems, Traffic};
