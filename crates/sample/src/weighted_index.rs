//! Drawing from discrete distributions: inversion with a guide table, and binomial and multinomial
//! counts. See Devroye, "Non-Uniform Random Variate Generation".

use rand::{Rng, RngExt};
use rand_distr::{Binomial, Distribution, Exp1};

use super::stream::Generator;

/// Below this mean, a binomial is drawn by counting the gaps between successes. That is quick, and
/// stays accurate for a tiny probability.
/// Benchmark: `cargo bench`, trials against a plain loop.
const FEW_SUCCESSES: f64 = 12.0;

/// Below this many outcomes, the tables stay in the processor's cache.
/// Benchmark: `cargo bench`, 4,096 and 400,128 ONUs.
const CACHED_OUTCOMES: usize = 1 << 14;

/// Draws the number of successes in `trials`, where the odds of success are `yes` to `no`.
pub fn binomial(random: &mut Generator, trials: u64, yes: f64, no: f64) -> u64 {
    if yes > no {
        return trials - binomial(random, trials, no, yes);
    }
    if yes == 0.0 || trials == 0 {
        return 0;
    }
    let chance = yes / (yes + no);
    if trials as f64 * chance >= FEW_SUCCESSES
        && let Ok(distribution) = Binomial::new(trials, chance)
    {
        return random.sample(distribution);
    }
    let mean_gap = -1.0 / (-chance).ln_1p();
    let (mut successes, mut left) = (0, trials);
    loop {
        let gap = (random.sample::<f64, _>(Exp1) * mean_gap) as u64;
        if gap >= left {
            return successes;
        }
        (successes, left) = (successes + 1, left - gap - 1);
    }
}

#[derive(Clone, Copy, Debug)]
struct OutcomeWeight {
    weight: f64,
    /// The total weight of all later outcomes.
    later: f64,
}

/// A discrete distribution. It can pick one outcome, or divide many trials among the outcomes.
#[derive(Clone, Debug)]
pub struct WeightedIndex {
    weights: Vec<OutcomeWeight>,
    /// The highest random number that picks each outcome; empty if all weights are equal.
    ends: Vec<u64>,
    /// The first outcome for each value of a random number's top bits.
    guide: Vec<u32>,
    shift: u32,
}

impl WeightedIndex {
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Self {
        let mut weights: Vec<_> =
            weights.into_iter().map(|weight| OutcomeWeight { weight, later: 0.0 }).collect();
        let mut total = 0.0;
        for OutcomeWeight { weight, later } in weights.iter_mut().rev() {
            *later = total;
            total += *weight;
        }
        if weights.windows(2).all(|pair| pair[0].weight == pair[1].weight) {
            return Self { weights, ends: Vec::new(), guide: Vec::new(), shift: 0 };
        }
        // The ends are computed from the later weights, so that small weights at the end stay
        // accurate.
        let ends: Vec<_> = weights
            .iter()
            .map(|outcome| u64::MAX - (outcome.later / total * 2f64.powi(64)) as u64)
            .collect();
        let spare_bits = if ends.len() < CACHED_OUTCOMES { 2 } else { 0 };
        let bits = ends.len().next_power_of_two().trailing_zeros() + spare_bits;
        let mut outcome = 0;
        let first_outcome = |cell: u64| {
            while ends[outcome] < cell << (64 - bits) {
                outcome += 1;
            }
            outcome as u32
        };
        let guide = (0..1 << bits).map(first_outcome).collect();
        Self { weights, ends, guide, shift: 64 - bits }
    }

    pub fn total(&self) -> f64 {
        self.weights.first().map_or(0.0, |first| first.weight + first.later)
    }

    /// The outcome that a random number picks. Higher numbers never give earlier outcomes.
    #[inline(always)]
    pub fn index_at(&self, uniform: u64) -> u32 {
        if self.ends.is_empty() {
            return ((u128::from(uniform) * self.weights.len() as u128) >> 64) as u32;
        }
        let mut outcome = self.guide[(uniform >> self.shift) as usize] as usize;
        // One step is often needed and a second seldom, so the first is taken without a branch.
        outcome += usize::from(self.ends[outcome] < uniform);
        while self.ends[outcome] < uniform {
            outcome += 1;
        }
        outcome as u32
    }

