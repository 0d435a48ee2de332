//! All the lists of an explanation in one CSV table, told apart by its first column.

use fibercut_model::{Measure, NETWORK};
use fibercut_study::results::{Explanation, MeasureValue, TrafficFindings};

use crate::csv::{lines, number, text, word};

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
fn line(list: &str, cells: impl IntoIterator<Item = (&'static str, String)>) -> Vec<String> {
    let mut line = vec![String::new(); COLUMNS.len() + TRAFFIC_COLUMNS.len()];
    for (column, cell) in cells.into_iter().chain([("list", list.into())]) {
        let at = COLUMNS.iter().chain(&TRAFFIC_COLUMNS).position(|&known| known == column);
        debug_assert!(at.is_some());
        at.into_iter().for_each(|at| line[at].clone_from(&cell));
    }
    line
}

fn value(value: MeasureValue) -> [(&'static str, String); 6] {
    [
        ("exact", number(value.exact)),
        ("bound_lower", number(value.bound_lower)),
        ("bound_upper", number(value.bound_upper)),
        ("estimate", number(value.estimate)),
        ("lower", number(value.lower)),
        ("upper", number(value.upper)),
    ]
}

pub fn csv(found: &Explanation) -> String {
    let mut all =
        vec![Vec::from_iter(COLUMNS.into_iter().chain(TRAFFIC_COLUMNS).map(String::from))];
    all.extend(found.cut_sets.iter().map(|cut| {
        let cells = [
            ("subject", text(&cut.subject)),
            ("elements", text(&cut.elements.join(" + "))),
            ("probability", number(cut.probability)),
            ("share", number(cut.share)),
            ("cumulative_share", number(cut.cumulative_share)),
            ("no_room", cut.no_room.to_string()),
        ];
        line("cut_sets", cells)
    }));
    all.extend(found.single_points_of_failure.iter().map(|point| {
        let cells = [
            ("subject", text(&point.subject)),
            ("elements", text(&point.element)),
            ("probability", number(point.probability)),
            ("no_room", point.no_room.to_string()),
        ];
        line("single_points_of_failure", cells)
    }));
    all.extend(found.importance.iter().map(|row| {
        let cells = [
            ("subject", text(&row.subject)),
            ("elements", text(&row.element)),
            ("probability", number(row.unavailability)),
            ("birnbaum", number(row.birnbaum)),
            ("fussell_vesely", number(row.fussell_vesely)),
            ("risk_achievement", number(row.risk_achievement)),
            ("risk_reduction", number(row.risk_reduction)),
            ("method", word(&row.method)),
        ];
        line("importance", cells)
    }));
    all.extend(found.failure_impact_factors.iter().map(|row| {
        let cells = [
            ("elements", text(&row.element)),
            ("probability", number(row.unavailability)),
            ("customers", number(row.customers)),
            ("failure_impact_factor", number(row.failure_impact_factor)),
        ];
        line("failure_impact_factors", cells)
    }));
    all.extend(found.subjects.iter().map(|subject| {
        let cells = [
            ("subject", text(&subject.subject)),
            ("measure", subject.measure.to_string()),
            ("service", subject.service.as_deref().map(text).unwrap_or_default()),
            ("likeliest_unlisted", number(subject.likeliest_unlisted)),
        ];
        line("subjects", cells.into_iter().chain(value(subject.value)))
    }));
    if let Some(what_if) = &found.what_if {
        all.extend(
            what_if.failed.iter().map(|element| line("failed", [("elements", text(element))])),
        );
        for (list, services) in [("cut_off", &what_if.cut_off), ("no_room", &what_if.no_room)] {
            all.extend(services.iter().map(|affected| {
                line(
                    list,
                    [
                        ("service", text(&affected.service)),
                        ("customers", affected.customers.to_string()),
                    ],
                )
            }));
        }
        let isolated = what_if.isolated_sites.iter();
        all.extend(isolated.map(|site| line("isolated_sites", [("elements", text(site))])));
        all.extend(what_if.exposure.iter().map(|row| {
            let cells = [
                ("subject", text(&row.subject)),
                ("measure", row.measure.to_string()),
                ("before", number(row.before.exact)),
            ];
            line("exposure", cells.into_iter().chain(value(row.during)))
        }));
    }
    all.extend(found.diversity.iter().map(|shared| {
        let cells = [
            ("service", text(&shared.service)),
            ("elements", text(&shared.element)),
            ("downtime_minutes_per_year", number(shared.downtime_minutes_per_year)),
            ("share", number(shared.share)),
            (
                "route",
                shared
                    .alternative
                    .as_ref()
                    .map(|other| text(&other.route.join(" > ")))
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

fn traffic_lines(traffic: &TrafficFindings) -> Vec<Vec<String>> {
    let row = [("subject", NETWORK.into()), ("measure", Measure::LOST_TRAFFIC_GBPS.to_string())];
    let mut all = vec![line("subjects", row.into_iter().chain(value(traffic.lost_traffic_gbps)))];
    let figures = |figures: [f64; 4]| {
        ["probability", "gbps", "lower", "upper"].into_iter().zip(figures.map(number))
    };
    all.extend(traffic.promises.iter().map(|promise| {
        line("promises", figures([promise.level, promise.gbps, promise.lower, promise.upper]))
    }));
    all.extend(traffic.curve.iter().map(|point| {
        line("curve", figures([point.probability_of_less, point.gbps, point.lower, point.upper]))
    }));
    all.extend(traffic.overloads.iter().map(|overload| {
        let cells = [
            ("elements", text(&overload.failed.join(" + "))),
            ("probability", number(overload.probability)),
            ("service", text(&overload.without_room.join("; "))),
            ("gbps", number(overload.lost_gbps)),
            ("links", text(&overload.full_links.join("; "))),
        ];
        line("overloads", cells)
    }));
    all.extend(traffic.full_links.iter().map(|full| {
        let cells = [
            ("links", text(&full.link)),
            ("gbps", number(full.capacity_gbps)),
            ("load_gbps", number(full.load_gbps)),
            ("probability", number(full.probability)),
            (
                "elements",
                text(&Vec::from_iter(full.failures.iter().map(|set| set.join(" + "))).join("; ")),
            ),
        ];
        line("full_links", cells)
    }));
    all
}
