//! Circuits and capacity as a planner reads them.

use fibercut_base::words::{counted, grouped, rounded, some_of};
use fibercut_model::{Measure, NETWORK};
use fibercut_study::results::{Promise, Results, SharedElement, TrafficFindings};
use rustc_hash::FxHashSet;

use super::listing::Listing;
use super::phrases::{as_known, downtime_a_year, duration, level, percent, trimmed};
use super::plot::{DataPoint, DataSeries, Plot, PlotAxis, SeriesMark};
use crate::cell::Cell;
use crate::cells;

/// The first few, parted by `between`.
fn few(names: &[String], between: &str) -> String {
    let more = Some(names.len().saturating_sub(4) as u64).filter(|&more| more > 0);
    names[..names.len().min(4)].join(between)
        + &more.map_or(String::new(), |count| format!(" and {} more", grouped(count)))
}

fn failures(names: &[String]) -> String {
    if names.is_empty() { "nothing".into() } else { few(names, " + ") }
}

/// The mean traffic that is lost, and how much of that is for lack of room.
pub fn lost_traffic(results: &Results) -> Option<String> {
    let row = results.row(&Measure::LOST_TRAFFIC_GBPS, NETWORK)?;
    let lost = as_known(row.known(), |gbps| rounded(gbps, 3));
    let cut_off = results.row(&Measure::CUT_OFF_TRAFFIC_GBPS, NETWORK);
    let is_more = cut_off.filter(|part| {
        part.truth().upper < row.truth().lower
            && row.limited_by.is_none()
            && !row.truth().is_rough()
    });
    let share = is_more.and_then(|part| Some(1.0 - part.value()? / row.value()?));
    let why = share
        .map(|part| format!(", {} of that for lack of room", percent(part)))
        .unwrap_or_default();
    Some(format!("On average {lost} Gbit/s is not carried{why}."))
}

pub fn findings(traffic: &TrafficFindings) -> Vec<String> {
    let promise =
        |promise: &Promise| format!("{} at {}", trimmed(promise.lower), level(promise.level));
    let promises: Vec<_> = traffic.promises.iter().map(promise).collect();
    let (demand, promises) = (trimmed(traffic.demand_gbps), promises.join(", "));
    let promises = match traffic.limited_by {
        None => format!("Of {demand} Gbit/s, what can be promised is {promises}."),
        Some(_) => format!(
            "Of {demand} Gbit/s, the stand-in carries {promises}. That is no promise, as a hazard is known only within bounds."
        ),
    };
    let overload = traffic.overloads.first().map(|overload| {
        let when = if overload.failed.is_empty() {
            "nothing".into()
        } else {
            some_of(&overload.failed, 4)
        };
        let full = Some(some_of(&overload.full_links, 3)).filter(|links| !links.is_empty());
        let full = full.map(|links| format!("; too full: {links}")).unwrap_or_default();
        format!(
            "With {when} down, there is no room for {}{full}.",
            some_of(&overload.without_room, 3)
        )
    });
    [promises].into_iter().chain(overload).collect()
}

