//! The mean and the percentiles of weighted draws, with their errors from the replicates' spread.

use super::draws::{Point, REPLICATES};
use crate::results::SpreadFigures;

const LEVELS: [f64; 3] = [0.05, 0.5, 0.95];
/// Student's t at 95%, for the replicates.
pub(super) const STUDENT: f64 = 2.365;
/// With fewer draws, the replicates are too small for their spread to tell an error.
pub(super) const FEWEST_FOR_AN_ERROR: usize = 8 * REPLICATES;

pub(super) struct Summary {
    pub figures: SpreadFigures,
    /// These two are at 95%, as shares of the figures.
    pub mean_error: f64,
    pub quantile_error: f64,
}

/// The weight and the weighted sum of some draws, and their percentiles as far as those are found.
#[derive(Clone, Copy, Default)]
struct Part {
    weight: f64,
    sum: f64,
    /// The weight of the draws that have been passed, in rising order.
    passed: f64,
    quantiles: [f64; LEVELS.len()],
    found: usize,
}

impl Part {
    fn pass(&mut self, value: f64, weight: f64) {
        self.passed += weight;
        while LEVELS.get(self.found).is_some_and(|level| self.passed >= level * self.weight) {
            self.quantiles[self.found] = value;
            self.found += 1;
        }
    }
}

/// `values` are by point, and not negative.
pub(super) fn summarise(points: &[Point], values: &[f64], target: Option<f64>) -> Summary {
    let (mut all, mut replicates) = (Part::default(), [Part::default(); REPLICATES]);
    let mut within_target = 0.0;
    for (point, &value) in points.iter().zip(values) {
        for part in [&mut all, &mut replicates[point.replicate]] {
            part.weight += point.weight;
            part.sum += point.weight * value;
        }
        within_target += if Some(value) <= target { point.weight } else { 0.0 };
    }
    let mut order = Vec::from_iter(values.iter().map(|value| value.abs().to_bits()).zip(0..));
    order.sort_unstable_by_key(|&(bits, _): &(u64, u32)| bits);
    for (bits, at) in order {
        let Point { replicate, weight, .. } = points[at as usize];
        all.pass(f64::from_bits(bits), weight);
        replicates[replicate].pass(f64::from_bits(bits), weight);
    }
    let error = |figure: &dyn Fn(&Part) -> f64| {
        let whole = figure(&all).max(f64::MIN_POSITIVE);
        let squares = replicates.iter().map(|part| ((figure(part) - figure(&all)) / whole).powi(2));
        let error =
            STUDENT * (squares.sum::<f64>() / (REPLICATES * (REPLICATES - 1)) as f64).sqrt();
        if points.len() < FEWEST_FOR_AN_ERROR { 1.0 } else { error.min(1e9) }
    };
    let ([p5, p50, p95], mean) = (all.quantiles, all.sum / all.weight);
    let meets_target = target.map(|_| within_target / all.weight);
    Summary {
        figures: SpreadFigures { mean, p5, p50, p95, meets_target },
        mean_error: error(&|part| part.sum / part.weight),
        quantile_error: (0..LEVELS.len())
            .map(|at| error(&|part| part.quantiles[at]))
            .fold(0.0, f64::max),
    }
}
