//! The network while some elements are down, as during maintenance.

use std::cmp::Reverse;

use fibercut_base::control::Control;
use fibercut_base::graph::{Direction, VertexId};
use fibercut_base::sorting::CompactSort;
use fibercut_model::{
    Cause, Connection, ElementId, LARGEST_PIECE, Loss, Measure, Model, NETWORK, Scale, ServiceId,
    State,
};
use fibercut_scenario::hazards::Extremes;

use super::subjects::sort_key;
use crate::results::{CutOffService, Exposure, WhatIf};
use crate::values::{Policy, Question, find};

/// `states` are those of the two models with nothing else failed.
pub(super) fn compare(
    models: [&Model; 2],
    states: [&State; 2],
    extremes: &Extremes,
    failed: &[ElementId],
    times: f64,
    control: &Control,
) -> WhatIf {
    let network = &models[0].network;
    let without_room = models.map(Model::without_room);
    let is_joined =
        |at: usize, id: &ServiceId| !states[at].is_down(models[at].service_gates[id.index()]);
    let is_carried =
        |at: usize, id: &ServiceId| is_joined(at, id) && !without_room[at].contains(id);
    let [was_up, is_up] = [0, 1].map(|at| move |id: &ServiceId| is_carried(at, id));
    let (rest, down): (Vec<_>, Vec<_>) = network.service_ids().filter(was_up).partition(is_up);
    let customers =
        |ids: &[ServiceId]| ids.iter().map(|&id| network.services[id].customers).sum::<u64>();
    let (surely_out, others) = (customers(&down), customers(&rest));
    let (no_room, cut_off) = down.into_iter().partition(|id| is_joined(1, id));
    let classes = network.classes.iter().map(|class| {
        (&class.name, class.services.iter().copied().filter(is_up).collect::<Vec<_>>())
    });
    let listed = rest.iter().filter(|&&id| network.services[id].listed);
    let listed = listed.map(|&id| (&network.services[id].name, vec![id]));
    let groups: Vec<_> = classes.chain(listed).filter(|(_, members)| !members.is_empty()).collect();
    let has_total = network.counts_customers && network.services.len() > 1 && !rest.is_empty();

    let ask = |model: &Model| {
        let mean = |services: &[ServiceId]| {
            let terms = services.iter().map(|id| (model.service_gates[id.index()], 1));
            (Loss::sum(terms), Scale::Times(1.0 / services.len() as f64))
        };
        let total = (Loss::Sum(model.customer_terms(&rest)), Scale::IDENTITY);
        model.system.with_outputs(
            [total].into_iter().chain(groups.iter().map(|(_, members)| mean(members))),
        )
    };
    let [before, during] = models.map(|model| {
        let question =
            Question::new("the what-if", (model, extremes), |model| model.systems_with(ask));
        find(&question, Policy::ranking(times, &control.with_half_the_time())).means
    });
    let customers_out = during[0].reported().plus(surely_out as f64);
    let subjects = [(NETWORK.to_owned(), Measure::LOST_CUSTOMERS)]
        .into_iter()
        .chain(groups.iter().map(|&(name, _)| (name.clone(), Measure::UNAVAILABILITY)));
    let exposure = subjects.zip(before.into_iter().zip(during)).skip(usize::from(!has_total));
    let mut exposure =
        Vec::from_iter(exposure.map(|((subject, measure), (before, during))| Exposure {
            subject,
            measure,
            before: before.reported(),
            during: during.reported(),
            limited_by: during.limited_by().or(before.limited_by()),
        }));
    exposure[usize::from(has_total)..]
        .compact_sort_by_key(|row| Reverse(sort_key(row.during.best())));

    let [mut cut_off, no_room] = [cut_off, no_room].map(|ids: Vec<ServiceId>| {
        CutOffService::list(ids.iter().map(|&id| &network.services[id]))
    });
    let is_newly_active = |risk: ElementId| {
        let [before, during] =
            [0, 1].map(|at| states[at].is_down(models[at].element_gates[risk.index()]));
        during && !before
    };
    let mut causes = models[1].system.events.iter();
    let hits_by_chance =
        causes.any(|cause| matches!(*cause, Cause::Hit { risk, .. } if is_newly_active(risk)));
    if cut_off.len() > 1 {
        // Beside the user's own services, it would only swell the count.
        cut_off.retain(|cut| cut.service != LARGEST_PIECE || cut.customers > 0);
    }
    let names =
        |ids: &[ElementId]| ids.iter().map(|&id| network.elements[id].name.clone()).collect();
    let sources = common_sources(models[0]);
    WhatIf {
        failed: names(failed),
        isolated_sites: names(&isolated_sites(models, states, sources)),
        sources: names(sources),
        ids: failed.to_vec(),
        customers_cut_off: cut_off.iter().map(|service| service.customers).sum(),
        hits_by_chance,
        customers: surely_out + others,
        customers_out,
        cut_off,
        no_room,
        exposure,
    }
}

/// The nodes that every service with a path starts from; none if they differ.
fn common_sources(model: &Model) -> &[ElementId] {
    let mut starts =
        model.network.services.iter().filter_map(|service| match &service.connection {
            Connection::Route { from, .. } => Some(&from[..]),
            Connection::Among(_) => Some(&[][..]),
            Connection::None | Connection::Fixed(..) => None,
        });
    let first = starts.next().unwrap_or_default();
    if starts.all(|other| other == first) { first } else { &[] }
}

fn isolated_sites(
    models: [&Model; 2],
    states: [&State; 2],
    sources: &[ElementId],
) -> Vec<ElementId> {
    let nodes: Vec<_> = models[0].network.nodes().collect();
    let is_isolated: Vec<_> = if sources.is_empty() {
        let [before, during] = states.map(|state| state.components(Direction::Either));
        let mut sizes = vec![0; nodes.len()];
        during.iter().flatten().for_each(|part| sizes[part.index()] += 1);
        // By piece: the largest of the parts that it has broken into.
        let mut largest: Vec<Option<VertexId>> = vec![None; nodes.len()];
        for (piece, part) in
            before.iter().zip(&during).filter_map(|(&piece, &part)| piece.zip(part))
        {
            let largest = &mut largest[piece.index()];
            *largest =
                largest.filter(|known| sizes[known.index()] >= sizes[part.index()]).or(Some(part));
        }
        let is_apart = |(piece, part): (&Option<VertexId>, &Option<VertexId>)| {
            piece.is_some_and(|piece| largest[piece.index()] != *part)
        };
        before.iter().zip(&during).map(is_apart).collect()
    } else {
        let places = sources.iter().filter_map(|source| nodes.binary_search(source).ok());
        let sources: Vec<_> = places.map(VertexId::new).collect();
        let [before, during] = states.map(|state| state.reached(&sources, Direction::Forward));
        before.into_iter().zip(during).map(|(before, during)| before && !during).collect()
    };
    let works = |node: &ElementId| !states[1].is_down(models[1].element_gates[node.index()]);
    nodes
        .into_iter()
        .zip(is_isolated)
        .filter(|&(_, isolated)| isolated)
        .map(|(node, _)| node)
        .filter(works)
        .collect()
}
