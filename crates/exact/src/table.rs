//! A table of frontier states with their statistics, and the table of each kind of factor.

use super::classes::ValueLayout;
use super::frontier::{FrontierState, REACHED, Scope};
use super::pass::Pass;
use super::problem::{BitRule, DownWhen, Factor};
use super::statistic::{LOST, Statistic, product_at};
use super::tape::TapeInput;

#[derive(Clone, Copy)]
pub(super) struct TableEntry<const N: usize> {
    pub state: FrontierState<N>,
    /// Where its numbers start in the table's `values`.
    pub start: u32,
}

/// The variables of a table, and what it knows of each.
#[derive(Clone, Copy, Default)]
pub(super) struct TableHeader {
    pub scope: Scope,
    /// The gates for which `down` holds an assumption. Of the others, only inputs were seen.
    pub assumed: u64,
    /// The all-of gates among those whose inputs were seen.
    pub all_of: u64,
    /// The events whose probability is in the statistics already.
    pub with_prior: u64,
}

impl TableHeader {
    pub fn joined(self, other: Self) -> Self {
        Self {
            scope: self.scope | other.scope,
            assumed: self.assumed | other.assumed,
            all_of: self.all_of | other.all_of,
            with_prior: self.with_prior | other.with_prior,
        }
    }

    pub fn without(self, gone: Scope) -> Self {
        Self {
            scope: self.scope.without(gone),
            assumed: self.assumed & !gone.bits,
            all_of: self.all_of & !gone.bits,
            with_prior: self.with_prior & !gone.bits,
        }
    }
}

#[derive(Default)]
pub(super) struct StateTable<const N: usize> {
    pub header: TableHeader,
    pub entries: Vec<TableEntry<N>>,
    pub values: Vec<f64>,
    /// For a distribution: the losses that each entry has a probability of, rising.
    pub levels: Vec<u64>,
    /// Where `values` starts on the tape.
    pub taped_at: u32,
}

impl<const N: usize> StateTable<N> {
    /// The probability of an entry, given the assumptions in its state.
    #[inline]
    pub fn mass(&self, entry: &TableEntry<N>) -> f64 {
        self.values[entry.start as usize..][..self.levels.len().max(1)].iter().sum()
    }

    fn empty(header: TableHeader, layout: ValueLayout, weight: u64) -> Self {
        let levels = match layout.statistic {
            Statistic::Distribution { cap } if weight > 0 => vec![0, weight.min(cap)],
            Statistic::Distribution { .. } => vec![0],
            Statistic::Mean | Statistic::Squares | Statistic::Pairs => Vec::new(),
        };
        Self { header, levels, ..Self::default() }
    }

    /// Adds a state in which nothing is lost, and returns where its numbers start.
    fn push(&mut self, state: FrontierState<N>, mass: f64, layout: ValueLayout) -> usize {
        let start = self.values.len();
        self.entries.push(TableEntry { state, start: start as u32 });
        self.values.resize(start + layout.len(&state, &self.levels), 0.0);
        self.values[start] = mass;
        start
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.values[..])
    }

    /// Adds a state whose weight is lost, depends on its one vertex, or neither. Returns where the
    /// weight stands among the moments.
    fn push_term(
        &mut self,
        mut state: FrontierState<N>,
        weight: u64,
        lost: bool,
        waits: bool,
        layout: ValueLayout,
    ) -> Option<usize> {
        if waits && !lost {
            layout.wait_on(&mut state, self.header.scope.vertices);
        }
        let start = self.push(state, 1.0, layout);
        if let Statistic::Distribution { .. } = layout.statistic {
            if lost && weight > 0 {
                self.values.swap(start, start + 1);
            }
            return None;
        }

        let class = if lost { LOST } else { waits.then_some(layout.statistic.fixed_classes())? };
        self.values[start + 1 + class] = weight as f64;
        if layout.statistic == Statistic::Squares {
            let square = product_at(layout.classes(&state), class, class);
            self.values[start + square] = weight as f64 * weight as f64 / 2.0;
        }
        Some(start + 1 + class)
    }
}

