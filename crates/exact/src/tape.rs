//! The arithmetic of one pass, as an arithmetic circuit: to evaluate again, or to differentiate.
//!
//! The result is linear in each input, so its slope in the weight of a term is the probability
//! that the term is lost, and its slope in the probability that an event has (not) occurred is
//! the result given just that. One backward pass gives them all, with no subtraction. See Darwiche,
//! "A differential approach to inference in Bayesian networks".

use fibercut_base::units::Probability;
use fibercut_model::EventId;

/// An input whose slope is wanted.
#[derive(Clone, Copy)]
pub(super) enum TapeInput {
    Weight(usize),
    Event { event: EventId, occurred: bool },
}

#[derive(Default)]
pub(super) struct Tape {
    pub values: Vec<f64>,
    /// The first value gained the product of the other two. No value is read before it is whole.
    pub products: Vec<[u32; 3]>,
    pub inputs: Vec<(TapeInput, u32)>,
    /// Where the values of the pass's result are.
    pub results: Vec<u32>,
    /// If set, the sums among `values` only show whether they can be above 0.
    pub is_for_any_probabilities: bool,
}

impl Tape {
    pub fn bytes(&self) -> usize {
        16 * self.values.len() + 12 * self.products.len()
    }

    /// A tape to evaluate, without what the results do not need and without copies of a value.
    pub fn simplified(mut self) -> Self {
        const ONE: u32 = 0;
        const UNPLACED: u32 = u32::MAX;
        // By value: whether it is needed, and how many products it is the sum of.
        let (mut needed, mut terms) =
            (vec![false; self.values.len()], vec![0u8; self.values.len()]);
        self.results.iter().for_each(|&at| needed[at as usize] = true);
        for product in self.products.iter().rev() {
            let [sum, first, second] = product.map(|at| at as usize);
            (terms[sum], self.values[sum]) = (terms[sum].saturating_add(1), 0.0);
            if needed[sum] {
                (needed[first], needed[second]) = (true, true);
            }
        }
        let place_of = |&value: &f64| if value == 1.0 { ONE } else { UNPLACED };
        let mut places: Vec<_> = self.values.iter().map(place_of).collect();
        self.inputs.iter().for_each(|&(_, at)| places[at as usize] = UNPLACED);
        let mut values = vec![1.0];
        let mut place = |at: u32, places: &mut [u32]| {
            if places[at as usize] == UNPLACED {
                places[at as usize] = values.len() as u32;
                values.push(self.values[at as usize]);
            }
            places[at as usize]
        };
        let mut products = Vec::new();
        for &[sum, first, second] in
            self.products.iter().filter(|product| needed[product[0] as usize])
        {
            let (first, second) = (place(first, &mut places), place(second, &mut places));
            if terms[sum as usize] == 1 && first.min(second) == ONE {
                places[sum as usize] = first.max(second);
            } else {
                products.push([place(sum, &mut places), first, second]);
            }
        }
        let inputs =
            self.inputs.iter().map(|&(input, at)| (input, place(at, &mut places))).collect();
        let results = self.results.iter().map(|&at| place(at, &mut places)).collect();
        Self { values, products, inputs, results, ..self }
    }

    /// Fills in all the values of a simplified tape, for `N` sets of probabilities side by side.
    /// `probabilities` is by event.
    #[inline(always)]
    pub fn evaluate<const N: usize>(
        &self,
        probabilities: &[[Probability; N]],
        values: &mut Vec<[f64; N]>,
    ) {
        load_inputs(self, probabilities, values);
        let values = &mut values[..];
        for &[sum, first, second] in &self.products {
            let (first, second) = (values[first as usize], values[second as usize]);
            add_product(&mut values[sum as usize], first, second);
        }
    }

    /// The slope of one of the results in each input. An input that stands twice has the sum of both.
    #[inline(always)]
    pub fn slopes<const N: usize>(
        &self,
        values: &[[f64; N]],
        result: usize,
    ) -> Vec<(TapeInput, [f64; N])> {
        let Some(&result) = self.results.get(result) else { return Vec::new() };
        let mut slopes = vec![[0.0; N]; values.len()];
        slopes[result as usize] = [1.0; N];
        for product in self.products.iter().rev() {
            let [sum, first, second] = product.map(|at| at as usize);
            let of_sum = slopes[sum];
            add_product(&mut slopes[first], of_sum, values[second]);
            add_product(&mut slopes[second], of_sum, values[first]);
        }
        self.inputs.iter().map(|&(input, at)| (input, slopes[at as usize])).collect()
    }

    /// The same for one set.
    pub fn slopes_of_one(&self, values: &[f64], result: usize) -> Vec<(TapeInput, f64)> {
        let (values, _) = values.as_chunks();
        self.slopes(values, result).into_iter().map(|(input, [slope])| (input, slope)).collect()
    }
}

#[inline(always)]
pub(super) fn add_product<const N: usize>(sum: &mut [f64; N], first: [f64; N], second: [f64; N]) {
    for lane in 0..N {
        sum[lane] += first[lane] * second[lane];
    }
}

/// Sets the values as they are before any product is added.
#[inline(always)]
pub(super) fn load_inputs<const N: usize>(
    tape: &Tape,
    probabilities: &[[Probability; N]],
    values: &mut Vec<[f64; N]>,
) {
    values.clear();
    values.extend(tape.values.iter().map(|&value| [value; N]));
    for &(input, at) in &tape.inputs {
        if let TapeInput::Event { event, occurred } = input {
            let chance = |own: Probability| if occurred { own.get() } else { 1.0 - own.get() };
            values[at as usize] = probabilities[event.index()].map(chance);
        }
    }
}
