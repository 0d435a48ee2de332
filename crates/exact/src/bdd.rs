//! Ordered binary decision diagrams: the probabilities of gates that share many events, alone and
//! in pairs. See Rauzy, "New algorithms for fault trees analysis".

use fibercut_base::budget::{Budget, LOOK_UP};
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_base::units::Probability;
use fibercut_model::{Gate, GateId};
use rustc_hash::FxHashMap;

use super::circuit::Circuit;

/// The operations recurse once for each event.
const MOST_EVENTS: usize = 3000;

type BddNodeId = u32;
const UP: BddNodeId = 0;
const DOWN: BddNodeId = 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct BddNode {
    level: u32,
    /// Where to go if the event has not occurred, and if it has.
    next: [BddNodeId; 2],
}

type Memo<T> = FxHashMap<(BddNodeId, BddNodeId), T>;

/// The diagrams of some gates that do not read the graph.
pub(super) struct Bdd {
    nodes: Vec<BddNode>,
    known: FxHashMap<BddNode, BddNodeId>,
    /// By node: the probability of ending at `DOWN`.
    down: Vec<f64>,
    /// By level.
    probabilities: Vec<f64>,
    roots: Vec<BddNodeId>,
}

impl Bdd {
    /// Tries the events in the order in which the gates read them, then in the model's.
    pub fn new(
        circuit: &Circuit,
        probabilities: &[Probability],
        roots: &[GateId],
        budget: &mut Budget,
    ) -> Attempt<Self> {
        let mut cone = circuit.cone(roots, budget)?;
        let with_probability =
            |&gate| Some((gate, probabilities[circuit.gate(gate).event()?.index()].get()));
        let mut events: Vec<_> = cone.iter().filter_map(with_probability).collect();
        if events.len() > MOST_EVENTS {
            return Err(GaveUp);
        }
        cone.sort_unstable();
        let as_read = |budget: &mut Budget| Self::build(circuit, roots, &cone, &events, budget);
        budget.within(budget.left() / 8, as_read).or_else(|_| {
            events.sort_unstable_by_key(|&(gate, _)| gate);
            budget.within(budget.left() / 4, |budget| {
                Self::build(circuit, roots, &cone, &events, budget)
            })
        })
    }

    fn build(
        circuit: &Circuit,
        roots: &[GateId],
        cone: &[GateId],
        events: &[(GateId, f64)],
        budget: &mut Budget,
    ) -> Attempt<Self> {
        let mut bdd = Self {
            nodes: [UP, DOWN].map(|end| BddNode { level: u32::MAX, next: [end; 2] }).into(),
            known: FxHashMap::default(),
            down: vec![0.0, 1.0],
            probabilities: events.iter().map(|&(_, probability)| probability).collect(),
            roots: Vec::new(),
        };
        let mut built = FxHashMap::from_iter([(GateId::NEVER, UP), (GateId::ALWAYS, DOWN)]);
        for (&(gate, _), level) in events.iter().zip(0..) {
            built.insert(gate, bdd.node(BddNode { level, next: [UP, DOWN] }));
        }
        let mut memos = [Memo::default(), Memo::default()];
        for &gate in cone {
            let (decisive, inputs) = match circuit.gate(gate) {
                Gate::Any(inputs) => (DOWN, inputs),
                Gate::All(inputs) => (UP, inputs),
                Gate::Event(_)
                | Gate::Never
                | Gate::Always
                | Gate::AtLeast(..)
                | Gate::Unreached(..) => continue,
            };
            let mut inputs: Vec<_> = inputs.iter().map(|input| built[input]).collect();
            inputs.sort_by_key(|&input| std::cmp::Reverse(bdd.nodes[input as usize].level));
            let memo = &mut memos[decisive as usize];
            let combine = |sum, next| bdd.combine(decisive, sum, next, memo, budget);
            built.insert(gate, inputs.into_iter().try_fold(1 - decisive, combine)?);
        }
        bdd.roots = roots.iter().map(|root| built[root]).collect();
        Ok(bdd)
    }

