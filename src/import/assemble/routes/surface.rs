//! Distances and in-between points, on the globe or on a plane.

use crate::base::geo::EARTH_RADIUS;
use crate::import::assemble::positions::on_globe;
use crate::import::draft::MapPoint;

/// A place in space, in kilometres. Nearby places are as far apart there as on the ground.
pub(super) type Spot = [f64; 3];

/// Keeps the squares of a drawing's coordinates finite.
const FARTHEST_METRES: f64 = 1e12;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::import::assemble) enum Surface {
    /// Points are degrees.
    Globe,
    /// Points are metres.
    Plane,
}

impl Surface {
    pub(super) fn cartesian(self, point: MapPoint) -> Spot {
        match self {
            Self::Globe => {
                let [(sin_lon, cos_lon), (sin_lat, cos_lat)] =
                    point.map(|angle| angle.to_radians().sin_cos());
                [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|x| x * EARTH_RADIUS.get())
            }
            Self::Plane => {
                let [x, y] = point.map(|x| x.clamp(-FARTHEST_METRES, FARTHEST_METRES) / 1000.0);
                [x, y, 0.0]
            }
        }
    }

    /// In kilometres on the ground.
    pub fn distance(self, from: MapPoint, to: MapPoint) -> f64 {
        if self == Self::Globe
            && let (Some(from), Some(to)) = (on_globe(from), on_globe(to))
        {
            return from.distance_to(to).get();
        }
        norm(minus(self.cartesian(from), self.cartesian(to)))
    }

    pub fn length(self, route: &[MapPoint]) -> f64 {
        route.windows(2).map(|leg| self.distance(leg[0], leg[1])).sum::<f64>() + 0.0
    }

    pub fn is_straight(self, route: &[MapPoint]) -> bool {
        let direct = route.first().zip(route.last()).map(|(&a, &b)| self.distance(a, b));
        self.length(route) <= 1.001 * direct.unwrap_or(0.0)
    }

    /// The point at `share` of the shortest way between two.
    pub(super) fn between(self, from: MapPoint, to: MapPoint, share: f64) -> MapPoint {
        let angle = self.distance(from, to) / EARTH_RADIUS.get();
        if self == Self::Plane || angle < 1e-6 {
            return self.as_drawn(from, to, share);
        }
        let weights = [1.0 - share, share].map(|share| (share * angle).sin());
        let (from, to) = (self.cartesian(from), self.cartesian(to));
        let [x, y, z] = [0, 1, 2].map(|axis| weights[0] * from[axis] + weights[1] * to[axis]);
        [y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees()]
    }

    /// The point at `share` of a line that is straight in the coordinates, as a GIS draws it.
    pub(super) fn as_drawn(self, from: MapPoint, mut to: MapPoint, share: f64) -> MapPoint {
        if self == Self::Globe {
            to[0] -= ((to[0] - from[0]) / 360.0).round() * 360.0;
        }
        [0, 1].map(|axis| from[axis] * (1.0 - share) + to[axis] * share)
    }
}

pub(super) fn minus(a: Spot, b: Spot) -> Spot {
    [0, 1, 2].map(|axis| a[axis] - b[axis])
}

pub(super) fn dot(a: Spot, b: Spot) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(super) fn norm(vector: Spot) -> f64 {
    dot(vector, vector).sqrt()
}
