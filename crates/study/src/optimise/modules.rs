//! The decisions to make. Options that act only on one independent module become one decision,
//! whose alternatives are found by dynamic programming over cost, as in Fyffe, Hines and Lee,
//! "System reliability allocation and a computational algorithm".
//!
//! Every row rises with a module's probability, so of its choices only the Pareto front matters.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use fibercut_base::budget::Budget;
use fibercut_base::graph::DisjointSets;
use fibercut_base::sorting::CompactSort;
use fibercut_base::units::Probability;
use fibercut_model::{Gate, GateId};

use super::switches::Switches;
use super::{OptionId, Purchasable, Selection};

/// The most choices that are tried for some inputs together, and that a front may hold.
/// Benchmark: `benches/choices.py`, the known optima.
const MOST_CHOICES: usize = 4096;
const MOST_DEPTH: usize = 200;
/// The work of sorting one choice into a front and copying its options.
/// Benchmark: `benches/choices.py`, the known optima.
const CHOICE_WORK: usize = 200;

/// Selections that exclude each other: one of them is bought, or none.
pub(super) type Decision = Vec<Selection>;
/// A Pareto front: the choices in order of rising cost and falling probability.
type Front<T = Selection> = Vec<PricedChoice<T>>;

struct PricedChoice<T> {
    cost: f64,
    /// The probability that the gates are down once the options are bought.
    chance: Probability,
    options: T,
}

/// The options of a group, or one by itself.
fn groups(problem: &Purchasable, options: impl Iterator<Item = OptionId>) -> Vec<Vec<OptionId>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for option in options {
        groups
            .entry(problem.offers[option.index()].group.as_ref().ok_or(option))
            .or_default()
            .push(option);
    }
    groups.into_values().collect()
}

pub(super) fn decisions(
    problem: &Purchasable,
    switches: Option<&Switches>,
    most_cost: f64,
    budget: Budget,
) -> Vec<Decision> {
    let (mut decisions, mut left) = (Vec::new(), BTreeSet::from_iter(problem.option_ids()));
    if let Some(switches) = switches {
        let modules = Modules::new(problem, switches, most_cost, budget);
        left.retain(|option| switches.effects[option.index()].touched().next().is_some());
        for gate in (0..switches.system.gates.len()).rev().map(GateId::new) {
            let Some(options) =
                modules.options[gate.index()].as_ref().filter(|options| options.len() > 1)
            else {
                continue;
            };
            let is_new =
                options.keys().all(|option| left.contains(option)) && modules.is_closed(options);
            if let Some(front) = is_new.then(|| modules.front(gate, 0)).flatten() {
                options.keys().for_each(|option| _ = left.remove(option));
                decisions.push(
                    front
                        .into_iter()
                        .map(|choice| choice.options)
                        .filter(|options| !options.is_empty())
                        .collect(),
                );
            }
        }
    }
    decisions.extend(
        groups(problem, left.into_iter())
            .into_iter()
            .map(|group| group.into_iter().map(|option| vec![option]).collect()),
    );
    decisions
}

struct Modules<'a> {
    problem: &'a Purchasable<'a>,
    switches: &'a Switches,
    most_cost: f64,
    /// Once it is spent, the options that are left are decided one by one.
    budget: RefCell<Budget>,
    /// By gate, if it is a tree that nothing else reads into: how many of its events each option acts on.
    options: Vec<Option<BTreeMap<OptionId, usize>>>,
}

impl<'a> Modules<'a> {
    fn new(
        problem: &'a Purchasable,
        switches: &'a Switches,
        most_cost: f64,
        budget: Budget,
    ) -> Self {
        let (system, uses) = (&switches.system, switches.system.gate_uses());
        let mut by_event = vec![BTreeMap::new(); system.events.len()];
        for (option, effect) in problem.option_ids().zip(&switches.effects) {
            effect
                .touched()
                .for_each(|event| *by_event[event.index()].entry(option).or_default() += 1);
        }
        let mut options = Vec::<Option<BTreeMap<_, usize>>>::new();
        for gate in &system.gates {
            let with_input = |mut all: BTreeMap<_, usize>, input: &GateId| {
                let own = options[input.index()].as_ref().filter(|_| uses[input.index()] == 1)?;
                own.iter().for_each(|(&option, count)| *all.entry(option).or_default() += count);
                Some(all)
            };
            options.push(match gate {
                Gate::Event(event) => Some(std::mem::take(&mut by_event[event.index()])),
                Gate::Any(inputs) | Gate::All(inputs) => {
                    inputs.iter().try_fold(BTreeMap::new(), with_input)
                }
                Gate::Never | Gate::Always | Gate::AtLeast(..) | Gate::Unreached(..) => None,
            });
        }
        Self { problem, switches, most_cost, budget: budget.into(), options }
    }

    /// Whether these options act nowhere else, and no rival of theirs does.
    fn is_closed(&self, options: &BTreeMap<OptionId, usize>) -> bool {
        let group = |option: &OptionId| self.problem.offers[option.index()].group.as_ref();
        let groups = BTreeSet::from_iter(options.keys().filter_map(group));
        let mut rivals = self
            .problem
            .option_ids()
            .filter(|option| group(option).is_some_and(|name| groups.contains(name)));
        options.iter().all(|(option, &count)| {
            count == self.switches.effects[option.index()].touched().count()
        }) && (groups.is_empty() || rivals.all(|rival| options.contains_key(&rival)))
    }

