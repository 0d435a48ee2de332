//! The keys of `wdm-ring`. The failure rates default to the paper's Table 1.

use fibercut_base::units::{Fit, Hours, Kilometres};
use fibercut_model::OwnFailure;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::templates::design::{LINK_REPAIR, NODE_REPAIR};

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct WdmRing {
    /// The nodes of the ring (N).
    pub(super) nodes: u64,
    /// The row `channel` runs from node 0 to this node (m).
    pub(super) hops: u64,
    /// The wavelengths on a fibre (W).
    pub(super) wavelengths: u64,
    /// What a node is built from.
    pub(super) node: NodeKind,
    /// What a link has twice.
    pub(super) link: LinkKind,
    /// How a channel changes to its other route.
    pub(super) protection: ChannelProtection,
    /// Which transmitters and receivers the end of a channel needs.
    pub(super) terminal: Terminal,
    /// The length of each link.
    pub(super) span_km: Kilometres,
    /// The time to repair any part of a node.
    pub(super) node_mttr_hours: Hours,
    /// The time to repair a cable or an amplifier.
    pub(super) link_mttr_hours: Hours,
    /// Of a cable.
    pub(super) cable_fit_per_km: Fit,
    /// Of each booster, line amplifier and preamplifier.
    pub(super) amplifier_fit: Fit,
    /// Of each multiplexer and demultiplexer.
    pub(super) multiplexer_fit_per_wavelength: Fit,
    /// Of an active node's optical switch.
    pub(super) optical_switch_fit: Fit,
    /// Of a transmitter: 186 if fixed, 745 if tunable.
    pub(super) transmitter_fit: Fit,
    /// Of a receiver: 70 if fixed, 470 if tunable.
    pub(super) receiver_fit: Fit,
    /// Of a channel's own switch in a passive node.
    pub(super) switch_fit: Fit,
    /// Of a channel's own splitter in a passive node.
    pub(super) splitter_fit: Fit,
    /// Adds the rows `link`, `terminal` and `pass-through`.
    pub(super) block_rows: bool,
}

impl Default for WdmRing {
    fn default() -> Self {
        Self {
            nodes: 8,
            hops: 4,
            wavelengths: 16,
            node: NodeKind::Passive,
            link: LinkKind::Unprotected,
            protection: ChannelProtection::OnePlusOne,
            terminal: Terminal::OneWavelength,
            span_km: Kilometres::of(80.0),
            node_mttr_hours: NODE_REPAIR,
            link_mttr_hours: LINK_REPAIR,
            cable_fit_per_km: Fit::of(100.0),
            amplifier_fit: Fit::of(3200.0),
            multiplexer_fit_per_wavelength: Fit::of(25.0),
            optical_switch_fit: Fit::of(1000.0),
            transmitter_fit: Fit::of(186.0),
            receiver_fit: Fit::of(70.0),
            switch_fit: Fit::of(50.0),
            splitter_fit: Fit::of(50.0),
            block_rows: false,
        }
    }
}

impl WdmRing {
    pub(super) fn in_node(&self, fit: Fit) -> OwnFailure {
        OwnFailure::from_fit(fit, self.node_mttr_hours)
    }

    pub(super) fn multiplexer(&self) -> OwnFailure {
        self.in_node(Fit::of(self.multiplexer_fit_per_wavelength.get() * self.wavelengths as f64))
    }

    pub(super) fn amplifier(&self) -> OwnFailure {
        OwnFailure::from_fit(self.amplifier_fit, self.link_mttr_hours)
    }

    pub(super) fn cable(&self) -> OwnFailure {
        let fit = Fit::of(self.cable_fit_per_km.get() * self.span_km.get());
        OwnFailure::from_fit(fit, self.link_mttr_hours)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum NodeKind {
    /// Each channel has its own splitter and switch.
    Passive,
    /// One optical switch serves all channels.
    Active,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum LinkKind {
    /// Three amplifiers and a cable.
    Unprotected,
    /// Two sets of amplifiers on one cable.
    Span,
    /// Two sets of amplifiers on two cables.
    Diverse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[schemars(rename = "Protection")]
pub(super) enum ChannelProtection {
    /// A splitter sends on both routes at once.
    #[serde(rename = "1+1")]
    OnePlusOne,
    /// A switch sends on one route or the other.
    #[serde(rename = "1:1")]
    OneForOne,
    /// As 1:1, on spare wavelengths that the channels share.
    #[serde(rename = "shared")]
    Shared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Terminal {
    /// The channel's own.
    OneWavelength,
    /// Those of every wavelength in the node.
    AllWavelengths,
}
