//! Arithmetic over named parameters, evaluated by a recursive-descent parser as it reads.

use std::cell::Cell;

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::{ALL_SUM_LETTERS, SUM_LETTERS};
use fibercut_base::words::{grouped, some_of};

use super::cursor::{Cursor, Lookup};

const EXAMPLE: &str =
    "write arithmetic such as \"2 * u_duct + (1 - u)^2\", with a point for decimals";

enum Function {
    Unary(fn(f64) -> f64),
    Choose,
    /// Of one argument or more.
    Fold(fn(f64, f64) -> f64),
}

const FUNCTIONS: [(&str, Function); 11] = [
    ("sqrt", Function::Unary(f64::sqrt)),
    ("exp", Function::Unary(f64::exp)),
    ("ln", Function::Unary(f64::ln)),
    ("log10", Function::Unary(f64::log10)),
    ("abs", Function::Unary(f64::abs)),
    ("floor", Function::Unary(f64::floor)),
    ("ceil", Function::Unary(f64::ceil)),
    ("round", Function::Unary(f64::round)),
    ("choose", Function::Choose),
    ("min", Function::Fold(|a, b| if a < b || a.is_nan() { a } else { b })),
    ("max", Function::Fold(|a, b| if a > b || a.is_nan() { a } else { b })),
];

/// The binomial coefficient, which is undefined here unless both are counts.
fn choose(all: f64, chosen: f64) -> f64 {
    if [all, chosen].iter().any(|count| count.fract() != 0.0 || *count < 0.0) {
        return f64::NAN;
    }
    if chosen > all {
        return 0.0;
    }
    (0..choose_steps(all, chosen))
        .map(f64::from)
        .fold(1.0, |ways, step| ways * (all - step) / (step + 1.0))
}

/// Each factor is at least 2, so the product is infinite by the last step that is allowed.
fn choose_steps(all: f64, chosen: f64) -> u32 {
    chosen.min(all - chosen).min(1100.0) as u32
}

/// The characters that the sums of one scenario have read so far.
#[derive(Default)]
pub(super) struct SumWork(Cell<usize>);

impl SumWork {
    fn spend(&self, letters: usize) -> Result<()> {
        self.0.set(self.0.get().saturating_add(letters));
        if self.0.get() <= ALL_SUM_LETTERS {
            return Ok(());
        }
        Err(Error::input(
            format!(
                "the scenario's sums together, with their terms written out, pass the limit of {} characters here",
                grouped(ALL_SUM_LETTERS as u64)
            ),
            "shorten their ranges, or put a sum that is repeated under [parameters], where it is worked out once",
        ))
    }
}

pub(super) fn evaluate(text: &str, work: &SumWork, lookup: &mut Lookup<'_, f64>) -> Result<f64> {
    read(text, Some(work), lookup)
}

/// The parameters that an expression names, up to its first mistake.
pub(super) fn names_in(text: &str) -> Vec<String> {
    let mut names = Vec::new();
    let _ = read(text, None, &mut |name| {
        names.push(name.to_string());
        Ok(1.0)
    });
    names
}

fn read(text: &str, work: Option<&SumWork>, lookup: &mut Lookup<'_, f64>) -> Result<f64> {
    let mut parser = ExpressionParser {
        cursor: Cursor::new(text, EXAMPLE),
        lookup,
        indices: Vec::new(),
        letters_left: SUM_LETTERS,
        work,
    };
    let value = parser.sum()?;
    parser.cursor.expect_end()?;
    Ok(value)
}

pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit()) && text.chars().all(is_name_letter)
}

fn is_name_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

struct ExpressionParser<'a, 'b> {
    cursor: Cursor<'a>,
    lookup: &'a mut Lookup<'b, f64>,
    /// Of the sums that it is within, with their values.
    indices: Vec<(&'a str, f64)>,
    letters_left: usize,
    /// `None` if only the names are wanted. Every sum is then taken as empty.
    work: Option<&'a SumWork>,
}

impl ExpressionParser<'_, '_> {
    fn sum(&mut self) -> Result<f64> {
        let mut value = self.product()?;
        loop {
            if self.cursor.eat("+") {
                value += self.product()?;
            } else if self.cursor.eat("-") {
                value -= self.product()?;
            } else {
                return Ok(value);
            }
        }
    }

    fn product(&mut self) -> Result<f64> {
        let mut value = self.signed()?;
        loop {
            if self.cursor.eat("*") {
                value *= self.signed()?;
            } else if self.cursor.eat("/") {
                value /= self.signed()?;
            } else {
                return Ok(value);
            }
        }
    }

