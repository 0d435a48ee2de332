//! Bounds on a loss's moments and distribution, and from those on the mean of any scale of it, by
//! the inequalities of Markov and Jensen.

use fibercut_base::bounds::{Bounds, TIGHT};
use fibercut_model::Scale;

/// What a pass aims at, so that sums and differences of its results are still tight.
pub(super) const AIM: f64 = TIGHT / 8.0;

/// What is known of one loss L.
#[derive(Clone, Debug)]
pub(super) struct LossBounds {
    pub ceiling: u64,
    /// L is never between 0 and this.
    pub least: u64,
    pub mean: Bounds,
    pub square: Bounds,
    /// Probabilities of its values, and at least the probability that they leave out.
    pub distribution: Option<(Vec<(u64, f64)>, f64)>,
}

impl LossBounds {
    pub fn none(least: u64, ceiling: u64) -> Self {
        let most = ceiling as f64;
        let (mean, square) = (Bounds::up_to(most), Bounds::up_to(most * most));
        Self { ceiling, least, mean, square, distribution: None }
    }

    pub fn of(&self, scale: Scale) -> Bounds {
        let most = scale.apply(self.ceiling);
        let mut bounds = Bounds::up_to(most);
        if let Some((distribution, dropped)) = &self.distribution {
            let mean = distribution
                .iter()
                .map(|&(loss, probability)| scale.apply(loss) * probability)
                .sum();
            bounds.narrow(Bounds::with_slack(mean, dropped * most));
        }
        if self.ceiling > 0 && !bounds.is_tight() {
            bounds.narrow(self.by_moments(scale));
        }
        bounds
    }

    fn by_moments(&self, scale: Scale) -> Bounds {
        let (least, ceiling, mean) = (self.least as f64, self.ceiling as f64, self.mean);
        if self.least == self.ceiling {
            return mean.times(scale.apply(self.ceiling) / ceiling);
        }
        let mut square = self.square;
        if !square.is_tight() {
            square.narrow(Bounds {
                lower: mean.lower * mean.lower.max(least),
                upper: mean.upper * ceiling,
            });
        }
        match scale {
            Scale::Times(factor) => mean.times(factor),
            Scale::Power(1.0) => mean,
            Scale::Power(2.0) => square,
            // Markov's inequality, and its mirror image for a loss with a ceiling.
            Scale::AtLeast(threshold) => {
                let from = (threshold as f64).max(least);
                let below = if from > least { from - 1.0 } else { 0.0 };
                let lower = (mean.lower - below) / (ceiling - below).max(1.0);
                Bounds { lower, upper: (mean.upper / from).min(square.upper / from / from) }
            }
            // L(2N - 1 - L). With L at most N the difference loses no more than a bit or two.
            Scale::PairsAmong(all) => {
                let whole = mean.times(2.0 * all as f64 - 1.0);
                Bounds { lower: whole.lower - square.upper, upper: whole.upper - square.lower }
            }
            Scale::Power(alpha) => {
                // Counted by the customer, L has the mean E[L²]/E[L]; Jensen's inequality on
                // L^(alpha - 1) then gives one side, and the range of L gives the other.
                let power = |typical: f64| typical.clamp(least, ceiling).powf(alpha - 1.0);
                let smallest = if mean.upper > 0.0 { square.lower / mean.upper } else { least };
                let largest = if mean.lower > 0.0 { square.upper / mean.lower } else { ceiling };
                let ends = [least, ceiling].map(|loss| loss.powf(alpha - 2.0));
                if alpha < 1.0 {
                    Bounds { lower: mean.lower * power(largest), upper: mean.upper * power(least) }
                } else if alpha < 2.0 {
                    let lower = (mean.lower * power(least)).max(square.lower * ends[1]);
                    Bounds { lower, upper: mean.upper * power(largest) }
                } else {
                    Bounds { lower: mean.lower * power(smallest), upper: square.upper * ends[1] }
                }
            }
        }
    }
}
