//! From TOML text to a tree of items.
//!
//! The parser's own tree is many times the size of the text, so a long list of `[[link]]` tables
//! is parsed a piece at a time.

use std::sync::Arc;

use fibercut_base::error::{Error, Result};
use fibercut_base::place::{Place, SourceText};
use fibercut_base::sorting::CompactSort;
use rustc_hash::FxHashSet;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::toml_tree::{TomlEntry, TomlItem, TomlValue};

/// The least size of a piece.
const PIECE_BYTES: usize = 1 << 15;

impl TomlItem {
    pub fn parse_document(source: &Arc<SourceText>) -> Result<Self> {
        let entries = in_pieces(source, PIECE_BYTES).map_or_else(|| at_once(source), Ok)?;
        Ok(Self { value: TomlValue::Table(Arc::new(entries)), place: Place::whole(source) })
    }

    /// A value from an option or a cell: TOML if it is that, else text.
    pub fn parse_value(text: &str, place: &Place) -> Self {
        let text = text.trim();
        let parsed = DeValue::parse(text).ok();
        let converted =
            parsed.and_then(|value| TomlConverter::new(&|_| place.clone()).item(value).ok());
        converted.unwrap_or_else(|| Self::from_text(text, place))
    }
}

fn at_once(source: &Arc<SourceText>) -> Result<Vec<TomlEntry>> {
    let table = DeTable::parse(&source.text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let cause = format!("this is not valid TOML: {}", error.message().trim());
        Error::input(cause, syntax_cure(&source.text, offset)).at(&Place::offset(source, offset))
    })?;
    TomlConverter::new(&|offset| Place::offset(source, offset)).entries(table.into_inner())
}

/// None if the text has a mistake, or its pieces share more than lists of tables. A cut inside a
/// string or an array leaves that unclosed, which is a mistake too.
fn in_pieces(source: &Arc<SourceText>, least: usize) -> Option<Vec<TomlEntry>> {
    let text = &source.text;
    let (mut entries, mut start) = (Vec::<TomlEntry>::new(), 0);
    // The keys written as `[[key]]`. Only their lists may continue in a later piece.
    let mut open_lists = FxHashSet::default();
    while start < text.len() {
        let from = text.ceil_char_boundary(start + least);
        let end = text[from..].find("\n[[").map_or(text.len(), |at| from + at + 1);
        let piece = &text[start..end];
        let table = DeTable::parse(piece).ok()?.into_inner();
        let is_open = |value: &Spanned<DeValue>| {
            let first = value.get_ref().as_array().and_then(|list| list.first());
            first.is_some_and(|first| {
                first.get_ref().is_table() && piece[first.span().start..].starts_with("[[")
            })
        };
        let lists = table.iter().filter(|(_, value)| is_open(value));
        let lists: Vec<Arc<str>> = lists.map(|(key, _)| (**key.get_ref()).into()).collect();
        let locate = |offset| Place::offset(source, start + offset);
        let earlier = entries.len();
        for mut entry in TomlConverter::new(&locate).entries(table).ok()? {
            match entries[..earlier].iter_mut().find(|known| known.key == entry.key) {
                None => entries.push(entry),
                Some(known) if open_lists.contains(&entry.key) && lists.contains(&entry.key) => {
                    known.item.items_mut().append(entry.item.items_mut());
                }
                Some(_) => return None,
            }
        }
        open_lists.extend(lists);
        start = end;
        // A real scenario has about twenty sections, and the search among them is linear.
        if entries.len() > 100 {
            return None;
        }
    }
    Some(entries)
}

/// The advice for a syntax error. It looks for characters that pasted text brings, which are hard
/// to see.
fn syntax_cure(text: &str, offset: usize) -> &'static str {
    let start = text[..text.floor_char_boundary(offset)].rfind('\n').map_or(0, |at| at + 1);
    match text[start..].lines().next().unwrap_or("") {
        line if line.starts_with("```") => "remove the lines of backticks",
        line if line.contains('\u{a0}') => "this line has a no-break space: type a plain one",
        line if line.contains(['“', '”']) => "type straight quotes in place of the curly ones",
        line if line.contains('\\') => "write a path with `/`, or in single quotes",
        _ => "write each key once, as `key = value`, with text and expressions in quotes",
    }
}

struct TomlConverter<'a> {
    locate: &'a dyn Fn(usize) -> Place,
    /// Every table of a list has the same few keys.
    keys: FxHashSet<Arc<str>>,
}

impl<'a> TomlConverter<'a> {
    fn new(locate: &'a dyn Fn(usize) -> Place) -> Self {
        Self { locate, keys: FxHashSet::default() }
    }

    fn item(&mut self, value: Spanned<DeValue<'_>>) -> Result<TomlItem> {
        let place = (self.locate)(value.span().start);
        let too_large =
            || Error::input("this number is too large", "give a smaller one").at(&place);
        let value = match value.into_inner() {
            DeValue::Boolean(switch) => TomlValue::Boolean(switch),
            DeValue::Integer(whole) => TomlValue::Integer(
                i64::from_str_radix(whole.as_str(), whole.radix()).map_err(|_| too_large())?,
            ),
            DeValue::Float(real) => {
                TomlValue::Float(real.as_str().parse().map_err(|_| too_large())?)
            }
            DeValue::String(text) => TomlValue::Text(text.into()),
            DeValue::Datetime(date) => TomlValue::Text(date.to_string().into()),
            DeValue::Array(list) => TomlValue::List(Arc::new(
                list.into_iter().map(|value| self.item(value)).collect::<Result<_>>()?,
            )),
            DeValue::Table(table) => TomlValue::Table(Arc::new(self.entries(table)?)),
        };
        Ok(TomlItem { value, place })
    }

    fn entries(&mut self, table: DeTable<'_>) -> Result<Vec<TomlEntry>> {
        let mut pairs: Vec<_> = table.into_iter().collect();
        pairs.compact_sort_by_key(|(key, _)| key.span().start);
        let mut entries = Vec::with_capacity(pairs.len());
        for (key, value) in pairs {
            let key_place = (self.locate)(key.span().start);
            entries.push(TomlEntry {
                key: self.shared(key.get_ref()),
                key_place,
                item: self.item(value)?,
            });
        }
        Ok(entries)
    }

    fn shared(&mut self, key: &str) -> Arc<str> {
        self.keys.get(key).cloned().unwrap_or_else(|| {
            let key = Arc::<str>::from(key);
            self.keys.insert(key.clone());
            key
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_give_the_same_tree_or_none() {
        let link = "[[link]]\nfrom = 'a'\n";
        for (text, is_split) in [
            (format!("name = 'n'\n{link}[[node]]\nid = 1\n{link}[defaults]\nx = 1\n{link}"), true),
            (format!("name = '''\n{link}'''\n{link}"), false),
            (format!("list = [\n[[1]],\n]\n{link}"), false),
            (format!("link = [{{ from = 'b' }}]\n{link}"), false),
            (format!("{link}[[node]]\n[link.more]\nx = 1\n"), false),
            (format!("[types.a]\n{link}[types.b]\n"), false),
        ] {
            let source = SourceText::new("s.toml", &*text);
            let pieces = in_pieces(&source, 1);
            assert_eq!(pieces.is_some(), is_split, "{text}");
            if let Some(pieces) = pieces {
                assert_eq!(format!("{pieces:?}"), format!("{:?}", at_once(&source).unwrap()));
            }
        }
    }
}
