//! The join of two tables, with beam pruning: the least likely states are dropped, and their total
//! probability is kept as a bound on the error.

use fibercut_base::control::Attempt;
use hashbrown::HashTable;

use super::frontier::FrontierState;
use super::pass::{Pass, Prior, SummedOut};
use super::problem::TermCondition;
use super::statistic::{Convolution, Statistic, multiply_moments};
use super::table::{StateTable, TableEntry, TableHeader};

/// Joins of fewer pairs than this are not worth pruning.
/// Benchmark: `benches/peers.py`, the exact values.
const FEW_PAIRS: usize = 64;

/// An entry's position in its table, and its weight.
#[derive(Clone, Copy)]
struct WeightedEntry {
    at: u32,
    weight: f64,
}

/// An entry of the smaller table, among those that agree on the shared assumptions.
struct JoinPartner {
    /// Those assumptions.
    key: u64,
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

impl Pass<'_> {
    /// At least the probability of an entry in the whole model, given the `known` events.
    fn weight<const N: usize>(
        &self,
        table: &StateTable<N>,
        entry: &TableEntry<N>,
        known: u64,
    ) -> f64 {
        let probability = |events: u64| -> f64 {
            let priors = self.priors.iter().filter(|prior| prior.bit & events != 0);
            let of_state = |&Prior { bit, probability }: &Prior| {
                if entry.state.down & bit == 0 { 1.0 - probability } else { probability }
            };
            priors.map(of_state).product()
        };
        let TableHeader { assumed, with_prior, .. } = table.header;
        let given = probability(with_prior & known).max(f64::MIN_POSITIVE);
        table.mass(entry) / given * probability(assumed & !with_prior & !known)
    }

    /// The heaviest entries that the beam has room for.
    fn heaviest<const N: usize>(
        &mut self,
        table: &StateTable<N>,
        sorted: bool,
    ) -> Vec<WeightedEntry> {
        let weigh =
            |(at, entry)| WeightedEntry { at: at as u32, weight: self.weight(table, entry, 0) };
        let mut entries: Vec<_> = table.entries.iter().enumerate().map(weigh).collect();
        let heavier = |a: &WeightedEntry, b: &WeightedEntry| {
            b.weight.total_cmp(&a.weight).then(a.at.cmp(&b.at))
        };
        if sorted || entries.len() > self.pruning.beam {
            entries.sort_unstable_by(heavier);
            let kept = entries.len().min(self.pruning.beam);
            self.dropped += entries.drain(kept..).map(|entry| entry.weight).sum::<f64>();
        }
        entries
    }

