//! The tree as nodes, links and services.

use fibercut_base::units::Probability;
use fibercut_model::{
    Connection, ElementId, NETWORK, OwnFailure, PUBLISHED, PairRule, Requirement, Role,
};

use super::keys::PonTree;
use super::tree::SplitterTree;
use crate::templates::design::Design;

/// A node and the fibre that feeds it.
type NodeAndFibre = [ElementId; 2];

pub(super) fn build(keys: &PonTree, tree: &SplitterTree) -> Design {
    let mut design = Design::default();
    let extras = tree.onus.iter().map(|onu| usize::from(onu.wireless) + usize::from(onu.backup));
    let hops = tree.splitters.len() + tree.onus.len();
    design.network.elements.reserve_exact(2 * (hops + 1) + extras.sum::<usize>());
    design.network.services.reserve_exact(tree.onus.len() + 1);

    let fibre = |unavailability| OwnFailure::new(unavailability, keys.link_mttr_hours);
    let node = |design: &mut Design, name: String, unavailability| {
        let failure = OwnFailure::new(unavailability, keys.node_mttr_hours);
        design.network.add(name, failure, Role::Node(None))
    };
    let olt = node(&mut design, "olt".into(), keys.olt_unavailability);
    let mut splitters: Vec<NodeAndFibre> = Vec::with_capacity(tree.splitters.len());
    for splitter in &tree.splitters {
        let place = format!("{}-{}", splitter.stage, splitter.number);
        let to = node(&mut design, format!("splitter-{place}"), keys.splitter_unavailability);
        let (name, from) = match splitter.parent {
            Some(parent) => (format!("fibre-{place}"), splitters[parent][0]),
            None => ("feeder".into(), olt),
        };
        splitters.push([to, design.downlink(name, fibre(splitter.fibre), (from, to), None)]);
    }

    let (mut onus, mut services, mut granted) = (Vec::new(), Vec::new(), Vec::new());
    let (mut mesh, mut both_ends) = (None, Vec::new());
    for (index, onu) in tree.onus.iter().enumerate() {
        let number = (index + 1).to_string();
        let named = |kind: &str| [kind, &number].concat();
        let end = node(&mut design, named("onu-"), keys.onu_unavailability);
        let from = splitters[onu.splitter][0];
        let drop = design.downlink(named("drop-"), fibre(onu.fibre), (from, end), None);
        let safe = fibre(Probability::ZERO);
        let backup = onu.backup.then(|| design.downlink(named("backup-"), safe, (olt, end), None));
        let route = Connection::Route { from: vec![olt], to: end };
        let service = design.service(named("onu-"), route, None);
        if onu.wireless {
            let hub =
                *mesh.get_or_insert_with(|| node(&mut design, "mesh".into(), Probability::ZERO));
            design.microwave_link(named("radio-"), OwnFailure::NEVER, (end, hub));
            granted.push(service);
        }
        if tree.pair.is_some_and(|pair| pair.contains(&index)) {
            let path = tree.above(index).flat_map(|splitter| splitters[splitter]).chain([drop]);
            let ways = [Requirement::all(path)].into_iter().chain(backup.map(Into::into));
            both_ends.extend([olt.into(), end.into(), Requirement::any(ways)]);
        }
        onus.push(end);
        services.push(service);
    }
    if tree.pair.is_some() {
        design.block_row("pair", Requirement::All(both_ends));
    }
    design.class("onu", services);
    design.network.pairs = vec![
        (NETWORK, PairRule::Via { among: onus, via: vec![olt] }),
        (PUBLISHED, PairRule::Customers { granted }),
    ];
    design
}
