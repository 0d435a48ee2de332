//! Numbers as people write them.

use schemars::JsonSchema;
use serde::Deserialize;

use super::header::InputUnit;

/// The sign between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ParsedNumber {
    /// With the decimal mark that it proves, if any.
    Sure(f64, Option<DecimalMark>),
    /// Such as 1,234, whose one mark may be a thousands separator instead.
    Either { mark: DecimalMark, as_decimal: f64, as_thousands: f64 },
}

pub fn is_number(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit()) && parse(text).is_some()
}

/// A finite number, and the unit written after it.
pub(super) fn parse(text: &str) -> Option<(ParsedNumber, Option<InputUnit>)> {
    if let Some(reading) = plain(text) {
        return Some((reading, None));
    }
    let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || matches!(c, '%' | '‰' | '°'));
    let unit = match &text[digits.len()..] {
        "" => None,
        word => Some(InputUnit::named(word)?),
    };
    let digits = digits.trim();
    let (sign, digits) = match digits.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => ("-", rest),
        None => ("", digits.strip_prefix('+').unwrap_or(digits)),
    };
    let (mantissa, exponent) = digits.split_at(digits.find(['e', 'E']).unwrap_or(digits.len()));
    let exponent = exponent.replace('\u{2212}', "-");
    let value = |whole: &str, fraction: &str| {
        let whole = ungrouped(whole)?;
        let value: f64 = [sign, &whole, ".", fraction, &exponent].concat().parse().ok()?;
        value.is_finite().then_some(value)
    };
    let Some(last) = mantissa.rfind(['.', ',']) else {
        return Some((ParsedNumber::Sure(value(mantissa, "")?, None), unit));
    };
    let (whole, fraction) = (&mantissa[..last], &mantissa[last + 1..]);
    let (letter, mark, other) = match mantissa.as_bytes()[last] {
        b'.' => ('.', DecimalMark::Point, DecimalMark::Comma),
        _ => (',', DecimalMark::Comma, DecimalMark::Point),
    };
    let could_group = fraction.len() == 3
        && (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && exponent.is_empty();
    let reading = if whole.contains(letter) {
        ParsedNumber::Sure(value(mantissa, "")?, Some(other))
    } else if could_group {
        let (as_decimal, as_thousands) = (value(whole, fraction)?, value(mantissa, "")?);
        ParsedNumber::Either { mark, as_decimal, as_thousands }
    } else {
        ParsedNumber::Sure(value(whole, fraction)?, Some(mark))
    };
    Some((reading, unit))
}

/// The fast path: digits, perhaps with a point that cannot be a thousands separator.
fn plain(text: &str) -> Option<ParsedNumber> {
    let fraction = text.bytes().rev().position(|byte| byte == b'.');
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let value = (is_plain && fraction != Some(3)).then(|| text.parse::<f64>().ok())??;
    value.is_finite().then_some(ParsedNumber::Sure(value, fraction.map(|_| DecimalMark::Point)))
}

/// The digits of a whole number, if it has no separators or one sign groups them in threes.
fn ungrouped(whole: &str) -> Option<String> {
    let Some(sign) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        return Some(whole.to_owned());
    };
    let mut groups = whole.split(sign);
    let is_grouped = (sign.is_whitespace() || matches!(sign, '.' | ',' | '\'' | '’'))
        && groups.next().is_some_and(|first| (1..=3).contains(&first.len()))
        && groups.all(|group| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit()));
    is_grouped.then(|| whole.replace(sign, ""))
}

/// Which decimal marks some numbers prove.
#[derive(Clone, Copy, Default)]
pub(super) struct ProvenMarks {
    pub point: bool,
    pub comma: bool,
}

impl ProvenMarks {
    pub fn only(self) -> Option<DecimalMark> {
        match (self.point, self.comma) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            _ => None,
        }
    }
}
