//! What the Open Fibre Data Standard adds to JSON, GeoJSON and CSV.

use fibercut_base::error::{Error, Result};
use rustc_hash::FxHashSet;

use crate::draft::{MapShape, Records};
use crate::table::{ColumnHeader, InputCell, InputRow, InputTable};

pub(super) fn check_one_network(networks: usize) -> Result<()> {
    if networks <= 1 {
        return Ok(());
    }
    Err(Error::input(
        "the file holds more than one network, and each numbers its nodes by itself",
        "keep one network to a file",
    ))
}

/// Whether a header is one of the standard's paths, such as `spans/0/start`.
pub(crate) fn knows(header: &ColumnHeader) -> bool {
    header.whole.contains("spans0") || header.whole.contains("nodes0")
}

fn has_path(table: &InputTable, paths: [&str; 2]) -> bool {
    table.columns().any(|(_, column)| paths.iter().any(|path| column.name.contains(path)))
}

/// The tables of the spans' providers and the like have paths under `spans/0/` too.
pub(crate) fn holds_spans(table: &InputTable) -> bool {
    has_path(table, ["spans/0/start", "spans/0/route"])
}

pub(crate) fn holds_nodes(table: &InputTable) -> bool {
    has_path(table, ["nodes/0/name", "nodes/0/location"])
}

/// Takes `prefix`, such as "spans/0/", off a table's headers. Says whether any had it.
pub(crate) fn unflatten(records: &mut Records, prefix: &str) -> Result<bool> {
    let table = &mut records.table;
    let names: Vec<_> = table.columns().map(|(id, c)| (id, c.name.to_lowercase())).collect();
    let own: Vec<_> =
        names.iter().filter(|(_, name)| name.contains(prefix)).map(|&(id, _)| id).collect();
    if own.is_empty() {
        return Ok(false);
    }
    // A template fills in the network's id far below the last span.
    table.retain_rows(|row| row.cells().any(|cell| own.binary_search(&cell.column()).is_ok()));
    for (column, name) in names {
        if name == "id" || name == "networks/0/id" {
            let ids = table.rows().filter_map(|row| row.get(column));
            let ids: FxHashSet<_> =
                ids.filter(|id| id.check().is_ok()).map(InputCell::text).collect();
            check_one_network(ids.len()).map_err(|error| error.at(&table.place()))?;
        }
        let path = name.split_once(prefix).map_or("", |(_, path)| path);
        let is_coordinates = matches!(path, "route/coordinates" | "location/coordinates");
        if is_coordinates {
            let shape = |row: InputRow| row.get(column).map_or(Ok(MapShape::new()), listed_shape);
            records.shapes = table.rows().map(shape).collect::<Result<_>>()?;
        }
        table.read_as(column, if is_coordinates { "geometry" } else { path });
    }
    records.has_user_headers = false;
    Ok(true)
}

/// The standard's first versions wrote a point as `lon;lat` and a route as `lon,lat;lon,lat`.
fn listed_shape(cell: InputCell) -> Result<MapShape> {
    let point = |text: &str| {
        let number = |text: &str| text.trim().parse().ok().filter(|value: &f64| value.is_finite());
        let mut numbers = text.split([',', ';']).map(number);
        Some([numbers.next()??, numbers.next()??])
    };
    let points = match cell.text() {
        _ if cell.is_placeholder() => return Ok(MapShape::new()),
        route if route.contains(',') => route.split(';').map(point).collect(),
        single => point(single).map(|point| vec![point]),
    };
    let wrong = || Error::input("these are not coordinates", "write `lon,lat;lon,lat`");
    Ok(vec![points.ok_or_else(|| cell.annotate(wrong()))?])
}
