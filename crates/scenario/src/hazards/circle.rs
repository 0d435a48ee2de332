//! Small circles on the unit sphere: their intersections, and the area of a circular segment, by
//! spherical trigonometry.
//!
//! Each formula is written to avoid cancellation, for a circle of a metre as for a great circle.

use std::f64::consts::{FRAC_PI_2, PI};

use fibercut_base::vector::Vector;

/// Circles that miss each other by less than this angle are taken to touch.
const TOUCHING: f64 = 1e-14;

/// The points at the angle `radius` from `centre`. Its inside is the side of the centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Circle {
    centre: Vector,
    radius: f64,
    sine: f64,
    cosine: f64,
}

/// A line of longitude, continued round the back of the globe.
#[derive(Clone, Copy)]
pub(super) struct Meridian {
    sine: f64,
    cosine: f64,
}

impl Meridian {
    pub fn at(lon: f64) -> Self {
        Self { sine: lon.sin(), cosine: lon.cos() }
    }

    pub fn point(self, lat: f64) -> Vector {
        let (sine, cosine) = lat.sin_cos();
        Vector([cosine * self.cosine, cosine * self.sine, sine])
    }
}

impl Circle {
    pub fn around(centre: Vector, radius: f64) -> Self {
        Self { centre, radius, sine: radius.sin(), cosine: radius.cos() }
    }

    /// The points at the angle `offset` from a great circle, on the side of its pole.
    pub fn beside(pole: Vector, offset: f64) -> Self {
        Self { centre: pole, radius: FRAC_PI_2 - offset, sine: offset.cos(), cosine: offset.sin() }
    }

    /// sin²(radius) - across², where across² + along² = 1.
    fn discriminant(&self, across: f64, along: f64) -> f64 {
        match self.sine < self.cosine.abs() {
            true => (self.sine - across) * (self.sine + across),
            false => (along - self.cosine) * (along + self.cosine),
        }
    }

    /// Where a meridian is inside the circle: the middle latitude, and half the range, from 0 to π.
    pub fn chord(&self, meridian: Meridian) -> (f64, f64) {
        let Vector([x, y, z]) = self.centre;
        let outwards = x * meridian.cosine + y * meridian.sine;
        let across = y * meridian.cosine - x * meridian.sine;
        let discriminant = self.discriminant(across, (outwards * outwards + z * z).sqrt());
        (z.atan2(outwards), discriminant.max(0.0).sqrt().atan2(self.cosine))
    }

    /// The longitudes of its extreme points. Between two of them it is monotone in both
    /// coordinates.
    pub fn turning_longitudes(&self) -> impl Iterator<Item = f64> + use<> {
        let (Vector([x, y, z]), middle) = (self.centre, self.centre.lon());
        let discriminant = -self.discriminant(x.hypot(y), z.abs());
        let half = self.sine.atan2(discriminant.max(0.0).sqrt());
        [0.0, half, -half].into_iter().flat_map(move |turn| [middle + turn, middle + turn + PI])
    }

    /// Where two circles cross or touch, by the half-angle formulas of the spherical triangle.
    pub fn crossings(&self, other: &Self) -> Option<[Vector; 2]> {
        let (small, large) = if self.sine <= other.sine { (self, other) } else { (other, self) };
        let normal = small.centre.normal_to(large.centre);
        let apart = normal.length().atan2(small.centre.dot(large.centre));
        let (gap, sum) = (large.radius - small.radius, large.radius + small.radius);
        let sides = [apart + gap, sum - apart, apart - gap, 2.0 * PI - sum - apart];
        if normal.length() == 0.0 || sides.iter().any(|&side| side < -TOUCHING) {
            return None;
        }
        let [a, b, c, d] = sides.map(|side| (side / 2.0).sin().max(0.0));
        let (sine, cosine) = (2.0 * (a * b).sqrt().atan2((c * d).sqrt())).sin_cos();
        let across = normal * normal.length().recip();
        let foot = small.centre * small.cosine + across.cross(small.centre) * (small.sine * cosine);
        Some([sine, -sine].map(|sine| foot + across * (small.sine * sine)))
    }

    /// The area between the shorter arc from `start` to `end` and the great circle through them,
    /// by the Gauss-Bonnet theorem. It is negative if the arc bulges towards the inside.
    pub fn segment_area(&self, start: Vector, end: Vector) -> f64 {
        let (from, to) = (self.centre.normal_to(start), self.centre.normal_to(end));
        let turn = from.cross(to).length().atan2(from.dot(to));
        let (cosine, tangent) = (self.cosine.abs(), (turn / 2.0).tan());
        let depth = self.sine * self.sine / (1.0 + cosine);
        let triangle = 2.0 * (depth * tangent).atan2(1.0 + cosine * tangent * tangent);
        (depth * turn - triangle) * self.cosine.signum()
    }
}
