//! The lists of an explanation as tables, for the terminal and the HTML page alike.

use fibercut_base::bounds::Bounds;
use fibercut_base::words::{counted, rounded, some_of};
use fibercut_model::Measure;
use fibercut_study::results::{
    ExplainedSubject, Explanation, ImportanceMethod, MeasureValue, MinimalCutSet, WhatIf,
};

use crate::cell::Cell;
use crate::cells;
use crate::listing::Listing;
use crate::phrases::{Quoted, as_known, availability, downtime_a_year, percent, range};
use crate::traffic;

/// Services past so many only get their line in the overview.
const MOST_IN_DETAIL: usize = 3;
const DIGITS: usize = 4;

/// `most` is the most rows of any one.
pub(super) fn listings(found: &Explanation, most: usize) -> Vec<Listing> {
    let mut listings: Vec<_> =
        found.what_if.iter().flat_map(|outcome| what_if(outcome, most)).collect();
    let (services, network): (Vec<_>, Vec<_>) =
        found.subjects.iter().partition(|subject| subject.measure == Measure::UNAVAILABILITY);
    if services.len() > 1 {
        listings.push(overview(found, &services));
    }
    listings.push(traffic::diversity(&found.diversity, most));
    listings.extend(found.traffic.iter().flat_map(|findings| traffic::listings(findings, most)));
    listings.extend(network.iter().map(|subject| importance(found, subject, most)));
    for subject in
        services.iter().filter(|service| service.value.bound_lower < 1.0).take(MOST_IN_DETAIL)
    {
        listings.extend([cut_sets(found, subject), importance(found, subject, most)]);
    }
    listings.push(impact_factors(found, most));

    listings
}

fn value(value: MeasureValue) -> String {
    let Bounds { lower, upper } = value.range();
    match (value.exact, value.lower) {
        (Some(exact), _) if lower == upper => rounded(exact, DIGITS),
        (_, Some(_)) => format!("{} (sampled)", range(lower, upper, DIGITS)),
        (_, None) => range(lower, upper, DIGITS),
    }
}

fn to_digits(digits: usize) -> impl Fn(f64) -> String {
    move |value| rounded(value, digits)
}

fn what_if(what_if: &WhatIf, most: usize) -> [Listing; 4] {
    let [cut_off, no_room] = [&what_if.cut_off, &what_if.no_room]
        .map(|all| all.iter().map(|affected| cells![&affected.service, affected.customers]));
    let exposure = what_if.exposure.iter().map(|row| {
        let [before, during] =
            [row.before, row.during].map(|own| own.value().filter(|_| row.limited_by.is_none()));
        let times = during.zip(before).map(|(during, before)| during / before);
        let times = Cell::optional(times.filter(|times| !times.is_nan()), to_digits(3));
        let [before, during] =
            [row.before, row.during].map(|own| Cell::of(own.known(), value(own)));
        cells![&row.subject, row.measure.as_str(), before, during, times]
    });
    let failed = some_of(&what_if.failed, 4);
    [
        Listing::new(
            format!("Cut off with {failed} down"),
            &["service", "customers"],
            cut_off,
            most,
        ),
        Listing::new(
            format!("Without room with {failed} down"),
            &["service", "customers"],
            no_room,
            most,
        ),
        Listing::new(
            format!("Isolated with {failed} down"),
            &["site"],
            what_if.isolated_sites.iter().map(|site| cells![site]),
            most,
        ),
        Listing::new(
            "How exposed the rest are meanwhile",
            &["subject", "measure", "before", "during", "times"],
            exposure,
            most,
        ),
    ]
}

fn overview(found: &Explanation, services: &[&ExplainedSubject]) -> Listing {
    let rows = services.iter().map(|subject| {
        let name = &subject.subject;
        let points = found.single_points_of_failure.iter().filter(|point| point.subject == *name);
        let cut = found.cut_sets.iter().find(|cut| cut.subject == *name);
        let cut = cut.map(members).unwrap_or_default();
        let down = match found.what_if {
            Some(_) => as_known(subject.value.known(), percent),
            None => as_known(subject.value.known(), downtime_a_year),
        };
        let known = subject.value.known();
        let up = match known.value().filter(|_| subject.limited_by.is_none()) {
            Some(_) => as_known(known, |down| availability(down, Quoted::Value)),
            None => format!("at least {}", availability(known.range().upper, Quoted::UpperLimit)),
        };
        cells![
            name,
            Cell::of(known.map(|down| 1.0 - down), up),
            Cell::of(known, down),
            points.count(),
            cut
        ]
    });
    let down = if found.what_if.is_some() { "down meanwhile" } else { "down a year" };
    let headings = &["service", "availability", down, "single points", "likeliest cut set"];
    let mut listing = Listing::new("The services, weakest first", headings, rows, usize::MAX);
    if services.len() > MOST_IN_DETAIL {
        listing
            .remarks
            .push(format!("The first {MOST_IN_DETAIL} follow in detail; --subject picks others."));
    }
    listing
}

