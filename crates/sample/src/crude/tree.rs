//! Trials on a tree, in constant time for each failure, by interval labelling.
//!
//! With events in depth-first order, a failure removes one run of the events after it and a known
//! weight of leaves. A trial that this cannot decide (a shared risk, a mesh that has lost every
//! gateway) goes to the lanes.

use fibercut_base::graph::VertexId;
use fibercut_model::{EventId, Gate, GateId, Loss, LossId, Structure, Term, ordered_pairs};
use rustc_hash::FxHashMap;

use super::shape::TreeWithMesh;

/// What a failure cuts off: two sums of weights, gateways, and pairs that still reach each other.
type Effect = [u64; 4];
const COLUMNS: usize = 2;
const GATEWAYS: usize = 2;
const INNER_PAIRS: usize = 3;

/// By vertex.
type VertexWeights = Vec<u64>;
/// A loss that is one vertex being cut off.
type Indicator = (LossId, VertexId);

/// How a loss follows from a column's sum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum LossOfSum {
    Itself,
    /// The sum counts the vertices, of so many, that are cut off.
    PairsAmong(u64),
}

impl LossOfSum {
    pub fn apply(self, sum: u64) -> u64 {
        match self {
            Self::Itself => sum,
            Self::PairsAmong(all) => ordered_pairs(all) - ordered_pairs(all - sum),
        }
    }
}

pub(super) struct TreeTables {
    /// The events by place: the tree's own depth first, then all others.
    pub events: Vec<EventId>,
    /// By place: which of the `cuts` it makes. Few are distinct, so a large tree stays in the cache.
    kinds: Vec<u16>,
    /// How many places from its own on a failure cuts off, and its effect.
    cuts: Vec<(u32, Effect)>,
    gateways: u64,
    /// For each column, the losses that follow from its sum.
    pub columns: Vec<Vec<(LossId, LossOfSum)>>,
    /// A pair loss on two-way edges: its column, and how many vertices it counts.
    pub two_way_pairs: Option<(LossId, usize, u64)>,
    /// The losses that are one vertex being cut off, with the last place that can do so.
    pub indicators: Vec<(LossId, u32)>,
}

impl TreeTables {
    /// `drawn` says which events are drawn at all.
    pub fn of(structure: &Structure, drawn: &[bool]) -> Option<Self> {
        let shape = TreeWithMesh::of(structure)?;
        let mut tree = Self {
            events: Vec::new(),
            kinds: Vec::new(),
            cuts: Vec::new(),
            gateways: (shape.is_gateway.iter().filter(|&&is| is).count() as u64).max(1),
            columns: Vec::new(),
            two_way_pairs: None,
            indicators: Vec::new(),
        };
        let (weights, indicators) = tree.assign_columns(structure, &shape)?;
        let last_places = tree.place_events(structure, &shape, &weights)?;
        tree.indicators = indicators
            .into_iter()
            .filter_map(|(loss, v)| Some((loss, last_places[v.index()]?)))
            .collect();

        let mut others = drawn.to_vec();
        tree.events.iter().for_each(|event| others[event.index()] = false);
        let mut declined = Effect::default();
        declined[GATEWAYS] = tree.gateways;
        let kind = u16::try_from(tree.cuts.len()).ok()?;
        tree.cuts.push((1, declined));
        for event in (0..others.len()).filter(|&event| others[event]) {
            tree.events.push(EventId::new(event));
            tree.kinds.push(kind);
        }
        Some(tree)
    }

