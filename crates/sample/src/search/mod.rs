//! Searches of the state space, which split it on the first failure along a working path.

mod cuts;
mod network_cuts;
mod partition;
mod placed_states;
mod subspaces;
mod working_paths;

pub use cuts::{MinimalCut, likeliest_cut_sets};
pub use network_cuts::{
    CutSubsets, NetworkCuts, OutputCuts, WideRisk, likeliest_of_each, merged_runs,
};
pub use partition::{ROUNDING, Remainder, StateSpacePartition};
pub use placed_states::{DecidedState, EventSet, PlacedMeans, PlacedStates};
pub use working_paths::WorkingPaths;
