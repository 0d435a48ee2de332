//! Which of the results a person is shown. JSON and CSV always have them all.

use fibercut_base::words::grouped;
use fibercut_model::{Measure, Network, is_general_formula};
use fibercut_study::results::Row;
use rustc_hash::FxHashMap;

#[derive(Clone)]
pub struct View<'a> {
    /// The most services in one table.
    pub top: usize,
    /// With none, all are shown.
    pub subjects: &'a [String],
    /// Whether formulas that nobody gave are shown too.
    pub all_formulas: bool,
    pub has_penalty: bool,
    /// The services that join more than two sites, with how many.
    joining: FxHashMap<&'a str, usize>,
    /// If so, the lost customers and the failure impact only repeat its unavailability.
    has_one_service: bool,
}

impl<'a> View<'a> {
    pub fn new(network: &'a Network, top: usize, subjects: &'a [String]) -> Self {
        let services = network.services.iter();
        let joining =
            services.filter_map(|service| Some((&*service.name, service.joined_sites()?)));
        let has_one_service =
            network.services.iter().filter(|service| service.customers > 0).count() <= 1;
        Self {
            top,
            subjects,
            all_formulas: false,
            has_penalty: false,
            joining: joining.collect(),
            has_one_service,
        }
    }

    /// The same, with every subject shown.
    pub fn whole(&self) -> Self {
        Self { top: usize::MAX, subjects: &[], ..self.clone() }
    }

    pub fn takes(&self, subject: &str) -> bool {
        self.subjects.is_empty() || self.subjects.iter().any(|chosen| chosen == subject)
    }

    pub fn shows(&self, row: &Row) -> bool {
        let repeats = self.has_one_service
            && [Measure::LOST_CUSTOMERS, Measure::FAILURE_IMPACT].contains(&row.measure);
        // What is cut off stands beside its service.
        self.takes(&row.subject)
            && row.measure != Measure::CUT_OFF
            && (!repeats || !self.subjects.is_empty() || self.judges(row))
    }

    /// Whether the row's formulas are shown.
    pub fn judges(&self, row: &Row) -> bool {
        row.formulas.iter().any(|formula| self.all_formulas || !is_general_formula(&formula.name))
    }

    /// Such a service is down when any one of its sites is cut off, so it is no customer's.
    pub fn joins_sites(&self, subject: &str) -> bool {
        self.joining.contains_key(subject)
    }

    /// Opens a sentence on a service that is `rank`, such as "the weakest", of so many.
    pub fn introduce(&self, subject: &str, rank: &str, count: usize) -> String {
        match (self.joining.get(subject), count) {
            (Some(&sites), _) => {
                format!("`{subject}`, which needs all {} sites connected,", grouped(sites as u64))
            }
            (None, 1) => format!("`{subject}`"),
            (None, _) => format!("`{subject}`, {rank} of {},", grouped(count as u64)),
        }
    }
}
