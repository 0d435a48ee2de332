//! The join of two tables, with beam pruning: the least likely states are dropped, and their total
//! probability is kept as a bound on the error.

use super::classes::ValueLayout;
use super::frontier::{FrontierState, Scope};
use super::problem::TermCondition;
use super::statistic::{Convolution, Statistic, multiply_moments};
use super::table::{StateTable, TableEntry, TableHeader};
use super::tape::Tape;
use crate::base::budget::Budget;
use crate::base::control::Attempt;

/// Joins of fewer pairs than this are not worth pruning.
const FEW_PAIRS: usize = 64;

/// How much one pass leaves out.
#[derive(Clone, Copy)]
pub(super) struct Pruning {
    /// The most states that a table keeps.
    pub beam: usize,
    /// The probability that one join may drop even where there is room.
    pub allowance: f64,
}

/// What a join sums out.
#[derive(Clone, Copy, Default)]
pub(super) struct SummedOut {
    pub scope: Scope,
    /// The gates among them whose assumption has to match their inputs.
    pub checked: u64,
}

pub(super) struct TableJoiner {
    pub layout: ValueLayout,
    pub pruning: Pruning,
    pub tape: Option<Tape>,
    /// The place and probability of each event that the tables being joined may depend on.
    pub priors: Vec<(u64, f64)>,
    /// At least the probability of all that was dropped.
    pub dropped: f64,
    /// An open hash table of positions in the entries of the table being built.
    index: Vec<u32>,
}

const VACANT: u32 = u32::MAX;

/// An entry of the smaller table, among those that agree on the shared assumptions.
struct JoinPartner {
    assumptions: u64,
    entry: u32,
    weight: f64,
    /// The weight of it and of all lighter ones in its group.
    rest: f64,
}

/// A join under way.
struct JoinProduct<const N: usize> {
    table: StateTable<N>,
    /// Before anything is summed out.
    header: TableHeader,
    shared_vertices: u32,
    summed_out: SummedOut,
    sums: Convolution,
}

impl TableJoiner {
    pub fn new(layout: ValueLayout, pruning: Pruning, tape: Option<Tape>) -> Self {
        Self { layout, pruning, tape, priors: Vec::new(), dropped: 0.0, index: Vec::new() }
    }

    /// At least the probability of an entry in the whole model, given the `known` events.
    fn weight<const N: usize>(
        &self,
        table: &StateTable<N>,
        entry: &TableEntry<N>,
        known: u64,
    ) -> f64 {
        let probability = |events: u64| -> f64 {
            let priors = self.priors.iter().filter(|prior| prior.0 & events != 0);
            priors.map(|&(bit, p)| if entry.state.down & bit == 0 { 1.0 - p } else { p }).product()
        };
        let TableHeader { assumed, with_prior, .. } = table.header;
        let given = probability(with_prior & known).max(f64::MIN_POSITIVE);
        table.mass(entry) / given * probability(assumed & !with_prior & !known)
    }

    /// The heaviest entries that the beam has room for, by position and with their weights.
    fn heaviest<const N: usize>(&mut self, table: &StateTable<N>, sorted: bool) -> Vec<(u32, f64)> {
        let weigh = |(at, entry)| (at as u32, self.weight(table, entry, 0));
        let mut entries: Vec<_> = table.entries.iter().enumerate().map(weigh).collect();
        let heavier = |a: &(u32, f64), b: &(u32, f64)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
        if sorted || entries.len() > self.pruning.beam {
            entries.sort_unstable_by(heavier);
            let kept = entries.len().min(self.pruning.beam);
            self.dropped += entries.drain(kept..).map(|entry| entry.1).sum::<f64>();
        }
        entries
    }

