//! Limits on input, set well above real use. Past them the answer is a refusal, not a hang.

use super::error::{Error, Result};
use super::words::grouped;

/// The size of one file, or of a workbook once unpacked.
pub const FILE_BYTES: u64 = 512 << 20;
/// Brackets or tags inside each other, in any file.
pub const NESTING: usize = 64;
/// Nodes, links, parts and risks together, read or generated.
pub const ELEMENTS: u64 = 10_000_000;
/// Brackets and operators inside each other, in a number's expression or in `requires`.
pub const EXPRESSION_DEPTH: usize = 100;
/// The files in one chain of `extends`. Together they may have the size of one file.
pub const EXTENDED_FILES: usize = 256;
/// A `sum` reads its term once for each index. These are the characters that the sums of one
/// expression may read, which takes some tenths of a second.
pub const SUM_LETTERS: usize = 20_000_000;
/// The same for all the expressions of a scenario, which takes some seconds.
pub const ALL_SUM_LETTERS: usize = 500_000_000;
/// The columns of one table, or the different attributes of one kind of element: as in Excel.
pub const COLUMNS: usize = 16_384;
pub const SWEEP_POINTS: u64 = 1_000_000;
/// One service, or all together where their pairs are counted, which then still fit in 64 bits.
pub const CUSTOMERS: u64 = 4_000_000_000;
/// All services together otherwise. Floating point still holds such a number exactly.
pub const ALL_CUSTOMERS: u64 = 1_000_000_000_000_000;

/// All demands together, in Gbit/s. In bits a second, they then fit in 64 bits several times.
pub const ALL_DEMANDS: u64 = 1_000_000_000;

/// Refuses a network of `count` elements before it is built.
pub fn check_elements(count: f64) -> Result<()> {
    if count <= ELEMENTS as f64 {
        return Ok(());
    }
    Err(Error::input(
        format!("the network has more than the limit of {} elements", grouped(ELEMENTS)),
        "make it smaller, or study its parts one by one",
    ))
}
