//! Adding and amending services, and the rule for pairs.

use fibercut_base::entry::ServiceEntry;
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::limits::check_elements;
use fibercut_base::words::counted;
use fibercut_model::{Connection, NETWORK, PUBLISHED, PairRule, Service};
use rustc_hash::{FxHashMap, FxHashSet};

use super::circuits::{state_from_file, state_from_keys};
use super::draft::NetworkDraft;
use super::elements::{ElementPass, requirement, tables};
use super::keys::ServiceKeys;
use super::names::unknown;
use super::pairs_key::{PairNodes, PairsSetting};
use super::toml_tree::TomlItem;

fn check_name(draft: &NetworkDraft, name: &str) -> Result<()> {
    if name.trim().is_empty() {
        return Err(Error::input("a service's id is empty", "give it a name"));
    }
    let is_class = draft.network.classes.iter().any(|class| class.name == name);
    if is_class || [NETWORK, PUBLISHED].contains(&name) {
        let cause = format!("no service may be called `{name}`: the results use that subject");
        return Err(Error::input(cause, "give it another id"));
    }
    Ok(())
}

pub(super) fn add_file_services(draft: &mut NetworkDraft, entries: &[ServiceEntry]) -> Result<()> {
    let mut taken = FxHashSet::default();
    for entry in entries {
        let mut add = || {
            check_name(draft, &entry.id)?;
            if !taken.insert(&entry.id) {
                return Err(duplicate());
            }
            let from = entry.from.iter().map(|name| draft.named(Some("node"), name));
            let from = from.collect::<Result<_>>()?;
            let route = Connection::Route { from, to: draft.named(Some("node"), &entry.to)? };
            let service = Service::new(&entry.id, entry.customers, route);
            let id = draft.network.add_service(Service { target: entry.target, ..service });
            draft
                .network
                .service_labels
                .extend(entry.label.clone().map(|label| (entry.id.clone(), label)));
            state_from_file(draft, id.index(), &entry.routing, &entry.place);
            Ok(())
        };
        add().map_err(|error| error.within(format!("service `{}`", entry.id)).at(&entry.place))?;
    }
    Ok(())
}

/// Adds the service `everyone`. It has no customers if there are other services, so that it does
/// not change their losses.
pub(super) fn add_everyone(draft: &mut NetworkDraft) {
    let network = &mut draft.network;
    if network.services.iter().all(|service| service.name != "everyone") {
        let (customers, all) = (network.services.is_empty().into(), network.nodes().collect());
        network.services.insert(0, Service::new("everyone", customers, Connection::Among(all)));
        let caveat = "`everyone` is down when any site is cut off, so it is not a customer's availability; --from SITE gives each site's.";
        draft
            .caveats
            .after
            .extend((customers > 0 && network.nodes().nth(2).is_some()).then(|| caveat.into()));
    }
}

/// A service from `sources` to each other node. Each has one customer, unless others have some.
pub(super) fn add_each_site(draft: &mut NetworkDraft, sources: &TomlItem) -> Result<()> {
    let node = |item: &TomlItem| {
        draft
            .named(Some("node"), &item.name().unwrap_or_default())
            .map_err(|error| error.at(&item.place))
    };
    let from: Vec<_> = sources.items().iter().map(node).collect::<Result<_>>()?;
    let network = &mut draft.network;
    let customers = network.services.iter().all(|service| service.customers == 0).into();
    let mut taken = FxHashSet::from_iter(
        network
            .services
            .iter()
            .map(|service| service.name.clone())
            .chain([NETWORK.into(), PUBLISHED.into()]),
    );
    for to in Vec::from_iter(network.nodes().filter(|node| !from.contains(node))) {
        let (mut name, route) =
            (network.elements[to].name.clone(), Connection::Route { from: from.clone(), to });
        if !(taken.contains(&name)
            && network
                .services
                .iter()
                .any(|service| service.name == name && service.connection == route))
        {
            while !taken.insert(name.clone()) {
                name += " (site)";
            }
            let label = network.labels.get(&name).cloned();
            network.service_labels.extend(label.map(|label| (name.clone(), label)));
            network.add_service(Service::new(name, customers, route));
        }
    }
    Ok(())
}

