//! Angles between points and great-circle arcs, by unit vectors: no trouble at poles or at 180°.

use std::ops::{Add, Mul, Neg, Sub};

use crate::base::geo::GeoPoint;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Vector(pub [f64; 3]);

impl Vector {
    pub const ZERO: Self = Self([0.0; 3]);
    pub const NORTH_POLE: Self = Self([0.0, 0.0, 1.0]);

    /// From radians.
    pub fn at(lat: f64, lon: f64) -> Self {
        Self([lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()])
    }

    pub fn lat(self) -> f64 {
        self.0[2].atan2(self.0[0].hypot(self.0[1]))
    }

    pub fn lon(self) -> f64 {
        self.0[1].atan2(self.0[0])
    }

    pub fn dot(self, other: Self) -> f64 {
        let ([a, b, c], [x, y, z]) = (self.0, other.0);
        a * x + b * y + c * z
    }

    pub fn cross(self, other: Self) -> Self {
        let ([a, b, c], [x, y, z]) = (self.0, other.0);
        Self([b * z - c * y, c * x - a * z, a * y - b * x])
    }

    /// The cross product of unit vectors, with all its digits if they are close or nearly opposite.
    pub fn normal_to(self, other: Self) -> Self {
        self.cross(if self.dot(other) > 0.0 { other - self } else { other + self })
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The straight distance, which is never more than the angle.
    pub fn chord_to(self, other: Self) -> f64 {
        (self - other).length()
    }
}

impl Add for Vector {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let ([a, b, c], [x, y, z]) = (self.0, other.0);
        Self([a + x, b + y, c + z])
    }
}

impl Sub for Vector {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Vector {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Mul<f64> for Vector {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        let [a, b, c] = self.0;
        Self([a * factor, b * factor, c * factor])
    }
}

impl From<GeoPoint> for Vector {
    fn from(point: GeoPoint) -> Self {
        Self::at(point.lat.get().to_radians(), point.lon.get().to_radians())
    }
}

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

    /// At each end, the direction into the arc. A point that lies in both is abreast of it.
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
