//! Cutting routes at the nodes that lie on them.

use fibercut_base::entry::FailureData;
use fibercut_base::units::{Amount, Fit, Hours, Kilometres, Probability};

use super::stops::RouteStops;
use super::surface::Surface;
use crate::assemble::link::ImportedLink;
use crate::draft::MapPoint;

/// A link for each stretch between two stops. `node_of` gives the node that a stop stands for.
pub(super) fn at_stops<'a>(
    links: Vec<ImportedLink<'a>>,
    stops: &RouteStops,
    surface: Surface,
    node_of: impl Fn(usize) -> usize,
) -> Vec<ImportedLink<'a>> {
    let mut pieces = Vec::<ImportedLink>::with_capacity(links.len());
    for (at, mut link) in links.into_iter().enumerate() {
        let stops: Vec<_> = stops.of_link(at).collect();
        let Some(&(whole, _)) = stops.last() else {
            pieces.push(link);
            continue;
        };
        let cuts = stops[1..stops.len() - 1].iter().map(|&(along, _)| along);
        let routes = cut(std::mem::take(&mut link.route), cuts, surface);
        for (pair, route) in stops.windows(2).zip(routes) {
            let [(start, from), (end, to)] = [pair[0], pair[1]];
            let equal = 1.0 / (stops.len() - 1) as f64;
            let share = if whole > 0.0 { (end - start) / whole } else { equal };
            let before = pieces.last().filter(|last| last.row.index() == link.row.index());
            pieces.push(ImportedLink {
                part: before.map_or(0, |before| before.part + 1),
                ends: [from, to].map(&node_of),
                length: link.length.map(|length| Kilometres::of(length.get() * share)),
                share,
                route,
                ..link
            });
        }
    }
    pieces
}

/// The route in pieces, cut at rising distances from its start.
fn cut(
    route: Vec<MapPoint>,
    cuts: impl Iterator<Item = f64>,
    surface: Surface,
) -> Vec<Vec<MapPoint>> {
    let mut cuts = cuts.peekable();
    if cuts.peek().is_none() {
        return vec![route];
    }
    let (mut pieces, mut piece, mut start) = (Vec::new(), vec![route[0]], 0.0);
    for leg in route.windows(2) {
        let length = surface.distance(leg[0], leg[1]);
        while let Some(along) = cuts.next_if(|&along| along <= start + length) {
            let share = if length > 0.0 { (along - start) / length } else { 0.0 };
            let point = surface.between(leg[0], leg[1], share);
            piece.push(point);
            pieces.push(std::mem::replace(&mut piece, vec![point]));
        }
        piece.push(leg[1]);
        start += length;
    }
    pieces.push(piece);
    pieces
}

/// The failure data of a `share` of a route, so that its pieces together fail as the whole does.
pub(in crate::assemble) fn failure_of_piece(whole: FailureData, share: f64) -> FailureData {
    if share == 1.0 {
        return whole;
    }
    let up = |whole: Probability| Probability::of(whole.get().powf(share));
    let down = |whole: Probability| match whole < Probability::ONE {
        true => Probability::from_hazard(whole.hazard() * share),
        false => whole,
    };
    let longer = |whole: Hours| Hours::of((whole.get() / share).min(1e300));
    FailureData {
        unavailability: whole.unavailability.map(down),
        availability: whole.availability.map(up),
        fit: whole.fit.map(|fit| Fit::of(fit.get() * share)),
        mtbf_hours: whole.mtbf_hours.map(longer),
        events_per_year: whole.events_per_year.map(|rate| Amount::of(rate.get() * share)),
        ..whole
    }
}
