//! All the lists of an explanation in one CSV table, told apart by its first column.

use crate::report::csv::{lines, number, text, word};
use crate::results::{Explanation, MeasureValue};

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

/// A line of the list with this name in JSON. The cells that are not given stay empty.
fn line(list: &str, cells: impl IntoIterator<Item = (&'static str, String)>) -> Vec<String> {
    let mut line = vec![String::new(); COLUMNS.len()];
    for (column, cell) in cells.into_iter().chain([("list", list.into())]) {
        debug_assert!(COLUMNS.contains(&column));
        if let Some(at) = COLUMNS.iter().position(|&known| known == column) {
            line[at] = cell;
        }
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

pub(crate) fn csv(found: &Explanation) -> String {
    let mut all = vec![COLUMNS.map(String::from).to_vec()];
    all.extend(found.cut_sets.iter().map(|cut| {
        let cells = [
            ("subject", text(&cut.subject)),
            ("elements", text(&cut.elements.join(" + "))),
            ("probability", number(cut.probability)),
            ("share", number(cut.share)),
            ("cumulative_share", number(cut.cumulative_share)),
        ];
        line("cut_sets", cells)
    }));
    all.extend(found.single_points_of_failure.iter().map(|point| {
        let cells = [
            ("subject", text(&point.subject)),
            ("elements", text(&point.element)),
            ("probability", number(point.probability)),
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
        all.extend(what_if.cut_off.iter().map(|cut| {
            line(
                "cut_off",
                [("service", text(&cut.service)), ("customers", cut.customers.to_string())],
            )
        }));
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
    lines(all)
}
