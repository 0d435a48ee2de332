//! Which column holds which field, and reading a row by its fields.

use fibercut_base::entry::{FailureData, RadioData};
use fibercut_base::error::{Error, Result};
use fibercut_base::units::{Amount, Fit, Hours, Probability};

use super::cell_values;
use super::columns::{FieldFinder, names_of};
use crate::draft::{MapShape, Records};
use crate::fields::{ColumnMapping, Field, RecordKind};
use crate::table::angle::{self, Axis};
use crate::table::{ColumnId, InputCell, InputRow, InputTable, InputUnit, UnitDimension};

/// A table whose columns have been given their meaning.
pub(super) struct TableLayout<'a> {
    pub records: &'a Records,
    pub kind: RecordKind,
    mapping: &'a ColumnMapping,
    /// The columns of each field, in the order of [`Field::ALL`].
    columns: Vec<Vec<ColumnId>>,
    /// Columns of numbers, each with the column of its units.
    units: Vec<(ColumnId, ColumnId)>,
    has_failure_data: bool,
}

impl<'a> TableLayout<'a> {
    /// Refuses a spreadsheet's error in any column that is read.
    pub fn new(records: &'a Records, kind: RecordKind, mapping: &'a ColumnMapping) -> Result<Self> {
        let finder = FieldFinder { records, kind, mapping };
        let columns = finder.columns()?;
        let with_unit = |(&field, columns): (&Field, &Vec<ColumnId>)| {
            let numbers = *columns.first()?;
            Some((numbers, finder.unit_column(field, numbers)?))
        };
        let units = Field::ALL.iter().zip(&columns).filter_map(with_unit).collect();
        let mut failure_fields = Field::FORMS.into_iter().chain([Field::Mttr, Field::Type]);
        let has_failure_data = failure_fields.any(|field| !columns[field as usize].is_empty());
        let layout = Self { records, kind, mapping, columns, units, has_failure_data };
        for cell in records.table.all_cells() {
            cell.check()
                .or_else(|error| if layout.uses(cell.column()) { Err(error) } else { Ok(()) })?;
        }
        Ok(layout)
    }

    pub fn uses(&self, column: ColumnId) -> bool {
        self.columns.iter().any(|columns| columns.contains(&column))
            || self.units.iter().any(|&(_, units)| units == column)
    }

