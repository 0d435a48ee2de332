//! Checking stated lengths against the routes and the positions of the ends.

use fibercut_base::error::Note;
use fibercut_base::units::Kilometres;
use fibercut_base::words::{counted, rounded};

use super::layout::TableLayout;
use super::link::ImportedLink;
use super::nodes::ImportedNodes;
use super::positions::on_globe;
use super::routes::Surface;
use crate::draft::MapPoint;

/// A length gets a warning if it is less than this share of what the map shows.
const MIN_RATIO: f64 = 0.9;
/// The largest usual ratio of a length to a route with bends, and to a straight line.
const MAX_RATIOS: [f64; 2] = [1.5, 4.0];
/// Outside these shares of its route, a length is in another unit or is no length at all.
const CREDIBLE_RATIOS: std::ops::RangeInclusive<f64> = 0.75..=100.0;
/// How far apart two sites may be placed by mistake, and by rounding to two decimals of a degree.
const SITE_ERROR_KM: [f64; 2] = [0.25, 1.6];

/// A stated length that does not fit.
struct LengthMismatch {
    name: String,
    stated: f64,
    drawn: f64,
}

fn items(mismatches: &[LengthMismatch]) -> Vec<String> {
    let item = |LengthMismatch { name, stated, drawn }: &LengthMismatch| {
        format!("{name}: {} km against {} km", rounded(*stated, 3), rounded(*drawn, 3))
    };
    mismatches.iter().map(item).collect()
}

/// "2 links", with the first as an example, and what that suggests.
fn warning(
    mismatches: &[LengthMismatch],
    sentence: impl Fn(String, &str) -> String,
) -> Option<Note> {
    let items = items(mismatches);
    let summary = sentence(counted(items.len(), "link"), items.first()?);
    let hint = match median(mismatches.iter().map(|mismatch| mismatch.stated / mismatch.drawn)) {
        0.0 => "; a length of 0 is no length",
        0.005..0.04 => "; they seem to be degrees",
        0.55..0.72 => "; if they are miles, set `network.length_unit` to \"mi\"",
        800.0..2000.0 => "; if they are metres, set `network.length_unit` to \"m\"",
        3000.0..5000.0 => "; if they are feet, set `network.length_unit` to \"ft\"",
        _ => "",
    };
    Some(Note::listing(summary + hint, items).into_warning())
}

pub(super) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    let (_, &mut median, _) = values.select_nth_unstable_by(last / 2, f64::total_cmp);
    median
}

fn is_whole(number: f64) -> bool {
    (number - number.round()).abs() < 1e-9
}

/// How far rounding may have moved a length.
fn rounding(length: f64) -> f64 {
    match (is_whole(length), is_whole(length * 10.0)) {
        _ if length == 0.0 => 0.0,
        (true, _) => 0.5,
        (false, true) => 0.05,
        (false, false) => 0.005,
    }
}

/// Replaces each length that cannot be its route's, unless the user stated the unit. With
/// `leaves_metres`, lengths that are all far too large are left to a later check.
pub(super) fn check_routes(
    links: &mut [ImportedLink],
    layout: &TableLayout,
    is_unit_stated: bool,
    leaves_metres: bool,
) -> Vec<Note> {
    // The pieces of a branching route share its row and its length.
    let mut rows = Vec::new();
    for pieces in links.chunk_by_mut(|a, b| a.row.index() == b.row.index()) {
        let stated: Option<f64> = pieces.iter().map(|link| Some(link.length?.get())).sum();
        let Some(shape) = layout.records.shapes.get(pieces[0].row.index()) else { continue };
        let drawn: f64 = shape.iter().map(|part| Surface::Globe.length(part)).sum();
        let is_on_globe = shape.iter().flatten().all(|&point| on_globe(point).is_some());
        rows.extend(
            stated.filter(|_| drawn > 0.0 && is_on_globe).map(|stated| (pieces, stated, drawn)),
        );
    }
    let usual_ratio = median(rows.iter().map(|(_, stated, drawn)| stated / drawn));
    if leaves_metres && usual_ratio > *CREDIBLE_RATIOS.end() {
        return Vec::new();
    }
    // Web Mercator stretches all lengths by the secant of the latitude.
    let is_mercator = rows.len() > 1
        && rows.iter().all(|(pieces, stated, drawn)| {
            let route = &pieces[0].route;
            let stretch = 1.0 / route[route.len() / 2][1].to_radians().cos();
            stretch > 1.05 && (stated / drawn / stretch - 1.0).abs() < 0.01
        });
    let (mut replaced, mut doubted) = (Vec::new(), Vec::new());
    for (pieces, stated, drawn) in rows {
        let longest = MAX_RATIOS[usize::from(Surface::Globe.is_straight(&pieces[0].route))];
        let ratio = stated / drawn;
        if !is_mercator
            && ((MIN_RATIO..=longest).contains(&ratio)
                || (stated - drawn).abs() <= rounding(stated))
        {
            continue;
        }
        let mismatch = LengthMismatch { name: pieces[0].row.place().to_string(), stated, drawn };
        // If most lengths fit and this one fits its ends, the route probably has a stray point.
        let route = &pieces[0].route;
        let direct = Surface::Globe.distance(route[0], route[route.len() - 1]);
        let fits_ends = CREDIBLE_RATIOS.contains(&usual_ratio) && (direct..drawn).contains(&stated);
        if stated > 0.0
            && (is_unit_stated || fits_ends || CREDIBLE_RATIOS.contains(&ratio) && !is_mercator)
        {
            doubted.push(mismatch);
            continue;
        }
        replaced.push(mismatch);
        let is_alone = pieces.len() == 1;
        for link in pieces {
            let own = if is_alone { drawn } else { Surface::Globe.length(&link.route) };
            link.length = Some(Kilometres::of(own));
        }
    }
    let reason = if is_mercator { ", since it was measured in Web Mercator" } else { "" };
    let replaced = warning(&replaced, |count, first| {
        format!(
            "the stated length of {count} contradicts the route{reason}, so the route's own length \
             is used ({first})"
        )
    });
    let doubted = warning(&doubted, |count, first| {
        format!(
            "the stated length of {count} is far from the route's, and is kept ({first}); to use \
             the routes, set `network.columns.length` to \"\""
        )
    });
    replaced.into_iter().chain(doubted).collect()
}

