//! Finished points that an earlier release got wrong.

use super::manifest::Manifest;

/// Which stored points of one study have to be run again.
#[derive(Clone, Copy)]
pub(super) struct Corrections {
    /// A fault that the study's keys imply for all its points.
    of_every_point: Option<&'static str>,
}

impl Corrections {
    pub fn of(manifest: &Manifest) -> Self {
        let faults = [
            ("common_cause", "mttr_hours", "took beta as a share of downtime, not of the failures"),
            ("disk", "region", "sampled a disk's region on a grid, with no bound on the error"),
        ];
        let fault =
            faults.into_iter().find(|&(section, key, _)| manifest.identity.has_key(section, key));
        Self { of_every_point: fault.map(|(_, _, mistake)| mistake) }
    }

    /// What is wrong with the JSON `results` of a point stored at this revision, if anything.
    pub fn fault(self, revision: u32, results: &str) -> Option<&'static str> {
        // Only the releases without raw estimates bounded such a row by its cut-off part's ceiling.
        if results.contains(r#""limited_by":"hazard_with_capacity""#)
            && !results.contains(r#""raw_estimate":"#)
        {
            return Some("gave too narrow bounds where a hazard's limits meet capacities");
        } else if revision > 0 {
            return None;
        }
        let clamped_rain = || results.contains("%, where the model ends; taken as");
        let rain = "took the end of the rain model's range for the answer";
        self.of_every_point.or_else(|| clamped_rain().then_some(rain))
    }
}
