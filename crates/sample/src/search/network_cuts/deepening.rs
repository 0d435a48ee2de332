//! Iterative deepening: the searches from all steps of the trees, each taken as far as the
//! services below it need.

use fibercut_base::budget::{Budget, Work};
use fibercut_model::EventId;
use rayon::prelude::*;

use super::branching::{BranchSearch, Branches, FailingGraph, OpenBranches};
use super::services::{PathTree, ServiceRun};
use super::weighting::{ServiceTerm, Weighting};

/// Each round divides a search's threshold of probability by a factor between these two.
/// Benchmark: `benches/services.py`, the sites.
const LEAST_STEP: f64 = 3.0;
const MOST_STEP: f64 = 100.0;
/// Once a search takes more work than this for each service below it, it goes on only while each
/// round reduces its open probability enough.
/// Benchmark: `benches/services.py`, the sites and the towns.
const CHEAP_SEARCH: Work = 200_000;
/// The share of the states with a wide risk in which a service is guessed to be really down.
/// Benchmark: `benches/services.py`, the towns.
const GUESSED_HITS: f64 = 1e-4;
/// Bounds the memory at about a gigabyte.
const MOST_CUTS: usize = 8_000_000;

/// The search from one step of a tree.
pub(super) struct StepSearch<'a> {
    pub tree: &'a PathTree,
    top: usize,
    pub found: Branches,
    /// The budget that proved too small for its last round, or 0 if none has. It is `Work::MAX`
    /// once more work would not help.
    lacked: Work,
}

impl StepSearch<'_> {
    /// Its open branches in groups, each with its probability and the services that it could cut
    /// off.
    pub fn open(&self) -> impl Iterator<Item = (f64, ServiceRun)> {
        self.found.open.iter().flat_map(|&OpenBranches { top, probability }| {
            self.tree.services(self.tree.below(top)).map(move |run| (probability, run))
        })
    }

    /// The number of services whose working path passes this step.
    fn services(&self) -> usize {
        self.tree.services(self.tree.below(self.top)).map(|run| run.len()).sum()
    }

    /// Searches again with a lower threshold. `excess` is the open probability divided by what is
    /// allowed.
    fn deepen(&mut self, excess: f64, search: &mut BranchSearch, budget: &mut Budget) {
        let step = excess.clamp(LEAST_STEP, MOST_STEP);
        let found = search.run(self.tree, self.top, self.found.likeliest_open / step, budget);
        let gain = self.found.open_probability() / found.open_probability();
        if found.is_cut_short {
            self.lacked = budget.spent();
        } else if budget.spent() > CHEAP_SEARCH * self.services() as Work && gain < step.sqrt() {
            self.lacked = Work::MAX;
        }
        if !found.is_cut_short {
            self.found = found;
        }
    }
}

/// What the searches are to achieve.
pub(super) struct SearchGoal<'a> {
    pub outputs: &'a [Weighting],
    /// What the open branches may add to each output, as a share of it.
    pub tolerance: f64,
    /// By service: the probability of the cuts that are known without a search.
    pub known: Vec<f64>,
    pub is_trigger: &'a (dyn Fn(EventId) -> bool + Sync),
}

