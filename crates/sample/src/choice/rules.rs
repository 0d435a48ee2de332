//! The rules and thresholds by which one sampler is preferred to another.

use fibercut_base::budget::Work;
use serde::{Deserialize, Serialize};

use crate::series::StoppingRule;

/// The least crude sampling that `auto` does before it looks at the rare method.
/// Benchmark: `cargo bench`, whole commands.
pub(super) const PILOT_WORK: Work = 4_000_000;
/// The least work of the rare method for one output: a fixed part, and a part for each unit of the
/// system's size.
/// Benchmark: `benches/peers.py`, the time to 1%.
const RARE_WORK: Work = 500_000;
const RARE_WORK_BY_SIZE: Work = 300;
/// With at most this many states for all outputs together, partitioning each output is quicker than
/// a search for cuts.
/// Benchmark: `benches/peers.py`, the bridge and the rings.
const FEW_STATES: usize = 4096;
/// Splitting gives only an approximate interval. It is chosen only if the guaranteed interval would
/// take more than `SOUNDNESS_FACTOR` times its work, and more than `SOUNDNESS_WORK`.
/// Benchmark: `benches/peers.py`, the complete graphs and the strips.
const SOUNDNESS_FACTOR: f64 = 4.0;
const SOUNDNESS_WORK: f64 = 3e8;
/// Plain periods that cost no more than this for each outage are cheap enough.
/// Benchmark: `benches/services.py`, `sla`.
const CHEAP_OUTAGE_WORK: f64 = 2e3;

/// How to sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// For each row, whichever of the other two reaches the precision with the least counted work.
    #[default]
    Auto,
    /// Plain sampling of the model as written.
    Crude,
    /// Hard bounds first, then sampling aimed at the failures.
    Rare,
}

/// Whether the options leave only crude sampling. Without a precision, `auto` has nothing to
/// compare the samplers by.
pub(crate) fn asks_for_crude(method: Method, stop: StoppingRule) -> bool {
    method == Method::Crude || method == Method::Auto && matches!(stop, StoppingRule::Trials(_))
}

/// The least work that preparing the rare method takes for one output.
pub(super) fn least_rare_work(system_size: usize) -> Work {
    RARE_WORK + RARE_WORK_BY_SIZE * system_size as Work
}

pub(super) fn is_worth_a_cut_search(outputs: usize, events: usize) -> bool {
    outputs << events.min(20) > FEW_STATES
}

/// Whether a sampler would take so long that another is worth preparing.
pub(crate) fn is_costly(predicted_work: f64) -> bool {
    predicted_work > SOUNDNESS_WORK
}

/// Whether splitting saves enough work to make up for its approximate interval.
pub(crate) fn prefers_splitting(undecided_states_work: f64, splitting_work: f64) -> bool {
    is_costly(undecided_states_work) && undecided_states_work > SOUNDNESS_FACTOR * splitting_work
}

/// How many subjects of an SLA get planted outages, at `planted_work` for each outage.
///
/// `plain_works` has, in falling order, the work of plain periods for one outage of each subject.
/// Plain periods serve all the remaining subjects at once, so their cost is that of the costliest
/// remaining subject.
pub(crate) fn subjects_to_plant(plain_works: &[f64], planted_work: f64) -> usize {
    let work = |&count: &usize| {
        let plain = plain_works.get(count).copied().unwrap_or(0.0);
        count as f64 * planted_work + plain.max(CHEAP_OUTAGE_WORK)
    };
    (0..=plain_works.len()).min_by(|a, b| work(a).total_cmp(&work(b))).unwrap_or(0)
}
