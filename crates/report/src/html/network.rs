//! The drawing of the network, and the list of its weak elements.

use fibercut_base::words::{counted, grouped, rounded};
use fibercut_model::{Connection, ElementId, Measure, Network, Role};
use fibercut_study::results::{Explanation, Importance, Supplement};
use maud::{Markup, html};

use super::drawing::{Mark, MarkedElement, draw};
use super::page::table;
use super::text::{name, prose};
use crate::phrases;

const MOST_WEAK: usize = 8;
/// An element with less than this share of the worst one's is not worth a mark.
const NEGLIGIBLE: f64 = 0.01;

/// The elements that the page marks, the worst first.
struct WeakElements {
    elements: Vec<WeakElement>,
    /// What the shares are shares of, and how they were found.
    basis: String,
}

struct WeakElement {
    element: ElementId,
    share: f64,
    /// Those lost when it alone fails, if that is known.
    customers: Option<f64>,
}

impl WeakElements {
    fn none(why: &str) -> Self {
        Self { elements: Vec::new(), basis: why.into() }
    }
}

/// Those of the first subject that has any: the network, or else the weakest service.
impl From<&Explanation> for WeakElements {
    fn from(found: &Explanation) -> Self {
        let share = |row: &Importance| row.fussell_vesely.unwrap_or(0.0);
        let Some(worst) = found.importance.iter().find(|row| share(row) > 0.0) else {
            return Self::none(
                match found.subjects.first().and_then(|subject| subject.value.exact) {
                    Some(0.0) => "No element is weak, as no failure causes an outage.",
                    Some(1.0) if found.subjects.len() == 1 => {
                        "No element is to blame, as it is down with nothing failed."
                    }
                    _ if found.stopped_by.is_some() => {
                        "The work was stopped before a weak element was found."
                    }
                    _ => {
                        "No weak element was found within the budget: `fibercut explain --budget 10` looks for longer."
                    }
                },
            );
        };
        let rows = found.importance.iter().filter(|row| row.subject == worst.subject);
        let rows: Vec<_> = rows.filter(|row| share(row) >= NEGLIGIBLE * share(worst)).collect();
        let (shown, rest) = rows.split_at(rows.len().min(MOST_WEAK));
        let weak = |row: &&Importance| {
            let impact = found.failure_impact_factors.iter().find(|factor| factor.id == row.id);
            WeakElement {
                element: row.id,
                share: share(row),
                customers: impact.map(|factor| factor.customers),
            }
        };
        let is_network = found.subjects.iter().any(|subject| {
            subject.subject == worst.subject && subject.measure == Measure::LOST_CUSTOMERS
        });
        let what = match is_network {
            true => "all customers' downtime".into(),
            false => format!("the downtime of `{}`", worst.subject),
        };
        let mut basis = format!(
            "The share is how much of {what} would go if that element never failed (Fussell-Vesely). \
             Elements that fail together each have their share, so the shares may add up to over 100%."
        );
        basis.extend(
            worst.method.basis().map(|part| format!(" It is approximate: it counts {part} alone.")),
        );
        let subject = found.subjects.iter().find(|subject| subject.subject == worst.subject);
        if let Some(share) =
            subject.map(|subject| subject.ranked_share).filter(|&share| share < 0.99)
        {
            basis +=
                &format!(" That is shown to account for {} of the whole.", phrases::percent(share));
        }
        let last = shown.last().map_or(0.0, |row| share(row));
        let equals = rest.iter().filter(|row| share(row) > 0.999 * last).count();
        if equals > 0 {
            basis += &format!(
                " As weak as the last, and not marked: {}.",
                counted(equals, "more element")
            );
        }
        Self { elements: shown.iter().map(weak).collect(), basis }
    }
}

