//! Results with the names that people know in place of opaque ids. JSON and CSV keep the ids.

use std::borrow::Cow;
use std::collections::BTreeMap;

use fibercut_study::results::{Explanation, Results, SlaResults};

/// Names by id.
pub type Labels = BTreeMap<String, String>;

pub fn replace<'a>(ids: impl IntoIterator<Item = &'a mut String>, labels: &Labels) {
    for id in ids {
        labels.get(id).inspect(|&label| id.clone_from(label));
    }
}

pub fn in_results<'a>(results: &'a Results, services: &Labels) -> Cow<'a, Results> {
    let mut results = Cow::Borrowed(results);
    if !services.is_empty() {
        replace(results.to_mut().rows.iter_mut().map(|row| &mut row.subject), services);
    }
    results
}

pub fn in_sla<'a>(sla: &'a SlaResults, services: &Labels) -> Cow<'a, SlaResults> {
    let mut sla = Cow::Borrowed(sla);
    if !services.is_empty() {
        let own = sla.to_mut();
        let subjects = (own.results.rows.iter_mut().map(|row| &mut row.subject))
            .chain(own.targets.iter_mut().map(|target| &mut target.subject))
            .chain(own.downtime_quantiles.iter_mut().map(|quantile| &mut quantile.subject));
        replace(subjects, services);
    }
    sla
}

pub(super) fn in_explanation(found: &Explanation) -> Cow<'_, Explanation> {
    if found.labels.is_empty() && found.service_labels.is_empty() {
        return Cow::Borrowed(found);
    }
    let mut own = found.clone();
    let of_traffic = own.traffic.iter_mut().flat_map(|traffic| {
        let overloads = traffic.overloads.iter_mut();
        let links = traffic.full_links.iter_mut();
        let overloads = overloads.flat_map(|row| row.failed.iter_mut().chain(&mut row.full_links));
        overloads
            .chain(links.flat_map(|row| row.failures.iter_mut().flatten().chain([&mut row.link])))
    });
    let ids = (own.cut_sets.iter_mut().flat_map(|cut| &mut cut.elements))
        .chain(own.single_points_of_failure.iter_mut().map(|point| &mut point.element))
        .chain(own.importance.iter_mut().map(|row| &mut row.element))
        .chain(own.failure_impact_factors.iter_mut().map(|row| &mut row.element))
        .chain(own.diversity.iter_mut().map(|row| &mut row.element))
        .chain(own.what_if.iter_mut().flat_map(|what_if| &mut what_if.failed))
        .chain(of_traffic);
    replace(ids, &found.labels);
    let of_what_if = own.what_if.iter_mut().flat_map(|what_if| {
        replace(what_if.isolated_sites.iter_mut().chain(&mut what_if.sources), &found.labels);
        let down =
            what_if.cut_off.iter_mut().chain(&mut what_if.no_room).map(|row| &mut row.service);
        down.chain(what_if.exposure.iter_mut().map(|row| &mut row.subject))
    });
    let overloads = own.traffic.iter_mut().flat_map(|traffic| &mut traffic.overloads);
    let services =
        (own.subjects.iter_mut().flat_map(|row| row.service.iter_mut().chain([&mut row.subject])))
            .chain(own.down_already.iter_mut().map(|row| &mut row.service))
            .chain(own.cut_sets.iter_mut().map(|cut| &mut cut.subject))
            .chain(own.single_points_of_failure.iter_mut().map(|point| &mut point.subject))
            .chain(own.importance.iter_mut().map(|row| &mut row.subject))
            .chain(own.diversity.iter_mut().map(|row| &mut row.service))
            .chain(overloads.flat_map(|row| &mut row.without_room))
            .chain(&mut own.may_be_weaker)
            .chain(of_what_if);
    replace(services, &found.service_labels);
    Cow::Owned(own)
}
