//! Correlated failures, each turned into plain risks so that no solver needs to know of them.

mod arrangement;
mod buffer;
mod circle;
mod common_cause;
mod disk;
mod extremes;
mod great_circle;
mod rain;
mod random_disk;
mod region;
#[cfg(test)]
mod tests;

pub use common_cause::{CommonCause, add_rain_zone};
pub use disk::{Disk, NetworkGeometry};
pub use extremes::Extremes;
pub use rain::{MicrowaveHop, RainOutage, RainValidity};
pub use random_disk::{Footprint, Footprints};
pub use region::Region;
