//! What to fix first, in sentences.

use fibercut_base::words::{counted, grouped, rounded, some_of};
use fibercut_model::Measure;
use fibercut_study::results::{CutOffService, ExplainedSubject, Explanation, WhatIf};

use crate::phrases::{as_known, downtime_a_year, limited_availability, percent};
use crate::traffic;

/// A ranking names what to fix first only if it accounts for this share of the loss.
const NEARLY_ALL: f64 = 0.9;

/// The what-if if there is one, what is down already, what to fix first, and how the weakest
/// service fails.
pub(super) fn findings(found: &Explanation) -> Vec<String> {
    let mut findings = found.what_if.as_ref().map(|own| what_if(found, own)).unwrap_or_default();
    let services = found.ranked_services();
    let network = found.subjects.iter().find(|own| own.measure == Measure::LOST_CUSTOMERS);
    findings.extend(down_already(found, network.is_some(), &services));
    for subject in network.into_iter().chain(services.first().copied()) {
        let fix = first_fix(found, subject);
        let is_enough = fix.is_some() && subject.ranked_share >= NEARLY_ALL;
        findings.extend(fix);
        if is_enough {
            break;
        }
    }
    if let Some(&weakest) = services.first().filter(|own| own.is_live || found.what_if.is_none()) {
        findings.extend(how_it_fails(found, weakest, services.len() > 1));
        findings.extend(single_points(found, weakest));
    }
    findings.extend(traffic::diversity_finding(&found.diversity));
    findings.extend(found.traffic.iter().flat_map(traffic::findings));
    let mut all = found.subjects.iter().filter(|own| own.measure == Measure::UNAVAILABILITY);
    if let Some((subject, limit)) = all.find_map(|subject| Some((subject, subject.limited_by?))) {
        let sentence = match found.what_if {
            None => format!(
                "`{}` {}",
                subject.subject,
                limited_availability(limit, subject.value.bounds())
            ),
            Some(_) => {
                format!("Only bounds are known for `{}`, as {}.", subject.subject, limit.reason())
            }
        };
        findings.insert(if found.what_if.is_some() { findings.len() } else { 0 }, sentence);
    }
    findings
}

/// It is left out where it would only repeat what is said of the weakest service.
fn down_already(
    found: &Explanation,
    has_network: bool,
    ranked: &[&ExplainedSubject],
) -> Option<String> {
    // The caveat about a network's pieces speaks of the services that join many sites.
    let is_wanted =
        |down: &&CutOffService| match found.subjects.iter().find(|own| own.subject == down.service)
        {
            Some(subject) => !subject.joins_sites,
            None => has_network && down.customers > 0,
        };
    let down = Vec::from_iter(found.down_already.iter().filter(is_wanted));
    (!down.is_empty() && ranked.first().is_none_or(|weakest| weakest.is_live)).then(|| {
        format!(
            "{}, with {}, {} down with nothing failed. What follows is about the rest.",
            some_of(down.iter().map(|down| &down.service), 3),
            counted(down.iter().map(|down| down.customers as usize).sum(), "customer"),
            if down.len() == 1 { "is" } else { "are" },
        )
    })
}

/// Whether some services are left out of the network's figures and of the ranking.
fn leaves_some_out(found: &Explanation) -> bool {
    let mut of_what_if =
        found.what_if.iter().flat_map(|own| own.cut_off.iter().chain(&own.no_room));
    of_what_if.next().is_some() || found.down_already.iter().any(|down| down.customers > 0)
}

fn what_if(found: &Explanation, what_if: &WhatIf) -> Vec<String> {
    let failed = some_of(&what_if.failed, 4);
    let more = if found.down_already.iter().any(|down| down.customers > 0) { "more " } else { "" };
    let who = match what_if.cut_off.len() {
        0 if what_if.isolated_sites.is_empty() && what_if.no_room.is_empty() => {
            format!("nobody {more}is cut off")
        }
        0 if more.is_empty() => "no service is cut off".into(),
        0 => "no further service is cut off".into(),
        count => format!(
            "{} with {} {} cut off: {}",
            counted(count, "service"),
            counted(what_if.customers_cut_off as usize, "customer"),
            if count == 1 { "is" } else { "are" },
            some_of(what_if.cut_off.iter().map(|cut| &cut.service), 4)
        ),
    };
    let mut findings = match what_if.hits_by_chance {
        false => vec![format!("With {failed} down, {who}.")],
        true => vec![format!(
            "With {failed} active, {} of {} are out on average while it lasts.",
            as_known(what_if.customers_out.known(), |customers| rounded(customers, 3)),
            counted(what_if.customers as usize, "customer"),
        )],
    };
    if what_if.hits_by_chance && !what_if.cut_off.is_empty() {
        findings.push(format!("Whatever it hits, {who}."));
    }
    if !what_if.no_room.is_empty() {
        let names = some_of(what_if.no_room.iter().map(|down| &down.service), 4);
        findings.push(format!("There is then no room for {names}."));
    }
    findings.extend((!what_if.isolated_sites.is_empty()).then(|| {
        let from = match &what_if.sources[..] {
            [] => "the rest of the network".into(),
            sources => some_of(sources, 3),
        };
        let count = counted(what_if.isolated_sites.len(), "site");
        format!("That isolates {count} from {from}: {}.", some_of(&what_if.isolated_sites, 6))
    }));
    findings.extend(most_exposed(what_if));
    findings
}

