//! Services, from a table, from demands and from the customers at nodes.

use fibercut_base::entry::ServiceEntry;
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::limits::CUSTOMERS;
use fibercut_base::text::composed;
use fibercut_base::words::{counted, grouped, number};
use rustc_hash::FxHashMap;

use super::cell_values;
use super::layout::TableLayout;
use super::naming::is_opaque;
use super::nodes::ImportedNodes;
use super::status::Statuses;
use crate::fields::Field;
use crate::section::{FileSection, LeftOut};
use crate::table::{BandwidthUnit, InputRow, list_items};

pub(super) struct Services<'a> {
    nodes: &'a ImportedNodes<'a>,
    node_ids: &'a [String],
    by_id: Option<FxHashMap<&'a str, usize>>,
    uses: FxHashMap<String, usize>,
    entries: Vec<ServiceEntry>,
}

impl<'a> Services<'a> {
    pub fn new(nodes: &'a ImportedNodes<'a>, node_ids: &'a [String]) -> Self {
        Self { nodes, node_ids, by_id: None, uses: FxHashMap::default(), entries: Vec::new() }
    }

    /// A node, named as the file's links name it or as the results do.
    fn find(&mut self, name: &str) -> Result<Option<usize>> {
        let ids = self.node_ids;
        let by_id = (self.by_id)
            .get_or_insert_with(|| ids.iter().enumerate().map(|(at, id)| (&**id, at)).collect());
        Ok(self.nodes.find(name)?.or_else(|| by_id.get(name).copied()))
    }

    fn node(&mut self, name: &str) -> Result<String> {
        match self.find(name)?.ok_or_else(|| self.nodes.missing(name))? {
            node if self.nodes.all[node].left_out => Err(Error::input(
                format!("the node `{name}` is left out"),
                "remove the service, or change `network.leave_out`",
            )),
            node => Ok(self.node_ids[node].clone()),
        }
    }

    /// An id for a service that has none: a second one of that name gets "#2".
    fn default_id(&mut self, name: String) -> String {
        let uses = self.uses.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 { name } else { format!("{name}#{uses}") }
    }

    /// One service for each row. Demands are amounts of traffic, so they are rounded.
    pub fn add_rows(
        &mut self,
        layout: &TableLayout,
        section: &FileSection,
        are_demands: bool,
        unit: Option<BandwidthUnit>,
    ) -> Result<Vec<Note>> {
        let sources = &section.source;
        if sources.is_empty() {
            layout.require(Field::From)?;
        }
        layout.require(Field::To)?;
        let (sources, mut rounded) = (self.sources(sources)?, 0);
        let (mut statuses, first) = (Statuses::new(layout, section), self.entries.len());
        for row in layout.table().rows() {
            if statuses.is_out_of_service(row) && section.leave_out.contains(&LeftOut::Planned) {
                continue;
            }
            let cell = layout.needed(row, Field::To)?;
            let to = self.node(cell.text()).map_err(|error| cell.annotate(error))?;
            let from = match layout.cell(row, Field::From)? {
                None if !sources.is_empty() => sources.clone(),
                _ => {
                    let cell = layout.needed(row, Field::From)?;
                    self.any_of(cell.text()).map_err(|error| cell.annotate(error))?
                }
            };
            let id = match layout.cell(row, Field::Id)? {
                Some(id) => id.text().to_owned(),
                None => self.default_id(format!("{}-{to}", from.join("|"))),
            };
            let customers = if are_demands {
                let amount = layout.quantity(row, Field::Customers, in_range)?.unwrap_or(1.0);
                rounded += usize::from(amount.fract() != 0.0);
                amount.ceil() as u64
            } else {
                customers(layout, row)?.unwrap_or(1)
            };
            let routing = layout.routing(row, unit)?;
            let label = layout.cells(row, Field::Label).next().map(|cell| cell.text().to_owned());
            self.entries.push(ServiceEntry {
                label: label.filter(|label| is_opaque(&id) && *label != id),
                id,
                from,
                to,
                customers,
                is_protection_blank: routing.routes.is_empty() && routing.protection.is_none(),
                routing,
                target: layout.read(row, Field::Target, cell_values::target)?,
                place: row.place(),
            });
        }
        let added = &mut self.entries[first..];
        if added.iter().all(|entry| entry.routing.protection.is_none()) {
            added.iter_mut().for_each(|entry| entry.is_protection_blank = false);
        }
        let count = counted(rounded, "demand");
        let mut notes = statuses.notes();
        notes.extend(
            (rounded > 0).then(|| Note::new(format!("{count} rounded up to whole customers"))),
        );
        Ok(notes)
    }

