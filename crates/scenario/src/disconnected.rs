//! A network that is disconnected with nothing failed: the warning, and rows for its largest
//! component. The output calls a component a piece.

use fibercut_base::error::Note;
use fibercut_base::words::{counted, grouped, some_of};
use fibercut_model::{Connection, ElementId, LARGEST_PIECE, Network, PairRule, Service};

use super::draft::NetworkDraft;
use super::graph_counts::GraphCounts;

/// Notes the number of components, and adds a caveat if a result spans several.
pub(super) fn note_disconnected(draft: &mut NetworkDraft, counts: &GraphCounts) {
    let [(first, size), smaller @ ..] = &counts.components[..] else { return };
    if smaller.is_empty() {
        return;
    }
    let (pieces, all) = (counted(counts.components.len(), "piece"), grouped(counts.nodes as u64));
    let nodes = format!("{} of its {all} nodes", grouped(*size as u64));
    let network = &mut draft.network;
    let describe = |&(first, size): &(ElementId, usize)| {
        format!("{} ({})", network.elements[first].name, counted(size, "node"))
    };
    let summary =
        format!("the network is in {pieces} with nothing failed; the largest has {nodes}");
    draft.notes.push(Note::listing(summary, smaller.iter().map(describe).collect()));
    let split = network.services.iter().filter(|service| is_split(service, counts));
    let split: Vec<_> = split.map(|service| service.name.clone()).collect();
    let largest = network.nodes().filter(|&node| counts.component_of(node) == *first).collect();
    let has_rows = add_rows(network, largest, counts.nodes);
    if split.is_empty() && !has_rows {
        return;
    }
    let consequence = match split.len() {
        0 => String::new(),
        1 => format!(", so `{}` is always down", split[0]),
        _ => format!(", so {} are always down", some_of(split, 3)),
    };
    let rows = if has_rows { format!("; `{LARGEST_PIECE}` is {nodes}") } else { String::new() };
    draft.caveats.before.push(format!("The network is in {pieces}{consequence}{rows}."));
    let warning =
        format!("the network is in {pieces}: if they should be joined, look for missing links");
    draft.notes.push(Note::new(warning).into_warning());
}

fn is_split(service: &Service, counts: &GraphCounts) -> bool {
    let are_apart = |one, other| counts.component_of(one) != counts.component_of(other);
    match &service.connection {
        Connection::Among(nodes) => nodes.windows(2).any(|pair| are_apart(pair[0], pair[1])),
        Connection::Route { from, to } => from.iter().all(|&from| are_apart(from, *to)),
        Connection::None | Connection::Fixed(..) => false,
    }
}

/// Repeats the measures over all nodes for the largest component, and returns whether there were
/// any. The added service has no customers, so that no other row changes.
fn add_rows(network: &mut Network, largest: Vec<ElementId>, all: usize) -> bool {
    if largest.len() < 2 || network.services.iter().any(|service| service.name == LARGEST_PIECE) {
        return false;
    }
    let rules = || network.pairs.iter().map(|(_, rule)| rule);
    let has_pairs =
        rules().any(|rule| matches!(rule, PairRule::Reachable { among } if among.len() == all));
    let would_be_a_pair =
        largest.len() == 2 && rules().any(|rule| matches!(rule, PairRule::Services));
    let joins_all = |service: &Service| matches!(&service.connection, Connection::Among(nodes) if nodes.len() == all);
    let place = network.services.iter().position(joins_all).filter(|_| !would_be_a_pair);
    if has_pairs {
        network.pairs.push((LARGEST_PIECE, PairRule::Reachable { among: largest.clone() }));
    }
    if let Some(place) = place {
        let service = Service::new(LARGEST_PIECE, 0, Connection::Among(largest));
        network.services.insert(place + 1, service);
    }
    has_pairs || place.is_some()
}
