//! What `--verbose` says: which method took which rows, why, and at what cost.

use fibercut_base::methods::MethodUses;
use fibercut_base::words::{counted, some_of};

use crate::cell::Cell;
use crate::cells;
use crate::listing::Listing;

/// Names up to `most` rows for each method.
pub fn listing(uses: &MethodUses, most: usize) -> Listing {
    let rows = uses.iter().map(|(&(purpose, choice), total)| {
        let [method, reason] = choice.description();
        let taken = match total.rows.len() {
            0 if total.values == 0 => "none".into(),
            0 => counted(total.values, "value"),
            _ => some_of(&total.rows, most),
        };
        let work =
            (total.work > 0).then(|| Cell::figure(total.work as f64, |work| format!("{work:.1e}")));
        cells![purpose, method, taken, reason, work]
    });
    let mut listing =
        Listing::new("Methods", &["for", "method", "took", "why", "work"], rows, usize::MAX);
    listing
        .remarks
        .push("Work is in counted steps, each of which takes about a nanosecond or a few.".into());
    listing
}
