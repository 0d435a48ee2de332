//! Square matrices, with a row and a column for each site.

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::sorting::CompactSort;
use fibercut_base::words::counted;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bandwidth::BandwidthUnit;
use super::cells::{ColumnId, InputTable, RowMark};
use super::header::InputUnit;
use super::line::{Line, is_sum};
use super::missing_values::is_placeholder;
use super::names::plain_number;
use super::number::is_number;
use super::rows::{InputCell, InputRow};

const CURE: &str = "give a row for each link, under a header such as `from,to,length_km`";

fn is_zero(text: &str) -> bool {
    text.starts_with('0') && text.bytes().all(|byte| b"0.,eE+-".contains(&byte))
}

/// Whether an entry says that there is no link.
fn is_gap(text: &str) -> bool {
    let infinite = ["inf", "infinity", "∞"].iter().any(|word| text.eq_ignore_ascii_case(word));
    is_zero(text) || is_placeholder(text) || infinite
}

fn key_of(name: &str) -> &str {
    plain_number(name).unwrap_or(name)
}

/// Whether the first lines of a text start a matrix: most rows are named as a column is, and have
/// no entry there.
pub fn starts_named_matrix(head: &[Line]) -> bool {
    (0..head.len().saturating_sub(2)).take(5).any(|top| {
        let (header, rows) = (&head[top], &head[top + 1..]);
        let on_diagonal = |row: &Line| {
            let name = key_of(row.text_at(0)?);
            let mut columns = header.values.iter().filter(|column| column.position > 0);
            let position = columns.find(|column| key_of(column.text.trim()) == name)?.position;
            row.text_at(position).is_none_or(is_gap).then_some(position)
        };
        let matched = FxHashSet::from_iter(rows.iter().filter_map(on_diagonal)).len();
        matched > 1 && matched * 2 > rows.len()
    })
}

/// Refuses a matrix that lacks names or a corner, and would pass for a list of links.
pub fn check_not_bare_matrix(head: &[Line], is_whole: bool) -> Result<()> {
    let mut shifted = head.to_vec();
    shifted.iter_mut().take(1).flat_map(|header| &mut header.values).for_each(|v| v.position += 1);
    if matches!(head, [header, row, ..] if row.width == header.width + 1)
        && starts_named_matrix(&shifted)
    {
        return Err(Error::input(
            "this is a square distance or adjacency matrix whose header is one cell short",
            "start the header with a name for the first column, such as `site`",
        ));
    }
    let is_square = |rows: &[Line]| {
        let size = rows.first().map_or(0, |row| row.values.len());
        let is_mirrored = |(at, row): (usize, &Line)| {
            row.values.len() == size
                && row.text_at(at).is_some_and(is_zero)
                && row.texts().all(|text| is_number(text) || is_gap(text))
                && (0..at).all(|other| row.text_at(other) == rows[other].text_at(at))
        };
        size > 2
            && (rows.len() == size || !is_whole && rows.len() < size)
            && rows.iter().enumerate().all(is_mirrored)
    };
    // Each row starts with its name, and may stop at the diagonal.
    let has_named_rows = |rows: &[Line]| {
        let size = rows.iter().map(|row| row.values.len() - 1).max().unwrap_or(0);
        let fits = |(at, row): (usize, &Line)| {
            [size, at + 1].contains(&(row.values.len() - 1))
                && !row.texts().next().is_some_and(is_number)
                && row.text_at(at + 1).is_some_and(is_gap)
                && row.texts().skip(1).all(|text| is_number(text) || is_gap(text))
        };
        size > 2
            && (rows.len() == size || !is_whole && rows.len() < size)
            && rows.iter().enumerate().all(fits)
    };
    if (has_named_rows(head) || head.get(1..).is_some_and(has_named_rows))
        && !starts_named_matrix(head)
    {
        return Err(Error::input(
            "this is a square distance or adjacency matrix whose columns have no names",
            format!("start it with a row of `site` and then the names of the sites, or {CURE}"),
        ));
    }
    if is_square(head) || head.get(1..).is_some_and(is_square) {
        return Err(Error::input(
            "this is a square distance or adjacency matrix whose rows have no names",
            format!("name the sites in its first row and its first column, or {CURE}"),
        ));
    }
    Ok(())
}

pub fn is_matrix(table: &InputTable) -> bool {
    MatrixSites::of(table).is_some()
}

