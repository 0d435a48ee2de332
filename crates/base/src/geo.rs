//! Points on the Earth, taken as a sphere.

use super::units::{Kilometres, Latitude, Longitude};

/// The mean radius.
pub const EARTH_RADIUS: Kilometres = Kilometres::of(6371.0088);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GeoPoint {
    pub lat: Latitude,
    pub lon: Longitude,
}

impl GeoPoint {
    /// The great-circle distance, by the haversine formula (Sinnott, "Virtues of the haversine").
    pub fn distance_to(self, other: Self) -> Kilometres {
        let (here, there) = (self.lat.get().to_radians(), other.lat.get().to_radians());
        let east = (other.lon.get() - self.lon.get()).to_radians();
        let haversine = ((there - here) / 2.0).sin().powi(2)
            + here.cos() * there.cos() * (east / 2.0).sin().powi(2);
        Kilometres::of(2.0 * EARTH_RADIUS.get() * haversine.clamp(0.0, 1.0).sqrt().asin())
    }
}

pub fn route_length(route: &[GeoPoint]) -> Kilometres {
    Kilometres::of(route.windows(2).map(|leg| leg[0].distance_to(leg[1]).get()).sum::<f64>() + 0.0)
}

/// Where a node is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    Globe(GeoPoint),
    /// Good for drawing only, with y upwards: it gives no lengths and no disk can hit it.
    Schematic {
        x: f64,
        y: f64,
    },
}

impl Position {
    pub fn on_globe(self) -> Option<GeoPoint> {
        match self {
            Self::Globe(point) => Some(point),
            Self::Schematic { .. } => None,
        }
    }
}
