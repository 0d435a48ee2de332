//! A recursive-descent parser for `requires`:
//! `rectifier & (card1 | card2) & atleast(2, f1, f2, f3)`.

use fibercut_base::error::{Error, Result};
use fibercut_model::{ElementId, Requirement};

use super::cursor::{Cursor, Lookup};

const EXAMPLE: &str = "write it like \"a & (b | c) & atleast(2, d, e, f)\", \
                       with single quotes round an id that has spaces or operators";

pub(super) fn parse(text: &str, lookup: &mut Lookup<'_, ElementId>) -> Result<Requirement> {
    let mut parser = RequirementParser { cursor: Cursor::new(text, EXAMPLE), lookup };
    let requirement = parser.any()?;
    parser.cursor.expect_end()?;
    Ok(requirement)
}

struct RequirementParser<'a, 'b> {
    cursor: Cursor<'a>,
    lookup: &'a mut Lookup<'b, ElementId>,
}

impl RequirementParser<'_, '_> {
    fn separated(
        &mut self,
        separator: &str,
        operand: fn(&mut Self) -> Result<Requirement>,
    ) -> Result<Vec<Requirement>> {
        let mut needs = vec![operand(self)?];
        while self.cursor.eat(separator) {
            needs.push(operand(self)?);
        }
        Ok(needs)
    }

    fn any(&mut self) -> Result<Requirement> {
        self.cursor.descend()?;
        let mut needs = self.separated("|", Self::all)?;
        self.cursor.ascend();
        Ok(if needs.len() == 1 { needs.remove(0) } else { Requirement::Any(needs) })
    }

    fn all(&mut self) -> Result<Requirement> {
        let mut needs = self.separated("&", Self::atom)?;
        Ok(if needs.len() == 1 { needs.remove(0) } else { Requirement::All(needs) })
    }

    fn atom(&mut self) -> Result<Requirement> {
        if self.cursor.eat("(") {
            let inner = self.any()?;
            self.cursor.expect(")")?;
            return Ok(inner);
        }
        if self.cursor.rest().starts_with('\'') {
            let id = self.quoted()?;
            return (self.lookup)(&id).map(Requirement::Element);
        }
        match self.cursor.take_while(|next| !next.is_whitespace() && !"&|(),'".contains(next)) {
            "" => Err(self.cursor.expected("an id")),
            "atleast" if self.cursor.eat("(") => self.at_least(),
            id => (self.lookup)(id).map(Requirement::Element),
        }
    }

    /// An id in single quotes, within which two quotes stand for one.
    fn quoted(&mut self) -> Result<String> {
        let rest = self.cursor.rest();
        let mut end = 0;
        while rest[end..].starts_with('\'') {
            let Some(length) = rest[end + 1..].find('\'') else {
                return Err(Error::input("a quote is never closed", EXAMPLE));
            };
            end += length + 2;
        }
        Ok(self.cursor.take(end)[1..end - 1].replace("''", "'"))
    }

    fn at_least(&mut self) -> Result<Requirement> {
        let digits = self.cursor.take_while(|next| next.is_ascii_digit());
        let needed: usize = digits.parse().map_err(|_| self.cursor.expected("a count"))?;
        self.cursor.expect(",")?;
        let needs = self.separated(",", Self::any)?;
        self.cursor.expect(")")?;
        if !(1..=needs.len()).contains(&needed) {
            return Err(Error::input(
                format!("`atleast` asks for {needed} of {}", needs.len()),
                format!("ask for 1 to {}", needs.len()),
            ));
        }
        Ok(Requirement::AtLeast(needed, needs))
    }
}
