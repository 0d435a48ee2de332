//! Services with routes, protection, limits or a demand.

use fibercut_base::control::Control;
use fibercut_base::entry::{Protection, RoutingEntry};
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::graph::{DisjointPairs, MinCostFlow, RouteEnds};
use fibercut_base::place::Place;
use fibercut_base::words::{counted, number, some_of};
use fibercut_model::{
    Link, Model, Network, Role, Route, RouteLimits, Router, Routing, Service, ServiceId,
};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::NetworkDraft;
use super::keys::{Defaults, ServiceKeys};
use super::lengths::LinkLengths;
use super::routes::{RouteReader, TypedRoute};
use super::toml_tree::{TomlItem, TomlValue};

/// What has been said of a service's routing, which is checked once the network is complete.
#[derive(Default)]
pub(super) struct StatedRouting {
    routes: Vec<TypedRoute>,
    place: Place,
}

/// Lays what a file or a table says over what the service has.
fn state(
    draft: &mut NetworkDraft,
    index: usize,
    entry: &RoutingEntry,
    routes: Vec<TypedRoute>,
    place: &Place,
) {
    let &RoutingEntry { protection, max_hops, max_length, demand, priority, .. } = entry;
    if routes.is_empty() && entry.is_empty() {
        return;
    }
    let service = &mut draft.network.services[index];
    let old = service.routing.take().unwrap_or_default();
    service.routing = Some(Box::new(Routing {
        routes: None,
        protection: protection.or(old.protection),
        limits: RouteLimits {
            hops: max_hops.or(old.limits.hops),
            length: max_length.or(old.limits.length),
        },
        demand: demand.or(old.demand),
        priority: priority.or(old.priority),
    }));
    let stated = draft.routings.entry(service.name.clone()).or_default();
    stated.place = place.clone();
    if !routes.is_empty() {
        stated.routes = routes;
    }
}

pub(super) fn state_from_file(
    draft: &mut NetworkDraft,
    index: usize,
    entry: &RoutingEntry,
    place: &Place,
) {
    state(draft, index, entry, entry.routes.iter().map(|text| vec![text.clone()]).collect(), place);
}

pub(super) fn state_from_keys(
    draft: &mut NetworkDraft,
    index: usize,
    keys: &ServiceKeys,
    item: &TomlItem,
) -> Result<()> {
    let listed = keys.routes.iter().flatten().zip(item.items_of("routes"));
    let typed = |(names, item): (&Vec<String>, &TomlItem)| {
        names.iter().cloned().zip(item.items().iter().map(|entry| entry.place.clone())).collect()
    };
    let mut routes: Vec<TypedRoute> = listed.map(typed).collect();
    if keys.routes.is_some() && (routes.is_empty() || routes.iter().any(Vec::is_empty)) {
        let cure = "list the nodes of each, as in [[\"a\", \"b\", \"c\"], [\"a\", \"d\", \"c\"]]";
        return Err(Error::input("`routes` has an empty list", cure).at(item.place_of("routes")));
    }
    // A plain list with a node in it is one route.
    let mut plain =
        item.items_of("routes").iter().filter(|route| !matches!(route.value, TomlValue::List(_)));
    let is_node = |name: String| draft.named(Some("node"), &name).is_ok();
    if plain.clone().count() == routes.len()
        && plain.next().and_then(TomlItem::name).is_some_and(is_node)
    {
        routes = vec![routes.concat()];
    }
    let entry = RoutingEntry {
        routes: Vec::new(),
        protection: keys.protection,
        max_hops: keys.max_hops,
        max_length: keys.max_length_km,
        demand: keys.demand_gbps,
        priority: keys.priority,
    };
    state(draft, index, &entry, routes, item.place_of("id"));
    Ok(())
}

