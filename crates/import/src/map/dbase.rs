//! The dBase table that holds a shapefile's attributes.

use fibercut_base::encoding::TextEncoding;
use fibercut_base::error::{Note, Result};
use fibercut_base::text::composed;

use super::binary::{ByteReader, damaged};
use crate::table::InputTable;

const DESCRIPTOR_BYTES: usize = 32;
const END_OF_DESCRIPTORS: u8 = 0x0d;
const LANGUAGE_DRIVER: usize = 29;

struct DbaseField {
    name: String,
    /// `C` for text, `N` and `F` for numbers, `L` for yes or no, `D` for a date.
    field_type: u8,
    width: usize,
}

pub(super) struct Dbase<'a> {
    fields: Vec<DbaseField>,
    pub records: Vec<&'a [u8]>,
    encoding: TextEncoding,
    /// Says which code page was taken, where no file did.
    pub guess: Option<Note>,
}

impl<'a> Dbase<'a> {
    /// `chosen` is the user's encoding, and `code_page` the text of the `.cpg`, or empty.
    pub fn parse(
        name: &str,
        bytes: &'a [u8],
        chosen: Option<&str>,
        code_page: &str,
    ) -> Result<Self> {
        let mut header = ByteReader::little_endian(bytes);
        header.take(1, 4)?;
        let (count, header_bytes, record_bytes) = (header.u32()?, header.u16()?, header.u16()?);
        if header_bytes < DESCRIPTOR_BYTES || record_bytes == 0 {
            return Err(damaged("it has no dBase header"));
        }
        let mut file = ByteReader::little_endian(bytes);
        let header = file.take(1, header_bytes)?;
        let body = file.take(count, record_bytes)?;
        let (descriptors, _) = header[DESCRIPTOR_BYTES..].as_chunks::<DESCRIPTOR_BYTES>();
        let stated = chosen
            .map(TextEncoding::named)
            .transpose()?
            .or_else(|| encoding_of_code_page(code_page));
        let (encoding, guess) = match stated {
            Some(encoding) => (encoding, None),
            // Valid UTF-8 outranks the language driver, which programs leave at its default.
            None if std::str::from_utf8(body).is_ok() => (encoding_rs::UTF_8.into(), None),
            None => encoding_of_driver(header[LANGUAGE_DRIVER])
                .map_or_else(|| TextEncoding::guessed(name, body), |encoding| (encoding, None)),
        };
        let field = |descriptor: &[u8; DESCRIPTOR_BYTES]| DbaseField {
            name: text_of(&descriptor[..11], encoding),
            field_type: descriptor[11],
            width: descriptor[16].into(),
        };
        let fields: Vec<_> =
            descriptors.iter().take_while(|d| d[0] != END_OF_DESCRIPTORS).map(field).collect();
        if fields.iter().any(|field| field.width == 0)
            || fields.iter().map(|field| field.width).sum::<usize>() >= record_bytes
        {
            return Err(damaged("its fields do not fit its records"));
        }
        Ok(Self { fields, records: body.chunks(record_bytes).collect(), encoding, guess })
    }

    pub fn field_names(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| field.name.as_str())
    }

    pub fn is_deleted(record: &[u8]) -> bool {
        record[0] == b'*'
    }

    /// Adds a record's values to the last row.
    pub fn store(&self, record: &[u8], table: &mut InputTable, location: usize) -> Result<()> {
        let mut values = ByteReader::little_endian(&record[1..]);
        for DbaseField { name, field_type, width } in &self.fields {
            let text = text_of(values.take(1, *width)?, self.encoding);
            let is_number = matches!(field_type, b'N' | b'F');
            let is_null = is_number && text.starts_with('*') || *field_type == b'L' && text == "?";
            let text = if is_null { "" } else { &text };
            // A whole number with decimals, such as 7.000, may be an id.
            match text.parse::<f64>().ok().filter(|_| is_number && text.contains('.')) {
                Some(number) => table.set(name, &number.to_string(), true, location)?,
                None => table.set(name, text, is_number && !text.contains(','), location)?,
            }
        }
        Ok(())
    }
}

fn text_of(bytes: &[u8], encoding: TextEncoding) -> String {
    let filled = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    let (text, _) = encoding.decode(filled.trim_ascii());
    composed(text)
}

/// A `.cpg` holds a name, or a number such as "1252", "ANSI 1251" or "88592".
fn encoding_of_code_page(text: &str) -> Option<TextEncoding> {
    let text = text.trim();
    let number = text.trim_start_matches(|c: char| !c.is_ascii_digit());
    let label = match number {
        "65001" => "utf-8".to_owned(),
        "932" => "shift_jis".to_owned(),
        "936" => "gbk".to_owned(),
        "949" => "euc-kr".to_owned(),
        "950" => "big5".to_owned(),
        "866" => "ibm866".to_owned(),
        _ => match number.strip_prefix("8859") {
            Some(part) => format!("iso-8859-{}", part.trim_start_matches(['-', '_'])),
            None => format!("windows-{number}"),
        },
    };
    [&label, text]
        .into_iter()
        .find_map(|name| TextEncoding::named(name).ok())
        .map(TextEncoding::in_bytes)
}

fn encoding_of_driver(driver: u8) -> Option<TextEncoding> {
    encoding_of_code_page(match driver {
        0x01 | 0x09 | 0x0b | 0x0d | 0x0f | 0x11 | 0x15 | 0x18 | 0x19 | 0x1b => "437",
        0x02 | 0x0a | 0x0e | 0x10 | 0x12 | 0x14 | 0x16 | 0x1a | 0x1d | 0x25 | 0x37 => "850",
        0x1f | 0x22 | 0x23 | 0x40 | 0x64 | 0x87 => "852",
        0x08 | 0x17 | 0x66 => "865",
        0x24 => "860",
        0x67 => "861",
        0x1c | 0x6c => "863",
        0x6a | 0x86 => "737",
        0x6b | 0x88 => "857",
        0x03 => "1252",
        0x13 => "932",
        0x26 | 0x65 => "866",
        0x4d => "936",
        0x4e => "949",
        0x4f => "950",
        0xc8 => "1250",
        0xc9 => "1251",
        0xca => "1254",
        0xcb => "1253",
        _ => return None,
    })
}
