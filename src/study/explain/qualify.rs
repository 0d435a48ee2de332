//! What the scenario says of an explanation: its notes, and the hazards known only within bounds.

use rustc_hash::FxHashSet;

use super::results::{ExplainedSubject, Explanation};
use crate::base::control::Control;
use crate::base::error::Note;
use crate::base::units::Probability;
use crate::exact::Budget;
use crate::model::{Measure, Model, State};
use crate::scenario::Case;
use crate::study::extremes::{self, Effort};

impl Explanation {
    pub(crate) fn qualify(&mut self, case: &Case, control: &Control) {
        self.scenario = case.name.clone();
        self.caveats = case.caveats.clone();
        Note::put_first(&case.notes, &mut self.notes, &mut self.warnings);
        if let Some(model) = (!case.extremes.is_empty()).then(|| self.subjects_of(case)).flatten() {
            let effort = Effort { budget: Budget::QUICK, sampling: None, control };
            let spreads = extremes::spreads(&model, &case.extremes, effort);
            for subject in &mut self.subjects {
                let mut rows = model.rows.iter();
                let row = rows.find(|row| (&row.measure, &*row.subject) == row_of(subject));
                let Some(spread) = row.and_then(|row| spreads[row.output.index()]) else {
                    continue;
                };
                let value = &mut subject.value;
                (value.bound_lower, value.bound_upper) =
                    spread.bounds((value.bound_lower, value.bound_upper));
                (value.lower, value.upper) = (None, None);
                subject.limited_by = Some(spread.limited_by);
            }
            let limits = self.subjects.iter().map(|it| (&*it.subject, it.limited_by));
            self.warnings.extend(extremes::warnings(limits));
        }
    }

    /// The model that was explained, with a row for each subject.
    fn subjects_of(&self, case: &Case) -> Option<Model> {
        let mut network = case.model.network.clone();
        for &failed in self.what_if.iter().flat_map(|what_if| &what_if.ids) {
            network.elements[failed].failure.unavailability = Probability::ONE;
        }
        (network.pairs, network.classes, network.counts_customers) = (Vec::new(), Vec::new(), true);
        let names: FxHashSet<_> = self.subjects.iter().map(|subject| row_of(subject).1).collect();
        network.services.iter_mut().for_each(|it| it.listed = names.contains(&*it.name));
        let Model { mut network, structure, service_gates, .. } = Model::compile(network).ok()?;
        let intact = State::intact(&structure);
        for (service, gate) in network.services.iter_mut().zip(service_gates) {
            service.customers *= u64::from(!intact.is_down(gate));
        }
        Model::compile(network).ok()
    }
}

fn row_of(subject: &ExplainedSubject) -> (&Measure, &str) {
    (&subject.measure, subject.service.as_ref().unwrap_or(&subject.subject))
}
