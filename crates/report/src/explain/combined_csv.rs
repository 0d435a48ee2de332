//! All the lists of an explanation in one CSV table, told apart by its first column.

use fibercut_model::{Measure, NETWORK};
use fibercut_study::results::{Explanation, MeasureValue, TrafficFindings};

use crate::cell::Cell;
use crate::csv::lines;

const COLUMNS: [&str; 23] = [
    "list",
    "subject",
    "measure",
    "service",
    "elements",
    "probability",
    "share",
    "cumulative_share",
    "birnbaum",
    "fussell_vesely",
    "risk_achievement",
    "risk_reduction",
    "method",
    "customers",
    "failure_impact_factor",
    "exact",
    "bound_lower",
    "bound_upper",
    "before",
    "likeliest_unlisted",
    "estimate",
    "lower",
    "upper",
];

/// They follow the others where there are circuits or demands.
const TRAFFIC_COLUMNS: [&str; 6] =
    ["no_room", "downtime_minutes_per_year", "route", "gbps", "load_gbps", "links"];

/// A line of the list with this name in JSON. The cells that are not given stay empty.
fn line(list: &str, cells: impl IntoIterator<Item = (&'static str, Cell)>) -> Vec<Cell> {
    let mut line = vec![Cell::Empty; COLUMNS.len() + TRAFFIC_COLUMNS.len()];
    for (column, cell) in cells.into_iter().chain([("list", list.into())]) {
        let at = COLUMNS.iter().chain(&TRAFFIC_COLUMNS).position(|&known| known == column);
        debug_assert!(at.is_some());
        at.into_iter().for_each(|at| line[at].clone_from(&cell));
    }
    line
}

fn value(value: MeasureValue) -> [(&'static str, Cell); 6] {
    [
        ("exact", Cell::from(value.exact)),
        ("bound_lower", Cell::from(value.bound_lower)),
        ("bound_upper", Cell::from(value.bound_upper)),
        ("estimate", Cell::from(value.estimate)),
        ("lower", Cell::from(value.lower)),
        ("upper", Cell::from(value.upper)),
    ]
}

pub fn csv(found: &Explanation) -> String {
    let mut all = vec![Vec::from_iter(COLUMNS.into_iter().chain(TRAFFIC_COLUMNS).map(Cell::from))];
    all.extend(found.cut_sets.iter().map(|cut| {
        let cells = [
            ("subject", Cell::from(&cut.subject)),
            ("elements", Cell::from(cut.elements.join(" + "))),
            ("probability", Cell::from(cut.probability)),
            ("share", Cell::from(cut.share)),
            ("cumulative_share", Cell::from(cut.cumulative_share)),
            ("no_room", cut.no_room.into()),
        ];
        line("cut_sets", cells)
    }));
    all.extend(found.single_points_of_failure.iter().map(|point| {
        let cells = [
            ("subject", Cell::from(&point.subject)),
            ("elements", Cell::from(&point.element)),
            ("probability", Cell::from(point.probability)),
            ("no_room", point.no_room.into()),
        ];
        line("single_points_of_failure", cells)
    }));
    all.extend(found.importance.iter().map(|row| {
        let cells = [
            ("subject", Cell::from(&row.subject)),
            ("elements", Cell::from(&row.element)),
            ("probability", Cell::from(row.unavailability)),
            ("birnbaum", Cell::from(row.birnbaum)),
            ("fussell_vesely", Cell::from(row.fussell_vesely)),
            ("risk_achievement", Cell::from(row.risk_achievement)),
            ("risk_reduction", Cell::from(row.risk_reduction)),
            ("method", Cell::word(&row.method)),
        ];
        line("importance", cells)
    }));
    all.extend(found.failure_impact_factors.iter().map(|row| {
        let cells = [
            ("elements", Cell::from(&row.element)),
            ("probability", Cell::from(row.unavailability)),
            ("customers", Cell::from(row.customers)),
            ("failure_impact_factor", Cell::from(row.failure_impact_factor)),
        ];
        line("failure_impact_factors", cells)
    }));
    all.extend(found.subjects.iter().map(|subject| {
        let cells = [
            ("subject", Cell::from(&subject.subject)),
            ("measure", subject.measure.as_str().into()),
            ("service", subject.service.as_ref().into()),
            ("likeliest_unlisted", Cell::from(subject.likeliest_unlisted)),
        ];
        line("subjects", cells.into_iter().chain(value(subject.value)))
    }));
    if let Some(what_if) = &found.what_if {
        all.extend(
            what_if
                .failed
                .iter()
                .map(|element| line("failed", [("elements", Cell::from(element))])),
        );
        for (list, services) in [("cut_off", &what_if.cut_off), ("no_room", &what_if.no_room)] {
            all.extend(services.iter().map(|affected| {
                line(
                    list,
                    [
                        ("service", Cell::from(&affected.service)),
                        ("customers", affected.customers.into()),
                    ],
                )
            }));
        }
        let isolated = what_if.isolated_sites.iter();
        all.extend(isolated.map(|site| line("isolated_sites", [("elements", Cell::from(site))])));
        all.extend(what_if.exposure.iter().map(|row| {
            let cells = [
                ("subject", Cell::from(&row.subject)),
                ("measure", row.measure.as_str().into()),
                ("before", Cell::from(row.before.exact)),
            ];
            line("exposure", cells.into_iter().chain(value(row.during)))
        }));
    }
    all.extend(found.diversity.iter().map(|shared| {
        let cells = [
            ("service", Cell::from(&shared.service)),
            ("elements", Cell::from(&shared.element)),
            ("downtime_minutes_per_year", Cell::from(shared.downtime_minutes_per_year)),
            ("share", Cell::from(shared.share)),
            (
                "route",
                shared
                    .alternative
                    .as_ref()
                    .map(|other| Cell::from(other.route.join(" > ")))
                    .unwrap_or_default(),
            ),
        ];
        line("diversity", cells)
    }));
    all.extend(found.traffic.iter().flat_map(traffic_lines));
    if found.traffic.is_none() && found.diversity.is_empty() {
        all.iter_mut().for_each(|line| line.truncate(COLUMNS.len()));
    }
    lines(all)
}

fn traffic_lines(traffic: &TrafficFindings) -> Vec<Vec<Cell>> {
    let row =
        [("subject", NETWORK.into()), ("measure", Measure::LOST_TRAFFIC_GBPS.as_str().into())];
    let mut all = vec![line("subjects", row.into_iter().chain(value(traffic.lost_traffic_gbps)))];
    let figures = |figures: [f64; 4]| {
        ["probability", "gbps", "lower", "upper"].into_iter().zip(figures.map(Cell::from))
    };
    all.extend(traffic.promises.iter().map(|promise| {
        line("promises", figures([promise.level, promise.gbps, promise.lower, promise.upper]))
    }));
    all.extend(traffic.curve.iter().map(|point| {
        line("curve", figures([point.probability_of_less, point.gbps, point.lower, point.upper]))
    }));
    all.extend(traffic.overloads.iter().map(|overload| {
        let cells = [
            ("elements", Cell::from(overload.failed.join(" + "))),
            ("probability", Cell::from(overload.probability)),
            ("service", Cell::from(overload.without_room.join("; "))),
            ("gbps", Cell::from(overload.lost_gbps)),
            ("links", Cell::from(overload.full_links.join("; "))),
        ];
        line("overloads", cells)
    }));
    all.extend(traffic.full_links.iter().map(|full| {
        let cells = [
            ("links", Cell::from(&full.link)),
            ("gbps", Cell::from(full.capacity_gbps)),
            ("load_gbps", Cell::from(full.load_gbps)),
            ("probability", Cell::from(full.probability)),
            (
                "elements",
                Cell::from(
                    Vec::from_iter(full.failures.iter().map(|set| set.join(" + "))).join("; "),
                ),
            ),
        ];
        line("full_links", cells)
    }));
    all
}
