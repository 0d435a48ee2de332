//! The arrangement of buffer borders within a cell, by slab decomposition: the exact area of each
//! face, and the elements that a disk centred there touches. See de Berg, Cheong, van Kreveld and
//! Overmars, "Computational Geometry: Algorithms and Applications".
//!
//! Meridians through every crossing and turning point of the circles cut the cell into slabs.
//! Within a slab the circles keep their order from south to north, so its middle meridian tells
//! what each face touches. The area between two circles has a closed form.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use fibercut_base::sorting::CompactSort;
use fibercut_base::vector::Vector;
use fibercut_model::ElementId;

use super::buffer::BufferPatch;
use super::circle::{Circle, Meridian};
use super::region::LatLonCell;

/// A face thinner than this angle, some tens of nanometres, is rounding between equal circles.
const THINNEST: f64 = 4e-15;
/// A needless slab does no harm, so a crossing counts as in the cell with this much to spare.
const MARGIN: f64 = 1e-7;

pub(super) struct Arrangement {
    cell: LatLonCell,
    circles: Vec<Circle>,
    /// Each patch's element, and its borders: an index in `circles`, and whether it is inside.
    patches: Vec<(ElementId, Vec<(usize, bool)>)>,
    /// From the west of the cell to its east.
    longitudes: Vec<f64>,
}

/// Where the middle meridian of a slab, going north, enters or leaves a circle.
#[derive(Clone, Copy)]
struct Crossing {
    lat: f64,
    circle: usize,
    enters: bool,
}

/// A line from the west of a slab to its east.
struct FaceBoundary {
    middle_lat: f64,
    length: f64,
    /// The area of the slab to the south of it, plus a constant.
    area: f64,
}

impl Arrangement {
    /// `patches` are in the order of their elements.
    pub fn new(cell: LatLonCell, patches: &[&BufferPatch], reach: f64) -> Self {
        let (mut circles, mut exposed, mut listed) = (Vec::new(), Vec::new(), Vec::new());
        for patch in patches {
            let borders = patch.borders(reach).into_iter().map(|border| {
                let known = circles.iter().position(|&circle| circle == border.circle);
                let index = known.unwrap_or(circles.len());
                if known.is_none() {
                    circles.push(border.circle);
                    exposed.extend(border.is_exposed.then_some(border.circle));
                }
                (index, border.is_inside)
            });
            listed.push((patch.element, borders.collect()));
        }
        let corners = patches.iter().flat_map(|patch| patch.corners(reach));
        Self { cell, circles, patches: listed, longitudes: longitudes(cell, &exposed, corners) }
    }

    pub fn slabs(&self) -> usize {
        self.longitudes.len() - 1
    }

    /// Calls `visit` for each face of a slab, with the sorted elements that it touches and its
    /// area. Returns the number of circles and patches examined.
    pub fn faces(&self, slab: usize, mut visit: impl FnMut(&[ElementId], f64)) -> usize {
        let sides = [self.longitudes[slab], self.longitudes[slab + 1]];
        let (mut inside, crossings) = self.crossings(Meridian::at(sides[0].midpoint(sides[1])));
        let (mut touched, mut next) = (Vec::new(), Vec::new());
        self.touched(&inside, &mut touched);
        let mut south = self.parallel(self.cell.south, sides);
        let mut close = |touched: &[ElementId], north: FaceBoundary| {
            let outline = south.length + north.length + (north.middle_lat - south.middle_lat);
            if north.area - south.area > THINNEST * outline {
                visit(touched, north.area - south.area);
            }
            south = north;
        };
        for &crossing in &crossings {
            inside[crossing.circle] = crossing.enters;
            self.touched(&inside, &mut next);
            if next != touched {
                close(&touched, self.arc(crossing, sides));
                std::mem::swap(&mut touched, &mut next);
            }
        }
        close(&touched, self.parallel(self.cell.north(), sides));
        self.circles.len() + crossings.len() * self.patches.len() / 8
    }