fn most_exposed(what_if: &WhatIf) -> Option<String> {
    let row = what_if.exposure.iter().find(|row| row.measure == Measure::UNAVAILABILITY)?;
    let is_known = row.limited_by.is_none() && !row.during.range().is_rough();
    let (before, during) = row.before.value().zip(row.during.value()).filter(|_| is_known)?;
    let about = if row.before.exact.and(row.during.exact).is_some() { "" } else { "about " };
    let change = match during / before {
        0.995..1.005 => format!("{about}as usual"),
        times if times.is_finite() => format!("{about}{} times the usual", rounded(times, 3)),
        _ => "where usually it never fails".into(),
    };
    (during > 0.0).then(|| {
        format!(
            "The most exposed of the rest is `{}`, with an unavailability of {about}{}, {change}.",
            row.subject,
            rounded(during, 3)
        )
    })
}

fn first_fix(found: &Explanation, subject: &ExplainedSubject) -> Option<String> {
    let mut rows = found.importance.iter().filter(|row| row.subject == subject.subject);
    let first = rows.next()?;
    // While a risk is active, nearly all of the loss can be its hits, which are no element's own failures.
    let is_active = found.what_if.as_ref().is_some_and(|what_if| what_if.hits_by_chance);
    let least = if is_active { 0.01 } else { 0.0 };
    let share = first.fussell_vesely.filter(|&share| share > least)?;
    let whose = match subject.measure == Measure::UNAVAILABILITY {
        true => format!("the downtime of `{}`", subject.subject),
        false if leaves_some_out(found) => "the other customers' downtime".into(),
        false => "all customers' downtime".into(),
    };
    if subject.ranked_share < NEARLY_ALL {
        return Some(format!(
            "What would cut {whose} most is not known: the ranking is shown to account for only {} of it. A larger --budget may tell.",
            percent(subject.ranked_share)
        ));
    }
    let equals = rows.take_while(|row| row.fussell_vesely.is_some_and(|own| own > 0.999 * share));
    let equals: Vec<_> = equals.map(|row| &row.element).collect();
    let is_exact = first.method.basis().is_none();
    let ties = match equals.len() {
        0 => String::new(),
        _ => format!(" The same goes for {}.", some_of(equals, 3)),
    };
    // A hop whose outage is known only within bounds may weigh less or more than it is taken to.
    let fix = if subject.limited_by.is_some() { "With the stand-in, fix" } else { "Fix" };
    Some(format!(
        "{fix} `{}` first: if it never failed, {}{} of {whose} would go.{ties}",
        first.element,
        if is_exact { "" } else { "about " },
        percent(share)
    ))
}

fn how_it_fails(
    found: &Explanation,
    subject: &ExplainedSubject,
    among_others: bool,
) -> Option<String> {
    let perhaps = if found.may_be_weaker.is_empty() { "" } else { "perhaps " };
    let rest = if leaves_some_out(found) && subject.is_live { " of the rest" } else { "" };
    let basis = found.ranked_by.basis().map(|basis| format!(" by {basis}")).unwrap_or_default();
    let rank =
        if among_others { format!(", {perhaps}the weakest{rest}{basis},") } else { String::new() };
    let who = format!("`{}`{rank}", subject.subject);
    let cut = found.cut_sets.iter().find(|cut| cut.subject == subject.subject);
    let range = subject.value.range();
    if !subject.is_live {
        return Some(format!("{who} is down with nothing failed."));
    } else if range.upper == 0.0 {
        return Some(format!("{who} never fails."));
    } else if range.lower == 0.0 && range.upper >= 1.0 {
        return None;
    }
    let show =
        |share| if found.what_if.is_some() { percent(share) } else { downtime_a_year(share) };
    let (who, downtime) = match subject.value.value().filter(|_| subject.limited_by.is_some()) {
        Some(value) => (format!("With the stand-in, {who}"), show(value)),
        None => (who, as_known(subject.value.known(), show)),
    };
    let period = if found.what_if.is_some() { "of the time meanwhile" } else { "a year" };
    let Some(cut) = cut else { return Some(format!("{who} is down {downtime} {period}.")) };
    let share = cut.share.map(|share| format!(" ({} of that)", percent(share)));
    let share =
        share.or(cut.no_room.then(|| ", which leaves it no room".into())).unwrap_or_default();
    let together = if cut.elements.len() > 1 { " together" } else { "" };
    Some(format!(
        "{who} is down {downtime} {period}, most of all through {}{together}{share}.",
        some_of(&cut.elements, 5)
    ))
}

fn single_points(found: &Explanation, subject: &ExplainedSubject) -> Option<String> {
    let name = &subject.subject;
    let points = found.single_points_of_failure.iter().filter(|point| point.subject == *name);
    let points: Vec<_> = points.map(|point| &point.element).collect();
    let has_cuts =
        found.cut_sets.iter().any(|cut| cut.subject == *name && !cut.elements.is_empty());
    let at_least = if subject.all_tried_alone { "" } else { "at least " };
    let risks = some_of(&subject.sufficient_risks, 3);
    let sentence = match points[..] {
        _ if !has_cuts || !subject.is_live => return None,
        [] if !risks.is_empty() => {
            return Some(format!(
                "One event can take it down alone, though not for certain: {risks}."
            ));
        }
        [] if subject.all_tried_alone => {
            "It has no single point of failure among the elements that can fail.".into()
        }
        [] => "Not every element was tried alone, so it may have a single point of failure.".into(),
        [only] => format!("It has {at_least}one single point of failure, `{only}`."),
        _ => format!(
            "It has {at_least}{} single points of failure: {}.",
            grouped(points.len() as u64),
            some_of(&points, 4)
        ),
    };
    Some(match risks.is_empty() {
        true => sentence,
        false => format!("{sentence} By chance, {risks} can take it down alone too."),
    })
}
