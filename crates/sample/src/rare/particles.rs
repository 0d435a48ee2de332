//! Stores each state as one row of bits, so that any state can be copied into any lane.

use crate::lanes::{LANES, Word, vectorised};

const BITS: usize = u64::BITS as usize;

#[derive(Clone, Default)]
pub(super) struct Particles {
    /// Each row takes one `u64` for every 64 events.
    rows: Vec<u64>,
    pub count: usize,
}

impl Particles {
    /// Adds the states of some lanes.
    pub fn store(&mut self, events: &[Word], lanes: Word) {
        let stride = events.len().div_ceil(BITS);
        let first = self.count;
        self.count += lanes.count() as usize;
        self.rows.resize(self.count * stride, 0);
        for (column, events) in events.chunks(BITS).enumerate() {
            let mut square = [Word::NONE; BITS];
            square[..events.len()].copy_from_slice(events);
            transpose(&mut square);
            let mut row = first;
            lanes.for_each_lane(|lane| {
                let Word(parts) = &square[lane % BITS];
                self.rows[row * stride + column] = parts[lane / BITS];
                row += 1;
            });
        }
    }

    /// Fills the lanes with the particles from `first` on, starting over after the last.
    pub fn load(&self, first: usize, events: &mut [Word]) {
        let stride = events.len().div_ceil(BITS);
        let mut rows = (0..self.count).cycle().skip(first % self.count);
        let starts: [usize; LANES] = std::array::from_fn(|_| rows.next().unwrap_or(0) * stride);
        for (column, events) in events.chunks_mut(BITS).enumerate() {
            let of_lane = |lane: usize| self.rows[starts[lane] + column];
            let mut square: [Word; BITS] =
                std::array::from_fn(|at| Word([0, 1, 2, 3].map(|part| of_lane(part * BITS + at))));
            transpose(&mut square);
            events.copy_from_slice(&square[..events.len()]);
        }
    }

    /// The batches that visit each particle once. Each has the index to `load` from, and the lanes
    /// that hold particles not yet visited.
    pub fn batches(&self) -> impl Iterator<Item = (usize, Word)> {
        (0..self.count).step_by(LANES).map(|first| (first, Word::first(self.count - first)))
    }
}

/// Transposes four squares of 64 by 64 bits, by swapping ever smaller blocks across the diagonal.
fn transpose(square: &mut [Word; BITS]) {
    #[inline(always)]
    fn swap_blocks<const SIZE: usize>(square: &mut [Word; BITS]) {
        let low_halves = u64::MAX / ((1 << SIZE) + 1);
        for block in square.chunks_exact_mut(2 * SIZE) {
            let (upper, lower) = block.split_at_mut(SIZE);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let differing = upper.zip(*lower, |a, b| (a >> SIZE ^ b) & low_halves);
                *upper = upper.zip(differing, |a, differing| a ^ differing << SIZE);
                *lower = *lower ^ differing;
            }
        }
    }
    vectorised(
        #[inline(always)]
        || {
            swap_blocks::<32>(square);
            swap_blocks::<16>(square);
            swap_blocks::<8>(square);
            swap_blocks::<4>(square);
            swap_blocks::<2>(square);
            swap_blocks::<1>(square);
        },
    );
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::Stream;

    #[test]
    fn stored_states_come_back_in_turn() {
        let random = &mut Stream::new(1).generator();
        let mut word = || Word(std::array::from_fn(|_| random.next_u64()));
        let (events, chosen): (Vec<_>, _) = ((0..150).map(|_| word()).collect(), word());
        let (mut particles, mut loaded) = (Particles::default(), events.clone());
        particles.store(&events, chosen);
        particles.load(7, &mut loaded);
        let sources = (0..LANES).filter(|&lane| chosen.has(lane)).cycle().skip(7);
        for (lane, source) in (0..LANES).zip(sources) {
            assert!(loaded.iter().zip(&events).all(|(new, old)| new.has(lane) == old.has(source)));
        }
    }
}
