//! Grover's Eq. 1 to 12: sums over single and dual failures, and resource costs.

use fibercut_base::units::Probability;
use fibercut_model::PUBLISHED;

use super::keys::{ProvisioningScheme, RingChain};
use crate::templates::design::{Design, Equation};

/// Td1 for one feed and Td2 for two, less the four-fibre term of Section IV-H.
fn inside_ring(keys: &RingChain, scheme: ProvisioningScheme, span: f64) -> Equation<f64> {
    let (spans, hops) = (keys.spans as f64, keys.hops as f64);
    let core = keys.core_unavailability.get();
    let two_spans = span * span * (1.0 - keys.four_fibre_equipment_share.get().powi(2));
    if scheme.has_two_feeds() {
        let other = spans - hops - keys.separation as f64;
        let td2 = hops * other * two_spans
            + (hops + 1.0) * (other + 1.0) * core * core
            + (2.0 * hops * other + hops + other) * span * core;
        return (12, td2);
    }
    let td1 = hops * (spans - hops) * two_spans
        + (hops + 1.0) * (spans - hops - 1.0) * core * core
        + (2.0 * hops * (spans - hops - 1.0) + spans) * span * core;
    (11, td1)
}

fn unavailability(keys: &RingChain, scheme: ProvisioningScheme, span: f64) -> Equation<f64> {
    let (rings, transfers) = (keys.rings as f64, keys.rings as f64 - 1.0);
    let (core, add_drop) = (keys.core_unavailability.get(), keys.add_drop_unavailability.get());
    let access = keys.access_unavailability.get();
    let matched_nodes = 2.0 * core * core + 4.0 * add_drop * add_drop + 8.0 * add_drop * core;
    let dual_access = 2.0 * ((access + add_drop).powi(2) + 2.0 * core * (access + add_drop));
    let (number, between_rings) = match scheme {
        ProvisioningScheme::Sf => (1, 2.0 * (access + rings * (add_drop + core))),
        ProvisioningScheme::SfMn => {
            (3, 2.0 * (access + add_drop + core) + transfers * matched_nodes)
        }
        ProvisioningScheme::DfMn => (5, dual_access + transfers * 2.0 * core * core),
        ProvisioningScheme::DfDt => {
            let anywhere = 4.0 * (access + rings * add_drop).powi(2);
            let at_a_transfer = 2.0 * (core * core + 2.0 * core * add_drop);
            (7, anywhere + 4.0 * core * (add_drop + access) + transfers * at_a_transfer)
        }
        ProvisioningScheme::RaMn => (9, dual_access + transfers * matched_nodes),
    };
    (number, between_rings + rings * inside_ring(keys, scheme, span).1)
}

/// Eq. 2, 4, 6, 8 and 10, in units of one passage through a core.
fn cost(keys: &RingChain, scheme: ProvisioningScheme) -> f64 {
    let (rings, transfers) = (keys.rings as f64, keys.rings as f64 - 1.0);
    let (spans, hops) = (keys.spans as f64, keys.hops as f64);
    let (spans_used, add_drops, accesses) = match scheme {
        ProvisioningScheme::Sf => (rings * hops, 2.0 * rings, 2.0),
        ProvisioningScheme::SfMn => (rings * hops + 2.0 * transfers, 4.0 * rings - 2.0, 2.0),
        ProvisioningScheme::DfMn => {
            (rings * (spans - 2.0) + 4.0 * transfers, 8.0 * rings - 4.0, 4.0)
        }
        ProvisioningScheme::DfDt => (rings * (spans - keys.separation as f64), 4.0 * rings, 4.0),
        ProvisioningScheme::RaMn => (rings * (hops + 2.0), 4.0 * rings, 4.0),
    };
    keys.cost_of(spans_used, add_drops, accesses)
}

pub(super) fn add(keys: &RingChain, span: Probability, design: &mut Design) {
    let name = |number: u8| format!("Grover Eq. {number}");
    let own = cost(keys, keys.scheme) + keys.extra_cost();
    design.figure("cost", "path", own);
    design.figure("relative_cost", "path", own / cost(keys, ProvisioningScheme::Sf));
    if keys.is_mixed() {
        return;
    }
    let (number, path) = unavailability(keys, keys.scheme, span.get());
    design.unavailability_formula(&name(number), "path", path);
    if keys.block_rows {
        let (number, ring) = inside_ring(keys, keys.scheme, span.get());
        design.unavailability_formula(&name(number), "ring", ring);
    }
    // A ratio of two published formulas, hence the subject `published`.
    let (_, single_feed) = unavailability(keys, ProvisioningScheme::Sf, span.get());
    if single_feed > 0.0 {
        design.figure("relative_unavailability", PUBLISHED, path / single_feed);
    }
    if keys.separation > 2
        && matches!(
            keys.scheme,
            ProvisioningScheme::SfMn | ProvisioningScheme::RaMn | ProvisioningScheme::DfMn
        )
    {
        design.note("Grover's costs take matched nodes to be neighbours, whatever `separation` is");
    }
}
