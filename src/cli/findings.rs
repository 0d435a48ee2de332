//! What a command that studies a scenario has found.

use fibercut_base::control::Control;
use fibercut_model::Network;
use fibercut_report::choices::Reported;
use fibercut_report::html::Provenance;
use fibercut_report::view::View;
use fibercut_report::{self as report, html, labels};
use fibercut_scenario::Case;
use fibercut_study::results::{Explanation, Results, SlaResults};
use fibercut_study::supplement;

use super::report::Printable;
use crate::facade::PreparedStudy;

pub(super) struct Studied {
    study: PreparedStudy,
    findings: Findings,
    selection: Selection,
}

pub(super) enum Findings {
    Rows(Results),
    Sla(Box<SlaResults>),
    Explanation(Box<Explanation>),
    Comparison(Box<dyn Reported>),
    /// With the design that has the best choice bought, if there is one.
    OfOneDesign(Box<dyn Reported>, Option<Box<Case>>),
}

/// What the table and the page show of them.
#[derive(Default)]
pub(super) struct Selection {
    pub top: usize,
    pub subjects: Vec<String>,
    pub all_formulas: bool,
    pub has_penalty: bool,
}

impl Studied {
    pub fn new(findings: Findings, study: PreparedStudy, selection: Selection) -> Self {
        Self { study, findings, selection }
    }

    fn view(&self) -> View<'_> {
        let Selection { top, ref subjects, all_formulas, has_penalty } = self.selection;
        let mut view = View::new(&self.study.case.model.network, top, subjects);
        (view.all_formulas, view.has_penalty) = (all_formulas, has_penalty);
        view
    }
}

impl Printable for Studied {
    fn json(&self) -> String {
        match &self.findings {
            Findings::Rows(results) => results.json(),
            Findings::Sla(sla) => report::json(sla),
            Findings::Explanation(found) => report::json(found),
            Findings::Comparison(found) | Findings::OfOneDesign(found, _) => found.json(),
        }
    }

    fn csv(&self) -> String {
        match &self.findings {
            Findings::Rows(results) => report::csv::rows(&results.rows),
            Findings::Sla(sla) => report::sla::csv(sla),
            Findings::Explanation(found) => report::explain::csv(found),
            Findings::Comparison(found) | Findings::OfOneDesign(found, _) => found.csv(),
        }
    }

    fn table(&self, width: usize) -> String {
        let top = self.selection.top;
        let services = &self.study.case.model.network.service_labels;
        let (mut view, mut subjects) = (self.view(), self.selection.subjects.clone());
        labels::replace(&mut subjects, services);
        view.subjects = &subjects;
        match &self.findings {
            Findings::Rows(results) => {
                report::results::answer(&labels::in_results(results, services), &view).text(width)
            }
            Findings::Sla(sla) => {
                report::sla::answer(&labels::in_sla(sla, services), &view).text(width)
            }
            Findings::Explanation(found) => report::explain::answer(found, top).text(width),
            Findings::Comparison(found) | Findings::OfOneDesign(found, _) => {
                found.answer(top).text(width)
            }
        }
    }

    fn remarks(&self) -> [&[String]; 2] {
        match &self.findings {
            Findings::Rows(results) => [&results.notes, &results.warnings],
            Findings::Sla(sla) => [&sla.results.notes, &sla.results.warnings],
            Findings::Explanation(found) => [&found.notes, &found.warnings],
            Findings::Comparison(found) | Findings::OfOneDesign(found, _) => found.remarks(),
        }
    }

    fn page(&self, command: String, control: &Control) -> Option<String> {
        let PreparedStudy { case, options, control: own } = &self.study;
        let supplement = |known| supplement(case, known, options, control);
        let provenance = || {
            let timed =
                own.is_cancelled() || control.is_cancelled() || options.time_limit.is_some();
            Provenance { command, timed }
        };
        Some(match &self.findings {
            Findings::Rows(results) => {
                html::run(results, &self.view(), &supplement(None), &provenance())
            }
            Findings::Sla(sla) => html::sla(sla, &self.view(), &supplement(None), &provenance()),
            Findings::Explanation(found) => html::explanation(
                found,
                self.selection.top,
                &supplement(Some(found)),
                &provenance(),
            ),
            Findings::Comparison(found) => html::answer(&**found, &[], options.seed, &provenance()),
            Findings::OfOneDesign(found, best) => {
                let cases = [case].into_iter().chain(best.as_deref());
                let networks: Vec<&Network> = cases.map(|case| &*case.model.network).collect();
                html::answer(&**found, &networks, options.seed, &provenance())
            }
        })
    }
}
