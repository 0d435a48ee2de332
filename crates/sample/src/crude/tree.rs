//! Trials on a tree, in constant time for each failure, by interval labelling.
//!
//! The events are in depth-first order, so a failure cuts off one contiguous range of later events
//! and a known weight of leaves. A trial that the tables cannot decide (a shared risk, or a mesh
//! that has lost every gateway) is evaluated in the lanes.

use fibercut_base::graph::VertexId;
use fibercut_model::{EventId, Gate, GateId, Loss, LossId, Structure, Term, ordered_pairs};
use rustc_hash::FxHashMap;

use super::shape::TreeWithMesh;

/// What a failure cuts off: the weight in each of the two columns, the number of gateways, and the
/// number of cut-off pairs that still reach each other.
type Effect = [u64; 4];
const COLUMNS: usize = 2;
const GATEWAYS: usize = 2;
const INNER_PAIRS: usize = 3;

/// By vertex.
type VertexWeights = Vec<u64>;
/// A loss that depends only on whether one vertex is cut off.
type Indicator = (LossId, VertexId);

/// How a loss follows from a column's sum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum LossOfSum {
    Itself,
    /// The sum is the number of vertices that are cut off, out of this total.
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

/// A loss of pairs on a tree of two-way edges.
#[derive(Clone, Copy)]
pub(super) struct TwoWayPairs {
    pub loss: LossId,
    column: usize,
    /// The number of vertices whose pairs count.
    among: u64,
}

/// What the failure at one place cuts off.
struct Subtree<'a> {
    /// The first place after the subtree.
    end: u32,
    effect: &'a Effect,
}

pub(super) struct TreeTables {
    /// The event at each place: first the tree's own events in depth-first order, then all others.
    pub events: Vec<EventId>,
    /// By place: the index in `cuts` of the failure's result. Few results are distinct, so even a
    /// large tree stays in the cache.
    kinds: Vec<u16>,
    /// For each kind of failure: how many places it cuts off, counting its own, and its effect.
    cuts: Vec<(u32, Effect)>,
    gateways: u64,
    /// For each column, the losses that follow from its sum.
    pub columns: Vec<Vec<(LossId, LossOfSum)>>,
    pub two_way_pairs: Option<TwoWayPairs>,
    /// The indicator losses, each with the last place whose failure cuts its vertex off.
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
            .filter_map(|(loss, vertex)| Some((loss, last_places[vertex.index()]?)))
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
                        let (_, vertex) = structure.gates[gate].path_ends()?;
                        Some((vertex, weight))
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
                        .filter(|(vertex, _)| !shape.in_mesh[vertex.index()])
                        .map(|&(vertex, _)| (id, vertex)),
                );
                continue;
            }
            let mut weights = vec![0; shape.tree.order.len()];
            for (vertex, weight) in
                terms.into_iter().filter(|(vertex, _)| !shape.in_mesh[vertex.index()])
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
                    let pairs = TwoWayPairs { loss: id, column, among: all };
                    if !plain || self.two_way_pairs.replace(pairs).is_some() {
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

    /// Orders the events and records their effects. Returns, by vertex, the last place whose event
    /// cuts the vertex off.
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

        // In `below`, the inner pairs of a vertex are the pairs that stay joined if the vertex
        // fails, which are those within each child's subtree.
        let mut below = vec![Effect::default(); shape.tree.order.len()];
        let pair_column = self.two_way_pairs.map(|pairs| pairs.column);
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

    #[inline(always)]
    fn cut(&self, place: u32) -> Subtree<'_> {
        let (hidden, effect) = &self.cuts[usize::from(self.kinds[place as usize])];
        Subtree { end: place + hidden, effect }
    }

    /// Returns a trial's column sums and lost two-way pairs, or `None` if the tables cannot decide
    /// the trial. `places` are its failures, in rising order.
    #[inline(always)]
    pub fn evaluate(&self, places: &[u32]) -> Option<([u64; COLUMNS], u64)> {
        let (mut sums, mut covered, mut nested) = (Effect::default(), 0, false);
        for &place in places {
            let Subtree { end, effect } = self.cut(place);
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
            Some(TwoWayPairs { column, among, .. }) => {
                let inner =
                    if nested { self.nested_pairs(places, column)? } else { sums[INNER_PAIRS] };
                LossOfSum::PairsAmong(among).apply(sums[column]) - inner
            }
            None => 0,
        };
        Some(([sums[0], sums[1]], pairs))
    }

    /// Counts the pairs inside the cut-off parts when one failure lies in the subtree of another.
    /// Returns `None` for a failure below a failed node, since that node leaves several parts and
    /// the tables do not say which part is split.
    #[inline(never)]
    fn nested_pairs(&self, places: &[u32], column: usize) -> Option<u64> {
        let effect = |place: u32| self.cut(place).effect;
        let mut pairs = 0;
        for (at, &place) in places.iter().enumerate() {
            let whole = effect(place);
            let (mut left, mut covered) = (whole[column], 0);
            for &inside in places[at + 1..].iter().take_while(|&&next| next < self.cut(place).end) {
                if inside >= covered {
                    left -= effect(inside)[column];
                    covered = self.cut(inside).end;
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

    /// Counts the failures of a trial that are not in the subtree of another failure.
    #[inline(always)]
    pub fn count_topmost(&self, places: &[u32], times: u64, topmost: &mut [u64]) {
        let mut covered = 0;
        for &place in places {
            topmost[place as usize] += if place >= covered { times } else { 0 };
            covered = covered.max(self.cut(place).end);
        }
    }

    /// Turns the counts from `count_topmost` into how often each place had failed or was below a
    /// failure.
    pub fn spread_topmost(&self, topmost: &mut [u64]) {
        let mut above: Vec<(u32, u64)> = Vec::new();
        for (place, count) in topmost.iter_mut().enumerate() {
            while above.pop_if(|&mut (end, _)| end as usize <= place).is_some() {}
            *count += above.last().map_or(0, |&(_, inherited)| inherited);
            above.push((self.cut(place as u32).end, *count));
        }
    }
}
