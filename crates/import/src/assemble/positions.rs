//! Coordinates, and whether they are degrees.

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::geo::{GeoPoint, Position};
use fibercut_base::units::{Latitude, Longitude};

use super::cell_values;
use super::layout::TableLayout;
use super::link::ImportedLink;
use super::nodes::ImportedNodes;
use crate::draft::{MapPoint, StatedCoordinates};
use crate::fields::Field;
use crate::section::Coordinates;
use crate::table::{InputRow, UnitDimension};

/// How long a real link is, at the least and the most, for each kilometre between its ends.
const USUAL_DETOUR: std::ops::RangeInclusive<f64> = 0.9..=2.5;

/// How far the nearest land is from the position 0, 0.
pub(super) const NEAREST_LAND_DEGREES: f64 = 4.5;

const IN_ONE_CELL: [Field; 2] = [Field::LatLon, Field::LonLat];

/// Whether the names of the columns say that the nodes' coordinates are degrees.
pub(super) fn are_named_degrees(layout: &TableLayout) -> bool {
    layout.has(Field::Lon)
        || !layout.has(Field::X) && IN_ONE_CELL.iter().any(|&field| layout.has(field))
}

/// Warns if both coordinates are in one cell, and would make sense in either order.
pub(super) fn check_order(layout: &TableLayout) -> Option<Note> {
    let column = layout
        .column(Field::LatLon)
        .filter(|&column| layout.column(Field::LonLat) == Some(column))?;
    let cells = layout.table().rows().filter_map(|row| row.get(column));
    let mut read_both_ways =
        cells.map(|cell| IN_ONE_CELL.map(|field| cell_values::position(cell, field).ok()));
    let name = &layout.table().column(column).name;
    let summary = format!(
        "`{name}` is taken as latitude and then longitude; say which comes first by naming it with `{}` or `{}`",
        layout.key(Field::LatLon),
        layout.key(Field::LonLat)
    );
    let is_used = !layout.has(Field::Lon) && !layout.has(Field::X);
    (is_used && read_both_ways.any(|[one, other]| one != other))
        .then(|| Note::new(summary).into_warning())
}

pub(super) fn on_globe([lon, lat]: MapPoint) -> Option<GeoPoint> {
    Some(GeoPoint { lat: Latitude::new(lat).ok()?, lon: Longitude::new(lon).ok()? })
}

pub(super) fn point_of<'a>(
    layout: &TableLayout<'a>,
    row: InputRow<'a>,
) -> Result<Option<MapPoint>> {
    if let Some(&point) = layout.shape(row).iter().flatten().next() {
        return Ok(Some(point));
    }
    // Every node takes its point from the same columns, so that degrees and pixels never mix.
    let pair = [[Field::Lon, Field::Lat], [Field::X, Field::Y]]
        .into_iter()
        .find(|pair| pair.iter().any(|&field| layout.has(field)));
    let Some([first, second]) = pair else {
        return match IN_ONE_CELL.into_iter().find(|&field| layout.has(field)) {
            Some(field) => {
                layout.cell(row, field)?.map(|cell| cell_values::position(cell, field)).transpose()
            }
            None => listed_point(layout, row),
        };
    };
    match (layout.quantity(row, first, Ok)?, layout.quantity(row, second, Ok)?) {
        (Some(x), Some(y)) => Ok(Some([x, y])),
        (None, None) => Ok(None),
        _ => Err(Error::input(
            format!("this node has only one of `{}` and `{}`", first.key(), second.key()),
            "give both or neither",
        )
        .at(&row.place())),
    }
}

/// A `pos` that is a list of numbers, or Graphviz's "x,y".
fn listed_point<'a>(layout: &TableLayout<'a>, row: InputRow<'a>) -> Result<Option<MapPoint>> {
    let mut cells = layout.cells(row, Field::Pos);
    let Some(first) = cells.next() else { return Ok(None) };
    if let Some(second) = cells.next() {
        let angle = Some(UnitDimension::Angle);
        return Ok(Some([first.measure(angle, None)?, second.measure(angle, None)?]));
    }
    let numbers = first.text().trim_matches(['(', ')', '[', ']', '!']).split_once(',');
    let number = |text: &str| text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    Ok(numbers.and_then(|(x, y)| Some([number(x)?, number(y)?])))
}

/// What the coordinates of a file turned out to be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum CoordinateSpace {
    Globe,
    Schematic { y_is_down: bool },
}

impl CoordinateSpace {
    pub fn position(self, [x, y]: MapPoint) -> Option<Position> {
        match self {
            Self::Globe => on_globe([x, y]).map(Position::Globe),
            Self::Schematic { y_is_down } => {
                Some(Position::Schematic { x, y: if y_is_down { 0.0 - y } else { y } })
            }
        }
    }
}

