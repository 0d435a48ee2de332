//! The one error type: where, what is wrong, and what to do about it.

use std::fmt;

use serde::Serialize;

use super::place::Place;
use super::printable::printable_message;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whether an [`Error`] comes from the input or from the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, key or option is wrong; the message says how to mend it.
    Input,
    /// The system failed, as with a full disk or a scheduler that refuses a job.
    System,
}

/// A failure that names its place, its cause and its cure.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    place: Place,
    cause: String,
    cure: String,
}

impl Error {
    #[doc(hidden)]
    pub fn input(cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause.into(), cure.into())
    }

    #[doc(hidden)]
    pub fn system(cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self::new(ErrorKind::System, cause.into(), cure.into())
    }

    fn new(kind: ErrorKind, cause: String, cure: String) -> Self {
        Self(Box::new(Details { kind, place: Place::default(), cause, cure }))
    }

    /// Sets the place, unless the error has one already.
    #[doc(hidden)]
    pub fn at(mut self, place: &Place) -> Self {
        if !self.0.place.is_known() {
            self.0.place = place.clone();
        }
        self
    }

    /// Puts what was being read, such as "link `a-b`", before the cause.
    #[doc(hidden)]
    pub fn within(mut self, context: impl fmt::Display) -> Self {
        self.0.cause = format!("{context}: {}", self.0.cause);
        self
    }

    /// Whether the input or the machine is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { place, cause, cure, .. } = &*self.0;
        let at = if place.is_known() { format!("{place}: ") } else { String::new() };
        let excerpt = place.excerpt().map(|lines| format!("\n{lines}")).unwrap_or_default();
        out.write_str(&printable_message(&format!("{at}{cause}{excerpt}\n  help: {cure}")))
    }
}

impl std::error::Error for Error {}

/// What a note or a warning is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NoteKind {
    /// How the input was understood.
    Information,
    /// Elements without failure data were given a default.
    AssumedFailureData,
    /// Elements without a repair time were given a default.
    AssumedRepairTime,
    /// Links without a length were given one.
    AssumedLength,
    /// The results may be wrong unless the user acts on it.
    Warning,
}

/// Something assumed or noticed that the user should hear of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    /// One sentence, which every command shows.
    pub summary: String,
    /// What it applies to, which only `check` lists.
    pub items: Vec<String>,
    pub kind: NoteKind,
}

impl Note {
    pub fn new(summary: impl Into<String>) -> Self {
        Self::listing(summary, Vec::new())
    }

    pub fn listing(summary: impl Into<String>, items: Vec<String>) -> Self {
        Self { summary: summary.into(), items, kind: NoteKind::Information }
    }

    /// Puts each summary before the `notes` or the `warnings` that there are already.
    pub fn put_first(all: &[Self], notes: &mut Vec<String>, warnings: &mut Vec<String>) {
        for (texts, is_warning) in [(notes, false), (warnings, true)] {
            let chosen = all.iter().filter(|note| note.is_warning() == is_warning);
            texts.splice(..0, chosen.map(|note| note.summary.clone()));
        }
    }

    pub fn into_warning(self) -> Self {
        Self { kind: NoteKind::Warning, ..self }
    }

    pub fn is_warning(&self) -> bool {
        self.kind == NoteKind::Warning
    }
}