/// Reads the routes that are given, and picks the others.
pub(super) fn add_routes(
    draft: &mut NetworkDraft,
    defaults: &Defaults,
    lengths: &mut LinkLengths,
    control: &Control,
) -> Result<()> {
    if let Some(protection) = defaults.service.as_ref().and_then(|service| service.protection) {
        for service in draft.network.services.iter_mut().filter(|service| service.ends().is_some())
        {
            service.routing.get_or_insert_default().protection.get_or_insert(protection);
        }
    }
    if let Some(default) = &defaults.link {
        for element in &mut draft.network.elements {
            if let Role::Link(link) = &mut element.role {
                link.capacity = link.capacity.or(default.capacity_gbps);
                link.duplex = link.duplex.or(default.duplex);
            }
        }
    }
    draft.notes.extend(
        [warn_of_blank_protection(draft), warn_of_both_ways(&draft.network)].into_iter().flatten(),
    );
    let routed =
        draft.network.service_ids().filter(|&id| draft.network.services[id].routing.is_some());
    let routed: Vec<_> = routed.collect();
    note_unmatched(draft);
    if routed.is_empty() {
        return Ok(());
    }
    let reader = RouteReader::new(&draft.network);
    for &id in &routed {
        let service = draft.network.services[id].clone();
        let StatedRouting { routes, place } =
            draft.routings.remove(&service.name).unwrap_or_default();
        let within = |error: Error| error.within(format!("service `{}`", service.name)).at(&place);
        let cause = "routes, protection, limits and demands are for a service with `from` and `to`";
        let ends = service
            .ends()
            .ok_or_else(|| within(Error::input(cause, "give it those, or remove the key")))?;
        let routes: Result<Vec<_>> =
            routes.iter().map(|typed| reader.read(draft, typed, ends)).collect();
        let routing = draft.network.services[id].routing.get_or_insert_default();
        routing.routes = Some(routes.map_err(within)?).filter(|routes| !routes.is_empty());
        let is_limit = routing.limits.length.is_some();
        if is_limit
            || routing.routes.is_none() && (picks_routes(routing) || routing.demand.is_some())
        {
            lengths.take_for_routes(draft, is_limit).map_err(within)?;
        }
    }
    lengths.report(draft);
    pick_routes(draft, &routed, control)
}

fn picks_routes(routing: &Routing) -> bool {
    routing.protection.is_some_and(|protection| protection != Protection::Restoration)
}

fn pick_routes(draft: &mut NetworkDraft, routed: &[ServiceId], control: &Control) -> Result<()> {
    let (router, services) = (Router::new(&draft.network), &mut draft.network.services);
    let pairs = DisjointPairs::new(&router.graph);
    let pick = |flow: &mut MinCostFlow, &id: &ServiceId| {
        let (routing, (from, to)) = services[id].routing.as_ref().zip(services[id].ends())?;
        let ends = RouteEnds { sources: &router.vertices(from), target: router.vertex(to) };
        let pairs = Some(&pairs).filter(|_| routing.protection == Some(Protection::Dedicated));
        let is_due = routing.routes.is_none() && picks_routes(routing) && !control.is_cancelled();
        is_due.then(|| router.pick((ends, routing.limits), pairs, flow))
    };
    let picked: Vec<_> = routed.par_iter().map_init(MinCostFlow::default, pick).collect();
    if control.is_cancelled() {
        return control.check_set_up();
    }
    let [mut sharing, mut alone, mut beyond] = [(); 3].map(|()| Vec::new());
    for (&id, picked) in routed.iter().zip(picked) {
        let Service { name, routing: Some(routing), .. } = &mut services[id] else { continue };
        let is_dedicated = routing.protection == Some(Protection::Dedicated);
        if let Some(routes) = &mut routing.routes {
            let given = routes.len();
            routes.retain(|route| router.is_within(route, routing.limits));
            beyond.extend((routes.len() < given).then(|| name.clone()));
            let seems_protected =
                routing.protection.is_some_and(|scheme| scheme != Protection::None);
            alone.extend((given == 1 && seems_protected).then(|| name.clone()));
        } else if let Some(routes) = picked {
            sharing.extend((is_dedicated && are_not_disjoint(&routes)).then(|| name.clone()));
            routing.routes = Some(routes);
        }
    }
    let note = |names: Vec<String>, what: &str| {
        let summary = format!("for {}, {what}", some_of(&names, 3));
        (!names.is_empty()).then(|| Note::listing(summary, names))
    };
    let notes = [
        note(sharing, "no two routes are node-disjoint, so they share as little as they can"),
        note(
            alone,
            "one route is given, and protection adds no other: give the second too, or none",
        )
        .map(Note::into_warning),
        note(beyond, "a route breaks the service's own limits, and is left out")
            .map(Note::into_warning),
    ];
    draft.notes.extend(notes.into_iter().flatten());
    Ok(())
}

