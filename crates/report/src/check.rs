//! What `check` found, as a table and as CSV.

use fibercut_base::words::{counted, grouped, number, rounded, some_of};
use fibercut_study::results::{CheckResults, CheckedElement, Remark};

use super::answer::Answer;
use super::listing::Listing;
use super::table::paragraph;
use super::{csv, traffic};
use crate::cell::Cell;
use crate::cells;

/// How many names a line of the table shows. JSON and CSV have them all.
const NAMES_SHOWN: usize = 12;
/// How many elements of each sort the table shows.
const ELEMENTS_SHOWN: usize = 8;

const ELEMENT_COLUMNS: [&str; 8] =
    ["element", "id", "from", "to", "length_km", "unavailability", "mttr_hours", "members"];

/// What was assumed comes before the lists.
pub fn table(summary: &CheckResults, width: usize) -> String {
    let mut diversity = traffic::diversity(&summary.diversity, 2 * NAMES_SHOWN);
    diversity.remarks.iter_mut().for_each(|remark| *remark = "--format json has them all.".into());
    let head = Answer {
        scenario: &summary.scenario,
        findings: overview(summary),
        listings: Vec::new(),
        notes: Vec::new(),
    };
    let listings = [diversity, some_elements(&summary.elements)]
        .into_iter()
        .filter(|listing| !listing.rows.is_empty());
    head.text(width)
        + &remarks(summary, width)
        + &listings.map(|listing| listing.text(width)).collect::<String>()
}

/// "4 nodes, 1 link", leaving out what there is none of.
fn counts_in_words(counts: &[(usize, &str)]) -> String {
    let present = counts.iter().filter(|(count, _)| *count > 0);
    present.map(|&(count, noun)| counted(count, noun)).collect::<Vec<_>>().join(", ")
}

fn overview(summary: &CheckResults) -> Vec<String> {
    let mut lines = vec![
        counts_in_words(&[
            (summary.nodes, "node"),
            (summary.links, "link"),
            (summary.parts, "part"),
            (summary.risks, "risk"),
        ]),
        counts_in_words(&[
            (summary.connected_components, "connected component"),
            (summary.parallel_links, "parallel link"),
            (summary.one_way_links, "one-way link"),
            (summary.self_loops, "self loop"),
        ]),
    ];
    if summary.services > 0 {
        let names = some_of(&summary.service_ids, 4);
        let customers = counted(summary.customers as usize, "customer");
        lines.push(format!("{} with {customers}: {names}", counted(summary.services, "service")));
    }
    let mut measures: Vec<_> = summary.rows.iter().map(|row| row.measure.as_str()).collect();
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
    lines.extend(traffic::diversity_finding(&summary.diversity));
    lines.retain(|line| !line.is_empty());
    lines
}

/// The cells of [`ELEMENT_COLUMNS`].
fn cells(element: &CheckedElement) -> Vec<Cell> {
    let show = |value: f64| if value.fract() == 0.0 { number(value) } else { rounded(value, 3) };
    let [length, unavailability, repair] =
        [element.length_km, Some(element.unavailability), element.mttr_hours]
            .map(|value| value.map(|value| Cell::figure(value, show)));
    let [from, to] = [0, 1].map(|end| element.ends.as_ref().map(|ends| &ends[end]));
    cells![element.kind, &element.id, from, to, length, unavailability, repair, element.members]
}

/// Every element.
pub fn csv(elements: &[CheckedElement]) -> String {
    csv::table(ELEMENT_COLUMNS, elements.iter().map(cells))
}

fn some_elements(elements: &[CheckedElement]) -> Listing {
    let of_kind = |kind| elements.iter().filter(move |element| element.kind == kind);
    let shown = ["node", "link", "part", "risk"]
        .into_iter()
        .flat_map(|kind| of_kind(kind).take(ELEMENTS_SHOWN));
    let mut listing = Listing::new("Elements", &ELEMENT_COLUMNS, shown.map(cells), usize::MAX);
    let hidden = (elements.len() - listing.rows.len()) as u64;
    listing.remarks.extend(
        (hidden > 0).then(|| format!("and {} more; --format csv has them all.", grouped(hidden))),
    );
    listing
}

fn remarks(summary: &CheckResults, width: usize) -> String {
    let mut text = String::from(if summary.notes.is_empty() { "" } else { "\n" });
    for note in &summary.notes {
        text += &(paragraph(&note.summary, ["note: ", "      "], width) + &items(note, width));
    }
    text
}

/// A line of what a remark applies to, if it lists anything.
pub fn items(remark: &Remark, width: usize) -> String {
    match remark.items.is_empty() {
        true => String::new(),
        false => paragraph(&some_of(&remark.items, NAMES_SHOWN), ["      "; 2], width),
    }
}
