//! Telling a row of totals from a row about something that is called `Total`.

use super::cells::{ColumnId, InputTable};
use super::line::{Line, is_sum};
use super::number::{self, ParsedNumber, is_number};

#[derive(Default)]
pub(super) struct Totals {
    /// The first row of the table that comes after every line called a total.
    first_row: usize,
    has_found_one: bool,
}

impl Totals {
    /// Whether the line is called a total, has only numbers, and one of them is the sum of the rows
    /// since the last such line. After subtotals, the name and the numbers are enough.
    pub fn is_total(
        &mut self,
        line: &Line,
        table: &InputTable,
        columns: &[Option<ColumnId>],
    ) -> bool {
        if !line.texts().next().is_some_and(is_sum) || !line.texts().skip(1).all(is_number) {
            return false;
        }
        let rows = table.rows().skip(std::mem::replace(&mut self.first_row, table.rows().len()));
        let adds_up = |(position, total): (usize, &str)| {
            let (column, total) = ((*columns.get(position)?)?, readings(total)?);
            let above = rows.clone().filter_map(|row| readings(row.get(column)?.text()));
            let sums = above
                .reduce(|[one, other], [next, next_other]| [one + next, other + next_other])?;
            // Totals are often rounded.
            Some(sums.iter().zip(total).any(|(sum, total)| (sum - total).abs() <= 0.01 * total))
        };
        let cells = line.values.iter().map(|value| value.position).zip(line.texts());
        self.has_found_one |= cells.skip(1).take(16).any(|cell| adds_up(cell) == Some(true));
        self.has_found_one
    }
}

/// The number with a doubtful mark read as a decimal mark, and as parting thousands.
fn readings(text: &str) -> Option<[f64; 2]> {
    Some(match number::parse(text)? {
        (ParsedNumber::Sure(value, _), _) => [value; 2],
        (ParsedNumber::Either { as_decimal, as_thousands, .. }, _) => [as_decimal, as_thousands],
    })
}