/// `headline` is the service that the page opens with.
pub(super) fn section(supplement: &Supplement, headline: Option<&str>) -> Markup {
    let (network, found) = (supplement.network, supplement.explanation.as_deref());
    let no_service = || WeakElements::none("Without a service, no element is weak.");
    let WeakElements { elements: weak, basis } = found.map_or_else(no_service, WeakElements::from);
    let failed = found.iter().flat_map(|found| &found.what_if).flat_map(|what_if| &what_if.ids);
    let ranked = weak.iter().zip(1..).map(|(weak, rank)| (weak.element, Mark::Weak(rank)));
    let all = ranked.chain(failed.take(20).map(|&element| (element, Mark::Failed)));
    let site = network.services.iter().find(|service| Some(&*service.name) == headline).and_then(
        |service| match service.connection {
            Connection::Route { to, .. } | Connection::Fixed(_, to) => Some((to, Mark::Named)),
            Connection::None | Connection::Among(_) => None,
        },
    );
    let marks: Vec<_> =
        all.chain(site).map(|(element, mark)| MarkedElement { element, mark }).collect();
    let drawing = draw(network, &marks);
    let rows = html! {
        @for (index, weak) in weak.iter().enumerate() {
            @let element = &network.elements[weak.element];
            tr {
                td.rank { (index + 1) }
                td { (name(network.label(weak.element))) }
                td {
                    (kind(&element.role))
                    @if drawing.as_ref().is_some_and(|drawing| !drawing.shown[index]) { ", not drawn" }
                }
                td.number { (phrases::downtime_a_year(element.failure.unavailability.get())) }
                td.number { (weak.customers.map(customers).unwrap_or_default()) }
                td.number { (phrases::percent(weak.share)) (bar(weak.share)) }
            }
        }
    };
    let headings =
        ["", "weak element", "kind", ">down a year", ">customers lost by it alone", ">share"];
    html! {
        section #network {
            h2 { "The network and its weak elements" }
            @match &drawing {
                Some(drawing) => (drawing.figure),
                None => p { "This scenario has no nodes to draw." },
            }
            @if !weak.is_empty() { (table(&headings, rows)) }
            p.aside { (prose(&basis)) }
        }
    }
}

/// A count of customers, or their mean for a risk that hits by chance.
fn customers(lost: f64) -> String {
    if lost.fract() == 0.0 {
        grouped(lost as u64)
    } else {
        format!("{} on average", rounded(lost, 3))
    }
}

fn bar(share: f64) -> Markup {
    html! { span.bar { span style={ "width:" (format!("{:.1}", 100.0 * share.clamp(0.0, 1.0))) "%" } {} } }
}

fn kind(role: &Role) -> String {
    match role {
        Role::Node(_) => "node".into(),
        Role::Link(link) => {
            link.length.map_or("link".into(), |far| format!("link, {} km", rounded(far.get(), 3)))
        }
        Role::Part => "equipment".into(),
        Role::Risk(risk) => format!("risk to {}", counted(risk.members.len(), "element")),
    }
}

/// What the model takes for granted, in sentences. `when` opens those with figures in them.
pub(super) fn assumptions(network: &Network, when: &str) -> Vec<String> {
    let range = |what: &str, is_one: fn(&Role) -> bool| {
        let all = network.elements.iter().filter(|element| is_one(&element.role));
        let chances = all.map(|element| element.failure.unavailability.get());
        let failing = chances.clone().filter(|&chance| chance > 0.0);
        let least = rounded(failing.clone().fold(1.0, f64::min), 3);
        let most = rounded(failing.clone().fold(0.0, f64::max), 3);
        let span = if least == most { least } else { format!("{least} to {most}") };
        match (chances.count(), failing.count()) {
            (0, _) => None,
            (all, 0) => Some(format!("{}, with no failures of their own.", counted(all, what))),
            (all, failing) if all == failing => {
                Some(format!("{}, with an unavailability of {span}.", counted(all, what)))
            }
            (all, failing) => Some(format!(
                "{}, {} of them with an unavailability of {span}.",
                counted(all, what),
                grouped(failing as u64)
            )),
        }
    };
    let independence = match network.risks().next() {
        Some(_) => "Elements fail independently of each other, except through the shared risks.",
        None => "Elements fail independently of each other: no shared duct, site or storm.",
    };
    let ranges = [
        range("node", |role| matches!(role, Role::Node(_))),
        range("link", |role| matches!(role, Role::Link(_))),
        range("equipment part", |role| matches!(role, Role::Part)),
        range("shared risk", |role| matches!(role, Role::Risk(_))),
    ];
    let room = match network.links().any(|(_, link)| link.capacity.is_some()) {
        true => "The demands that a failure touches are placed again at once, and no other moves.",
        false => "A working way is used at once and has room for all traffic.",
    };
    let general = [independence, room, "A year is 8,760 hours."];
    let ranges = ranges.into_iter().flatten().map(|range| format!("{when}{range}"));
    ranges.chain(general.map(String::from)).collect()
}
