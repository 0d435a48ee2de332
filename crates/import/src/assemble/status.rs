//! Which links and nodes are in service, and what to say of their statuses.

use std::collections::BTreeMap;

use fibercut_base::error::Note;
use fibercut_base::words::{counted, grouped, some_of};

use super::layout::TableLayout;
use crate::fields::Field;
use crate::section::{FileSection, LeftOut};
use crate::status_words::{ServiceStatus, status_in_name, status_of};
use crate::table::{ColumnId, InputCell, InputRow};

/// The Topology Zoo's free text, of which only the marks of planned links are statuses.
const REMARKS: [&str; 3] = ["linklabel", "linknote", "linktype"];

/// What may tell the status of a row that has none.
const NAMES: [Field; 3] = [Field::Label, Field::Id, Field::Type];

/// The statuses of one table, with how often each was met.
pub(super) struct Statuses<'a, 'b> {
    layout: &'b TableLayout<'a>,
    section: &'b FileSection,
    found: BTreeMap<(ColumnId, &'a str), (ServiceStatus, u64)>,
}

impl<'a, 'b> Statuses<'a, 'b> {
    pub fn new(layout: &'b TableLayout<'a>, section: &'b FileSection) -> Self {
        Self { layout, section, found: BTreeMap::new() }
    }

    pub fn is_out_of_service(&mut self, row: InputRow<'a>) -> bool {
        let (layout, section) = (self.layout, self.section);
        let (mut is_out, mut has_status) = (false, false);
        for field in [Field::Status, Field::InService] {
            for cell in layout.cells(row, field) {
                let entry = self.found.entry((cell.column(), cell.text()));
                let (status, count) = entry.or_insert_with(|| (judge(cell, field, section), 0));
                *count += 1;
                has_status |= !REMARKS.contains(&&*cell.header().whole);
                is_out |= *status == ServiceStatus::OutOfService;
            }
        }
        let names = NAMES.into_iter().flat_map(|field| layout.cells(row, field));
        let in_name = names
            .filter(|_| !has_status && !is_out)
            .find_map(|name| Some((name, status_in_name(name.text())?)));
        if let Some((name, status)) = in_name {
            let is_denied = section.in_service.iter().any(|own| own.eq_ignore_ascii_case(status));
            let judged =
                if is_denied { ServiceStatus::InService } else { ServiceStatus::OutOfService };
            let (_, count) = self.found.entry((name.column(), status)).or_insert((judged, 0));
            *count += 1;
            is_out = !is_denied;
        }
        is_out
    }

    /// Each status with what was done, and a warning where one that matters was not understood.
    pub fn notes(self) -> Vec<Note> {
        let (table, noun) = (self.layout.table(), self.layout.kind.noun());
        let leaves_out = self.section.leave_out.contains(&LeftOut::Planned);
        let (mut items, mut unknown) = (Vec::new(), Vec::new());
        for (&(column, text), &(status, count)) in &self.found {
            let is_remark = REMARKS.contains(&&*table.column(column).header.whole);
            let treatment = match status {
                ServiceStatus::OutOfService if leaves_out => "not in service, left out",
                ServiceStatus::OutOfService => "not in service, kept",
                _ if is_remark => continue,
                ServiceStatus::InService => "in service, kept",
                ServiceStatus::NotUnderstood => "not understood, kept",
            };
            unknown.extend((status == ServiceStatus::NotUnderstood).then_some(text));
            let is_flag = self.layout.column(Field::InService) == Some(column);
            let owner = if is_flag { format!("{} ", table.column(column).name) } else { "".into() };
            items.push(format!("{owner}`{text:.60}` ({}): {treatment}", grouped(count)));
        }
        items.sort();
        let mut notes = Vec::new();
        if !items.is_empty() {
            let rest = items.split_off(items.len().min(8));
            let more =
                if rest.is_empty() { "".into() } else { format!("; and {} more", rest.len()) };
            notes.push(Note::listing(format!("{noun} statuses: {}{more}", items.join("; ")), rest));
        }
        let kept =
            self.found.iter().filter(|(_, (status, _))| *status == ServiceStatus::OutOfService);
        let kept = some_of(kept.map(|((_, text), _)| text), 4);
        if !kept.is_empty() && !leaves_out && !self.layout.records.is_published_graph {
            let summary = format!(
                "{noun}s with the status {kept} are counted as if in service; set `network.leave_out` \
                 to \"planned\" to leave them out, or list the status under `network.in_service`"
            );
            notes.push(Note::new(summary).into_warning());
        }
        if !unknown.is_empty() && (leaves_out || !self.layout.records.is_published_graph) {
            let summary = format!(
                "{} of {noun} status not understood, and kept as if in service: {}; list each \
                 under `network.in_service` or `network.out_of_service`",
                counted(unknown.len(), "value"),
                some_of(&unknown, 5)
            );
            notes.push(Note::new(summary).into_warning());
        }
        notes
    }
}

/// For where what is planned is to be left out, and nothing has a status.
pub(super) fn warn_of_none() -> Note {
    let summary = "`network.leave_out` has \"planned\", but no link or node has a status, so none \
        is left out as planned; name the column that holds it with `network.columns.status`";
    Note::new(summary).into_warning()
}

pub(super) fn has_any(layout: &TableLayout) -> bool {
    layout.table().rows().any(|row| {
        let texts = |field| layout.cells(row, field).map(InputCell::text);
        texts(Field::Status).chain(texts(Field::InService)).next().is_some()
            || NAMES.into_iter().flat_map(texts).any(|name| status_in_name(name).is_some())
    })
}

fn judge(cell: InputCell, field: Field, section: &FileSection) -> ServiceStatus {
    let text = cell.text();
    let is_among =
        |list: &[String]| list.iter().any(|own| own.to_lowercase() == text.to_lowercase());
    match cell.flag() {
        _ if is_among(&section.out_of_service) => ServiceStatus::OutOfService,
        _ if is_among(&section.in_service) => ServiceStatus::InService,
        Ok(true) if field == Field::InService => ServiceStatus::InService,
        Ok(false) if field == Field::InService => ServiceStatus::OutOfService,
        _ => status_of(text),
    }
}
