//! Stable sorting that compiles to little code.
//!
//! Each use of the standard sort compiles to some ten kilobytes of its own, which adds up to a large
//! share of the build. These all share one copy. They are slower, so the solvers and the samplers
//! keep the standard sort.

use std::cmp::Ordering;

pub trait CompactSort<T> {
    /// Like [`slice::sort_by`].
    fn compact_sort_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    /// Like [`slice::sort_by_key`].
    fn compact_sort_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.compact_sort_by(|one, other| key(one).cmp(&key(other)));
    }
}

impl<T> CompactSort<T> for [T] {
    fn compact_sort_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        let swaps = sorting_swaps(self.len(), &mut |one, other| compare(&self[one], &self[other]));
        for (position, partner) in swaps.into_iter().enumerate() {
            self.swap(position, partner);
        }
    }
}

/// For each position in turn, the one to swap it with.
fn sorting_swaps(count: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sorted = Vec::from_iter(0..count);
    let (mut item_at, mut position_of) = (sorted.clone(), sorted.clone());
    sorted.sort_by(|&one, &other| compare(one, other));
    for (position, item) in sorted.iter_mut().enumerate() {
        let (partner, displaced) = (position_of[*item], item_at[position]);
        (item_at[partner], position_of[displaced]) = (displaced, partner);
        *item = partner;
    }
    sorted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_list_comes_out_as_from_the_standard_sort() {
        for length in 0..=6 {
            for digits in 0..4_u32.pow(length) {
                let mut items = Vec::from_iter((0..length).map(|at| (digits >> (2 * at) & 3, at)));
                let mut expected = items.clone();
                expected.sort_by_key(|&(key, _)| key);
                items.compact_sort_by_key(|&(key, _)| key);
                assert_eq!(items, expected);
            }
        }
    }
}
