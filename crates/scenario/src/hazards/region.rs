//! A box of latitudes and longitudes, and the cells that it is cut into.

use std::f64::consts::TAU;
use std::fmt;

use fibercut_base::error::{Error, Result};
use fibercut_base::geo::GeoPoint;
use fibercut_base::units::{Latitude, Longitude};
use fibercut_base::vector::Vector;
use schemars::JsonSchema;
use serde::Deserialize;

/// A box of latitudes and longitudes. It crosses 180° where `west` is more than `east`.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Region {
    pub south: Latitude,
    pub north: Latitude,
    pub west: Longitude,
    pub east: Longitude,
}

impl fmt::Display for Region {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (south, north) = (self.south.get(), self.north.get());
        let (west, east) = (self.west.get(), self.east.get());
        write!(out, "{{ south = {south}, north = {north}, west = {west}, east = {east} }}")
    }
}

impl Region {
    /// A box of whole degrees round the points, to suggest.
    pub fn around(points: &[GeoPoint]) -> Option<Self> {
        let lats = || points.iter().map(|point| point.lat.get());
        let lons = || points.iter().map(|point| point.lon.get());
        Some(Self {
            south: Latitude::new((lats().reduce(f64::min)?.ceil() - 1.0).max(-90.0)).ok()?,
            north: Latitude::new((lats().reduce(f64::max)?.floor() + 1.0).min(90.0)).ok()?,
            west: Longitude::new(lons().reduce(f64::min)?.ceil() - 1.0).ok()?,
            east: Longitude::new(lons().reduce(f64::max)?.floor() + 1.0).ok()?,
        })
    }
}

/// In radians.
#[derive(Clone, Copy)]
pub(super) struct LatLonCell {
    pub south: f64,
    pub west: f64,
    pub height: f64,
    pub width: f64,
}

impl LatLonCell {
    pub fn of(region: Region) -> Result<Self> {
        let (south, west) = (region.south.get().to_radians(), region.west.get().to_radians());
        let height = region.north.get().to_radians() - south;
        let width = region.east.get().to_radians() - west;
        let width = if width < 0.0 { width + TAU } else { width.min(TAU) };
        if height < 1e-9 || width < 1e-9 {
            let cure = "give `north` above `south`, and `east` apart from `west`";
            return Err(Error::input("the region has no area", cure));
        }
        Ok(Self { south, west, height, width })
    }

    pub fn area(self) -> f64 {
        2.0 * (self.south + self.height / 2.0).cos() * (self.height / 2.0).sin() * self.width
    }

    /// The angle along its longest parallel.
    fn widest(self) -> f64 {
        self.width * 0f64.clamp(self.south, self.north()).cos()
    }

    pub fn north(self) -> f64 {
        self.south + self.height
    }

    /// The larger of the angles across it.
    pub fn size(self) -> f64 {
        self.height.max(self.widest())
    }

    /// No point of it is further than this from its middle.
    pub fn radius(self) -> f64 {
        self.height.hypot(self.widest()) / 2.0
    }

    pub fn point(self, up: f64, across: f64) -> Vector {
        Vector::at(self.south + up * self.height, self.west + across * self.width)
    }

    pub fn halves(self) -> [Self; 2] {
        if self.height >= self.widest() {
            let height = self.height / 2.0;
            [Self { height, ..self }, Self { height, south: self.south + height, ..self }]
        } else {
            let width = self.width / 2.0;
            [Self { width, ..self }, Self { width, west: self.west + width, ..self }]
        }
    }
}