    #[inline(always)]
    pub fn pick(&self, random: &mut Generator) -> u32 {
        self.index_at(random.next_u64())
    }

    /// Fills `picks` with independent picks in rising order, from the gaps between them.
    pub fn pick_in_order(
        &self,
        random: &mut Generator,
        picks: &mut [u32],
        uniforms: &mut Vec<u64>,
    ) {
        let (mut position, mut local) = (0.0, random.clone());
        uniforms.resize(picks.len() + 1, 0);
        for uniform in uniforms.iter_mut() {
            let gap: f64 = Exp1.sample(&mut local);
            position += gap;
            *uniform = position.to_bits();
        }
        *random = local;
        let scale = 2f64.powi(62) / position;
        for uniform in uniforms.iter_mut() {
            *uniform = (((f64::from_bits(*uniform) * scale) as i64).min((1 << 62) - 1) as u64) << 2;
        }
        if self.ends.len() >= CACHED_OUTCOMES {
            // Loops without branches let the processor wait for many cache misses at once.
            picks
                .iter_mut()
                .zip(&*uniforms)
                .for_each(|(pick, uniform)| *pick = self.guide[(uniform >> self.shift) as usize]);
            std::hint::black_box(picks.iter().fold(0, |all, &pick| all ^ self.ends[pick as usize]));
        }
        picks
            .iter_mut()
            .zip(&*uniforms)
            .for_each(|(pick, &uniform)| *pick = self.index_at(uniform));
    }

    /// Draws how often each outcome comes up in `trials` picks. `shares` gets only the outcomes
    /// that come up at least once.
    pub fn multinomial(&self, random: &mut Generator, trials: u64, shares: &mut Vec<(u32, u64)>) {
        shares.clear();
        let mut left = trials;
        for (outcome, &OutcomeWeight { weight, later }) in self.weights.iter().enumerate() {
            if left == 0 {
                break;
            }
            let share = binomial(random, left, weight, later);
            if share > 0 {
                shares.push((outcome as u32, share));
                left -= share;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;

    /// Five standard deviations: each use has a false-alarm rate under 1e-6.
    #[track_caller]
    fn assert_binomial(found: u64, trials: f64, chance: f64) {
        let deviations =
            (found as f64 - trials * chance) / (trials * chance * (1.0 - chance)).sqrt();
        assert!(deviations.abs() < 5.0, "{found} of {trials} at {chance}");
    }

    #[test]
    fn binomials_have_the_right_mean_and_variance_at_any_size() {
        let random = &mut Stream::new(1).generator();
        for (trials, chance) in
            [(20, 0.3), (1000, 0.9), (1 << 44, 1e-13), (1 << 44, 3e-12), (1 << 44, 0.01)]
        {
            let draws: Vec<_> =
                (0..20_000).map(|_| binomial(random, trials, chance, 1.0 - chance)).collect();
            let mean = trials as f64 * chance;
            assert_binomial(draws.iter().sum(), 20_000.0 * trials as f64, chance);
            let variance =
                draws.iter().map(|&draw| (draw as f64 - mean).powi(2)).sum::<f64>() / 20_000.0;
            // The ratio's standard deviation is at most 0.0115.
            assert!(
                (variance / (mean * (1.0 - chance)) - 1.0).abs() < 0.06,
                "{trials} at {chance}"
            );
        }
    }

    #[test]
    fn all_three_ways_to_pick_follow_the_weights() {
        let random = &mut Stream::new(2).generator();
        let weights = [0.5, 1e-3, 2e-3, 0.3, 0.197];
        let by_probability = WeightedIndex::new(weights);
        let (mut ordered, mut shares) = (vec![0; 1_000_000], Vec::new());
        for picks in ordered.chunks_mut(5) {
            by_probability.pick_in_order(random, picks, &mut Vec::new());
            assert!(picks.is_sorted());
        }
        let single: Vec<_> = (0..1_000_000).map(|_| by_probability.pick(random)).collect();
        by_probability.multinomial(random, 1_000_000, &mut shares);
        for (outcome, share) in shares {
            let count =
                |picks: &[u32]| picks.iter().filter(|&&pick| pick == outcome).count() as u64;
            for found in [share, count(&ordered), count(&single)] {
                assert_binomial(found, 1e6, weights[outcome as usize]);
            }
        }
    }
}
