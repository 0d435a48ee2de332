//! A streaming XML reader, and character references. No entity is ever expanded.

use std::borrow::Cow;
use std::io::BufRead;
use std::sync::Arc;

use fibercut_base::error::{Error, Result};
use fibercut_base::limits::NESTING;
use fibercut_base::place::{Place, SourceText};
use fibercut_base::text::composed;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

pub(super) struct XmlTag {
    start: BytesStart<'static>,
    pub location: usize,
}

impl XmlTag {
    /// Without its namespace.
    pub fn name(&self) -> &str {
        self.start.local_name().into_inner()
    }

    /// The value of an attribute, named with its prefix if it has one.
    pub fn attribute(&self, name: &str) -> Option<String> {
        let mut attributes = self.start.attributes();
        let mut attributes = attributes.with_checks(false).map_while(Result::ok);
        let found = attributes.find(|attribute| attribute.key.into_inner() == name)?;
        Some(unescaped(&found.value).into_owned())
    }
}

pub(super) enum XmlEvent {
    Open(XmlTag),
    Text(String),
    /// The end of an element, or of the document.
    Close,
}

pub(super) struct XmlReader<R> {
    reader: Reader<R>,
    buffer: Vec<u8>,
    source: Arc<SourceText>,
    /// Where in the source the reader started.
    start: usize,
    depth: usize,
}

impl<'a> XmlReader<&'a [u8]> {
    /// Starts after the declaration, whose encoding has been dealt with.
    pub fn of(source: &'a Arc<SourceText>) -> Self {
        let declaration = source.text.trim_start().strip_prefix("<?xml");
        let rest = declaration.and_then(|rest| rest.split_once("?>"));
        let start = rest.map_or(0, |(_, rest)| source.text.len() - rest.len());
        Self { start, ..Self::new(&source.text.as_bytes()[start..], source) }
    }
}

impl<R: BufRead> XmlReader<R> {
    pub fn new(input: R, source: &Arc<SourceText>) -> Self {
        let mut reader = Reader::from_reader(input);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        Self { reader, buffer: Vec::new(), source: source.clone(), start: 0, depth: 0 }
    }

    pub fn next_event(&mut self) -> Result<XmlEvent> {
        loop {
            let location = self.start + self.reader.buffer_position() as usize;
            self.buffer.clear();
            let error = match self.reader.read_event_into(&mut self.buffer) {
                Ok(Event::Start(_)) if self.depth == NESTING => too_deep(),
                Ok(Event::Start(start)) => {
                    self.depth += 1;
                    return Ok(XmlEvent::Open(XmlTag { start: start.into_owned(), location }));
                }
                Ok(Event::Eof) if self.depth > 0 => Error::input(
                    "the file ends before all its tags are closed",
                    "check that the file is whole",
                ),
                Ok(Event::End(_) | Event::Eof) => {
                    self.depth = self.depth.saturating_sub(1);
                    return Ok(XmlEvent::Close);
                }
                Ok(Event::Text(text)) => return Ok(XmlEvent::Text(text.to_string())),
                Ok(Event::CData(text)) => return Ok(XmlEvent::Text(text.to_string())),
                Ok(Event::GeneralRef(name)) => {
                    return Ok(XmlEvent::Text(unescaped(&format!("&{};", &*name)).into_owned()));
                }
                Ok(Event::DocType(text)) if text.contains("<!ENTITY") => Error::input(
                    "the file declares entities, which are not expanded",
                    "write their text in their place and remove the DOCTYPE",
                ),
                Ok(_) => continue,
                Err(error) => {
                    Error::input(format!("this is not well-formed XML: {error}"), "mend the tag")
                }
            };
            return Err(error.at(&self.place(location)));
        }
    }

    /// The next element inside the open one, which the caller must read to its end.
    pub fn child(&mut self) -> Result<Option<XmlTag>> {
        loop {
            match self.next_event()? {
                XmlEvent::Open(tag) => return Ok(Some(tag)),
                XmlEvent::Text(_) => {}
                XmlEvent::Close => return Ok(None),
            }
        }
    }

    /// Reads the open element to its end and gives its own text. `inner` reads each child.
    pub fn text_around(
        &mut self,
        inner: &mut dyn FnMut(&mut Self, XmlTag) -> Result<()>,
    ) -> Result<String> {
        let mut text = String::new();
        loop {
            match self.next_event()? {
                XmlEvent::Open(tag) => inner(self, tag)?,
                XmlEvent::Text(more) => text.push_str(&more),
                XmlEvent::Close => return Ok(composed(text)),
            }
        }
    }

    pub fn text(&mut self) -> Result<String> {
        self.text_around(&mut |xml, _| xml.skip())
    }

    /// Passes over the rest of the open element.
    pub fn skip(&mut self) -> Result<()> {
        while self.child()?.is_some() {
            self.skip()?;
        }
        Ok(())
    }

    pub fn place(&self, location: usize) -> Place {
        match self.source.text.is_empty() {
            true => Place::whole(&self.source),
            false => Place::offset(&self.source, location),
        }
    }
}

pub(super) fn too_deep() -> Error {
    Error::input(
        format!("the nesting is deeper than the limit of {NESTING} levels"),
        "check for brackets or tags that are not closed",
    )
}

/// Replaces HTML's character references. An `&` that starts none stays as it is.
pub(super) fn unescaped(text: &str) -> Cow<'_, str> {
    if !text.contains('&') {
        return text.into();
    }
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        let known = piece.split_once(';').and_then(|(name, rest)| Some((character(name)?, rest)));
        let (letter, rest) = known.unwrap_or(('&', piece));
        plain.push(letter);
        plain.push_str(rest);
    }
    composed(plain).into()
}

/// The names of the characters from U+00C0 to U+00FF, in order.
const LATIN_LETTERS: &str = "Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute \
    Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash \
    Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil \
    egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml \
    divide oslash ugrave uacute ucirc uuml yacute thorn yuml";

fn character(name: &str) -> Option<char> {
    let code = match name {
        "amp" => return Some('&'),
        "quot" => return Some('"'),
        "apos" => return Some('\''),
        "lt" => return Some('<'),
        "gt" => return Some('>'),
        "nbsp" => return Some(' '),
        _ => match name.strip_prefix('#') {
            Some(number) => match number.strip_prefix(['x', 'X']) {
                Some(hex) => u32::from_str_radix(hex, 16).ok()?,
                None => number.parse().ok()?,
            },
            None => 0xc0 + LATIN_LETTERS.split(' ').position(|known| known == name)? as u32,
        },
    };
    char::from_u32(code).filter(|&letter| letter != '\0')
}
