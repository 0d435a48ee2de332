//! The numbers that each frontier state carries, and how those of two independent parts combine.
//!
//! They are the coefficients of a generating function, so combining is multiplying polynomials, and
//! nothing is ever subtracted. The moments form an expectation semiring: see Li and Eisner, "First-
//! and second-order expectation semirings with applications to minimum-risk training on translation
//! forests".

use fibercut_base::budget::Budget;
use fibercut_base::control::Attempt;

use super::frontier::MOST_VERTICES;
use super::tape::TapeInput;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Statistic {
    /// The probability of each loss, with all from `cap` upwards taken as `cap`.
    Distribution { cap: u64 },
    /// The probability, and the mean weight in each class: lost, reached, or in one open component.
    Mean,
    /// Also E[VW] for each two classes, and E[W²]/2 for each one.
    Squares,
    /// Like `Squares`, but only counting pairs from different components.
    Pairs,
}

pub(super) const LOST: usize = 0;
pub(super) const REACHED_CLASS: usize = 1;
/// Stands for the component that is being closed, which is then lost.
const CLOSING: u8 = 254;
const IGNORED: u8 = 255;

impl Statistic {
    /// Whether anything is lost at all.
    pub const OUTAGE: Self = Self::Distribution { cap: 1 };

    /// The classes that come before the open components.
    pub fn fixed_classes(self) -> usize {
        1 + usize::from(self == Self::Pairs)
    }

    /// How many moments there are.
    pub fn moments(self, classes: usize) -> usize {
        if self == Self::Mean { 1 + classes } else { product_at(classes, 0, classes) }
    }
}

/// Where the product of two classes stands among the moments.
#[inline]
pub(super) fn product_at(classes: usize, first: usize, second: usize) -> usize {
    let (low, high) = (first.min(second), first.max(second));
    1 + classes + high * (high + 1) / 2 + low
}

/// What becomes of an open class in a join.
pub(super) enum ClassTarget {
    Reached,
    Lost,
    /// It is part of this open class of the whole.
    Open(usize),
}

/// Where each class of one part goes in the whole.
pub(super) struct ClassMap {
    statistic: Statistic,
    targets: [u8; MOST_VERTICES + 2],
    len: usize,
}

impl ClassMap {
    #[inline]
    pub fn new(statistic: Statistic) -> Self {
        let mut map =
            Self { statistic, targets: [0; MOST_VERTICES + 2], len: statistic.fixed_classes() };
        map.targets[REACHED_CLASS] = REACHED_CLASS as u8;
        map
    }

    /// Adds the part's next open class.
    #[inline]
    pub fn push(&mut self, target: ClassTarget) {
        self.targets[self.len] = match target {
            ClassTarget::Reached if self.statistic == Statistic::Pairs => REACHED_CLASS as u8,
            ClassTarget::Reached => IGNORED,
            ClassTarget::Lost => CLOSING,
            ClassTarget::Open(rank) => (self.statistic.fixed_classes() + rank) as u8,
        };
        self.len += 1;
    }

    fn targets(&self) -> impl Iterator<Item = (usize, u8)> {
        self.targets[..self.len].iter().copied().enumerate().filter(|&(_, to)| to != IGNORED)
    }
}

fn class_of(target: u8) -> usize {
    if target == CLOSING { LOST } else { target as usize }
}

/// Calls `add(whole, first, second)` for each product of two parts' moments that counts.
#[inline]
pub(super) fn multiply_moments(
    statistic: Statistic,
    classes: usize,
    [first, second]: [(&[f64], &ClassMap); 2],
    mut add: impl FnMut(usize, usize, usize),
) {
    let ((_, first_map), (second_moments, second_map)) = (first, second);
    add(0, 0, 0);
    first_map.targets().for_each(|(class, to)| add(1 + class_of(to), 1 + class, 0));
    second_map.targets().for_each(|(class, to)| add(1 + class_of(to), 0, 1 + class));
    if statistic == Statistic::Mean {
        return;
    }
    let product = |one: u8, other: u8| {
        let together = statistic == Statistic::Pairs && one == other && one != LOST as u8;
        (!together).then(|| product_at(classes, class_of(one), class_of(other)))
    };
    for (is_first, (moments, map)) in [(true, first), (false, second)] {
        for (high, to_high) in map.targets().filter(|&(class, _)| moments[1 + class] != 0.0) {
            for (low, to_low) in map.targets().take_while(|&(class, _)| class <= high) {
                let from = product_at(map.len, low, high);
                match product(to_low, to_high) {
                    Some(to) if is_first => add(to, from, 0),
                    Some(to) => add(to, 0, from),
                    None => {}
                }
            }
        }
    }
    for (other, to_other) in
        second_map.targets().filter(|&(class, _)| second_moments[1 + class] != 0.0)
    {
        for (one, to_one) in first_map.targets() {
            if let Some(to) = product(to_one, to_other) {
                add(to, 1 + one, 1 + other);
            }
        }
    }
}

