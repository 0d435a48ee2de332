//! What to say when a name means nothing, or more than one thing.

use fibercut_base::error::Error;
use fibercut_base::words::{nearest, some_of};
use fibercut_model::{ElementId, Network, Role};

/// How many names are compared with a misspelt one, so that the refusal stays quick.
const NAMES_COMPARED: usize = 200_000;

/// Each label that several nodes carry, with the ids that tell them apart.
pub(super) type RepeatedLabels = [(String, Vec<String>)];

/// The cure is the nearest known name, or else `otherwise`.
pub(super) fn unknown<'a>(
    noun: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
    otherwise: &str,
) -> Error {
    let cure = match nearest(name, known.into_iter().take(NAMES_COMPARED)) {
        Some(near) => format!("did you mean `{near}`?"),
        None => otherwise.into(),
    };
    Error::input(format!("unknown {noun} `{name}`"), cure)
}

pub fn noun_of(role: &Role) -> &'static str {
    match role {
        Role::Node(_) => "node",
        Role::Link(_) => "link",
        Role::Part => "part",
        Role::Risk(_) => "risk",
    }
}

pub(super) fn ambiguous(label: &str, candidates: &[String]) -> Error {
    Error::input(
        format!("{} nodes have the label `{label}`", candidates.len()),
        format!("name one of them: {}", some_of(candidates, 20)),
    )
}

/// The link whose ends a name such as "a-b" gives, in either order.
pub(super) fn link_between(network: &Network, name: &str) -> Option<ElementId> {
    let is_named = |one: ElementId, other: ElementId| {
        let rest =
            name.strip_prefix(&network.elements[one].name).and_then(|rest| rest.strip_prefix('-'));
        rest == Some(&network.elements[other].name)
    };
    network
        .links()
        .find(|(_, link)| is_named(link.to, link.from) || is_named(link.from, link.to))
        .map(|(id, _)| id)
}

/// Why no element is called `name`. With a `noun`, only elements of that sort are suggested.
pub(super) fn no_element(
    network: &Network,
    labels: &RepeatedLabels,
    noun: Option<&str>,
    name: &str,
) -> Error {
    if let Some((label, candidates)) = labels.iter().find(|(label, _)| label == name) {
        return ambiguous(label, candidates);
    }
    let name_of = |id: ElementId| network.elements[id].name.as_str();
    if let Some(link) =
        link_between(network, name).filter(|_| noun.is_none_or(|noun| noun == "link"))
    {
        return Error::input(
            format!("unknown {} `{name}`", noun.unwrap_or("element")),
            format!("the link between those nodes is called `{}`", name_of(link)),
        );
    }
    let known = || {
        let elements = network.elements.iter();
        let fitting = elements.filter(|other| noun.is_none_or(|noun| noun == noun_of(&other.role)));
        fitting.map(|element| element.name.as_str())
    };
    let noun = noun.unwrap_or("element");
    let otherwise = match known().next() {
        Some(_) => format!("the {noun}s are {}", some_of(known(), 8)),
        None => format!("the scenario has no {noun}s: add it first"),
    };
    unknown(noun, name, known(), &otherwise)
}
