//! Vectors in three dimensions.
//!
//! A point on the globe is a unit vector (an n-vector), which needs no special case at the poles or
//! at 180°: Gade, "A non-singular horizontal position representation".

use std::ops::{Add, Mul, Neg, Sub};

use super::geo::GeoPoint;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vector(pub [f64; 3]);

impl Vector {
    pub const ZERO: Self = Self([0.0; 3]);
    pub const NORTH_POLE: Self = Self([0.0, 0.0, 1.0]);

    /// The unit vector at a latitude and a longitude in radians.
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

    /// The cross product of unit vectors, accurate even if they are close or nearly opposite.
    pub fn normal_to(self, other: Self) -> Self {
        self.cross(if self.dot(other) > 0.0 { other - self } else { other + self })
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The straight distance. Between unit vectors it is never more than the angle.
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

impl rstar::Point for Vector {
    type Scalar = f64;
    const DIMENSIONS: usize = 3;

    fn generate(coordinate: impl FnMut(usize) -> f64) -> Self {
        Self(std::array::from_fn(coordinate))
    }

    fn nth(&self, axis: usize) -> f64 {
        self.0[axis]
    }

    fn nth_mut(&mut self, axis: usize) -> &mut f64 {
        &mut self.0[axis]
    }
}
