//! Correlated failures, each turned into plain risks so that no solver needs to know of them.

mod anywhere;
mod circle;
mod common;
mod disk;
mod extremes;
mod faces;
mod rain;
mod reach;
mod region;
mod sphere;
#[cfg(test)]
mod tests;

pub(crate) use anywhere::{Footprint, Footprints};
pub(crate) use common::{CommonCause, add_rain_zone};
pub(crate) use disk::{Disk, NetworkGeometry};
pub(crate) use extremes::{Changes, Extremes};
pub(crate) use rain::{MicrowaveHop, Polarisation, RainOutage, RainValidity};
pub(crate) use region::Region;