impl Pass<'_> {
    /// The table that changes nothing when it is joined.
    pub fn unit_table<const N: usize>(&mut self, vertices: u32) -> StateTable<N> {
        let header = TableHeader { scope: Scope { bits: 0, vertices }, ..TableHeader::default() };
        let mut table = StateTable::empty(header, self.layout, 0);
        table.push(FrontierState::apart(vertices), 1.0, self.layout);
        self.taped(table, [None; 2])
    }

    /// Puts a finished table on the tape, if there is one, with the inputs among its values.
    pub fn taped<const N: usize>(
        &mut self,
        mut table: StateTable<N>,
        inputs: [Option<(TapeInput, usize)>; 2],
    ) -> StateTable<N> {
        if let Some(tape) = &mut self.tape {
            table.taped_at = tape.values.len() as u32;
            tape.values.extend(&table.values);
            tape.inputs.extend(
                inputs
                    .iter()
                    .flatten()
                    .map(|&(input, entry)| (input, table.taped_at + entry as u32)),
            );
        }
        table
    }

    pub fn table_of<const N: usize>(&mut self, factor: Factor) -> StateTable<N> {
        let Self { problem, plan, probabilities, layout, .. } = *self;
        let bit = |variable| plan.place(variable).bits;
        let vertex = |variable| Scope { bits: 0, ..plan.place(variable) };
        let reading = |downs: &[DownWhen], vertices: Scope| {
            let bits = downs.iter().fold(0, |all, down| all | down.variable().map_or(0, bit));
            TableHeader {
                scope: Scope { bits, ..vertices },
                assumed: bits,
                all_of: 0,
                with_prior: 0,
            }
        };
        let (mut header, mut weight) = (reading(&[], Scope::default()), 0);
        match factor {
            Factor::Prior { variable, .. } => {
                (header.scope.bits, header.assumed) = (bit(variable), bit(variable));
                header.with_prior = bit(variable);
            }
            Factor::GateInput { input, gate } => {
                (header.scope.bits, header.assumed) = (bit(input) | bit(gate), bit(input));
                let is_all = problem.variables[gate].bit == Some(BitRule::All);
                header.all_of = if is_all { bit(gate) } else { 0 };
            }
            Factor::Edge { from, to, down, .. } => {
                header = reading(&down, vertex(from) | vertex(to))
            }
            Factor::Source { vertex: at, down } => header = reading(&[down], vertex(at)),
            Factor::Term { down, vertex: at, weight: lost, .. } => {
                (header, weight) = (reading(&[down], at.map(vertex).unwrap_or_default()), lost);
            }
        }
        let mut table = StateTable::empty(header, layout, weight);
        let mut inputs = [None; 2];
        for (case, down) in subsets(header.assumed).enumerate() {
            let mut state = FrontierState { down, ..FrontierState::apart(header.scope.vertices) };
            let works = |gates: &[DownWhen]| down == 0 && !gates.contains(&DownWhen::Always);
            match factor {
                Factor::Prior { event, .. } => {
                    let (occurred, probability) = (down != 0, probabilities[event.index()].get());
                    let mass = if occurred { probability } else { 1.0 - probability };
                    let at = table.push(state, mass, layout);
                    inputs[case] = Some((TapeInput::Event { event, occurred }, at));
                    continue;
                }
                Factor::Term { index, down, vertex: at, .. } => {
                    let at = table.push_term(state, weight, !works(&[down]), at.is_some(), layout);
                    inputs[case] = at.map(|at| (TapeInput::Weight(index), at));
                    continue;
                }
                Factor::GateInput { gate, .. } if (down == 0) == (header.all_of != 0) => {
                    state.settled = bit(gate)
                }
                Factor::Edge { from, to, one_way, down } if works(&down) => {
                    state.reach[vertex(to).vertex()] = header.scope.vertices;
                    if !one_way {
                        state.reach[vertex(from).vertex()] = header.scope.vertices;
                    }
                }
                Factor::Source { vertex: at, down } if works(&[down]) => {
                    state.reach[vertex(at).vertex()] = REACHED
                }
                Factor::GateInput { .. } | Factor::Edge { .. } | Factor::Source { .. } => {}
            }
            table.push(state, 1.0, layout);
        }
        self.taped(table, inputs)
    }
}

/// Every subset of a mask, the empty one first.
fn subsets(mask: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(0u64), move |&last| {
        (last != mask).then(|| last.wrapping_sub(mask) & mask)
    })
}