    fn spend(&self, steps: usize) -> Option<()> {
        self.budget.borrow_mut().spend(steps).ok()
    }

    fn options_of(&self, gate: GateId) -> impl Iterator<Item = OptionId> {
        self.options[gate.index()].iter().flat_map(BTreeMap::keys).copied()
    }

    fn combine(&self, gate: GateId) -> (Probability, fn(Probability, Probability) -> Probability) {
        match self.switches.system.gates[gate].threshold() {
            1 => (Probability::ZERO, Probability::or),
            _ => (Probability::ONE, Probability::and),
        }
    }

    fn probability(&self, gate: GateId, of_events: &[Probability]) -> Probability {
        let (own, (start, combine)) = (&self.switches.system.gates[gate], self.combine(gate));
        let of_inputs = || {
            own.inputs()
                .iter()
                .map(|&input| self.probability(input, of_events))
                .fold(start, combine)
        };
        own.event().map_or_else(of_inputs, |event| of_events[event.index()])
    }

    /// Returns `None` if the front is too large, or if the budget has run out.
    fn front(&self, gate: GateId, depth: usize) -> Option<Front> {
        let (inputs, (start, combine)) =
            (self.switches.system.gates[gate].inputs(), self.combine(gate));
        if inputs.is_empty() || depth > MOST_DEPTH {
            return self.by_trying(&[gate], (start, combine));
        }
        // Inputs that share an option or a group have to be tried together.
        let (mut clusters, mut firsts) = (DisjointSets::new(inputs.len()), BTreeMap::new());
        for (at, option) in inputs
            .iter()
            .enumerate()
            .flat_map(|(at, &input)| self.options_of(input).map(move |option| (at, option)))
        {
            let key = self.problem.offers[option.index()].group.as_ref().ok_or(option);
            clusters.join(at, *firsts.entry(key).or_insert(at));
        }
        let mut by_leader = BTreeMap::<_, Vec<_>>::new();
        inputs
            .iter()
            .enumerate()
            .for_each(|(at, &input)| by_leader.entry(clusters.leader(at)).or_default().push(input));
        let nothing = PricedChoice { cost: 0.0, chance: start, options: Vec::new() };
        by_leader.into_values().try_fold(vec![nothing], |so_far, cluster| {
            let own = match cluster[..] {
                [only] => self.front(only, depth + 1)?,
                _ => self.by_trying(&cluster, (start, combine))?,
            };
            (so_far.len() * own.len() <= 64 * MOST_CHOICES).then_some(())?;
            self.spend(CHOICE_WORK * so_far.len() * own.len())?;
            let both = so_far.iter().flat_map(|a| {
                own.iter().map(move |b| PricedChoice {
                    cost: a.cost + b.cost,
                    chance: combine(a.chance, b.chance),
                    options: [&a.options, &b.options],
                })
            });
            let front = self.pareto(both.collect())?.into_iter();
            let joined = front.map(|PricedChoice { cost, chance, options: [a, b] }| PricedChoice {
                cost,
                chance,
                options: [&a[..], b].concat(),
            });
            Some(joined.collect())
        })
    }

    fn by_trying(
        &self,
        gates: &[GateId],
        (start, combine): (Probability, fn(Probability, Probability) -> Probability),
    ) -> Option<Front> {
        let (options, mut choices) = (
            BTreeSet::from_iter(gates.iter().flat_map(|&gate| self.options_of(gate))),
            vec![Vec::new()],
        );
        for group in groups(self.problem, options.into_iter()) {
            let more = choices.iter().flat_map(|choice| {
                group.iter().map(move |option| [&choice[..], &[*option]].concat())
            });
            choices.extend(Vec::from_iter(more));
            (choices.len() <= MOST_CHOICES).then_some(())?;
        }
        let system = &self.switches.system;
        self.spend(
            choices.len() * (CHOICE_WORK + system.events.len() + self.switches.effects.len()),
        )?;
        let tried = choices.into_iter().map(|choice| {
            let of_events = self.switches.probabilities(&choice, &[]);
            let chance =
                gates.iter().map(|&gate| self.probability(gate, &of_events)).fold(start, combine);
            PricedChoice { cost: self.problem.cost(&choice), chance, options: choice }
        });
        self.pareto(tried.collect())
    }

    fn pareto<T>(&self, mut all: Vec<PricedChoice<T>>) -> Option<Front<T>> {
        all.compact_sort_by(|a, b| {
            a.cost.total_cmp(&b.cost).then(a.chance.get().total_cmp(&b.chance.get()))
        });
        let mut least = f64::INFINITY;
        all.retain(|choice| {
            let is_kept = choice.cost <= self.most_cost && choice.chance.get() < least;
            if is_kept {
                least = choice.chance.get();
            }
            is_kept
        });
        (all.len() <= MOST_CHOICES).then_some(all)
    }
}
