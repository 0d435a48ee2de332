//! Joining two tables, and dropping the states that weigh too little to matter.

use super::classes::Layout;
use super::problem::Waiting;
use super::state::{Scope, State};
use super::table::{Entry, Header, Table};
use super::tally::{Sums, Tally, multiply_moments};
use super::tape::Tape;
use crate::base::budget::Budget;
use crate::base::control::Attempt;

/// Joins of fewer pairs than this are not worth thinning.
const FEW_PAIRS: usize = 64;

/// How much one pass leaves out.
#[derive(Clone, Copy)]
pub(super) struct Thinning {
    /// The most states that a table keeps.
    pub beam: usize,
    /// The probability that one join may drop even where there is room.
    pub allowance: f64,
}

/// What a join sums out.
#[derive(Clone, Copy, Default)]
pub(super) struct Forget {
    pub scope: Scope,
    /// The gates among them whose guess has to match their inputs.
    pub checked: u64,
}

pub(super) struct Joiner {
    pub layout: Layout,
    pub thinning: Thinning,
    pub tape: Option<Tape>,
    /// The place and probability of each event that the tables in hand may speak of.
    pub priors: Vec<(u64, f64)>,
    /// At least the probability of all that was dropped.
    pub dropped: f64,
    /// An open hash table of positions in the entries of the table being built.
    index: Vec<u32>,
}

const VACANT: u32 = u32::MAX;

/// An entry of the smaller table, among those that agree on the shared guesses.
struct Partner {
    guesses: u64,
    entry: u32,
    weight: f64,
    /// The weight of it and of all lighter ones in its group.
    rest: f64,
}

/// A join under way.
struct Product<const N: usize> {
    table: Table<N>,
    /// Before anything is forgotten.
    header: Header,
    shared_vertices: u32,
    forget: Forget,
    sums: Sums,
}

impl Joiner {
    pub fn new(layout: Layout, thinning: Thinning, tape: Option<Tape>) -> Self {
        Self { layout, thinning, tape, priors: Vec::new(), dropped: 0.0, index: Vec::new() }
    }

    /// At least the probability of an entry in the whole model, given the `known` events.
    fn weight<const N: usize>(&self, table: &Table<N>, entry: &Entry<N>, known: u64) -> f64 {
        let chance = |events: u64| -> f64 {
            let priors = self.priors.iter().filter(|prior| prior.0 & events != 0);
            priors.map(|&(bit, p)| if entry.state.down & bit == 0 { 1.0 - p } else { p }).product()
        };
        let Header { guessed, weighed, .. } = table.header;
        let given = chance(weighed & known).max(f64::MIN_POSITIVE);
        table.mass(entry) / given * chance(guessed & !weighed & !known)
    }

    /// The heaviest entries that the beam has room for, by position and with their weights.
    fn heaviest<const N: usize>(&mut self, table: &Table<N>, sorted: bool) -> Vec<(u32, f64)> {
        let weigh = |(at, entry)| (at as u32, self.weight(table, entry, 0));
        let mut entries: Vec<_> = table.entries.iter().enumerate().map(weigh).collect();
        let heavier = |a: &(u32, f64), b: &(u32, f64)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
        if sorted || entries.len() > self.thinning.beam {
            entries.sort_unstable_by(heavier);
            let kept = entries.len().min(self.thinning.beam);
            self.dropped += entries.drain(kept..).map(|entry| entry.1).sum::<f64>();
        }
        entries
    }

