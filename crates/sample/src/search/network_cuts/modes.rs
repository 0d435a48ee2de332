//! Failure modes: the minimal cut sets of each gate that does not read the graph, multiplied out
//! from the events upwards. See Rausand and Høyland, "System Reliability Theory".
//!
//! A risk with many chance hits would give millions of cuts. Such a *wide* risk is taken to hit all
//! its members, so a set of events that has one is only a condition for an outage, not a cause.

use std::collections::BTreeMap;

use fibercut_base::budget::Budget;
use fibercut_base::control::{Attempt, GaveUp};
use fibercut_model::{Cause, ElementId, EventId, Gate, GateId, System};
use smallvec::SmallVec;

/// A search explores no branch with more failed events than this.
/// Benchmark: `benches/services.py`, the sites and the towns.
pub(super) const MOST_ORDER: usize = 6;
/// A gate may have at most this many modes of three or more events.
/// Benchmark: `benches/services.py`, the sites and the towns.
const MOST_MODES: usize = 256;
/// A gate may have more modes of one or two events, since those are quick to compare and two long
/// routes have many.
/// Benchmark: `benches/services.py`, the sites and the towns.
const MOST_SHORT_MODES: usize = 20_000;

/// In rising order.
pub type CutEvents = SmallVec<[EventId; MOST_ORDER]>;

/// The hits of a wide risk matter only while one of its triggers has occurred.
#[derive(Clone, Debug, Default)]
pub struct WideRisk {
    pub triggers: Vec<EventId>,
    pub hits: Vec<EventId>,
}

pub(super) struct FailureModes<'a> {
    system: &'a System,
    /// By gate: its failure modes, or `None` if it reads the graph or has too many of them.
    by_gate: Vec<Option<Vec<CutEvents>>>,
    pub wide_risks: BTreeMap<ElementId, WideRisk>,
}

impl<'a> FailureModes<'a> {
    /// A risk is wide if it is expected to hit `wide_from` members or more.
    pub fn new(system: &'a System, wide_from: f64, budget: &mut Budget) -> Attempt<Self> {
        let mut mean_hits = BTreeMap::<_, f64>::new();
        for (cause, probability) in system.events.iter().zip(&system.probabilities) {
            if let Cause::Hit { risk, .. } = cause {
                *mean_hits.entry(*risk).or_default() += probability.get();
            }
        }
        let wide = mean_hits.into_iter().filter(|&(_, hits)| hits >= wide_from);
        let wide_risks = wide.map(|(risk, _)| (risk, WideRisk::default())).collect();
        let mut modes = Self { system, by_gate: Vec::new(), wide_risks };
        for gate in &system.gates {
            budget.spend(30)?;
            let found = modes.multiply_out(gate, budget).ok();
            modes.by_gate.push(found);
        }
        Ok(modes)
    }

    pub fn of(&self, gate: GateId) -> Attempt<&[CutEvents]> {
        self.by_gate[gate.index()].as_deref().ok_or(GaveUp)
    }

    fn multiply_out(&mut self, gate: &Gate, budget: &mut Budget) -> Attempt<Vec<CutEvents>> {
        match *gate {
            Gate::Never => Ok(Vec::new()),
            Gate::Always => Ok(vec![CutEvents::new()]),
            Gate::Event(event) => Ok(vec![CutEvents::from_slice(&[event])]),
            Gate::Unreached(..) => Err(GaveUp),
            Gate::All(_) if let Some(modes) = self.without_wide_hit(gate) => Ok(modes),
            Gate::Any(ref inputs) => {
                let each = inputs.iter().map(|&input| self.of(input));
                minimal(each.collect::<Attempt<Vec<_>>>()?.concat(), budget)
            }
            Gate::All(ref inputs) | Gate::AtLeast(_, ref inputs) => {
                self.at_least(gate.threshold(), inputs, budget)
            }
        }
    }

    /// If the gate says that a wide risk is active and hits a member, returns the modes of its
    /// being active alone, and records the hit.
    fn without_wide_hit(&mut self, gate: &Gate) -> Option<Vec<CutEvents>> {
        let (system, &[first, second]) = (self.system, gate.inputs()) else { return None };
        [(first, second), (second, first)].into_iter().find_map(|(active, hit)| {
            let hit = system.gates[hit].event()?;
            let Cause::Hit { risk, .. } = system.events[hit] else { return None };
            let modes = self.of(active).ok()?.to_vec();
            let wide = self.wide_risks.get_mut(&risk)?;
            let rarest = |mode: &CutEvents| {
                mode.iter()
                    .copied()
                    .min_by_key(|&event| system.probabilities[event].get().to_bits())
            };
            for trigger in modes.iter().filter_map(rarest) {
                if !wide.triggers.contains(&trigger) {
                    wide.triggers.push(trigger);
                }
            }
            wide.hits.push(hit);
            Some(modes)
        })
    }

    fn at_least(
        &self,
        needed: usize,
        inputs: &[GateId],
        budget: &mut Budget,
    ) -> Attempt<Vec<CutEvents>> {
        // By count: the modes in which so many of the inputs so far are down.
        let mut counter = vec![Vec::new(); needed + 1];
        counter[0].push(CutEvents::new());
        for (index, &input) in inputs.iter().enumerate() {
            let lowest_useful = (needed + index + 1).saturating_sub(inputs.len()).max(1);
            for count in (lowest_useful..=needed.min(index + 1)).rev() {
                let mut modes = std::mem::take(&mut counter[count]);
                let products = self.of(input)?.len() * counter[count - 1].len();
                (products <= MOST_MODES * MOST_MODES).then_some(()).ok_or(GaveUp)?;
                for mode in self.of(input)? {
                    modes.extend(counter[count - 1].iter().map(|other| union(mode, other)));
                }
                counter[count] = minimal(modes, budget)?;
            }
        }
        Ok(counter.swap_remove(needed))
    }
}

fn union(first: &[EventId], second: &[EventId]) -> CutEvents {
    let mut events: CutEvents = first.iter().chain(second).copied().collect();
    events.sort_unstable();
    events.dedup();
    events
}

/// Leaves out the modes that contain another.
fn minimal(mut modes: Vec<CutEvents>, budget: &mut Budget) -> Attempt<Vec<CutEvents>> {
    budget.spend(40 * modes.len())?;
    modes.sort_unstable_by_key(|mode| (mode.len(), mode.first().copied(), mode.last().copied()));
    modes.dedup();
    let singles = modes.partition_point(|mode| mode.len() <= 1);
    let (mut kept, mut long) = (Vec::<CutEvents>::with_capacity(modes.len()), 0);
    for mode in modes {
        if mode.is_empty() {
            return Ok(vec![mode]);
        }
        let shorter = &kept[..if mode.len() > 2 { kept.len() } else { singles.min(kept.len()) }];
        let contains_one = match mode.len() {
            1 => false,
            2 => mode
                .iter()
                .any(|event| shorter.binary_search_by_key(event, |single| single[0]).is_ok()),
            _ => {
                budget.spend(shorter.len())?;
                shorter.iter().any(|shorter| shorter.iter().all(|event| mode.contains(event)))
            }
        };
        if !contains_one {
            long += usize::from(mode.len() > 2);
            (long <= MOST_MODES && kept.len() < MOST_SHORT_MODES)
                .then(|| kept.push(mode))
                .ok_or(GaveUp)?;
        }
    }
    Ok(kept)
}
