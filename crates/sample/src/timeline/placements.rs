//! Placing the demands again after each failure and repair.

use std::sync::Arc;

use fibercut_base::budget::Budget;
use fibercut_base::graph::{EdgeId, Graph};
use fibercut_model::{GateId, Placer, Traffic};
use rustc_hash::FxHashMap;

use super::incremental::IncrementalState;

/// A system's graph, and the demands on it.
pub(super) type TimelineTraffic = (Graph<GateId>, Arc<Traffic>);

pub(super) struct MovingDemands<'a> {
    graph: &'a Graph<GateId>,
    traffic: &'a Traffic,
    placer: Placer<'a>,
    /// The gates of the demands that are not carried now, in rising order.
    not_carried: Vec<GateId>,
    /// A cache of `not_carried` for the states with just one link down, which are the most common.
    by_link: FxHashMap<EdgeId, Vec<GateId>>,
}

impl<'a> MovingDemands<'a> {
    pub fn new((graph, traffic): &'a TimelineTraffic) -> Self {
        let (not_carried, by_link) = Default::default();
        Self { graph, traffic, placer: Placer::new(&traffic.placement), not_carried, by_link }
    }

    pub fn reset(&mut self) {
        self.not_carried.clear();
    }

    /// Places the demands in this state. Returns the gates that have changed, each with whether it
    /// is now down.
    pub fn changes(
        &mut self,
        state: &IncrementalState,
        budget: &mut Budget,
    ) -> Vec<(GateId, bool)> {
        let Self { graph, traffic, placer, by_link, .. } = self;
        let down: Vec<_> = graph.edges_down(|gate| state.is_down(gate)).collect();
        let mut place = || {
            let work = placer.place(&down);
            // A demand that does not fit with nothing failed is down throughout, so its gate never
            // changes.
            let moves =
                |&demand: &usize| traffic.placement.demands[demand].carried_in_part.is_none();
            let short = placer.shortfalls.iter().map(|shortfall| shortfall.demand).filter(moves);
            let gates = short.map(|demand| traffic.not_carried[demand]);
            (gates.filter(|&gate| gate != GateId::NEVER).collect(), work)
        };
        // A cached placement counts no work even the first time, so that the work does not depend
        // on which thread draws a block.
        let (now, work) = match down[..] {
            [] => Default::default(),
            [only] => {
                let cached = by_link.entry(only).or_insert_with(|| {
                    let (gates, _) = place();
                    gates
                });
                (cached.clone(), 0)
            }
            _ => place(),
        };
        budget.count(100 + work + 5 * graph.edges.len());
        let before = std::mem::replace(&mut self.not_carried, now);
        let only_in = |one: &[GateId], other: &[GateId], is_down| {
            Vec::from_iter(
                one.iter()
                    .filter(|gate| other.binary_search(gate).is_err())
                    .map(|&gate| (gate, is_down)),
            )
        };
        [only_in(&self.not_carried, &before, true), only_in(&before, &self.not_carried, false)]
            .concat()
    }
}
