//! What a table says of routes and bandwidth: a service's routing, and a link's capacity.

use fibercut_base::entry::RoutingEntry;
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::units::{Gbps, Kilometres};
use fibercut_base::words::{number, some_of};

use super::cell_values::scheme_of;
use super::layout::TableLayout;
use crate::fields::{Field, RecordKind};
use crate::section::FileSection;
use crate::table::{BandwidthUnit, InputCell, InputRow, words_of};

impl<'a> TableLayout<'a> {
    /// `unit` is for the numbers that state none.
    pub fn bandwidth(
        &self,
        row: InputRow<'a>,
        field: Field,
        unit: Option<BandwidthUnit>,
    ) -> Result<Option<Gbps>> {
        let Some(cell) = self.cell(row, field)? else { return Ok(None) };
        let header = |cell: InputCell| &self.table().column(cell.column()).header;
        let stated = self.stated_bandwidth_unit(row, cell);
        if stated.or(unit).is_none() && header(cell).has_remark && !cell.has_unit() {
            let cure = "end the header with (Gbps) or (Mbps), or set `network.bandwidth_unit`";
            return Err(cell.annotate(Error::input("the unit in the header is not known", cure)));
        }
        let value = cell.bandwidth(stated.or(unit).unwrap_or(BandwidthUnit::Gbps))?;
        Gbps::new(value).map(Some).map_err(|error| cell.annotate(error))
    }

    /// That of a column of units in the same row, or else of the header.
    fn stated_bandwidth_unit(&self, row: InputRow<'a>, cell: InputCell) -> Option<BandwidthUnit> {
        let column = |cell: InputCell| self.table().column(cell.column());
        let is_unit = |cell: &InputCell| {
            ["unit", "uom"].iter().any(|word| column(*cell).header.whole.contains(word))
        };
        let is_length = |cell: &InputCell| cell.text() == "m";
        let mut beside = row.cells().filter(is_unit).filter(|cell| !is_length(cell));
        let last_word = || BandwidthUnit::named(words_of(&column(cell).name).get(1..)?.last()?);
        beside
            .find_map(|cell| BandwidthUnit::named(cell.text()))
            .or(BandwidthUnit::split(&column(cell).header.whole).1)
            .or_else(last_word)
    }

    fn bandwidth_field(&self) -> Field {
        if self.kind == RecordKind::Link { Field::Capacity } else { Field::Demand }
    }

    /// The names of the columns that would be read if capacities were asked for.
    pub fn unread_bandwidths(&self) -> String {
        let field = self.bandwidth_field();
        let columns = self.table().columns().filter(|&(column, heading)| {
            !self.uses(column)
                && (field.is_usually(self.kind, &heading.header)
                    || field.is_called(&heading.header, field.tentative_names(self.kind)))
        });
        some_of(columns.map(|(_, heading)| &heading.name), 3)
    }

    /// Says where a unit is assumed, and which bandwidths were not asked for.
    pub fn bandwidth_note(
        &self,
        unit: Option<BandwidthUnit>,
        section: &FileSection,
    ) -> Option<Note> {
        let field = self.bandwidth_field();
        let (table, noun) = (self.table(), self.kind.noun());
        if !section.capacities {
            let names = self.unread_bandwidths();
            let summary =
                format!("the {noun}s' {names} counts only if `network.capacities` is true");
            return (!names.is_empty() && self.records.has_user_headers)
                .then(|| Note::new(summary));
        }
        let is_bare = |row, cell: InputCell| {
            !cell.has_unit() && self.stated_bandwidth_unit(row, cell).is_none()
        };
        let bare =
            table.rows().find_map(|row| self.cells(row, field).find(|&cell| is_bare(row, cell)));
        let name = &table.column(bare.filter(|_| unit.is_none())?.column()).name;
        Some(Note::new(format!(
            "`{name}` is taken as Gbit/s; for another unit, set `network.bandwidth_unit`"
        )))
    }

    pub fn routing(&self, row: InputRow<'a>, unit: Option<BandwidthUnit>) -> Result<RoutingEntry> {
        let mut routing = RoutingEntry {
            demand: self.bandwidth(row, Field::Demand, unit)?,
            priority: self.quantity(row, Field::Priority, |value| whole(value, f64::MIN))?,
            max_hops: self
                .quantity(row, Field::MaxHops, |value| whole(value, 1.0))?
                .map(|hops| hops as u32),
            max_length: self.quantity(row, Field::MaxLength, Kilometres::new)?,
            ..RoutingEntry::default()
        };
        let typed = |cell: InputCell| (cell.text().to_owned(), cell.place());
        routing.routes.extend(self.cell(row, Field::WorkingRoute)?.map(typed));
        let has_working = !routing.routes.is_empty();
        // Either column may name a scheme or give a route, and "none" is no placeholder here.
        for cell in [Field::Protection, Field::ProtectionRoute]
            .into_iter()
            .flat_map(|field| self.written(row, field))
        {
            match scheme_of(cell.text()) {
                Some(scheme) => routing.protection = routing.protection.or(Some(scheme)),
                None if cell.is_placeholder() => {}
                None if has_working => routing.routes.push(typed(cell)),
                None => {
                    let cause = format!(
                        "`{:.40}` is no known protection, and there is no working route for it to protect",
                        cell.text()
                    );
                    let cure =
                        "write none, dedicated or restoration, or give the working route too";
                    return Err(cell.annotate(Error::input(cause, cure)));
                }
            }
        }
        Ok(routing)
    }
}

fn whole(value: f64, least: f64) -> Result<i64> {
    if value.fract() == 0.0 && value >= least && value.abs() < 1e9 {
        return Ok(value as i64);
    }
    let cure = if least > 0.0 { "give a whole number, 1 or more" } else { "give a whole number" };
    Err(Error::input(format!("{} does not fit here", number(value)), cure))
}
