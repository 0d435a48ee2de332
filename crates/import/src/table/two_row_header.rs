//! Headers that take two rows: a row of units, or headings over groups of columns.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::header::{ColumnHeader, InputUnit};
use super::line::{HeaderPredicate, Line, LineCell, NAME_BYTES, is_known};
use super::missing_values::is_placeholder;
use super::number::is_number;

/// A column of the header.
pub(super) struct Heading {
    pub position: usize,
    pub name: String,
    /// The name with the unit that the other row gives.
    pub with_unit: Option<String>,
}

/// Which of the two rows was taken for the header by its names.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum MainRow {
    Upper,
    Lower,
}

/// A unit, or anything in brackets.
fn is_qualifier(text: &str) -> bool {
    InputUnit::in_brackets(text).is_some()
        || text.starts_with(['(', '[']) && text.ends_with([')', ']'])
}

fn says_nothing(text: &str) -> bool {
    let labels = ["unit", "units", "einheit", "unité", "unidad", "text"];
    is_placeholder(text) || labels.iter().any(|label| text.eq_ignore_ascii_case(label))
}

/// Whether the line under the header is its second row. `after` is the line under that.
pub(super) fn is_second_row(
    header: &Line,
    line: &Line,
    after: Option<&Line>,
    known: HeaderPredicate,
) -> bool {
    if line.has_number() || line.is_comment() || line.texts().all(is_placeholder) {
        return false;
    }
    let cells = || line.values.iter().map(|value| value.position).zip(line.texts());
    let is_filler = |(at, text)| says_nothing(text) || header.text_at(at) == Some(text);
    // Nodes may be called `m` or `h`, but a row of data does not leave its first cell empty.
    let first = header.values.first().map_or(0, |value| value.position);
    let starts_blank = line.text_at(first).is_none_or(|text| is_filler((first, text)));
    let is_unit_of_number = |(at, text): (usize, &str)| {
        at > 1
            && InputUnit::in_brackets(text).is_some()
            && after.and_then(|after| after.text_at(at)).is_some_and(is_number)
    };
    let completes = |&(at, text): &(usize, &str)| {
        heading_over(header, at)
            .is_some_and(|above| is_known(&format!("{} {text}", above.text), known))
    };
    let completed = cells().filter(completes).count();
    let has_groups = cells().any(|(at, _)| header.text_at(at).is_none());
    (starts_blank || cells().any(is_filler))
        && cells().all(|(at, text)| is_filler((at, text)) || is_qualifier(text))
        || cells().any(is_unit_of_number)
        || completed > usize::from(!starts_blank) && (starts_blank || has_groups)
}

/// The columns that two rows name together. The other row counts only where it adds to the main one.
pub(super) fn headings(
    upper: &Line,
    lower: &Line,
    main: MainRow,
    known: HeaderPredicate,
) -> Vec<Heading> {
    let mut uses = FxHashMap::<&str, usize>::default();
    lower.texts().for_each(|text| *uses.entry(text).or_default() += 1);
    let is_upper = main == MainRow::Upper;
    let heading = |position: usize| {
        let named = |name: &str| Heading { position, name: name.into(), with_unit: None };
        let right_above = upper.text_at(position);
        let Some(own) = lower.text_at(position).filter(|own| !is_upper || !says_nothing(own))
        else {
            return right_above.filter(|name| is_upper || is_known(name, known)).map(named);
        };
        // Saved as text, a merged heading is left in the first of its columns.
        let is_repeated = uses[own] > 1;
        let over = heading_over(upper, position)
            .filter(|value| position - value.position < value.width || is_repeated || is_upper);
        let Some(above) = over.map(|value| value.text.trim()).filter(|&above| above != own) else {
            return Some(named(own));
        };
        let both = format!("{above} {own}");
        let is_group = right_above.is_none()
            || upper.text_at(position + 1).is_none() && lower.text_at(position + 1).is_some();
        Some(if is_qualifier(own) {
            let with_unit = with_unit(above, own);
            match is_upper && right_above.is_some() || is_known(&with_unit, known) {
                true => Heading { with_unit: Some(with_unit), ..named(above) },
                false => named(own),
            }
        } else if right_above.and_then(InputUnit::in_brackets).is_some() && !is_upper {
            Heading { with_unit: Some(with_unit(own, above)), ..named(own) }
        } else if is_known(&both, known) && (is_upper || is_repeated || !is_known(own, known)) {
            named(&both)
        } else if is_upper && !is_group && (is_known(above, known) || !is_known(own, known)) {
            named(above)
        } else {
            named(own)
        })
    };
    let positions = upper.values.iter().chain(&lower.values).map(|value| value.position);
    BTreeSet::from_iter(positions).into_iter().filter_map(heading).collect()
}

/// The last name at or before a position. A long text is a remark.
fn heading_over<'a>(line: &'a Line, position: usize) -> Option<&'a LineCell<'a>> {
    line.nearest(position).filter(|value| value.text.len() < NAME_BYTES)
}

fn with_unit(name: &str, unit: &str) -> String {
    if ColumnHeader::new(name).unit.is_some() {
        return name.into();
    }
    let stem = name.split(['(', '[']).next().unwrap_or(name);
    format!("{stem} ({})", unit.trim_matches(['(', ')', '[', ']']))
}
