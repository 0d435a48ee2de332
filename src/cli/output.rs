//! Results to standard output; everything else to standard error.

use std::io::{ErrorKind, Write};

use fibercut_base::control::Control;
use fibercut_base::error::{self, Error, Result};
use fibercut_base::printable::printable_message;
use fibercut_report::table::paragraph;
use terminal_size::{Height, Width, terminal_size_of};

use super::arguments::Format;

const USUAL_WIDTH: usize = 80;
pub(super) const NARROWEST: usize = 40;

/// How a command ended, if not with an error.
pub(super) enum Ending {
    Done,
    Interrupted,
}

impl Ending {
    pub fn of(control: &Control) -> Self {
        if control.is_cancelled() { Self::Interrupted } else { Self::Done }
    }
}

/// Prints any error, and gives the status to exit with.
pub(super) fn exit_status(outcome: Result<Ending>) -> u8 {
    match outcome {
        Ok(Ending::Done) => 0,
        Ok(Ending::Interrupted) => 130,
        Err(error) => {
            tell_error(&error);
            if error.kind() == error::ErrorKind::Input { 2 } else { 1 }
        }
    }
}

fn tell_error(error: &Error) {
    tell(&format!("error: {error}"));
}

/// The outcome of several writes that were all tried. It returns the last error for
/// [`exit_status`] to print, and prints the earlier ones.
pub(super) fn all_written(outcomes: impl IntoIterator<Item = Result<()>>) -> Result<()> {
    let mut errors = Vec::from_iter(outcomes.into_iter().filter_map(Result::err));
    let last = errors.pop();
    errors.iter().for_each(tell_error);
    last.map_or(Ok(()), Err)
}

/// Writes to standard output. A closed pipe, as with `head`, is no error.
pub(super) fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::system(
            format!("cannot write the results: {error}"),
            "send them somewhere with room",
        )),
        _ => Ok(()),
    }
}

/// Writes a message to standard error, unless it is empty, and ignores a failure to do so.
pub(super) fn tell(message: &str) {
    if !message.is_empty() {
        let shown = printable_message(message.trim_end_matches('\n'));
        drop(writeln!(std::io::stderr(), "{shown}"));
    }
}

/// `COLUMNS`, or else the terminal's width, if there is either.
fn known_width(size: Option<(Width, Height)>) -> Option<usize> {
    let given = std::env::var("COLUMNS")
        .ok()
        .and_then(|columns| columns.parse().ok())
        .filter(|&columns| columns > 0);
    given.or(size.map(|(Width(width), _)| width.into())).map(|width: usize| width.max(NARROWEST))
}

/// That of standard output.
pub(super) fn width() -> usize {
    known_width(terminal_size_of(std::io::stdout())).unwrap_or(USUAL_WIDTH)
}

/// In a log, it stays on one line.
pub(super) fn warn(warning: &str) {
    match known_width(terminal_size_of(std::io::stderr())) {
        Some(width) => tell(&paragraph(warning, ["warning: ", "  "], width)),
        None => tell(&format!("warning: {warning}")),
    }
}

/// A table has its notes in it. With the other formats they go to standard error.
pub(super) fn tell_notes(notes: &[String], format: Format) {
    if format != Format::Table {
        notes.iter().for_each(|note| tell(&format!("note: {note}")));
    }
}
