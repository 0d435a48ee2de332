//! Text that stands where a value is missing, or where a spreadsheet failed to work one out.

use fibercut_base::error::Error;

/// What the readers of workbooks put in place of a formula that has no result saved with it.
pub(super) const NOT_CALCULATED: &str = "#UNCALCULATED!";
/// And in place of a time of a day or more, whose format shows a time of day or a date in 1900.
pub(super) const DAYS_HIDDEN: &str = "#DAYS HIDDEN!";

/// In lower case. Without their punctuation, several would be the codes of sites.
#[rustfmt::skip]
const PLACEHOLDERS: [&str; 40] = [
    "n/a", "na", "n.a.", "n.a", "n/d", "n.d.", "n/k", "k.a.", "k. a.", "s/o", "s/d", "nan", "nat",
    "none", "null", "nil", "\\n", "set()", "undefined", "blank", "empty", "missing", "no data",
    "no value", "not set", "not applicable", "not available", "not known", "unknown", "tbd", "tba",
    "tbc", "t.b.d.", "unbekannt", "keine", "inconnu", "aucun", "desconocido", "ninguno", "nenhum",
];

/// Whether the text only says that there is no value.
#[inline]
pub fn is_placeholder(text: &str) -> bool {
    text.len() <= 24 && !text.bytes().any(|byte| byte.is_ascii_digit()) && says_no_value(text)
}

fn says_no_value(text: &str) -> bool {
    let word = text.trim_start_matches(['(', '[', '{', '<']);
    let word = if word == text { word } else { word.trim_end_matches([')', ']', '}', '>']).trim() };
    let is_mark =
        |c| matches!(c, '-' | '\u{2010}'..='\u{2015}' | '−' | '?' | '.' | '…' | '_' | '/');
    // `Nan` and `Nat` in this letter case are names of places and people.
    word.chars().all(|letter| is_mark(letter) || letter == ' ')
        || PLACEHOLDERS.iter().any(|known| word.eq_ignore_ascii_case(known))
            && !matches!(word, "Nan" | "Nat")
}

/// Whether a placeholder could be the code of a site, as `NA` could.
pub(super) fn could_be_code(text: &str) -> bool {
    let is_word = text.len() <= 3 && text.bytes().all(|byte| byte.is_ascii_alphabetic());
    is_word && text.starts_with(char::is_uppercase) && !matches!(text, "NaN" | "NaT")
}

/// The refusal of a spreadsheet's error value, such as `#N/A`, `#WERT!` or `Err:502`.
pub(super) fn spreadsheet_error(text: &str) -> Option<Error> {
    if text == NOT_CALCULATED {
        return Some(Error::input(
            "this formula was never calculated, so the file holds no value for it",
            "open the workbook in a spreadsheet program, recalculate it and save it",
        ));
    }
    if text == DAYS_HIDDEN {
        return Some(Error::input(
            "the cell holds 24 hours or more, but its format shows a time of day or a date",
            "format it as [h]:mm, or write the hours as a plain number",
        ));
    }
    is_error_value(text).then(|| {
        Error::input(
            format!("the cell holds the error `{text}`"),
            "mend the formula that gave it, or empty the cell",
        )
    })
}

/// What a workbook marks as an error, spelt so that it is known for one.
pub(super) fn as_error_value(shown: String) -> String {
    if is_error_value(&shown) { shown } else { "#ERROR!".into() }
}

fn is_error_value(text: &str) -> bool {
    const NOT_FOUND: [&str; 9] =
        ["N/A", "NV", "N/D", "N/B", "I/T", "Н/Д", "YOK", "HIÁNYZIK", "GETTING_DATA"];
    if let Some(code) = text.strip_prefix("Err:") {
        return code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_digit());
    }
    let Some(name) = text.strip_prefix('#').filter(|name| name.len() < 40) else { return false };
    let is_too_narrow = name.len() > 1 && name.bytes().all(|byte| byte == b'#');
    is_too_narrow
        || NOT_FOUND.iter().any(|known| name.eq_ignore_ascii_case(known))
        || name.ends_with(['!', '?']) && !name.contains(char::is_lowercase) && name.len() > 2
}
