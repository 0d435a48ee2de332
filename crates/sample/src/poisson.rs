//! Poissonisation: independent failures as the points of a Poisson process.
//!
//! Lay the events end to end on a line, each as long as its hazard -ln(1 - p), and scatter points
//! at rate 1. An event gets at least one point with exactly the probability p, independently of the
//! other events. Given their number, the points of a trial are uniform. So trials can be sorted by
//! their number of points before any point is drawn, and the work grows with the failures rather
//! than with the events.

use super::stream::Generator;
use super::weighted_index::WeightedIndex;

/// Independent events on a line, and the number of points that a trial puts on it.
#[derive(Clone, Debug)]
pub struct PoissonPoints {
    pub events: WeightedIndex,
    fewest: usize,
    counts: WeightedIndex,
}

impl PoissonPoints {
    pub fn new(hazards: impl IntoIterator<Item = f64>) -> Self {
        let events = WeightedIndex::new(hazards);
        let mean = events.total();
        // The Poisson probability outside this range is below 1e-36.
        let reach = 13.0 * mean.sqrt();
        let (fewest, most) = ((mean - reach) as usize, (mean + reach + 45.0) as usize);
        let mut weight = 1.0;
        let counts = WeightedIndex::new((fewest..=most).map(|count| {
            let this = weight;
            weight *= mean / (count + 1) as f64;
            this
        }));
        Self { events, fewest, counts }
    }

    /// Sorts trials by their number of points, as (points, trials).
    pub fn sort_trials(&self, random: &mut Generator, trials: u64) -> Vec<(usize, u64)> {
        let mut shares = Vec::new();
        self.counts.multinomial(random, trials, &mut shares);
        shares.into_iter().map(|(count, trials)| (self.fewest + count as usize, trials)).collect()
    }

    /// Draws one trial. An event can come up more than once.
    #[inline]
    pub fn for_each_point(&self, random: &mut Generator, mut visit: impl FnMut(usize)) {
        for _ in 0..self.fewest + self.counts.pick(random) as usize {
            visit(self.events.pick(random) as usize);
        }
    }
}