/// The losses that two parts can have together, and where each pair of theirs falls among them.
#[derive(Default)]
pub(super) struct Convolution {
    pub levels: Vec<u64>,
    /// Row by row of the second part; empty if a level's place is the level itself.
    places: Vec<u32>,
}

impl Convolution {
    pub fn new(first: &[u64], second: &[u64], cap: u64, budget: &mut Budget) -> Attempt<Self> {
        let highest = (first[first.len() - 1] + second[second.len() - 1]).min(cap);
        let pairs = first.len() * second.len();
        if highest < 2 * (first.len() + second.len()) as u64 {
            // Both are nearly every whole number, so it costs little to keep them all.
            budget.spend(highest as usize)?;
            return Ok(Self { levels: (0..=highest).collect(), places: Vec::new() });
        }
        budget.hold(12 * pairs)?;
        budget.spend(12 * pairs)?;
        let sums = || second.iter().flat_map(|b| first.iter().map(move |a| (a + b).min(cap)));
        let mut levels: Vec<_> = sums().collect();
        levels.sort_unstable();
        levels.dedup();
        let places =
            sums().map(|sum| levels.partition_point(|&level| level < sum) as u32).collect();
        Ok(Self { levels, places })
    }

    /// Like [`multiply_moments`], for two distributions over their levels. Returns the work done.
    #[inline]
    pub fn multiply(
        &self,
        [(first, first_levels), (second, second_levels)]: [(&[f64], &[u64]); 2],
        all_lost: bool,
        mut add: impl FnMut(usize, usize, usize),
    ) -> usize {
        let top = self.levels.len() - 1;
        let joint_loss = |one: usize, other: usize| first_levels[one] + second_levels[other];
        let start = first.iter().position(|&probability| probability != 0.0).unwrap_or(0);
        let end =
            first.iter().rposition(|&probability| probability != 0.0).map_or(0, |last| last + 1);
        let mut work = first.len() + second.len();
        for other in (0..second.len()).filter(|&other| second[other] != 0.0) {
            work += end - start;
            for one in start..end {
                let to = match self.places.get(other * first.len() + one) {
                    _ if all_lost => top,
                    Some(&place) => place as usize,
                    None => top.min(joint_loss(one, other) as usize),
                };
                add(to, one, other);
            }
        }
        work
    }
}

/// The mean stands second both among the moments and in the distribution of an outage.
pub(super) const MEAN: usize = 1 + LOST;

/// The statistic of the whole model, without the states that were dropped.
#[derive(Clone)]
pub(super) struct PassResult {
    pub statistic: Statistic,
    pub values: Vec<f64>,
    pub levels: Vec<u64>,
    /// At least the probability of the states that were dropped.
    pub dropped: f64,
    /// The slopes of the mean, if they were asked for.
    pub slopes: Vec<(TapeInput, f64)>,
}

impl PassResult {
    /// The mean loss; for `Statistic::Pairs`, of the ordered pairs that are apart.
    pub fn mean(&self) -> f64 {
        let lost_and = |other| self.values[product_at(2, LOST, other)];
        match self.statistic {
            Statistic::Distribution { .. } => {
                self.distribution().map(|(loss, chance)| loss as f64 * chance).sum()
            }
            Statistic::Mean | Statistic::Squares => self.values[MEAN],
            Statistic::Pairs => 2.0 * (lost_and(LOST) + lost_and(REACHED_CLASS)),
        }
    }

    /// For `Statistic::Squares`.
    pub fn mean_square(&self) -> f64 {
        2.0 * self.values[product_at(1, LOST, LOST)]
    }

    /// For `Statistic::Distribution`: each loss with its probability.
    pub fn distribution(&self) -> impl Iterator<Item = (u64, f64)> {
        self.levels.iter().copied().zip(self.values.iter().copied())
    }
}
