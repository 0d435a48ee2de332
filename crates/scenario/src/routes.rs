//! From the names in a route to its nodes and links, checked against the network.

use fibercut_base::entry::LINK_PREFIX;
use fibercut_base::error::{Error, Result};
use fibercut_base::place::Place;
use fibercut_base::words::some_of;
use fibercut_model::{ElementId, Network, Role, Route};
use rustc_hash::FxHashMap;

use super::draft::NetworkDraft;
use super::route_text::elements_in;

/// The names of a route, each with its place. A lone one is the whole route as it was typed.
pub(super) type TypedRoute = Vec<(String, Place)>;
type Steps<'a> = Vec<(ElementId, &'a Place)>;

pub(super) struct RouteReader {
    /// By the two ends, in the order in which the links can be followed.
    links: FxHashMap<(ElementId, ElementId), Vec<ElementId>>,
    /// Nodes and links by their id in lower case; `None` where several have it.
    lower_case: FxHashMap<String, Option<ElementId>>,
}

impl RouteReader {
    pub fn new(network: &Network) -> Self {
        let (mut links, mut lower_case) = <(FxHashMap<_, Vec<_>>, FxHashMap<_, _>)>::default();
        for (id, link) in network.links() {
            let ways = [(link.from, link.to), (link.to, link.from)];
            ways[..2 - usize::from(link.one_way)]
                .iter()
                .for_each(|&way| links.entry(way).or_default().push(id));
        }
        for id in network.nodes().chain(network.links().map(|(id, _)| id)) {
            let entry = lower_case.entry(network.elements[id].name.to_lowercase());
            entry.and_modify(|only| *only = None).or_insert(Some(id));
        }
        Self { links, lower_case }
    }

    /// It may be written from either end.
    pub fn read(
        &self,
        draft: &mut NetworkDraft,
        typed: &TypedRoute,
        ends: (&[ElementId], ElementId),
    ) -> Result<Route> {
        let mut with_prefix = |prefix: &str| {
            let steps = self.steps(draft, typed, prefix)?;
            self.either_way(&draft.network, steps, ends)
        };
        // Where a file's links and nodes share ids, the links have been given a prefix.
        with_prefix("").or_else(|error| with_prefix(LINK_PREFIX).or(Err(error)))
    }

    fn find(&self, draft: &mut NetworkDraft, name: &str) -> Option<(ElementId, bool)> {
        let id = draft.meant_by(name).or_else(|| *self.lower_case.get(&name.to_lowercase())?)?;
        match draft.network.elements[id].role {
            Role::Node(_) => Some((id, false)),
            Role::Link(_) => Some((id, true)),
            Role::Part | Role::Risk(_) => None,
        }
    }

    fn steps<'a>(
        &self,
        draft: &mut NetworkDraft,
        typed: &'a TypedRoute,
        prefix: &str,
    ) -> Result<Steps<'a>> {
        let mut steps = Vec::new();
        for (text, place) in typed {
            let mut find = |name: &str| self.find(draft, &[prefix, name].concat());
            let found = match typed.len() {
                1 => elements_in(text, find),
                _ => find(text).map(|(element, _)| vec![element]).ok_or(text.as_str()),
            };
            let found = found.map_err(|name| unknown(draft, name).at(place))?;
            steps.extend(found.into_iter().map(|id| (id, place)));
        }
        Ok(steps)
    }

    fn either_way(
        &self,
        network: &Network,
        mut steps: Steps,
        (from, to): (&[ElementId], ElementId),
    ) -> Result<Route> {
        let sources_at = |step: Option<&(ElementId, &Place)>| {
            let ends = |&(id, _): &(ElementId, _)| {
                network.elements[id].role.link().map_or([id; 2], |link| [link.from, link.to])
            };
            Vec::from_iter(step.into_iter().flat_map(ends).filter(|end| from.contains(end)))
        };
        if sources_at(steps.first()).is_empty() && !sources_at(steps.last()).is_empty() {
            steps.reverse();
        }
        let name = |id: &ElementId| &network.elements[*id].name;
        let astray = |how: String, step: Option<&(ElementId, &Place)>| {
            let cure = format!(
                "write every node or link from {} to `{}`",
                some_of(from.iter().map(name), 3),
                name(&to)
            );
            let error = Error::input(format!("a route does not join its ends: it {how}"), cure);
            step.iter().fold(error, |error, (_, place)| error.at(place))
        };
        let first = steps.first().map(|(element, _)| format!("starts at `{}`", name(element)));
        let mut found = Err(astray(first.unwrap_or("is empty".into()), steps.first()));
        for source in sources_at(steps.first()) {
            found = found.or_else(|_| match self.follow(network, source, &steps)? {
                route if route.last() == Some(&to) => Ok(route),
                route => Err(astray(
                    format!("ends at `{}`", name(&route[route.len() - 1])),
                    steps.last(),
                )),
            });
        }
        found
    }

    fn follow(&self, network: &Network, source: ElementId, steps: &Steps) -> Result<Route> {
        let name = |id: &ElementId| &network.elements[*id].name;
        let (mut route, mut at) = (vec![source], source);
        for &(step, place) in steps {
            let refuse = |cause: String, cure: &str| Err(Error::input(cause, cure).at(place));
            let (here, there) = (name(&at), name(&step));
            let (link, next) = match (
                network.elements[step].role.link(),
                self.links.get(&(at, step)),
            ) {
                _ if step == at => continue,
                (Some(link), _) if link.from == at => (step, link.to),
                (Some(link), _) if link.to == at && !link.one_way => (step, link.from),
                (Some(_), _) => {
                    let cause = format!(
                        "a route has reached `{here}`, and the link `{there}` does not lead on from there"
                    );
                    return refuse(cause, "list its links in order, with none left out");
                }
                (None, Some(links)) if links.len() == 1 => (links[0], step),
                (None, Some(links)) => {
                    let cause = format!(
                        "a route goes from `{here}` to `{there}`, and names none of the parallel links {}",
                        some_of(links.iter().map(name), 5)
                    );
                    return refuse(
                        cause,
                        &format!(
                            "put the link's id between the two, as in `{here} > {} > {there}`",
                            name(&links[0])
                        ),
                    );
                }
                (None, None) => {
                    let cause = format!(
                        "a route goes from `{here}` to `{there}`, but no link leads that way"
                    );
                    return refuse(cause, "add the link, or name the nodes in between");
                }
            };
            route.extend([link, next]);
            at = next;
        }
        Ok(route)
    }
}

fn unknown(draft: &mut NetworkDraft, name: &str) -> Error {
    let other =
        || Error::input(format!("`{name}` is neither a node nor a link"), "name only those");
    draft.named(None, name).err().unwrap_or_else(other).within("in a route")
}
