//! What to say of the columns that were given no meaning: a warning for those that could change the
//! answer, and a note of them all.

use fibercut_base::error::Note;
use fibercut_base::sorting::CompactSort;
use fibercut_base::words::some_of;

use super::cell_values::{self, scheme_of};
use super::layout::TableLayout;
use crate::fields::RecordKind::{Link, Node, Risk, Service};
use crate::fields::{Field, RecordKind};
use crate::status_words::status_in;
use crate::table::{BandwidthUnit, ColumnId, InputCell, UnitDimension, words_of};

/// How many of the first rows are searched for values that tell a column's topic.
const SAMPLED_ROWS: usize = 200;

/// Something that an unused column may speak of.
struct Topic {
    /// It completes "seem to bear on".
    name: &'static str,
    kinds: &'static [RecordKind],
    /// No warning is due if one of these is read, or turned off. The first is the one to advise.
    fields: &'static [Field],
    /// What a name must have, as one of these terms. `a+b` needs both, and `=a` a whole word.
    terms: &'static str,
    /// And what it must not have.
    unless: &'static str,
    /// Whether a value tells the topic under any name.
    is_its_value: fn(InputCell) -> bool,
}

const fn by_name(
    name: &'static str,
    kinds: &'static [RecordKind],
    fields: &'static [Field],
    terms: &'static str,
    unless: &'static str,
) -> Topic {
    Topic { name, kinds, fields, terms, unless, is_its_value: |_| false }
}

const POSITIONS: &str =
    "coord =gps =lat =lon =lng latitud longitude easting northing geoloc =breite breitengrad";
const RISKS: &str = "srlg sharedrisk riskgroup duct+id duct+name duct+=ref duct+=no duct+number \
    duct+code duct+shared conduit+id conduit+name conduit+=ref conduit+=no conduit+number \
    conduit+shared trench+id trench+name trench+=ref trench+=no trench+number trench+shared \
    =risks+id =risks+shared";

#[rustfmt::skip]
const TOPICS: [Topic; 16] = [
    by_name("failures", &[Link, Node, Risk], &Field::FORMS,
        "availab reliab failure failrate mtbf mttr mttf probab uptime downtime outage cutrate \
         faultrate =cuts =faults =breaks =fit =fits =sla =afr", ""),
    by_name("failures", &[Link, Node, Risk], &[Field::Mttr],
        "mttr repair restor timetofix", "cost crew"),
    by_name("failures", &[Link, Node], &[Field::Risk], RISKS, "product conduct width"),
    Topic {
        is_its_value: |cell| cell.header().unit.is_some_and(|unit| unit.dimension == UnitDimension::Length),
        ..by_name("failures", &[Link], &[Field::Length, Field::Geometry],
            "=length =leng =len =distance =mileage =footage", "per db loss atten height depth diam cost")
    },
    by_name("routes", &[Service], &[Field::WorkingRoute], "route path working", "length router"),
    by_name("protection", &[Service], &[Field::ProtectionRoute], "protect backup", ""),
    Topic {
        is_its_value: |cell| cell.flag().is_err() && !is_digits(cell) && scheme_of(cell.text()).is_some() && cell.text() != "any",
        ..by_name("protection", &[Service], &[Field::Protection], "resilien redundan divers survivab schutz protecc protez", "")
    },
    Topic {
        is_its_value: is_rate,
        ..by_name("bandwidth", &[Service], &[Field::Demand],
            "bandwidth bitrate speed traffic throughput =rate =bw =cir bps bit", "fail error cost price")
    },
    Topic {
        is_its_value: is_rate,
        ..by_name("capacity", &[Link], &[Field::Capacity],
            "capacit bandwidth bitrate speed throughput bps", "cost propagation channel")
    },
    Topic {
        is_its_value: |cell| cell.text().ends_with('%') && cell_values::target(cell).is_ok_and(|share| share.get() >= 0.99),
        ..by_name("targets", &[Service], &[Field::Target], "availab uptime =sla =slo =nines", "")
    },
    by_name("microwave radios", &[Link], &[Field::Frequency], "ghz =frequency+mhz", "spacing width"),
    by_name("microwave radios", &[Link], &[Field::Polarisation], "polari", "dispersion"),
    by_name("microwave radios", &[Link], &[Field::FadeMargin], "fade =rain+rate =margin+db", ""),
    Topic {
        is_its_value: |cell| cell.text().contains(['.', '°']) && cell_values::fits(Field::LatLon, cell),
        ..by_name("positions", &[Node], &[Field::LatLon, Field::Lon, Field::X, Field::Pos, Field::LonLat], POSITIONS, "coordinator")
    },
    by_name("positions", &[Link], &[Field::Geometry, Field::Length, Field::FromLon], POSITIONS, "coordinator"),
    Topic {
        is_its_value: opens_with_status,
        ..by_name("what is in service", &[Link, Node, Service], &[Field::Status, Field::InService],
            "status lifecycle decommission =ceased =planned =proposed", "")
    },
];

