//! Which sheet of a workbook, or which table of a folder, holds what.

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::words::some_of;

use super::fields::{ColumnMapping, Field, RecordKind};
use super::section::FileSection;
use super::syntax::ofds;
use super::table::{ColumnHeader, InputTable, Sheet, matrix};

/// The sheets that have not been taken yet.
#[derive(Default)]
pub(super) struct UnreadSheets {
    sheets: Vec<Sheet>,
}

impl UnreadSheets {
    /// A hidden sheet is often an old copy. Unless the user names it, it gives way to a visible one
    /// that has links too, and else has a warning for the case that it is used.
    pub fn new(mut sheets: Vec<Sheet>, section: &FileSection, notes: &mut Vec<Note>) -> Self {
        let is_doubtful = |sheet: &Sheet| sheet.is_hidden && !section.names_sheet(&sheet.name);
        let has_visible_links = sheets
            .iter()
            .any(|sheet| !sheet.is_hidden && !is_circuits(sheet) && may_hold_links(sheet, section));
        let old = sheets.extract_if(.., |sheet| {
            has_visible_links && is_doubtful(sheet) && may_hold_links(sheet, section)
        });
        notes.extend(old.map(|Sheet { name, .. }| {
            let summary = format!(
                "the sheet `{name}` has links but is hidden, so a visible one is read; `network.sheet` says which is meant"
            );
            if section.sheet.is_some() { Note::new(format!("the hidden sheet `{name}` is not used")) } else { Note::new(summary).into_warning() }
        }));
        for sheet in sheets.iter_mut().filter(|sheet| is_doubtful(sheet)) {
            let summary = format!(
                "the sheet `{}` is read, but is hidden and may be out of date; if it is meant, name it in `[network]`",
                sheet.name
            );
            sheet
                .table
                .iter_mut()
                .for_each(|table| table.note(Note::new(summary.clone()).into_warning()));
        }
        Self { sheets }
    }

    pub fn is_empty(&self) -> bool {
        self.sheets.is_empty()
    }

    /// What to say of the sheets that are left. Unless the user has chosen the sheet of links, one
    /// that has ends too may be a part of the network.
    pub fn notes(&self, section: &FileSection) -> Option<Note> {
        let with_ends = self.sheets.iter().filter(|sheet| {
            !sheet.is_hidden
                && has_column(sheet, Field::From, RecordKind::Link, &section.columns)
                && has_column(sheet, Field::To, RecordKind::Link, &section.columns)
        });
        let with_ends = some_of(with_ends.map(|sheet| &sheet.name), 3);
        let summary = format!("sheets not used: {}", self.names(6));
        if with_ends.is_empty() || section.sheet.is_some() {
            return (!self.is_empty()).then(|| Note::new(summary));
        }
        let summary = format!(
            "{summary}, though {with_ends} may hold links or circuits; put all links on one sheet and name it with `network.sheet`, and name that of the circuits with `network.circuits`"
        );
        Some(Note::new(summary).into_warning())
    }

    /// The sheet of a further workbook that holds rows of this kind: by its name, or else the first
    /// that has the column which such rows need.
    pub fn take_records(
        mut sheets: Vec<Sheet>,
        kind: RecordKind,
        usual: &[&str],
        mapping: &ColumnMapping,
    ) -> Result<InputTable> {
        let needed: &[_] = match kind {
            RecordKind::Service => &[Field::To],
            RecordKind::Link | RecordKind::Node | RecordKind::Risk => &[Field::Id, Field::Label],
        };
        let fits = |sheet: &Sheet| {
            needed.iter().any(|&field| has_column(sheet, field, kind, mapping))
                || sheet.table.as_ref().is_ok_and(matrix::is_matrix)
        };
        let rank = |sheet: &Sheet| {
            let name = usual.iter().position(|name| sheet.name.trim().eq_ignore_ascii_case(name));
            (!fits(sheet), sheet.is_hidden, name.unwrap_or(usize::MAX))
        };
        let best = (0..sheets.len()).min_by_key(|&at| rank(&sheets[at])).unwrap_or(0);
        let best = sheets.remove(best);
        let is_doubtful = best.is_hidden || sheets.iter().any(|other| rank(other) == rank(&best));
        let (mut table, others) = (best.table?, some_of(sheets.iter().map(|sheet| &sheet.name), 6));
        let summary = format!("{} is read, and not {others}", table.place());
        if is_doubtful {
            let summary =
                format!("{summary}; call the one that is meant `{}`, and do not hide it", usual[0]);
            table.note(Note::new(summary).into_warning());
        } else if !sheets.is_empty() {
            table.note(Note::new(summary));
        }
        Ok(table)
    }

    /// The sheet with the first of these names that any has.
    pub fn take(&mut self, names: &[&str]) -> Option<Result<InputTable>> {
        let is_named = |sheet: &Sheet, name: &str| {
            sheet.name.trim().to_lowercase() == name.trim().to_lowercase()
        };
        let at =
            names.iter().find_map(|name| self.sheets.iter().position(|s| is_named(s, name)))?;
        Some(self.sheets.remove(at).table)
    }

    /// The first sheet whose table passes the test.
    pub fn take_if(&mut self, test: fn(&InputTable) -> bool) -> Option<InputTable> {
        let at = self.sheets.iter().position(|sheet| sheet.table.as_ref().is_ok_and(test))?;
        self.sheets.remove(at).table.ok()
    }

    /// Whether a sheet `circuits` gives their ends.
    pub fn has_circuits(&self) -> bool {
        let has_end =
            |sheet| has_column(sheet, Field::To, RecordKind::Service, &ColumnMapping::default());
        self.sheets.iter().any(|sheet| is_circuits(sheet) && has_end(sheet))
    }

    pub fn names(&self, most: usize) -> String {
        some_of(self.sheets.iter().map(|sheet| &sheet.name), most)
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
        let mut likely: Vec<_> = (0..self.sheets.len())
            .filter(|&at| may_hold_links(&self.sheets[at], section))
            .collect();
        // Leased circuits are the links only where nothing else could be.
        if likely.len() > 1 {
            likely.retain(|&at| !is_circuits(&self.sheets[at]));
        }
        match likely[..] {
            [only] => self.sheets.remove(only).table,
            [] if self.sheets.len() == 1 => self.sheets.remove(0).table,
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

fn has_column(sheet: &Sheet, field: Field, kind: RecordKind, mapping: &ColumnMapping) -> bool {
    let mapped = mapping.mapped(field).and_then(<[_]>::first).map(|name| ColumnHeader::new(name));
    let mut columns = sheet.table.iter().flat_map(InputTable::columns);
    columns.any(|(_, column)| match &mapped {
        Some(mapped) => column.header.is(&mapped.whole),
        None => field.is_usually(kind, &column.header),
    })
}

fn may_hold_links(sheet: &Sheet, section: &FileSection) -> bool {
    let named = [&section.nodes, &section.services, &section.circuits, &section.risks];
    let mut others = named.into_iter().flatten().map(String::as_str).chain(["services"]);
    !others.any(|name| sheet.name.eq_ignore_ascii_case(name))
        && has_column(sheet, Field::From, RecordKind::Link, &section.columns)
}
