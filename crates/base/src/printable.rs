//! Keeping the characters in a user's names from acting on a terminal, a page or a spreadsheet.

use std::borrow::Cow;

/// Whether the character can move the cursor, break a line, reorder the text after it, or spoil XML.
///
/// The joiners and the direction marks are ordinary spelling in Arabic, Hebrew and Indic scripts,
/// and act only on their neighbours, so they count as printable.
pub fn is_unprintable(letter: char) -> bool {
    let is_line_separator = matches!(letter, '\u{2028}' | '\u{2029}');
    let sets_direction = matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let is_forbidden_in_xml = matches!(letter, '\u{fffe}' | '\u{ffff}');
    letter.is_control() || is_line_separator || sets_direction || is_forbidden_in_xml
}

/// Replaces each unprintable character by what `escape` gives for it.
pub fn escaped(text: &str, escape: impl Fn(char) -> String) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        match is_unprintable(letter) {
            true => shown += &escape(letter),
            false => shown.push(letter),
        }
    }
    shown.into()
}

/// Lines of JSON, with its own escapes for unprintable characters, and a line break at the end.
pub fn escaped_json(text: String) -> String {
    // JSON has already escaped the controls of ASCII but the last. Results can be very long.
    if text.is_ascii() && !text.contains('\u{7f}') {
        return text + "\n";
    }
    // Within a line, such a character can only be in a string. None is beyond 16 bits.
    let escape = |letter| format!("\\u{:04x}", u32::from(letter));
    text.lines().flat_map(|line| [escaped(line, escape), "\n".into()]).collect()
}

/// The text on one line, with escapes such as `\n` and `\u{202e}` for its unprintable characters.
pub fn printable(text: &str) -> Cow<'_, str> {
    escaped(text, |letter| letter.escape_default().to_string())
}

/// A message as the command shows it, with escapes such as `\u{1b}` for control characters and for
/// those that override the direction of text.
///
/// A message goes on in indented lines, so only a line break before two spaces is kept. A name in
/// it can then never start a line that passes for another message.
pub fn printable_message(text: &str) -> String {
    Vec::from_iter(text.split("\n  ").map(printable)).join("\n  ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_are_escaped_and_real_scripts_are_kept() {
        assert_eq!(
            printable("a\t\n\u{1b}\u{7f}\u{9b}\u{202e}\u{2066}"),
            r"a\t\n\u{1b}\u{7f}\u{9b}\u{202e}\u{2066}"
        );
        for name in ["תל אביב\u{200f}", "خرم\u{200c}آباد", "ශ්\u{200d}රී", r"C:\new"]
        {
            assert_eq!(printable(name), name);
        }
    }

    #[test]
    fn a_name_cannot_start_a_line_of_a_message() {
        assert_eq!(printable_message("`a\nerror: b`\n  help: c"), "`a\\nerror: b`\n  help: c");
    }
}
