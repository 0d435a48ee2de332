//! Failure data by which an element is never down. A GIS writes 0 for an empty number, and rounds
//! 0.9999 to 1 in a field with few decimals.

use fibercut_base::error::Note;
use fibercut_base::words::counted;

use super::layout::TableLayout;
use crate::fields::{Field, RecordKind};

const ZERO: &str = "as if it were empty";

/// Each field, its value for never being down, and how that may have come about.
const PERFECT: [(Field, f64, &str); 7] = [
    (Field::Mttr, 0.0, ZERO),
    (Field::Availability, 1.0, "as if it were rounded"),
    (Field::Unavailability, 0.0, "as if it were empty or rounded"),
    (Field::UnavailabilityPerKm, 0.0, "as if it were empty or rounded"),
    (Field::Fit, 0.0, ZERO),
    (Field::FitPerKm, 0.0, ZERO),
    (Field::EventsPerYear, 0.0, ZERO),
];

/// A person may well write that some elements are perfect. So these get a warning only in a map, or
/// where all links are. A repair time of 0 beside a failure rate always does. Naming the column says
/// that it is meant.
pub(super) fn check(layout: &TableLayout) -> Vec<Note> {
    let (table, is_map) =
        (layout.table(), !layout.records.shapes.is_empty() && !layout.records.only_ends);
    let warning = |(field, perfect, doubt): (Field, f64, &str)| {
        let column = layout.column(field).filter(|_| !layout.is_mapped(field))?;
        let value = |row, field| layout.quantity(row, field, Ok).ok().flatten();
        let has_rate = |row| {
            [Field::Fit, Field::FitPerKm, Field::Mtbf, Field::EventsPerYear]
                .iter()
                .any(|&rate| value(row, rate).is_some_and(|rate| rate > 0.0))
        };
        let has_no_form = || !Field::FORMS.iter().any(|&form| layout.has(form));
        let rows = table.rows().filter(|&row| value(row, field) == Some(perfect));
        let rows = rows.filter(|&row| field != Field::Mttr || has_rate(row) || has_no_form());
        let places: Vec<_> = rows.map(|row| row.place().to_string()).collect();
        let is_all = places.len() == table.rows().len() && layout.kind != RecordKind::Node;
        let summary = format!(
            "`{}` is {perfect} for {}, {doubt}, so none of those is ever down (the first at {}); mend or \
             empty those cells, or name the column with `{}` if they are meant",
            table.column(column).name,
            counted(places.len(), layout.kind.noun()),
            places.first()?,
            layout.key(field)
        );
        (field == Field::Mttr || is_map || is_all)
            .then(|| Note::listing(summary, places).into_warning())
    };
    PERFECT.into_iter().filter_map(warning).collect()
}