fn are_not_disjoint(routes: &[Route]) -> bool {
    match routes {
        [first, second] => first[1..first.len() - 1].iter().any(|element| second.contains(element)),
        _ => routes.len() == 1,
    }
}

/// A blank beside `1+1` is more likely to mean no protection than the best there is.
fn warn_of_blank_protection(draft: &NetworkDraft) -> Option<Note> {
    let blank = draft.file.as_ref()?.services.iter().filter(|entry| entry.is_protection_blank);
    let blank: FxHashSet<_> = blank.map(|entry| &entry.id).collect();
    let is_unsettled = |service: &&Service| {
        blank.contains(&service.name)
            && service.routing.as_ref().is_none_or(|routing| routing.protection.is_none())
            && draft.routings.get(&service.name).is_none_or(|stated| stated.routes.is_empty())
    };
    let names =
        draft.network.services.iter().filter(is_unsettled).map(|service| service.name.clone());
    let names: Vec<_> = names.collect();
    let summary = format!(
        "the protection of {} is blank where other rows give theirs, so any surviving path is \
         taken to serve, which is the best case; fill it in, or set `defaults.service.protection`",
        some_of(&names, 3)
    );
    (!names.is_empty()).then(|| Note::listing(summary, names).into_warning())
}

/// Traffic that is listed for each direction suggests that capacities are meant for each too.
fn warn_of_both_ways(network: &Network) -> Option<Note> {
    let is_shared = |link: &Link| link.capacity.is_some() && link.duplex.is_none() && !link.one_way;
    network.links().find(|(_, link)| is_shared(link))?;
    let mut by_ends = FxHashMap::default();
    let mut demands = network.services.iter().filter(|service| service.demand() > 0);
    let (out, back) = demands.find_map(|service| {
        let (&[from], to) = service.ends()? else { return None };
        let out = by_ends.get(&(to, from)).copied();
        by_ends.insert((from, to), &service.name);
        Some((out?, &service.name))
    })?;
    let summary = format!(
        "demands run both ways, as `{out}` and `{back}` do, and the two directions of a link share \
         its capacity; set `defaults.link.duplex` to true if each has the whole of it, or to false"
    );
    Some(Note::new(summary).into_warning())
}

/// Notes demands without capacities, and capacities without demands.
fn note_unmatched(draft: &mut NetworkDraft) {
    let has_demands = draft.network.services.iter().any(|service| service.demand() > 0);
    let limited = draft.network.links().filter(|(_, link)| link.capacity.is_some()).count();
    draft.notes.extend(match (has_demands, limited) {
        (true, 0) => Some(Note::new("no link has a capacity, so every demand finds room")),
        (false, 1..) if draft.file.as_ref().is_some_and(|file| file.has_unread_bandwidths) => {
            let summary = "links have capacities, but the services' bandwidths are not read, so none \
                lacks room; set `network.capacities` to true";
            Some(Note::new(summary).into_warning())
        }
        (false, 1..) => Some(Note::new(format!(
            "{} with a capacity, but no service has a demand to fill it",
            counted(limited, "link")
        ))),
        _ => None,
    });
}

/// Warns of the demands that do not fit with nothing failed.
pub(super) fn note_without_room(model: &Model) -> Option<Note> {
    let (placement, services) = (&model.traffic.as_ref()?.placement, &model.network.services);
    let without_room = model.without_room();
    let short = placement.demands.iter().filter(|demand| without_room.contains(&demand.service));
    let (names, items): (Vec<_>, Vec<_>) = short
        .map(|demand| {
            let [carried, wanted] = [demand.carried_in_part.unwrap_or(0), demand.amount]
                .map(|amount| number(placement.gbps(amount)));
            let name = &services[demand.service].name;
            (name, format!("{name}: {carried} of {wanted} Gbit/s"))
        })
        .unzip();
    let summary = format!(
        "there is no room for {} even with nothing failed; `fibercut explain` names the links that are full",
        some_of(&names, 3)
    );
    (!names.is_empty()).then(|| Note::listing(summary, items).into_warning())
}
