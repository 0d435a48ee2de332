//! The small tables that a scenario may name: a hazard map, and a sweep's points.

use std::path::Path;

use fibercut_base::entry::FailureData;
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::geo::GeoPoint;
use fibercut_base::place::Place;
use fibercut_base::units::{Amount, Hours, Kilometres, Latitude, Longitude, Probability};
use fibercut_base::words::some_of;
use fibercut_import::table::{
    ColumnId, InputCell, InputRow, InputTable, UnitDimension, read_table,
};

use super::toml_tree::{TomlItem, TomlValue};
use crate::hazards::Disk;

pub(super) struct HazardMap {
    pub events: Vec<MapEvent>,
    pub notes: Vec<Note>,
}

pub(super) struct MapEvent {
    pub id: String,
    pub disk: Disk,
    pub failure: FailureData,
    pub hit_probability: Option<Probability>,
    pub place: Place,
}

/// Finds columns by name, and remembers which were asked for.
struct ColumnFinder<'a> {
    table: &'a InputTable,
    used: Vec<ColumnId>,
}

/// A column of numbers, which the table may lack.
struct NumberColumn<'a> {
    table: &'a InputTable,
    column: Option<ColumnId>,
    name: &'static str,
    dimension: Option<UnitDimension>,
}

impl<'a> ColumnFinder<'a> {
    fn find(&mut self, names: &[&str]) -> Result<Option<ColumnId>> {
        self.table.find(names).inspect(|column| self.used.extend(column))
    }

    fn numbers(
        &mut self,
        names: &[&'static str],
        dimension: Option<UnitDimension>,
    ) -> Result<NumberColumn<'a>> {
        let column = self.find(names)?;
        if let Some(found) = column.map(|column| self.table.column(column)) {
            let fits = found.header.unit.is_none_or(|unit| Some(unit.dimension) == dimension);
            if dimension.is_some() && (!fits || found.header.has_remark) {
                let cause = format!("the unit of the column `{}` is not understood", found.name);
                let cure = format!("call it `{}`", names[0]);
                return Err(Error::input(cause, cure).at(&self.table.place()));
            }
        }
        Ok(NumberColumn { table: self.table, column, name: names[0], dimension })
    }

    fn note_unused(&self) -> Option<Note> {
        let unused = self.table.filled_columns().into_iter().filter(|id| !self.used.contains(id));
        let names = some_of(unused.map(|id| &self.table.column(id).name), 8);
        (!names.is_empty())
            .then(|| Note::new(format!("columns of {} not used: {names}", self.table.place())))
    }
}

impl NumberColumn<'_> {
    fn optional<T>(&self, row: InputRow<'_>, check: fn(f64) -> Result<T>) -> Result<Option<T>> {
        let cell = self.column.and_then(|column| row.get(column));
        let read = |cell: InputCell<'_>| {
            let unit = self.dimension.and(self.table.column(cell.column()).header.unit);
            check(cell.measure(self.dimension, unit)?).map_err(|error| cell.annotate(error))
        };
        cell.filter(|cell| !cell.is_placeholder()).map(read).transpose()
    }

    fn required<T>(&self, row: InputRow<'_>, check: fn(f64) -> Result<T>) -> Result<T> {
        self.optional(row, check)?.ok_or_else(|| {
            let cure =
                "give each event `lat`, `lon`, `radius_km`, `events_per_year` and `duration_hours`";
            Error::input(format!("an event has no `{}`", self.name), cure).at(&row.place())
        })
    }
}