    pub fn join<const N: usize>(
        &mut self,
        first: &StateTable<N>,
        second: &StateTable<N>,
        summed_out: SummedOut,
        budget: &mut Budget,
    ) -> Attempt<StateTable<N>> {
        let (large, small) = if first.entries.len() >= second.entries.len() {
            (first, second)
        } else {
            (second, first)
        };
        budget.spend(40 + 4 * large.entries.len())?;
        let header = large.header.joined(small.header);
        let sums = match self.layout.statistic {
            Statistic::Distribution { cap } => {
                // A vertex that is cut off costs the cap, whatever the levels so far.
                let least: &[u64] = if self.layout.waiting == TermCondition::Nothing {
                    &small.levels
                } else {
                    &[0, cap]
                };
                Convolution::new(&large.levels, least, cap, budget)?
            }
            Statistic::Mean | Statistic::Squares | Statistic::Pairs => Convolution::default(),
        };
        let mut product = JoinProduct {
            table: StateTable { header: header.without(summed_out.scope), ..StateTable::default() },
            header,
            shared_vertices: large.header.scope.vertices & small.header.scope.vertices,
            summed_out,
            sums,
        };
        self.index.clear();
        self.index.resize((4 * large.entries.len()).next_power_of_two(), VACANT);
        let shared = large.header.assumed & small.header.assumed;
        if large.entries.len() * small.entries.len() < FEW_PAIRS {
            for one in &large.entries {
                for other in small
                    .entries
                    .iter()
                    .filter(|other| (one.state.down ^ other.state.down) & shared == 0)
                {
                    self.add(&mut product, [(large, one), (small, other)], budget)?;
                }
            }
        } else {
            self.add_heavy_pairs(&mut product, large, small, budget)?;
        }
        product.table.levels = product.sums.levels;
        if self.tape.as_ref().is_some_and(|tape| tape.is_for_any_probabilities) {
            // Only which values are 0 matters then, and that must not come of an underflow.
            product.table.values.iter_mut().for_each(|value| *value = f64::from(*value != 0.0));
        }
        Ok(product.table.taped(self.tape.as_mut(), []))
    }

    fn add_heavy_pairs<const N: usize>(
        &mut self,
        product: &mut JoinProduct<N>,
        large: &StateTable<N>,
        small: &StateTable<N>,
        budget: &mut Budget,
    ) -> Attempt<()> {
        let shared = large.header.assumed & small.header.assumed;
        let partners = self.partners(small, shared);
        // Too many pairs for the beam: the n-th likeliest state is joined to an n-th as many.
        let room = self.pruning.beam.saturating_mul(8);
        let crowded = large.entries.len() * small.entries.len() > room;
        if crowded || large.entries.len() > self.pruning.beam {
            budget.spend(10 * large.entries.len())?;
        }
        let leading = self.heaviest(large, crowded);
        let negligible = self.pruning.allowance / leading.len() as f64;
        for (rank, (at, weight)) in leading.into_iter().enumerate() {
            let one = &large.entries[at as usize];
            let assumptions = one.state.down & shared;
            let group =
                &partners[partners.partition_point(|partner| partner.assumptions < assumptions)..];
            let most = if crowded { room / (rank + 1) } else { usize::MAX };
            for (met, partner) in
                group.iter().take_while(|partner| partner.assumptions == assumptions).enumerate()
            {
                if met >= most || weight * partner.rest < negligible {
                    self.dropped += weight * partner.rest;
                    break;
                }
                self.add(
                    product,
                    [(large, one), (small, &small.entries[partner.entry as usize])],
                    budget,
                )?;
            }
        }
        Ok(())
    }

    fn partners<const N: usize>(&self, table: &StateTable<N>, shared: u64) -> Vec<JoinPartner> {
        let partner = |(at, entry): (usize, &TableEntry<N>)| {
            let weight = self.weight(table, entry, shared);
            JoinPartner {
                assumptions: entry.state.down & shared,
                entry: at as u32,
                weight,
                rest: weight,
            }
        };
        let mut partners: Vec<_> = table.entries.iter().enumerate().map(partner).collect();
        partners
            .sort_by(|a, b| a.assumptions.cmp(&b.assumptions).then(b.weight.total_cmp(&a.weight)));
        for at in (1..partners.len()).rev() {
            if partners[at - 1].assumptions == partners[at].assumptions {
                partners[at - 1].rest += partners[at].rest;
            }
        }
        partners
    }

