//! The cuts that matter to one output, and the hard bounds that they give. The lower ones are those
//! of Bonferroni, and of Chung and Erdős, "On the application of the Borel-Cantelli lemma".

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::{LOOK_UP, Work};
use fibercut_model::{OutputId, Scale};

use super::NetworkCuts;
use super::subsets::CutSubsets;
use super::weighting::{ServiceTerm, Weighting};
use crate::search::ROUNDING;

/// The most subsets of cuts that a second moment is computed from, for one service.
/// Benchmark: `benches/services.py`, the sites.
const MOST_SERVICE_SUBSETS: usize = 200_000;
/// The same limit for any other output. It bounds the memory.
const MOST_OUTPUT_SUBSETS: usize = 40_000_000;

/// A cut's number, and the weight that it takes down.
pub type WeightedCut = (u32, u64);

pub struct OutputCuts {
    pub weighting: Weighting,
    /// The cuts without a wide risk.
    pub sure: Vec<WeightedCut>,
    /// The numbers of the cuts with a wide risk, each with the most that it adds to the mean.
    pub possible: Vec<(u32, f64)>,
    /// The most that all cuts in neither list add to the mean.
    pub omitted: f64,
    /// The number of subsets of each sure cut, added up.
    pub subsets: usize,
}

impl OutputCuts {
    /// The most that wide risks add to the mean.
    pub fn most_by_wide_risks(&self) -> f64 {
        self.possible.iter().map(|&(_, most)| most).sum::<f64>() * (1.0 + ROUNDING)
    }

    /// The most that all but the sure cuts add to the mean.
    pub fn most_beyond_sure(&self) -> f64 {
        self.omitted + self.most_by_wide_risks()
    }

    /// Turns bounds that leave out the `possible` cuts into bounds on the output.
    pub fn with_wide_risks(&self, without: Bounds) -> Bounds {
        Bounds { upper: without.upper + self.most_by_wide_risks(), ..without }
    }

    /// Whether a table of its subsets would take gigabytes.
    pub fn has_too_many_subsets(&self) -> bool {
        self.subsets > MOST_OUTPUT_SUBSETS
    }
}

impl NetworkCuts {
    /// `None` for an output that the search does not cover.
    pub fn of_output(&self, output: OutputId) -> Option<OutputCuts> {
        self.weightings.get(&output).map(|weighting| self.relevant_to(weighting.clone()))
    }

    fn relevant_to(&self, weighting: Weighting) -> OutputCuts {
        let mut sure: Vec<WeightedCut> = match weighting.terms[..] {
            [ServiceTerm { service, weight }] => {
                self.by_service[service as usize].iter().map(|&cut| (cut, weight)).collect()
            }
            _ => (0..)
                .zip(&self.cuts)
                .map(|(at, cut)| (at, weighting.weight(&cut.services)))
                .filter(|&(_, weight)| weight > 0)
                .collect(),
        };
        let probability = |cut: u32| self.cuts[cut as usize].probability;
        let most_added =
            |&(cut, weight): &WeightedCut| probability(cut) * weighting.most_added(weight);
        let possible = sure.extract_if(.., |&mut (cut, _)| !self.cuts[cut as usize].is_sure);
        let possible = possible.map(|weighted @ (cut, _)| (cut, most_added(&weighted))).collect();
        let value: f64 =
            sure.iter().map(|&(cut, weight)| probability(cut) * weighting.value(weight)).sum();
        let negligible = self.tolerance * value / sure.len() as f64;
        let dropped: f64 = sure
            .extract_if(.., |cut| most_added(cut) < negligible)
            .map(|cut| most_added(&cut))
            .sum();
        let open = weighting
            .terms
            .iter()
            .map(|term| self.open[term.service as usize] * weighting.most_added(term.weight));
        let omitted = dropped + open.sum::<f64>();
        let subsets = sure.iter().map(|&(cut, _)| 1 << self.cuts[cut as usize].events.len()).sum();
        sure.shrink_to_fit();
        OutputCuts { weighting, sure, possible, omitted, subsets }
    }

