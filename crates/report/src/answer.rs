//! What the terminal shows of any result: the answer first, then its tables, then the notes.

use fibercut_base::caveats::Caveats;

use super::listing::Listing;
use super::table::paragraph;

pub struct Answer<'a> {
    pub scenario: &'a str,
    /// The first is the headline.
    pub findings: Vec<String>,
    pub listings: Vec<Listing>,
    pub notes: Vec<&'a str>,
}

impl<'a> Answer<'a> {
    /// Puts the caveats in their places among the findings. What was assumed is not noted again.
    pub fn new(
        scenario: &'a str,
        (findings, caveats): (Vec<String>, &Caveats),
        mut listings: Vec<Listing>,
        notes: &'a [String],
    ) -> Self {
        let mut findings = findings.into_iter();
        let headline =
            Vec::from_iter(caveats.before.iter().cloned().chain(findings.next())).join(" ");
        let assumed = caveats.assumed.iter().map(|note| capitalised(note) + ".");
        let findings = Some(headline)
            .filter(|sentences| !sentences.is_empty())
            .into_iter()
            .chain(assumed)
            .chain(findings)
            .chain(caveats.after.iter().cloned());
        listings.retain(|listing| !listing.rows.is_empty());
        let notes = notes
            .iter()
            .filter(|note| !caveats.assumed.contains(note))
            .map(String::as_str)
            .collect();
        Self { scenario, findings: findings.collect(), listings, notes }
    }

    pub fn text(&self, width: usize) -> String {
        let mut text = paragraph(self.scenario, [""; 2], width);
        text.extend(self.findings.iter().map(|finding| paragraph(finding, ["  ", "    "], width)));
        text.extend(self.listings.iter().map(|listing| listing.text(width)));
        text.extend((!self.notes.is_empty()).then_some("\n"));
        text.extend(self.notes.iter().map(|note| paragraph(note, ["note: ", "      "], width)));
        text
    }
}

pub(super) fn capitalised(text: &str) -> String {
    let mut text = text.to_owned();
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    text
}
