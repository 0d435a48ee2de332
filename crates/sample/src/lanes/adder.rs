//! Carry-save addition: weighted sums of words, lane by lane. See Warren, "Hacker's Delight".

use super::{LANES, Word};

/// The terms of a weighted sum. For each bit position, it lists the slots whose weight has that bit
/// set.
#[derive(Debug, Default)]
pub(super) struct BitColumns(Vec<Vec<u32>>);

impl BitColumns {
    pub fn new(terms: impl IntoIterator<Item = (u32, u64)>) -> Self {
        let mut columns: Vec<Vec<u32>> = Vec::new();
        for (slot, weight) in terms {
            let bits = (u64::BITS - weight.leading_zeros()) as usize;
            columns.resize_with(bits.max(columns.len()), Vec::new);
            (0..bits).filter(|bit| weight >> bit & 1 == 1).for_each(|bit| columns[bit].push(slot));
        }
        Self(columns)
    }

    pub fn size(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }
}

#[derive(Default)]
pub(super) struct Adder {
    carries: Vec<Word>,
    /// The bits of the last sum, lowest first.
    planes: Vec<Word>,
}

impl Adder {
    #[inline(always)]
    pub fn add(&mut self, columns: &BitColumns, words: &[Word]) {
        #[inline(always)]
        fn add_two(sum: &mut Word, a: Word, b: Word) -> Word {
            let carry = a & b | *sum & (a ^ b);
            *sum = *sum ^ a ^ b;
            carry
        }
        let BitColumns(slots_by_bit) = columns;
        self.planes.clear();
        if self.carries.len() < columns.size() + 2 * slots_by_bit.len() {
            self.carries.resize(columns.size() + 2 * slots_by_bit.len(), Word::NONE);
        }
        let (carries, mut carried) = (&mut self.carries[..], 0);
        while self.planes.len() < slots_by_bit.len() || carried > 0 {
            let (mut sum, mut kept) = (Word::NONE, 0);
            for at in (0..carried).step_by(2) {
                let second = if at + 1 < carried { carries[at + 1] } else { Word::NONE };
                carries[kept] = add_two(&mut sum, carries[at], second);
                kept += 1;
            }
            for slots in
                slots_by_bit.get(self.planes.len()).map_or(&[][..], |slots| slots).chunks(2)
            {
                let second =
                    if let [_, second] = *slots { words[second as usize] } else { Word::NONE };
                carries[kept] = add_two(&mut sum, words[slots[0] as usize], second);
                kept += 1;
            }
            self.planes.push(sum);
            carried = if kept == 1 && !carries[0].any() { 0 } else { kept };
        }
    }

    /// Adds the last sum to `values`, and returns the lanes in which it is not zero.
    #[inline(always)]
    pub fn read(&self, values: &mut [u64; LANES]) -> Word {
        let mut any = Word::NONE;
        for (bit, &plane) in self.planes.iter().enumerate() {
            plane.for_each_lane(|lane| values[lane] += 1 << bit);
            any = any | plane;
        }
        any
    }

    /// The lanes in which the last sum is `needed` or more.
    #[inline(always)]
    pub fn at_least(&self, needed: u32) -> Word {
        let mut enough = Word::ALL;
        for bit in 0..self.planes.len().max((u32::BITS - needed.leading_zeros()) as usize) {
            let plane = self.planes.get(bit).copied().unwrap_or(Word::NONE);
            enough =
                if u64::from(needed) >> bit & 1 == 1 { enough & plane } else { enough | plane };
        }
        enough
    }
}