pub fn listings(traffic: &TrafficFindings, most: usize) -> [Listing; 3] {
    let promises = traffic.promises.iter().map(|promise| {
        let interval = (promise.lower < promise.upper)
            .then(|| format!("{} to {}", trimmed(promise.lower), trimmed(promise.upper)));
        cells![
            Cell::figure(promise.level, level),
            Cell::figure(promise.gbps, trimmed),
            Cell::figure(promise.gbps / traffic.demand_gbps, percent),
            interval.map(|shown| Cell::range(promise.lower, promise.upper, shown))
        ]
    });
    let overloads = traffic.overloads.iter().map(|overload| {
        cells![
            Cell::figure(overload.probability, |chance| rounded(chance, 3)),
            failures(&overload.failed),
            few(&overload.without_room, ", "),
            Cell::figure(overload.lost_gbps, trimmed),
            few(&overload.full_links, ", "),
        ]
    });
    let links = traffic.full_links.iter().map(|full| {
        let causes: Vec<_> = full.failures.iter().map(|set| failures(set)).collect();
        cells![
            &full.link,
            Cell::figure(full.capacity_gbps, trimmed),
            Cell::figure(full.load_gbps, trimmed),
            Cell::figure(full.probability, downtime_a_year),
            causes.join("; "),
        ]
    });
    let mut links = Listing::new(
        "Links that fill up",
        &["link", "Gbit/s", "usual load", "full a year", "with these down"],
        links,
        most,
    );
    if traffic.unexamined > 1e-9 {
        links.remarks.push(format!(
            "Failures that last {} a year together were not examined.",
            downtime_a_year(traffic.unexamined)
        ));
    }
    [
        Listing::new(
            "The traffic that is carried",
            &["share of the time", "Gbit/s", "of the demand", "95% interval"],
            promises,
            usize::MAX,
        ),
        Listing::new(
            "Failures that leave a service without room",
            &["probability", "down", "no room for", "Gbit/s", "too full"],
            overloads,
            most,
        ),
        links,
    ]
}

/// The share of the traffic that is carried, against the probability of carrying at least that.
pub fn plot(traffic: &TrafficFindings) -> Plot {
    let (share, nines) = (
        |gbps: f64| 100.0 * gbps / traffic.demand_gbps,
        |less: f64| (-less.log10()).clamp(0.0, 9.0),
    );
    let mut steps = Vec::new();
    for point in &traffic.curve {
        let from = steps.last().map_or(0.0, |before: &DataPoint| before.x);
        steps.extend(
            [from, nines(point.probability_of_less)].map(|x| DataPoint::at(x, share(point.gbps))),
        );
    }
    let promises = traffic.promises.iter().map(|promise| DataPoint {
        interval: Some((share(promise.lower), share(promise.upper))),
        ..DataPoint::at(nines(1.0 - promise.level), share(promise.gbps))
    });

    Plot {
        title: "The traffic that can be promised".into(),
        x: PlotAxis::linear("probability of carrying at least that, in nines (3 is 99.9%)"),
        y: PlotAxis::linear("traffic carried, % of the demand"),
        series: vec![
            DataSeries::new("carried", SeriesMark::Line, 0, steps),
            DataSeries::new(
                "at 99.9%, 99.99% and 99.999%, with 95% interval",
                SeriesMark::Dots,
                1,
                promises.collect(),
            ),
        ],
    }
}

pub fn diversity_finding(shared: &[SharedElement]) -> Option<String> {
    let (worst, circuits) =
        (shared.first()?, FxHashSet::from_iter(shared.iter().map(|common| &common.service)));
    let cost = worst
        .downtime_minutes_per_year
        .map(|minutes| format!(", which costs {} a year", duration(minutes / 60.0)));
    Some(format!(
        "Not diverse: {}. The routes of `{}` share the {} `{}`{}.",
        counted(circuits.len(), "circuit"),
        worst.service,
        worst.kind,
        worst.element,
        cost.unwrap_or_default()
    ))
}

pub fn diversity(shared: &[SharedElement], most: usize) -> Listing {
    let rows = shared.iter().map(|common| {
        let cure = match (&common.alternative, common.avoidable) {
            (Some(other), _) => {
                let still = Some(few(&other.still_shared, ", ")).filter(|names| !names.is_empty());
                let still =
                    still.map(|names| format!(" (still shares {names})")).unwrap_or_default();
                format!("route {}: {}{still}", other.replaces + 1, other.route.join(" > "))
            }
            (None, Some(_)) => "no route does".into(),
            (None, None) => "not searched".into(),
        };
        cells![
            &common.service,
            format!("{} {}", common.kind, common.element),
            Cell::optional(common.downtime_minutes_per_year, |minutes| duration(minutes / 60.0)),
            Cell::optional(common.share, percent),
            cure,
        ]
    });
    Listing::new(
        "What the routes of a circuit share",
        &["circuit", "shared", "costs a year", "of its downtime", "avoided by"],
        rows,
        most,
    )
}
