//! Rados's Tables 2 to 4 and Fig. 13 to 21.

use fibercut_base::error::Result;
use fibercut_base::units::HOURS_PER_YEAR;
use fibercut_report::plot::PlotAxis;

use crate::reproduce::chart::{Chart, XAxis};
use crate::reproduce::reproduction::{EmbeddedScenario, Reproduction, source};
use crate::reproduce::table::PaperTable;
use crate::reproduce::wording::{digits, percent};

const DOWNTIME: &str = "downtime_minutes_per_year";

/// The link, its repair time, U in millionths, and minutes a year.
const TABLE_2: [(&str, u8, f64, f64); 4] = [
    ("span", 12, 96.01, 50.51),
    ("diverse", 12, 0.04, 0.02),
    ("span", 21, 168.01, 88.30),
    ("diverse", 21, 0.13, 0.07),
];

/// The node, its repair time and role; then U in millionths and minutes a year, each for 16 and
/// for 64 wavelengths.
const TABLES_3_AND_4: [(&str, u8, &str, [f64; 4]); 8] = [
    ("passive", 4, "terminal", [1.42, 1.42, 0.75, 0.75]),
    ("passive", 4, "pass-through", [6.40, 25.60, 3.36, 13.46]),
    ("passive", 6, "terminal", [2.13, 2.13, 1.12, 1.12]),
    ("passive", 6, "pass-through", [9.60, 38.42, 5.04, 20.18]),
    ("active", 4, "terminal", [5.02, 5.02, 2.64, 2.64]),
    ("active", 4, "pass-through", [10.40, 29.60, 5.47, 15.56]),
    ("active", 6, "terminal", [7.53, 7.53, 3.96, 3.96]),
    ("active", 6, "pass-through", [15.60, 44.40, 8.20, 23.34]),
];

/// Each figure's number, what it holds fixed, and the repair times of nodes and links.
const FIGURES: [(u8, &str, &str, u8, u8); 9] = [
    (13, "span protection", "link=span", 4, 12),
    (14, "span protection", "link=span", 6, 12),
    (15, "route diversity", "link=diverse", 4, 12),
    (16, "route diversity", "link=diverse", 4, 21),
    (17, "route diversity", "link=diverse", 6, 12),
    (18, "16 wavelengths", "wavelengths=16", 4, 12),
    (19, "16 wavelengths", "wavelengths=16", 4, 21),
    (20, "64 wavelengths", "wavelengths=64", 4, 12),
    (21, "64 wavelengths", "wavelengths=64", 6, 21),
];

pub(super) fn reproduce(reproduction: &mut Reproduction<'_>) -> Result<()> {
    tables(reproduction)?;
    figures(reproduction)
}

fn run(
    reproduction: &mut Reproduction<'_>,
    source: EmbeddedScenario,
    subjects: &[&str],
) -> Result<PaperTable> {
    let mut table = reproduction.run(&[source], &["unavailability"], subjects)?;
    table.add_converted(DOWNTIME, |unavailability| unavailability * HOURS_PER_YEAR * 60.0);
    Ok(table)
}

fn set_printed(table: &mut PaperTable, point: &str, millionths: f64, minutes: f64) -> Result<()> {
    let unavailability = (millionths * 100.0).round() / 1e8;
    table.set_printed(&format!("measure=unavailability {point}"), unavailability)?;
    table.set_printed(&format!("measure={DOWNTIME} {point}"), minutes)
}

fn bars(title: &str, filter: &str, keys: &'static [&'static str], x: &str) -> Chart {
    Chart {
        title: format!("Rados {title}"),
        filter: format!("measure=unavailability {filter}"),
        across: XAxis::Categories(keys),
        x: PlotAxis::linear(x),
        y: PlotAxis::log("Unavailability (share of time)"),
    }
}

