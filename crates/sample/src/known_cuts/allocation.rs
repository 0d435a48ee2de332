//! Decides how often each possible cut is drawn. A pilot gives each row a Neyman allocation, and a
//! cut gets the most trials that any row asks for. See Neyman, "On the two different aspects of the
//! representative method".

use std::sync::Arc;

use fibercut_base::budget::Budget;
use fibercut_model::System;
use fibercut_model::stats::Powers;
use rustc_hash::FxHashMap;

use super::given_risks::{Background, RiskEvaluator, RiskModel};
use super::groups::Grouping;
use super::strata::{RiskSampler, StratifiedRow};
use super::{BoundedOutput, SHARE_OF_PRECISION};
use crate::lanes::{LANES, Word};
use crate::search::NetworkCuts;
use crate::stream::Generator;

/// The pilot of a cut goes on until it has seen this many outages of each row that the cut may
/// matter to, or has drawn `MOST_PILOT_WORDS` words.
/// Benchmark: `benches/services.py`, the towns.
const PILOT_OUTAGES: f64 = 150.0;
const MOST_PILOT_WORDS: u64 = 512;
/// The pilot skips a cut that cannot add this share to any row.
/// Benchmark: `benches/services.py`, the towns.
const PILOTED_SHARE: f64 = 0.05;
/// One trial may add at most the wanted half-width divided by this number.
/// Benchmark: `benches/services.py`, the towns.
const HALF_WIDTHS_FOR_A_TRIAL: f64 = 6.0;
/// The work of preparing one row under a wide risk by itself, for each unit of the system's size.
/// Benchmark: `benches/services.py`, the towns.
const ALONE_WORK_BY_SIZE: f64 = 4e4;

/// What one row needs from one cut.
#[derive(Clone, Copy)]
struct CutUse {
    slot: usize,
    /// The most that the cut adds to the row's mean.
    most: f64,
    /// The cut's probability times the root mean square of what it adds to the row.
    spread: f64,
    trials: f64,
}

/// A possible cut's number, and its use by each row that it may take down.
struct UsedCut {
    cut: u32,
    uses: Vec<CutUse>,
}

/// Builds a sampler for the rows that are cheaper to sample together than to prepare one by one.
/// The sampler is expected to take no more than `most_work`.
pub(super) fn risk_sampler(
    system: &System,
    cuts: &Arc<NetworkCuts>,
    rows: &[BoundedOutput],
    most_work: f64,
    random: &mut Generator,
    budget: &mut Budget,
) -> Option<RiskSampler> {
    let outputs: Vec<_> = rows.iter().map(|row| row.id).collect();
    let (model, grouping) =
        (RiskModel::new(system, &cuts.wide_risks, &outputs), Grouping::new(system, cuts, &outputs));
    let probability = |cut: u32| cuts.cuts[cut as usize].probability;
    let mut by_cut = FxHashMap::<u32, Vec<CutUse>>::default();
    for (slot, row) in rows.iter().enumerate() {
        for &(cut, most) in &row.cuts.possible {
            by_cut.entry(cut).or_default().push(CutUse { slot, most, spread: most, trials: 0.0 });
        }
        budget.count(30 * row.cuts.possible.len());
    }
    let mut used_cuts: Vec<_> =
        by_cut.into_iter().map(|(cut, uses)| UsedCut { cut, uses }).collect();
    used_cuts.sort_unstable_by(|a, b| {
        probability(b.cut).total_cmp(&probability(a.cut)).then(a.cut.cmp(&b.cut))
    });
    let mut values: Vec<_> = rows.iter().map(|row| row.base.lower).collect();
    let word_work =
        pilot((&model, &grouping.whole), cuts, &mut used_cuts, &mut values, random, budget)?;

    // A cut that is too unlikely to matter to a row is not sampled for that row. The most that it
    // can add goes into the row's upper bound.
    let (mut bases, mut spreads): (Vec<_>, Vec<_>) = rows.iter().map(|row| (row.base, 0.0)).unzip();
    for UsedCut { uses, .. } in &mut used_cuts {
        uses.retain(|&CutUse { slot, most, spread, .. }| {
            let all = SHARE_OF_PRECISION * rows[slot].precision * values[slot];
            let matters = most * rows[slot].cuts.possible.len() as f64 > all;
            match matters {
                true => spreads[slot] += spread,
                false => bases[slot].upper += most,
            }
            matters
        });
    }
    let half_width = |slot: usize| {
        rows[slot].precision * values[slot] - (bases[slot].upper - bases[slot].lower) / 2.0
    };
    for UsedCut { cut, uses } in &mut used_cuts {
        for CutUse { slot, spread, trials, .. } in uses.iter_mut() {
            let (row, half_width) = (&rows[*slot], half_width(*slot).max(0.0));
            let for_variance = *spread * spreads[*slot] * (row.confidence.z() / half_width).powi(2);
            *trials = for_variance
                .max(HALF_WIDTHS_FOR_A_TRIAL * probability(*cut) * row.ceiling / half_width);
        }
        uses.sort_unstable_by(|a, b| b.trials.total_cmp(&a.trials));
    }
    let word_work = word_work * grouping.share_of_work();
    let trial_work = word_work / LANES as f64;
    let mut alone = ALONE_WORK_BY_SIZE * system.size() as f64 / trial_work;
    let (served, trials) = loop {
        let is_bounded = |slot: usize| 2.0 * half_width(slot) > rows[slot].precision * values[slot];
        let served = worth_serving((0..rows.len()).map(is_bounded).collect(), &used_cuts, alone);
        let most = |UsedCut { uses, .. }: &UsedCut| {
            uses.iter().find(|cut_use| served[cut_use.slot]).map_or(0.0, |cut_use| cut_use.trials)
        };
        let trials: Vec<_> = used_cuts.iter().map(most).collect();
        if trials.iter().sum::<f64>() * trial_work <= most_work {
            break (served, trials);
        }
        alone /= 2.0;
    };
    let groups = grouping.groups(used_cuts.iter().map(|used| used.cut).zip(trials));
    let weights: FxHashMap<u32, f64> = groups
        .iter()
        .flat_map(|group| group.cuts.iter().map(|&cut| (cut, group.weight())))
        .collect();
    let row = |(slot, row): (usize, &BoundedOutput)| {
        let (base, bounds) = (bases[slot], row.bounds());
        served[slot].then_some(StratifiedRow { base, bounds, ceiling: row.ceiling, weight: 0.0 })
    };
    let mut rows: Vec<_> = rows.iter().enumerate().map(row).collect();
    for UsedCut { cut, uses } in &used_cuts {
        for &CutUse { slot, .. } in uses {
            if let Some((row, &weight)) = rows[slot].as_mut().zip(weights.get(cut)) {
                row.weight = row.weight.max(weight);
            }
        }
    }
    (!groups.is_empty()).then(|| RiskSampler { cuts: cuts.clone(), model, groups, rows, word_work })
}