    #[inline]
    fn add<const N: usize>(
        &mut self,
        product: &mut JoinProduct<N>,
        [(first, one), (second, other)]: [(&StateTable<N>, &TableEntry<N>); 2],
        budget: &mut Budget,
    ) -> Attempt<()> {
        let JoinProduct { header, summed_out, .. } = *product;
        let joined = one.state.joined(&other.state, product.shared_vertices);
        // Drop states whose assumptions are wrong. An input that is down settles an any-of as down,
        // and one that is up an all-of as up. A gate summed out unsettled has the other value.
        let mismatch = joined.settled ^ joined.down ^ header.all_of;
        if mismatch & header.assumed & (joined.settled | summed_out.checked) != 0 {
            return budget.spend(4);
        }
        let layout = self.layout;
        let Some((state, cut_off)) =
            layout.settled([&one.state, &other.state], &joined, summed_out.scope)
        else {
            self.dropped +=
                self.weight(first, one, 0) * self.weight(second, other, first.header.assumed);
            return budget.spend(N);
        };
        let start = self.find(product, state, budget)?;
        let (left, right) =
            (&first.values[one.start as usize..], &second.values[other.start as usize..]);
        let whole = &mut product.table.values[start..];
        let mut tape = self.tape.as_mut();
        let add = |to: usize, from: usize, by: usize| {
            whole[to] += left[from] * right[by];
            if let Some(tape) = tape.as_mut().filter(|_| left[from] != 0.0 && right[by] != 0.0) {
                let to = tape.values.len() + start + to;
                let (from, by) = (one.start + from as u32, other.start + by as u32);
                tape.products.push([to as u32, first.taped_at + from, second.taped_at + by]);
            }
        };
        let work = if let Statistic::Distribution { .. } = layout.statistic {
            let left = (&left[..first.levels.len()], &first.levels[..]);
            let right = (&right[..second.levels.len()], &second.levels[..]);
            product.sums.multiply([left, right], cut_off, add) / 2
        } else {
            let map = |part| layout.map(part, &joined, summed_out.scope.vertices, &state);
            let classes = layout.classes(&state);
            multiply_moments(
                layout.statistic,
                classes,
                [(left, &map(&one.state)), (right, &map(&other.state))],
                add,
            );
            6 + 2 * layout.statistic.moments(classes)
        };
        if let Some(tape) = &self.tape {
            budget.hold(tape.bytes())?;
            budget.spend(2 * work)?;
        }
        // A table that has outgrown the processor's caches is slower.
        budget.spend(8 + N / 2 + work + if self.index.len() > 1 << 16 { 16 } else { 0 })
    }

    /// Where the numbers of a state start. A new state gets zeros.
    #[inline]
    fn find<const N: usize>(
        &mut self,
        product: &mut JoinProduct<N>,
        state: FrontierState<N>,
        budget: &Budget,
    ) -> Attempt<usize> {
        let table = &mut product.table;
        let slot = probe(&self.index, &table.entries, &state);
        if let Some(entry) = table.entries.get(self.index[slot] as usize) {
            return Ok(entry.start as usize);
        }
        let start = table.values.len();
        let end = start + self.layout.len(&state, &product.sums.levels);
        budget.hold(8 * end + (size_of::<TableEntry<N>>() + 16) * table.entries.len())?;
        self.index[slot] = table.entries.len() as u32;
        table.entries.push(TableEntry { state, start: start as u32 });
        table.values.resize(end, 0.0);
        if 2 * table.entries.len() > self.index.len() {
            self.index = vec![VACANT; 4 * self.index.len()];
            for (at, entry) in table.entries.iter().enumerate() {
                let slot = probe(&self.index, &table.entries, &entry.state);
                self.index[slot] = at as u32;
            }
        }
        Ok(start)
    }
}

/// The slot that holds the state, or the vacant one where it belongs.
#[inline]
fn probe<const N: usize>(
    index: &[u32],
    entries: &[TableEntry<N>],
    state: &FrontierState<N>,
) -> usize {
    let mut slot = (state.digest() >> (64 - index.len().trailing_zeros())) as usize;
    while entries.get(index[slot] as usize).is_some_and(|entry| entry.state != *state) {
        slot = (slot + 1) & (index.len() - 1);
    }
    slot
}