    pub fn join<const N: usize>(
        &mut self,
        first: &Table<N>,
        second: &Table<N>,
        forget: Forget,
        budget: &mut Budget,
    ) -> Attempt<Table<N>> {
        let (large, small) = if first.entries.len() >= second.entries.len() {
            (first, second)
        } else {
            (second, first)
        };
        budget.spend(40 + 4 * large.entries.len())?;
        let header = large.header.joined(small.header);
        let sums = match self.layout.tally {
            Tally::Distribution { cap } => {
                // A vertex that is stranded costs the cap, whatever the levels so far.
                let least: &[u64] =
                    if self.layout.waiting == Waiting::Nothing { &small.levels } else { &[0, cap] };
                Sums::new(&large.levels, least, cap, budget)?
            }
            Tally::Mean | Tally::Squares | Tally::Pairs => Sums::default(),
        };
        let mut product = Product {
            table: Table { header: header.without(forget.scope), ..Table::default() },
            header,
            shared_vertices: large.header.scope.vertices & small.header.scope.vertices,
            forget,
            sums,
        };
        self.index.clear();
        self.index.resize((4 * large.entries.len()).next_power_of_two(), VACANT);
        let shared = large.header.guessed & small.header.guessed;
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
        product: &mut Product<N>,
        large: &Table<N>,
        small: &Table<N>,
        budget: &mut Budget,
    ) -> Attempt<()> {
        let shared = large.header.guessed & small.header.guessed;
        let partners = self.partners(small, shared);
        // Too many pairs for the beam: the n-th heaviest state then meets an n-th of the partners.
        let room = self.thinning.beam.saturating_mul(8);
        let crowded = large.entries.len() * small.entries.len() > room;
        if crowded || large.entries.len() > self.thinning.beam {
            budget.spend(10 * large.entries.len())?;
        }
        let leading = self.heaviest(large, crowded);
        let negligible = self.thinning.allowance / leading.len() as f64;
        for (rank, (at, weight)) in leading.into_iter().enumerate() {
            let one = &large.entries[at as usize];
            let guesses = one.state.down & shared;
            let group = &partners[partners.partition_point(|partner| partner.guesses < guesses)..];
            let most = if crowded { room / (rank + 1) } else { usize::MAX };
            for (met, partner) in
                group.iter().take_while(|partner| partner.guesses == guesses).enumerate()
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

    fn partners<const N: usize>(&self, table: &Table<N>, shared: u64) -> Vec<Partner> {
        let partner = |(at, entry): (usize, &Entry<N>)| {
            let weight = self.weight(table, entry, shared);
            Partner { guesses: entry.state.down & shared, entry: at as u32, weight, rest: weight }
        };
        let mut partners: Vec<_> = table.entries.iter().enumerate().map(partner).collect();
        partners.sort_by(|a, b| a.guesses.cmp(&b.guesses).then(b.weight.total_cmp(&a.weight)));
        for at in (1..partners.len()).rev() {
            if partners[at - 1].guesses == partners[at].guesses {
                partners[at - 1].rest += partners[at].rest;
            }
        }
        partners
    }

    #[inline]
    fn add<const N: usize>(
        &mut self,
        product: &mut Product<N>,
        [(first, one), (second, other)]: [(&Table<N>, &Entry<N>); 2],
        budget: &mut Budget,
    ) -> Attempt<()> {
        let Product { header, forget, .. } = *product;
        let joined = one.state.joined(&other.state, product.shared_vertices);
        // A settled any-of is down and a settled all-of is up; once unsettled for good, the reverse.
        let mismatch = joined.settled ^ joined.down ^ header.all_of;
        if mismatch & header.guessed & (joined.settled | forget.checked) != 0 {
            return budget.spend(4);
        }
        let layout = self.layout;
        let Some((state, stranded)) =
            layout.settled([&one.state, &other.state], &joined, forget.scope)
        else {
            self.dropped +=
                self.weight(first, one, 0) * self.weight(second, other, first.header.guessed);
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
        let work = if let Tally::Distribution { .. } = layout.tally {
            let left = (&left[..first.levels.len()], &first.levels[..]);
            let right = (&right[..second.levels.len()], &second.levels[..]);
            product.sums.multiply([left, right], stranded, add) / 2
        } else {
            let map = |part| layout.map(part, &joined, forget.scope.vertices, &state);
            let classes = layout.classes(&state);
            multiply_moments(
                layout.tally,
                classes,
                [(left, &map(&one.state)), (right, &map(&other.state))],
                add,
            );
            6 + 2 * layout.tally.moments(classes)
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
        product: &mut Product<N>,
        state: State<N>,
        budget: &Budget,
    ) -> Attempt<usize> {
        let table = &mut product.table;
        let slot = probe(&self.index, &table.entries, &state);
        if let Some(entry) = table.entries.get(self.index[slot] as usize) {
            return Ok(entry.start as usize);
        }
        let start = table.values.len();
        let end = start + self.layout.len(&state, &product.sums.levels);
        budget.hold(8 * end + (size_of::<Entry<N>>() + 16) * table.entries.len())?;
        self.index[slot] = table.entries.len() as u32;
        table.entries.push(Entry { state, start: start as u32 });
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
fn probe<const N: usize>(index: &[u32], entries: &[Entry<N>], state: &State<N>) -> usize {
    let mut slot = (state.digest() >> (64 - index.len().trailing_zeros())) as usize;
    while entries.get(index[slot] as usize).is_some_and(|entry| entry.state != *state) {
        slot = (slot + 1) & (index.len() - 1);
    }
    slot
}
