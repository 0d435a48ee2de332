//! The values of options, as people type them.

use std::path::PathBuf;
use std::time::Duration;

use fibercut_base::units::{HOURS_PER_YEAR, Hours};
use fibercut_model::stats::Confidence;
use fibercut_sample::{MOST_TRIALS, Method};
use fibercut_study::results::Share;

use crate::facade::sla::downtime_share;

type ParsedValue<T> = Result<T, String>;

/// Endings that say what a file holds: tables, networks, maps, documents, pictures, archives and
/// code. Any other may be just a part of the name, as in `report.v2` or `out.2026-12`.
const OTHER_FORMATS: &str = "\
    csv tsv tab psv xls xlsx xlsm xlsb ods numbers parquet feather arrow sqlite db sql \
    json jsonl ndjson toml yaml yml ini xml xhtml gml graphml gexf dot gv net edgelist edges \
    geojson topojson kml kmz gpx gpkg shp shx dbf prj cpg wkt wkb osm dxf dwg \
    txt text log md markdown rst tex pdf ps eps rtf doc docx odt ppt pptx odp epub mht mhtml eml \
    svg svgz png jpg jpeg gif bmp tif tiff webp \
    zip gz tgz bz2 xz zst tar 7z rar \
    py ipynb rs js css sh bat exe";

/// A name for the page of `--report`, unless its ending says that it is something else.
pub(super) fn page_path(path: PathBuf) -> ParsedValue<PathBuf> {
    let ending = path.extension().unwrap_or_default();
    match OTHER_FORMATS.split(' ').find(|format| ending.eq_ignore_ascii_case(format)) {
        Some(format) => Err(format!(
            "a .{format} file is not a web page: end the name with .html; for data, use --format csv or json"
        )),
        None => Ok(path),
    }
}

/// "1000", "1e9" or "1_000_000".
pub(super) fn count(text: &str) -> ParsedValue<u64> {
    let digits = text.replace('_', "");
    let whole = |value: &f64| value.fract() == 0.0;
    let count =
        digits.parse().ok().or_else(|| digits.parse().ok().filter(whole).map(|value| value as u64));
    count
        .filter(|count| (1..=MOST_TRIALS).contains(count))
        .ok_or("give a whole number from 1 to 1e18, such as 1e9".into())
}

pub(super) fn positive(text: &str) -> ParsedValue<f64> {
    text.parse()
        .ok()
        .filter(|&value: &f64| value > 0.0 && value.is_finite())
        .ok_or("give a number above 0".into())
}

pub(super) fn amount(text: &str) -> ParsedValue<f64> {
    text.parse()
        .ok()
        .filter(|&value: &f64| value >= 0.0 && value.is_finite())
        .ok_or("give a plain number, 0 or more".into())
}

/// What a row has to stay within, and whether that was given as an availability.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub value: f64,
    pub is_availability: bool,
}

/// "1e-5", "99.999%", or "5min" a year.
pub(super) fn target(text: &str) -> ParsedValue<Target> {
    let value = match text.strip_suffix('%') {
        Some(percent) => {
            percent.trim().parse().ok().and_then(|percent| downtime_share(percent).ok())
        }
        None => amount(text).ok().or_else(|| Some(hours(text).ok()?.get() / HOURS_PER_YEAR)),
    };
    let cure = "give the row's value such as 1e-5, an availability such as 99.999%, or the downtime in a year such as 5min";
    value.map(|value| Target { value, is_availability: text.ends_with('%') }).ok_or(cure.into())
}

/// "1%" or "0.01". A bare number of 1 or more is most likely a percentage, so it is refused.
fn fraction(text: &str) -> Option<f64> {
    match text.strip_suffix('%') {
        Some(percent) => percent.trim().parse().ok().map(|percent: f64| percent / 100.0),
        None => text.parse().ok().filter(|&share| share < 1.0),
    }
}

pub(super) fn share(text: &str) -> ParsedValue<Share> {
    fraction(text)
        .and_then(|share| Share::new(share).ok())
        .ok_or("give a percentage with its sign, such as 5%, or a share such as 0.05".into())
}

pub(super) fn confidence(text: &str) -> ParsedValue<Confidence> {
    let level = fraction(text).and_then(|level| Confidence::new(level).ok());
    level.ok_or("give a level from 0.5 to 0.999999999, such as 0.95 or 99%".into())
}

/// "30s", "1.5 h", "30d". A year is 8,760 hours, and a month a twelfth of that.
pub(super) fn hours(text: &str) -> ParsedValue<Hours> {
    let number = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let unit = match &*text[number.len()..].to_lowercase() {
        "ms" => Some(1e-3 / 3600.0),
        "s" | "sec" | "second" | "seconds" => Some(1.0 / 3600.0),
        "m" | "min" | "minute" | "minutes" => Some(1.0 / 60.0),
        "h" | "hour" | "hours" => Some(1.0),
        "d" | "day" | "days" => Some(24.0),
        "w" | "week" | "weeks" => Some(168.0),
        "mo" | "month" | "months" => Some(HOURS_PER_YEAR / 12.0),
        "y" | "year" | "years" => Some(HOURS_PER_YEAR),
        "" if number == "0" => Some(0.0),
        _ => None,
    };
    let hours = number
        .trim()
        .parse()
        .ok()
        .zip(unit)
        .and_then(|(count, unit): (f64, f64)| Hours::new(count * unit).ok());
    hours.ok_or("give a number and a unit (ms, s, min, h, d, w, mo or y), such as 30s".into())
}

pub(super) fn time_limit(text: &str) -> ParsedValue<Duration> {
    let limit = Duration::try_from_secs_f64(hours(text)?.get() * 3600.0).ok();
    limit.filter(|limit| !limit.is_zero()).ok_or("give a time above 0, such as 30s".into())
}

pub(super) fn method(text: &str) -> Method {
    match text {
        "crude" => Method::Crude,
        "rare" => Method::Rare,
        _ => Method::Auto,
    }
}

pub(super) fn assignment(text: &str) -> ParsedValue<(String, String)> {
    let (key, value) =
        text.split_once('=').ok_or("write KEY=VALUE, such as defaults.link.unavailability=1e-3")?;
    Ok((key.trim().into(), value.trim().into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_as_people_type_them() {
        assert_eq!(
            [count("1e9"), count("1_000"), count("2.5e3")],
            [Ok(1_000_000_000), Ok(1000), Ok(2500)]
        );
        assert_eq!([share("1%"), share("0.01")], [Ok(Share::ONE_PERCENT), Ok(Share::ONE_PERCENT)]);
        assert_eq!(
            ["30d", "90 min", "1e1h"].map(|text| hours(text).unwrap().get()),
            [720.0, 1.5, 10.0]
        );
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        assert!(["0", "-1", "1.5", "1e30", "nan"].iter().all(|text| count(text).is_err()));
        assert!(["5", "0", "-1%", "nan"].iter().all(|text| share(text).is_err()));
        assert!(["30", "-1s", "5 parsecs", ""].iter().all(|text| hours(text).is_err()));
    }
}
