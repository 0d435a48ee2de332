//! The diversity audit: what the routes of a circuit have in common, what that costs, and how to
//! avoid it.

use std::collections::BTreeSet;

use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::Control;
use fibercut_base::graph::{Cost, Hop, RouteEnds, RouteSearch};
use fibercut_base::sorting::CompactSort;
use fibercut_base::units::HOURS_PER_YEAR;
use fibercut_exact::{conditionals, quick_budget};
use fibercut_model::{
    Cause, ElementId, Loss, Model, OutputId, Route, Router, Scale, Service, ServiceId, System,
};
use fibercut_scenario::noun_of;
use rayon::prelude::*;

use crate::results::{AlternativeRoute, SharedElement};

/// Under a map of hazards, a circuit's routes share thousands of risks. The costliest are listed.
const MOST_FOR_A_CIRCUIT: usize = 20;
/// The work limit of the search for alternative routes, for all circuits together.
const SEARCH_WORK: Work = 2_000_000_000;

struct Audit<'a> {
    model: &'a Model,
    router: Router,
    /// By element: the risks that it is a member of, and the elements that it requires.
    causes: Vec<Vec<ElementId>>,
}

/// For the services with two routes or more, and the dedicated ones: the costliest first.
pub fn audit(model: &Model, control: &Control) -> Vec<SharedElement> {
    let network = &model.network;
    let circuits: Vec<_> =
        network.service_ids().filter(|&id| network.services[id].is_protected()).collect();
    if circuits.is_empty() {
        return Vec::new();
    }
    let mut causes = vec![Vec::new(); network.elements.len()];
    for (id, element) in network.element_ids().zip(&network.elements) {
        element
            .role
            .risk()
            .iter()
            .flat_map(|risk| &risk.members)
            .for_each(|member| causes[member.index()].push(id));
        element.requires.iter().for_each(|needs| {
            needs.for_each_element(&mut |needed| causes[id.index()].push(needed))
        });
    }
    let audit = Audit { model, router: Router::new(network), causes };
    let down =
        |id: &ServiceId| (Loss::sum([(model.service_gates[id.index()], 1)]), Scale::IDENTITY);
    let system = model.system.with_outputs(circuits.iter().map(down));
    let costed =
        |(at, id): (usize, &ServiceId)| audit.costed(*id, (&system, OutputId::new(at)), control);
    let mut found: Vec<_> = circuits.par_iter().enumerate().flat_map_iter(costed).collect();
    let cost = |shared: &SharedElement| shared.downtime_minutes_per_year.unwrap_or(f64::INFINITY);
    found.compact_sort_by(|(_, _, a), (_, _, b)| cost(b).total_cmp(&cost(a)));

    let (mut budget, mut search) = (Budget::new(SEARCH_WORK, control), RouteSearch::default());
    for (service, element, shared) in &mut found {
        if budget.left() > 0 && !budget.is_halted() {
            shared.alternative =
                audit.alternative(&network.services[*service], *element, &mut search);
            shared.avoidable = Some(shared.alternative.is_some());
            budget.count(3 * std::mem::take(&mut search.steps));
        }
    }
    found.into_iter().map(|(_, _, shared)| shared).collect()
}

