//! Searches of the state space, which split it on the first failure along a working path.

mod cuts;
mod network_cuts;
mod partition;
mod placed_states;
mod subspaces;
mod working_paths;

pub(crate) use cuts::{MinimalCut, likeliest_cut_sets};
pub(crate) use network_cuts::{
    CutSubsets, NetworkCuts, OutputCuts, WideRisk, likeliest_of_each, merged_runs,
};
pub(crate) use partition::{ROUNDING, Remainder, StateSpacePartition};
pub(crate) use placed_states::{DecidedState, EventSet, PlacedMeans, PlacedStates};
pub(crate) use working_paths::WorkingPaths;