pub(super) fn search_all<'a>(
    graph: &FailingGraph,
    trees: &'a [PathTree],
    goal: &SearchGoal,
    budget: &mut Budget,
) -> Vec<StepSearch<'a>> {
    let mut first = BranchSearch::new(graph);
    let steps = trees.iter().flat_map(|tree| (0..tree.vertices.len()).map(move |top| (tree, top)));
    let unexplored = |(tree, top)| StepSearch {
        tree,
        top,
        found: first.run(tree, top, f64::INFINITY, budget),
        lacked: 0,
    };
    let mut searches: Vec<_> = steps.map(unexplored).collect();
    while budget.spend(20 * searches.len()).is_ok() {
        let allowed = goal.allowed_for_a_search(&searches, budget);
        let excess = |search: &StepSearch| -> f64 {
            let least = |run: ServiceRun| {
                allowed[run.start as usize..run.end as usize]
                    .iter()
                    .copied()
                    .fold(f64::INFINITY, f64::min)
            };
            search.open().map(|(probability, run)| probability / least(run)).sum()
        };
        let cuts: usize = searches.iter().map(|search| search.found.cuts.len()).sum();
        let may_go_on = |search: &&mut StepSearch| {
            search.found.likeliest_open > 0.0 && search.lacked < Work::MAX && cuts < MOST_CUTS
        };
        let excesses =
            searches.par_iter_mut().filter(may_go_on).map(|search| (excess(search), search));
        let mut wanting: Vec<_> = excesses.filter(|&(excess, _)| excess > 1.0).collect();
        // Most searches need far less than an equal share of the budget, so each may take twice
        // that. Searches next to a source have long detours and affect the most services, so they
        // may take more, by what is at stake.
        let at_stake =
            |search: &StepSearch| search.found.open_probability() * search.services() as f64;
        let all: f64 = wanting.iter().map(|(_, search)| at_stake(search)).sum();
        let (left, count) = (budget.left() as f64, wanting.len().max(2) as f64);
        let share =
            |search: &StepSearch| (left * (2.0 / count).max(at_stake(search) / all / 2.0)) as Work;
        wanting.retain(|(_, search)| search.lacked < share(search) / 2);
        if wanting.is_empty() {
            break;
        }
        let deepen = |search: &mut _, (excess, step): (f64, &mut StepSearch)| {
            let share = share(step);
            let mut own = Budget::new(share, &budget.control);
            step.deepen(excess, search, &mut own);
            own.spent().min(share)
        };
        let work: Work = wanting
            .into_par_iter()
            .map_init(|| BranchSearch::new(graph), deepen)
            .reduce(|| 0, Work::saturating_add);
        budget.count(work as usize);
    }
    searches
}

impl SearchGoal<'_> {
    /// By service: the open probability that each search on its path may leave. It is infinite if
    /// the service's outputs are already within the tolerance.
    fn allowed_for_a_search(&self, searches: &[StepSearch], budget: &mut Budget) -> Vec<f64> {
        let cuts = || {
            searches.iter().flat_map(|search| {
                search.found.cuts.iter().flat_map(|(events, probability, positions)| {
                    let is_sure = !events.iter().any(|&event| (self.is_trigger)(event));
                    let probability = probability * if is_sure { 1.0 } else { GUESSED_HITS };
                    search.tree.services(positions.clone()).map(move |run| (probability, run))
                })
            })
        };
        let services = self.known.len();
        let (mut known, mut open, mut counts) =
            (self.known.clone(), vec![0.0; services], vec![0.0; services]);
        let work = add_to_runs(&mut known, cuts())
            + add_to_runs(&mut open, searches.iter().flat_map(StepSearch::open))
            + add_to_runs(
                &mut counts,
                searches
                    .iter()
                    .flat_map(|search| search.tree.services(search.tree.below(search.top)))
                    .map(|run| (1.0, run)),
            );
        budget.count(work);
        let mut allowed = vec![f64::INFINITY; services];
        for output in self.outputs {
            let alone = output
                .terms
                .iter()
                .map(|term| known[term.service as usize] * output.value(term.weight));
            let mut value: f64 = alone.sum();
            if output.is_convex() {
                budget.count(work / 2);
                let values = cuts()
                    .map(|(probability, run)| probability * output.value(output.weight(&[run])));
                value = value.max(values.sum());
            }
            let most_added = |term: &ServiceTerm| output.most_added(term.weight);
            let slack: f64 = output
                .terms
                .iter()
                .map(|term| open[term.service as usize] * most_added(term))
                .sum();
            if slack > self.tolerance * value {
                let most: f64 = output.terms.iter().map(most_added).sum();
                for at in output.terms.iter().map(|term| term.service as usize) {
                    allowed[at] = allowed[at].min(self.tolerance * value / most / counts[at]);
                }
            }
        }
        allowed
    }
}

/// Adds each term to the sum of every service in its run, and returns the work that this took.
pub(super) fn add_to_runs(
    sums: &mut [f64],
    terms: impl Iterator<Item = (f64, ServiceRun)>,
) -> usize {
    let add = |(term, run): (f64, ServiceRun)| {
        sums[run.start as usize..run.end as usize].iter_mut().for_each(|sum| *sum += term);
        10 + run.len() / 2
    };
    terms.map(add).sum()
}