    /// Gives each loss a column of weights by vertex, or makes it an indicator.
    fn assign_columns(
        &mut self,
        structure: &Structure,
        shape: &TreeWithMesh,
    ) -> Option<(Vec<VertexWeights>, Vec<Indicator>)> {
        let (mut columns, mut indicators) = (Vec::<Vec<u64>>::new(), Vec::new());
        let is_two_way = |&(_, edge): &_| {
            let edge: &fibercut_base::graph::Edge<GateId> = &structure.graph.edges[edge];
            !(edge.one_way || shape.in_mesh[edge.from.index()] && shape.in_mesh[edge.to.index()])
        };
        let two_way_edges =
            shape.tree.parents.iter().flatten().filter(|parent| is_two_way(parent)).count();
        for (index, loss) in structure.losses.iter().enumerate() {
            let id = LossId::new(index);
            let (terms, view): (Vec<_>, _) = match loss {
                Loss::Sum(terms) => {
                    let vertex_of = |&(gate, weight): &Term| {
                        Some((structure.gates[gate].path_ends()?.1, weight))
                    };
                    (terms.iter().map(vertex_of).collect::<Option<_>>()?, LossOfSum::Itself)
                }
                Loss::SplitPairs { among, .. } => (
                    among.iter().map(|&vertex| (vertex, 1)).collect(),
                    LossOfSum::PairsAmong(among.len() as u64),
                ),
                Loss::UnreachedPairs { .. } => return None,
            };
            if view == LossOfSum::Itself && terms.len() <= 1 {
                indicators.extend(
                    terms
                        .first()
                        .filter(|term| !shape.in_mesh[term.0.index()])
                        .map(|term| (id, term.0)),
                );
                continue;
            }
            let mut weights = vec![0; shape.tree.order.len()];
            for (vertex, weight) in terms.into_iter().filter(|term| !shape.in_mesh[term.0.index()])
            {
                weights[vertex.index()] = weight;
            }
            let column =
                columns.iter().position(|known| *known == weights).unwrap_or(columns.len());
            if column == columns.len() {
                columns.push(weights);
                self.columns.push(Vec::new());
            }
            match view {
                LossOfSum::PairsAmong(all) if two_way_edges > 0 => {
                    let plain = two_way_edges == structure.graph.edges.len();
                    if !plain || self.two_way_pairs.replace((id, column, all)).is_some() {
                        return None;
                    }
                }
                LossOfSum::PairsAmong(_) | LossOfSum::Itself => {
                    self.columns[column].push((id, view))
                }
            }
        }
        (columns.len() <= COLUMNS).then_some((columns, indicators))
    }

    /// Returns, by vertex, the last place whose event cuts it off.
    fn place_events(
        &mut self,
        structure: &Structure,
        shape: &TreeWithMesh,
        weights: &[VertexWeights],
    ) -> Option<Vec<Option<u32>>> {
        let uses = structure.gate_uses();
        let own_events = |gate: GateId| {
            let whole = &structure.gates[gate];
            let inputs = if matches!(whole, Gate::Any(_)) && uses[gate.index()] == 1 {
                whole.inputs()
            } else {
                &[]
            };
            let unshared =
                inputs.iter().copied().chain([gate]).filter(|gate| uses[gate.index()] == 1);
            unshared.filter_map(|gate| structure.gates[gate].event())
        };
        let graph = &structure.graph;
        let mut last_places = vec![None; shape.tree.order.len()];
        let mut ends = vec![0; shape.tree.order.len()];
        // By place: the vertex cut off, and whether it is the vertex itself that fails.
        let mut cuts = Vec::new();
        for &vertex in &shape.tree.order {
            let (at, before) = (vertex.index(), self.events.len());
            if let Some((_, edge)) = shape.tree.parents[at] {
                self.events.extend(own_events(graph.edges[edge].down));
            }
            cuts.resize(self.events.len(), (at, false));
            if !shape.in_mesh[at] {
                self.events.extend(own_events(graph.vertices[vertex].down));
            }
            cuts.resize(self.events.len(), (at, true));
            ends[at] = self.events.len() as u32;
            let inherited =
                shape.tree.parents[at].and_then(|(parent, _)| last_places[parent.index()]);
            last_places[at] =
                if self.events.len() > before { Some(ends[at] - 1) } else { inherited };
        }

        // In `below`, the inner pairs are those that stay joined if the vertex fails: its children's.
        let mut below = vec![Effect::default(); shape.tree.order.len()];
        let pair_column = self.two_way_pairs.map(|pairs| pairs.1);
        let inner_pairs =
            |effect: &Effect| pair_column.map_or(0, |column| ordered_pairs(effect[column]));
        for at in shape.tree.order.iter().rev().map(|vertex| vertex.index()) {
            weights
                .iter()
                .enumerate()
                .for_each(|(column, weights)| below[at][column] += weights[at]);
            below[at][GATEWAYS] += u64::from(shape.is_gateway[at]);
            if let Some(parent) = shape.tree.parents[at].map(|(parent, _)| parent.index()) {
                let mut child = below[at];
                child[INNER_PAIRS] = inner_pairs(&child);
                below[parent].iter_mut().zip(child).for_each(|(sum, term)| *sum += term);
                ends[parent] = ends[parent].max(ends[at]);
            }
        }
        let mut known = FxHashMap::default();
        for (at, vertex_fails) in cuts {
            let mut effect = below[at];
            if !vertex_fails {
                effect[INNER_PAIRS] = inner_pairs(&effect);
            }
            let cut = (ends[at] - self.kinds.len() as u32, effect);
            let kind = *known.entry(cut).or_insert_with(|| {
                self.cuts.push(cut);
                self.cuts.len() - 1
            });
            self.kinds.push(kind.try_into().ok()?);
        }
        Some(last_places)
    }