    /// One service for each node with customers.
    pub fn add_customers(&mut self, layout: &TableLayout<'a>, sources: &[String]) -> Result<()> {
        let from = self.sources(sources)?;
        for (node, id) in self.nodes.all.iter().zip(self.node_ids).filter(|(n, _)| !n.left_out) {
            let count = node.row.map(|row| customers(layout, row)).transpose()?.flatten();
            if let (Some(customers @ 1..), Some(row)) = (count, node.row) {
                self.entries.push(ServiceEntry {
                    id: id.clone(),
                    label: node
                        .label
                        .filter(|&label| is_opaque(id) && label != id)
                        .map(String::from),
                    target: layout.read(row, Field::Target, cell_values::target)?,
                    from: from.clone(),
                    to: id.clone(),
                    customers,
                    place: node.place.clone(),
                    ..ServiceEntry::default()
                });
            }
        }
        Ok(())
    }

    /// The services, without the labels that would not say which one is meant.
    pub fn finish(mut self) -> Vec<ServiceEntry> {
        if self.entries.iter().any(|entry| entry.label.is_some()) {
            let mut uses = FxHashMap::<String, usize>::default();
            let names = self.entries.iter().flat_map(|entry| entry.label.iter().chain([&entry.id]));
            names.for_each(|name| *uses.entry(name.clone()).or_default() += 1);
            self.entries
                .iter_mut()
                .for_each(|entry| drop(entry.label.take_if(|label| uses[&*label] > 1)));
        }
        self.entries
    }

    fn sources(&mut self, names: &[String]) -> Result<Vec<String>> {
        let mut node = |name: &String| match self.node_ids.contains(name) {
            true => Ok(name.clone()),
            false => self.node(&composed(name.clone())),
        };
        names.iter().map(|name| node(name).map_err(|e| e.within("`network.source`"))).collect()
    }

    /// One node, or a list of them.
    fn any_of(&mut self, text: &str) -> Result<Vec<String>> {
        if self.find(text)?.is_some() {
            return Ok(vec![self.node(text)?]);
        }
        match &list_items(text)[..] {
            [] => Ok(vec![self.node(text)?]),
            // Names may have commas in them.
            _ if text.contains([';', '|']) && !text.starts_with(['[', '(', '{']) => {
                text.split([';', '|']).map(|name| self.node(name.trim())).collect()
            }
            names => names.iter().map(|name| self.node(name)).collect(),
        }
    }
}

fn in_range(count: f64) -> Result<f64> {
    if (0.0..=CUSTOMERS as f64).contains(&count) {
        return Ok(count);
    }
    Err(not_customers(count))
}

fn not_customers(count: f64) -> Error {
    Error::input(
        format!("{} is not a number of customers", number(count)),
        format!("give a whole number from 0 to {}", grouped(CUSTOMERS)),
    )
}

fn customers<'a>(layout: &TableLayout<'a>, row: InputRow<'a>) -> Result<Option<u64>> {
    let Some(cell) = layout.cell(row, Field::Customers)? else { return Ok(None) };
    let count = cell.count()?;
    let whole = if count.fract() == 0.0 { in_range(count) } else { Err(not_customers(count)) };
    whole.map(|count| Some(count as u64)).map_err(|error| cell.annotate(error))
}
