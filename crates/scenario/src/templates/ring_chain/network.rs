//! The chain as cores, spans, gateways and access links.

use std::ops::Range;

use fibercut_base::units::Probability;
use fibercut_model::{Connection, ElementId, OwnFailure, Requirement};

use super::keys::RingChain;
use crate::templates::design::{Design, on_circle};

/// From the centre of one ring to the next in the drawing, where the radius is 1.
const RING_PITCH: f64 = 2.8;

/// One way through every ring. A feed is named after its own side.
#[derive(Clone)]
struct Side {
    name: char,
    entry: usize,
    exit: usize,
    /// The spans from its entry to its exit; span i joins cores i and i + 1.
    spans: Range<usize>,
}

struct Ring {
    cores: Vec<ElementId>,
    cables: Vec<ElementId>,
    /// By span; empty in a two-fibre ring.
    equipment: Vec<ElementId>,
}

impl Ring {
    /// A ring fails a feed when something in its forward set and something outside it are down.
    /// Four fibres survive that if both are equipment.
    fn carries(&self, feed: &Side) -> Requirement {
        let Range { start, end } = feed.spans;
        let split = |parts: &[ElementId], end: usize| match parts {
            [] => [Vec::new(), Vec::new()],
            _ => [parts[start..end].to_vec(), [&parts[..start], &parts[end..]].concat()],
        };
        let (cores, cables) = (split(&self.cores, end + 1), split(&self.cables, end));
        let [forward, reverse] =
            [0, 1].map(|way| Requirement::all([&cores[way][..], &cables[way]].concat()));
        if self.equipment.is_empty() {
            return forward | reverse;
        }
        let [forward_gear, reverse_gear] = split(&self.equipment, end).map(Requirement::all);
        (forward.clone() & reverse.clone()) | (forward & forward_gear) | (reverse & reverse_gear)
    }
}

struct RingChainBuilder<'a> {
    keys: &'a RingChain,
    design: Design,
    rings: Vec<Ring>,
}

pub(super) fn build(keys: &RingChain, span: Probability) -> Design {
    let mut chain = RingChainBuilder { keys, design: Design::default(), rings: Vec::new() };
    (0..keys.rings).for_each(|_| chain.add_ring(span));
    let east = (keys.rings - 1) as f64 * RING_PITCH;
    let source = chain.design.node("source", OwnFailure::NEVER, (-2.0, 0.0));
    let sink = chain.design.node("sink", OwnFailure::NEVER, (east + 2.0, 0.0));

    let (spans, hops) = (keys.spans as usize, keys.hops as usize);
    let mut sides = vec![Side { name: 'a', entry: 0, exit: hops, spans: 0..hops }];
    if keys.has_side_b() {
        let separation = keys.separation as usize;
        let (entry, exit) = (spans - separation / 2, hops + separation.div_ceil(2));
        sides.push(Side { name: 'b', entry, exit, spans: exit..entry });
    }
    let feeds = |ring: usize| &sides[..1 + usize::from(keys.is_dual_fed(ring as u64 + 1))];
    let rings = Vec::from_iter(0..chain.rings.len());
    let runs = rings.chunk_by(|&one, &next| feeds(one).len() == feeds(next).len()).map(|run| {
        Requirement::any(
            feeds(run[0]).iter().map(|feed| chain.add_feed(feed, run, &sides, [source, sink])),
        )
    });
    let path = runs
        .reduce(|before, run| before & run)
        .into_iter()
        .fold(Requirement::from(source), |source, runs| runs & source)
        & sink;

    let RingChainBuilder { mut design, rings, .. } = chain;
    design.listed_service("path", 1, Connection::Fixed(source, sink), path);
    if keys.block_rows {
        design.block_row(
            "ring",
            Requirement::any(feeds(0).iter().map(|feed| rings[0].carries(feed))),
        );
    }
    design.network.counts_customers = false;
    design
}

