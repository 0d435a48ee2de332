//! What the two expression parsers share: stepping through a text, and the limit on depth.

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::EXPRESSION_DEPTH;

/// Gives what a name in the text stands for.
pub(super) type Lookup<'a, T> = dyn FnMut(&str) -> Result<T> + 'a;

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    rest: &'a str,
    depth: usize,
    /// An example of the syntax, which every syntax error shows.
    example: &'static str,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, example: &'static str) -> Self {
        Self { rest: text, depth: 0, example }
    }

    /// What is left, from the next character that is not a space.
    pub fn rest(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        self.rest
    }

    pub fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest().split_at(bytes);
        self.rest = rest;
        taken
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        self.take(rest.find(|letter| !wanted(letter)).unwrap_or(rest.len()))
    }

    /// Steps over `symbol` if it comes next.
    pub fn eat(&mut self, symbol: &str) -> bool {
        self.rest().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    pub fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub fn expect_end(&mut self) -> Result<()> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected("an operator")) }
    }

    pub fn expected(&mut self, what: &str) -> Error {
        let rest = self.rest();
        let cause = match &rest[..rest.floor_char_boundary(20)] {
            "" => format!("expected {what} at the end of the expression"),
            next => format!("expected {what} before `{next}`"),
        };
        Error::input(cause, self.example)
    }

    pub fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth <= EXPRESSION_DEPTH {
            return Ok(());
        }
        Err(Error::input(
            format!("the expression is nested deeper than the limit of {EXPRESSION_DEPTH}"),
            "give its inner parts names of their own, as parameters or parts",
        ))
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }
}