impl Audit<'_> {
    /// The elements, and all that can take one of them down.
    fn with_causes(&self, elements: impl IntoIterator<Item = ElementId>) -> BTreeSet<ElementId> {
        let (mut found, mut waiting) = (BTreeSet::new(), Vec::from_iter(elements));
        while let Some(next) = waiting.pop() {
            if found.insert(next) {
                waiting.extend(&self.causes[next.index()]);
            }
        }
        found
    }

    /// Whether the test holds for the element or for anything that can take it down.
    fn any_cause(&self, element: ElementId, test: &impl Fn(ElementId) -> bool) -> bool {
        test(element)
            || self.causes[element.index()].iter().any(|&cause| self.any_cause(cause, test))
    }

    /// What a route rests on, but for the ends that every route has.
    fn exposure(&self, service: &Service, route: &Route) -> BTreeSet<ElementId> {
        let is_end = |element: &ElementId| {
            service.ends().is_some_and(|(from, to)| *element == to || from == [*element])
        };
        self.with_causes(route.iter().copied().filter(|element| !is_end(element)))
    }

    fn costed(
        &self,
        id: ServiceId,
        (system, output): (&System, OutputId),
        control: &Control,
    ) -> Vec<(ServiceId, ElementId, SharedElement)> {
        let network = &self.model.network;
        let service = &network.services[id];
        let exposures =
            service.routes().unwrap_or_default().iter().map(|route| self.exposure(service, route));
        let shared = exposures.reduce(|one, other| &one & &other).unwrap_or_default();
        if shared.is_empty() {
            return Vec::new();
        }
        let part = system.pruned(&[output]);
        let terms = part.loss_of(OutputId::new(0)).terms().unwrap_or_default();
        let means = conditionals(&part, terms, quick_budget(control).scaled(0.05));
        let cost = |element: ElementId| {
            let (means, at) = (
                means.as_ref()?,
                part.events.iter().position(|&cause| cause == Cause::Own(element)),
            );
            let removed = |at: usize| {
                part.probabilities[at].get() * (means.given[at][1] - means.given[at][0])
            };
            Some(at.map_or(0.0, removed).max(0.0))
        };
        let mut shared: Vec<_> =
            shared.into_iter().map(|element| (element, cost(element))).collect();
        shared.compact_sort_by(|(_, a), (_, b)| b.unwrap_or(0.0).total_cmp(&a.unwrap_or(0.0)));
        let describe = |(element, cost): (ElementId, Option<f64>)| {
            let shared = SharedElement {
                service: service.name.clone(),
                element: network.elements[element].name.clone(),
                kind: noun_of(&network.elements[element].role),
                downtime_minutes_per_year: cost.map(|cost| cost * HOURS_PER_YEAR * 60.0),
                share: cost
                    .zip(means.as_ref().filter(|effects| effects.mean > 0.0))
                    .map(|(cost, effects)| (cost / effects.mean).min(1.0)),
                avoidable: None,
                alternative: None,
            };
            (id, element, shared)
        };
        shared.into_iter().take(MOST_FOR_A_CIRCUIT).map(describe).collect()
    }

    /// It keeps the first route or the last, whichever leaves less in common.
    fn alternative(
        &self,
        service: &Service,
        avoided: ElementId,
        search: &mut RouteSearch,
    ) -> Option<AlternativeRoute> {
        let (Self { router, model, .. }, routes) = (self, service.routes()?);
        let ((from, to), limits) = (service.ends()?, service.routing.as_ref()?.limits);
        let ends = RouteEnds { sources: &router.vertices(from), target: router.vertex(to) };
        let far = router.graph.lengths.iter().sum::<Cost>() + 1;
        let mut beside = |kept: usize, replaces: usize| {
            let exposure = self.exposure(service, &routes[kept]);
            let extra = |hop: Hop, penalty: Cost| {
                let tail = Some(router.nodes[router.graph.ends(hop)[0].index()])
                    .filter(|node| from != [*node]);
                let passed = || tail.into_iter().chain([router.links[hop.edge().index()]]);
                let shared = passed()
                    .filter(|&element| self.any_cause(element, &|cause| exposure.contains(&cause)));
                let is_open =
                    !passed().any(|element| self.any_cause(element, &|cause| cause == avoided));
                is_open.then(|| penalty * shared.count() as Cost)
            };
            // Keeping away from the other route may break a limit on length.
            [far, 0].into_iter().find(|&penalty| {
                router.search(search, (ends, limits), |hop| extra(hop, penalty))
            })?;
            let route = router.route(&search.route, ends.target);
            let shared = &self.exposure(service, &route) & &exposure;
            Some((shared, replaces, route))
        };
        let last = routes.len() - 1;
        let first_choice = beside(0, last.max(1))?;
        let (still_shared, ..) = &first_choice;
        let other = (last > 0 && !still_shared.is_empty()).then(|| beside(last, 0)).flatten();
        let (shared, replaces, route) =
            [first_choice].into_iter().chain(other).min_by_key(|(shared, ..)| shared.len())?;

        let name = |id: &ElementId| model.network.elements[*id].name.clone();
        let has_parallel = |at: usize| {
            let hops = router.graph.hops.from(router.vertex(route[at - 1])).iter();
            hops.filter(|&&(head, _)| head == router.vertex(route[at + 1])).count() > 1
        };
        let written = (0..route.len()).filter(|&at| at % 2 == 0 || has_parallel(at));
        Some(AlternativeRoute {
            replaces,
            route: written.map(|at| name(&route[at])).collect(),
            still_shared: shared.iter().map(name).collect(),
        })
    }
}
