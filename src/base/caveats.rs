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

    /// The findings, of which the first is the headline, with the caveats in their places.
    pub fn around(&self, findings: Vec<String>) -> Vec<String> {
        let mut findings = findings.into_iter();
        let headline = Vec::from_iter(self.before.iter().cloned().chain(findings.next())).join(" ");
        let headline = Some(headline).filter(|headline| !headline.is_empty());
        headline.into_iter().chain(findings).chain(self.after.iter().cloned()).collect()
    }
}
