//! Stretches where routes run beside each other, found by intersecting each chord with the buffers
//! of the chords near it.

use std::collections::BTreeMap;

use fibercut_base::sorting::CompactSort;
use fibercut_base::vector::Vector;
use rstar::{AABB, RTreeObject};

use super::index::{self, Chord};
use super::surface::Surface;
use crate::assemble::link::ImportedLink;

/// Routes are parallel if the sine of the angle between them is at most this: about 3 degrees.
const PARALLEL_SINE: f64 = 0.05;
/// A smaller map is allowed as many comparisons as one of this many chords.
const MIN_BUDGETED_CHORDS: usize = 100_000;

/// From where to where, in kilometres along a route or in shares of a chord.
type RouteRange = [f64; 2];

/// Where a link's route runs beside another's.
pub(in crate::assemble) struct ParallelRun {
    pub other: usize,
    pub along: RouteRange,
}

/// The runs of each link with those `within` kilometres of it, sorted by the other link.
/// There is no answer if that takes more `comparisons` than so many for each chord.
///
/// Routes that meet or cross are near each other too, but briefly. So a run must be as long as
/// that of two routes that part at the `PARALLEL_SINE` angle, or parallel for twice `within`.
pub(in crate::assemble) fn runs(
    links: &[ImportedLink],
    surface: Surface,
    within: f64,
    comparisons: usize,
) -> Option<Vec<Vec<ParallelRun>>> {
    let chords = index::of_routes(links, surface);
    let mut by_link: Vec<_> = chords.iter().collect();
    by_link.compact_sort_by_key(|chord| chord.link);
    let mut allowance = comparisons * chords.size().max(MIN_BUDGETED_CHORDS);
    let mut runs: Vec<Vec<ParallelRun>> = links.iter().map(|_| Vec::new()).collect();
    for own in by_link.chunk_by(|a, b| a.link == b.link) {
        let link = own[0].link;
        // For each other link: where it is near, and where it is also parallel.
        let mut found = BTreeMap::<usize, [Vec<RouteRange>; 2]>::new();
        for chord in own {
            let bounds = chord.envelope();
            let margin = Vector([within; 3]);
            let around = AABB::from_corners(bounds.lower() - margin, bounds.upper() + margin);
            for other in chords.locate_in_envelope_intersecting(around) {
                if other.link == link {
                    continue;
                }
                allowance = allowance.checked_sub(1)?;
                let Some(shares) = near_part(chord, other, within) else { continue };
                let [near, parallel] = found.entry(other.link).or_default();
                let along = shares.map(|share| chord.along_at(share));
                near.push(along);
                parallel.extend(are_parallel(chord, other).then_some(along));
            }
        }
        let length = own.iter().map(|chord| chord.along[1]).fold(0.0, f64::max);
        for (other, lists) in found {
            let [near, parallel] = lists.map(merged);
            let [ends, others] = [link, other].map(|link| links[link].ends);
            let has_same_ends = ends == others || ends == [others[1], others[0]];
            let mut parallel = parallel.into_iter().peekable();
            for along @ [from, to] in near {
                let inside = std::iter::from_fn(|| parallel.next_if(|&[start, _]| start <= to));
                let parallel: f64 = inside.map(|[start, end]| end - start).sum();
                // Links with the same ends may be too short for the other two tests, as between
                // manholes.
                if to - from >= within / PARALLEL_SINE
                    || parallel >= 2.0 * within
                    || has_same_ends && to - from >= 0.99 * length
                {
                    runs[link].push(ParallelRun { other, along });
                }
            }
        }
    }
    Some(runs)
}

fn are_parallel(one: &Chord, other: &Chord) -> bool {
    let (a, b) = (one.direction(), other.direction());
    a.dot(b).powi(2) > (1.0 - PARALLEL_SINE * PARALLEL_SINE) * a.dot(a) * b.dot(b)
}

fn merged(mut intervals: Vec<RouteRange>) -> Vec<RouteRange> {
    intervals.compact_sort_by(|a, b| a[0].total_cmp(&b[0]));
    intervals.dedup_by(|next, last| {
        let meets = next[0] <= last[1] + 1e-9;
        last[1] = if meets { last[1].max(next[1]) } else { last[1] };
        meets
    });
    intervals
}

/// The part of `chord` that is `within` reach of `other`. What is within reach is convex, a
/// cylinder with a ball on each end, so it is one interval.
fn near_part(chord: &Chord, other: &Chord, within: f64) -> Option<RouteRange> {
    let (start, step) = (chord.ends[0] - other.ends[0], chord.direction());
    let length = other.direction().length();
    let in_cylinder = (length > 0.0).then(|| {
        let Vector(direction) = other.direction();
        let axis = Vector(direction.map(|part| part / length));
        let across = |vector: Vector| vector - axis * vector.dot(axis);
        let lengthwise = |distance: f64| Vector([distance, 0.0, 0.0]);
        let from_middle = start.dot(axis) - length / 2.0;
        let between_ends =
            inside_ball(lengthwise(from_middle), lengthwise(step.dot(axis)), length / 2.0)?;
        let near_axis = inside_ball(across(start), across(step), within)?;
        Some([between_ends[0].max(near_axis[0]), between_ends[1].min(near_axis[1])])
    });
    let in_balls = other.ends.map(|end| inside_ball(chord.ends[0] - end, step, within));
    let parts = in_balls.into_iter().chain(in_cylinder).flatten().filter(|[from, to]| from < to);
    parts.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// The shares from 0 to 1 for which `start + share × step` is within `radius` of the origin.
fn inside_ball(start: Vector, step: Vector, radius: f64) -> Option<RouteRange> {
    let squared = step.dot(step);
    if squared < 1e-24 {
        return (start.length() <= radius).then_some([0.0, 1.0]);
    }
    let nearest = -start.dot(step) / squared;
    let miss = (start + step * nearest).length();
    let half = (miss <= radius).then(|| ((radius * radius - miss * miss) / squared).sqrt())?;
    Some([(nearest - half).max(0.0), (nearest + half).min(1.0)])
}
