//! The chain as cores, spans, gateways and access links.

use std::ops::Range;

use super::keys::{ProvisioningScheme, RingChain};
use crate::base::units::Probability;
use crate::model::{Connection, ElementId, OwnFailure, Requirement};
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
    if keys.scheme != ProvisioningScheme::Sf {
        let separation = keys.separation as usize;
        let (entry, exit) = (spans - separation / 2, hops + separation.div_ceil(2));
        sides.push(Side { name: 'b', entry, exit, spans: exit..entry });
    }
    let feeds = if keys.scheme.has_two_feeds() { &sides[..] } else { &sides[..1] };
    let each_feed = feeds.iter().map(|feed| chain.add_feed(feed, &sides, [source, sink]));
    let path = Requirement::any(each_feed) & source & sink;

    let RingChainBuilder { mut design, rings, .. } = chain;
    design.listed_service("path", 1, Connection::Fixed(source, sink), path);
    if keys.block_rows {
        design.block_row("ring", Requirement::any(feeds.iter().map(|feed| rings[0].carries(feed))));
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

    fn add_feed(&mut self, feed: &Side, sides: &[Side], ends: [ElementId; 2]) -> Requirement {
        let own = std::slice::from_ref(feed);
        let (accesses, gateways) = match self.keys.scheme {
            ProvisioningScheme::Sf | ProvisioningScheme::DfDt => (own, own),
            ProvisioningScheme::SfMn | ProvisioningScheme::DfMn => (own, sides),
            ProvisioningScheme::RaMn => (sides, sides),
        };
        let last = self.rings.len() - 1;
        let mut needs =
            vec![Requirement::any(accesses.iter().map(|side| {
                self.add_access("in", side, ends[0], self.rings[0].cores[side.entry])
            }))];
        for ring in 0..last {
            needs.push(self.rings[ring].carries(feed));
            let each_side = gateways.iter().map(|side| self.add_gateway(ring, side, feed));
            needs.push(Requirement::any(each_side));
        }
        needs.push(self.rings[last].carries(feed));
        needs.push(Requirement::any(
            accesses.iter().map(|side| {
                self.add_access("out", side, ends[1], self.rings[last].cores[side.exit])
            }),
        ));
        Requirement::All(needs)
    }

    fn add_access(
        &mut self,
        end: &str,
        side: &Side,
        site: ElementId,
        core: ElementId,
    ) -> Requirement {
        let name = format!("access-{end}-{}", side.name);
        let failure = OwnFailure::new(self.keys.access_unavailability, self.keys.link_mttr_hours);
        let link = self.design.link(&name, failure, (site, core), None);
        link & self.add_interface(format!("{name}-add-drop")) & core
    }

    /// From a ring to the next.
    fn add_gateway(&mut self, ring: usize, side: &Side, feed: &Side) -> Requirement {
        let mut name = format!("gateway-{}-{}", ring + 1, side.name);
        if self.keys.scheme == ProvisioningScheme::DfMn {
            name = format!("{name}-feed-{}", feed.name);
        }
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
