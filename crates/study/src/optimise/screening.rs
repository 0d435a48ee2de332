//! The gain of every new link at once, to first order: in each likely cut of the network as it is,
//! what the link would join again. It only ranks the options; those on top are then solved.

use fibercut_base::budget::{Budget, Work};
use fibercut_base::graph::{Direction, Edge, VertexId};
use fibercut_base::sorting::CompactSort;
use fibercut_base::units::Probability;
use fibercut_model::{EventId, GateId, OutputId, State, System};
use fibercut_sample::search::NetworkCuts;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::OptionId;
use super::coverage::Coverable;
use super::switches::{Effect, Switches};

const OUTPUT: OutputId = OutputId::new(0);
/// The share of the row that the cuts which are not looked at may make up.
const TOLERANCE: f64 = 1e-3;
/// Only this many cuts are kept: those that add most to the row.
/// Benchmark: `benches/choices.py`, the candidate spans.
const MOST_CUTS: usize = 30_000;

struct LikelyCut {
    events: Vec<EventId>,
    probability: f64,
}

/// What the options would do during one cut.
struct CutRelief {
    loss: f64,
    /// The options whose links join two of its pieces.
    joining: Vec<OptionId>,
    /// The options that help, each with the loss that it would undo.
    options: Vec<(OptionId, f64)>,
    /// The vertices outside the largest piece. A link elsewhere changes nothing.
    detached: Vec<VertexId>,
}

pub(super) struct Screening {
    switches: Switches,
    /// By option: its new links.
    links: Vec<Vec<Edge<GateId>>>,
    reliefs: FxHashMap<Vec<EventId>, CutRelief>,
    /// The likely cuts, less those that a purchase has touched since they were sought.
    cuts: Vec<LikelyCut>,
    bought: Vec<OptionId>,
}

impl Screening {
    pub fn new(switches: Switches) -> Self {
        let (system, mut owners) = (&switches.system, FxHashMap::default());
        for (at, effect) in
            switches.effects.iter().enumerate().filter(|(_, effect)| effect.changed.is_empty())
        {
            owners.extend(effect.absent.iter().map(|&(event, _)| (event, at)));
        }
        let mut links = vec![Vec::new(); switches.effects.len()];
        for edge in &system.graph.edges {
            let gates = system.gates[edge.down].inputs().iter().chain([&edge.down]);
            let owner = gates.filter_map(|&gate| owners.get(&system.gates[gate].event()?)).next();
            owner.inspect(|&&owner| links[owner].push(*edge));
        }
        Self {
            switches,
            links,
            reliefs: FxHashMap::default(),
            cuts: Vec::new(),
            bought: Vec::new(),
        }
    }

    /// Takes note of what is bought now, without seeking the cuts again.
    pub fn move_to(&mut self, bought: &[OptionId]) {
        if !self.bought.iter().all(|option| bought.contains(option)) {
            self.reliefs.clear();
        }
        let new = bought.iter().filter(|option| !self.bought.contains(option));
        let ends = FxHashSet::from_iter(
            new.flat_map(|option| &self.links[option.index()])
                .flat_map(|link| [link.from, link.to]),
        );
        self.reliefs
            .retain(|_, relief| !relief.detached.iter().any(|vertex| ends.contains(vertex)));
        self.cuts.retain(|cut| self.reliefs.contains_key(&cut.events));
        self.bought = bought.to_vec();
    }

    /// Says whether the cuts could be found.
    pub fn seek_cuts(&mut self, budget: &mut Budget) -> bool {
        let whole = self.switches.with(&self.bought, &[]);
        let system = whole.pruned(&[OUTPUT]);
        let own = &mut Budget::new(
            NetworkCuts::usual_work(&system).min(budget.left() / 16),
            &budget.control,
        );
        let found = NetworkCuts::search(&system, &[OUTPUT], TOLERANCE, own).ok();
        budget.count(own.spent().min(budget.left()) as usize);
        let Some((found, of_output)) =
            found.as_ref().and_then(|cuts| Some((cuts, cuts.of_output(OUTPUT)?)))
        else {
            return false;
        };
        let events = FxHashMap::from_iter(whole.events.iter().copied().zip(whole.event_ids()));
        let mut cuts = Vec::from_iter(
            of_output.sure.iter().map(|&(cut, weight)| (&found.cuts[cut as usize], weight as f64)),
        );
        cuts.compact_sort_by(|(a, a_weight), (b, b_weight)| {
            (b.probability * b_weight).total_cmp(&(a.probability * a_weight))
        });
        let in_whole = |event: &EventId| events[&system.events[*event]];
        self.cuts = cuts
            .iter()
            .take(MOST_CUTS)
            .map(|(cut, _)| LikelyCut {
                events: cut.events.iter().map(in_whole).collect(),
                probability: cut.probability,
            })
            .collect();

        let open = Vec::from_iter(
            (0..self.links.len()).map(OptionId::new).filter(|option| !self.bought.contains(option)),
        );
        // Each new link's own event is left to chance, so that a state can take it up or down.
        let all = self.switches.with(&[&self.bought[..], &open].concat(), &[]);
        let all = System { probabilities: vec![Probability::of(0.5); all.events.len()], ..all };
        let new = self
            .cuts
            .par_iter()
            .filter(|cut| !self.reliefs.contains_key(&cut.events) && !budget.is_halted());
        let relief = |state: &mut State, cut: &LikelyCut| {
            (cut.events.clone(), self.relief(state, (&whole, &cut.events), &open))
        };
        let new: Vec<_> = new.map_init(|| State::unset(&all), relief).collect();
        budget.count((new.len() as Work * 12 * system.size().min(whole.size()) as Work) as usize);
        self.reliefs.extend(new);
        true
    }

