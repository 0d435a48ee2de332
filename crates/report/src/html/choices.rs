//! The pages of `compare`, `optimise` and `uncertainty`.

use fibercut_model::{Element, Network};
use maud::html;
use rustc_hash::FxHashMap;

use super::drawing::{Mark, MarkedElement, draw};
use super::listing::{section, sortable};
use super::network::assumptions;
use super::page::{Page, Provenance, plot};
use crate::choices::Reported;

const MOST_MARKED: usize = 300;

/// The elements that are new or changed.
fn purchases(before: &Network, after: &Network) -> Vec<MarkedElement> {
    let figures = |element: &Element| {
        (
            element.failure,
            element.requires.clone(),
            element.role.link().map(|link| (link.length, link.capacity)),
        )
    };
    let old = FxHashMap::from_iter(
        before.elements.iter().map(|element| (&element.name, figures(element))),
    );
    let changed = after
        .element_ids()
        .filter(|&id| old.get(&after.elements[id].name) != Some(&figures(&after.elements[id])));
    changed.take(MOST_MARKED).map(|element| MarkedElement { element, mark: Mark::Bought }).collect()
}

/// `networks` has the one that was studied, and the same with the best choice bought.
pub fn page(
    found: &dyn Reported,
    networks: &[&Network],
    seed: u64,
    provenance: &Provenance,
) -> String {
    let answer = &found.answer(usize::MAX);
    let drawing =
        if let [before, after] = networks { draw(after, &purchases(before, after)) } else { None };
    let body = html! {
        @if let Some(drawing) = drawing { section #network { h2 { "The network with the purchases" } (drawing.figure) } }
        @for figure in &found.plots() { section { (plot(figure)) } }
        @for listing in &answer.listings { (if listing.rows.len() > 10 { sortable(listing) } else { section(listing) }) }
    };
    let assumptions = networks.first().map_or(Vec::new(), |network| assumptions(network, ""));
    Page {
        kind: found.kind(),
        answer,
        warnings: found.remarks()[1],
        body,
        assumptions,
        seed: Some(seed),
    }
    .render(provenance)
}
