//! Detecting names that differ only in spelling, by case folding and Unicode normalisation (Unicode
//! Standard Annex 15).

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::error::Note;

/// The letters in their plain forms, without accents.
pub fn unaccented(text: &str) -> impl Iterator<Item = char> {
    text.nfkd().filter(|&letter| !is_combining_mark(letter))
}

/// Notes the names that differ only in letter case, accents, spaces or a final full stop.
pub fn lookalikes<'a>(names: impl IntoIterator<Item = &'a str>, nouns: &str) -> Option<Note> {
    let names = names.into_iter();
    // Names are grouped by the hash of their folded form, which then need not be kept.
    let mut first_spelling = FxHashMap::default();
    first_spelling.reserve(names.size_hint().0);
    let (mut pairs, mut folded, mut other) = (Vec::new(), String::new(), String::new());
    for name in names {
        fold(name, &mut folded);
        let first = *first_spelling.entry(FxBuildHasher.hash_one(&folded)).or_insert(name);
        if first != name && *fold(first, &mut other) == folded {
            pairs.push(format!("`{first}` and `{name}`"));
        }
    }
    let summary = format!(
        "names that are spelt nearly alike, such as {}, are different {nouns}; spell them the same \
         if they are one",
        pairs.first()?
    );
    Some(Note::listing(summary, pairs).into_warning())
}

/// Puts the name into `folded` without letter case, accents, spaces or a last full stop.
fn fold<'a>(name: &str, folded: &'a mut String) -> &'a str {
    folded.clear();
    if name.is_ascii() {
        folded.push_str(name);
        folded.make_ascii_lowercase();
    } else {
        *folded = String::from_iter(unaccented(name)).to_lowercase();
    }
    folded.truncate(folded.trim_end_matches(['.', ',', ';']).len());
    folded.retain(|letter| !letter.is_whitespace());
    folded
}