/// Warns of lengths that the great circle between the ends rules out, and replaces those of 0.
pub(super) fn check_ends(links: &mut [ImportedLink], nodes: &ImportedNodes) -> Vec<Note> {
    let (mut zero, mut short, mut long, mut astray) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for link in links {
        let [from, to] = link.ends.map(|end| &nodes.all[end]);
        // Skip routes with unnamed ends, since closing a gap may have moved those.
        let (Some(here), Some(there), false) = (from.point, to.point, link.has_unnamed_ends) else {
            continue;
        };
        let drawn = (!link.route.is_empty()).then(|| Surface::Globe.length(&link.route));
        let Some(stated) = link.length.map(Kilometres::get).or(drawn) else { continue };
        let direct = Surface::Globe.distance(here, there);
        let is_coarse = [here, there].as_flattened().iter().all(|angle| is_whole(angle * 100.0));
        let site_error = SITE_ERROR_KM[usize::from(is_coarse)];
        let name = || [from, to].map(|node| node.label.unwrap_or(&node.key)).join("-");
        if let (Some(&first), Some(&last)) = (link.route.first(), link.route.last()) {
            let misfit = |[start, end]: [MapPoint; 2]| {
                Surface::Globe.distance(start, here).max(Surface::Globe.distance(end, there))
            };
            let gap = misfit([first, last]);
            // A route may be drawn only in part, which leaves less than the way between its sites.
            if gap > direct + SITE_ERROR_KM[1] {
                let [first, last] = [first, last].map(|[x, y]| [y, x]);
                let is_swapped =
                    misfit([first, last]).min(misfit([last, first])) <= SITE_ERROR_KM[1];
                let hint = if is_swapped { ", and seems to have the latitude first" } else { "" };
                astray.push(format!("{} ends {} km from its site{hint}", name(), rounded(gap, 3)));
            }
        }
        let mismatches = if stated == 0.0 && direct > site_error {
            link.length = None;
            &mut zero
        } else if stated + rounding(stated) + site_error < MIN_RATIO * direct {
            &mut short
        } else if drawn.is_none() && direct > site_error && stated > CREDIBLE_RATIOS.end() * direct
        {
            &mut long
        } else {
            continue;
        };
        mismatches.push(LengthMismatch { name: name(), stated, drawn: direct });
    }
    let kept = |mismatches, how: &str| {
        warning(mismatches, |count, first| {
            format!(
                "the length of {count} is {how} than the great circle between the ends, and is \
                 kept ({first}); check the lengths and the coordinates"
            )
        })
    };
    let zero = warning(&zero, |count, first| {
        format!("the distance between the ends is used as the length of {count} ({first})")
    });
    let astray = astray.first().cloned().map(|first| {
        let summary = format!(
            "the route of {} contradicts the coordinates of the sites that it names, and is kept ({first}); \
             write routes with the longitude first, and check the sites",
            counted(astray.len(), "link")
        );
        Note::listing(summary, astray).into_warning()
    });
    [astray, zero, kept(&short, "shorter"), kept(&long, "far longer")]
        .into_iter()
        .flatten()
        .collect()
}
