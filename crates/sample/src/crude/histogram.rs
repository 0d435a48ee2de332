//! Counting a block's losses by value, so that powers are taken once for each value.

const CELLS: usize = 512;

/// A direct-mapped cache of counts. What it evicts waits in a list until the block ends.
pub(super) struct Histogram {
    cells: Box<[(u64, u64); CELLS]>,
    evicted: Vec<(u64, u64)>,
}

impl Histogram {
    pub fn new() -> Self {
        Self { cells: Box::new([(0, 0); CELLS]), evicted: Vec::new() }
    }

    #[inline(always)]
    pub fn add(&mut self, value: u64, times: u64) {
        let cell = value.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - CELLS.trailing_zeros());
        let cell = &mut self.cells[cell as usize];
        if cell.0 != value {
            self.evicted.push(std::mem::replace(cell, (value, 0)));
        }
        cell.1 += times;
    }

    /// Empties it, giving each value and how often it came up.
    pub fn drain(&mut self) -> impl Iterator<Item = (u64, u64)> {
        self.evicted
            .drain(..)
            .chain(self.cells.iter_mut().map(std::mem::take))
            .filter(|cell| cell.1 > 0)
    }
}
