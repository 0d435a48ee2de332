//! From the globe to the plane.

use super::geometry::PagePoint;
use crate::base::geo::{EARTH_RADIUS, GeoPoint};

/// Within this angle of its centre, in degrees, an azimuthal map stretches by at most 9%.
const MAX_AZIMUTHAL_ANGLE: f64 = 40.0;

pub(super) enum Projection {
    /// Azimuthal equidistant, in kilometres: it has no seam, and a pole is like any other place.
    Region { centre: Vector, east: Vector, north: Vector },
    /// Equirectangular, in degrees, cut open along the widest empty band of longitude.
    World { west: f64, narrowing: f64 },
}

type Vector = [f64; 3];

fn vector(latitude: f64, longitude: f64) -> Vector {
    [latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin()]
}

fn direction(point: GeoPoint) -> Vector {
    vector(point.lat.get().to_radians(), point.lon.get().to_radians())
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Projection {
    pub fn for_points(points: &[GeoPoint]) -> Self {
        let directions = || points.iter().copied().map(direction);
        let [x, y, z] = [0, 1, 2].map(|axis| directions().map(|way| way[axis]).sum::<f64>());
        let (latitude, longitude) = (z.atan2(x.hypot(y)), y.atan2(x));
        let (centre, quarter) = (vector(latitude, longitude), std::f64::consts::FRAC_PI_2);
        if directions().all(|way| dot(way, centre) >= MAX_AZIMUTHAL_ANGLE.to_radians().cos()) {
            let (east, north) =
                (vector(0.0, longitude + quarter), vector(latitude + quarter, longitude));
            return Self::Region { centre, east, north };
        }
        let mut longitudes: Vec<_> =
            points.iter().map(|point| point.lon.get().rem_euclid(360.0)).collect();
        longitudes.sort_by(f64::total_cmp);
        longitudes.push(longitudes[0] + 360.0);
        let gaps = longitudes.windows(2).map(|pair| (pair[1] - pair[0], pair[0].midpoint(pair[1])));
        let west = gaps.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(180.0, |gap| gap.1);
        Self::World { west, narrowing: latitude.cos().max(0.7) }
    }

    pub fn project(&self, point: GeoPoint) -> PagePoint {
        match *self {
            Self::Region { centre, east, north } => {
                let way = direction(point);
                let flat = PagePoint::new(dot(way, east), -dot(way, north));
                let angle = flat.length().atan2(dot(way, centre));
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
