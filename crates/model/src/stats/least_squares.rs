//! Linear least squares, by modified Gram-Schmidt.

/// A column that is this near to the earlier ones adds nothing.
const DEPENDENT: f64 = 1e-9;

/// Some columns, ready to fit any number of targets.
pub struct LeastSquares {
    /// Orthonormal, each with the weights of the given columns that make it up.
    basis: Vec<(Vec<f64>, Vec<f64>)>,
    columns: usize,
}

pub fn dot(one: &[f64], other: &[f64]) -> f64 {
    let ((ones, one_rest), (others, other_rest)) = (one.as_chunks::<8>(), other.as_chunks::<8>());
    // Several sums at once let the compiler use vector instructions.
    let mut sums = [0.0; 8];
    for (one, other) in ones.iter().zip(others) {
        (0..8).for_each(|at| sums[at] += one[at] * other[at]);
    }
    sums.iter().sum::<f64>()
        + one_rest.iter().zip(other_rest).map(|(one, other)| one * other).sum::<f64>()
}

fn add_multiple(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
}

impl LeastSquares {
    pub fn new(columns: Vec<Vec<f64>>) -> Self {
        let mut fit = Self { basis: Vec::new(), columns: columns.len() };
        for (at, mut column) in columns.into_iter().enumerate() {
            let (whole, mut weights) = (dot(&column, &column).sqrt(), vec![0.0; fit.columns]);
            weights[at] = 1.0;
            for (unit, own) in &fit.basis {
                let along = dot(&column, unit);
                add_multiple(&mut column, -along, unit);
                add_multiple(&mut weights, -along, own);
            }
            let left = dot(&column, &column).sqrt();
            if left > DEPENDENT * whole {
                column.iter_mut().chain(&mut weights).for_each(|entry| *entry /= left);
                fit.basis.push((column, weights));
            }
        }
        fit
    }

    /// The weight of each column, and the root mean square of the errors that each point would have
    /// if it were left out of the fit.
    pub fn fit(&self, targets: &[f64]) -> (Vec<f64>, f64) {
        let (mut weights, mut errors) = (vec![0.0; self.columns], targets.to_vec());
        let mut leverages = vec![0.0; targets.len()];
        for (unit, own) in &self.basis {
            let along = dot(&errors, unit);
            add_multiple(&mut errors, -along, unit);
            add_multiple(&mut weights, along, own);
            leverages.iter_mut().zip(unit).for_each(|(sum, entry)| *sum += entry * entry);
        }
        let left_out = errors
            .iter()
            .zip(leverages)
            .map(|(error, leverage)| (error / (1.0 - leverage)).powi(2));
        (weights, (left_out.sum::<f64>() / targets.len() as f64).sqrt())
    }
}
