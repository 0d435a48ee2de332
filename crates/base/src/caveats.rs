//! Caveats that are printed next to the headline result, not only in the notes below the table.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Caveats {
    /// Sentences that open the headline.
    pub before: Vec<String>,
    /// Sentences that follow the findings.
    pub after: Vec<String>,
    /// Those of the notes that say which failure data was assumed. They follow the headline.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub assumed: Vec<String>,
}

impl Caveats {
    /// For a result about changes to the network, which the others may not hold for.
    pub fn only_assumed(&self) -> Self {
        Self { assumed: self.assumed.clone(), ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.before.is_empty() && self.after.is_empty() && self.assumed.is_empty()
    }
}