/// The links of a table that is a matrix, and a warning that it was taken so.
pub fn unfold(table: &InputTable) -> Result<Option<(InputTable, Note)>> {
    let Some(MatrixSites { corner, by_name }) = MatrixSites::of(table) else { return Ok(None) };
    let name_of = |site: ColumnId| &*table.column(site).name;

    let mut entries = Vec::new();
    for row in table.rows() {
        let name = row.get(corner).map_or("", InputCell::text);
        let from = match by_name.get(key_of(name)) {
            Some(&from) => from,
            None if is_sum(name) => continue,
            None => {
                let cause = format!("this row of a square matrix has no column `{name}`");
                return Err(Error::input(cause, "name rows and columns alike").at(&row.place()));
            }
        };
        for cell in row.cells().filter(|cell| !is_gap(cell.text())) {
            let to = cell.column();
            if ![corner, from].contains(&to) && !is_sum(name_of(to)) {
                cell.check()?;
                entries.push(MatrixEntry {
                    sites: [from.min(to), from.max(to)],
                    is_below: from > to,
                    cell,
                    mark: row.mark(),
                });
            }
        }
    }
    entries.compact_sort_by_key(|entry| (entry.sites, entry.is_below));
    let is_triangle = entries.windows(2).all(|pair| pair[0].is_below == pair[1].is_below);
    let is_mark = |cell: InputCell| cell.flag().is_ok();
    let has_lengths = !entries.iter().all(|entry| is_mark(entry.cell));
    if has_lengths
        && entries.iter().all(|entry| entry.cell.number().is_ok_and(|value| value <= 1.0))
    {
        let cause = "this is a square matrix, and its numbers look like probabilities or weights";
        return Err(Error::input(cause, CURE).at(&table.place()));
    }
    let mut links = table.like();
    let unit = table.column(corner).name.rsplit([' ', '_']).next().unwrap_or_default();
    let length = match InputUnit::in_brackets(unit) {
        Some(_) => format!("length {unit}"),
        None => "length".into(),
    };
    for pair in entries.chunk_by(|one, other| one.sites == other.sites) {
        let MatrixEntry { sites: [from, to], cell, .. } = pair[0];
        if !is_triangle && pair.get(1).is_none_or(|mirror| mirror.cell.text() != cell.text()) {
            let [from, to] = [from, to].map(name_of);
            let cause = format!("this square matrix is not symmetric between `{from}` and `{to}`");
            return Err(
                Error::input(cause, format!("fill in one half of it, or {CURE}")).at(&cell.place())
            );
        }
        links.begin_row(cell.location())?;
        links.mark_row(pair.iter().find_map(|entry| entry.mark));
        links.set("from", name_of(from), false, cell.location())?;
        links.set("to", name_of(to), false, cell.location())?;
        if has_lengths {
            links.set(&length, cell.text(), cell.is_typed(), cell.location())?;
        }
    }
    let (sites, count) = (counted(by_name.len(), "site"), counted(links.rows().len(), "link"));
    let note = match has_lengths {
        true => Note::new(format!(
            "the table is a distance matrix of {sites}, and each distance was taken for a cable \
             of its own ({count}); empty the cells of sites that no cable joins directly"
        ))
        .into_warning(),
        false => Note::new(format!("the table is an adjacency matrix of {sites}, with {count}")),
    };
    Ok(Some((links, note)))
}

/// A table with a row for each entry of a traffic matrix, from the entry's row to its column.
pub fn unfold_traffic(table: &InputTable) -> Result<Option<(InputTable, Note)>> {
    let Some(MatrixSites { corner, by_name }) = MatrixSites::of(table) else { return Ok(None) };
    let unit = table
        .column(corner)
        .name
        .rsplit([' ', '_', '('])
        .next()
        .filter(|word| word.len() > 2)
        .and_then(BandwidthUnit::named);
    let bandwidth = unit.map_or("traffic".into(), |unit| format!("traffic ({unit:?})"));
    let mut demands = table.like();
    for row in table.rows() {
        let from = row.get(corner).map_or("", InputCell::text);
        for cell in row.cells().filter(|cell| cell.column() != corner && !is_gap(cell.text())) {
            let to = &table.column(cell.column()).name;
            if key_of(from) != key_of(to) && !is_sum(from) && !is_sum(to) {
                demands.begin_row(cell.location())?;
                demands.mark_row(row.mark());
                demands.set("from", from, false, cell.location())?;
                demands.set("to", to, false, cell.location())?;
                demands.set(&bandwidth, cell.text(), cell.is_typed(), cell.location())?;
            }
        }
    }
    let (sites, count) = (counted(by_name.len(), "site"), counted(demands.rows().len(), "service"));
    let summary =
        format!("a traffic matrix of {sites} gives {count}, each from its row to its column");
    Ok(Some((demands, Note::new(summary))))
}

struct MatrixEntry<'a> {
    /// The earlier column first.
    sites: [ColumnId; 2],
    is_below: bool,
    cell: InputCell<'a>,
    mark: Option<RowMark>,
}

struct MatrixSites<'a> {
    /// The column of the rows' names.
    corner: ColumnId,
    by_name: FxHashMap<&'a str, ColumnId>,
}

impl<'a> MatrixSites<'a> {
    /// None unless most columns have a row of their name.
    fn of(table: &'a InputTable) -> Option<Self> {
        let corner = table.rows().next()?.cells().next()?.column();
        let others = table.columns().filter(|&(id, column)| id != corner && !is_sum(&column.name));
        let by_name: FxHashMap<_, _> = others.map(|(id, c)| (key_of(&c.name), id)).collect();
        let rows = Some(table.rows()).filter(|rows| rows.len() < 2 * by_name.len())?;
        let own_column = |row: InputRow| by_name.get(key_of(row.get(corner)?.text())).copied();
        let matched = FxHashSet::from_iter(rows.filter_map(own_column)).len();
        (matched > 1 && matched * 2 > by_name.len()).then_some(Self { corner, by_name })
    }
}