    fn relief(
        &self,
        state: &mut State,
        (system, cut): (&System, &[EventId]),
        open: &[OptionId],
    ) -> CutRelief {
        let output = system.outputs[OUTPUT];
        let mut has_occurred = Vec::from_iter(
            system.probabilities.iter().map(|chance| chance.fixed_outcome() == Some(true)),
        );
        cut.iter().for_each(|event| has_occurred[event.index()] = true);
        let mut value_with = |option: Option<OptionId>| {
            let added =
                option.map_or(&[][..], |option| &self.switches.effects[option.index()].absent);
            state.set(|event| {
                has_occurred[event.index()] && !added.iter().any(|&(absent, _)| absent == event)
            });
            (
                output.scale.apply(state.loss(output.loss)),
                option.is_none().then(|| state.components(Direction::Either)),
            )
        };
        let (before, pieces) = value_with(None);
        let mut joining = Vec::new();
        let (pieces, mut by_pieces, mut options) =
            (pieces.unwrap_or_default(), FxHashMap::default(), Vec::new());
        for &option in open {
            let ends = self.links[option.index()]
                .iter()
                .map(|link| pieces[link.from.index()].zip(pieces[link.to.index()]));
            let mut joined = ends
                .flatten()
                .filter(|(one, other)| one != other)
                .map(|(a, b)| (a.min(b), a.max(b)))
                .peekable();
            if joined.peek().is_some() {
                joining.push(option);
                let undone = *by_pieces.entry(Vec::from_iter(joined)).or_insert_with(|| {
                    let (after, _) = value_with(Some(option));
                    before - after
                });
                options.extend((undone > 0.0).then_some((option, undone)));
            }
        }
        let mut sizes = vec![0; pieces.len()];
        pieces.iter().flatten().for_each(|piece| sizes[piece.index()] += 1);
        let largest = (0..sizes.len()).max_by_key(|&piece| sizes[piece]).map(VertexId::new);
        CutRelief {
            loss: before,
            joining,
            options,
            detached: (0..pieces.len())
                .filter(|&vertex| pieces[vertex] != largest)
                .map(VertexId::new)
                .collect(),
        }
    }

    /// The states in which just the elements of a cut have failed, while nothing is bought. Options
    /// that add no link are taken as bought for free. `None` if an option does both.
    pub fn coverable(&mut self, budget: &mut Budget) -> Option<Coverable<'_>> {
        self.move_to(&[]);
        self.seek_cuts(budget).then_some(())?;
        let (system, effects) = (&self.switches.system, &self.switches.effects);
        let is_clear = |(effect, links): (&Effect<EventId>, &Vec<_>)| {
            effect.absent.iter().filter(|&&(_, chance)| chance == Probability::ONE).count()
                == links.len()
                && effect
                    .changed
                    .iter()
                    .all(|&(event, _)| system.probabilities[event] < Probability::ONE)
        };
        effects.iter().zip(&self.links).all(is_clear).then_some(())?;
        let others = Vec::from_iter(
            (0..effects.len()).filter(|&at| self.links[at].is_empty()).map(OptionId::new),
        );
        let chances = self.switches.probabilities(&[], &others);
        // A risk's hits are left open, which can only add to the loss.
        let is_own = |event: &EventId| {
            system.events[*event].own().is_some() && chances[*event] < Probability::ONE
        };
        let none: f64 =
            system.event_ids().filter(is_own).map(|event| 1.0 - chances[event].get()).product();
        let odds = |event: &EventId| chances[*event].get() / (1.0 - chances[*event].get());
        let reliefs = self
            .cuts
            .iter()
            .filter(|cut| cut.events.iter().all(is_own))
            .filter_map(|cut| Some((&cut.events, self.reliefs.get(&cut.events)?)));
        Some(
            reliefs
                .map(|(cut, relief)| {
                    (
                        none * cut.iter().map(odds).product::<f64>() * relief.loss,
                        &relief.joining[..],
                    )
                })
                .collect(),
        )
    }

    /// The first-order gain of each option. It is `None` if the option adds no link, or does more
    /// than add links.
    pub fn gains(&self) -> Vec<Option<f64>> {
        let mut gains = vec![0.0; self.links.len()];
        for (relief, probability) in self
            .cuts
            .iter()
            .filter_map(|cut| Some((self.reliefs.get(&cut.events)?, cut.probability)))
        {
            relief
                .options
                .iter()
                .for_each(|&(option, undone)| gains[option.index()] += probability * undone);
        }
        let up = |at: usize| {
            self.switches.effects[at]
                .absent
                .iter()
                .map(|&(event, _)| 1.0 - self.switches.system.probabilities[event].get())
        };
        gains
            .into_iter()
            .enumerate()
            .map(|(at, gain)| (!self.links[at].is_empty()).then(|| gain * up(at).product::<f64>()))
            .collect()
    }
}
