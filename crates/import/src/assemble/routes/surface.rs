//! Distances and in-between points, on the globe or on a plane.

use fibercut_base::geo::EARTH_RADIUS;
use fibercut_base::vector::Vector;

use crate::assemble::positions::on_globe;
use crate::draft::MapPoint;

/// Keeps the squares of a drawing's coordinates finite.
const FARTHEST_METRES: f64 = 1e12;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::assemble) enum Surface {
    /// Points are degrees.
    Globe,
    /// Points are metres.
    Plane,
}

impl Surface {
    /// The point in space, in kilometres. Nearby points are as far apart there as on the ground.
    pub(super) fn cartesian(self, point: MapPoint) -> Vector {
        match self {
            Self::Globe => {
                Vector::at(point[1].to_radians(), point[0].to_radians()) * EARTH_RADIUS.get()
            }
            Self::Plane => {
                let [x, y] = point.map(|x| x.clamp(-FARTHEST_METRES, FARTHEST_METRES) / 1000.0);
                Vector([x, y, 0.0])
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
        self.cartesian(from).chord_to(self.cartesian(to))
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
        let middle = from * weights[0] + to * weights[1];
        [middle.lon().to_degrees(), middle.lat().to_degrees()]
    }

    /// The point at `share` of a line that is straight in the coordinates, as a GIS draws it.
    pub(super) fn as_drawn(self, from: MapPoint, mut to: MapPoint, share: f64) -> MapPoint {
        if self == Self::Globe {
            to[0] -= ((to[0] - from[0]) / 360.0).round() * 360.0;
        }
        [0, 1].map(|axis| from[axis] * (1.0 - share) + to[axis] * share)
    }
}
