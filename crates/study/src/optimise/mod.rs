//! The options that make a row least for some money, or bring it to a target for the least.
//!
//! `greedy` finds good choices, and `branching` then tries to rule out all others, over the
//! decisions of `modules`. Both go through one `search`, which keeps the front. Where they can, they
//! solve one model that has all options as `switches`. docs/choices.md has the method.

mod additions;
mod all_options;
mod amendments;
mod branching;
mod coverage;
mod greedy;
mod modules;
mod outcome;
mod screening;
mod search;
mod switches;

use branching::{Branching, Wanted};
use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{Budget, Work};
use fibercut_base::control::Control;
use fibercut_base::error::{Error, Result};
use fibercut_base::index_type;
use fibercut_base::sorting::CompactSort;
use fibercut_exact::Solver;
use fibercut_model::{Model, RowDefinition, System};
use fibercut_scenario::{Case, Offer, Scenario};
use greedy::Greedy;
use outcome::Proof;
use screening::Screening;
use search::{Evaluator, Search};
use switches::{AllOptions, Fidelity};

use super::options::Options;
use super::values::{KnownMean, Policy, Question, find};

use crate::results::{LimitedBy, Optimum};

/// Costs and values that are closer than this share are the same.
const ROUNDING: f64 = 1e-10;
/// The relative precision of a value that is sampled during the search.
const SEARCH_PRECISION: f64 = 0.02;
/// Up to this many choices are all tried, without a greedy search for good ones first.
/// Benchmark: `benches/choices.py`, `optimise`.
const FEW_CHOICES: f64 = 64.0;

/// Choices are ranked as if a rain outage below the model's floor were this share of the floor. So
/// mending such a hop counts for less than any known gain, but for more than none.
const BELOW_THE_FLOOR: f64 = 1e-3;

/// With more decisions than this, a proof seldom finishes, so it gets little of the budget.
/// Benchmark: `benches/choices.py`, the candidate spans.
const MANY_DECISIONS: usize = 40;

index_type!(
    /// A place among the offers.
    OptionId
);

/// In rising order.
type Selection = Vec<OptionId>;

fn with_more(bought: &[OptionId], more: &[OptionId]) -> Selection {
    let mut all = [bought, more].concat();
    all.sort_unstable();
    all
}

#[derive(Clone, Copy)]
pub struct Goal {
    /// Infinite if there is no limit.
    pub spend: f64,
    pub target: Option<f64>,
}

impl Goal {
    fn is_met(self, value: f64) -> bool {
        self.target.is_some_and(|target| value <= target * (1.0 + ROUNDING))
    }

    /// The figure by which choices are ranked. No choice gains by what is not known of it: wide
    /// bounds count as their upper end, and so does a rain outage above the model's ceiling.
    fn rank(self, known: KnownMean) -> f64 {
        let modelled = known.modelled.value().unwrap_or(known.modelled.range().upper);
        let Some(hazard) = known.hazard else { return modelled };
        let Bounds { lower, upper } =
            hazard.interval(Bounds::exactly(modelled)).hull(Bounds::exactly(modelled));
        match hazard.limited_by {
            _ if self.target.is_some() => upper,
            // The grid is an approximation, not a limit.
            LimitedBy::DiskGrid => modelled,
            LimitedBy::RainFloor
            | LimitedBy::RainCeiling
            | LimitedBy::RainFloorAndCeiling
            | LimitedBy::HazardWithCapacity => {
                lower + BELOW_THE_FLOOR * (modelled - lower) + (upper - modelled)
            }
        }
    }
}

/// A scenario, what can be bought for it, and the row to make least.
pub struct Purchasable<'a> {
    /// With what `--with` buys.
    scenario: Scenario,
    case: &'a Case,
    offers: Vec<Offer>,
    row: &'a RowDefinition,
}

impl<'a> Purchasable<'a> {
    /// A template's own choices are offered only where the scenario has none.
    pub fn new(scenario: &Scenario, case: &'a Case, row: &'a RowDefinition) -> Result<Self> {
        let (mut offers, taken) = (scenario.offers()?, scenario.offers_taken()?);
        if !offers.iter().all(Offer::is_of_template) {
            offers.retain(|offer| !offer.is_of_template());
        }
        offers.retain(|offer| {
            !taken
                .iter()
                .any(|own| own.id == offer.id || own.group.is_some() && own.group == offer.group)
        });
        if offers.is_empty() {
            let cure = "add an [[option]], or [candidates] with sites within `max_length_km`; a ring-chain offers its own with the scheme \"sf\"";
            return Err(Error::input("there is nothing to buy", cure).at(scenario.place()));
        }
        Ok(Self { scenario: scenario.buying(&taken)?.with_options_read(), case, offers, row })
    }

    fn option_ids(&self) -> impl Iterator<Item = OptionId> + use<> {
        (0..self.offers.len()).map(OptionId::new)
    }