fn duplicate() -> Error {
    Error::input("duplicate id", "give each service an id of its own")
}

pub(super) fn add_services(pass: &ElementPass<'_>, draft: &mut NetworkDraft) -> Result<()> {
    if pass.document.service.is_empty() {
        return Ok(());
    }
    let names = draft.network.services.iter().map(|service| service.name.clone());
    let inherited: FxHashMap<String, usize> = names.zip(0..).collect();
    let labelled = draft.network.service_labels.iter();
    let by_label: FxHashMap<_, _> =
        labelled.filter_map(|(id, label)| Some((label.clone(), *inherited.get(id)?))).collect();
    let mut seen = FxHashSet::default();
    let mut terminals = 0;
    for (keys, item) in tables(&pass.document.service, pass.root, "service") {
        let place = item.place_of("id");
        let within = |error: Error| error.within(format!("service `{}`", keys.id)).at(place);
        check_name(draft, &keys.id).map_err(|error| error.at(place))?;
        if !seen.insert(&keys.id) {
            return Err(within(duplicate()));
        }
        // A table that gives a connection may add a service under what is only another's label.
        let amends = keys.to.is_none() && keys.connect.is_none() && keys.requires.is_none();
        let index = match inherited.get(&keys.id).or(by_label.get(&keys.id).filter(|_| amends)) {
            Some(&index) => index,
            None if pass.only_amends => {
                let known = draft.network.services.iter().map(|service| service.name.as_str());
                let otherwise = "`fibercut check` lists the services";
                return Err(unknown("service", &keys.id, known, otherwise).at(place));
            }
            None => draft.network.add_service(Service::new(&keys.id, 1, Connection::None)).index(),
        };
        amend(draft, index, keys, item).map_err(within)?;
        // A short line can ask for every node, so these count against the limit on elements.
        if let Connection::Among(nodes) = &draft.network.services[index].connection {
            terminals += nodes.len();
            check_elements(terminals as f64).map_err(within)?;
        }
    }
    Ok(())
}

fn amend(
    draft: &mut NetworkDraft,
    index: usize,
    keys: &ServiceKeys,
    item: &TomlItem,
) -> Result<()> {
    let connection = connection(draft, index, keys, item)?;
    let requires = keys.requires.as_ref().map(|text| requirement(draft, text, item)).transpose()?;
    let service = &mut draft.network.services[index];
    service.listed = true;
    service.customers = keys.customers.unwrap_or(service.customers);
    service.requires = requires.or(service.requires.take());
    service.target = keys.target_availability.or(service.target);
    if service.target.is_some_and(|target| target.get() < 0.5) {
        return Err(Error::input(
            "`target_availability` is below 50%",
            "give the share of the time that it is up, such as \"99.99%\"",
        )
        .at(item.place_of("target_availability")));
    }
    if let Some(connection) = connection {
        service.connection = connection;
    }
    if matches!(service.connection, Connection::None) && service.requires.is_none() {
        let cure = "give it `from` and `to`, `connect` or `requires`";
        return Err(Error::input("it needs nothing, so it could never fail", cure));
    }
    state_from_keys(draft, index, keys, item)
}

