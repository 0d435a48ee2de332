//! Points on the page, in pixels, with y downwards.

use std::ops::{Add, Mul, Sub};

pub(super) const WIDTH: f64 = 920.0;
const MIN_HEIGHT: f64 = 200.0;
const MAX_HEIGHT: f64 = 640.0;
/// Room for the labels of the outermost nodes.
pub(super) const MARGIN: PagePoint = PagePoint { x: 84.0, y: 40.0 };
/// Successive turns by this angle never line up.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct PagePoint {
    pub x: f64,
    pub y: f64,
}

impl PagePoint {
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// A step of length 1.
    pub fn towards(angle: f64) -> Self {
        Self::new(angle.cos(), angle.sin())
    }

    /// A step of length 1, in a direction far from those of nearby numbers.
    pub fn scattered(number: usize) -> Self {
        Self::towards(number as f64 * GOLDEN_ANGLE)
    }

    pub fn length(self) -> f64 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    /// A quarter turn.
    pub fn across(self) -> Self {
        Self::new(-self.y, self.x)
    }

    pub fn between(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }
}

impl Add for PagePoint {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for PagePoint {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for PagePoint {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

/// The upper left and lower right corners of the box around some points.
pub(super) fn corners(points: impl IntoIterator<Item = PagePoint>) -> (PagePoint, PagePoint) {
    let boxes = points.into_iter().map(|point| (point, point));
    let around = |(least, most): (PagePoint, PagePoint), (low, high): (PagePoint, PagePoint)| {
        (
            PagePoint::new(least.x.min(low.x), least.y.min(low.y)),
            PagePoint::new(most.x.max(high.x), most.y.max(high.y)),
        )
    };
    boxes.reduce(around).unwrap_or_default()
}

/// The point at a share of a line's length.
pub(super) fn point_along(line: &[PagePoint], share: f64) -> PagePoint {
    let (point, _) = along(line, share);
    point
}

/// The point at a share of a line's length, and the line's direction there.
pub(super) fn along(line: &[PagePoint], share: f64) -> (PagePoint, PagePoint) {
    let legs = || line.windows(2).map(|leg| (leg[0], leg[1] - leg[0]));
    let mut left = legs().map(|(_, step)| step.length()).sum::<f64>() * share;
    for (start, step) in legs().filter(|(_, step)| step.length() > 0.0) {
        if left <= step.length() {
            let direction = step * (1.0 / step.length());
            return (start + direction * left, direction);
        }
        left -= step.length();
    }
    (line.first().copied().unwrap_or_default(), PagePoint::new(1.0, 0.0))
}

/// Maps a figure onto the page, scaled uniformly and centred.
pub(super) struct Viewport {
    centre: PagePoint,
    /// Pixels for each of the figure's units.
    pub scale: f64,
    pub height: f64,
}

impl Viewport {
    pub fn around(points: impl IntoIterator<Item = PagePoint>, max_scale: f64) -> Self {
        Self::within(points, max_scale, MAX_HEIGHT)
    }

    pub fn within(
        points: impl IntoIterator<Item = PagePoint>,
        max_scale: f64,
        height: f64,
    ) -> Self {
        let (least, most) = corners(points);
        // In halves, so that the largest numbers do not overflow.
        let half = most * 0.5 - least * 0.5;
        let room = PagePoint::new(WIDTH, height) * 0.5 - MARGIN;
        let scale = (room.x / half.x).min(room.y / half.y).min(max_scale);
        let scale = if scale.is_finite() { scale } else { 0.0 };
        let height = (2.0 * (half.y * scale + MARGIN.y)).max(MIN_HEIGHT).ceil();
        Self { centre: least + half, scale, height }
    }

    pub fn place(&self, point: PagePoint) -> PagePoint {
        (point - self.centre) * self.scale + PagePoint::new(WIDTH, self.height) * 0.5
    }
}
