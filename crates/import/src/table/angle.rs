//! Latitudes and longitudes in degrees, minutes and seconds, alone or as a pair in one cell.

#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    Latitude,
    Longitude,
}

#[derive(Clone, Copy)]
pub struct Angle {
    pub degrees: f64,
    /// What its letter says that it is, if it has one.
    pub axis: Option<Axis>,
}

const MARKS: &str = "°º˚'′’‘´\"″”“:";

/// `50°06'30"N`, `N 50 6.5`, `10.5 W`, `-50:06:30`, `50-06-30N` or `50d06m30s`.
pub fn parse(text: &str) -> Option<Angle> {
    let text = text.trim();
    let is_letter = |letter: char| "NSEWnsew".contains(letter);
    // After `50d06m`, a small `s` is for seconds.
    let ends_in_seconds = text.ends_with('s') && text.contains('m');
    let (letter, body) = match (text.strip_prefix(is_letter), text.strip_suffix(is_letter)) {
        (Some(body), _) => (text.chars().next(), body),
        (None, Some(body)) if !ends_in_seconds => (text.chars().next_back(), body),
        (None, _) => (None, text),
    };
    let unsigned = body.trim().trim_start_matches(['-', '\u{2212}']);
    let has_minus = unsigned.len() < body.trim().len();
    let is_mark =
        |sign: char| sign.is_whitespace() || MARKS.contains(sign) || "dms-".contains(sign);
    let mut parts: Vec<_> =
        unsigned.split(is_mark).filter(|part| !part.is_empty()).take(4).collect();
    // Licences and charts run the three together, as in `500630N` and `0100630.5E`.
    if let (&[packed], Some(_)) = (&parts[..], letter)
        && let whole @ 6..=7 = packed.bytes().take_while(u8::is_ascii_digit).count()
    {
        parts = vec![&packed[..whole - 4], &packed[whole - 4..whole - 2], &packed[whole - 2..]];
    }
    let mut degrees = 0.0;
    for (at, part) in parts.iter().enumerate() {
        let is_numeral = part.bytes().all(|byte| byte.is_ascii_digit() || b".,+".contains(&byte));
        let value: f64 = part.replace(',', ".").parse().ok().filter(|_| is_numeral)?;
        let is_last = at + 1 == parts.len();
        if at > 0 && value > 60.0 || !is_last && value.fract() != 0.0 {
            return None;
        }
        degrees += value / [1.0, 60.0, 3600.0].get(at)?;
    }
    let (axis, is_negative) = match letter.map(|letter| letter.to_ascii_uppercase()) {
        Some(letter @ ('N' | 'S')) => (Some(Axis::Latitude), letter == 'S'),
        Some(letter) => (Some(Axis::Longitude), letter == 'W'),
        None => (None, has_minus),
    };
    // `-10 W` could mean either side.
    let is_clear = !parts.is_empty() && (axis.is_none() || !has_minus) && degrees <= 360.0;
    is_clear.then_some(Angle { degrees: if is_negative { -degrees } else { degrees }, axis })
}

/// Longitude and latitude from a text with both. `first` counts only if no letter tells.
pub fn point(text: &str, first: Axis) -> Option<[f64; 2]> {
    let text = Some(text.trim_matches(['(', ')', '[', ']', ' '])).filter(|text| text.len() < 80)?;
    let at_only =
        |separator: &str| text.split_once(separator).filter(|(_, rest)| !rest.contains(separator));
    // A letter stands after the first angle, or else before the second.
    let at_letter = || {
        let at = 1 + text.get(1..)?.find(['N', 'S', 'E', 'W'])?;
        Some(
            text.split_at(at + usize::from(text.starts_with(|start: char| start.is_ascii_digit()))),
        )
    };
    let mut halves = [";", "/", ", ", ",", " "].into_iter().filter_map(at_only).chain(at_letter());
    let (one, other) = halves.find_map(|(one, other)| parse(one).zip(parse(other)))?;
    let [lon, lat] = match (one.axis, other.axis, first) {
        (Some(Axis::Latitude), Some(Axis::Longitude), _) | (None, None, Axis::Latitude) => {
            [other, one]
        }
        (Some(Axis::Longitude), Some(Axis::Latitude), _) | (None, None, Axis::Longitude) => {
            [one, other]
        }
        _ => return None,
    };
    // Two whole numbers are more likely a floor and a room, or one number with a decimal comma.
    let is_place = text.contains(|sign: char| ".NSEW".contains(sign) || MARKS.contains(sign))
        || text.matches(',').count() > 1;
    (is_place && lat.degrees.abs() <= 90.0 && lon.degrees.abs() <= 180.0)
        .then_some([lon.degrees, lat.degrees])
}
