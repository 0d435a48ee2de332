//! Reprojecting shapes from their coordinate reference systems to degrees of WGS 84.

use std::collections::BTreeMap;

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::words::rounded;

use super::positions::on_globe;
use crate::draft::{MapPoint, MapShape, Records, StatedCoordinates, TopologyDraft};
use crate::map::crs::{Conversion, Crs, CrsKind};
use crate::section::{Coordinates, FileSection};

/// Looking a system up takes milliseconds, and no real map has so many.
const MAX_SYSTEMS: usize = 200;
/// Coordinates that reach this far are a map's grid. Smaller ones may be a drawing's.
const GRID_COORDINATE: f64 = 10_000.0;
/// A leg is straight in its projection. Points this far apart keep it so in degrees.
const LEG_UNITS: f64 = 10_000.0;
const MAX_ADDED_POINTS: usize = 1_000_000;

/// A country often uses one zone for all its land, so a map may lie this far outside the zone.
const NEIGHBOUR_KM: f64 = 300.0;
/// A map that has a part in the zone may reach this far.
const STRAY_KM: f64 = 800.0;
/// No map lies wholly this far outside.
const WRONG_SYSTEM_KM: f64 = 1500.0;
const CURE: &str = "set `network.crs` to their system, such as \"EPSG:32633\"";

/// The rows of the nodes or of the links that are said to be in one system.
struct CrsGroup {
    are_links: bool,
    rows: Vec<usize>,
    /// Without a name if the file should state one and does not.
    crs: Option<Crs>,
    is_off_globe: bool,
}

/// How a group's coordinates are converted.
#[derive(Clone, Copy)]
enum Reprojection<'a> {
    Degrees,
    Convert(&'a Crs, &'a Conversion),
    Plane {
        metres_per_unit: f64,
    },
    /// Not at all, since they may be a drawing's.
    Leave,
}

/// Whether most points lie outside the range of degrees.
pub(super) fn is_off_globe<'a>(shapes: impl Iterator<Item = &'a MapShape>) -> bool {
    let votes = shapes.flatten().flatten().map(|&p| if on_globe(p).is_some() { -1 } else { 1 });
    votes.reduce(|sum: i64, vote| sum + vote).is_some_and(|sum| sum >= 0)
}

pub(super) fn to_degrees(draft: &mut TopologyDraft, section: &FileSection) -> Result<()> {
    let whole = draft.links.table.place();
    match (section.crs.as_deref().map(Crs::parse), section.coordinates) {
        (Some(_), Some(Coordinates::Sketch)) => {
            let cause = "a sketch has no coordinate system";
            return Err(Error::input(cause, "remove `network.crs` or `network.coordinates`"));
        }
        (Some(Crs { name, kind: CrsKind::Unknown }), _) => {
            return Err(Error::input(
                format!("`network.crs`: `{name}` is not a known coordinate system"),
                "give an EPSG code such as \"EPSG:32633\", a PROJ string, or the text of a .prj",
            ));
        }
        (None, Some(_)) => return Ok(()),
        _ => {}
    }
    let mut groups = groups_of(&draft.links, true, section)?;
    groups.extend(groups_of(&draft.nodes, false, section)?);
    let mut notes = Vec::new();
    let reprojections: Vec<_> =
        groups.iter().map(|group| reprojection(group, &groups, draft, &mut notes)).collect();
    let is_flat =
        |one: &Reprojection| matches!(one, Reprojection::Plane { .. } | Reprojection::Leave);
    if reprojections.iter().any(is_flat) && !reprojections.iter().all(is_flat) {
        let cause = "some coordinates have a place on Earth, and others are in an unknown system";
        return Err(Error::input(cause, CURE).at(&whole));
    }
    let mut allowance = if draft.links.only_ends { 0 } else { MAX_ADDED_POINTS };
    for (group, &reprojection) in groups.iter().zip(&reprojections) {
        let records = if group.are_links { &mut draft.links } else { &mut draft.nodes };
        apply(reprojection, records, &group.rows, &mut allowance)?;
        if let Reprojection::Convert(crs, conversion) = reprojection {
            notes.extend(check_area(crs, conversion, records, &group.rows)?);
        }
        draft.stated_coordinates = match reprojection {
            Reprojection::Degrees if group.crs.is_none() => draft.stated_coordinates,
            Reprojection::Degrees | Reprojection::Convert(..) => StatedCoordinates::Degrees,
            Reprojection::Plane { .. } => StatedCoordinates::Projected,
            Reprojection::Leave => draft.stated_coordinates,
        };
    }
    if section.crs.is_some() && groups.is_empty() {
        notes.push(Note::new("`network.crs` is not used: there is no `x`, `y` or geometry"));
    }
    notes.dedup();
    draft.notes.extend(notes);
    Ok(())
}