    /// The first place after the subtree that a failure cuts off, and its effect.
    #[inline(always)]
    fn cut(&self, place: u32) -> (u32, &Effect) {
        let (hidden, effect) = &self.cuts[usize::from(self.kinds[place as usize])];
        (place + hidden, effect)
    }

    /// The column sums and the lost two-way pairs of a trial, from its places in rising order.
    #[inline(always)]
    pub fn evaluate(&self, places: &[u32]) -> Option<([u64; COLUMNS], u64)> {
        let (mut sums, mut covered, mut nested) = (Effect::default(), 0, false);
        for &place in places {
            let (end, effect) = self.cut(place);
            let counts = u64::from(place >= covered).wrapping_neg();
            nested |= place < covered;
            covered = covered.max(end);
            for (sum, term) in sums.iter_mut().zip(effect) {
                *sum += term & counts;
            }
        }
        if sums[GATEWAYS] >= self.gateways {
            return None;
        }
        let pairs = match self.two_way_pairs {
            Some((_, column, all)) => {
                let inner =
                    if nested { self.nested_pairs(places, column)? } else { sums[INNER_PAIRS] };
                LossOfSum::PairsAmong(all).apply(sums[column]) - inner
            }
            None => 0,
        };
        Some(([sums[0], sums[1]], pairs))
    }

    /// The pairs inside the parts that are cut off, where one failure splits another's part again.
    /// Below a node that has failed there are several parts, and it does not know which.
    #[inline(never)]
    fn nested_pairs(&self, places: &[u32], column: usize) -> Option<u64> {
        let effect = |place: u32| self.cut(place).1;
        let mut pairs = 0;
        for (at, &place) in places.iter().enumerate() {
            let whole = effect(place);
            let (mut left, mut covered) = (whole[column], 0);
            for &inside in places[at + 1..].iter().take_while(|&&next| next < self.cut(place).0) {
                if inside >= covered {
                    left -= effect(inside)[column];
                    covered = self.cut(inside).0;
                }
            }
            pairs += match whole[INNER_PAIRS] {
                inner if left == whole[column] => inner,
                inner if inner == ordered_pairs(whole[column]) => ordered_pairs(left),
                _ => return None,
            };
        }
        Some(pairs)
    }

    /// Counts the failures of a trial that have no other above them.
    #[inline(always)]
    pub fn count_topmost(&self, places: &[u32], times: u64, topmost: &mut [u64]) {
        let mut covered = 0;
        for &place in places {
            topmost[place as usize] += if place >= covered { times } else { 0 };
            covered = covered.max(self.cut(place).0);
        }
    }

    /// Turns those counts into how often each place had failed or was below a failure.
    pub fn spread_topmost(&self, topmost: &mut [u64]) {
        let mut above: Vec<(u32, u64)> = Vec::new();
        for (place, count) in topmost.iter_mut().enumerate() {
            while above.pop_if(|ancestor| ancestor.0 as usize <= place).is_some() {}
            *count += above.last().map_or(0, |ancestor| ancestor.1);
            above.push((self.cut(place as u32).0, *count));
        }
    }
}