    fn node(&mut self, node: BddNode) -> BddNodeId {
        if node.next[0] == node.next[1] {
            return node.next[0];
        }
        *self.known.entry(node).or_insert_with(|| {
            let occurs = self.probabilities[node.level as usize];
            let [without, with] = node.next.map(|next| self.down[next as usize]);
            self.down.push((1.0 - occurs) * without + occurs * with);
            self.nodes.push(node);
            self.nodes.len() as BddNodeId - 1
        })
    }

    /// The first level at which either node branches, and where each goes from there.
    fn branches(
        &self,
        first: BddNodeId,
        second: BddNodeId,
    ) -> (u32, [BddNodeId; 2], [BddNodeId; 2]) {
        let level = self.nodes[first as usize].level.min(self.nodes[second as usize].level);
        let next = |id: BddNodeId| match self.nodes[id as usize] {
            node if node.level == level => node.next,
            _ => [id; 2],
        };
        (level, next(first), next(second))
    }

    /// "Any" if `DOWN` is decisive, "all" if `UP` is.
    fn combine(
        &mut self,
        decisive: BddNodeId,
        first: BddNodeId,
        second: BddNodeId,
        memo: &mut Memo<BddNodeId>,
        budget: &mut Budget,
    ) -> Attempt<BddNodeId> {
        let (first, second) = (first.min(second), first.max(second));
        if first == decisive || second == decisive {
            return Ok(decisive);
        }
        if first <= DOWN || first == second {
            return Ok(second);
        }
        if let Some(&known) = memo.get(&(first, second)) {
            return Ok(known);
        }
        budget.spend(6 * LOOK_UP)?;
        budget.hold(32 * memo.len() + 64 * self.nodes.len())?;
        let (level, first_next, second_next) = self.branches(first, second);
        let without = self.combine(decisive, first_next[0], second_next[0], memo, budget)?;
        let with = self.combine(decisive, first_next[1], second_next[1], memo, budget)?;
        let node = self.node(BddNode { level, next: [without, with] });
        memo.insert((first, second), node);
        Ok(node)
    }

    /// The probability that each root is down.
    pub fn gate_probabilities(&self) -> impl Iterator<Item = f64> {
        self.roots.iter().map(|&root| self.down[root as usize])
    }

    /// E[L²], where L is the weight of the roots that are down.
    pub fn mean_square(&self, weights: &[u64], budget: &mut Budget) -> Attempt<f64> {
        let mut sum = 0.0;
        let (mut memo, left) = (Memo::default(), budget.left() as f64);
        for (index, (&root, &weight)) in self.roots.iter().zip(weights).enumerate() {
            // The work grows with the square of the roots, so its start tells if it can end.
            let share = (index as f64 / self.roots.len() as f64).powi(2);
            if share > 0.002 && left - budget.left() as f64 > 4.0 * share * left {
                return Err(GaveUp);
            }
            memo.clear();
            budget.spend(index + memo.capacity() / 16)?;
            let mut row = weight as f64 * self.down[root as usize];
            for (&other, &weight) in self.roots[..index].iter().zip(weights) {
                row += 2.0 * weight as f64 * self.both(root, other, &mut memo, budget)?;
            }
            sum += weight as f64 * row;
        }
        Ok(sum)
    }

    fn both(
        &self,
        first: BddNodeId,
        second: BddNodeId,
        memo: &mut Memo<f64>,
        budget: &mut Budget,
    ) -> Attempt<f64> {
        let (first, second) = (first.min(second), first.max(second));
        if first == UP {
            return Ok(0.0);
        }
        if first == DOWN || first == second {
            return Ok(self.down[second as usize]);
        }
        if let Some(&known) = memo.get(&(first, second)) {
            return Ok(known);
        }
        budget.spend(LOOK_UP + 2)?;
        budget.hold(48 * memo.len())?;
        let (level, first_next, second_next) = self.branches(first, second);
        let occurs = self.probabilities[level as usize];
        let probability = (1.0 - occurs)
            * self.both(first_next[0], second_next[0], memo, budget)?
            + occurs * self.both(first_next[1], second_next[1], memo, budget)?;
        memo.insert((first, second), probability);
        Ok(probability)
    }
}