/// Draws pilot trials for the cuts that may matter, which must come likeliest first. Sets the
/// spreads of those cuts, adds their means to the rows' `values`, and returns the mean work of a
/// word.
fn pilot(
    (model, background): (&RiskModel, &Background),
    cuts: &NetworkCuts,
    used_cuts: &mut [UsedCut],
    values: &mut [f64],
    random: &mut Generator,
    budget: &mut Budget,
) -> Option<f64> {
    let (mut evaluator, mut all_words) = (RiskEvaluator::new(model, budget.scaled(1.0)), 0);
    for UsedCut { cut, uses } in used_cuts {
        let cut = &cuts.cuts[*cut as usize];
        let (mut words, mut sums) = (0, vec![[0.0; 2]; uses.len()]);
        loop {
            let trials = (words * LANES as u64) as f64;
            let is_unclear = |(cut_use, [sum, squares]): (&CutUse, &[f64; 2])| {
                let may_add = cut_use.most * (PILOT_OUTAGES / trials).min(1.0);
                let is_seen = *sum > 0.0 && sum * sum >= PILOT_OUTAGES * squares;
                !is_seen && may_add > PILOTED_SHARE * values[cut_use.slot]
            };
            let may_go_on =
                words < MOST_PILOT_WORDS && evaluator.lanes.budget.spent() < budget.left();
            if !(all_words == 0 || may_go_on && uses.iter().zip(&sums).any(is_unclear)) {
                break;
            }
            budget.control.check().ok()?;
            let more = words.max(1);
            for _ in 0..more {
                evaluator.draw(std::iter::repeat(&cut.events[..]), background, random);
                evaluator.add(Word::ALL);
            }
            let added = evaluator.take_added();
            for (cut_use, [sum, squares]) in uses.iter().zip(&mut sums) {
                let Powers([added_sum, added_squares, _]) = added[cut_use.slot];
                *sum += added_sum;
                *squares += added_squares;
            }
            (words, all_words) = (words + more, all_words + more);
        }
        let trials = (words * LANES as u64) as f64;
        for (cut_use, [sum, squares]) in uses.iter_mut().zip(sums).filter(|_| words > 0) {
            values[cut_use.slot] += cut.probability * sum / trials;
            cut_use.spread = cut.probability * (squares / trials).sqrt();
        }
    }
    let work = evaluator.lanes.budget.spent();
    budget.count(work as usize);
    (all_words > 0).then(|| work as f64 / all_words as f64)
}

/// Stops serving the rows that need so many more trials of a cut than the other rows do that they
/// are cheaper to prepare alone. Preparing a row costs as much as `alone` trials. Each cut's uses
/// must be sorted by falling trials.
fn worth_serving(mut served: Vec<bool>, used_cuts: &[UsedCut], alone: f64) -> Vec<bool> {
    for UsedCut { uses, .. } in used_cuts {
        let asking: Vec<_> = uses.iter().filter(|cut_use| served[cut_use.slot]).collect();
        let cost = |&fewer: &usize| {
            fewer as f64 * alone + asking.get(fewer).map_or(0.0, |cut_use| cut_use.trials)
        };
        let fewer = (0..=asking.len()).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(0);
        asking[..fewer].iter().for_each(|cut_use| served[cut_use.slot] = false);
    }
    served
}