fn groups_of(records: &Records, are_links: bool, section: &FileSection) -> Result<Vec<CrsGroup>> {
    let mut by_system = BTreeMap::<_, Vec<usize>>::new();
    for (row, shape) in records.shapes.iter().enumerate() {
        if shape.iter().any(|part| !part.is_empty()) {
            by_system.entry(records.system_of(row)).or_default().push(row);
        }
    }
    if by_system.len() > MAX_SYSTEMS {
        let cause = format!("there are more than the limit of {MAX_SYSTEMS} coordinate systems");
        return Err(Error::input(cause, "export the map in one").at(&records.table.place()));
    }
    let group = |(stated, rows): (Option<&str>, Vec<usize>)| {
        let is_off_globe = is_off_globe(rows.iter().map(|&row| &records.shapes[row]));
        let [stated, chosen] = [stated, section.crs.as_deref()].map(|text| text.map(Crs::parse));
        // The user's projected system does not apply to a layer that is validly in degrees.
        let is_sound = !is_off_globe
            && stated.as_ref().is_some_and(|crs| matches!(crs.kind, CrsKind::Degrees))
            && chosen.as_ref().is_some_and(|crs| matches!(crs.kind, CrsKind::Projected(_)));
        CrsGroup { are_links, rows, crs: chosen.filter(|_| !is_sound).or(stated), is_off_globe }
    };
    Ok(by_system.into_iter().map(group).collect())
}

fn reprojection<'a>(
    group: &'a CrsGroup,
    groups: &'a [CrsGroup],
    draft: &TopologyDraft,
    notes: &mut Vec<Note>,
) -> Reprojection<'a> {
    let own = |group: &'a CrsGroup| match (group.crs.as_ref()?, group.is_off_globe) {
        (crs @ Crs { kind: CrsKind::Geographic(way), .. }, false)
        | (crs @ Crs { kind: CrsKind::Projected(way), .. }, true) => Some((crs, way)),
        _ => None,
    };
    if let Some((crs, way)) = own(group) {
        notes.push(Note::new(format!("coordinates converted from `{}`", crs.name)));
        return Reprojection::Convert(crs, way);
    }
    let doubt = match &group.crs {
        Some(Crs { kind: CrsKind::Degrees, .. }) | None if !group.is_off_globe => {
            return Reprojection::Degrees;
        }
        Some(Crs { name, kind }) if !name.is_empty() => match kind {
            CrsKind::Degrees | CrsKind::Geographic(_) | CrsKind::Projected(_) => {
                format!("the coordinates do not fit their system, `{name}`")
            }
            CrsKind::Plane { .. } => format!("the system `{name}` cannot be placed on Earth"),
            CrsKind::Unknown => format!("the coordinate system `{name}` is not known"),
        },
        Some(_) => "no coordinate system is stated, as in a shapefile's .prj".to_owned(),
        None => "the coordinates are not degrees, and no system is stated".to_owned(),
    };
    let shapes = if group.are_links { &draft.links.shapes } else { &draft.nodes.shapes };
    let points = || group.rows.iter().flat_map(|&row| shapes[row].iter().flatten());
    let of_others = groups.iter().filter(|other| other.is_off_globe).find_map(own);
    let (reprojection, taken) = match (group.crs.as_ref().map(|crs| &crs.kind), of_others) {
        (Some(&CrsKind::Plane { metres_per_unit }), _) => {
            (Reprojection::Plane { metres_per_unit }, "lengths are measured in its plane".into())
        }
        _ if !group.is_off_globe => {
            (Reprojection::Degrees, "they are taken as longitude and latitude".into())
        }
        (_, Some((crs, way))) => {
            (Reprojection::Convert(crs, way), format!("`{}` is taken, as for the others", crs.name))
        }
        _ if points().flatten().any(|number| number.abs() >= GRID_COORDINATE) => {
            let taken = "lengths are measured as if they were metres on the ground";
            (Reprojection::Plane { metres_per_unit: 1.0 }, taken.into())
        }
        _ if points().all(|&[x, y]| on_globe([y, x]).is_some()) => (
            Reprojection::Leave,
            "they give no lengths, and seem to have the latitude first".into(),
        ),
        _ => (Reprojection::Leave, "they give no lengths".to_owned()),
    };
    notes.push(Note::new(format!("{doubt}: {taken}; if that is wrong, {CURE}")).into_warning());
    reprojection
}

