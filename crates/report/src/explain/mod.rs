//! The results of `explain` as a planner reads them, and as CSV.

mod combined_csv;
mod findings;
mod tables;

use std::borrow::Cow;

pub use combined_csv::csv;
use fibercut_study::results::Explanation;

use super::answer::Answer;

/// `rows` is the most that one list shows.
pub fn answer(found: &Explanation, rows: usize) -> Answer<'_> {
    let labelled = labelled(found);
    Answer::new(
        &found.scenario,
        (findings::findings(&labelled), &found.caveats),
        tables::listings(&labelled, rows),
        &found.notes,
    )
}

/// The explanation with the names that people know links by in place of their ids.
fn labelled(found: &Explanation) -> Cow<'_, Explanation> {
    if found.labels.is_empty() {
        return Cow::Borrowed(found);
    }
    let mut own = found.clone();
    let of_traffic = own.traffic.iter_mut().flat_map(|traffic| {
        let overloads = traffic.overloads.iter_mut();
        let links = traffic.full_links.iter_mut();
        let overloads = overloads.flat_map(|row| row.failed.iter_mut().chain(&mut row.full_links));
        overloads
            .chain(links.flat_map(|row| row.failures.iter_mut().flatten().chain([&mut row.link])))
    });
    let ids = (own.cut_sets.iter_mut().flat_map(|cut| &mut cut.elements))
        .chain(own.single_points_of_failure.iter_mut().map(|point| &mut point.element))
        .chain(own.importance.iter_mut().map(|row| &mut row.element))
        .chain(own.failure_impact_factors.iter_mut().map(|row| &mut row.element))
        .chain(own.diversity.iter_mut().map(|row| &mut row.element))
        .chain(own.what_if.iter_mut().flat_map(|what_if| &mut what_if.failed))
        .chain(of_traffic);
    for id in ids {
        found.labels.get(id).inspect(|&label| id.clone_from(label));
    }
    Cow::Owned(own)
}