fn is_digits(cell: InputCell) -> bool {
    cell.text().bytes().all(|byte| byte.is_ascii_digit())
}

/// `Proposed`, or a remark such as `not yet built, awaiting a permit`.
fn opens_with_status(cell: InputCell) -> bool {
    let opening = Vec::from_iter(cell.text().split_whitespace().take(3)).join(" ");
    opening.len() > 5 && status_in(&opening).is_some()
}

/// `10G` or `STM-16`. `5 m` is a length, and `E1` may be a port.
fn is_rate(cell: InputCell) -> bool {
    let text = cell.text().to_lowercase();
    (text.contains(['g', 'b']) || text.len() > 3 && text.starts_with(['s', 'o', 'v']))
        && cell.bandwidth(BandwidthUnit::Gbps).is_ok()
}

impl TableLayout<'_> {
    /// What was assumed of the table, and which of its columns were not used.
    pub fn notes(&self) -> Vec<Note> {
        let (table, noun) = (self.table(), self.kind.noun());
        let mut unused: Vec<_> =
            table.filled_columns().into_iter().filter(|&id| !self.uses(id)).collect();
        unused.compact_sort_by_key(|&id| &table.column(id).name);
        let names: Vec<_> = unused.iter().map(|&id| table.column(id).name.clone()).collect();
        let word = if self.records.has_user_headers { "columns" } else { "attributes" };
        let mut notes = table.notes();
        let has_shapes = !self.records.shapes.is_empty();
        let is_settled = |&field: &Field| {
            self.has(field)
                || self.is_mapped(field)
                || has_shapes && matches!(field, Field::Geometry | Field::Pos)
        };
        let open = TOPICS.iter().filter(|topic| {
            topic.kinds.contains(&self.kind) && !topic.fields.iter().any(is_settled)
        });
        for topic in open {
            let missed = unused.extract_if(.., |&mut id| self.speaks_of(topic, id));
            let missed = some_of(Vec::from_iter(missed.map(|id| &table.column(id).name)), 4);
            if !missed.is_empty() {
                let summary = format!(
                    "{noun} {word} that seem to bear on {} are not used: {missed}; name the one to \
                     read with a key such as `{}`, or set that to \"\" to read none",
                    topic.name,
                    self.key(topic.fields[0])
                );
                notes.push(Note::new(summary).into_warning());
            }
        }
        if !names.is_empty() {
            let summary = format!("{noun} {word} not used: {}", some_of(&names, 4));
            notes.push(Note::listing(summary, if names.len() > 4 { names } else { vec![] }));
        }
        notes
    }

    fn speaks_of(&self, topic: &Topic, column: ColumnId) -> bool {
        let heading = self.table().column(column);
        let words = words_of(&heading.name);
        let has = |part: &str| match part.strip_prefix('=') {
            Some(whole) => words.iter().any(|word| word == whole),
            None => heading.header.whole.contains(part),
        };
        let has_any = |terms: &str| terms.split_whitespace().any(|term| term.split('+').all(has));
        let mut values = self.table().rows().take(SAMPLED_ROWS).filter_map(|row| row.get(column));
        !has_any(topic.unless) && (has_any(topic.terms) || values.any(topic.is_its_value))
    }
}
