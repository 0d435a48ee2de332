//! One state of a system, with its demands placed.

use super::PlacedSystem;
use super::placer::{Placer, Shortfall};
use crate::graph::{EdgeId, VertexId};
use crate::model::gates::{EventId, GateId};
use crate::model::losses::{Output, OutputId};
use crate::model::state::State;

/// Which part of an output is meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Whole,
    /// What lack of room adds to the services that are cut off.
    Excess,
}

pub(crate) struct PlacedState<'a> {
    placed: &'a PlacedSystem,
    pub placer: Placer<'a>,
    /// The demands that fall short although their services are not cut off.
    pub without_room: Vec<Shortfall>,
    /// The links that are down, by themselves or with one of their ends.
    pub edges_down: Vec<EdgeId>,
    /// As if there were room for all, and as it is. The second is stale unless some lack room.
    cut_off: State<'a>,
    whole: State<'a>,
    /// By event, from the first that is not left to chance.
    not_carried: Vec<bool>,
    size: usize,
}

impl<'a> PlacedState<'a> {
    /// It means nothing until it is `set`.
    pub fn new(placed: &'a PlacedSystem) -> Self {
        let system = &placed.system;
        let searches = if system.graph.has_one_way_edges() { system.origins.len() } else { 2 };
        let gates: usize = system.gates.iter().map(|gate| 3 + gate.inputs().len()).sum();
        Self {
            placed,
            placer: Placer::new(&placed.traffic.placement),
            without_room: Vec::new(),
            edges_down: Vec::new(),
            cut_off: State::unset(system),
            whole: State::unset(system),
            not_carried: vec![false; system.events.len() - placed.chance_events],
            size: 500 + 2 * gates + 10 * searches * system.graph.edges.len(),
        }
    }

    /// Moves to the state in which just these events have occurred. Returns the counted work.
    pub fn set(&mut self, occurred: impl Fn(EventId) -> bool) -> usize {
        let Self { placed, placer, cut_off, not_carried, edges_down, without_room, .. } = self;
        let (first, graph, traffic) = (placed.chance_events, &placed.system.graph, &placed.traffic);
        cut_off.set(|event| event.index() < first && occurred(event));
        edges_down.clear();
        edges_down.extend(graph.edges_down(|gate| cut_off.is_down(gate)));
        let work = placer.place(edges_down) + self.size;

        let is_joined = |shortfall: &&Shortfall| {
            let service = traffic.placement.demands[shortfall.demand].service;
            !cut_off.is_down(placed.service_gates()[service.index()])
        };
        without_room.clear();
        without_room.extend(placer.shortfalls.iter().filter(is_joined));
        if without_room.is_empty() {
            return work;
        }
        not_carried.fill(false);
        let events = without_room
            .iter()
            .map(|it| placed.system.gates[traffic.not_carried[it.demand]].event());
        events.flatten().for_each(|event| not_carried[event.index() - first] = true);
        self.whole.set(|it| {
            it.index().checked_sub(first).map_or_else(|| occurred(it), |at| not_carried[at])
        });
        work + self.size
    }

    fn as_it_is(&self) -> &State<'a> {
        if self.without_room.is_empty() { &self.cut_off } else { &self.whole }
    }

    /// The whole of an output, before it is scaled.
    pub fn loss(&self, output: OutputId) -> u64 {
        let counted = self.without_room.iter().filter(|_| self.placed.lost_traffic == Some(output));
        let carried: i64 = counted.map(|shortfall| shortfall.carried).sum();
        self.as_it_is().loss(self.placed.system.outputs[output].loss) - carried as u64
    }

    /// The values that are not 0, each with its position among the outputs.
    pub fn values(&self, outputs: &[OutputId], part: Part) -> Vec<(u32, f64)> {
        let value = |&output: &OutputId| {
            let (Output { loss, scale }, whole) =
                (self.placed.system.outputs[output], self.loss(output));
            let cut_off =
                if part == Part::Excess && whole > 0 { self.cut_off.loss(loss) } else { 0 };
            scale.apply(whole) - scale.apply(cut_off)
        };
        match part {
            Part::Excess if self.without_room.is_empty() => Vec::new(),
            Part::Excess | Part::Whole => {
                (0..).zip(outputs.iter().map(value)).filter(|it| it.1 > 0.0).collect()
            }
        }
    }

    /// The gates of the working links that the placement rests on, and of their ends. While they
    /// stay up, further failures move nothing. Also gives the number of those links.
    pub fn gates_in_use(&self) -> (Vec<GateId>, usize) {
        let graph = &self.placed.system.graph;
        let users = self.placed.traffic.placement.users.iter();
        let mut is_used: Vec<_> = users.map(|users| !users.is_empty()).collect();
        self.placer.loads.iter().for_each(|load| is_used[load.0.index()] = true);
        self.edges_down.iter().for_each(|edge| is_used[edge.index()] = false);
        let used = graph.edges.iter().zip(is_used).filter(|it| it.1).map(|it| it.0);
        let down = |end: VertexId| graph.vertices[end].down;
        let gates: Vec<_> = used.flat_map(|it| [it.down, down(it.from), down(it.to)]).collect();
        let links = gates.len() / 3;
        (gates, links)
    }
}
