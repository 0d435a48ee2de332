//! Counts a block's losses by value, so that the powers of each value are computed only once.

/// Benchmark: `cargo bench`, trials against a plain loop.
const CELLS: usize = 512;

#[derive(Clone, Copy, Default)]
struct ValueCount {
    value: u64,
    times: u64,
}

/// A direct-mapped cache of counts. Evicted counts are kept in a list until the block ends.
pub(super) struct Histogram {
    cells: Box<[ValueCount; CELLS]>,
    evicted: Vec<ValueCount>,
}

impl Histogram {
    pub fn new() -> Self {
        Self { cells: Box::new([ValueCount::default(); CELLS]), evicted: Vec::new() }
    }

    #[inline(always)]
    pub fn add(&mut self, value: u64, times: u64) {
        let cell = value.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - CELLS.trailing_zeros());
        let cell = &mut self.cells[cell as usize];
        if cell.value != value {
            self.evicted.push(std::mem::replace(cell, ValueCount { value, times: 0 }));
        }
        cell.times += times;
    }

    /// Empties the histogram, and yields each value with its count. A value may appear more than
    /// once.
    pub fn drain(&mut self) -> impl Iterator<Item = (u64, u64)> {
        self.evicted
            .drain(..)
            .chain(self.cells.iter_mut().map(std::mem::take))
            .filter(|cell| cell.times > 0)
            .map(|cell| (cell.value, cell.times))
    }
}
