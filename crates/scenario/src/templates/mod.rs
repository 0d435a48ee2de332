//! Networks from the literature, built from a few keys, each with its paper's formulas.
//!
//! A template yields an ordinary network. Its formulas are worked out from the keys alone, so
//! that the two can disagree.

mod block_diagram;
mod design;
mod hybrid_backhaul;
mod ng_pon2;
mod pon_tree;
mod ring_chain;
mod wdm_ring;

pub use design::{Design, KeyError, TemplateChoice};
use hybrid_backhaul::HybridBackhaul;
use ng_pon2::NgPon2;
use pon_tree::PonTree;
use ring_chain::RingChain;
use schemars::JsonSchema;
use serde::Deserialize;
use wdm_ring::WdmRing;

pub const KINDS: [&str; 5] = ["pon-tree", "wdm-ring", "ring-chain", "ng-pon2", "hybrid-backhaul"];

/// A network built from a few keys, in place of nodes, links and services.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(tag = "kind")]
pub enum Template {
    /// A passive optical tree with a wireless mesh (Ghazisaidi, Scheutzow and Maier).
    PonTree(PonTree),
    /// A WDM ring with a protected channel between each two nodes (Rados and Schwartz).
    WdmRing(WdmRing),
    /// One path through a chain of self-healing rings (Grover).
    RingChain(RingChain),
    /// A protected access network for homes and businesses (Dixit et al.).
    NgPon2(Box<NgPon2>),
    /// Mobile backhaul over fibre and microwave (Yang, Sung, Wosinska and Chen).
    HybridBackhaul(HybridBackhaul),
}

impl Template {
    /// The choices that its paper leaves open. It must have been built.
    pub fn choices(&self) -> Vec<TemplateChoice> {
        match self {
            Self::PonTree(keys) => keys.choices(),
            Self::RingChain(keys) => keys.choices(),
            Self::WdmRing(_) | Self::NgPon2(_) | Self::HybridBackhaul(_) => Vec::new(),
        }
    }

    pub fn build(&self) -> Result<Design, KeyError> {
        match self {
            Self::PonTree(keys) => keys.build(),
            Self::WdmRing(keys) => keys.build(),
            Self::RingChain(keys) => keys.build(),
            Self::NgPon2(keys) => keys.build(),
            Self::HybridBackhaul(keys) => keys.build(),
        }
    }
}
