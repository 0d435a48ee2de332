//! Reading the cells that are no plain numbers, and telling whether a cell fits a field.

use fibercut_base::entry::{Polarisation, Protection};
use fibercut_base::error::{Error, Result};
use fibercut_base::units::{Amount, Probability};

use crate::draft::MapPoint;
use crate::fields::Field;
use crate::table::angle::{self, Axis};
use crate::table::{BandwidthUnit, InputCell, UnitDimension, words_of};

/// Microwave radios stay below this. An optical channel's 193 THz does not, in any unit.
const MOST_GHZ: f64 = 180.0;

/// As [`words_of`] spells them, run together.
const SCHEMES: [(Protection, &str); 3] = [
    (Protection::None, "none no n nein non false 0 10 unprotected notprotected"),
    (
        Protection::Dedicated,
        "dedicated protected yes y x ja oui true 11 sncp msp aps upsr diverse 11sncp sncp11 dedicated11 11dedicated",
    ),
    (
        Protection::Restoration,
        "restoration restored restorable reroute rerouted dynamic any ason gmpls",
    ),
];

pub(super) fn scheme_of(text: &str) -> Option<Protection> {
    let word = words_of(text).concat();
    SCHEMES
        .iter()
        .find(|(_, names)| names.split(' ').any(|name| name == word))
        .map(|&(scheme, _)| scheme)
}

/// Whether the cell can be read as the field, which is one with tentative names.
pub(super) fn fits(field: Field, cell: InputCell) -> bool {
    let header = cell.header();
    match field {
        Field::Length => {
            cell.measure(Some(UnitDimension::Length), None).is_ok_and(|length| length >= 0.0)
                && !header.has_remark
                && (header.unit.is_some() || cell.has_unit())
        }
        Field::Availability => cell.number().is_ok_and(|share| (0.5..=1.0).contains(&share)),
        // Without letters, a `position` is a drawing's x and y.
        Field::LatLon if header.is("position") && !cell.text().contains(['N', 'S']) => false,
        Field::LatLon | Field::LonLat => position(cell, field).is_ok(),
        Field::Duplex => duplex(cell).is_ok(),
        Field::Frequency => frequency(cell).is_ok_and(|ghz| (1.0..MOST_GHZ).contains(&ghz.get())),
        Field::Polarisation => polarisation(cell).is_ok(),
        Field::FadeMargin => fade_margin(cell).is_ok(),
        Field::Demand => cell.bandwidth(BandwidthUnit::Gbps).is_ok(),
        Field::Protection => scheme_of(cell.text()).is_some(),
        Field::Target => target(cell).is_ok(),
        _ => false,
    }
}

fn refusal(cell: InputCell, what: &str, cure: &str) -> Error {
    cell.annotate(Error::input(format!("`{:.40}` is not {what}", cell.text()), cure))
}

/// Both coordinates, in the order of `field` unless their letters say otherwise.
pub(super) fn position(cell: InputCell, field: Field) -> Result<MapPoint> {
    let first = if field == Field::LatLon { Axis::Latitude } else { Axis::Longitude };
    let cure = "write it as 59.91, 10.75 or as 59°54'36\"N 10°45'E";
    angle::point(cell.text(), first).ok_or_else(|| refusal(cell, "a place on Earth", cure))
}

pub(super) fn duplex(cell: InputCell) -> Result<bool> {
    match words_of(cell.text()).concat().as_str() {
        "full" | "fullduplex" => Ok(true),
        "half" | "halfduplex" => Ok(false),
        _ => cell.flag(),
    }
}

/// In GHz. A number without a unit is in the largest of GHz, MHz, kHz and Hz that a radio can be.
pub(super) fn frequency(cell: InputCell) -> Result<Amount> {
    let (mut value, unit) = cell.with_unit_among(&["ghz", "mhz"])?;
    match unit {
        Some("mhz") => value /= 1e3,
        Some(_) => {}
        None => (0..3).for_each(|_| value /= if value > 1e3 { 1e3 } else { 1.0 }),
    }
    Amount::new(value).map_err(|error| cell.annotate(error))
}

pub(super) fn fade_margin(cell: InputCell) -> Result<Amount> {
    let (margin, _) = cell.with_unit_among(&["db"])?;
    Amount::new(margin).map_err(|error| cell.annotate(error))
}

/// A hop that uses both is down when the horizontal one is, which rain weakens more.
pub(super) fn polarisation(cell: InputCell) -> Result<Polarisation> {
    match words_of(cell.text()).concat().as_str() {
        "v" | "ver" | "vert" | "vertical" | "vertikal" => Ok(Polarisation::Vertical),
        "h" | "hor" | "horizontal" | "hv" | "vh" | "dual" | "xpic" => Ok(Polarisation::Horizontal),
        _ => Err(refusal(cell, "a polarisation", "write H or V")),
    }
}

/// No promise is below a half, so a number over 50 can only be a percentage.
pub(super) fn target(cell: InputCell) -> Result<Probability> {
    let share = match cell.number()? {
        percentage @ 50.0..=100.0 => cell.percentage().unwrap_or(percentage),
        share => share,
    };
    let cure = "give the share of the time that it is up, such as 99.99%";
    let promised = Probability::new(share).ok().filter(|_| share >= 0.5);
    promised.ok_or_else(|| refusal(cell, "an availability that is promised", cure))
}
