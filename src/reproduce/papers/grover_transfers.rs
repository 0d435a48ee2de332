//! Grover's Tables III and IV, by failing every two elements of a transfer between rings.

use fibercut_base::error::Result;
use fibercut_model::{Cause, ElementId, Measure, State};
use fibercut_report::plot::PlotAxis;
use fibercut_study::results::Row;

use crate::reproduce::chart::{Chart, XAxis};
use crate::reproduce::reproduction::{Reproduction, SweepPoint, source};
use crate::reproduce::table::{PaperRecord, PaperTable, missing};
use crate::reproduce::wording::whole;

/// A class of dual failures: the example that the table gives, its printed size, and whether the
/// table says that it causes outage. `C1` is the core of node 1, and `1A` feed A's add/drop there.
type DualFailureClass = (&'static str, f64, bool);

const TABLE_3: [DualFailureClass; 10] = [
    ("C1-C2", 2.0, true),
    ("C1-C3", 2.0, false),
    ("C1-C4", 2.0, true),
    ("1A-2A", 2.0, true),
    ("1A-4A", 2.0, true),
    ("1A-3A", 2.0, false),
    ("1A-C4", 4.0, true),
    ("C1-2A", 4.0, true),
    ("C1-1A", 4.0, false),
    ("C1-3A", 4.0, false),
];

const TABLE_4: [DualFailureClass; 14] = [
    ("C1-C2", 2.0, true),
    ("C1-C3", 2.0, false),
    ("C1-C4", 2.0, true),
    ("1A-C1", 8.0, false),
    ("C1-2A", 8.0, false),
    ("C1-3A", 8.0, false),
    ("1A-C4", 8.0, false),
    ("1A-1B", 8.0, false),
    ("1A-2A", 4.0, false),
    ("1A-2B", 4.0, false),
    ("1A-3A", 4.0, false),
    ("1A-3B", 4.0, false),
    ("1A-4A", 4.0, false),
    ("1A-4B", 4.0, false),
];

/// Nodes 1 to 4: the core, the gateway's side, and which end of the gateway it is.
const NODES: [(&str, char, &str); 4] = [
    ("ring-1-core-2", 'a', "drop"),
    ("ring-1-core-3", 'b', "drop"),
    ("ring-2-core-0", 'a', "add"),
    ("ring-2-core-4", 'b', "add"),
];

#[derive(Clone, Copy)]
struct TransferElement {
    /// From 0. Its low bit is the side and its high bit the ring.
    node: u8,
    /// `None` for the core.
    feed: Option<u8>,
}

impl TransferElement {
    fn named(name: &str) -> Self {
        match name.as_bytes() {
            [b'C', node] => Self { node: node - b'1', feed: None },
            name => Self { node: name[0] - b'1', feed: Some(name[1].to_ascii_lowercase()) },
        }
    }

    /// Equal for two pairs if a symmetry of the transfer turns one into the other.
    fn class_with(self, other: Self) -> (u8, usize, bool) {
        let add_drops = self.feed.iter().chain(&other.feed).count();
        (self.node ^ other.node, add_drops, self.feed == other.feed)
    }
}

pub(super) fn reproduce(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let [single, dual] = &source!("papers/grover-tables-3-4").points()?[..] else {
        return Err(missing("two points", "scheme"));
    };
    let third =
        publish(reproduction, ("grover-table-3", "Table III"), enumerate(single, &TABLE_3, b"a")?)?;
    let fourth =
        publish(reproduction, ("grover-table-4", "Table IV"), enumerate(dual, &TABLE_4, b"ab")?)?;
    let total = |table: &PaperTable, measure: &str, value: fn(&PaperRecord) -> Option<f64>| {
        whole(table.select(&format!("measure={measure}")).filter_map(value).sum())
    };
    let found =
        |table: &PaperTable, measure: &str| total(table, measure, |record| record.row.exact);
    let text = format!(
        "Table IV's classes add up to {}, not {}: class 8 has {} members, not 8.",
        total(&fourth, "combinations", |record| record.printed),
        found(&fourth, "combinations"),
        whole(fourth.exact("measure=combinations subject=8:1A-1B")?),
    );
    reproduction.disagrees("grover-table-4.svg", text);
    let text = format!(
        "Of the {} dual failures of an `sf-mn` transfer, {} cause outage; of the {} of a `df-mn` \
         transfer, {} do. They are the classes that Tables III and IV name.",
        found(&third, "combinations"),
        found(&third, "outages"),
        found(&fourth, "combinations"),
        found(&fourth, "outages"),
    );
    reproduction.agrees("grover-table-3.svg", text);
    Ok(())
}

fn publish(
    reproduction: &mut Reproduction<'_>,
    (stem, title): (&'static str, &'static str),
    table: PaperTable,
) -> Result<PaperTable> {
    let chart = Chart {
        title: format!("Grover {title}: dual failures of a transfer, and those that cause outage"),
        filter: String::new(),
        across: XAxis::Categories(&["subject"]),
        x: PlotAxis::linear("Class and example"),
        y: PlotAxis::linear("Pairs of elements (count)"),
    };
    reproduction.publish((stem, title), &table, [(stem, chart)])?;
    Ok(table)
}

fn enumerate(
    (point, scenario): &SweepPoint,
    classes: &[DualFailureClass],
    feeds: &[u8],
) -> Result<PaperTable> {
    let case = scenario.build()?;
    let mut units: Vec<(TransferElement, ElementId)> = Vec::new();
    for (node, (core, side, end)) in (0..).zip(NODES) {
        units.push((TransferElement { node, feed: None }, case.element(core)?));
        for &feed in feeds {
            let name = match feeds.len() {
                1 => format!("gateway-1-{side}-{end}"),
                _ => format!("gateway-1-{side}-feed-{}-{end}", char::from(feed)),
            };
            units.push((TransferElement { node, feed: Some(feed) }, case.element(&name)?));
        }
    }
    let structure = &case.model.system;
    let mut state = State::intact(structure);
    let mut outcomes = Vec::new();
    for (at, &(first, one)) in units.iter().enumerate() {
        for &(second, other) in &units[..at] {
            state.set(|event| [one, other].map(Cause::Own).contains(&structure.events[event]));
            outcomes.push((first.class_with(second), state.is_down(case.model.service_gates[0])));
        }
    }

    let mut records = Vec::new();
    for (number, &(example, size, causes_outage)) in (1..).zip(classes) {
        let class =
            TransferElement::named(&example[..2]).class_with(TransferElement::named(&example[3..]));
        let members = || outcomes.iter().filter(|(own_class, _)| *own_class == class);
        for (measure, found, printed) in [
            ("combinations", members().count(), size),
            (
                "outages",
                members().filter(|&&(_, is_down)| is_down).count(),
                if causes_outage { size } else { 0.0 },
            ),
        ] {
            let mut row = Row::new(Measure::named(measure), format!("{number}:{example}"));
            row.exact = Some(found as f64);
            records.push(PaperRecord { point: point.clone(), row, printed: Some(printed) });
        }
    }
    Ok(PaperTable { records })
}