    pub fn table(&self) -> &'a InputTable {
        &self.records.table
    }

    pub fn column(&self, field: Field) -> Option<ColumnId> {
        self.columns[field as usize].first().copied()
    }

    pub fn has(&self, field: Field) -> bool {
        self.column(field).is_some()
    }

    /// Whether the user named the field's column.
    pub fn is_mapped(&self, field: Field) -> bool {
        self.mapping.mapped(field).is_some()
    }

    /// The key that maps a column to the field.
    pub fn key(&self, field: Field) -> String {
        self.kind.key(field)
    }

    /// Refuses a table that has rows but no column for the field.
    pub fn require(&self, field: Field) -> Result<()> {
        if self.has(field) || self.table().is_empty() {
            return Ok(());
        }
        Err(Error::input(
            format!(
                "none of {} gives a {}'s `{}`",
                names_of(self.table()),
                self.kind.noun(),
                field.key()
            ),
            format!("call a column `{}`, or name it with `{}`", field.key(), self.key(field)),
        )
        .at(&self.table().place()))
    }

    pub fn written(&self, row: InputRow<'a>, field: Field) -> impl Iterator<Item = InputCell<'a>> {
        let columns = &self.columns[field as usize];
        let cells = (!columns.is_empty()).then(|| row.cells()).into_iter().flatten();
        cells.filter(|cell| columns.contains(&cell.column()))
    }

    /// The values of a field. "n/a" and the like are none.
    pub fn cells(&self, row: InputRow<'a>, field: Field) -> impl Iterator<Item = InputCell<'a>> {
        let names_node = matches!(field, Field::From | Field::To)
            || self.kind == RecordKind::Node && matches!(field, Field::Id | Field::Label);
        let is_none = if names_node { InputCell::is_no_name } else { InputCell::is_placeholder };
        self.written(row, field).filter(move |&cell| !is_none(cell))
    }

    /// The one value of a field.
    pub fn cell(&self, row: InputRow<'a>, field: Field) -> Result<Option<InputCell<'a>>> {
        if !self.has(field) {
            return Ok(None);
        }
        let mut cells = self.cells(row, field);
        let Some(first) = cells.next() else { return Ok(None) };
        match cells.find(|other| other.text() != first.text()) {
            Some(other) => Err(other.annotate(Error::input("there are two values", "keep one"))),
            None => Ok(Some(first)),
        }
    }

    pub fn needed(&self, row: InputRow<'a>, field: Field) -> Result<InputCell<'a>> {
        self.cell(row, field)?.ok_or_else(|| self.lacks(row, field))
    }

    /// The refusal of a row that has no value for a field.
    pub fn lacks(&self, row: InputRow<'a>, field: Field) -> Error {
        let name = self.column(field).map_or(field.key(), |id| &self.table().column(id).name);
        let noun = self.kind.noun();
        let mut cause = format!("this {noun} has no `{name}`");
        let mut cure = format!("give it one, or remove the {noun}");
        if self.kind == RecordKind::Link {
            cure += "; `network.leave_out = \"dangling\"` passes over all that lack an end";
        }
        if let Some(cell) = self.written(row, field).next() {
            cause += &format!(": `{}` is a placeholder for no value", cell.text());
            if !cell.is_no_name() {
                cure = "if a site is called so, list it among the nodes; else ".to_owned() + &cure;
            }
        }
        Error::input(cause, cure).at(&row.place())
    }

    /// The one value of a field, as `parse` reads it.
    pub fn read<T>(
        &self,
        row: InputRow<'a>,
        field: Field,
        parse: impl Fn(InputCell<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.cell(row, field)?.map(parse).transpose()
    }

    pub fn radio(&self, row: InputRow<'a>) -> Result<RadioData> {
        Ok(RadioData {
            frequency_ghz: self.read(row, Field::Frequency, cell_values::frequency)?,
            polarisation: self.read(row, Field::Polarisation, cell_values::polarisation)?,
            fade_margin_db: self.read(row, Field::FadeMargin, cell_values::fade_margin)?,
        })
    }

    /// Whether the table gives a column's unit, in its header or row by row.
    pub fn states_unit(&self, column: ColumnId, field: Field) -> bool {
        self.header_unit(column, field).is_some()
            || self.units.iter().any(|&(numbers, _)| numbers == column)
    }

    fn header_unit(&self, column: ColumnId, field: Field) -> Option<InputUnit> {
        let unit = self.table().column(column).header.unit;
        unit.filter(|unit| Some(unit.dimension) == field.dimension())
    }

    /// The unit of lengths that a name such as `Mileage` implies, or else the table's title.
    pub fn implied_unit(&self, column: ColumnId) -> Option<InputUnit> {
        match &self.table().column(column).header.stem {
            name if name.ends_with("mileage") => Some(InputUnit::MILE),
            name if name.ends_with("footage") => Some(InputUnit::FOOT),
            _ => self.table().title_unit,
        }
    }

    /// The unit that a cell's row gives it, or else its header, or else the user.
    pub fn unit(
        &self,
        row: InputRow<'a>,
        cell: InputCell,
        field: Field,
        chosen: Option<InputUnit>,
    ) -> Result<Option<InputUnit>> {
        let general = self.header_unit(cell.column(), field).or(chosen);
        let Some(&(_, units)) = self.units.iter().find(|&&(numbers, _)| numbers == cell.column())
        else {
            return Ok(general);
        };
        let Some(named) = row.get(units).filter(|named| !named.is_placeholder()) else {
            if general.is_some() || cell.has_unit() {
                return Ok(general);
            }
            let cause = format!("its unit in `{}` is missing", self.table().column(units).name);
            return Err(cell.annotate(Error::input(cause, "fill it in")));
        };
        let unit = InputUnit::in_brackets(named.text());
        unit.filter(|unit| Some(unit.dimension) == field.dimension()).map(Some).ok_or_else(|| {
            let cause = format!("`{:.40}` is no known unit of `{}`", named.text(), field.key());
            named.annotate(Error::input(
                cause,
                "write one such as km, m, mi or ft, or h, min or days",
            ))
        })
    }

    /// A number in the base unit of its field, made by `check`.
    pub fn quantity<T>(
        &self,
        row: InputRow<'a>,
        field: Field,
        check: fn(f64) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some(cell) = self.cell(row, field)? else { return Ok(None) };
        let header = &self.table().column(cell.column()).header;
        let unit = self.unit(row, cell, field, None)?;
        let has_other_unit = unit.is_none() && (header.has_remark || header.unit.is_some());
        if field.dimension() == Some(UnitDimension::Time) && has_other_unit && !cell.has_unit() {
            return Err(cell.annotate(Error::input(
                "the unit in the header is not known",
                "end the header with (min), (hours), (days) or (years)",
            )));
        }
        let value = cell.measure(field.dimension(), unit)?;
        if field.dimension() == Some(UnitDimension::Angle)
            && cell.text().contains(char::is_alphabetic)
        {
            let is_latitude = matches!(field, Field::Lat | Field::FromLat | Field::ToLat);
            let axis = angle::parse(cell.text()).and_then(|angle| angle.axis);
            if axis.is_some_and(|axis| (axis == Axis::Latitude) != is_latitude) {
                let cause =
                    format!("the letter of `{:.40}` is that of the other axis", cell.text());
                return Err(cell.annotate(Error::input(cause, "swap the names of the two columns")));
            }
        }
        if field == Field::Availability && !cell.has_unit() {
            check_percentage(value, unit).map_err(|error| cell.annotate(error))?;
        }
        check(value).map(Some).map_err(|error| cell.annotate(error))
    }

    pub fn failure(&self, row: InputRow<'a>) -> Result<FailureData> {
        if !self.has_failure_data {
            return Ok(FailureData::default());
        }
        let probability = |field| self.quantity(row, field, Probability::new);
        let mut data = FailureData {
            unavailability: probability(Field::Unavailability)?,
            availability: probability(Field::Availability)?,
            fit: self.quantity(row, Field::Fit, Fit::new)?,
            mtbf_hours: self.quantity(row, Field::Mtbf, Hours::new)?,
            events_per_year: self.quantity(row, Field::EventsPerYear, Amount::new)?,
            fit_per_km: self.quantity(row, Field::FitPerKm, Fit::new)?,
            unavailability_per_km: probability(Field::UnavailabilityPerKm)?,
            ..FailureData::default()
        };
        // Beside figures of its own, a column that happens to be called `type` only describes.
        if data == FailureData::default() || self.is_mapped(Field::Type) {
            data.type_name = self.cell(row, Field::Type)?.map(|cell| cell.text().to_owned());
        }
        data.mttr_hours = self.quantity(row, Field::Mttr, Hours::new)?;
        Ok(data)
    }

    pub fn shape(&self, row: InputRow<'a>) -> MapShape {
        self.records.shapes.get(row.index()).cloned().unwrap_or_default()
    }
}

/// Catches an availability that is a hundred times too large or too small.
fn check_percentage(value: f64, unit: Option<InputUnit>) -> Result<()> {
    match unit {
        None if value > 50.0 && value <= 100.0 => Err(Error::input(
            format!("{value} is not a probability"),
            "if it is a percentage, write % after it or (%) in the header",
        )),
        Some(InputUnit::PERCENT) if value > 0.0 && value <= 0.01 => Err(Error::input(
            "the header says %, but this looks like a share of 1",
            "take the % out of the header; a cell formatted as a percentage needs none",
        )),
        _ => Ok(()),
    }
}
