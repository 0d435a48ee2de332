//! Great-circle arcs on the unit sphere, and the angular distance from a point to one.

use fibercut_base::vector::Vector;

fn angle_of(chord: f64) -> f64 {
    2.0 * (chord / 2.0).min(1.0).asin()
}

/// The shorter way between two points, which may be the same.
#[derive(Clone, Copy, Debug)]
pub(super) struct GreatCircleArc {
    pub start: Vector,
    pub end: Vector,
    pub angle: f64,
    /// The pole of its great circle. Ends within a few centimetres of each other, or of being
    /// opposite, fix none.
    pub pole: Option<Vector>,
}

impl GreatCircleArc {
    pub fn new(start: Vector, end: Vector) -> Self {
        let normal = start.normal_to(end);
        let pole = (normal.length() > 1e-8).then(|| normal * normal.length().recip());
        Self { start, end, angle: angle_of(start.chord_to(end)), pole }
    }

    /// At each end, the direction into the arc. A point with a positive component along both is
    /// nearest to the inside of the arc.
    pub fn inwards(&self) -> [Vector; 2] {
        self.pole.map_or([Vector::ZERO; 2], |pole| [pole.cross(self.start), self.end.cross(pole)])
    }

    /// The angle from `point` to the nearest point of the arc.
    pub fn angle_to(&self, point: Vector) -> f64 {
        match self.pole.filter(|_| self.inwards().iter().all(|way| way.dot(point) > 0.0)) {
            Some(pole) => point.dot(pole).abs().min(1.0).asin(),
            None => angle_of(point.chord_to(self.start).min(point.chord_to(self.end))),
        }
    }
}
