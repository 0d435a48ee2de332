//! What a command found, in each form of output.

use std::fmt;

use fibercut_base::control::Control;
use fibercut_base::error::Error;
use fibercut_model::Network;
use fibercut_report::choices::Reported;
use fibercut_report::html::Provenance;
use fibercut_report::view::View;
use fibercut_report::{self as report, html};
use fibercut_scenario::Case;
use fibercut_study::results::{Explanation, Results, SlaResults};
use fibercut_study::supplement;

use super::output::NARROWEST;
use crate::facade::PreparedStudy;

/// What a [`Command`](super::Command) found. Its JSON and CSV are the command's, byte for byte.
pub struct Report {
    study: PreparedStudy,
    findings: Findings,
    selection: Selection,
    unwritten_page: Option<UnwrittenPage>,
}

struct UnwrittenPage {
    error: Error,
    /// Those of the findings, and then one for the error.
    warnings: Vec<String>,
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

impl Report {
    pub(super) fn new(findings: Findings, study: PreparedStudy, selection: Selection) -> Self {
        Self { study, findings, selection, unwritten_page: None }
    }

    pub(super) fn note_unwritten_page(&mut self, error: Error) {
        let warnings = [self.warnings(), &[error.to_string()]].concat();
        self.unwritten_page = Some(UnwrittenPage { error, warnings });
    }

    /// Why the page of `--report` could not be written after the work. It is among the warnings too.
    pub fn page_error(&self) -> Option<&Error> {
        self.unwritten_page.as_ref().map(|page| &page.error)
    }

    /// As with `--format json`.
    pub fn json(&self) -> String {
        match &self.findings {
            Findings::Rows(results) => report::json(results),
            Findings::Sla(sla) => report::json(sla),
            Findings::Explanation(found) => report::json(found),
            Findings::Comparison(found) | Findings::OfOneDesign(found, _) => found.json(),
        }
    }

    /// As with `--format csv`.
    pub fn csv(&self) -> String {
        match &self.findings {
            Findings::Rows(results) => report::csv::rows(&results.rows),
            Findings::Sla(sla) => report::sla::csv(sla),
            Findings::Explanation(found) => report::explain::csv(found),
            Findings::Comparison(found) | Findings::OfOneDesign(found, _) => found.csv(),
        }
    }

    /// The text for people, in lines of at most so many columns, but no fewer than 40.
    pub fn table(&self, width: usize) -> String {
        let top = self.selection.top;
        let answer = match &self.findings {
            Findings::Rows(results) => report::results::answer(results, &self.view()),
            Findings::Sla(sla) => report::sla::answer(sla, &self.view()),
            Findings::Explanation(found) => report::explain::answer(found, top),
            Findings::Comparison(found) | Findings::OfOneDesign(found, _) => found.answer(top),
        };
        answer.text(width.max(NARROWEST))
    }

    /// What was assumed or noticed. The table and the JSON have them too.
    pub fn notes(&self) -> &[String] {
        self.remarks()[0]
    }

    /// Why the results may be wrong or unfinished. The table does not have them.
    pub fn warnings(&self) -> &[String] {
        self.unwritten_page.as_ref().map_or(self.remarks()[1], |page| &page.warnings)
    }

    fn remarks(&self) -> [&[String]; 2] {
        match &self.findings {
            Findings::Rows(results) => [&results.notes, &results.warnings],
            Findings::Sla(sla) => [&sla.results.notes, &sla.results.warnings],
            Findings::Explanation(found) => [&found.notes, &found.warnings],
            Findings::Comparison(found) | Findings::OfOneDesign(found, _) => found.remarks(),
        }
    }

    fn view(&self) -> View<'_> {
        let Selection { top, ref subjects, all_formulas, has_penalty } = self.selection;
        let mut view = View::new(&self.study.case.model.network, top, subjects);
        (view.all_formulas, view.has_penalty) = (all_formulas, has_penalty);
        view
    }

    pub(super) fn page(&self, command: String, control: &Control) -> String {
        let PreparedStudy { case, options, control: own } = &self.study;
        let supplement = |known| supplement(&case.model, known, options, control);
        let provenance = || {
            let timed =
                own.is_cancelled() || control.is_cancelled() || options.time_limit.is_some();
            Provenance { command, timed }
        };
        match &self.findings {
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
        }
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Report").field("scenario", &self.study.case.name).finish_non_exhaustive()
    }
}
