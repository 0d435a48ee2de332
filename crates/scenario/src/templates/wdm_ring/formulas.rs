//! Rados's Eq. 10 to 26, as unavailabilities.

use fibercut_base::units::Probability;
use fibercut_model::{Measure, NETWORK, ordered_pairs};

use super::keys::{ChannelProtection, LinkKind, NodeKind, Terminal, WdmRing};
use crate::templates::block_diagram::{doubled, repeated, series};
use crate::templates::design::{Design, Equation};

fn link(keys: &WdmRing) -> Equation<Probability> {
    let amplifiers = repeated(keys.amplifier().unavailability, 3);
    let cable = keys.cable().unavailability;
    match keys.link {
        LinkKind::Unprotected => (10, amplifiers.or(cable)),
        LinkKind::Span => (12, doubled(amplifiers).or(cable)),
        LinkKind::Diverse => (13, doubled(amplifiers.or(cable))),
    }
}

fn terminal(keys: &WdmRing) -> Equation<Probability> {
    let part = |fit| keys.in_node(fit).unavailability;
    let (switch, none) = (part(keys.switch_fit), Probability::ZERO);
    let ([for_one, for_all], own, shared) = match (keys.node, keys.protection) {
        (NodeKind::Active, _) => ([18, 19], none, part(keys.optical_switch_fit)),
        (_, ChannelProtection::OnePlusOne) => ([14, 17], switch.or(part(keys.splitter_fit)), none),
        _ => ([16, 17], switch.or(switch), none),
    };
    let (number, wavelengths) = match keys.terminal {
        Terminal::OneWavelength => (for_one, 1),
        Terminal::AllWavelengths => (for_all, keys.wavelengths),
    };
    let own = series([own, part(keys.transmitter_fit), part(keys.receiver_fit)]);
    let multiplexers = repeated(doubled(keys.multiplexer().unavailability), 2);
    (number, series([repeated(own, wavelengths), multiplexers, shared]))
}

fn pass_through(keys: &WdmRing) -> Equation<Probability> {
    let multiplexers = repeated(keys.multiplexer().unavailability, 4);
    match keys.node {
        NodeKind::Passive => (15, multiplexers),
        NodeKind::Active => {
            (20, multiplexers.or(keys.in_node(keys.optical_switch_fit).unavailability))
        }
    }
}

pub(super) fn add(keys: &WdmRing, design: &mut Design) {
    let blocks = [link(keys), terminal(keys), pass_through(keys)];
    let [link, terminal, pass_through] = blocks.map(|(_, value)| value);
    let route = |hops| repeated(link, hops).or(repeated(pass_through, hops - 1));
    let channel = |hops| repeated(terminal, 2).or(route(hops).and(route(keys.nodes - hops))).get();

    let name = "Rados Eq. 26";
    design.unavailability_formula(name, "channel", channel(keys.hops));
    let lost: f64 = (1..keys.nodes).map(|hops| (keys.nodes - hops) as f64 * channel(hops)).sum();
    let connected = (ordered_pairs(keys.nodes) as f64 - 2.0 * lost).max(0.0);
    design.formula(name, Measure::LOST_CUSTOMERS, NETWORK, lost);
    design.formula(name, Measure::CONNECTED_PAIRS, NETWORK, connected);
    design.formula(name, Measure::LOST_PAIRS, NETWORK, 2.0 * lost);
    if keys.block_rows {
        for (subject, (number, value)) in ["link", "terminal", "pass-through"].iter().zip(blocks) {
            design.unavailability_formula(&format!("Rados Eq. {number}"), subject, value.get());
        }
    }
}
