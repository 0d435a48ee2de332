//! Names and sentences, of bounded length whatever a file holds.

use fibercut_base::printable::printable;
use maud::{Markup, html};

const MOST_NAME_LETTERS: usize = 100;
const MOST_SENTENCE_LETTERS: usize = 1000;

pub(super) fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", printable(&text[..end])),
        None => printable(text).into(),
    }
}

/// A name from the user's files.
pub(super) fn name(text: &str) -> Markup {
    html! { code { (clipped(text, MOST_NAME_LETTERS)) } }
}

/// A sentence as the terminal has it, with its names in backticks.
pub(super) fn prose(text: &str) -> Markup {
    // An odd backtick would swap names and prose in the rest of the sentence.
    if text.matches('`').count() % 2 == 1 {
        return html! { (clipped(text, MOST_SENTENCE_LETTERS)) };
    }
    html! {
        @for (index, piece) in text.split('`').enumerate().take(60) {
            @if index % 2 == 1 { (name(piece)) } @else { (clipped(piece, MOST_SENTENCE_LETTERS)) }
        }
    }
}
