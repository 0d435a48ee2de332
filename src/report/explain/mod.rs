//! The results of `explain` as a planner reads them, and as CSV.

mod combined_csv;
mod findings;
mod tables;

pub(crate) use combined_csv::csv;

use super::answer::Answer;
use crate::results::Explanation;

/// `rows` is the most that one list shows.
pub(crate) fn answer(found: &Explanation, rows: usize) -> Answer<'_> {
    Answer::new(
        &found.scenario,
        (findings::findings(found), &found.caveats),
        tables::listings(found, rows),
        &found.notes,
    )
}
