//! Sweeps that survive a kill, and can be shared among machines.
//!
//! A `folder` holds a `manifest`, which says what is studied, and one `journal` for each shard.
//! The `partition` says which shard runs which points. The `runner` runs them, and `checkpoint`
//! writes their blocks to the journal or reads them back through the index in `saved`. `merge`
//! checks the shards (`audit`) and writes the results (`export`).

mod audit;
mod checkpoint;
mod corrections;
mod export;
mod folder;
mod format;
mod identity;
mod journal;
mod manifest;
mod merge;
mod partition;
mod runner;
mod saved;
pub(crate) mod slurm;
mod sweep;

pub(crate) use folder::SweepFolder;
pub(crate) use manifest::{Manifest, ScenarioSource};
pub(crate) use merge::{Merged, MergedFile, merge, write_partial};
pub(crate) use partition::{MOST_SHARDS, Shard};
pub(crate) use runner::{Monitor, run_shard};
pub(crate) use sweep::BatchSweep;
