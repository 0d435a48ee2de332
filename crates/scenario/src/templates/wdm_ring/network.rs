//! The ring as nodes, links and their equipment.

use fibercut_model::{Connection, ElementId, NETWORK, OwnFailure, PairRule, Requirement};

use super::keys::{ChannelProtection, LinkKind, NodeKind, Terminal, WdmRing};
use crate::templates::design::{Design, on_circle};

struct RingNode {
    site: ElementId,
    /// Up while a channel can pass through.
    through: ElementId,
    /// Up while a channel can end here, its own equipment aside.
    terminal: ElementId,
}

pub(super) fn build(keys: &WdmRing) -> Design {
    let mut design = Design::default();
    let count = keys.nodes as usize;
    let nodes: Vec<_> = (0..count).map(|at| add_node(keys, &mut design, at)).collect();
    let links: Vec<_> = (0..count)
        .map(|at| add_link(keys, &mut design, at, (nodes[at].site, nodes[(at + 1) % count].site)))
        .collect();
    let clockwise = |from: usize, to: usize| {
        let passed = (from + 1..to).map(|at| nodes[at % count].through);
        Requirement::all((from..to).map(|at| links[at % count]).chain(passed))
    };

    let mut first_terminal = None;
    for (a, b) in (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))) {
        let name = format!("channel-{a}-{b}");
        let [start, end] = [a, b].map(|at| match keys.terminal {
            Terminal::OneWavelength => {
                let own = add_transceiver(keys, &mut design, &format!("{name}-at-{at}"));
                Requirement::all(own) & nodes[at].terminal
            }
            Terminal::AllWavelengths => nodes[at].terminal.into(),
        });
        first_terminal.get_or_insert_with(|| start.clone());
        let requires = start & end & (clockwise(a, b) | clockwise(b, a + count));
        let ends = Connection::Fixed(nodes[a].site, nodes[b].site);
        if (a, b as u64) == (0, keys.hops) {
            design.listed_service("channel", 1, ends, requires);
        } else {
            design.service(name, ends, Some(requires));
        }
    }
    if let Some(terminal) = first_terminal.filter(|_| keys.block_rows) {
        design.block_row("link", links[0].into());
        design.block_row("terminal", terminal);
        design.block_row("pass-through", nodes[0].through.into());
    }
    design.network.pairs.push((NETWORK, PairRule::Services));
    design
}

fn add_node(keys: &WdmRing, design: &mut Design, at: usize) -> RingNode {
    let name = format!("node-{at}");
    let site = design.node(&name, OwnFailure::NEVER, on_circle(at as f64 / keys.nodes as f64));
    let [mux_1, mux_2, demux_1, demux_2] = ["mux-1", "mux-2", "demux-1", "demux-2"]
        .map(|part| design.part(format!("{name}-{part}"), keys.multiplexer()));
    let mut common = Requirement::all([site]);
    if keys.node == NodeKind::Active {
        let failure = keys.in_node(keys.optical_switch_fit);
        common = common & design.part(format!("{name}-optical-switch"), failure);
    }
    let mut ending = common.clone() & (mux_1 | mux_2) & (demux_1 | demux_2);
    if keys.terminal == Terminal::AllWavelengths {
        let own = (1..=keys.wavelengths).flat_map(|wavelength| {
            add_transceiver(keys, design, &format!("{name}-wavelength-{wavelength}"))
        });
        ending = ending & Requirement::all(own);
    }
    let [through, terminal] =
        ["through", "terminal"].map(|way| design.part(format!("{name}-{way}"), OwnFailure::NEVER));
    design.require(through, common & mux_1 & mux_2 & demux_1 & demux_2);
    design.require(terminal, ending);
    RingNode { site, through, terminal }
}

/// What one wavelength has to itself at one end.
fn add_transceiver(keys: &WdmRing, design: &mut Design, name: &str) -> Vec<ElementId> {
    let mut parts = vec![("transmitter", keys.transmitter_fit), ("receiver", keys.receiver_fit)];
    if keys.node == NodeKind::Passive {
        parts.push(("switch", keys.switch_fit));
        parts.push(match keys.protection {
            ChannelProtection::OnePlusOne => ("splitter", keys.splitter_fit),
            ChannelProtection::OneForOne | ChannelProtection::Shared => {
                ("sending-switch", keys.switch_fit)
            }
        });
    }
    let add = |(part, fit)| design.part(format!("{name}-{part}"), keys.in_node(fit));
    parts.into_iter().map(add).collect()
}

fn add_link(
    keys: &WdmRing,
    design: &mut Design,
    at: usize,
    ends: (ElementId, ElementId),
) -> ElementId {
    let (name, spare) = (format!("link-{at}"), format!("link-{at}-spare"));
    let link = design.link(&name, OwnFailure::NEVER, ends, Some(keys.span_km));
    let cable =
        |design: &mut Design, line: &str| design.part(format!("{line}-cable"), keys.cable());
    let amplifiers = |design: &mut Design, line: &str| {
        let kinds = ["booster", "line-amplifier", "preamplifier"];
        Requirement::all(kinds.map(|kind| design.part(format!("{line}-{kind}"), keys.amplifier())))
    };
    let (working_cable, working) = (cable(design, &name), amplifiers(design, &name));
    let needs = match keys.link {
        LinkKind::Unprotected => working & working_cable,
        LinkKind::Span => (working | amplifiers(design, &spare)) & working_cable,
        LinkKind::Diverse => {
            (working & working_cable) | (amplifiers(design, &spare) & cable(design, &spare))
        }
    };
    design.require(link, needs);
    link
}
