//! Map projections: azimuthal equidistant for a region, and equirectangular for the world. See
//! Snyder, "Map Projections: A Working Manual".

use fibercut_base::geo::{EARTH_RADIUS, GeoPoint};
use fibercut_base::sorting::CompactSort;
use fibercut_base::vector::Vector;

use super::geometry::PagePoint;

/// Within this angle of its centre, in degrees, an azimuthal map stretches by at most 9%.
const MAX_AZIMUTHAL_ANGLE: f64 = 40.0;

pub(super) enum Projection {
    /// Azimuthal equidistant, in kilometres: it has no seam, and a pole is like any other place.
    Region { centre: Vector, east: Vector, north: Vector },
    /// Equirectangular, in degrees, cut open along the widest empty band of longitude.
    World { west: f64, narrowing: f64 },
}

impl Projection {
    pub fn for_points(points: &[GeoPoint]) -> Self {
        let directions = || points.iter().copied().map(Vector::from);
        let [x, y, z] =
            [0, 1, 2].map(|axis| directions().map(|Vector(way)| way[axis]).sum::<f64>());
        let (latitude, longitude) = (z.atan2(x.hypot(y)), y.atan2(x));
        let (centre, quarter) = (Vector::at(latitude, longitude), std::f64::consts::FRAC_PI_2);
        if directions().all(|way| way.dot(centre) >= MAX_AZIMUTHAL_ANGLE.to_radians().cos()) {
            let (east, north) =
                (Vector::at(0.0, longitude + quarter), Vector::at(latitude + quarter, longitude));
            return Self::Region { centre, east, north };
        }
        let mut longitudes: Vec<_> =
            points.iter().map(|point| point.lon.get().rem_euclid(360.0)).collect();
        longitudes.compact_sort_by(f64::total_cmp);
        longitudes.push(longitudes[0] + 360.0);
        let gaps = longitudes.windows(2).map(|pair| (pair[1] - pair[0], pair[0].midpoint(pair[1])));
        let west = gaps.max_by(|(a, _), (b, _)| a.total_cmp(b)).map_or(180.0, |(_, middle)| middle);
        Self::World { west, narrowing: latitude.cos().max(0.7) }
    }

    pub fn project(&self, point: GeoPoint) -> PagePoint {
        match *self {
            Self::Region { centre, east, north } => {
                let way = Vector::from(point);
                let flat = PagePoint::new(way.dot(east), -way.dot(north));
                let angle = flat.length().atan2(way.dot(centre));
                flat * (EARTH_RADIUS.get() * angle / flat.length().max(f64::MIN_POSITIVE))
            }
            Self::World { west, narrowing } => PagePoint::new(
                (point.lon.get() - west).rem_euclid(360.0) * narrowing,
                -point.lat.get(),
            ),
        }
    }

    /// Whether the short way between two projected points leaves the map at one side.
    pub fn crosses_seam(&self, from: PagePoint, to: PagePoint) -> bool {
        matches!(self, Self::World { narrowing, .. } if (from.x - to.x).abs() > 180.0 * narrowing)
    }
}
