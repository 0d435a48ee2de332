//! The encodings of text: those of the WHATWG Encoding Standard, and the code pages of DOS.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use super::error::{Error, Note, Result};

/// How many bytes of the lines with accents are weighed to guess a code page.
const GUESSING_BYTES: usize = 1 << 16;
const WESTERN_DOS: TextEncoding = TextEncoding::Dos(850);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TextEncoding {
    Whatwg(&'static Encoding),
    /// By its number.
    Dos(u16),
}

impl From<&'static Encoding> for TextEncoding {
    fn from(encoding: &'static Encoding) -> Self {
        Self::Whatwg(encoding)
    }
}

impl TextEncoding {
    pub fn named(label: &str) -> Result<Self> {
        let dos = || {
            let number = label.trim().trim_start_matches(|letter: char| !letter.is_ascii_digit());
            number
                .parse()
                .ok()
                .filter(|page| DECODING_TABLE_CP_MAP.contains_key(page))
                .map(Self::Dos)
        };
        let standard = Encoding::for_label_no_replacement(label.as_bytes());
        standard.map(Self::Whatwg).or_else(dos).ok_or_else(|| {
            Error::input(
                format!("`{label}` is not a known encoding"),
                "give a name such as utf-8, utf-16le, windows-1250, windows-1252, cp850 or shift_jis",
            )
        })
    }

    /// The likeliest code page of text that is not UTF-8, with a note that names it.
    pub fn guessed(file: &str, bytes: &[u8]) -> (Self, Option<Note>) {
        let encoding = likeliest_encoding(bytes);
        let name = match encoding {
            Self::Whatwg(encoding) => encoding.name().to_owned(),
            Self::Dos(page) => format!("cp{page}"),
        };
        let summary = format!(
            "{file} is not UTF-8 and was read as {name}; if names look wrong, set `network.encoding`"
        );
        (encoding, Some(Note::new(summary)))
    }

    /// The same, with UTF-8 for UTF-16, which a file that can be read byte by byte is not in.
    pub fn in_bytes(self) -> Self {
        match self {
            Self::Whatwg(encoding) => encoding.output_encoding().into(),
            Self::Dos(_) => self,
        }
    }

    /// The text, and whether some bytes did not fit.
    pub fn decode(self, bytes: &[u8]) -> (String, bool) {
        match self {
            Self::Whatwg(encoding) => {
                let (text, is_damaged) = encoding.decode_with_bom_removal(bytes);
                (text.into_owned(), is_damaged)
            }
            Self::Dos(page) => {
                let text = DECODING_TABLE_CP_MAP[&page].decode_string_lossy(bytes);
                let is_damaged = text.contains(char::REPLACEMENT_CHARACTER);
                (text, is_damaged)
            }
        }
    }
}

/// DOS has its commonest accented letters where Windows has punctuation, such as `”` for `ö`. So it
/// is DOS if such signs stand inside words. Apostrophes and dashes may do so anyway.
fn is_western_dos(sample: &[u8]) -> bool {
    const SIGNS: &[u8] =
        b"\x81\x82\x83\x84\x86\x87\x88\x89\x8b\x8d\x8f\x90\x93\x94\x9b\xa1\xa2\xa4";
    let inside_words = sample.windows(3).filter(|run| {
        run[0].is_ascii_alphabetic() && !run[1].is_ascii() && run[2].is_ascii_lowercase()
    });
    let votes = inside_words.map(|run| match run[1] {
        byte if SIGNS.contains(&byte) => 1,
        0xc0.. if run[1] != 0xe1 => -1,
        _ => 0,
    });
    let accents = sample.iter().filter(|byte| !byte.is_ascii()).count() as i64;
    4 * votes.sum::<i64>() >= accents
}

fn likeliest_encoding(bytes: &[u8]) -> TextEncoding {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(GUESSING_BYTES).collect();
    if is_western_dos(&sample) {
        return WESTERN_DOS;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < GUESSING_BYTES);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // With only a few accents the detector is unreliable, so take Windows-1252, the commonest.
    let accents = sample.iter().filter(|byte| !byte.is_ascii()).count();
    let in_runs = sample.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii()));
    let western = WINDOWS_1252.decode_without_bom_handling(&sample).0;
    let all_letters = western.chars().all(|c| c.is_ascii() || ('À'..='ÿ').contains(&c));
    if accents < 16 && !in_runs && all_letters { WINDOWS_1252.into() } else { guess.into() }
}
