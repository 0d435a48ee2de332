//! A table of frontier states with their statistics, and the table of each kind of factor.

use super::classes::ValueLayout;
use super::frontier::{FrontierState, REACHED, Scope};
use super::plan::EliminationPlan;
use super::problem::{BitRule, DownWhen, Factor, Problem};
use super::statistic::{LOST, Statistic, product_at};
use super::tape::{Tape, TapeInput};
use crate::base::units::Probability;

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

    /// The table that changes nothing when it is joined.
    pub fn unit(vertices: u32, layout: ValueLayout, tape: Option<&mut Tape>) -> Self {
        let header = TableHeader { scope: Scope { bits: 0, vertices }, ..TableHeader::default() };
        let mut table = Self::empty(header, layout, 0);
        table.push(FrontierState::apart(vertices), 1.0, layout);
        table.taped(tape, [])
    }

    pub fn taped(
        mut self,
        tape: Option<&mut Tape>,
        inputs: impl IntoIterator<Item = (TapeInput, usize)>,
    ) -> Self {
        if let Some(tape) = tape {
            self.taped_at = tape.values.len() as u32;
            tape.values.extend(&self.values);
            tape.inputs
                .extend(inputs.into_iter().map(|(input, at)| (input, self.taped_at + at as u32)));
        }
        self
    }

    pub fn of(
        factor: Factor,
        problem: &Problem,
        plan: &EliminationPlan,
        probabilities: &[Probability],
        layout: ValueLayout,
        tape: Option<&mut Tape>,
    ) -> Self {
        let bit = |variable| plan.place(variable).bits;
        let vertex = |variable| Scope { bits: 0, ..plan.place(variable) };
        let reading = |downs: &[DownWhen], vertices: Scope| {
            let bits = downs
                .iter()
                .filter_map(|down| down.variable())
                .fold(0, |all, next| all | bit(next));
            TableHeader {
                scope: Scope { bits, ..vertices },
                assumed: bits,
                ..TableHeader::default()
            }
        };
        let (mut header, weight) = match factor {
            Factor::Prior { variable: input, .. } | Factor::GateInput { input, .. } => {
                (reading(&[DownWhen::With(input)], Scope::default()), 0)
            }
            Factor::Edge { from, to, down, .. } => (reading(&down, vertex(from) | vertex(to)), 0),
            Factor::Source { vertex: at, down } => (reading(&[down], vertex(at)), 0),
            Factor::Term { down, vertex: at, weight, .. } => {
                (reading(&[down], at.map(vertex).unwrap_or_default()), weight)
            }
        };
        if let Factor::Prior { .. } = factor {
            header.with_prior = header.assumed;
        } else if let Factor::GateInput { gate, .. } = factor {
            header.scope.bits |= bit(gate);
            header.all_of =
                bit(gate) * u64::from(problem.variables[gate].bit == Some(BitRule::All));
        }
        let mut table = Self::empty(header, layout, weight);
        let mut inputs = [None; 2];
        for (case, down) in subsets(header.assumed).enumerate() {
            let mut state = FrontierState { down, ..FrontierState::apart(header.scope.vertices) };
            let works = |gates: &[DownWhen]| down == 0 && !gates.contains(&DownWhen::Always);
            match factor {
                Factor::Prior { event, .. } => {
                    let (occurred, probability) = (down != 0, probabilities[event.index()].get());
                    let mass = if occurred { probability } else { 1.0 - probability };
                    inputs[case] = Some((
                        TapeInput::Event { event, occurred },
                        table.push(state, mass, layout),
                    ));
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
        table.taped(tape, inputs.into_iter().flatten())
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

/// Every subset of a mask, the empty one first.
fn subsets(mask: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(0u64), move |&last| {
        (last != mask).then(|| last.wrapping_sub(mask) & mask)
    })
}