    pub fn join<const N: usize>(
        &mut self,
        first: &StateTable<N>,
        second: &StateTable<N>,
        summed_out: SummedOut,
    ) -> Attempt<StateTable<N>> {
        let is_larger = first.entries.len() >= second.entries.len();
        let (large, small) = if is_larger { (first, second) } else { (second, first) };
        self.budget.spend(40 + 4 * large.entries.len())?;
        let header = large.header.joined(small.header);
        let sums = match self.layout.statistic {
            Statistic::Distribution { cap } => {
                // A vertex that is cut off costs the cap, whatever the levels so far.
                let has_vertex_terms = self.layout.condition != TermCondition::Nothing;
                let least = if has_vertex_terms { &[0, cap][..] } else { &small.levels };
                Convolution::new(&large.levels, least, cap, self.budget)?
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
        self.index = HashTable::with_capacity(2 * large.entries.len());
        let shared = large.header.assumed & small.header.assumed;
        if large.entries.len() * small.entries.len() < FEW_PAIRS {
            for one in &large.entries {
                let agrees =
                    |entry: &&TableEntry<N>| (one.state.down ^ entry.state.down) & shared == 0;
                for other in small.entries.iter().filter(agrees) {
                    self.add(&mut product, [(large, one), (small, other)])?;
                }
            }
        } else {
            self.add_heavy_pairs(&mut product, large, small)?;
        }
        product.table.levels = product.sums.levels;
        if self.tape.as_ref().is_some_and(|tape| tape.is_for_any_probabilities) {
            // Only which values are 0 matters then, and that must not come of an underflow.
            product.table.values.iter_mut().for_each(|value| *value = f64::from(*value != 0.0));
        }
        Ok(self.taped(product.table, [None; 2]))
    }

    fn add_heavy_pairs<const N: usize>(
        &mut self,
        product: &mut JoinProduct<N>,
        large: &StateTable<N>,
        small: &StateTable<N>,
    ) -> Attempt<()> {
        let shared = large.header.assumed & small.header.assumed;
        let partners = self.partners(small, shared);
        // Too many pairs for the beam: the n-th likeliest state is joined to an n-th as many.
        let room = self.pruning.beam.saturating_mul(8);
        let crowded = large.entries.len() * small.entries.len() > room;
        if crowded || large.entries.len() > self.pruning.beam {
            self.budget.spend(10 * large.entries.len())?;
        }
        let leading = self.heaviest(large, crowded);
        let negligible = self.pruning.allowance / leading.len() as f64;
        for (rank, WeightedEntry { at, weight }) in leading.into_iter().enumerate() {
            let one = &large.entries[at as usize];
            let key = one.state.down & shared;
            let group = &partners[partners.partition_point(|partner| partner.key < key)..];
            let most = if crowded { room / (rank + 1) } else { usize::MAX };
            for (met, partner) in group.iter().take_while(|entry| entry.key == key).enumerate() {
                if met >= most || weight * partner.rest < negligible {
                    self.dropped += weight * partner.rest;
                    break;
                }
                let other = &small.entries[partner.entry as usize];
                self.add(product, [(large, one), (small, other)])?;
            }
        }
        Ok(())
    }

    fn partners<const N: usize>(&self, table: &StateTable<N>, shared: u64) -> Vec<JoinPartner> {
        let partner = |(at, entry): (usize, &TableEntry<N>)| {
            let weight = self.weight(table, entry, shared);
            JoinPartner { key: entry.state.down & shared, entry: at as u32, weight, rest: weight }
        };
        let mut partners: Vec<_> = table.entries.iter().enumerate().map(partner).collect();
        partners.sort_by(|a, b| a.key.cmp(&b.key).then(b.weight.total_cmp(&a.weight)));
        for at in (1..partners.len()).rev() {
            if partners[at - 1].key == partners[at].key {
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
    ) -> Attempt<()> {
        let JoinProduct { header, summed_out, .. } = *product;
        let joined = one.state.joined(&other.state, product.shared_vertices);
        // Drop states whose assumptions are wrong. An input that is down settles an any-of as down,
        // and one that is up an all-of as up. A gate summed out unsettled has the other value.
        let mismatch = joined.settled ^ joined.down ^ header.all_of;
        if mismatch & header.assumed & (joined.settled | summed_out.checked) != 0 {
            return self.budget.spend(4);
        }
        let layout = self.layout;
        let Some((state, cut_off)) =
            layout.settled([&one.state, &other.state], &joined, summed_out.scope)
        else {
            self.dropped +=
                self.weight(first, one, 0) * self.weight(second, other, first.header.assumed);
            return self.budget.spend(N);
        };
        let start = self.find(product, state)?;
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
            let parts = [(left, &map(&one.state)), (right, &map(&other.state))];
            multiply_moments(layout.statistic, classes, parts, add);
            6 + 2 * layout.statistic.moments(classes)
        };
        if let Some(tape) = &self.tape {
            self.budget.hold(tape.bytes())?;
            self.budget.spend(2 * work)?;
        }
        // A table that has outgrown the processor's caches is slower.
        self.budget.spend(8 + N / 2 + work + if self.index.capacity() > 1 << 15 { 16 } else { 0 })
    }

    /// Where the numbers of a state start. A new state gets zeros.
    #[inline]
    fn find<const N: usize>(
        &mut self,
        product: &mut JoinProduct<N>,
        state: FrontierState<N>,
    ) -> Attempt<usize> {
        let StateTable { entries, values, .. } = &mut product.table;
        let (hash, state_at) = (state.digest(), |&at: &u32| &entries[at as usize].state);
        if let Some(&at) = self.index.find(hash, |at| *state_at(at) == state) {
            return Ok(entries[at as usize].start as usize);
        }
        self.index.insert_unique(hash, entries.len() as u32, |at| state_at(at).digest());
        let start = values.len();
        values.resize(start + self.layout.len(&state, &product.sums.levels), 0.0);
        self.budget.hold(8 * values.len() + (size_of::<TableEntry<N>>() + 16) * entries.len())?;
        entries.push(TableEntry { state, start: start as u32 });
        Ok(start)
    }
}