pub(super) fn read_hazard_map(path: &Path) -> Result<HazardMap> {
    let table = read_table(path, &["lat", "latitude", "lon", "longitude", "radius"])?;
    if table.is_empty() {
        return Err(
            Error::input("the table has no events", "add a row for each").at(&table.place())
        );
    }
    let mut columns = ColumnFinder { table: &table, used: Vec::new() };
    let id = columns
        .find(&["id"])?
        .map_or_else(|| columns.find(&["name", "event"]), |id| Ok(Some(id)))?;
    let lat = columns.numbers(&["lat", "latitude"], Some(UnitDimension::Angle))?;
    let lon = columns.numbers(&["lon", "longitude", "long", "lng"], Some(UnitDimension::Angle))?;
    let radius = columns.numbers(&["radius_km", "radius"], Some(UnitDimension::Length))?;
    let rate = columns.numbers(&["events_per_year", "rate_per_year", "annual_rate"], None)?;
    let duration =
        columns.numbers(&["duration_hours", "duration", "mttr"], Some(UnitDimension::Time))?;
    let unavailability = columns.numbers(&["unavailability"], Some(UnitDimension::Share))?;
    let chance = columns.numbers(&["hit_probability"], Some(UnitDimension::Share))?;
    let event = |row: InputRow<'_>| {
        let centre = GeoPoint {
            lat: lat.required(row, Latitude::new)?,
            lon: lon.required(row, Longitude::new)?,
        };
        let mut failure = FailureData {
            unavailability: unavailability.optional(row, Probability::new)?,
            events_per_year: rate.optional(row, Amount::new)?,
            mttr_hours: duration.optional(row, Hours::new)?,
            ..FailureData::default()
        };
        if failure.unavailability.is_none() {
            failure.events_per_year = Some(rate.required(row, Amount::new)?);
            failure.mttr_hours = Some(duration.required(row, Hours::new)?);
        }
        let name = id.and_then(|column| row.get(column)).filter(|cell| !cell.is_placeholder());
        let name = name.map(|cell| cell.check().map(|()| cell.text().to_string())).transpose()?;
        Ok(MapEvent {
            id: name.unwrap_or_else(|| (row.index() + 1).to_string()),
            disk: Disk { centre, radius: radius.required(row, Kilometres::new)? },
            failure,
            hit_probability: chance.optional(row, Probability::new)?,
            place: row.place(),
        })
    };
    let events = table.rows().map(event).collect::<Result<_>>()?;
    Ok(HazardMap {
        events,
        notes: table.notes().into_iter().chain(columns.note_unused()).collect(),
    })
}

/// The dotted keys in a table's header, and each row's values for them.
pub(super) fn read_points(path: &Path) -> Result<(Vec<String>, Vec<Vec<TomlItem>>)> {
    let table = read_table(path, &[])?;
    let columns = table.filled_columns();
    let point = |row: InputRow<'_>| -> Result<Vec<TomlItem>> {
        let blank = |column| {
            let cause = format!("a point has no value for `{}`", table.column(column).name);
            Error::input(cause, "fill in every cell").at(&row.place())
        };
        columns
            .iter()
            .map(|&column| value_of(row.get(column).ok_or_else(|| blank(column))?))
            .collect()
    };
    let keys = columns.iter().map(|&column| key_of(&table.column(column).name)).collect();
    Ok((keys, table.rows().map(point).collect::<Result<_>>()?))
}

/// Fixed keys are all in lower case; only ids and the names of parameters keep theirs.
fn key_of(header: &str) -> String {
    let mut parts: Vec<_> = header.split('.').map(|part| part.trim().to_string()).collect();
    let (section, last) = (parts[0].to_lowercase(), parts.len() - 1);
    for (at, part) in parts.iter_mut().enumerate() {
        if at == 0 || section == "defaults" || (at == last && section != "parameters") {
            *part = part.to_lowercase();
        }
    }
    parts.join(".")
}

fn value_of(cell: InputCell<'_>) -> Result<TomlItem> {
    cell.check()?;
    let (text, place) = (cell.text(), cell.place());
    let is_numeral = text.chars().all(|letter| letter.is_ascii_digit() || "+-.,".contains(letter));
    let value = match cell.number() {
        Ok(real) if real.fract() == 0.0 && real.abs() < 1e15 => TomlValue::Integer(real as i64),
        Ok(real) => TomlValue::Float(real),
        Err(error) if is_numeral && text.contains(['.', ',']) => return Err(error),
        Err(_) if text.eq_ignore_ascii_case("true") => TomlValue::Boolean(true),
        Err(_) if text.eq_ignore_ascii_case("false") => TomlValue::Boolean(false),
        Err(_) => return Ok(TomlItem::parse_value(text, &place)),
    };
    Ok(TomlItem::new(value, &place))
}
