//! Rows that their owner does not see, or has struck out.

use fibercut_base::error::Note;
use fibercut_base::words::counted;

use super::draft::Records;
use super::fields::RecordKind;
use super::section::{FileSection, LeftOut};
use super::table::RowMark;

/// Each mark, with what the user calls it and what leaves it out.
const MARKS: [(RowMark, &str, LeftOut); 2] = [
    (RowMark::Hidden, "hidden", LeftOut::Hidden),
    (RowMark::StruckOut, "struck-out", LeftOut::StruckOut),
];

/// Leaves out the marked rows if the user asks. Otherwise they count, with a warning: a filter also
/// hides rows that are real.
pub(super) fn settle(records: &mut Records, kind: RecordKind, section: &FileSection) -> Vec<Note> {
    let mut notes = Vec::new();
    for (mark, word, key) in MARKS {
        let marked = records.table.rows().filter(|row| row.mark() == Some(mark));
        let places: Vec<_> = marked.map(|row| row.place().to_string()).collect();
        // A map that is saved while switched off as a whole says nothing of its routes.
        let is_all_hidden = mark == RowMark::Hidden && places.len() == records.table.rows().len();
        let Some(first) = places.first().filter(|_| !is_all_hidden) else { continue };
        let count = counted(places.len(), &format!("{word} {}", kind.noun()));
        notes.push(if section.leave_out.contains(&key) {
            records.retain(&Vec::from_iter(records.table.rows().map(|row| row.mark() != Some(mark))));
            Note::listing(format!("left out {count}"), places)
        } else if section.in_service.iter().any(|status| status == word) {
            Note::listing(format!("kept {count}"), places)
        } else {
            let summary = format!(
                "kept {count} as if in service, the first at {first}; put \"{word}\" in \
                 `network.leave_out` to leave such rows out, or in `network.in_service` to keep them"
            );
            Note::listing(summary, places).into_warning()
        });
    }
    notes
}
