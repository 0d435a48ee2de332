//! The buffer of a route: the centres from which a disk touches it. It is a cap round each point of
//! the route and a strip along each leg.
//!
//! For a straight link in the plane this is the hippodrome of Agarwal et al., "The resilience of
//! WDM networks to probabilistic geographical failures".

use std::f64::consts::FRAC_PI_2;

use fibercut_base::vector::Vector;
use fibercut_model::ElementId;
use rustc_hash::FxHashMap;

use super::circle::Circle;
use super::great_circle::GreatCircleArc;

/// A cap or a strip.
pub(super) struct BufferPatch {
    pub element: ElementId,
    /// Of no length for a cap.
    pub arc: GreatCircleArc,
    /// The same for patches that lie in the same place.
    pub place: usize,
    /// A centre with a negative component along either is nearer to another patch of the element.
    nearest_towards: [Vector; 2],
}

/// A circle that bounds a patch. The patch is the intersection of their insides or outsides.
pub(super) struct Border {
    pub circle: Circle,
    pub is_inside: bool,
    /// False for the end of a strip, which a cap covers.
    pub is_exposed: bool,
}

/// `arcs` has each element's legs in their order, and the patches keep the order of the elements.
pub(super) fn patches(arcs: &[(ElementId, GreatCircleArc)]) -> Vec<BufferPatch> {
    let (mut patches, mut places) = (Vec::new(), FxHashMap::default());
    for legs in arcs.chunk_by(|(one, _), (other, _)| one == other) {
        let (element, _) = legs[0];
        let mut add = |arc: GreatCircleArc, nearest_towards| {
            let mut ends = [arc.start, arc.end].map(|Vector(end)| end.map(f64::to_bits));
            ends.sort_unstable();
            let next = places.len();
            let place = *places.entry(ends).or_insert(next);
            patches.push(BufferPatch { element, arc, place, nearest_towards });
        };
        let (mut onwards, mut last) = (Vector::ZERO, None);
        for (_, leg) in legs {
            let [forwards, backwards] = leg.inwards();
            add(GreatCircleArc::new(leg.start, leg.start), [onwards, -forwards]);
            if leg.pole.is_some() {
                add(*leg, [forwards, backwards]);
            }
            (onwards, last) = (-backwards, (leg.end != leg.start).then_some(leg.end));
        }
        last.into_iter()
            .for_each(|end| add(GreatCircleArc::new(end, end), [onwards, Vector::ZERO]));
    }
    patches
}

/// Drops each cap that another patch of its element hides from every point within the angle
/// `radius` of `point`. That thins out a route with many small bends.
pub(super) fn drop_hidden_caps(patches: &mut Vec<&BufferPatch>, point: Vector, radius: f64) {
    let mut kept = Vec::with_capacity(patches.len());
    for own in patches.chunk_by(|a, b| a.element == b.element) {
        let centres = own.iter().map(|patch| patch.arc.start);
        let nearest = centres.reduce(|a, b| if (b - a).dot(point) > 0.0 { b } else { a });
        kept.extend(own.iter().filter(|patch| {
            let way = nearest.map_or(Vector::ZERO, |nearest| nearest - patch.arc.start);
            patch.arc.pole.is_some() || way.dot(point) <= radius * way.length()
        }));
    }
    *patches = kept;
}

impl BufferPatch {
    /// Whether it may be its element's nearest to some point within the angle `radius` of `point`.
    pub fn may_be_nearest(&self, point: Vector, radius: f64) -> bool {
        self.nearest_towards.iter().all(|way| way.dot(point) >= -radius)
    }

    /// For a disk whose radius is the angle `reach`.
    pub fn borders(&self, reach: f64) -> Vec<Border> {
        let border = |circle, is_inside, is_exposed| Border { circle, is_inside, is_exposed };
        let Some(pole) = self.arc.pole else {
            return vec![border(Circle::around(self.arc.start, reach), true, true)];
        };
        let ends = self.arc.inwards().map(|way| border(Circle::beside(way, 0.0), true, false));
        let sides = [pole, -pole].map(|pole| border(Circle::beside(pole, reach), false, true));
        ends.into_iter().chain(sides.into_iter().filter(|_| reach < FRAC_PI_2)).collect()
    }

    /// Where the sides of a strip run into its caps.
    pub fn corners(&self, reach: f64) -> impl Iterator<Item = Vector> {
        let sides = self.arc.pole.into_iter().flat_map(|pole| [pole, -pole]);
        sides.flat_map(move |side| {
            [self.arc.start, self.arc.end].map(|end| end * reach.cos() + side * reach.sin())
        })
    }
}
