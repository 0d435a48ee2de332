//! Where on Earth each EPSG coordinate system is meant to be used.

use fibercut_base::geo::EARTH_RADIUS;

use crate::draft::MapPoint;

/// Written by `tools/epsg-areas.py`, since the crates of definitions leave the areas out.
const AREAS: &str = include_str!("epsg-areas.txt");

/// In degrees. The west is greater than the east if it spans the antimeridian.
#[derive(Clone, Copy)]
pub(crate) struct AreaOfUse {
    south: f64,
    west: f64,
    north: f64,
    east: f64,
}

impl AreaOfUse {
    pub(super) fn of(code: u16) -> Option<Self> {
        let code = code.to_string();
        let mut areas = AREAS.lines().filter_map(|line| line.split_once(": "));
        let (corners, _) =
            areas.find(|(_, codes)| codes.split(' ').any(|listed| listed == code))?;
        let mut numbers = corners.split(' ').map(|number| number.parse().ok());
        let mut next = || numbers.next().flatten();
        Some(Self { south: next()?, west: next()?, north: next()?, east: next()? })
    }

    /// Roughly how many kilometres a point lies outside.
    pub fn distance_to(self, [lon, lat]: MapPoint) -> f64 {
        let width = if self.east < self.west { 360.0 } else { 0.0 } + self.east - self.west;
        let from_west = (lon - self.west).rem_euclid(360.0);
        let across = (from_west - width).min(360.0 - from_west).max(0.0) * lat.to_radians().cos();
        let along = (self.south - lat).max(lat - self.north).max(0.0);
        across.hypot(along).to_radians() * EARTH_RADIUS.get()
    }
}
