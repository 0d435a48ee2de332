//! What to say of the columns that were given no meaning.

use fibercut_base::error::Note;
use fibercut_base::sorting::CompactSort;
use fibercut_base::words::some_of;

use super::layout::TableLayout;
use crate::fields::{Field, RecordKind};
use crate::table::{ColumnHeader, UnitDimension, words_of};

/// Parts of the names of columns that hold failure data.
const FAILURE_WORDS: [&str; 11] = [
    "availab", "reliab", "failure", "failrate", "mtbf", "mttr", "mttf", "probab", "uptime",
    "downtime", "outage",
];
/// The same, where only a whole word tells.
const SHORT_FAILURE_WORDS: [&str; 7] = ["cuts", "faults", "breaks", "fit", "fits", "sla", "afr"];
const LENGTH_WORDS: [&str; 6] = ["length", "leng", "len", "distance", "mileage", "footage"];
const DUCT_WORDS: [&str; 6] = ["duct", "ducts", "conduit", "conduits", "trench", "risks"];
/// A column of ducts with one of these words holds their names, not a description.
const NAME_WORDS: [&str; 8] = ["id", "ids", "name", "ref", "no", "number", "code", "shared"];
const RISK_WORDS: [&str; 3] = ["srlg", "sharedrisk", "riskgroup"];

impl TableLayout<'_> {
    /// What was assumed of the table, and which of its columns were not used.
    pub fn notes(&self) -> Vec<Note> {
        let (table, noun) = (self.table(), self.kind.noun());
        let unused = table.filled_columns().into_iter().filter(|&id| !self.uses(id));
        let mut unused: Vec<_> = unused.map(|id| table.column(id)).collect();
        unused.compact_sort_by_key(|column| &column.name);
        let mut notes = table.notes();
        let word = if self.records.has_user_headers { "columns" } else { "attributes" };
        let missed =
            unused.iter().filter(|column| self.seems_to_matter(&column.name, &column.header));
        let missed = some_of(missed.map(|column| &column.name), 4);
        if !missed.is_empty() {
            let summary = format!(
                "{noun} {word} that seem to bear on failures are not used: {missed}; if they \
                 should be, name them under `{}`",
                self.kind.columns_key()
            );
            notes.push(Note::new(summary).into_warning());
        }
        let names: Vec<_> = unused.iter().map(|column| column.name.clone()).collect();
        if !names.is_empty() {
            let summary = format!("{noun} {word} not used: {}", some_of(&names, 4));
            notes.push(Note::listing(summary, if names.len() > 4 { names } else { vec![] }));
        }
        notes
    }

    /// Whether an unused column seems to hold a field that no other gives and the user has not
    /// turned off.
    fn seems_to_matter(&self, name: &str, header: &ColumnHeader) -> bool {
        let lacks = |fields: &[Field]| fields.iter().all(|&f| !self.has(f) && !self.is_mapped(f));
        let says = |words: &[&str]| words.iter().any(|word| header.whole.contains(word));
        let words = words_of(name);
        let has = |known: &[&str]| words.iter().any(|word| known.contains(&word.as_str()));
        let is_failure =
            says(&FAILURE_WORDS) || says(&["cutrate", "faultrate"]) || has(&SHORT_FAILURE_WORDS);
        let is_risk = says(&RISK_WORDS) || has(&DUCT_WORDS) && has(&NAME_WORDS);
        let is_length = (header.unit.is_some_and(|unit| unit.dimension == UnitDimension::Length)
            || has(&LENGTH_WORDS))
            && !says(&["per", "db", "loss", "atten", "height", "depth", "diam", "cost"]);
        let has_routes = !self.records.shapes.is_empty() || self.has(Field::Geometry);
        let is_route = self.kind == RecordKind::Service
            && (says(&["route", "path", "working"])
                && !says(&["length", "router"])
                && lacks(&[Field::WorkingRoute])
                || says(&["protect", "backup"]) && lacks(&[Field::ProtectionRoute]));
        is_route
            || self.kind != RecordKind::Service
                && (is_failure && lacks(&Field::FORMS)
                    || says(&["mttr", "repair", "restor", "timetofix"])
                        && lacks(&[Field::Mttr])
                        && !says(&["cost", "crew"])
                    || self.kind != RecordKind::Risk && is_risk && lacks(&[Field::Risk])
                    || self.kind == RecordKind::Link
                        && is_length
                        && !has_routes
                        && lacks(&[Field::Length]))
    }
}
