//! Which sheet of a workbook, or which table of a folder, holds what.

use fibercut_base::error::{Error, Result};
use fibercut_base::words::some_of;

use super::fields::{Field, RecordKind};
use super::section::FileSection;
use super::syntax::ofds;
use super::table::{ColumnHeader, InputTable, Sheet, matrix};

/// The sheets that have not been taken yet.
#[derive(Default)]
pub(super) struct UnreadSheets(pub Vec<Sheet>);

impl UnreadSheets {
    /// The sheet with the first of these names that any has.
    pub fn take(&mut self, names: &[&str]) -> Option<Result<InputTable>> {
        let is_named = |sheet: &Sheet, name: &str| {
            sheet.name.trim().to_lowercase() == name.trim().to_lowercase()
        };
        let at = names.iter().find_map(|name| self.0.iter().position(|s| is_named(s, name)))?;
        Some(self.0.remove(at).table)
    }

    /// The first sheet whose table passes the test.
    pub fn take_if(&mut self, test: fn(&InputTable) -> bool) -> Option<InputTable> {
        let at = self.0.iter().position(|sheet| sheet.table.as_ref().is_ok_and(test))?;
        self.0.remove(at).table.ok()
    }

    /// Whether a sheet `circuits` gives their ends.
    pub fn has_circuits(&self) -> bool {
        let has_end = |table: &InputTable| {
            table
                .columns()
                .any(|(_, column)| Field::To.is_usually(RecordKind::Service, &column.header))
        };
        self.0.iter().any(|sheet| is_circuits(sheet) && sheet.table.as_ref().is_ok_and(has_end))
    }

    pub fn names(&self, most: usize) -> String {
        some_of(self.0.iter().map(|sheet| &sheet.name), most)
    }

    pub fn take_links(&mut self, section: &FileSection) -> Result<InputTable> {
        if let Some(name) = &section.sheet {
            return self.take(&[name]).unwrap_or_else(|| {
                let cure = format!("set `network.sheet` to one of {}", self.names(12));
                Err(Error::input(format!("there is no sheet `{name}` with anything in it"), cure))
            });
        }
        // OFDS has a sheet `links` too, which holds web addresses.
        let spans = self.take_if(ofds::holds_spans).map(Ok);
        if let Some(table) = spans.or_else(|| self.take(&["links", "edges", "spans"])) {
            return table;
        }
        let is_other = |sheet: &Sheet| {
            let named = [&section.nodes, &section.services, &section.circuits, &section.risks];
            let mut others = named.into_iter().flatten().map(String::as_str).chain(["services"]);
            others.any(|name| sheet.name.eq_ignore_ascii_case(name))
        };
        let has_ends = |table: &InputTable| {
            let mapped = section.columns.from.as_deref().map(ColumnHeader::new);
            table.columns().any(|(_, column)| match &mapped {
                Some(mapped) => column.header.is(&mapped.whole),
                None => Field::From.is_usually(RecordKind::Link, &column.header),
            })
        };
        let could_be = |sheet: &Sheet| !is_other(sheet) && sheet.table.as_ref().is_ok_and(has_ends);
        let mut likely: Vec<_> = (0..self.0.len()).filter(|&at| could_be(&self.0[at])).collect();
        // Leased circuits are the links only where nothing else could be.
        if likely.len() > 1 {
            likely.retain(|&at| !is_circuits(&self.0[at]));
        }
        match likely[..] {
            [only] => self.0.remove(only).table,
            [] if self.0.len() == 1 => self.0.remove(0).table,
            _ => self
                .take(&["cables"])
                .or_else(|| self.take_if(matrix::is_matrix).map(Ok))
                .unwrap_or_else(|| {
                    Err(Error::input(
                        format!(
                            "it is not clear which of the sheets {} holds the links",
                            self.names(12)
                        ),
                        "name it with `network.sheet`",
                    ))
                }),
        }
    }
}

fn is_circuits(sheet: &Sheet) -> bool {
    sheet.name.trim().eq_ignore_ascii_case("circuits")
}
