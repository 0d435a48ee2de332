//! Text and columns that fit a terminal.

use fibercut_base::printable::printable;
use textwrap::{Options, WordSplitter};
use unicode_width::UnicodeWidthStr;

use crate::cell::Cell;

const GAP: usize = 2;
/// A longer word may be broken before other columns are.
const LONG_WORD: usize = 24;

fn lines(text: &str, options: Options) -> Vec<String> {
    textwrap::wrap(text, options.word_splitter(WordSplitter::NoHyphenation))
        .into_iter()
        .map(String::from)
        .collect()
}

/// `start` opens the first line, and `indent` the others. It ends with a line end.
pub fn paragraph(text: &str, [start, indent]: [&str; 2], width: usize) -> String {
    lines(&printable(text), Options::new(width).initial_indent(start).subsequent_indent(indent))
        .join("\n")
        + "\n"
}

/// Narrows the columns until they fit: first by wrapping headings, then cells, and last of all words.
fn fitted(columns: &[Vec<String>], width: usize) -> Vec<usize> {
    let whole = |cells: &[String]| cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
    let word = |cells: &[String]| {
        cells.iter().flat_map(|cell| cell.split(' ')).map(str::width).max().unwrap_or(0)
    };
    let mut widths = Vec::from_iter(columns.iter().map(|cells| whole(cells).min(width)));
    let least = |cells: &Vec<String>| {
        [whole(&cells[1..]).max(word(cells)), word(cells).clamp(LONG_WORD / 2, LONG_WORD), 2]
    };
    let least = Vec::from_iter(columns.iter().map(least));
    for stage in [0, 1, 2] {
        while widths.iter().sum::<usize>() + GAP * widths.len() > width + GAP {
            let slack = |at: &usize| widths[*at].saturating_sub(least[*at][stage]);
            let Some(widest) = (0..widths.len()).filter(|at| slack(at) > 0).max_by_key(slack)
            else {
                break;
            };
            widths[widest] -= 1;
        }
    }
    widths
}

/// Aligns the rows under their headings. A column in which every cell is empty is left out.
pub(super) fn columns(headings: &[String], rows: &[Vec<Cell>], width: usize) -> String {
    let column = |(at, heading): (usize, &String)| {
        let cells = rows.iter().map(|row| row.get(at).map(Cell::shown).unwrap_or_default());
        Vec::from_iter(
            [heading.into()].into_iter().chain(cells).map(|cell| printable(&cell).into_owned()),
        )
    };
    let columns = Vec::from_iter(
        headings
            .iter()
            .enumerate()
            .map(column)
            .filter(|cells| cells[1..].iter().any(|cell| !cell.is_empty())),
    );
    let (widths, mut text) = (fitted(&columns, width), String::new());
    for row in 0..=rows.len() {
        let cells = Vec::from_iter(
            columns
                .iter()
                .zip(&widths)
                .map(|(cells, &width)| lines(&cells[row], Options::new(width))),
        );
        for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            let padded = cells.iter().zip(&widths).map(|(cell, width)| {
                let part = cell.get(line).map_or("", String::as_str);
                part.to_owned() + &" ".repeat((width + GAP).saturating_sub(part.width()))
            });
            text += padded.collect::<String>().trim_end();
            text.push('\n');
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_letters_line_up_and_nothing_is_lost() {
        let headings = ["site", "down a year"].map(String::from);
        let rows = [["東京駅前", "1 h"], ["Å", "2 h"]].map(|row| row.map(Cell::from).to_vec());
        assert_eq!(
            columns(&headings, &rows, 80),
            "site      down a year\n東京駅前  1 h\nÅ         2 h\n"
        );
        let text = columns(&headings, &[vec!["駅".repeat(70).into(), "1 h".into()]], 80);
        assert!(
            text.lines().all(|line| line.width() <= 80) && text.matches('駅').count() == 70,
            "{text}"
        );
    }
}
