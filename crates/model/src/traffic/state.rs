//! One state of a system, with its demands placed.

use fibercut_base::graph::{EdgeId, VertexId};

use super::PlacedSystem;
use super::placer::{Placer, Shortfall};
use crate::gates::{EventId, GateId};
use crate::losses::{Output, OutputId};
use crate::network::ServiceId;
use crate::state::State;

/// Which part of an output is meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Whole,
    /// What lack of room adds to the services that are cut off.
    Excess,
}

pub struct PlacedState<'a> {
    placed: &'a PlacedSystem,
    pub placer: Placer<'a>,
    /// The demands that fall short although their services are not cut off.
    pub without_room: Vec<Shortfall>,
    /// The links that are down, by themselves or with one of their ends.
    pub edges_down: Vec<EdgeId>,
    state: State<'a>,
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
            state: State::unset(system),
            not_carried: vec![false; system.events.len() - placed.chance_events],
            size: 500 + 2 * gates + 10 * searches * system.graph.edges.len(),
        }
    }

    /// Moves to the state in which just these events have occurred. Returns the counted work.
    pub fn set(&mut self, occurred: impl Fn(EventId) -> bool) -> usize {
        let Self { placed, placer, state, edges_down, without_room, .. } = self;
        let (graph, traffic) = (&placed.system.graph, &placed.traffic);
        state.set_gates(0..traffic.cut_off_gates, occurred);
        edges_down.clear();
        edges_down.extend(graph.edges_down(|gate| state.is_down(gate)));
        let work = placer.place(edges_down) + self.size;
        let is_joined = |shortfall: &&Shortfall| {
            !state.is_down(
                traffic.cut_off[traffic.placement.demands[shortfall.demand].service.index()],
            )
        };
        without_room.clear();
        without_room.extend(placer.shortfalls.iter().filter(is_joined));
        self.set_later_gates(self.without_room.len());
        work
    }

    pub fn services_without_room(&self) -> impl Iterator<Item = ServiceId> {
        let demands = &self.placer.placement.demands;
        self.without_room.iter().map(|shortfall| demands[shortfall.demand].service)
    }

    /// As if only the first so many of `without_room` were.
    fn set_later_gates(&mut self, count: usize) {
        let (PlacedSystem { system, traffic, chance_events, .. }, marks) =
            (self.placed, &mut self.not_carried);
        marks.fill(false);
        let events = self.without_room[..count]
            .iter()
            .map(|shortfall| system.gates[traffic.not_carried[shortfall.demand]].event());
        events.flatten().for_each(|event| marks[event.index() - chance_events] = true);
        self.state.set_gates(traffic.cut_off_gates..system.gates.len(), |event| {
            marks[event.index() - chance_events]
        });
    }

    /// The whole of an output, before it is scaled.
    #[inline]
    pub fn loss(&self, output: OutputId) -> u64 {
        let loss = self.state.loss(self.placed.system.outputs[output].loss);
        match self.placed.lost_traffic == Some(output) {
            true => {
                loss - self
                    .without_room
                    .iter()
                    .map(|shortfall| shortfall.carried as u64)
                    .sum::<u64>()
            }
            false => loss,
        }
    }

    /// The values that are not 0, each with its position among the outputs.
    pub fn values(&mut self, outputs: &[OutputId], part: Part) -> Vec<(u32, f64)> {
        if part == Part::Excess && self.without_room.is_empty() {
            return Vec::new();
        }
        let (all, mut values) = (&self.placed.system.outputs, Vec::with_capacity(outputs.len()));
        for (at, &output) in (0..).zip(outputs) {
            if let loss @ 1.. = self.loss(output) {
                values.push((at, all[output].scale.apply(loss)));
            }
        }
        if part == Part::Excess {
            self.set_later_gates(0);
            values.retain_mut(|(at, value)| {
                let Output { loss, scale } = all[outputs[*at as usize]];
                *value -= scale.apply(self.state.loss(loss));
                *value > 0.0
            });
            self.set_later_gates(self.without_room.len());
        }
        values
    }

    /// The gates of the working links that the placement rests on, and of their ends. While they
    /// stay up, further failures move nothing. Also gives the number of those links.
    pub fn gates_in_use(&self) -> (Vec<GateId>, usize) {
        let graph = &self.placed.system.graph;
        let users = self.placed.traffic.placement.users.iter();
        let mut is_used: Vec<_> = users.map(|users| !users.is_empty()).collect();
        self.placer.loads.iter().for_each(|(hop, _)| is_used[hop.edge().index()] = true);
        self.edges_down.iter().for_each(|edge| is_used[edge.index()] = false);
        let used = graph.edges.iter().zip(is_used).filter(|&(_, used)| used).map(|(edge, _)| edge);
        let down = |end: VertexId| graph.vertices[end].down;
        let gates: Vec<_> =
            used.flat_map(|edge| [edge.down, down(edge.from), down(edge.to)]).collect();
        let links = gates.len() / 3;
        (gates, links)
    }
}
