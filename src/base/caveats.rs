//! Caveats that are printed next to the headline result, not only in the notes below the table.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Caveats {
    /// Sentences that open the headline.
    pub before: Vec<String>,
    /// Sentences that follow the findings.
    pub after: Vec<String>,
}

impl Caveats {
    pub fn is_empty(&self) -> bool {
        self.before.is_empty() && self.after.is_empty()
    }
}