    fn cost(&self, options: &[OptionId]) -> f64 {
        options.iter().map(|option| self.offers[option.index()].cost.get()).sum::<f64>() + 0.0
    }

    fn may_add(&self, bought: &[OptionId], option: OptionId) -> bool {
        let group = |member: OptionId| self.offers[member.index()].group.as_ref();
        bought.iter().all(|&other| {
            other != option && (group(option).is_none() || group(other) != group(option))
        })
    }

    fn build(&self, options: &[OptionId], control: &Control) -> Result<Case> {
        let offers = || options.iter().map(|option| &self.offers[option.index()]);
        let built = self.scenario.buying(offers())?.build_like(Some(&self.case.model), control);
        built.map_err(|error| {
            offers()
                .take(1)
                .fold(error, |error, offer| error.within(format!("option `{}`", offer.id)))
        })
    }

    /// From the scenario as `--with` would build it.
    fn value(&self, policy: Policy, options: &[OptionId]) -> Option<(KnownMean, Work)> {
        let built = (!options.is_empty()).then(|| self.build(options, policy.control));
        let built = built.transpose().ok()?;
        let Case { model, extremes, .. } = built.as_ref().unwrap_or(self.case);
        let row = model.rows.iter().find(|row| row.is_same_as(self.row))?;
        let outputs = |model: &Model| {
            let mut systems = model.systems_of(&[row.output]);
            systems.system = systems.system.pruned(&systems.system.output_ids());
            systems
        };
        let question =
            Question::new(search::CHOICES, (model, extremes), outputs).named_after([row]);
        let found = find(&question, policy);
        Some((found.means[0], found.work))
    }

    /// Also gives the case with the best choice bought, unless there was no time to build it.
    pub fn optimise(
        &self,
        goal: Goal,
        options: &Options,
        control: &Control,
    ) -> Result<(Optimum, Option<Case>)> {
        // A quarter of a time limit is kept for the final figures.
        let searching = &control.with_share_of_the_time(0.75).without_hurrying();
        control.enter("searching");
        let times = options.budget.unwrap_or(1.0).min(1.0);
        let policy = Policy::usual(options, SEARCH_PRECISION, times, searching);
        // It comes first, so that there is something to show whenever the search is stopped.
        let start =
            self.value(Policy { control: &control.with_share_of_the_time(0.75), ..policy }, &[]);
        let start = start.expect("the scenario has the row that was picked from it");
        let all = AllOptions::new(self, searching)
            .or_else(|error| searching.halted().map(|_| None).ok_or(error))?;
        let switches = all
            .as_ref()
            .filter(|all| all.fidelity > Fidelity::Unknown)
            .and_then(|all| all.switches(self.row, System::with_series_and_parallel_joined));
        let is_faithful =
            switches.is_some() && all.as_ref().is_some_and(|all| all.fidelity == Fidelity::Equal);
        let solver = &Solver::default();
        let evaluator =
            Evaluator { problem: self, switches: switches.as_ref(), is_faithful, policy, solver };

        let work = options.stop(0).budget() / 2;
        control.expect_more(work.min(1 << 60));
        let mut search = Search::new(&evaluator, goal, Budget::new(work, searching), start);
        // Under a time limit the work has no end, but each part needs a share to plan by.
        let share = Options { budget: options.budget, ..Options::default() }.stop(0).budget() / 16;
        let mut decisions = modules::decisions(
            self,
            switches.as_ref().filter(|_| is_faithful),
            goal.spend * (1.0 + ROUNDING),
            Budget::new(share, &control.with_share_of_the_time(0.25)),
        );
        let dearest = |decision: &Vec<Selection>| {
            decision.iter().map(|addition| self.cost(addition)).fold(0.0, f64::max)
        };
        decisions.compact_sort_by(|a, b| dearest(b).total_cmp(&dearest(a)));
        let (mut greedy_end, mut least) = (None, 0.0);
        if decisions.len() > 1
            && decisions.iter().map(|decision| decision.len() as f64 + 1.0).product::<f64>()
                > FEW_CHOICES
        {
            let screening = all
                .as_ref()
                .and_then(|model| model.switches(self.row, std::convert::identity))
                .map(Screening::new);
            let mut greedy = Greedy { search: &mut search, screening };
            greedy_end = greedy.find_good_choices(share);
            if switches.is_some() {
                least = greedy.coverage_bound(&mut Budget::new(16 * share, searching));
            }
            if decisions.len() > MANY_DECISIONS && options.time_limit.is_none() {
                search.budget = Budget::new(search.budget.left().min(share / 2), searching);
            }
        }
        control.enter("ruling out other choices");
        let mut branch = |wanted| Branching::run(&mut search, &decisions, wanted);
        let best = branch(Wanted::Best);
        let has_whole_front = best.is_complete && branch(Wanted::Front).is_complete;
        let proof = Proof { best, least, has_whole_front };
        control.enter("solving the best afresh");
        outcome::describe(&search, (proof, greedy_end), options, control)
    }
}
