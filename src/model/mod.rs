//! The one model that every solver works on. No I/O.
//!
//! A [`Network`] says what there is, by name. Compiling it gives a [`Structure`]: independent
//! events, and a monotone structure over them. Solvers see nothing else.

mod builder;
mod compile;
mod evaluate;
mod formula;
mod network;
#[cfg(test)]
pub(crate) mod random;
mod reduce;
mod structure;

pub(crate) use compile::{Model, Row};
pub(crate) use evaluate::State;
pub use formula::Measure;
pub(crate) use formula::{Figure, Formula, LARGEST_PIECE, NETWORK, PUBLISHED};
pub(crate) use network::{
    Class, Connection, Element, ElementId, Failure, Link, Network, PairRule, Requirement, Risk,
    Role, Service, ServiceId,
};
pub(crate) use structure::{
    Cause, Event, EventId, Gate, GateId, Loss, LossId, Origin, OriginId, Output, OutputId, Scale,
    Structure, ordered_pairs,
};