    /// By circle, whether the meridian starts inside it; and its crossings from south to north.
    fn crossings(&self, meridian: Meridian) -> (Vec<bool>, Vec<Crossing>) {
        let (south, north) = (self.cell.south, self.cell.north());
        let (mut inside, mut crossings) = (vec![false; self.circles.len()], Vec::new());
        for (circle, inside) in inside.iter_mut().enumerate() {
            let (middle, half) = self.circles[circle].chord(meridian);
            *inside = half >= PI;
            for turn in [-TAU, 0.0, TAU].into_iter().filter(|_| 0.0 < half && half < PI) {
                let (first, last) = (middle + turn - half, middle + turn + half);
                *inside |= first <= south && south < last;
                let ends = [(first, true), (last, false)].into_iter();
                let ends = ends.filter(|&(lat, ..)| south < lat && lat < north);
                crossings.extend(ends.map(|(lat, enters)| Crossing { lat, circle, enters }));
            }
        }
        crossings.compact_sort_by(|a, b| a.lat.total_cmp(&b.lat));
        (inside, crossings)
    }

    fn touched(&self, inside: &[bool], touched: &mut Vec<ElementId>) {
        let covers = |borders: &[(usize, bool)]| borders.iter().all(|&(at, is)| inside[at] == is);
        touched.clear();
        touched.extend(
            self.patches.iter().filter(|(_, patch)| covers(patch)).map(|&(element, _)| element),
        );
        touched.dedup();
    }

    /// The nearer pole, as 1 for south and -1 for north, and the angle from it to `lat`. Areas are
    /// measured from that pole, so that a small face beside it loses no precision.
    fn measured_from_pole(&self, lat: f64) -> (f64, f64) {
        let sign = if self.cell.south + self.cell.north() < 0.0 { 1.0 } else { -1.0 };
        (sign, FRAC_PI_2 + sign * lat)
    }

    fn parallel(&self, lat: f64, [west, east]: [f64; 2]) -> FaceBoundary {
        let (sign, angle) = self.measured_from_pole(lat);
        let area = sign * 2.0 * (angle / 2.0).sin().powi(2) * (east - west);
        FaceBoundary { middle_lat: lat, length: (east - west) * lat.cos(), area }
    }

    /// The area is that of the triangle between its ends and the pole, and of its own bulge.
    fn arc(&self, crossing: Crossing, sides: [f64; 2]) -> FaceBoundary {
        let (circle, outwards) =
            (&self.circles[crossing.circle], if crossing.enters { -1.0 } else { 1.0 });
        let [(start, one), (end, other)] = sides.map(Meridian::at).map(|meridian| {
            let (middle, half) = circle.chord(meridian);
            let lat = middle + outwards * half;
            let lat = lat - TAU * ((lat - crossing.lat) / TAU).round();
            let lat = lat.clamp(self.cell.south, self.cell.north());
            (meridian.point(lat), self.measured_from_pole(lat))
        });
        let product = (one.1 / 2.0).tan() * (other.1 / 2.0).tan();
        let (sine, cosine) = (sides[1] - sides[0]).sin_cos();
        let triangle = 2.0 * (product * sine).atan2(1.0 + product * cosine);
        let area = one.0 * triangle + outwards * circle.segment_area(start, end);
        FaceBoundary { middle_lat: crossing.lat, length: start.chord_to(end), area }
    }
}

/// The slab boundaries: the cell's sides, and each longitude where the circles can change order.
fn longitudes(
    cell: LatLonCell,
    circles: &[Circle],
    corners: impl Iterator<Item = Vector>,
) -> Vec<f64> {
    let parallels = [cell.south, cell.north()].map(|lat| Circle::beside(Vector::NORTH_POLE, lat));
    let crossings = circles.iter().enumerate().flat_map(|(at, circle)| {
        circles[..at].iter().chain(&parallels).filter_map(|other| circle.crossings(other)).flatten()
    });
    let lats = cell.south - MARGIN..cell.north() + MARGIN;
    let points = crossings.chain(corners).filter(|point| lats.contains(&point.lat()));
    let all = points.map(Vector::lon).chain(circles.iter().flat_map(Circle::turning_longitudes));
    let (middle, east) = (cell.west + cell.width / 2.0, cell.west + cell.width);
    let all = all.map(|lon| lon - TAU * ((lon - middle) / TAU).round());
    let mut longitudes: Vec<_> =
        all.filter(|&lon| cell.west < lon && lon < east).chain([cell.west, east]).collect();
    longitudes.compact_sort_by(f64::total_cmp);
    longitudes.dedup();
    longitudes
}
