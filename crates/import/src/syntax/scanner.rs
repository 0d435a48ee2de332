//! Words, strings and brackets, for GML and SNDlib's native form.

use std::sync::Arc;

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::NESTING;
use fibercut_base::place::{Place, SourceText};

use crate::xml::too_deep;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Quoted(&'a str),
    End,
}

pub(super) struct Scanner<'a> {
    source: &'a Arc<SourceText>,
    brackets: [u8; 2],
    next: usize,
    /// Where each bracket that is still open stands.
    open: Vec<usize>,
    /// Where the last token starts.
    pub location: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Arc<SourceText>, start: usize, brackets: [u8; 2]) -> Self {
        Self { source, brackets, next: start, open: Vec::new(), location: start }
    }

    /// The next token. Brackets are checked here, so `End` only comes when all are closed.
    pub fn token(&mut self) -> Result<Token<'a>> {
        let rest = self.skip_blanks();
        let [opening, closing] = self.brackets;
        let (token, length) = match rest.bytes().next() {
            None => {
                let Some(&open) = self.open.last() else { return Ok(Token::End) };
                self.location = open;
                return Err(self.error(
                    "the file ends before this bracket is closed",
                    "check that the file is whole",
                ));
            }
            Some(byte) if byte == opening => {
                if self.open.len() == NESTING {
                    return Err(too_deep().at(&self.place()));
                }
                self.open.push(self.location);
                (Token::Open, 1)
            }
            Some(byte) if byte == closing => {
                let stray = || self.error("this bracket closes nothing", "remove it");
                self.open.last().ok_or_else(stray)?;
                self.open.pop();
                (Token::Close, 1)
            }
            Some(b'"') => {
                let unclosed = || self.error("this string is never closed", "end it with `\"`");
                let length = closing_quote(&rest[1..]).ok_or_else(unclosed)?;
                (Token::Quoted(&rest[1..=length]), length + 2)
            }
            Some(_) => {
                let ends = |c: char| {
                    c.is_whitespace() || [b'"', opening, closing].map(char::from).contains(&c)
                };
                let plain = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
                let length = rest[plain..].find(ends).map_or(rest.len(), |more| plain + more);
                (Token::Word(&rest[..length]), length)
            }
        };
        self.next = self.location + length;
        Ok(token)
    }

    /// Whether a list opens next.
    pub fn is_at_list(&mut self) -> bool {
        self.skip_blanks().starts_with(char::from(self.brackets[0]))
    }

    /// Passes over the rest of the list that was just opened.
    pub fn skip_list(&mut self) -> Result<()> {
        let depth = self.open.len();
        while depth > 0 && self.open.len() >= depth {
            self.token()?;
        }
        Ok(())
    }

    pub fn error(&self, cause: impl Into<String>, cure: &str) -> Error {
        Error::input(cause, cure).at(&self.place())
    }

    fn place(&self) -> Place {
        Place::offset(self.source, self.location)
    }

    fn skip_blanks(&mut self) -> &'a str {
        let mut rest = self.source.text[self.next..].trim_ascii_start().trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        self.location = self.source.text.len() - rest.len();
        rest
    }
}

/// GML has no escapes, but some programs write `\"` inside a string, while others end a path with `\`.
fn closing_quote(text: &str) -> Option<usize> {
    let ends_value = |after: &str| after.trim_start_matches([' ', '\t']).starts_with(['\n', ']']);
    let mut quotes = text.match_indices('"').map(|(at, _)| at);
    quotes.find(|&at| !text[..at].ends_with('\\') || ends_value(&text[at + 1..]))
}
