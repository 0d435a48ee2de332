//! Which of NetBox's devices are one node: a name is unique only within its site, and a patch panel
//! passes each port through without joining it to the others.

use std::collections::{BTreeMap, BTreeSet};

use fibercut_base::error::Note;
use fibercut_base::words::{counted, some_of};

use crate::table::{ColumnId, InputCell, InputRow, InputTable, words_of};

/// The columns that describe one end of the cables.
struct Side {
    device: ColumnId,
    /// The device's site, or else its id.
    site: Option<ColumnId>,
    port: Option<ColumnId>,
    port_type: Option<ColumnId>,
}

/// The numbers of a device's front and rear ports that have cables.
#[derive(Default)]
struct Ports {
    front: BTreeSet<String>,
    rear: BTreeSet<String>,
    cables: usize,
}

/// Renames the devices at the `ends`, so that each name is one node.
pub(super) fn tell_apart(table: &mut InputTable, ends: [ColumnId; 2]) -> Vec<Note> {
    let sides = [(ends[0], 'a'), (ends[1], 'b')].map(|(device, letter)| {
        let called = |names: &[&str]| {
            let is_named = |whole: &str| {
                names.iter().any(|name| name.replace('?', &letter.to_string()) == whole)
            };
            table.columns().find(|(_, column)| is_named(&column.header.whole)).map(|(id, _)| id)
        };
        let site = called(&["site?", "side?site", "side?deviceid"]);
        Side {
            device,
            site,
            port: called(&["side?name", "termination?"]),
            port_type: called(&["side?type"]),
        }
    });
    let mut notes = Vec::from_iter(by_site(table, &sides));
    notes.extend(by_port(table, &sides));
    notes
}

fn text<'a>(row: InputRow<'a>, column: Option<ColumnId>) -> Option<&'a str> {
    row.get(column?).map(InputCell::text)
}

/// Appends to the name of each device what `ending` gives for it.
fn rename(
    table: &mut InputTable,
    sides: &[Side; 2],
    ending: impl Fn(&str, InputRow, &Side) -> Option<String>,
) {
    table.rewrite_cells(|row, cell| {
        let side = sides.iter().find(|side| side.device == cell.column())?;
        Some(cell.text().to_owned() + &ending(cell.text(), row, side)?)
    });
}

fn by_site(table: &mut InputTable, sides: &[Side; 2]) -> Option<Note> {
    let mut sites = BTreeMap::<&str, BTreeSet<&str>>::new();
    for (row, side) in table.rows().flat_map(|row| sides.iter().map(move |side| (row, side))) {
        if let Some((device, site)) = text(row, Some(side.device)).zip(text(row, side.site)) {
            sites.entry(device).or_default().insert(site);
        }
    }
    sites.retain(|_, sites| sites.len() > 1);
    let (device, at) = sites.first_key_value()?;
    let summary = format!(
        "{} at more than one site, told apart as in `{device}@{}`",
        counted(sites.len(), "device name"),
        at.first()?
    );
    let repeated: BTreeSet<_> = sites.into_keys().map(String::from).collect();
    rename(table, sides, |device, row, side| {
        Some(format!("@{}", text(row, side.site).filter(|_| repeated.contains(device))?))
    });
    Some(Note::listing(summary, repeated.into_iter().collect()))
}

/// `3` for `3`, `Port 03` and `3R`.
fn number_of(row: InputRow, side: &Side) -> String {
    let numbers =
        text(row, side.port).unwrap_or_default().split(|letter: char| !letter.is_ascii_digit());
    Vec::from_iter(numbers.filter_map(|digits| Some(digits.parse::<u64>().ok()?.to_string())))
        .join(".")
}

/// A list of cables does not say which front port leads to which rear port. That is clear only
/// where both have the same numbers.
fn by_port(table: &mut InputTable, sides: &[Side; 2]) -> Vec<Note> {
    let mut devices = BTreeMap::<String, Ports>::new();
    for (row, side) in table.rows().flat_map(|row| sides.iter().map(move |side| (row, side))) {
        let Some(device) = text(row, Some(side.device)) else { continue };
        let ports = devices.entry(device.to_owned()).or_default();
        ports.cables += 1;
        match words_of(text(row, side.port_type).unwrap_or_default()).concat() {
            sort if sort.ends_with("frontport") => ports.front.extend([number_of(row, side)]),
            sort if sort.ends_with("rearport") => ports.rear.extend([number_of(row, side)]),
            _ => {}
        }
    }
    let has_types = sides.iter().any(|side| side.port_type.is_some());
    devices.retain(|name, Ports { front, rear, cables }| {
        let is_called_so = || {
            words_of(name).iter().any(|word| {
                ["odf", "pp", "patch", "panel"].contains(&word.trim_end_matches(char::is_numeric))
            })
        };
        *cables > 2 && if has_types { front.len() + rear.len() > 0 } else { is_called_so() }
    });
    let (clear, unclear): (BTreeMap<_, _>, BTreeMap<_, _>) = devices
        .into_iter()
        .partition(|(_, ports)| ports.front == ports.rear && 2 * ports.front.len() == ports.cables);
    let mut notes = Vec::new();
    if let Some((panel, ports)) = clear.first_key_value() {
        rename(table, sides, |device, row, side| {
            clear.contains_key(device).then(|| format!(":{}", number_of(row, side)))
        });
        notes.push(Note::new(format!(
            "{} with a node for each pair of a front and a rear port, as in `{panel}:{}`",
            counted(clear.len(), "patch panel"),
            ports.front.first().map_or("", String::as_str)
        )));
    }
    if !unclear.is_empty() {
        let summary = format!(
            "it is not known which ports lead to which in {} ({}), so each is taken to join all its \
             cables, which may add backups that are not there; give each path through a panel a \
             device name of its own",
            counted(unclear.len(), "patch panel"),
            some_of(unclear.keys(), 3)
        );
        notes.push(Note::listing(summary, unclear.into_keys().collect()).into_warning());
    }
    notes
}