/// Takes coordinates for degrees only where the user, the format, their names or the lengths say so.
pub(super) fn space_of(
    nodes: &ImportedNodes,
    links: &[ImportedLink],
    layout: &TableLayout,
    stated: StatedCoordinates,
    chosen: Option<Coordinates>,
    notes: &mut Vec<Note>,
) -> Result<CoordinateSpace> {
    let on_nodes = || nodes.all.iter().filter_map(|node| Some((node.point?, node.place.clone())));
    let on_routes = links.iter().flat_map(|l| l.route.iter().map(|&point| (point, l.row.place())));
    let (mut count, mut outside, mut first_outside) = (0, 0, None);
    for (point, place) in on_nodes().chain(on_routes) {
        count += 1;
        if on_globe(point).is_none() {
            outside += 1;
            first_outside.get_or_insert((point, place));
        }
    }
    let from_graphics = !layout.has(Field::Lon)
        && (layout.column(Field::X))
            .is_some_and(|x| layout.table().column(x).header.whole == "graphicsx");
    let is_pixels = from_graphics
        || matches!(stated, StatedCoordinates::Pixels | StatedCoordinates::DegreesOrPixels);
    let sketch = CoordinateSpace::Schematic { y_is_down: is_pixels };
    let is_named = stated == StatedCoordinates::Degrees
        || are_named_degrees(layout)
        || layout.has(Field::Geometry)
        || links.iter().any(|link| !link.route.is_empty());
    let all_lengths = links.iter().all(|link| link.length.is_some());
    let is_whole = || on_nodes().flat_map(|(point, _)| point).all(|number| number.fract() == 0.0);
    let reason = match (chosen, first_outside) {
        _ if count == 0 => return Ok(sketch),
        (Some(Coordinates::Sketch), _) => return Ok(sketch),
        (Some(Coordinates::Degrees), None) => return Ok(CoordinateSpace::Globe),
        (Some(Coordinates::Degrees), Some((point, place))) => {
            return Err(not_degrees(point).at(&place));
        }
        _ if stated == StatedCoordinates::Pixels => "the file says that they are pixels",
        _ if stated == StatedCoordinates::Projected => return Ok(sketch),
        (None, Some((point, place))) if is_named && outside * 2 < count && !all_lengths => {
            return Err(not_degrees(point).at(&place));
        }
        (None, Some(([x, y], _))) if x.hypot(y) > 1e5 && !is_pixels && !all_lengths => {
            let summary = "the coordinates seem to be on a map's grid, and give no lengths until \
                `network.crs` names it, such as \"EPSG:32633\"";
            notes.push(Note::new(summary).into_warning());
            return Ok(sketch);
        }
        (None, Some(_)) => "some lie outside the range of degrees",
        _ if is_named && fits_the_plane(nodes, links) => {
            let summary = "the lengths are distances in the plane of the coordinates, and are kept; \
                if those are longitude and latitude, the lengths are in degrees: set \
                `network.columns.length` to \"\"";
            notes.push(Note::new(summary).into_warning());
            return Ok(sketch);
        }
        _ if fits_the_plane(nodes, links) => "the lengths are distances in their plane",
        _ if is_named => return Ok(CoordinateSpace::Globe),
        // Do not check against lengths here: some collections compute them from pixels as if from
        // degrees.
        _ if is_whole() => {
            "all are whole numbers, as pixels are; if they are longitude and latitude, set \
             `network.coordinates` to \"degrees\""
        }
        _ if detour(nodes, links).is_some_and(|d| USUAL_DETOUR.contains(&d)) => {
            return Ok(CoordinateSpace::Globe);
        }
        _ if stated != StatedCoordinates::DegreesOrPixels => {
            "nothing says that they are degrees; if they are longitude and latitude, set \
             `network.coordinates` to \"degrees\""
        }
        _ => {
            notes.push(Note::new(
                "the coordinates are taken as longitude and latitude; if they are pixels, set \
                 `network.coordinates` to \"sketch\"",
            ));
            return Ok(CoordinateSpace::Globe);
        }
    };
    let summary = format!("the coordinates serve for drawing only, since {reason}");
    // A person's `position` is more likely copied from a web map, with the latitude first.
    notes.push(if layout.records.has_user_headers && layout.has(Field::Pos) && !all_lengths {
        let key = layout.key(Field::LatLon);
        Note::new(format!("{summary}; if the latitude comes first, name the column with `{key}`"))
            .into_warning()
    } else {
        Note::new(summary)
    });
    Ok(sketch)
}

fn not_degrees([lon, lat]: MapPoint) -> Error {
    Error::input(
        format!("longitude {lon} and latitude {lat} is no place on Earth"),
        "mend it, or set `network.coordinates` to \"sketch\" if the coordinates are not degrees",
    )
}

/// Each stated length, with the points at the link's ends if they differ.
fn measured(
    nodes: &ImportedNodes,
    links: &[ImportedLink],
) -> impl Iterator<Item = (f64, [MapPoint; 2])> {
    links.iter().filter_map(|link| {
        let [from, to] = link.ends.map(|end| nodes.all[end].point);
        Some((link.length?.get(), [from?, to?])).filter(|_| from != to)
    })
}

fn fits_the_plane(nodes: &ImportedNodes, links: &[ImportedLink]) -> bool {
    let fits = |(length, [from, to]): (f64, [MapPoint; 2])| {
        (length / (from[0] - to[0]).hypot(from[1] - to[1]) - 1.0).abs() < 0.01
    };
    measured(nodes, links).nth(1).is_some() && measured(nodes, links).all(fits)
}

/// The median of a stated length over the great-circle distance between the link's ends.
pub(super) fn detour(nodes: &ImportedNodes, links: &[ImportedLink]) -> Option<f64> {
    let mut ratios: Vec<f64> = measured(nodes, links)
        .filter_map(|(length, [a, b])| Some(length / on_globe(a)?.distance_to(on_globe(b)?).get()))
        .collect();
    let middle = ratios.len().checked_sub(1)? / 2;
    let (_, &mut median, _) = ratios.select_nth_unstable_by(middle, f64::total_cmp);
    Some(median)
}
