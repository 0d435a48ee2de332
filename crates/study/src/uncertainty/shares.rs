//! First-order Sobol indices from weighted draws.
//!
//! The draws are sorted into narrow bins of one parameter, and its index is the share of the variance
//! that lies between the bins. That assumes no form for the row, so steps and heavy tails are alike to it.
//! A bin's squared mean comes from products of different replicates, so its noise does not add to it.

use super::draws::{Point, REPLICATES};
use super::figures::{FEWEST_FOR_AN_ERROR, STUDENT};

const DRAWS_IN_A_BIN: usize = 8 * REPLICATES;
/// A row that varies by less than this share differs by rounding.
const ROUNDING: f64 = 1e-9;

type ByReplicate = [f64; REPLICATES];

#[derive(Clone, Copy)]
pub(super) struct SobolIndex {
    pub share: f64,
    /// At 95%, for want of draws.
    pub error: f64,
    /// The share of the variance that is only the noise of the values.
    pub noise: f64,
}

/// The draws, sorted into the bins of each parameter.
pub(super) struct Bins<'a> {
    points: &'a [Point],
    /// By parameter: the bin of each draw, and the weight in each bin.
    parameters: Vec<(Vec<u32>, Vec<ByReplicate>)>,
}

impl<'a> Bins<'a> {
    pub fn new(points: &'a [Point], parameters: usize) -> Self {
        // A Sobol sequence fills a power of two of bins evenly.
        let count = 1 << (points.len() / DRAWS_IN_A_BIN).max(2).ilog2();
        let sort = |parameter: usize| {
            let bin = |point: &Point| (point.levels[parameter] * count as f64) as u32;
            let bins = Vec::from_iter(points.iter().map(bin));
            let weights = sums(points, &bins, count, points.iter().map(|point| point.weight));
            (bins, weights)
        };
        Self { points, parameters: (0..parameters).map(sort).collect() }
    }

    /// By parameter. `values` are by point, each off by the share `noise` of it.
    pub fn indices(&self, values: &[f64], mean: f64, noise: f64) -> Vec<SobolIndex> {
        let deviation = |value: f64| if mean > 0.0 { value / mean - 1.0 } else { 0.0 };
        let weighted =
            self.points.iter().zip(values).map(|(point, &value)| point.weight * deviation(value));
        let weighted = Vec::from_iter(weighted);
        let mut moments = [[0.0; REPLICATES]; 3];
        for ((point, &value), weighted) in self.points.iter().zip(values).zip(&weighted) {
            let powers = [point.weight, *weighted, weighted * deviation(value)];
            moments.iter_mut().zip(powers).for_each(|(sums, power)| sums[point.replicate] += power);
        }
        let variance = without(&moments[2], None) / without(&moments[0], None);
        let noise = noise * noise * (1.0 + variance) / variance;
        let all =
            |share, noise| vec![SobolIndex { share, error: 0.0, noise }; self.parameters.len()];
        if variance <= ROUNDING * ROUNDING {
            return all(0.0, 0.0);
        } else if noise > 0.25 {
            return all(0.0, 1.0);
        } else if self.parameters.len() == 1 {
            return all(1.0, 0.0);
        }
        let index = |(bins, weights): &(Vec<u32>, Vec<ByReplicate>)| {
            let sums = sums(self.points, bins, weights.len(), weighted.iter().copied());
            let share = |left_out| share_between(&sums, weights, &moments, left_out);
            let (whole, each) =
                (share(None), std::array::from_fn::<_, REPLICATES, _>(|at| share(Some(at))));
            let middle = each.iter().sum::<f64>() / REPLICATES as f64;
            let squares: f64 = each.iter().map(|own| (own - middle).powi(2)).sum();
            let jackknife = (squares * (REPLICATES - 1) as f64 / REPLICATES as f64).sqrt();
            // What varies within a bin is missed. Bins twice as wide miss at least twice as much.
            let coarser = share_between(&in_pairs(&sums), &in_pairs(weights), &moments, None);
            let error = match self.points.len() < FEWEST_FOR_AN_ERROR {
                true => 1.0,
                false => (STUDENT * jackknife + (whole - coarser).abs()).min(1.0),
            };
            let share = if whole.is_nan() { 0.0 } else { whole.clamp(0.0, 1.0) };
            SobolIndex { share, error, noise }
        };
        self.parameters.iter().map(index).collect()
    }
}

/// By bin: the sum of its draws' amounts.
fn sums(
    points: &[Point],
    bins: &[u32],
    count: usize,
    amounts: impl Iterator<Item = f64>,
) -> Vec<ByReplicate> {
    let mut sums = vec![[0.0; REPLICATES]; count];
    for ((point, &bin), amount) in points.iter().zip(bins).zip(amounts) {
        sums[bin as usize][point.replicate] += amount;
    }
    sums
}

fn in_pairs(bins: &[ByReplicate]) -> Vec<ByReplicate> {
    bins.chunks(2).map(|pair| std::array::from_fn(|at| pair[0][at] + pair[1][at])).collect()
}

/// The sum over all replicates but one.
fn without(amounts: &ByReplicate, left_out: Option<usize>) -> f64 {
    (0..REPLICATES).filter(|&at| Some(at) != left_out).map(|at| amounts[at]).sum()
}

/// The sum of the products of every two replicates, apart from one.
fn products(amounts: &ByReplicate, left_out: Option<usize>) -> f64 {
    let (mut earlier, mut products) = (0.0, 0.0);
    for at in (0..REPLICATES).filter(|&at| Some(at) != left_out) {
        products += earlier * amounts[at];
        earlier += amounts[at];
    }
    products
}

/// `moments` are the weighted sums of the deviations to the powers 0, 1 and 2.
fn share_between(
    sums: &[ByReplicate],
    weights: &[ByReplicate],
    moments: &[ByReplicate; 3],
    left_out: Option<usize>,
) -> f64 {
    let [weight, sum, squares] = moments.map(|moment| without(&moment, left_out));
    let of_bin = |(sums, weights): (&ByReplicate, &ByReplicate)| {
        let pairs = products(weights, left_out);
        if pairs > 0.0 {
            without(weights, left_out) * products(sums, left_out) / pairs
        } else {
            0.0
        }
    };
    let (between, of_mean) =
        (sums.iter().zip(weights).map(of_bin).sum::<f64>(), sum * sum / weight);
    (between - of_mean) / (squares - of_mean)
}
