//! Which nodes and links show an element, be it one of them, a part or a risk.

use fibercut_model::{ElementId, Network, Role};
use rustc_hash::FxHashSet;

/// The nodes and links to mark for an element; none if it has no place in the graph.
pub(super) fn shown_by(network: &Network, element: ElementId) -> Vec<ElementId> {
    let (mut waiting, mut seen, mut found) = (vec![element], FxHashSet::default(), Vec::new());
    // Looking for a part's host reads the whole network, which a large risk must not repeat.
    let mut searches = 0..16;
    while let Some(next) = waiting.pop() {
        match &network.elements[next].role {
            _ if !seen.insert(next) => {}
            Role::Node(_) | Role::Link(_) => found.push(next),
            Role::Risk(risk) => waiting.extend(risk.members.iter().rev()),
            Role::Part if searches.next().is_some() => waiting.extend(hosts(network, next)),
            Role::Part => {}
        }
    }
    found
}

/// The node or link that a part is named after, as `east-amplifier` is after `east`, or else the
/// elements that require it.
fn hosts(network: &Network, part: ElementId) -> Vec<ElementId> {
    let name = |id: ElementId| network.label(id);
    let is_namesake = |&id: &ElementId| {
        matches!(network.elements[id].role, Role::Node(_) | Role::Link(_))
            && name(part).strip_prefix(name(id)).is_some_and(|rest| rest.starts_with(['-', '.']))
    };
    let requires_it = |&id: &ElementId| {
        let mut found = false;
        if let Some(requires) = &network.elements[id].requires {
            requires.for_each_element(&mut |needed| found |= needed == part);
        }
        found
    };
    match network.element_ids().filter(is_namesake).max_by_key(|&id| name(id).len()) {
        Some(host) => vec![host],
        None => network.element_ids().filter(requires_it).collect(),
    }
}
