//! What every page has: the finding at its head, and at its foot how it came about.

use base64::prelude::{BASE64_STANDARD, Engine};
use fibercut_base::printable::printable;
use fibercut_base::words::{counted, grouped};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};

use super::text::{clipped, prose};
use crate::answer::Answer;
use crate::plot::Plot;

const STYLE: &str = include_str!("style.css");
const SCRIPT: &str = include_str!("tables.js");
/// Forbids requests and any other script, in case some text were not escaped.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
const MOST_ITEMS: usize = 40;

/// How to get the same results again.
pub struct Provenance {
    /// Quoted for a POSIX shell.
    pub command: String,
    /// Whether a time limit or an interrupt may have ended the work.
    pub timed: bool,
}

pub(super) struct Page<'a> {
    /// What kind of page it is, such as "Availability".
    pub kind: &'a str,
    pub answer: &'a Answer<'a>,
    pub warnings: &'a [String],
    pub body: Markup,
    /// Apart from the notes.
    pub assumptions: Vec<String>,
    /// `None` where nothing is random.
    pub seed: Option<u64>,
}

impl Page<'_> {
    pub fn render(self, provenance: &Provenance) -> String {
        let (scenario, findings) = (clipped(self.answer.scenario, 200), &self.answer.findings);
        let PreEscaped(body) = &self.body;
        let script = body.contains("<section class=\"sortable\">").then_some(SCRIPT);
        let allowed = script.map(|text| {
            format!("; script-src 'sha256-{}'", BASE64_STANDARD.encode(Sha256::digest(text)))
        });
        let page = html! {
                    (DOCTYPE)
                    html lang="en-GB" {
                        head {
                            meta charset="utf-8";
                            meta http-equiv="Content-Security-Policy" content={ (POLICY) (allowed.unwrap_or_default()) };
                            meta name="viewport" content="width=device-width, initial-scale=1";
                            link rel="icon" href="data:,";
                            title { (self.kind) ": " (scenario) }
                            style { (PreEscaped(STYLE)) }
                        }
                        body {
                            header {
                                p.kind { b { (self.kind) } " " (scenario) }
                                h1 #finding { (prose(findings.first().unwrap_or(&scenario))) }
                                (list("findings", findings.get(1..).unwrap_or_default()))
                                (list("warnings", self.warnings))
                            }
                            main { (self.body) (self.foot(provenance)) }
        @if let Some(script) = script { script { (PreEscaped(script)) } }
                        }
                    }
                };
        // Markup escapes only its own signs, and a name can reach the page by many ways.
        page.into_string().split('\n').map(|line| printable(line) + "\n").collect()
    }

    fn foot(&self, provenance: &Provenance) -> Markup {
        html! {
            section #assumptions {
                h2 { "Assumptions" }
                (list("plain", &Vec::from_iter(self.answer.notes.iter().map(|note| note.to_string()).chain(self.assumptions.iter().cloned()))))
            }
            section #reproduce {
                h2 { "To reproduce it" }
                pre { (provenance.command) }
                p.aside {
                    "Made by fibercut " (env!("CARGO_PKG_VERSION"))
                    @if let Some(seed) = self.seed { ", with seed " (seed) }
                    ". "
                    @if provenance.timed {
                        "The clock had a say in when this run ended, so a repeat may differ."
                    } @else {
                        "On the same files, the command gives the same numbers at any thread count."
                    }
                }
            }
        }
    }
}

fn list(class: &str, items: &[String]) -> Markup {
    html! {
        @if !items.is_empty() {
            ul.(class) {
                @for item in items.iter().take(MOST_ITEMS) { li { (prose(item)) } }
                @if items.len() > MOST_ITEMS {
                    li { "And " (grouped((items.len() - MOST_ITEMS) as u64)) " more." }
                }
            }
        }
    }
}

pub(super) fn left_out(count: usize, noun: &str) -> Markup {
    html! { " Left out: " (counted(count, noun)) "; " code { "--format csv" } " has them all." }
}

pub(super) fn plot(plot: &Plot) -> Markup {
    html! { figure.plot.wide { (PreEscaped(plot.svg())) } }
}

/// A table that scrolls sideways on a narrow screen. A heading that starts with `>` stands over
/// numbers, on the right.
pub(super) fn table(headings: &[&str], rows: Markup) -> Markup {
    html! {
        div.wide {
            table {
                thead { tr {
                    @for heading in headings {
                        th.number[heading.starts_with('>')] { (heading.trim_start_matches('>')) }
                    }
                } }
                tbody { (rows) }
            }
        }
    }
}
