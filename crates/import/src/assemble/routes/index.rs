//! A spatial index of the routes, as short straight chords in an R-tree (Guttman, "R-trees: a
//! dynamic index structure for spatial searching").

use fibercut_base::vector::Vector;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::surface::Surface;
use crate::assemble::link::ImportedLink;
use crate::draft::MapPoint;

/// A chord of this length lies at most half a metre below the ground.
const CHORD_KM: f64 = 5.0;
/// Chords grow longer where cutting the legs would add more than this many.
const ADDED_CHORDS: f64 = 200_000.0;
/// Two ways to draw a leg count as one if their middles are this near.
const SAME_LINE_KM: f64 = 0.001;

pub(super) struct Chord {
    pub ends: [Vector; 2],
    pub link: usize,
    /// How far along the link's route each end is, in kilometres.
    pub along: [f64; 2],
}

/// A place on a link's route.
#[derive(Clone, Copy)]
pub(super) struct OnRoute {
    pub link: usize,
    /// In kilometres from its start.
    pub along: f64,
}

impl Chord {
    pub fn direction(&self) -> Vector {
        self.ends[1] - self.ends[0]
    }

    /// The share of the way to the point that is nearest to `position`.
    fn nearest_share(&self, position: Vector) -> f64 {
        let direction = self.direction();
        let squared = direction.dot(direction).max(f64::MIN_POSITIVE);
        ((position - self.ends[0]).dot(direction) / squared).clamp(0.0, 1.0)
    }

    pub fn along_at(&self, share: f64) -> f64 {
        (self.along[0] + share * (self.along[1] - self.along[0])).min(self.along[1])
    }

    pub fn nearest_place(&self, position: Vector) -> OnRoute {
        OnRoute { link: self.link, along: self.along_at(self.nearest_share(position)) }
    }
}

impl RTreeObject for Chord {
    type Envelope = AABB<Vector>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.ends[0], self.ends[1])
    }
}

impl PointDistance for Chord {
    fn distance_2(&self, position: &Vector) -> f64 {
        let share = self.nearest_share(*position);
        let gap = *position - self.ends[0] - self.direction() * share;
        gap.dot(gap)
    }
}

/// Indexes the routes. A long leg is added twice, since a route may end on either form: as a great
/// circle, which Google Earth draws, and straight in longitude and latitude, which a GIS draws.
pub(super) fn of_routes(links: &[ImportedLink], surface: Surface) -> RTree<Chord> {
    let total: f64 = links.iter().map(|link| surface.length(&link.route)).sum();
    let longest = CHORD_KM.max(total / ADDED_CHORDS);
    let mut chords = Vec::new();
    for (link, route) in links.iter().map(|link| &link.route).enumerate() {
        let mut start = 0.0;
        for leg in route.windows(2) {
            let (from, to) = (leg[0], leg[1]);
            let length = surface.distance(from, to);
            let count = (length / longest).ceil().max(1.0);
            let mut add = |line: fn(Surface, MapPoint, MapPoint, f64) -> MapPoint| {
                let (mut last, mut last_along) = (surface.cartesian(from), start);
                for share in (1..=count as usize).map(|step| step as f64 / count) {
                    let point = if share == 1.0 { to } else { line(surface, from, to, share) };
                    let (next, along) = (surface.cartesian(point), start + share * length);
                    chords.push(Chord { ends: [last, next], link, along: [last_along, along] });
                    (last, last_along) = (next, along);
                }
            };
            add(Surface::between);
            let middle =
                |line: fn(_, _, _, _) -> _| surface.cartesian(line(surface, from, to, 0.5));
            if count > 1.0
                && middle(Surface::between).chord_to(middle(Surface::as_drawn)) > SAME_LINE_KM
            {
                add(Surface::as_drawn);
            }
            start += length;
        }
    }
    RTree::bulk_load(chords)
}