/// The connection that the keys ask for, if they speak of one.
fn connection(
    draft: &mut NetworkDraft,
    index: usize,
    keys: &ServiceKeys,
    item: &TomlItem,
) -> Result<Option<Connection>> {
    if let Some(names) = &keys.connect {
        let refuse = |cause, cure| Err(Error::input(cause, cure).at(item.place_of("connect")));
        if keys.from.is_some() || keys.to.is_some() {
            return refuse(
                "it has `connect` as well as `from` or `to`",
                "keep one of the two forms",
            );
        }
        let nodes = match &names[..] {
            [only] if only == "all" => draft.network.nodes().collect(),
            _ => draft.listed(Some("node"), names, item, "connect")?,
        };
        if nodes.len() < 2 {
            return refuse(
                "`connect` has fewer than two nodes",
                "list two or more, or say \"all\"",
            );
        }
        return Ok(Some(Connection::Among(nodes)));
    }
    let from = keys.from.as_ref().map(|names| draft.listed(Some("node"), names, item, "from"));
    let from = from.transpose()?;
    let to = keys.to.as_ref().map(|name| draft.named(Some("node"), name));
    let to = to.transpose().map_err(|error| error.at(item.place_of("to")))?;
    let (from, to) = match (from, to, &draft.network.services[index].connection) {
        (None, None, _) => return Ok(None),
        (Some(from), Some(to), _) | (Some(from), None, &Connection::Route { to, .. }) => (from, to),
        (None, Some(to), Connection::Route { from, .. }) => (from.clone(), to),
        (_, _, Connection::None | Connection::Among(_) | Connection::Fixed(..)) => {
            return Err(Error::input("it has only one of `from` and `to`", "give both"));
        }
    };
    if from.contains(&to) {
        draft.notes.push(Note::new(format!(
            "service `{}` starts at the node where it ends, so no link matters to it",
            keys.id
        )));
    }
    Ok(Some(Connection::Route { from, to }))
}

/// `item` is the value of `measures.pairs`.
pub(super) fn set_pairs(
    draft: &mut NetworkDraft,
    pairs: &PairsSetting,
    item: &TomlItem,
) -> Result<()> {
    let rule = match pairs {
        PairsSetting::Off => None,
        PairsSetting::Nodes(nodes) => Some(node_rule(draft, nodes, item)?),
        PairsSetting::Customers => Some(PairRule::Customers { granted: Vec::new() }),
        PairsSetting::Services => Some(PairRule::Services),
    };
    let services = &draft.network.services;
    let has_two_ends = |service: &&Service| match &service.connection {
        Connection::Route { from, .. } => from.len() == 1,
        Connection::Among(nodes) => nodes.len() == 2,
        Connection::Fixed(..) => true,
        Connection::None => false,
    };
    let usable = match pairs {
        PairsSetting::Services => services.iter().filter(has_two_ends).count(),
        PairsSetting::Customers => services.len(),
        PairsSetting::Off | PairsSetting::Nodes(_) => usize::MAX,
    };
    if usable == 0 {
        let cure = "add services with `from` and `to`, or say `pairs = true` for pairs of nodes";
        return Err(Error::input("there is no service to count pairs by", cure).at(&item.place));
    }
    if usable < services.len() {
        let left = counted(services.len() - usable, "service");
        draft.notes.push(Note::new(format!("the pairs leave out {left} without exactly two ends")));
    }
    draft.network.pairs = rule.map(|rule| (NETWORK, rule)).into_iter().collect();
    Ok(())
}

fn node_rule(draft: &mut NetworkDraft, keys: &PairNodes, item: &TomlItem) -> Result<PairRule> {
    let mut listed = |names: &Option<Vec<String>>, key| {
        names.as_ref().map(|names| draft.listed(Some("node"), names, item, key)).transpose()
    };
    let (among, via) = (listed(&keys.among, "among")?, listed(&keys.via, "via")?);
    let hubs: FxHashSet<_> = via.iter().flatten().collect();
    let others = || draft.network.nodes().filter(|node| !hubs.contains(node)).collect();
    let among: Vec<_> = among.unwrap_or_else(others);
    if among.len() < 2 {
        let cure = "list two nodes or more, or say `pairs = false`";
        return Err(Error::input("there are no two nodes to make a pair", cure).at(&item.place));
    }
    Ok(match via {
        Some(via) => PairRule::Via { among, via },
        None => PairRule::Reachable { among },
    })
}
