//! Sweeps that survive a kill, and can be shared among machines.
//!
//! A `folder` holds a `manifest`, which says what is studied, and one `journal` for each shard.
//! `work` runs a shard's points, with a `ledger` that stores their blocks and recalls them from the
//! `stock`. `merge` checks the shards (`audit`) and writes the results (`export`).

mod audit;
mod corrections;
mod export;
mod folder;
mod identity;
mod journal;
mod ledger;
mod manifest;
mod merge;
mod seal;
mod shares;
pub(crate) mod slurm;
mod stock;
mod study;
mod work;

pub(crate) use folder::Folder;
pub(crate) use manifest::{Manifest, Source};
pub(crate) use merge::{Merged, merge, write_partial};
pub(crate) use shares::{MOST_SHARDS, Shard};
pub(crate) use study::Study;
pub(crate) use work::{Watch, run_shard};
