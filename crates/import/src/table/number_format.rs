//! A spreadsheet's number as it is shown: with the unit, zeros or letters of its format.

use super::header::InputUnit;

/// What a format adds to a number. Rounding is left out, so that no digit is lost.
#[derive(Clone, Debug, Default)]
pub(super) struct NumberFormat {
    pub prefix: String,
    pub suffix: String,
    /// Zeros are put in front up to this many digits.
    pub digits: usize,
    /// The number is shown times ten to this power.
    pub scale: i32,
    /// It shows days and perhaps their parts, but no month or year: `d "d" h "h"`.
    pub counts_days: bool,
}

impl NumberFormat {
    /// Reads the first section of one of Excel's codes, such as `#,##0.0,"km"`.
    pub fn parse(code: &str) -> Self {
        let mut format = Self::default();
        let code = code.replace("General", "#");
        let mut letters = code.chars().take(255);
        let (mut has_digits, mut in_fraction, mut commas, mut percents) = (false, false, 0, 0);
        let mut time_parts = Vec::new();
        while let Some(letter) = letters.next() {
            let text = if has_digits { &mut format.suffix } else { &mut format.prefix };
            match letter {
                ';' => break,
                '"' => text.extend(letters.by_ref().take_while(|&letter| letter != '"')),
                '\\' => text.extend(letters.next()),
                '_' | '*' => drop(letters.next()),
                '[' => {
                    // `[$km-409]` is a currency's sign; other brackets hold colours and conditions.
                    let inside: String = letters.by_ref().take_while(|&c| c != ']').collect();
                    text.extend(inside.strip_prefix('$').and_then(|sign| sign.split('-').next()));
                }
                '0' | '#' | '?' | '@' => {
                    format.digits += usize::from(letter == '0' && !in_fraction);
                    format.suffix.clear();
                    (has_digits, commas) = (true, 0);
                }
                '.' | 'E' | 'e' => in_fraction = true,
                ',' => commas += 1,
                _ => {
                    time_parts
                        .extend(letter.is_ascii_alphabetic().then(|| letter.to_ascii_lowercase()));
                    percents += i32::from(letter == '%');
                    text.push(letter);
                }
            }
        }
        if !has_digits {
            time_parts.dedup();
            let counts_days =
                !time_parts.is_empty() && ['d', 'h', 'm', 's'].starts_with(&time_parts);
            return Self { counts_days, ..Self::default() };
        }
        if percents > 0 && !format.suffix.contains('%') {
            format.suffix.push('%');
        }
        Self { scale: 2 * percents - 3 * commas, ..format }
    }

    /// The text, and whether it starts with a number in the file's own syntax.
    pub fn show(&self, value: f64) -> (String, bool) {
        let suffix = self.suffix.trim_end();
        // In `1.2k`, the suffix undoes the scale.
        let is_scaled =
            self.scale != 0 && (suffix.is_empty() || InputUnit::in_brackets(suffix).is_some());
        let value = match is_scaled {
            true => format!("{value}e{}", self.scale).parse().unwrap_or(f64::NAN),
            false => value,
        };
        let is_whole = value >= 0.0 && value.fract() == 0.0;
        let digits = if is_whole { self.digits } else { 0 };
        // Letters before a whole number make an id of it, unless a unit follows.
        let is_id = is_whole && suffix.is_empty() && self.prefix.contains(char::is_alphabetic);
        let prefix = if is_id { &*self.prefix } else { "" };
        (format!("{prefix}{value:0digits$}{suffix}"), !is_id)
    }
}

/// A cell formatted as a time, such as 4:30.
pub(super) fn time(hours: f64) -> (String, bool) {
    (format!("{} h", (hours * 3600.0).round() / 3600.0), true)
}
