//! A route as people type it: `A-B-C`, `A > B > C`, or a list of link ids.
//!
//! Names may hold the same signs that part them, so the text is cut into the fewest known names.

use fibercut_model::ElementId;

/// No name has more words.
const MOST_WORDS: usize = 12;
/// What it costs to read `A-B` as a link's id, where nothing sets that apart from two nodes.
const DOUBTFUL_LINK: usize = 1000;

fn is_dash(letter: char) -> bool {
    matches!(letter, '-' | '‐'..='―' | '−')
}

fn is_separator(letter: char) -> bool {
    is_dash(letter) || letter.is_whitespace() || "<=>→⟶↔⇒➔»,;|/+&[](){}\"'‘’“”".contains(letter)
}

/// `find` gives the element of a name, and whether it is a link. Fails with the first unknown name.
pub(super) fn elements_in(
    text: &str,
    mut find: impl FnMut(&str) -> Option<(ElementId, bool)>,
) -> Result<Vec<ElementId>, &str> {
    let start_of = |word: &str| word.as_ptr() as usize - text.as_ptr() as usize;
    let words = text.split(is_separator).filter(|word| !word.is_empty());
    let words: Vec<_> = words.map(|word| start_of(word)..start_of(word) + word.len()).collect();
    let gap_before = |at: usize| &text[words[at - 1].end..words[at].start];
    let is_break = |at: usize| at == 0 || at == words.len() || !gap_before(at).chars().all(is_dash);

    // By the number of words read: the least cost, and the last name with where it starts.
    let mut best = vec![None; words.len() + 1];
    best[0] = Some((0, 0, None));
    for first in 0..words.len() {
        let Some((so_far, ..)) = best[first] else { continue };
        for end in first + 1..=words.len().min(first + MOST_WORDS) {
            let (from, to) = (words[first].start, words[end - 1].end);
            // A name may end with a bracket, as `Mill (old)` does, or stand in them, as `(0, 1)`.
            let closed = text[to..].starts_with(')').then(|| &text[from..=to]);
            let enclosed =
                closed.filter(|_| text[..from].ends_with('(')).map(|_| &text[from - 1..=to]);
            let mut names = [Some(&text[from..to]), closed, enclosed].into_iter().flatten();
            let Some((id, is_link)) = names.find_map(&mut find) else {
                continue;
            };
            let is_apart = is_break(first) && is_break(end) && end - first < words.len();
            let cost = so_far + if is_link && !is_apart { DOUBTFUL_LINK } else { 1 };
            if best[end].is_none_or(|(least, ..)| cost < least) {
                best[end] = Some((cost, first, Some(id)));
            }
        }
    }
    let known = best.iter().rposition(Option::is_some).unwrap_or(0);
    if known < words.len() {
        let is_joined = |&at: &usize| gap_before(at) == " " || text.contains('>') && !is_break(at);
        let last = (known + 1..words.len()).take_while(is_joined).last().unwrap_or(known);
        return Err(&text[words[known].start..words[last].end]);
    }
    let steps =
        std::iter::successors(best[known], |&(_, start, _)| best[start].filter(|_| start > 0));
    let mut elements: Vec<_> = steps.filter_map(|(_, _, element)| element).collect();
    elements.reverse();
    Ok(elements)
}
