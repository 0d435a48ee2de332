//! A tape to evaluate forwards only, in which a value's place is used again after its last reading
//! (linear-scan register allocation). With several sets side by side, the values of a whole tape
//! would not fit into the processor's nearest cache.

use fibercut_base::units::Probability;

use super::tape::{Tape, add_product, load_inputs};

/// The register that holds 0, to which the first product of a sum is added.
const ZERO: u32 = 0;

#[derive(Clone, Copy)]
struct MultiplyAdd {
    sum: u32,
    so_far: u32,
    factors: [u32; 2],
}

pub(super) struct RegisterProgram {
    /// Its values are the registers at the start, and its inputs and results are among them.
    layout: Tape,
    steps: Vec<MultiplyAdd>,
}

impl RegisterProgram {
    /// `tape` has to be simplified.
    pub fn new(tape: &Tape) -> Self {
        let (mut last_reading, mut is_sum) =
            (vec![0; tape.values.len()], vec![false; tape.values.len()]);
        for (step, product) in tape.products.iter().enumerate() {
            let [sum, first, second] = product.map(|at| at as usize);
            (last_reading[first], last_reading[second], is_sum[sum]) = (step, step, true);
        }
        tape.results.iter().for_each(|&at| last_reading[at as usize] = usize::MAX);
        let (mut start, mut registers) = (vec![0.0], vec![ZERO; tape.values.len()]);
        for at in (0..tape.values.len()).filter(|&at| !is_sum[at]) {
            registers[at] = start.len() as u32;
            start.push(tape.values[at]);
        }
        let (mut free, mut steps) = (Vec::new(), Vec::with_capacity(tape.products.len()));
        for (step, product) in tape.products.iter().enumerate() {
            let [sum, first, second] = product.map(|at| at as usize);
            let so_far = registers[sum];
            if so_far == ZERO {
                registers[sum] = free.pop().unwrap_or_else(|| {
                    start.push(0.0);
                    start.len() as u32 - 1
                });
            }
            steps.push(MultiplyAdd {
                sum: registers[sum],
                so_far,
                factors: [registers[first], registers[second]],
            });
            let read = [first].into_iter().chain((second != first).then_some(second));
            free.extend(read.filter(|&at| last_reading[at] == step).map(|at| registers[at]));
        }
        let layout = Tape {
            values: start,
            inputs: tape
                .inputs
                .iter()
                .map(|&(input, at)| (input, registers[at as usize]))
                .collect(),
            results: tape.results.iter().map(|&at| registers[at as usize]).collect(),
            ..Tape::default()
        };
        Self { layout, steps }
    }

    /// The tape's results for `N` sets of probabilities, which are by event.
    #[inline(always)]
    pub fn results<const N: usize>(
        &self,
        probabilities: &[[Probability; N]],
        registers: &mut Vec<[f64; N]>,
    ) -> Vec<[f64; N]> {
        load_inputs(&self.layout, probabilities, registers);
        let registers = &mut registers[..];
        for &MultiplyAdd { sum, so_far, factors: [first, second] } in &self.steps {
            let mut value = registers[so_far as usize];
            add_product(&mut value, registers[first as usize], registers[second as usize]);
            registers[sum as usize] = value;
        }
        self.layout.results.iter().map(|&at| registers[at as usize]).collect()
    }
}
