//! Words of biased random bits, from four xoshiro256++ generators side by side (Blackman and Vigna,
//! "Scrambled linear pseudorandom number generators").
//!
//! Compilers leave the generator's rotations scalar, so this is the one place that spells out AVX2.

use fibercut_model::EventId;
use rand::Rng;

use super::Word;
use crate::stream::Generator;

/// A probability in units of 1/256.
pub(super) type Numerator = u8;

/// A biased word is built from the numerator's lowest bit up. ANDing in fair bits halves the
/// probability of a 1, as a 0 in the numerator asks; for a 1 the same is done to the inverted word.
/// This is the mask that inverts the word where needed: before each bit, and at the end.
#[inline(always)]
fn flip(numerator: Numerator, bit: u32) -> Word {
    static MASKS: [Word; 2] = [Word::NONE, Word::ALL];
    let numerator = usize::from(numerator);
    MASKS[(numerator ^ numerator << 1) >> bit & 1]
}

pub struct WideGenerator([Word; 4]);

impl WideGenerator {
    pub fn seeded_from(random: &mut Generator) -> Self {
        Self(std::array::from_fn(|_| Word(std::array::from_fn(|_| random.next_u64()))))
    }

    /// Sets each bit of each event's word with the probability `numerator / 256`.
    pub(super) fn draw_words(&mut self, numerators: &[(EventId, Numerator)], events: &mut [Word]) {
        #[cfg(target_arch = "x86_64")]
        if fibercut_base::lane_word::has_wide_vectors() {
            // SAFETY: the function's only requirement is AVX2, which was just detected.
            #[allow(unsafe_code)]
            return unsafe { self.draw_with_avx2(numerators, events) };
        }
        self.draw_portably(numerators, events);
    }

    fn next(&mut self) -> Word {
        let [a, b, c, d] = self.0;
        let result = a.zip(d, |a, d| a.wrapping_add(d).rotate_left(23).wrapping_add(a));
        let (c, d) = (c ^ a, d ^ b);
        self.0 = [a ^ d, b ^ c, c.zip(b, |c, b| c ^ b << 17), d.zip(d, |d, _| d.rotate_left(45))];
        result
    }

    fn draw_portably(&mut self, numerators: &[(EventId, Numerator)], events: &mut [Word]) {
        for &(event, numerator) in numerators {
            let mut word = Word::NONE;
            for bit in 0..Numerator::BITS {
                word = (word ^ flip(numerator, bit)) & self.next();
            }
            let word = word ^ flip(numerator, Numerator::BITS);
            events[event.index()] = events[event.index()] | word;
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn draw_with_avx2(&mut self, numerators: &[(EventId, Numerator)], events: &mut [Word]) {
        use std::arch::x86_64::{
            _mm256_add_epi64 as add, _mm256_and_si256 as and, _mm256_extract_epi64 as part,
            _mm256_or_si256 as or, _mm256_set_epi64x as join, _mm256_slli_epi64 as left,
            _mm256_srli_epi64 as right, _mm256_xor_si256 as xor,
        };
        let load = |Word([a, b, c, d])| join(d as i64, c as i64, b as i64, a as i64);
        let store = |vector| {
            Word([
                part::<0>(vector) as u64,
                part::<1>(vector) as u64,
                part::<2>(vector) as u64,
                part::<3>(vector) as u64,
            ])
        };
        let (mut a, mut b, mut c, mut d) =
            (load(self.0[0]), load(self.0[1]), load(self.0[2]), load(self.0[3]));
        for &(event, numerator) in numerators {
            let mut word = load(Word::NONE);
            for bit in 0..Numerator::BITS {
                let (sum, shifted) = (add(a, d), left::<17>(b));
                let fair = add(or(left::<23>(sum), right::<41>(sum)), a);
                (c, d) = (xor(c, a), xor(d, b));
                (a, b) = (xor(a, d), xor(b, c));
                (c, d) = (xor(c, shifted), or(left::<45>(d), right::<19>(d)));
                word = and(xor(word, load(flip(numerator, bit))), fair);
            }
            let word = xor(word, load(flip(numerator, Numerator::BITS)));
            events[event.index()] = store(or(load(events[event.index()]), word));
        }
        self.0 = [store(a), store(b), store(c), store(d)];
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    fn generator() -> WideGenerator {
        WideGenerator::seeded_from(&mut Generator::seed_from_u64(1))
    }

    #[test]
    fn each_of_the_four_is_the_xoshiro_of_the_crate() {
        let mut wide = generator();
        let (WideGenerator(state), third) = (&wide, |Word(parts)| parts[2]);
        let seed: Vec<u8> = state.iter().flat_map(|&word| third(word).to_le_bytes()).collect();
        let mut narrow = Generator::from_seed(seed.try_into().unwrap());
        for _ in 0..100 {
            assert_eq!(third(wide.next()), narrow.next_u64());
        }
    }

    #[test]
    fn both_paths_draw_the_same_bits() {
        let numerators: Vec<_> = (0..=Numerator::MAX)
            .map(|numerator| (EventId::new(numerator.into()), numerator))
            .collect();
        let (mut chosen, mut portable) = (generator(), generator());
        let (mut chosen_words, mut portable_words) = ([Word::NONE; 256], [Word::NONE; 256]);
        for _ in 0..2 {
            chosen.draw_words(&numerators, &mut chosen_words);
            portable.draw_portably(&numerators, &mut portable_words);
            assert_eq!(chosen_words, portable_words);
        }
    }
}
