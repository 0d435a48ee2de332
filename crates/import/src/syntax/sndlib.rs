//! SNDlib's native format (Orlowski, Wessäly, Pióro and Tomaszewski, "SNDlib 1.0: Survivable
//! Network Design Library").

use std::sync::Arc;

use fibercut_base::error::{Error, Result};
use fibercut_base::place::SourceText;

use super::scanner::{Scanner, Token};
use crate::draft::{StatedCoordinates, TopologyDraft};
use crate::table::{BandwidthUnit, InputTable};

const NODE: &str = "write a node as `Alder ( 10.50 52.25 )`";
const LINK: &str = "write a link as `L1 ( Alder Birch ) 0.00 0.00 0.00 0.00 ( )`";
const DEMAND: &str = "write a demand as `D1 ( Alder Birch ) 1 120.00 UNLIMITED`";
/// The section `META`, which may give the unit, lies within so much of the start.
const META_BYTES: usize = 4096;
const SECTION: &str = "write a section as `NODES ( ... )`";

pub(crate) fn read(source: &Arc<SourceText>) -> Result<TopologyDraft> {
    let signature = source.text.trim_start().strip_prefix('?').unwrap_or("");
    let start = signature.find('\n').map_or(0, |end| source.text.len() - signature.len() + end);
    let mut scanner = Scanner::new(source, start, *b"()");
    let mut draft = empty_draft(source);
    let mut has_links = false;
    while let Some(section) = name(&mut scanner, SECTION)? {
        expect(&mut scanner, Token::Open, SECTION)?;
        match section.to_uppercase().as_str() {
            "NODES" => nodes(&mut scanner, &mut draft.nodes.table)?,
            "LINKS" => {
                has_links = true;
                links(&mut scanner, &mut draft.links.table)?;
            }
            "DEMANDS" => demands(&mut scanner, &mut draft.demands.table)?,
            _ => scanner.skip_list()?,
        }
    }
    if !has_links {
        let cure = "check that the file is whole, and is a network and not a model or a solution";
        return Err(scanner.error("there is no section `LINKS`", cure));
    }
    Ok(draft)
}

pub(super) fn empty_draft(source: &Arc<SourceText>) -> TopologyDraft {
    let head = &source.text[..source.text.floor_char_boundary(META_BYTES)];
    let mut words = head.split(|letter: char| !letter.is_ascii_alphabetic());
    TopologyDraft {
        stated_coordinates: StatedCoordinates::DegreesOrPixels,
        lists_all_nodes: true,
        bandwidth_unit: words
            .find(|word| word.ends_with("BITPERSEC"))
            .and_then(BandwidthUnit::named),
        ..TopologyDraft::new(source)
    }
}

fn nodes(scanner: &mut Scanner, table: &mut InputTable) -> Result<()> {
    while begin_entry(scanner, table, NODE)? {
        if scanner.is_at_list() {
            scanner.token()?;
            for axis in ["x", "y"] {
                let text = figure(scanner, NODE)?;
                table.set(axis, text, true, scanner.location)?;
            }
            expect(scanner, Token::Close, NODE)?;
        }
    }
    Ok(())
}

fn links(scanner: &mut Scanner, table: &mut InputTable) -> Result<()> {
    while begin_entry(scanner, table, LINK)? {
        ends(scanner, table, LINK)?;
        for column in ["capacity", "capacityCost", "routingCost", "setupCost"] {
            let text = figure(scanner, LINK)?;
            table.set(column, text, true, scanner.location)?;
        }
        if scanner.is_at_list() {
            scanner.token()?;
            scanner.skip_list()?;
        }
    }
    Ok(())
}

fn demands(scanner: &mut Scanner, table: &mut InputTable) -> Result<()> {
    while begin_entry(scanner, table, DEMAND)? {
        ends(scanner, table, DEMAND)?;
        let _routing_unit = figure(scanner, DEMAND)?;
        let value = figure(scanner, DEMAND)?;
        table.set("demandValue", value, true, scanner.location)?;
        let hop_limit = name(scanner, DEMAND)?.ok_or_else(|| misplaced(scanner, DEMAND))?;
        if !hop_limit.eq_ignore_ascii_case("unlimited") {
            hop_limit.parse::<f64>().map_err(|_| misplaced(scanner, DEMAND))?;
            table.set("maxPathLength", hop_limit, true, scanner.location)?;
        }
    }
    Ok(())
}

/// Starts a row with the next id, unless the section ends.
fn begin_entry(scanner: &mut Scanner, table: &mut InputTable, form: &str) -> Result<bool> {
    let Some(id) = name(scanner, form)? else { return Ok(false) };
    table.begin_row(scanner.location)?;
    table.set("id", id, false, scanner.location)?;
    Ok(true)
}

fn ends(scanner: &mut Scanner, table: &mut InputTable, form: &str) -> Result<()> {
    expect(scanner, Token::Open, form)?;
    for end in ["source", "target"] {
        let node = name(scanner, form)?.ok_or_else(|| misplaced(scanner, form))?;
        table.set(end, node, false, scanner.location)?;
    }
    expect(scanner, Token::Close, form)
}

/// The next word, unless the list or the file ends.
fn name<'a>(scanner: &mut Scanner<'a>, form: &str) -> Result<Option<&'a str>> {
    match scanner.token()? {
        Token::Word(word) | Token::Quoted(word) => Ok(Some(word)),
        Token::Close | Token::End => Ok(None),
        Token::Open => Err(misplaced(scanner, form)),
    }
}

fn figure<'a>(scanner: &mut Scanner<'a>, form: &str) -> Result<&'a str> {
    match scanner.token()? {
        Token::Word(word) if word.parse::<f64>().is_ok() => Ok(word),
        Token::Open | Token::Close | Token::Word(_) | Token::Quoted(_) | Token::End => {
            Err(scanner.error("a number should stand here", form))
        }
    }
}

fn expect(scanner: &mut Scanner, wanted: Token, form: &str) -> Result<()> {
    if scanner.token()? == wanted { Ok(()) } else { Err(misplaced(scanner, form)) }
}

fn misplaced(scanner: &Scanner, form: &str) -> Error {
    scanner.error("this does not belong here", form)
}
