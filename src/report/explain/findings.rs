//! What to fix first, in sentences.

use crate::base::words::{counted, grouped, rounded, some_of};
use crate::model::Measure;
use crate::report::phrases::{downtime_a_year, limited_availability, percent};
use crate::report::traffic;
use crate::results::{ExplainedSubject, Explanation, ImportanceMethod, RankedBy, WhatIf};

/// The what-if if there is one, then what to fix first, then how the weakest service fails.
pub(super) fn findings(found: &Explanation) -> Vec<String> {
    let mut findings = found.what_if.as_ref().map(what_if).unwrap_or_default();
    findings.extend(found.subjects.iter().take(2).find_map(|subject| first_fix(found, subject)));
    let services: Vec<_> =
        found.subjects.iter().filter(|it| it.measure == Measure::UNAVAILABILITY).collect();
    if let Some(&weakest) = services.first() {
        let is_cut_off = found.what_if.is_some() && weakest.value.bound_lower >= 1.0;
        if !is_cut_off {
            findings.extend(how_it_fails(found, weakest, services.len() > 1));
            findings.extend(single_points(found, weakest));
        }
    }
    findings.extend(traffic::diversity_finding(&found.diversity));
    findings.extend(found.traffic.iter().flat_map(traffic::findings));
    let limited = services.iter().find_map(|subject| Some((subject, subject.limited_by?)));
    if let Some((ExplainedSubject { subject, value, .. }, limit)) = limited {
        let claim = limited_availability(limit, value.bounds());
        findings.insert(0, format!("`{subject}` {claim}"));
    }
    findings
}

fn what_if(what_if: &WhatIf) -> Vec<String> {
    let failed = some_of(&what_if.failed, 4);
    let who = match what_if.cut_off.len() {
        0 if what_if.isolated_sites.is_empty() && what_if.no_room.is_empty() => {
            "nobody is cut off".into()
        }
        0 => "no service is cut off".into(),
        count => format!(
            "{} with {} {} cut off: {}",
            counted(count, "service"),
            counted(what_if.customers_cut_off as usize, "customer"),
            if count == 1 { "is" } else { "are" },
            some_of(what_if.cut_off.iter().map(|cut| &cut.service), 4)
        ),
    };
    let worst = what_if.exposure.iter().find(|row| row.measure == Measure::UNAVAILABILITY);
    let exposure = worst.and_then(|row| {
        let before = row.before.exact.or(row.before.estimate)?;
        let during = row.during.exact.or(row.during.estimate).filter(|&during| during > 0.0)?;
        let about = if row.before.exact.and(row.during.exact).is_some() { "" } else { "about " };
        let change = match during / before {
            ..1.005 => format!("{about}as usual"),
            times if times.is_finite() => format!("{about}{} times the usual", rounded(times, 3)),
            _ => "where usually it never fails".into(),
        };
        Some(format!(
            "The most exposed of the rest is `{}`, with an unavailability of {about}{}, {change}.",
            row.subject,
            rounded(during, 3)
        ))
    });
    let isolated = (!what_if.isolated_sites.is_empty()).then(|| {
        let from = match &what_if.sources[..] {
            [] => "the rest of the network".into(),
            sources => some_of(sources, 3),
        };
        let count = counted(what_if.isolated_sites.len(), "site");
        format!("That isolates {count} from {from}: {}.", some_of(&what_if.isolated_sites, 6))
    });
    let no_room =
        Some(some_of(what_if.no_room.iter().map(|it| &it.service), 4)).filter(|it| !it.is_empty());
    let no_room = no_room.map(|names| format!("There is then no room for {names}."));
    [format!("With {failed} down, {who}.")]
        .into_iter()
        .chain(no_room)
        .chain(isolated)
        .chain(exposure)
        .collect()
}

fn first_fix(found: &Explanation, subject: &ExplainedSubject) -> Option<String> {
    let mut rows = found.importance.iter().filter(|row| row.subject == subject.subject);
    let first = rows.next()?;
    let share = first.fussell_vesely.filter(|&share| share > 0.0)?;
    let equals = rows.take_while(|row| row.fussell_vesely.is_some_and(|own| own > 0.999 * share));
    let equals: Vec<_> = equals.map(|row| &row.element).collect();
    let about = if matches!(first.method, ImportanceMethod::Exact | ImportanceMethod::LikelyStates)
    {
        ""
    } else {
        "about "
    };
    let whose = match subject.measure == Measure::UNAVAILABILITY {
        true => format!("the downtime of `{}`", subject.subject),
        false => "all customers' downtime".into(),
    };
    let ties = match equals.len() {
        0 => String::new(),
        _ => format!(" The same goes for {}.", some_of(equals, 3)),
    };
    Some(format!(
        "Fix `{}` first: if it never failed, {about}{} of {whose} would go.{ties}",
        first.element,
        percent(share)
    ))
}

fn how_it_fails(
    found: &Explanation,
    subject: &ExplainedSubject,
    among_others: bool,
) -> Option<String> {
    let rank = match found.ranked_by {
        _ if !among_others => "",
        RankedBy::ExactValues => ", the weakest,",
        RankedBy::Estimates => ", the weakest by sampled estimates,",
        RankedBy::Bounds => ", the weakest by estimates and lower bounds,",
    };
    let mut who = format!("`{}`{rank}", subject.subject);
    let cut = found.cut_sets.iter().find(|cut| cut.subject == subject.subject);
    let downtime = match subject.value.exact {
        Some(0.0) if cut.is_none() => return Some(format!("{who} never fails.")),
        _ if cut.is_some_and(|cut| cut.elements.is_empty()) => {
            return Some(format!("{who} is down with nothing failed."));
        }
        Some(value) if subject.limited_by.is_some() => {
            who.insert_str(0, "With the stand-in, ");
            downtime_a_year(value)
        }
        Some(value) => downtime_a_year(value),
        None => match subject.value.estimate {
            Some(estimate) => format!("about {}", downtime_a_year(estimate)),
            None => format!(
                "at least {}",
                downtime_a_year(Some(subject.value.bound_lower).filter(|&it| it > 0.0)?)
            ),
        },
    };
    let Some(cut) = cut else { return Some(format!("{who} is down {downtime} a year.")) };
    let share = cut.share.map(|share| format!(" ({} of that)", percent(share)));
    let share =
        share.or(cut.no_room.then(|| ", which leaves it no room".into())).unwrap_or_default();
    let together = if cut.elements.len() > 1 { " together" } else { "" };
    Some(format!(
        "{who} is down {downtime} a year, most of all through {}{together}{share}.",
        some_of(&cut.elements, 5)
    ))
}

fn single_points(found: &Explanation, subject: &ExplainedSubject) -> Option<String> {
    let name = &subject.subject;
    let points = found.single_points_of_failure.iter().filter(|point| point.subject == *name);
    let points: Vec<_> = points.map(|point| &point.element).collect();
    let has_cuts =
        found.cut_sets.iter().any(|cut| cut.subject == *name && !cut.elements.is_empty());
    has_cuts.then(|| match points.len() {
        0 => "It has no single point of failure.".into(),
        1 => format!("It has one single point of failure, `{}`.", points[0]),
        count => format!(
            "It has {} single points of failure: {}.",
            grouped(count as u64),
            some_of(points, 4)
        ),
    })
}
