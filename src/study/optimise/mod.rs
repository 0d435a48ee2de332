//! The options that make a row least for some money, or bring it to a target for the least.
//!
//! `greedy` finds good choices, and `branching` then tries to rule out all others, over the
//! decisions of `modules`. Both go through one `search`, which keeps the front. Where they can, they
//! solve one model that has all options as `switches`. docs/choices.md has the method.

mod branching;
mod coverage;
mod greedy;
mod modules;
mod outcome;
mod screening;
mod search;
mod switches;

use branching::{Branching, Wanted};

use greedy::Greedy;
use outcome::Proof;
use screening::Screening;
use search::{Evaluator, Search};
use switches::AllOptions;

use super::means::MeanFinder;
use super::options::Options;
use crate::base::budget::{Budget, Work};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::ids::index_type;
use crate::exact::Solver;
use crate::model::{RowDefinition, System};
use crate::results::{MeasureValue, Optimum};
use crate::scenario::{Case, Offer, Scenario};

/// Costs and values that are closer than this share are the same.
const ROUNDING: f64 = 1e-10;
/// Of a sampled value while searching.
const SEARCH_PRECISION: f64 = 0.02;
/// So many choices are all tried at once, without looking for good ones first.
const FEW_CHOICES: f64 = 64.0;

/// With more, a proof seldom ends, and so gets little of the budget.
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
pub(crate) struct Goal {
    /// Infinite if there is no limit.
    pub spend: f64,
    pub target: Option<f64>,
}

impl Goal {
    fn is_met(self, value: f64) -> bool {
        self.target.is_some_and(|target| value <= target * (1.0 + ROUNDING))
    }
}

/// A scenario, what can be bought for it, and the row to make least.
pub(crate) struct Purchasable<'a> {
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
        offers.retain(|it| {
            !taken.iter().any(|own| own.id == it.id || own.group.is_some() && own.group == it.group)
        });
        if offers.is_empty() {
            let cure = "add an [[option]], or [candidates] with sites within `max_length_km`; a ring-chain offers its own with the scheme \"sf\"";
            return Err(Error::input("there is nothing to buy", cure).at(scenario.place()));
        }
        Ok(Self { scenario: scenario.buying(&taken)?, case, offers, row })
    }

    fn option_ids(&self) -> impl Iterator<Item = OptionId> + use<> {
        (0..self.offers.len()).map(OptionId::new)
    }

    fn cost(&self, options: &[OptionId]) -> f64 {
        options.iter().map(|option| self.offers[option.index()].cost.get()).sum::<f64>() + 0.0
    }

    fn may_add(&self, bought: &[OptionId], option: OptionId) -> bool {
        let group = |it: OptionId| self.offers[it.index()].group.as_ref();
        bought
            .iter()
            .all(|&it| it != option && (group(option).is_none() || group(it) != group(option)))
    }

    fn build(&self, options: &[OptionId], control: &Control) -> Result<Case> {
        let offers = || options.iter().map(|option| &self.offers[option.index()]);
        let built = self.scenario.buying(offers())?.build_like(Some(&self.case.model), control);
        built.map_err(|error| {
            offers().take(1).fold(error, |error, it| error.within(format!("option `{}`", it.id)))
        })
    }

    /// From the scenario as `--with` would build it.
    fn value(&self, finder: MeanFinder, options: &[OptionId]) -> Option<(MeasureValue, Work)> {
        let model = self.build(options, finder.control).ok()?.model;
        let row = model
            .rows
            .iter()
            .find(|it| (&it.measure, &it.subject) == (&self.row.measure, &self.row.subject))?;
        let (system, placed) = model.systems_of(&[row.output]);
        let (values, work) = finder.find((&system.pruned(&system.output_ids()), placed.as_ref()));
        Some((values[0], work))
    }

    /// Also gives the case with the best choice bought.
    pub fn optimise(
        &self,
        goal: Goal,
        options: &Options,
        control: &Control,
    ) -> Result<(Optimum, Case)> {
        // A quarter of a time limit is kept for the final figures.
        let searching = &control.with_share_of_the_time(0.75).without_hurrying();
        control.enter("searching");
        let all = AllOptions::new(self, searching)
            .or_else(|error| searching.halted().map(|_| None).ok_or(error))?;
        let switches = all
            .as_ref()
            .and_then(|it| it.switches(self.row, System::with_series_and_parallel_joined));
        let is_faithful = switches.is_some() && all.as_ref().is_some_and(|it| it.is_faithful);
        let finder = MeanFinder::new(
            options,
            SEARCH_PRECISION,
            options.budget.unwrap_or(1.0).min(1.0),
            searching,
        );
        let solver = &Solver::default();
        let evaluator =
            Evaluator { problem: self, switches: switches.as_ref(), is_faithful, finder, solver };
        let start = self.value(MeanFinder { control, ..finder }, &[]);
        let start = start.ok_or_else(|| {
            Error::system("there was no time to set the scenario up", "give it more time")
        })?;

        let work = options.stop(0).budget() / 2;
        control.expect_more(work.min(1 << 60));
        let mut search = Search::new(&evaluator, goal, Budget::new(work, searching), start);
        let mut decisions = modules::decisions(
            self,
            switches.as_ref().filter(|_| is_faithful),
            goal.spend * (1.0 + ROUNDING),
        );
        let dearest = |it: &Vec<Selection>| it.iter().map(|it| self.cost(it)).fold(0.0, f64::max);
        decisions.sort_by(|a, b| dearest(b).total_cmp(&dearest(a)));
        let (mut greedy_end, mut least) = (None, 0.0);
        if decisions.len() > 1
            && decisions.iter().map(|it| it.len() as f64 + 1.0).product::<f64>() > FEW_CHOICES
        {
            // Under a time limit the work has no end, but each part needs a share to plan by.
            let share =
                Options { budget: options.budget, ..Options::default() }.stop(0).budget() / 16;
            let screening = all
                .as_ref()
                .and_then(|it| it.switches(self.row, std::convert::identity))
                .map(Screening::new);
            let mut greedy = Greedy { search: &mut search, screening };
            greedy_end = greedy.find_good_choices(share);
            least = greedy.coverage_bound(&mut Budget::new(16 * share, searching));
            if decisions.len() > MANY_DECISIONS && options.time_limit.is_none() {
                search.budget = Budget::new(search.budget.left().min(share / 2), searching);
            }
        }
        control.enter("ruling out other choices");
        let mut branch =
            |wanted| Branching { search: &mut search, decisions: &decisions, wanted }.run();
        let best = branch(Wanted::Best);
        let proof =
            Proof { best, least, has_whole_front: best.is_ok() && branch(Wanted::Front).is_ok() };
        control.enter("solving the best afresh");
        outcome::describe(&search, (proof, greedy_end), options, control)
    }
}