fn apply(
    reprojection: Reprojection,
    records: &mut Records,
    rows: &[usize],
    allowance: &mut usize,
) -> Result<()> {
    for &row in rows {
        for line in &mut records.shapes[row] {
            match reprojection {
                Reprojection::Degrees | Reprojection::Leave => {}
                Reprojection::Plane { metres_per_unit } => {
                    let scale = |number: f64| (number * metres_per_unit).clamp(f64::MIN, f64::MAX);
                    line.iter_mut().for_each(|point| *point = point.map(scale));
                }
                // A site at 0, 0 has no known place in any system.
                Reprojection::Convert(..) if line[..] == [[0.0; 2]] => {}
                Reprojection::Convert(crs, way) => {
                    let convert = |point @ [x, y]: MapPoint| {
                        way.to_degrees(point).ok_or_else(|| {
                            let cause = format!("{x}, {y} is no place in `{}`", crs.name);
                            let place = records.table.rows().nth(row).map(|row| row.place());
                            Error::input(cause, format!("mend the coordinates, or {CURE}"))
                                .at(&place.unwrap_or_default())
                        })
                    };
                    *line = densified(line, allowance)
                        .into_iter()
                        .map(convert)
                        .collect::<Result<_>>()?;
                }
            }
        }
    }
    Ok(())
}

/// Places far outside the area of use show that the system, or the order of the axes, is wrong.
fn check_area(
    crs: &Crs,
    conversion: &Conversion,
    records: &Records,
    rows: &[usize],
) -> Result<Option<Note>> {
    let Some(area) = conversion.area else { return Ok(None) };
    let points = rows.iter().flat_map(|&row| records.shapes[row].iter().flatten());
    let distances =
        points.filter(|&&point| point != [0.0; 2]).map(|&point| area.distance_to(point));
    let (nearest, farthest) = distances
        .fold((f64::INFINITY, 0.0_f64), |(nearest, farthest), km| {
            (nearest.min(km), farthest.max(km))
        });
    let outside = |km| format!("{} km outside the area that `{}` is for", rounded(km, 3), crs.name);
    if nearest.is_finite() && nearest > WRONG_SYSTEM_KM {
        let cause = format!("the coordinates give places at least {}", outside(nearest));
        return Err(Error::input(cause, format!("check that x comes before y, or {CURE}"))
            .at(&records.table.place()));
    }
    let is_doubtful = farthest > STRAY_KM || nearest.is_finite() && nearest > NEIGHBOUR_KM;
    let summary = format!(
        "the coordinates give places up to {}; if the system is wrong, {CURE}",
        outside(farthest)
    );
    Ok(is_doubtful.then(|| Note::new(summary).into_warning()))
}

fn densified(line: &[MapPoint], allowance: &mut usize) -> Vec<MapPoint> {
    let mut dense = Vec::from_iter(line.first().copied());
    for leg in line.windows(2) {
        let step = [0, 1].map(|axis| leg[1][axis] - leg[0][axis]);
        let added = ((step[0].hypot(step[1]) / LEG_UNITS) as usize).min(*allowance);
        *allowance -= added;
        let shares = (1..=added).map(|at| at as f64 / (added + 1) as f64);
        dense.extend(shares.map(|share| [0, 1].map(|axis| leg[0][axis] + share * step[axis])));
        dense.push(leg[1]);
    }
    dense
}
