//! Finding the column of each field: by the user's word, or else by its usual names.

use fibercut_base::error::{Error, Result};
use fibercut_base::words::{nearest, some_of};

use super::cell_values::fits;
use super::direction::says_one_way;
use crate::draft::Records;
use crate::fields::{ColumnMapping, Field, RecordKind};
use crate::table::{
    ColumnHeader, ColumnId, InputCell, InputRow, InputTable, InputUnit, UnitDimension, words_of,
};

pub(super) struct FieldFinder<'a> {
    pub records: &'a Records,
    pub kind: RecordKind,
    pub mapping: &'a ColumnMapping,
}

impl FieldFinder<'_> {
    /// The columns of each field, in the order of [`Field::ALL`].
    pub fn columns(&self) -> Result<Vec<Vec<ColumnId>>> {
        let mut columns = vec![vec![]; Field::ALL.len()];
        for &field in Field::ALL {
            for name in self.mapping.mapped(field).unwrap_or(&[]).iter().filter(|n| !n.is_empty()) {
                columns[field as usize].push(self.mapped_column(field, name)?);
            }
        }
        let mut taken = columns.concat();
        let directions = self.directions(&taken);
        taken.extend(directions);
        let is_usual = |field: Field| self.mapping.mapped(field).is_none();
        for &field in Field::ALL.iter().filter(|&&field| is_usual(field)) {
            columns[field as usize] = self.usual_columns(field, &taken)?;
        }
        for &field in Field::ALL.iter().filter(|&&field| is_usual(field)) {
            // Failure data comes in one form only, so any other outranks a tentative name.
            let rivals = if Field::FORMS.contains(&field) { &Field::FORMS[..] } else { &[field] };
            if rivals.iter().all(|&rival| columns[rival as usize].is_empty()) {
                columns[field as usize].extend(self.tentative_column(field, &taken));
            }
        }
        if is_usual(Field::OneWay) && columns[Field::OneWay as usize].is_empty() {
            columns[Field::OneWay as usize].extend(directions);
        }
        let [id, demand, scheme, spare] =
            [Field::Id, Field::Demand, Field::Protection, Field::ProtectionRoute]
                .map(|field| field as usize);
        // A column `demand` may hold names or amounts.
        if let Some(&both) = columns[id].first().filter(|column| columns[demand].contains(column)) {
            let is_amount =
                |cell: InputCell| cell.text().starts_with(|letter: char| letter.is_ascii_digit());
            columns[if self.values(both).all(is_amount) { id } else { demand }].clear();
        }
        // Beside `protection type`, a column `protection` holds the route.
        if self.kind == RecordKind::Service && is_usual(Field::ProtectionRoute) {
            let plain = self
                .table()
                .columns()
                .filter(|(_, heading)| heading.header.is("protection"))
                .map(|(column, _)| column);
            let plain: Vec<_> = plain
                .filter(|column| {
                    !columns[scheme].is_empty()
                        && !columns[scheme].contains(column)
                        && !taken.contains(column)
                })
                .collect();
            columns[spare].extend(plain);
        }
        // Ignore `reliability` beside other failure data: it may be a score, or a mission
        // reliability.
        let forms = Field::FORMS.map(|field| &columns[field as usize][..]).concat();
        let has_two_forms = |row: InputRow| {
            row.cells().filter(|c| forms.contains(&c.column()) && !c.is_placeholder()).count() > 1
        };
        if forms.len() > 1 && self.table().rows().any(has_two_forms) {
            for field in
                [Field::Availability, Field::Unavailability].into_iter().filter(|&f| is_usual(f))
            {
                let plain = field.usual_names(self.kind).first().unwrap_or(&"");
                let is_plain =
                    |&id: &ColumnId| field.is_called(&self.table().column(id).header, plain);
                columns[field as usize].retain(is_plain);
            }
        }
        Ok(columns)
    }

    fn table(&self) -> &InputTable {
        &self.records.table
    }

    /// A column such as Gephi's `Type`, all of whose values say which way a link works.
    fn directions(&self, taken: &[ColumnId]) -> Option<ColumnId> {
        let names = ["type", "edgetype", "linktype", "direction", "directionality"];
        let named = self
            .table()
            .columns()
            .filter(|(_, c)| names.contains(&&*c.header.whole))
            .take(names.len());
        named
            .map(|(id, _)| id)
            .filter(|id| self.kind == RecordKind::Link && !taken.contains(id))
            .find(|&id| {
                let mut cells = self.values(id).peekable();
                cells.peek().is_some() && cells.all(|cell| says_one_way(cell).is_some())
            })
    }

    fn values(&self, column: ColumnId) -> impl Iterator<Item = InputCell<'_>> {
        self.table()
            .all_cells()
            .filter(move |cell| cell.column() == column && !cell.is_placeholder())
    }

    /// The column that gives each row's unit for a column of numbers, as `length_unit` does.
    pub fn unit_column(&self, field: Field, numbers: ColumnId) -> Option<ColumnId> {
        const UNIT: [&str; 8] =
            ["unit", "units", "uom", "unitofmeasure", "einheit", "unite", "unidad", "unita"];
        let (table, dimension) = (self.table(), field.dimension()?);
        let own = &table.column(numbers).header.stem;
        // Each column with such a name, and what the name says that it is the unit of.
        let units = || {
            table.columns().filter_map(|(id, column)| {
                let name = &column.header.whole;
                let ending = UNIT.iter().find_map(|word| name.strip_suffix(word));
                Some((id, ending.or_else(|| name.strip_prefix("unitof"))?))
            })
        };
        let named = units().find(|&(_, owner)| {
            !owner.is_empty()
                && (owner == own || field.is_usually(self.kind, &ColumnHeader::new(owner)))
        });
        // A bare `unit` may be a business unit, or belong to another column.
        let is_its_unit = |&(id, owner): &(ColumnId, &str)| {
            let unit = self.values(id).next().and_then(|cell| InputUnit::in_brackets(cell.text()));
            ["", "time"].contains(&owner) && unit.is_some_and(|unit| unit.dimension == dimension)
        };
        let bare = || units().take(16).filter(is_its_unit);
        let next = || bare().find(|&(id, _)| id.follows(numbers));
        let is_free = table.column(numbers).header.unit.is_none();
        named.or_else(next).or_else(|| bare().next().filter(|_| is_free)).map(|(id, _)| id)
    }

    fn mapped_column(&self, field: Field, name: &str) -> Result<ColumnId> {
        let (table, key) = (self.table(), self.kind.key(field));
        if !field.belongs_to(self.kind) {
            let cause = format!("a {} has no `{}`", self.kind.noun(), field.key());
            return Err(Error::input(cause, format!("remove `{key}`")));
        }
        let spelt = ColumnHeader::new(name).whole;
        let mut found: Vec<_> = table.columns().filter(|(_, c)| c.name == name).collect();
        if found.is_empty() {
            found =
                table.columns().filter(|(_, c)| ColumnHeader::new(&c.name).is(&spelt)).collect();
        }
        let error = match found[..] {
            [(_, column)] if is_per_other_length(field, &column.name) => Error::input(
                format!("`{}` is a rate for a length that `{key}` is not for", column.name),
                "convert it to `fit_per_km` or `unavailability_per_km`, or to a figure for the whole \
                 link, and rename the column",
            ),
            [(column, _)] => return Ok(column),
            [] => Error::input(
                format!("`{key}` names `{name}`, which is not among {}", names_of(table)),
                match nearest(name, table.columns().map(|(_, c)| c.name.as_str())) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => "name one of those".to_owned(),
                },
            ),
            _ => Error::input(format!("several columns are called `{name}`"), "rename all but one"),
        };
        Err(error.at(&table.place()))
    }

    fn usual_columns(&self, field: Field, taken: &[ColumnId]) -> Result<Vec<ColumnId>> {
        let mut tiers = field.usual_names(self.kind);
        // Programs write a `type` of their own, which says nothing of failures.
        if field == Field::Type && !self.records.has_user_headers {
            tiers = &tiers[..tiers.len().min(1)];
        }
        if matches!(field, Field::From | Field::To) {
            // Ends come as a pair: beside `start` and `end`, `source` is where the data is from.
            let has = |end: Field, names: &str| {
                self.table().columns().any(|(_, column)| end.is_called(&column.header, names))
            };
            let [from, to] = [Field::From, Field::To].map(|end| end.usual_names(self.kind));
            let is_pair = |&tier: &usize| has(Field::From, from[tier]) && has(Field::To, to[tier]);
            tiers = &tiers[(0..tiers.len()).find(is_pair).unwrap_or(0)..];
        }
        for names in tiers {
            let free = self.table().columns().filter(|(id, _)| !taken.contains(id));
            let found: Vec<_> =
                free.filter(|(_, column)| field.is_called(&column.header, names)).collect();
            // A service's label is only shown, so any of several will do.
            let takes_any =
                field.takes_many() || (field, self.kind) == (Field::Label, RecordKind::Service);
            if found.len() > 1 && !takes_any && self.clash(&found) {
                let candidates = some_of(found.iter().map(|(_, column)| &column.name), 4);
                return Err(Error::input(
                    format!("the columns {candidates} could each be the `{}`", field.key()),
                    format!("choose one with `{}`", self.kind.key(field)),
                )
                .at(&self.table().place()));
            }
            if !found.is_empty() {
                return Ok(found.into_iter().map(|(id, _)| id).collect());
            }
        }
        Ok(Vec::new())
    }

    fn tentative_column(&self, field: Field, taken: &[ColumnId]) -> Option<ColumnId> {
        let names = Some(field.tentative_names(self.kind)).filter(|names| !names.is_empty())?;
        let named =
            self.table().columns().filter(|(_, column)| field.is_called(&column.header, names));
        named.map(|(id, _)| id).filter(|id| !taken.contains(id)).take(16).find(|&id| {
            let mut cells = self.values(id).peekable();
            cells.peek().is_some() && cells.all(|cell| fits(field, cell))
        })
    }

    /// Whether some row has different values in two of the columns. If not, they are one field.
    fn clash<T>(&self, columns: &[(ColumnId, T)]) -> bool {
        let is_candidate =
            |id: &ColumnId| columns.binary_search_by_key(id, |&(column, _)| column).is_ok();
        self.table().rows().any(|row| {
            let mut filled =
                row.cells().filter(|c| is_candidate(&c.column()) && !c.is_placeholder());
            filled.next().is_some_and(|first| {
                filled.any(|other| other.column() != first.column() && other.text() != first.text())
            })
        })
    }
}

/// Whether a name such as `FIT/mile` or `cuts per 100 km` is per another length than the field.
fn is_per_other_length(field: Field, name: &str) -> bool {
    let is_per_km = matches!(field, Field::FitPerKm | Field::UnavailabilityPerKm);
    let words = words_of(&name.replace('/', " per "));
    let is_other = |pair: &[String]| {
        let word = pair[1].trim_start_matches(|c: char| c.is_ascii_digit());
        let unit = InputUnit::named(word)
            .filter(|unit| unit.dimension == UnitDimension::Length && word != "in");
        let is_multiple = pair.iter().any(|word| word.starts_with("10"));
        unit.is_some_and(|unit| match is_per_km {
            true => unit != InputUnit::KILOMETRE || is_multiple,
            false => words.iter().any(|word| word == "per"),
        })
    };
    Field::FORMS.contains(&field) && words.windows(2).any(is_other)
}

pub(super) fn names_of(table: &InputTable) -> String {
    format!("the columns {}", some_of(table.columns().map(|(_, c)| &c.name), 12))
}
