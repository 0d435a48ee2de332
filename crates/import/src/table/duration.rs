//! Times in several parts: `4:30`, `1 day, 12:00:00`, `4h 30m` and `PT4H30M`.

use super::header::{InputUnit, UnitDimension};

/// The time in hours. A clock's first part is taken for hours.
pub(super) fn hours(text: &str) -> Option<f64> {
    let is_numeral = |letter: char| letter.is_ascii_digit() || matches!(letter, '.' | ':');
    let iso =
        text.strip_prefix("PT").or_else(|| text.strip_prefix('P').filter(|t| t.contains('T')));
    let mut rest = iso.unwrap_or(text);
    let (mut total, mut last_size) = (0.0, f64::INFINITY);
    while !rest.is_empty() {
        let (count, after) = rest.split_at(rest.find(|c| !is_numeral(c)).unwrap_or(rest.len()));
        let (word, after) = after.split_at(after.find(is_numeral).unwrap_or(after.len()));
        let word = word.trim_matches([' ', ',']);
        let word = if iso.is_some() { word.trim_end_matches('T') } else { word };
        let size = match word {
            "" if count.contains(':') => 1.0,
            // The minutes of `4h30`.
            "" if last_size == 1.0 => 1.0 / 60.0,
            // By itself, `6 m` could be months.
            "m" | "M" if iso.is_some() || last_size.is_finite() => 1.0 / 60.0,
            _ => InputUnit::named(word)
                .filter(|unit| unit.dimension == UnitDimension::Time)?
                .convert(1.0),
        };
        if size >= last_size {
            return None;
        }
        total += match count.contains(':') {
            true => clock(count).filter(|_| size == 1.0)?,
            false => count.parse::<f64>().ok()? * size,
        };
        (rest, last_size) = (after, size);
    }
    Some(total).filter(|total| last_size.is_finite() && total.is_finite())
}

fn clock(text: &str) -> Option<f64> {
    let mut parts = text.split(':');
    let hours = f64::from(parts.next()?.parse::<u32>().ok()?);
    let sixtieths = |part: &str| part.parse().ok().filter(|&count| part.len() > 1 && count < 60.0);
    let (minutes, seconds): (f64, f64) =
        (sixtieths(parts.next()?)?, parts.next().map_or(Some(0.0), sixtieths)?);
    parts.next().is_none().then_some(hours + (minutes * 60.0 + seconds) / 3600.0)
}
