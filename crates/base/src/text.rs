//! Reading a text file, and detecting its encoding. Text is normalised to Unicode's form NFC.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::encoding::TextEncoding;
use super::error::{Error, Note, Result};
use super::limits::FILE_BYTES;
use super::place::{Place, SourceText};

/// How much of a file's start is searched for signs of its encoding.
const HEAD_BYTES: usize = 4096;

/// Whether the path is `-`. A file of that name is `./-`.
pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the file.
pub fn name_of(path: &Path) -> String {
    if is_standard_input(path) { "standard input".into() } else { path.display().to_string() }
}

/// The file's bytes, unless it is past the size limit.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    /// Standard input is cached: it can be read only once, and may be needed again.
    static STANDARD_INPUT: OnceLock<Result<Vec<u8>>> = OnceLock::new();
    if is_standard_input(path) {
        return STANDARD_INPUT.get_or_init(|| read_within_limit(path, std::io::stdin(), 0)).clone();
    }
    let file = File::open(path).map_err(|error| unreadable(path, &error))?;
    let stated = file.metadata().map_err(|error| unreadable(path, &error))?.len();
    read_within_limit(path, file, stated)
}

fn unreadable(path: &Path, error: &std::io::Error) -> Error {
    Error::input(format!("cannot read {}: {error}", name_of(path)), "check the path")
}

fn read_within_limit(path: &Path, file: impl Read, stated: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if stated <= FILE_BYTES {
        bytes.reserve_exact(stated as usize);
        // A pipe states no size.
        file.take(FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|e| unreadable(path, &e))?;
    }
    if stated.max(bytes.len() as u64) > FILE_BYTES {
        return Err(Error::input(
            format!("{} is larger than the limit of {} MiB", name_of(path), FILE_BYTES >> 20),
            "leave out the columns or attributes that are not needed, or split the network",
        ));
    }
    Ok(bytes)
}

pub struct Decoded {
    pub source: Arc<SourceText>,
    /// Says which code page was taken, where the file did not.
    pub guess: Option<Note>,
}

/// Decodes by the byte-order mark, else the `chosen` encoding, else what the bytes suggest.
/// The text has `\n` for every line end and its accents composed.
pub fn decode(name: &str, bytes: Vec<u8>, chosen: Option<&str>) -> Result<Decoded> {
    let refuse = |cause: &str, cure: &str| {
        Error::input(cause, cure).at(&Place::whole(&SourceText::new(name, "")))
    };
    if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || bytes.starts_with(&[0, 0, 0xfe, 0xff]) {
        return Err(refuse("the text is in UTF-32", "save it as UTF-8"));
    }
    if bytes.starts_with(&[0x1f, 0x8b]) {
        return Err(refuse("the file is compressed with gzip", "unpack it first"));
    }
    let known = Encoding::for_bom(&bytes)
        .map(|(encoding, _)| encoding.into())
        .or(chosen.map(TextEncoding::named).transpose()?)
        .or_else(|| unmarked_utf16(&bytes).map(TextEncoding::from));
    let mut guess = None;
    let (text, damaged) = match known {
        Some(encoding) => encoding.decode(&bytes),
        // Valid UTF-8 outranks a declaration. Editors save as UTF-8 without updating the
        // declaration, and text in a code page is hardly ever valid UTF-8.
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, false),
            Err(error) => {
                let bytes = error.as_bytes();
                let known =
                    declared_encoding(bytes).or(is_mostly_utf8(bytes).then_some(UTF_8.into()));
                let encoding = known.unwrap_or_else(|| {
                    let encoding;
                    (encoding, guess) = TextEncoding::guessed(name, bytes);
                    encoding
                });
                encoding.decode(bytes)
            }
        },
    };
    if text.contains('\0') {
        return Err(refuse("this is not a text file", "save or export it as UTF-8 text"));
    }
    let source = SourceText::new(name, tidy(text));
    if damaged {
        let offset = source.text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        return Err(Error::input(
            "these bytes do not fit the encoding of the file",
            "type the character again and save the file as UTF-8",
        )
        .at(&Place::offset(&source, offset)));
    }
    Ok(Decoded { source, guess })
}

/// The text with each accent joined to its letter, so that names that look equal are equal.
pub fn composed(text: String) -> String {
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}

fn tidy(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    // Files joined end to end have marks in the middle too.
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    // DOS ends a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    composed(text)
}

/// Detects UTF-16 without a byte-order mark by its zero bytes, which other text never holds.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(HEAD_BYTES)].as_chunks::<2>();
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    [(UTF_16LE, zeros(1), zeros(0)), (UTF_16BE, zeros(0), zeros(1))]
        .into_iter()
        .find(|&(_, high, low)| high > pairs.len() / 8 && high > 4 * low)
        .map(|(encoding, ..)| encoding)
}

/// The encoding in an XML declaration, if it could be true of bytes that are not UTF-8.
fn declared_encoding(bytes: &[u8]) -> Option<TextEncoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    TextEncoding::named(label).ok().filter(|encoding| encoding.in_bytes() != UTF_8.into())
}

/// Whether the bytes are UTF-8 but for a few. A code page would then garble every accent.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    sound > stray
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text_of(bytes: &[u8]) -> String {
        decode("test", bytes.to_vec(), None).unwrap().source.text.clone()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let text = "from,to\nMalmö,Århus\n";
        let marked = format!("\u{feff}{text}");
        for saved in [text, &marked] {
            assert_eq!(text_of(saved.as_bytes()), text);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = saved.encode_utf16().flat_map(order).collect();
                assert_eq!(text_of(&bytes), text);
            }
        }
        assert_eq!(text_of(b"from,to\r\nMalm\xf6,\xc5rhus\r\n\x1a"), text);
        assert_eq!(text_of("from,to\rMalmo\u{308},A\u{30a}rhus\r".as_bytes()), text);
    }

    #[test]
    fn a_guessed_code_page_is_named_and_can_be_overruled() {
        let bytes = encoding_rs::WINDOWS_1251.encode("Москва;Новосибирск\n").0.into_owned();
        let guessed = decode("test", bytes, None).unwrap();
        assert_eq!(guessed.source.text, "Москва;Новосибирск\n");
        assert!(guessed.guess.unwrap().summary.contains("windows-1251"));
        let chosen = decode("test", b"Plze\xf2".to_vec(), Some("cp1250")).unwrap();
        assert_eq!((chosen.source.text.as_str(), chosen.guess), ("Plzeň", None));
    }

    #[test]
    fn a_declaration_is_followed_unless_the_text_is_utf8() {
        let declaration = "<?xml version='1.0' encoding='ISO-8859-2'?>";
        assert!(text_of(&[declaration.as_bytes(), b"Plze\xf2"].concat()).ends_with("Plzeň"));
        assert!(text_of(format!("{declaration}Plzeň").as_bytes()).ends_with("Plzeň"));
    }

    #[test]
    fn binary_and_damaged_files_are_refused() {
        let message = |bytes: &[u8]| decode("f", bytes.to_vec(), None).err().unwrap().to_string();
        assert!(message(b"\x7fELF\0\0\0\0\0\0").contains("not a text file"));
        assert!(message(b"K\xc3\xb6ln,M\xc3\xbcnchen\n\xa0").starts_with("f:2:1"));
        assert!(message(b"\xef\xbb\xbfa\nb\xff").starts_with("f:2:2"));
    }

    #[test]
    fn a_file_past_the_limit_is_refused_unread() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(FILE_BYTES + 1).unwrap();
        assert!(read_bytes(file.path()).unwrap_err().to_string().contains("limit of 512 MiB"));
    }
}