    /// Every recursion passes through here, so this is where depth is counted.
    fn signed(&mut self) -> Result<f64> {
        self.cursor.descend()?;
        let value = if self.cursor.eat("-") {
            -self.signed()?
        } else if self.cursor.eat("+") {
            self.signed()?
        } else {
            let base = self.atom()?;
            let raised = self.cursor.eat("^") || self.cursor.eat("**");
            if raised { base.powf(self.signed()?) } else { base }
        };
        self.cursor.ascend();
        Ok(value)
    }

    fn atom(&mut self) -> Result<f64> {
        if self.cursor.eat("(") {
            let value = self.sum()?;
            self.cursor.expect(")")?;
            return Ok(value);
        }
        if self.cursor.rest().starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            return self.number();
        }
        match self.cursor.take_while(is_name_letter) {
            "" => Err(self.cursor.expected("a number or a parameter")),
            "sum" if self.cursor.eat("(") => self.sum_over_index(),
            name if self.cursor.eat("(") => self.call(name),
            name => match self.indices.iter().rfind(|&&(index, _)| index == name) {
                Some(&(_, value)) => Ok(value),
                None => (self.lookup)(name),
            },
        }
    }

    fn number(&mut self) -> Result<f64> {
        let rest = self.cursor.rest();
        let ends = |&(at, letter): &(usize, char)| match letter {
            '0'..='9' | '.' | 'e' | 'E' => false,
            '+' | '-' => !rest[..at].ends_with(['e', 'E']),
            _ => true,
        };
        let length = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
        let value: f64 = rest[..length].parse().map_err(|_| self.cursor.expected("a number"))?;
        self.cursor.take(length);
        Ok(if self.cursor.eat("%") { value / 100.0 } else { value })
    }

    /// `sum(i, first, last, term)`, both ends included.
    fn sum_over_index(&mut self) -> Result<f64> {
        let name = self.cursor.take_while(is_name_letter);
        if !is_name(name) || !self.cursor.eat(",") {
            return Err(Error::input(
                "`sum` starts with the name of its index",
                "write sum(k, 1, n, u^k)",
            ));
        }
        let mut end = || self.sum().and_then(|value| self.cursor.expect(",").map(|()| value));
        let (first, last) = (end()?, end()?);
        // Spaces before the term are skipped here, once, as the limits do not count them.
        let letters_at_start = self.cursor.rest().len();
        let (start, work, mut total) = (self.cursor.clone(), self.work, 0.0);
        // An empty sum still has to read its term once.
        for index in (0..)
            .map(|step| first + f64::from(step))
            .take_while(|&index| index <= last && work.is_some())
            .chain([f64::NAN])
        {
            self.cursor = start.clone();
            self.indices.push((name, index));
            let term = self.sum()?;
            self.indices.pop();
            total += if index.is_nan() { 0.0 } else { term };
            // The 8 stands for the cost of the step itself.
            let read = letters_at_start - self.cursor.rest().len() + 8;
            self.letters_left = self
                .letters_left
                .checked_sub(read)
                .ok_or_else(|| Error::input("the sum has too many terms", "shorten its range"))?;
            work.map_or(Ok(()), |work| work.spend(read))?;
        }
        self.cursor.expect(")")?;
        Ok(if first.fract() == 0.0 && last.fract() == 0.0 { total } else { f64::NAN })
    }

    fn call(&mut self, name: &str) -> Result<f64> {
        let Some((_, function)) = FUNCTIONS.iter().find(|&&(known, _)| known == name) else {
            let known =
                some_of(FUNCTIONS.iter().map(|&(known, _)| known).chain(["sum"]), usize::MAX);
            return Err(Error::input(format!("unknown function `{name}`"), format!("use {known}")));
        };
        let mut value = self.sum()?;
        match function {
            Function::Unary(apply) => value = apply(value),
            Function::Choose => {
                self.cursor.expect(",")?;
                let chosen = self.sum()?;
                // Two of its steps take about as long as reading a character.
                if let Some(work) = self.work.filter(|_| !self.indices.is_empty()) {
                    work.spend(choose_steps(value, chosen) as usize / 2)?;
                }
                value = choose(value, chosen);
            }
            Function::Fold(apply) => {
                while self.cursor.eat(",") {
                    value = apply(value, self.sum()?);
                }
            }
        }
        self.cursor.expect(")")?;
        Ok(value)
    }
}
