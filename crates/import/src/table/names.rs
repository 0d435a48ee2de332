//! Names as programs write them into a cell: several in a list, or a number in another spelling.

use super::line::NAME_BYTES;
use super::missing_values::is_placeholder;

const QUOTES: [char; 6] = ['\'', '"', '‘', '’', '“', '”'];

/// The names in `a; b`, `[101, 102]`, `['a', 'b']`, `{a,b}`, `[101 102]` and the like.
pub fn list_items(text: &str) -> Vec<&str> {
    let mut items = Vec::new();
    let mut rest = unbracketed(text);
    while let Some(first) = rest.chars().next() {
        let opened = &rest[first.len_utf8()..];
        if first.is_whitespace() || is_separator(first) {
            rest = opened;
        } else if let Some((item, after)) = quoted(first, opened) {
            items.push(item.trim());
            rest = after;
        } else {
            let (item, after) = rest.split_at(rest.find(is_separator).unwrap_or(rest.len()));
            // Spaces and these signs separate names only between numbers.
            let numbers = item.split([' ', '/', '+', '&']).filter(|word| !word.is_empty());
            match numbers.clone().all(|word| plain_number(word).is_some()) {
                true => items.extend(numbers),
                false => items.push(item.trim()),
            }
            rest = after;
        }
    }
    items.retain(|item| !is_placeholder(item));
    items
}

fn is_separator(letter: char) -> bool {
    matches!(letter, ';' | ',' | '|' | '\n')
}

/// The name after a quotation mark and what follows it, if the mark is closed as a list's would be.
fn quoted(mark: char, text: &str) -> Option<(&str, &str)> {
    let closing = match mark {
        '‘' => '’',
        '“' => '”',
        _ => mark,
    };
    let near = &text[..text.floor_char_boundary(NAME_BYTES)];
    let end = QUOTES.contains(&mark).then(|| near.find(closing))??;
    let (item, after) = (&text[..end], &text[end + closing.len_utf8()..]);
    let next = after.trim_start_matches(' ').chars().next();
    next.is_none_or(|next| is_separator(next) || QUOTES.contains(&next)).then_some((item, after))
}

fn unbracketed(text: &str) -> &str {
    let inside = |(open, close): (&str, char)| {
        text.strip_prefix(open)?.strip_suffix(close).filter(|inside| {
            // The brackets of `(old) duct (north)` are two pairs.
            inside.find(close).is_none_or(|at| inside[..at].contains(['(', '[', '{']))
        })
    };
    let brackets = [("[", ']'), ("{", '}'), ("(", ')'), ("c(", ')')];
    let Some(items) = brackets.into_iter().find_map(inside) else { return text };
    // GDAL writes the number of items first, as in `(2:a,b)`.
    match items.split_once(':') {
        Some((count, rest)) if count.parse() == Ok(rest.split(',').count()) => rest,
        _ => items,
    }
}

/// `7` for `7`, `007` and `7.0`, which spreadsheets and data frames turn into each other.
pub fn plain_number(name: &str) -> Option<&str> {
    let digits = without_fraction(name);
    let is_whole = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_whole.then(|| &digits[digits.bytes().position(|b| b != b'0').unwrap_or(digits.len() - 1)..])
}

/// `7` for `7.0`. Any other name stays as it is.
pub fn without_fraction(name: &str) -> &str {
    let whole =
        name.strip_suffix('0').and_then(|n| n.trim_end_matches('0').strip_suffix(['.', ',']));
    // Before three zeros, the mark may be a thousands separator.
    let is_whole = |whole: &&str| whole.bytes().all(|byte| byte.is_ascii_digit());
    whole
        .filter(|whole| !whole.is_empty() && name.len() - whole.len() <= 3)
        .filter(is_whole)
        .unwrap_or(name)
}
