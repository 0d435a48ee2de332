//! The second moment of a weighted count of cuts, by the Hoeffding decomposition (Hoeffding, "A
//! class of statistics with asymptotically normal distribution").
//!
//! Let Z add up the weights of the cuts that have occurred. E[Z²] is a sum over all sets T of events:
//! the product of p(1 - p) over T, times the square of T's *slope*. That is the sum, over the cuts
//! that contain T, of the weight times the probability of their other events. Nothing is subtracted.

use fibercut_base::units::Probability;
use fibercut_model::EventId;
use rustc_hash::FxHashMap;

/// The number of the empty set.
const EMPTY: u32 = 0;

#[derive(Clone, Copy)]
struct Subset {
    /// The product of p(1 - p).
    variance: f64,
    slope: f64,
    /// The number of the cut that has exactly these events, if there is one.
    cut: Option<u32>,
}

/// All subsets of some cuts, as a prefix tree.
pub struct CutSubsets {
    /// From a subset and a later event to the subset with both.
    children: FxHashMap<(u32, EventId), u32>,
    subsets: Vec<Subset>,
    /// The events that are in at least one cut.
    pub events: Vec<EventId>,
}

impl CutSubsets {
    /// The cuts must all differ, and each must have its events in rising order. `visit` is called
    /// for each subset of each cut, with the subset's number, the cut's number, and what the cut
    /// adds to the subset's slope.
    pub fn new<'a>(
        cuts: impl Iterator<Item = (&'a [EventId], f64)>,
        probabilities: &[Probability],
        mut visit: impl FnMut(u32, u32, f64),
    ) -> Self {
        let empty = Subset { variance: 1.0, slope: 0.0, cut: None };
        let (least_cuts, _) = cuts.size_hint();
        let room = 2 * least_cuts;
        let children = FxHashMap::with_capacity_and_hasher(room, Default::default());
        let mut all = Self { children, subsets: vec![empty], events: Vec::new() };
        // By mask of a cut's events: the subset's number, and its probability.
        let mut masks = Vec::new();
        for (cut, (events, weight)) in (0..).zip(cuts) {
            masks.clear();
            masks.push((EMPTY, 1.0));
            for &event in events {
                let probability = probabilities[event.index()].get();
                for at in 0..masks.len() {
                    let (parent, product) = masks[at];
                    masks.push((all.child(parent, event, probability), product * probability));
                }
            }
            for (&(subset, _), &(_, of_others)) in masks.iter().zip(masks.iter().rev()) {
                all.subsets[subset as usize].slope += weight * of_others;
                visit(subset, cut, weight * of_others);
            }
            let (whole_cut, _) = masks[masks.len() - 1];
            all.subsets[whole_cut as usize].cut = Some(cut);
        }
        all
    }

    fn child(&mut self, parent: u32, event: EventId, probability: f64) -> u32 {
        *self.children.entry((parent, event)).or_insert_with(|| {
            let variance =
                self.subsets[parent as usize].variance * probability * (1.0 - probability);
            self.subsets.push(Subset { variance, slope: 0.0, cut: None });
            self.events.extend((parent == EMPTY).then_some(event));
            self.subsets.len() as u32 - 1
        })
    }

    /// By subset: its term of `E[Z²]`.
    pub fn squares(&self) -> impl Iterator<Item = f64> {
        self.subsets.iter().map(|subset| subset.variance * subset.slope * subset.slope)
    }

    /// Visits the cuts that these events, in rising order, contain.
    #[inline]
    pub fn for_each_cut_in(&self, events: &[EventId], mut visit: impl FnMut(u32)) {
        self.visit_from(EMPTY, events, &mut visit);
    }

    fn visit_from(&self, subset: u32, events: &[EventId], visit: &mut impl FnMut(u32)) {
        self.subsets[subset as usize].cut.map(&mut *visit);
        for (at, &event) in events.iter().enumerate() {
            if let Some(&child) = self.children.get(&(subset, event)) {
                self.visit_from(child, &events[at + 1..], visit);
            }
        }
    }
}
