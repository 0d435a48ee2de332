//! The Graph Modelling Language (Himsolt, "GML: a portable graph file format"), as the Topology
//! Zoo, networkx, igraph and yEd write it.

use std::borrow::Cow;
use std::sync::Arc;

use fibercut_base::error::Result;
use fibercut_base::place::SourceText;
use rustc_hash::FxHashMap;

use super::scanner::{Scanner, Token};
use crate::draft::{MapPoint, TopologyDraft};
use crate::fields::{Field, RecordKind};
use crate::table::{ColumnHeader, ColumnId, InputCell, InputRow, InputTable, UnitDimension};
use crate::xml::unescaped;

const PAIRS: &str = "write each key and then its value, as in `label \"Oslo\"`";

enum GmlValue<'a> {
    /// Its pairs come next.
    List,
    Text {
        text: Cow<'a, str>,
        typed: bool,
    },
}

pub(crate) fn read(source: &Arc<SourceText>) -> Result<TopologyDraft> {
    let mut scanner = Scanner::new(source, 0, *b"[]");
    let (mut draft, mut draws_arrows) = (None, false);
    while let Some((key, value, location)) = pair(&mut scanner)? {
        match value {
            GmlValue::List if !key.eq_ignore_ascii_case("graph") => scanner.skip_list()?,
            GmlValue::List if draft.is_none() => draft = Some(graph(&mut scanner, source)?),
            GmlValue::List => {
                scanner.location = location;
                return Err(scanner.error("this is a second graph", "keep one graph to a file"));
            }
            // yEd calls every graph directed, and writes only the arrows that are there.
            GmlValue::Text { text, .. } => {
                draws_arrows |= key.eq_ignore_ascii_case("creator") && text == "yFiles";
            }
        }
    }
    let draft = draft.map(|draft| TopologyDraft { draws_arrows, ..draft });
    draft.ok_or_else(|| scanner.error("there is no `graph [ ... ]`", "check that this is GML"))
}

fn graph(scanner: &mut Scanner, source: &Arc<SourceText>) -> Result<TopologyDraft> {
    let mut draft = TopologyDraft { lists_all_nodes: true, ..TopologyDraft::new(source) };
    while let Some((key, value, location)) = pair(scanner)? {
        let table = match value {
            GmlValue::List if key.eq_ignore_ascii_case("node") => &mut draft.nodes.table,
            GmlValue::List if key.eq_ignore_ascii_case("edge") => &mut draft.links.table,
            GmlValue::List => {
                scanner.skip_list()?;
                continue;
            }
            GmlValue::Text { text, .. } => {
                draft.describe(key, &text)?;
                continue;
            }
        };
        table.begin_row(location)?;
        attributes(scanner, "", table)?;
    }
    take_routes(&mut draft)?;
    Ok(draft)
}

/// Makes routes of the edges' `points [ point [ Longitude .. Latitude .. ] .. ]`. These may leave
/// out the ends, and run either way.
fn take_routes(draft: &mut TopologyDraft) -> Result<()> {
    let (nodes, links) = (&draft.nodes.table, &draft.links.table);
    let axes = |table: &InputTable, prefix: &str| {
        [Field::Lon, Field::Lat].map(|axis| {
            let is_axis = |name: &str| axis.is_usually(RecordKind::Node, &ColumnHeader::new(name));
            table
                .columns()
                .find(|(_, column)| column.header.whole.strip_prefix(prefix).is_some_and(is_axis))
                .map(|(id, _)| id)
        })
    };
    let of_points @ [Some(_), Some(_)] = axes(links, "pointspoint") else { return Ok(()) };
    let points = |row: InputRow, axes: [Option<ColumnId>; 2]| -> Result<Vec<MapPoint>> {
        let [lons, lats] =
            axes.map(|axis| row.cells().filter(move |cell| Some(cell.column()) == axis));
        let degrees = |cell: InputCell| cell.measure(Some(UnitDimension::Angle), None);
        lons.zip(lats).map(|(lon, lat)| Ok([degrees(lon)?, degrees(lat)?])).collect()
    };
    let (id, of_nodes, mut places) = (nodes.find(&["id"])?, axes(nodes, ""), FxHashMap::default());
    for row in nodes.rows() {
        places.extend(
            id.and_then(|id| row.get(id)).map(InputCell::text).zip(points(row, of_nodes)?.pop()),
        );
    }
    let ends = [links.find(&["source"])?, links.find(&["target"])?];
    for row in links.rows() {
        let mut route = points(row, of_points)?;
        let [from, to] = ends.map(|end| places.get(row.get(end?)?.text()).copied());
        if let (Some(from), Some(to), Some(&first), Some(&last)) =
            (from, to, route.first(), route.last())
        {
            let gap = |[x, y]: MapPoint, [end_x, end_y]: MapPoint| (x - end_x).hypot(y - end_y);
            if gap(first, to) + gap(last, from) < gap(first, from) + gap(last, to) {
                route.reverse();
            }
            route = [vec![from], route, vec![to]].concat();
            route.dedup();
        }
        draft.links.shapes.push(vec![route]);
    }
    draft.links.table.drop_cells(|_, cell| of_points.contains(&Some(cell.column())));
    Ok(())
}

/// Reads a list into the last row. A list inside it gives names such as `graphics.x`.
fn attributes(scanner: &mut Scanner, prefix: &str, table: &mut InputTable) -> Result<()> {
    while let Some((key, value, location)) = pair(scanner)? {
        match value {
            GmlValue::List => attributes(scanner, &format!("{prefix}{key:.100}."), table)?,
            // networkx marks a list of one item this way.
            GmlValue::Text { text, .. } if text == "_networkx_list_start" => {}
            GmlValue::Text { text, typed } if prefix.is_empty() => {
                table.set(key, &text, typed, location)?
            }
            GmlValue::Text { text, typed } => {
                table.set(&[prefix, key].concat(), &text, typed, location)?
            }
        }
    }
    Ok(())
}

/// The next key, its value and where it stands, unless the list ends.
fn pair<'a>(scanner: &mut Scanner<'a>) -> Result<Option<(&'a str, GmlValue<'a>, usize)>> {
    let key = match scanner.token()? {
        Token::Close | Token::End => return Ok(None),
        Token::Word(key) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
        Token::Open | Token::Word(_) | Token::Quoted(_) => {
            return Err(scanner.error("a key should stand here", PAIRS));
        }
    };
    let location = scanner.location;
    let value = match scanner.token()? {
        Token::Open => GmlValue::List,
        Token::Word(word) => {
            let typed =
                word.bytes().all(|byte| byte.is_ascii_digit()) || word.parse::<f64>().is_ok();
            GmlValue::Text { text: word.into(), typed }
        }
        Token::Quoted(text) if text.contains('"') => {
            let text = unescaped(text).replace("\\\"", "\"");
            GmlValue::Text { text: text.into(), typed: false }
        }
        Token::Quoted(text) => GmlValue::Text { text: unescaped(text), typed: false },
        Token::Close | Token::End => {
            return Err(scanner.error(format!("`{key:.40}` has no value"), PAIRS));
        }
    };
    Ok(Some((key, value, location)))
}
