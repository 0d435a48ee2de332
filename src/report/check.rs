//! What `check` found, as a table and as CSV.

use super::csv;
use super::table::{columns, printable};
use crate::base::units::{Hours, Kilometres};
use crate::base::words::{counted, grouped, number, rounded, some_of};
use crate::model::{Element, Network, Role};
use crate::scenario::noun_of;
use crate::study::check::{Remark, Summary};

/// How many names a line of the table shows. JSON and CSV have them all.
const NAMES_SHOWN: usize = 12;
/// How many elements of each sort the table shows.
const ELEMENTS_SHOWN: usize = 8;

const ELEMENT_COLUMNS: [&str; 8] =
    ["element", "id", "from", "to", "length_km", "unavailability", "mttr_hours", "members"];

pub(crate) fn table(summary: &Summary) -> String {
    overview(summary) + &some_elements(&summary.network) + &remarks(summary)
}

/// "4 nodes, 1 link", leaving out what there is none of.
fn tally(counts: &[(usize, &str)]) -> String {
    let present = counts.iter().filter(|(count, _)| *count > 0);
    present.map(|&(count, noun)| counted(count, noun)).collect::<Vec<_>>().join(", ")
}

fn overview(summary: &Summary) -> String {
    let network = &summary.network;
    let mut lines = vec![
        tally(&[
            (summary.nodes, "node"),
            (summary.links, "link"),
            (summary.parts, "part"),
            (summary.risks, "risk"),
        ]),
        tally(&[
            (summary.connected_components, "connected component"),
            (summary.parallel_links, "parallel link"),
            (summary.one_way_links, "one-way link"),
            (summary.self_loops, "self loop"),
        ]),
    ];
    if summary.services > 0 {
        let names = some_of(network.services.iter().map(|service| &service.name), 4);
        let customers = counted(summary.customers as usize, "customer");
        lines.push(format!("{} with {customers}: {names}", counted(summary.services, "service")));
    }
    let mut measures: Vec<_> = summary.rows.iter().map(|row| &*row.measure).collect();
    measures.sort_unstable();
    measures.dedup();
    lines.push(format!(
        "{} of results: {}",
        counted(summary.rows.len(), "row"),
        measures.join(", ")
    ));
    lines.extend(
        (summary.formulas > 0)
            .then(|| format!("{} to judge", counted(summary.formulas, "formula"))),
    );
    if let Some(sweep) = &summary.sweep {
        let (points, keys) = (counted(sweep.points, "point"), some_of(&sweep.keys, NAMES_SHOWN));
        let checked = grouped(sweep.points_checked as u64);
        lines.push(format!("a sweep of {points} ({checked} checked) over {keys}"));
    }
    lines.retain(|line| !line.is_empty());
    let lines = lines.iter().map(|line| format!("  {}\n", printable(line)));
    printable(&summary.scenario) + "\n" + &lines.collect::<String>()
}

/// The cells of [`ELEMENT_COLUMNS`].
fn cells(
    network: &Network,
    element: &Element,
    write_name: fn(&str) -> String,
    write_number: fn(f64) -> String,
) -> Vec<String> {
    let (link, members) = match &element.role {
        Role::Link(link) => (Some(link), None),
        Role::Risk(risk) => (None, Some(risk.members.len())),
        Role::Node(_) | Role::Part => (None, None),
    };
    let ends =
        link.map(|link| [link.from, link.to].map(|end| write_name(&network.elements[end].name)));
    let [from, to] = ends.unwrap_or_default();
    let optional = |value: Option<f64>| value.map(write_number).unwrap_or_default();
    vec![
        noun_of(&element.role).into(),
        write_name(&element.name),
        from,
        to,
        optional(link.and_then(|link| link.length).map(Kilometres::get)),
        write_number(element.failure.unavailability.get()),
        optional(element.failure.repair.map(Hours::get)),
        members.map(|count| count.to_string()).unwrap_or_default(),
    ]
}

/// Every element.
pub(crate) fn csv(network: &Network) -> String {
    let rows = network.elements.iter().map(|element| cells(network, element, csv::text, number));
    csv::lines(std::iter::once(ELEMENT_COLUMNS.map(String::from).to_vec()).chain(rows))
}

fn some_elements(network: &Network) -> String {
    let short = |value: f64| if value.fract() == 0.0 { number(value) } else { rounded(value, 3) };
    let of_sort = |noun| network.elements.iter().filter(move |other| noun_of(&other.role) == noun);
    let shown = ["node", "link", "part", "risk"]
        .into_iter()
        .flat_map(|noun| of_sort(noun).take(ELEMENTS_SHOWN));
    let rows: Vec<_> = shown.map(|element| cells(network, element, str::to_owned, short)).collect();
    let rest = match network.elements.len() - rows.len() {
        0 => String::new(),
        hidden => format!("and {} more; --format csv has them all.\n", grouped(hidden as u64)),
    };
    format!("\n{}{rest}", columns(&ELEMENT_COLUMNS, rows))
}

fn remarks(summary: &Summary) -> String {
    let mut text = String::from(if summary.notes.is_empty() { "" } else { "\n" });
    for note in &summary.notes {
        text += &format!("note: {}\n{}", printable(&note.summary), items(note));
    }
    text
}

/// A line of what a remark applies to, if it lists anything.
pub(crate) fn items(remark: &Remark) -> String {
    match remark.items.is_empty() {
        true => String::new(),
        false => format!("      {}\n", printable(&some_of(&remark.items, NAMES_SHOWN))),
    }
}
