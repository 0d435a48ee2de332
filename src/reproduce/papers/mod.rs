//! Each paper's figures and tables: their scenarios, printed numbers, plots and findings.

mod dixit;
mod ghazisaidi;
mod grover;
mod grover_transfers;
mod optima;
mod rados;
mod yang;

use fibercut_base::error::Result;

use super::reproduction::Reproduction;

pub(super) struct Paper {
    pub author: &'static str,
    pub citation: &'static str,
    /// The points of its scenarios, for the progress bar.
    pub points: u64,
    pub reproduce: fn(&mut Reproduction<'_>) -> Result<()>,
}

/// Those whose formulas are furthest off come first.
pub(super) const PAPERS: [Paper; 5] = [
    Paper {
        author: "Yang",
        citation: "Yang, Sung, Wosinska and Chen, *Hybrid Fiber and Microwave Protection for \
                   Mobile Backhauling*",
        points: 37,
        reproduce: yang::reproduce,
    },
    Paper {
        author: "Grover",
        citation: "Grover, *High Availability Path Design in Ring-Based Optical Networks*",
        points: 150,
        reproduce: grover::reproduce,
    },
    Paper {
        author: "Ghazisaidi",
        citation: "Ghazisaidi, Scheutzow and Maier, *Survivability Analysis of Next-Generation \
                   Passive Optical Networks and Fiber-Wireless Access Networks*",
        points: 431,
        reproduce: ghazisaidi::reproduce,
    },
    Paper {
        author: "Rados",
        citation: "Rados and Schwartz, *Analysis of Impact of the Different Node Architectures \
                   and Wavelength Channel Protection on the Availability WDM Ring Networks*",
        points: 108,
        reproduce: rados::reproduce,
    },
    Paper {
        author: "Dixit",
        citation: "Dixit et al., *Protection strategies for Next Generation Passive Optical \
                   Networks -2*",
        points: 65,
        reproduce: dixit::reproduce,
    },
];
