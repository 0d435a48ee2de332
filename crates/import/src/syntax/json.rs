//! JSON values that know where they stand, parsed one level at a time so that no tree is held.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::NESTING;
use fibercut_base::place::{Place, SourceText};
use fibercut_base::text::composed;
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::error::Category;
use serde_json::value::RawValue;

use crate::table::InputTable;
use crate::xml::too_deep;

#[derive(Clone, Copy)]
pub(super) struct Json<'a> {
    source: &'a Arc<SourceText>,
    /// A part of the source's text that is one valid value.
    raw: &'a str,
}

/// An object's members in the file's order, repeated keys included.
#[derive(Clone, Default)]
pub(super) struct JsonObject<'a> {
    pub members: Vec<(Cow<'a, str>, Json<'a>)>,
}

impl<'a> JsonObject<'a> {
    /// The member with that key, in any letter case, unless it is null.
    pub fn get(&self, key: &str) -> Option<Json<'a>> {
        let member = self.members.iter().find(|(name, _)| name.eq_ignore_ascii_case(key));
        member.map(|&(_, value)| value).filter(|value| value.raw != "null")
    }

    pub fn text(&self, key: &str) -> Option<Cow<'a, str>> {
        self.get(key)?.text().ok()
    }

    /// The items of a list that may be absent.
    pub fn items(&self, key: &str) -> Result<Vec<Json<'a>>> {
        self.get(key).map_or(Ok(Vec::new()), Json::items)
    }
}

impl<'a> Json<'a> {
    pub fn parse(source: &'a Arc<SourceText>) -> Result<Self> {
        if let Some(offset) = first_too_deep(&source.text) {
            return Err(too_deep().at(&Place::offset(source, offset)));
        }
        let raw: &RawValue = Self { source, raw: &source.text }.decode("valid JSON")?;
        Ok(Self { source, raw: raw.get() })
    }

    pub fn location(self) -> usize {
        self.raw.as_ptr().addr() - self.source.text.as_ptr().addr()
    }

    pub fn place(self) -> Place {
        Place::offset(self.source, self.location())
    }

    pub fn error(self, cause: impl Into<String>, cure: &str) -> Error {
        Error::input(cause, cure).at(&self.place())
    }

    pub fn is_object(self) -> bool {
        self.raw.starts_with('{')
    }

    pub fn is_number(self) -> bool {
        self.raw.starts_with(|first: char| first.is_ascii_digit() || first == '-')
    }

    pub fn is_list(self) -> bool {
        self.raw.starts_with('[')
    }

    /// The value as a `T`, which is described as `what`.
    pub fn decode<T: Deserialize<'a>>(self, what: &str) -> Result<T> {
        serde_json::from_str(self.raw).map_err(|error| {
            let lines = self.raw.split_inclusive('\n').take(error.line().saturating_sub(1));
            let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            let message = error.to_string();
            let reason = message.rsplit_once(" at line ").map_or(&*message, |(reason, _)| reason);
            let cure = match error.classify() {
                Category::Eof => "check that the file is whole".to_owned(),
                Category::Data => format!("write {what} there"),
                _ => "mend it; JSON has no comments, and no comma before a bracket".into(),
            };
            Error::input(format!("this is not {what}: {reason:.200}"), cure)
                .at(&Place::offset(self.source, self.location() + offset))
        })
    }

    pub fn object(self) -> Result<JsonObject<'a>> {
        let JsonMembers(members) = self.decode("an object")?;
        let member = |(JsonKey(key), raw): (JsonKey<'a>, &'a RawValue)| {
            (key, Self { raw: raw.get(), ..self })
        };
        Ok(JsonObject { members: members.into_iter().map(member).collect() })
    }

    pub fn items(self) -> Result<Vec<Self>> {
        let items: Vec<&RawValue> = self.decode("a list")?;
        Ok(items.into_iter().map(|raw| Self { raw: raw.get(), ..self }).collect())
    }

    /// A string's content, or anything else as it is written, without spaces.
    pub fn text(self) -> Result<Cow<'a, str>> {
        Ok(match self.raw.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(plain) if !plain.contains('\\') => plain.into(),
            Some(_) => composed(self.decode("a string")?).into(),
            None if self.is_list() => self.raw.split_whitespace().collect::<String>().into(),
            None => self.raw.into(),
        })
    }

    /// Adds the value to the last row: a list as several cells, an object as `name.key`.
    pub fn store(self, name: &str, table: &mut InputTable) -> Result<()> {
        if self.is_object() {
            let members = self.object()?.members;
            members.iter().try_for_each(|(key, v)| v.store(&format!("{name:.100}.{key}"), table))
        } else if self.is_list() {
            self.items()?.into_iter().try_for_each(|item| item.store(name, table))
        } else if self.raw == "null" {
            Ok(())
        } else {
            table.set(name, &self.text()?, !self.raw.starts_with('"'), self.location())
        }
    }
}

/// The bytes that are in no string, with their offsets.
fn outside_strings(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let (mut in_string, mut escaped) = (false, false);
    text.bytes().enumerate().filter(move |&(_, byte)| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = in_string,
            b'"' => in_string = !in_string,
            _ => return !in_string,
        }
        false
    })
}

fn first_too_deep(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    outside_strings(text).find_map(|(offset, byte)| {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        (depth > NESTING).then_some(offset)
    })
}

/// The source with quotation marks around each `NaN` and `Infinity`, which Python writes bare.
pub(super) fn with_python_numbers(source: &Arc<SourceText>) -> Arc<SourceText> {
    let words = ["NaN", "Infinity", "-Infinity"];
    let old = &source.text;
    if !words[..2].iter().any(|word| old.contains(word)) {
        return source.clone();
    }
    let (mut text, mut copied) = (String::new(), 0);
    for (offset, _) in outside_strings(old).filter(|(_, byte)| b"NI-".contains(byte)) {
        let word = words.iter().find(|word| offset >= copied && old[offset..].starts_with(**word));
        if let Some(word) = word {
            text.extend([&old[copied..offset], "\"", word, "\""]);
            copied = offset + word.len();
        }
    }
    SourceText::new(&*source.name, text + &old[copied..])
}

#[derive(Deserialize)]
struct JsonKey<'a>(#[serde(borrow)] Cow<'a, str>);

struct JsonMembers<'a>(Vec<(JsonKey<'a>, &'a RawValue)>);

impl<'a> Deserialize<'a> for JsonMembers<'a> {
    fn deserialize<D: Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(Self(Vec::new()))
    }
}

impl<'a> Visitor<'a> for JsonMembers<'a> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("`{`")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
