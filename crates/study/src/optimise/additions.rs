//! Whether what each option adds means the same whatever else is bought, and nothing while it is not.
//!
//! Hazards need no check here. Each gives some elements the same joint failures whichever others
//! there are: a disk by where it falls, and a group or a rain zone by its nested events.

use fibercut_model::{ElementId, LARGEST_PIECE, Network, Role};
use fibercut_scenario::Offer;
use rustc_hash::{FxHashMap, FxHashSet};
use wildmatch::WildMatch;

use super::Purchasable;

/// `networks` are the base and that with all `additions`. `added` has the elements of each of those.
pub(super) fn are_independent(
    problem: &Purchasable,
    networks @ [_, whole]: [&Network; 2],
    (additions, added): (&[Offer], &[Vec<ElementId>]),
) -> bool {
    let adds_all_its_tables = |(offer, added): (&Offer, &Vec<ElementId>)| {
        offer.ids().all(|name| added.iter().any(|&id| whole.elements[id].name == name))
    };
    measure_the_same(networks, &problem.row.subject)
        && additions.iter().zip(added).all(adds_all_its_tables)
        && are_private(problem, whole, added)
        && ids_do_not_matter(problem, whole, added)
}

/// A new site can bring a service of its own, or be one more for a service to connect.
fn measure_the_same([base, whole]: [&Network; 2], subject: &str) -> bool {
    // The rows of the largest piece have no customers, so they bear on no other.
    let matters = |name: &str| name != LARGEST_PIECE || subject == LARGEST_PIECE;
    let services = [base, whole].map(|network| {
        Vec::from_iter(
            network
                .services
                .iter()
                .filter(|service| service.customers > 0 || matters(&service.name)),
        )
    });
    let pairs = [base, whole]
        .map(|network| Vec::from_iter(network.pairs.iter().filter(|(name, _)| matters(name))));
    services[0] == services[1] && pairs[0] == pairs[1] && base.classes == whole.classes
}

/// Whether no option names what another adds. Several may lead to one site that none describes.
fn are_private(problem: &Purchasable, whole: &Network, added: &[Vec<ElementId>]) -> bool {
    let mut owners = FxHashMap::default();
    for (option, ids) in added.iter().enumerate() {
        owners.extend(ids.iter().map(|&id| (&*whole.elements[id].name, (option, id))));
    }
    let described = FxHashSet::from_iter(problem.offers.iter().flat_map(|offer| {
        let (_, amending) = offer.parts(&|_| false);
        offer.ids().chain(amending.iter().flat_map(Offer::mentions).collect::<Vec<_>>())
    }));
    let may_name = |option: usize, name: &String| {
        owners.get(&**name).is_none_or(|&(owner, id)| {
            let is_site = matches!(whole.elements[id].role, Role::Node(_));
            owner == option || is_site && !described.contains(name)
        })
    };
    let mut offers = problem.offers.iter().enumerate();
    offers.all(|(option, offer)| offer.mentions().iter().all(|name| may_name(option, name)))
}

/// A link without an id is "a-b#2" or "a-b#3" by what else is bought. Where several options add
/// such links between two sites, none may be named, and patterns have to take all or none of them.
fn ids_do_not_matter(problem: &Purchasable, whole: &Network, added: &[Vec<ElementId>]) -> bool {
    let mut by_stem = FxHashMap::<&str, Vec<(usize, ElementId)>>::default();
    for (option, ids) in added.iter().enumerate() {
        for &id in ids.iter().filter(|&&id| whole.elements[id].role.link().is_some()) {
            let name = &*whole.elements[id].name;
            let stem = name.rsplit_once('#').map_or(name, |(stem, _)| stem);
            by_stem.entry(stem).or_default().push((option, id));
        }
    }
    by_stem.retain(|_, links| {
        let (first_option, _) = links[0];
        links.iter().any(|&(option, _)| option != first_option)
    });
    if by_stem.is_empty() {
        return true;
    }
    let mentioned = FxHashSet::from_iter(problem.offers.iter().flat_map(Offer::mentions));
    let patterns = Vec::from_iter(
        problem
            .case
            .patterns
            .iter()
            .chain(&mentioned)
            .filter(|name| name.contains(['*', '?']))
            .map(|pattern| WildMatch::new(pattern)),
    );
    by_stem.values().all(|links| {
        let names = Vec::from_iter(links.iter().map(|&(_, id)| &whole.elements[id].name));
        let is_even = |pattern: &WildMatch| {
            names.iter().all(|name| pattern.matches(name) == pattern.matches(names[0]))
        };
        !names.iter().any(|&name| mentioned.contains(name)) && patterns.iter().all(is_even)
    })
}
