//! The results of `explain` as a planner reads them, and as CSV.

mod combined_csv;
mod findings;
mod tables;

pub use combined_csv::csv;
use fibercut_study::results::Explanation;

use super::answer::Answer;
use super::labels;

/// `rows` is the most that one list shows.
pub fn answer(found: &Explanation, rows: usize) -> Answer<'_> {
    let labelled = labels::in_explanation(found);
    Answer::new(
        &found.scenario,
        (findings::findings(&labelled), &found.caveats),
        tables::listings(&labelled, rows),
        &found.notes,
    )
}