impl RingChainBuilder<'_> {
    fn equipment(&self, unavailability: Probability) -> OwnFailure {
        OwnFailure::new(unavailability, self.keys.node_mttr_hours)
    }

    fn add_ring(&mut self, span: Probability) {
        let (keys, number) = (self.keys, self.rings.len() + 1);
        let share = keys.four_fibre_equipment_share.get();
        let cable =
            OwnFailure::new(Probability::of(span.get() * (1.0 - share)), keys.link_mttr_hours);
        let gear = self.equipment(Probability::of(span.get() * share));
        let core = self.equipment(keys.core_unavailability);
        let (design, spans) = (&mut self.design, keys.spans as usize);

        // Turned so that side A runs over the top, from west to east.
        let first = (0.5 - keys.hops as f64 / spans as f64) / 2.0;
        let cores: Vec<_> = (0..spans)
            .map(|at| {
                let (x, y) = on_circle(first + at as f64 / spans as f64);
                let place = (x + (number - 1) as f64 * RING_PITCH, y);
                design.node(format!("ring-{number}-core-{at}"), core, place)
            })
            .collect();
        let (mut cables, mut equipment) = (Vec::new(), Vec::new());
        for at in 0..spans {
            let name = format!("ring-{number}-span-{at}");
            let ends = (cores[at], cores[(at + 1) % spans]);
            cables.push(design.link(&name, cable, ends, Some(keys.span_km)));
            if share > 0.0 {
                equipment.push(design.part(format!("{name}-equipment"), gear));
            }
        }
        self.rings.push(Ring { cores, cables, equipment });
    }

    /// Through a run of rings that have the same feeds. Where two feeds meet one, the crossing is
    /// that of the single feed, and both depend on it.
    fn add_feed(
        &mut self,
        feed: &Side,
        run: &[usize],
        sides: &[Side],
        ends: [ElementId; 2],
    ) -> Requirement {
        let (first, after, is_dual) =
            (run[0], run[0] + run.len(), self.keys.is_dual_fed(run[0] as u64 + 1));
        let mut needs = Vec::new();
        for at in first..=after {
            if !is_dual || at == 0 || at == self.rings.len() || first < at && at < after {
                needs.push(self.add_crossing(at, feed, is_dual, sides, ends));
            }
            needs.extend((at < after).then(|| self.rings[at].carries(feed)));
        }
        Requirement::All(needs)
    }

    fn add_crossing(
        &mut self,
        at: usize,
        feed: &Side,
        is_dual: bool,
        sides: &[Side],
        ends: [ElementId; 2],
    ) -> Requirement {
        let [first, second] =
            [false, true].map(|is_second| self.keys.is_matched(at as u64, is_second));
        let is_matched = if feed.name == 'a' { first } else { second };
        // Each feed has its own equipment, so a side that both use has it twice.
        let owner = if is_dual && (first || second) {
            format!("-feed-{}", feed.name)
        } else {
            String::new()
        };
        let usable = sides.iter().filter(|side| is_matched || side.name == feed.name);
        Requirement::any(usable.map(|side| {
            let name = format!("{}{owner}", side.name);
            match at {
                0 => self.add_access(
                    format!("access-in-{name}"),
                    ends[0],
                    self.rings[0].cores[side.entry],
                ),
                _ if at == self.rings.len() => self.add_access(
                    format!("access-out-{name}"),
                    ends[1],
                    self.rings[at - 1].cores[side.exit],
                ),
                _ => self.add_gateway(format!("gateway-{at}-{name}"), at - 1, side),
            }
        }))
    }

    fn add_access(&mut self, name: String, site: ElementId, core: ElementId) -> Requirement {
        let failure = OwnFailure::new(self.keys.access_unavailability, self.keys.link_mttr_hours);
        let link = self.design.link(&name, failure, (site, core), None);
        link & self.add_interface(format!("{name}-add-drop")) & core
    }

    /// From a ring to the next.
    fn add_gateway(&mut self, name: String, ring: usize, side: &Side) -> Requirement {
        let cores = (self.rings[ring].cores[side.exit], self.rings[ring + 1].cores[side.entry]);
        let link = self.design.link(&name, OwnFailure::NEVER, cores, None);
        let interfaces = ["drop", "add"].map(|way| self.add_interface(format!("{name}-{way}")));
        self.design.require(link, Requirement::all(interfaces));
        cores.0 & link & cores.1
    }

    fn add_interface(&mut self, name: String) -> ElementId {
        self.design.part(name, self.equipment(self.keys.add_drop_unavailability))
    }
}