fn members(cut: &MinimalCutSet) -> String {
    let kind = if cut.no_room { " (no room)" } else { "" };
    if cut.elements.is_empty() {
        "(down with nothing failed)".into()
    } else {
        cut.elements.join(" + ") + kind
    }
}

fn subject_name(subject: &ExplainedSubject) -> String {
    match &subject.service {
        Some(service) if *service != subject.subject => {
            format!("`{}` (its weakest, `{service}`)", subject.subject)
        }
        _ => format!("`{}`", subject.subject),
    }
}

fn cut_sets(found: &Explanation, subject: &ExplainedSubject) -> Listing {
    let rows = found.cut_sets.iter().filter(|cut| cut.subject == subject.subject).map(|cut| {
        let [share, so_far] = [cut.share, cut.cumulative_share]
            .map(|share| share.map(|share| Cell::figure(share, percent)));
        cells![Cell::figure(cut.probability, to_digits(DIGITS)), share, so_far, members(cut)]
    });
    let title = format!(
        "Likeliest cut sets of {}, unavailability {}",
        subject_name(subject),
        value(subject.value)
    );
    let mut listing =
        Listing::new(title, &["probability", "share", "so far", "elements"], rows, usize::MAX);
    listing.remarks.extend(subject.likeliest_unlisted.map(|next| match next {
        0.0 => "There is no other.".into(),
        _ => format!("No other is likelier than {}.", rounded(next, DIGITS)),
    }));
    listing
}

fn importance(found: &Explanation, subject: &ExplainedSubject, most: usize) -> Listing {
    let rows = || {
        found.importance.iter().filter(|row| row.subject == subject.subject && row.birnbaum != 0.0)
    };
    let is_alone = |element: &String| {
        let mut points = found.single_points_of_failure.iter();
        points.any(|point| point.subject == subject.subject && point.element == *element)
    };
    let cells = rows().enumerate().map(|(rank, row)| {
        let ratio = |ratio| Cell::optional(ratio, to_digits(DIGITS));
        cells![
            format!(
                "{}{}",
                row.element,
                if row.method == ImportanceMethod::Exact { "" } else { " ~" }
            ),
            Cell::figure(row.unavailability, to_digits(3)),
            Cell::optional(row.fussell_vesely, percent),
            Cell::figure(row.birnbaum, to_digits(DIGITS)),
            ratio(row.risk_achievement),
            ratio(row.risk_reduction),
            rank < most && is_alone(&row.element),
        ]
    });
    let title = match subject.measure == Measure::UNAVAILABILITY {
        true => format!("Importance for {}", subject_name(subject)),
        false => format!("Importance for the customers lost, {} on average", value(subject.value)),
    };
    let headings =
        &["element", "unavailability", "Fussell-Vesely", "Birnbaum", "RAW", "RRW", "single point"];
    let mut listing = Listing::new(title, headings, cells, most);
    listing
        .remarks
        .push("RAW and RRW are the risk achievement worth and the risk reduction worth.".into());
    if rows().take(most).any(|row| row.method != ImportanceMethod::Exact) {
        listing.remarks.push(match subject.ranked_share {
            0.99.. => "~ Approximate: less likely ways to fail are left out.".into(),
            share => format!(
                "~ Approximate: it is shown to account for {} of the whole.",
                percent(share)
            ),
        });
    }
    listing
}

fn impact_factors(found: &Explanation, most: usize) -> Listing {
    let factors = || found.failure_impact_factors.iter().filter(|row| row.customers > 0.0);
    let rows = factors().map(|row| {
        let customers = if row.customers.fract() == 0.0 {
            Cell::Count(row.customers as u64)
        } else {
            Cell::figure(row.customers, to_digits(DIGITS))
        };
        cells![
            &row.element,
            Cell::figure(row.unavailability, to_digits(3)),
            customers,
            Cell::figure(row.failure_impact_factor, to_digits(DIGITS))
        ]
    });
    let title = format!(
        "Failure impact factors: {} can cut customers off alone",
        counted(factors().count(), "element")
    );
    Listing::new(title, &["element", "unavailability", "customers", "factor"], rows, most)
}