    /// The subsets of the sure cuts. Each cut is weighted by the square root of the output's value
    /// when it alone occurs. If Z is the total weight of the cuts that have occurred, Z² is then at
    /// least the output in every state.
    pub fn subsets(&self, output: &OutputCuts, visit: impl FnMut(u32, u32, f64)) -> CutSubsets {
        let with_root = |&(cut, weight): &WeightedCut| {
            (&self.cuts[cut as usize].events[..], output.weighting.value(weight).sqrt())
        };
        CutSubsets::new(output.sure.iter().map(with_root), &self.probabilities, visit)
    }

    /// Bounds on a service's unavailability without wide risks, and the work done.
    pub(super) fn bound_service(&self, service: u32) -> (Bounds, Work) {
        let terms = vec![ServiceTerm { service, weight: 1 }];
        let output = self.relevant_to(Weighting::new(terms, Scale::IDENTITY));
        let probabilities = output.sure.iter().map(|&(cut, _)| self.cuts[cut as usize].probability);
        let (first, mut lower) =
            (probabilities.clone().sum::<f64>(), probabilities.fold(0.0, f64::max));
        let mut work = 500 + 10 * self.by_service[service as usize].len();
        if output.omitted < first && output.subsets <= MOST_SERVICE_SUBSETS {
            let second: f64 = self.subsets(&output, |_, _, _| {}).squares().sum();
            lower = lower.max(first - (second - first) / 2.0).max(first / second * first);
            work += 2 * LOOK_UP * output.subsets;
        }
        (Bounds { lower: lower.min(first), upper: first + output.omitted }, work as Work)
    }

    /// Bounds on the output's mean.
    pub fn bounds(&self, output: &OutputCuts) -> Bounds {
        output.with_wide_risks(self.bounds_without_wide_risks(output))
    }

    /// The same, leaving out what the `possible` cuts add.
    pub fn bounds_without_wide_risks(&self, output: &OutputCuts) -> Bounds {
        let Weighting { terms, scale, .. } = &output.weighting;
        // The empty cut comes first. If it takes everything down, nothing is left to chance.
        if let Some(&(cut, weight)) = output.sure.first()
            && self.cuts[cut as usize].events.is_empty()
            && weight == terms.iter().map(|term| term.weight).sum::<u64>()
        {
            return Bounds::exactly(output.weighting.value(weight));
        }
        let alone = |&ServiceTerm { service, weight }: &ServiceTerm| {
            self.service_bounds[service as usize].times(output.weighting.value(weight))
        };
        if terms.len() <= 1 || scale.degree() == Some(1) {
            return terms.iter().map(alone).sum::<Bounds>().widened(ROUNDING);
        }
        if output.has_too_many_subsets() {
            return Bounds::UNKNOWN;
        }
        let second: f64 = self.subsets(output, |_, _, _| {}).squares().sum();
        // `mixed` below is a lower bound on E[Z √output]. Given a cut, the services that it does
        // not take down are down at least as often as usual.
        let mut mean_before = vec![0.0; self.open.len() + 1];
        if *scale == Scale::Power(2.0) {
            for &ServiceTerm { service, weight } in terms {
                mean_before[service as usize + 1] =
                    weight as f64 * self.service_bounds[service as usize].lower;
            }
            (1..mean_before.len()).for_each(|at| mean_before[at] += mean_before[at - 1]);
        }
        let (mut first, mut mixed) = (0.0, 0.0);
        for &(cut, weight) in &output.sure {
            let (cut, value) = (&self.cuts[cut as usize], output.weighting.value(weight));
            let own = cut
                .services
                .iter()
                .map(|run| mean_before[run.end as usize] - mean_before[run.start as usize]);
            let others =
                (mean_before[self.open.len()] * (1.0 - ROUNDING) - own.sum::<f64>()).max(0.0);
            first += cut.probability * value;
            mixed += cut.probability * (value + value.sqrt() * others);
        }
        let upper = if output.weighting.is_convex() { second } else { first };
        let lower = if second > 0.0 { mixed / second * mixed } else { 0.0 };
        Bounds { lower, upper: upper + output.omitted }.widened(ROUNDING)
    }
}