fn tables(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let mut links = run(reproduction, source!("papers/rados-table-2"), &["link"])?;
    for (link, hours, millionths, minutes) in TABLE_2 {
        set_printed(
            &mut links,
            &format!("link={link} link_mttr_hours={hours}"),
            millionths,
            minutes,
        )?;
    }
    let chart = bars("Table 2: a link of 80 km", "", &["link_mttr_hours"], "Time to repair");
    reproduction.publish(("rados-table-2", "Table 2"), &links, [("rados-table-2", chart)])?;

    let mut nodes =
        run(reproduction, source!("papers/rados-tables-3-4"), &["terminal", "pass-through"])?;
    for (node, hours, role, values) in TABLES_3_AND_4 {
        for (column, wavelengths) in [16, 64].into_iter().enumerate() {
            let point = format!(
                "node={node} node_mttr_hours={hours} subject={role} wavelengths={wavelengths}"
            );
            set_printed(&mut nodes, &point, values[column], values[column + 2])?;
        }
    }
    let charts = [(3, "passive"), (4, "active")].map(|(number, node)| {
        let (title, filter) = (format!("Table {number}: {node} nodes"), format!("node={node}"));
        let keys = &["wavelengths", "node_mttr_hours"];
        (
            format!("rados-table-{number}"),
            bars(&title, &filter, keys, "Wavelengths and time to repair"),
        )
    });
    reproduction.publish(("rados-tables-3-4", "Tables 3 and 4"), &nodes, charts)?;

    let entries: Vec<_> = links.records.iter().chain(&nodes.records).collect();
    let agreeing = entries.iter().filter(|record| {
        let unit = if record.row.measure.as_str() == DOWNTIME { 0.01 } else { 1e-8 };
        let pair = record.row.exact.zip(record.printed);
        pair.is_some_and(|(exact, printed)| {
            (exact - printed).abs() <= f64::max(unit, 0.002 * printed)
        })
    });
    let text = format!(
        "{} of the {} entries of Tables 2 to 4 come out within one unit of the last digit or 0.2%.",
        agreeing.count(),
        entries.len()
    );
    reproduction.agrees("rados-table-3.svg", text);
    Ok(())
}

fn figures(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let table = run(reproduction, source!("papers/rados-fig-13-21"), &["channel", "terminal"])?;
    let charts = FIGURES.map(|(number, case, filter, node, link)| {
        let times = format!("node_mttr_hours={node} link_mttr_hours={link}");
        let chart = Chart {
            title: format!(
                "Rados Fig. {number}: {case}; nodes take {node} h to repair, links {link} h"
            ),
            filter: format!("measure={DOWNTIME} subject=channel {filter} {times}"),
            across: XAxis::Categories(&["nodes"]),
            x: PlotAxis::linear("Nodes in the ring (count)"),
            y: PlotAxis::linear("Downtime of a channel (minutes a year)"),
        };
        (format!("rados-fig-{number}"), chart)
    });
    reproduction.publish(("rados-fig-13-21", "Fig. 13 to 21"), &table, charts)?;

    let row = |measure: &str, subject: &str, link: &str| {
        let ring = "nodes=12 node=passive wavelengths=16 node_mttr_hours=4 link_mttr_hours=12";
        format!("{ring} measure={measure} subject={subject} link={link}")
    };
    let down = |subject, link| table.formula(&row("unavailability", subject, link));
    let (span, diverse) = (down("channel", "span")?, down("channel", "diverse")?);
    let ends = 2.0 * down("terminal", "span")?;
    let text = format!(
        "The text says that span protection is dozens of times worse than route diversity, and \
         that links cause 90% of its downtime. By its own Eq. 26 (12 nodes, 6 hops) the two are \
         {} and {}, and the terminals cause {} and {} of them.",
        digits(span),
        digits(diverse),
        percent(ends / span),
        percent(ends / diverse),
    );
    reproduction.disagrees("rados-fig-18.svg", text);
    let text = format!(
        "Eq. 1 calls MTTR / (MTTR + MTTF) the downtime in minutes a year. It is the \
         unavailability: the {} above is {} minutes a year.",
        digits(span),
        digits(table.formula(&row(DOWNTIME, "channel", "span"))?),
    );
    reproduction.disagrees("rados-fig-13-21.csv", text);
    Ok(())
}
