//! The parts of one feature's route.

use fibercut_base::units::Kilometres;
use rustc_hash::{FxHashMap, FxHashSet};

use super::surface::Surface;
use crate::draft::{MapPoint, MapShape};

/// A key that is equal for equal points, on whichever side of the antimeridian they are written.
pub(super) fn identity([x, y]: MapPoint) -> [u64; 2] {
    let x = if x == -180.0 && y.abs() <= 90.0 { 180.0 } else { x };
    [(x + 0.0).to_bits(), (y + 0.0).to_bits()]
}

/// A line that runs out and back over the same points is one cable there, and not two. If there is
/// such a stretch, each leg becomes a part, once.
pub(in crate::assemble) fn without_retracing(parts: MapShape) -> MapShape {
    let legs = || parts.iter().flat_map(|part| part.windows(2)).filter(|leg| leg[0] != leg[1]);
    let mut seen = FxHashSet::default();
    let is_new = |leg: &&[MapPoint]| {
        let [from, to] = [leg[0], leg[1]].map(identity);
        seen.insert([from.min(to), from.max(to)])
    };
    let distinct: Vec<_> = legs().filter(is_new).collect();
    if distinct.len() == legs().count() {
        parts
    } else {
        distinct.into_iter().map(Vec::from).collect()
    }
}

/// Joins the parts of a route wherever just two of them end at one point.
pub(in crate::assemble) fn chained(mut parts: MapShape) -> MapShape {
    parts.retain(|part| part.len() > 1);
    if parts.len() < 2 {
        return parts;
    }
    let mut meeting = FxHashMap::<_, Vec<usize>>::default();
    for (index, part) in parts.iter().enumerate() {
        for end in [part[0], part[part.len() - 1]] {
            meeting.entry(identity(end)).or_default().push(index);
        }
    }
    let mut chains = MapShape::new();
    for index in 0..parts.len() {
        let mut chain = std::mem::take(&mut parts[index]);
        // Grow at the far end, turn round, grow again and turn back.
        for _ in 0..2 {
            while let Some(end) = chain.last().copied().map(identity)
                && let [one, other] = meeting[&end][..]
                && let Some(next) = [one, other].into_iter().find(|&at| !parts[at].is_empty())
            {
                let mut next = std::mem::take(&mut parts[next]);
                if identity(next[0]) != end {
                    next.reverse();
                }
                chain.extend(&next[1..]);
            }
            chain.reverse();
        }
        chains.extend((!chain.is_empty()).then_some(chain));
    }
    chains
}

/// The length of all the pieces, without the gaps between them.
pub(in crate::assemble) fn length(pieces: &[Vec<MapPoint>], surface: Surface) -> Kilometres {
    Kilometres::of(pieces.iter().map(|piece| surface.length(piece)).sum())
}

/// Shares a stated length out among the pieces, in proportion to their own.
pub(in crate::assemble) fn shares(
    stated: Option<Kilometres>,
    pieces: &MapShape,
    surface: Surface,
) -> Vec<Option<Kilometres>> {
    let Some(stated) = stated.filter(|_| pieces.len() > 1) else {
        return vec![stated; pieces.len()];
    };
    let (whole, equal) = (length(pieces, surface).get(), 1.0 / pieces.len() as f64);
    let share =
        |piece: &Vec<MapPoint>| if whole > 0.0 { surface.length(piece) / whole } else { equal };
    pieces.iter().map(|piece| Some(Kilometres::of(stated.get() * share(piece)))).collect()
}
