//! The likeliest minimal cut sets of some services, read from the cuts of the whole network.

use fibercut_base::budget::Budget;
use fibercut_base::units::Probability;
use fibercut_model::{GateId, Loss, OutputId, Scale, System};
use rustc_hash::FxHashMap;

use super::NetworkCuts;
use super::weighting::ServiceTerm;
use crate::search::MinimalCut;

/// Cuts are listed down to about this share of a service's unavailability.
const TOLERANCE: f64 = 1e-8;

/// For each gate, the same result as from `likeliest_cut_sets`, or `None` where the search did not
/// go deep enough to be sure of it.
pub fn likeliest_of_each(
    system: &System,
    gates: &[GateId],
    count: usize,
    budget: &mut Budget,
) -> Vec<Option<(Vec<MinimalCut>, Probability)>> {
    let asked =
        system.with_outputs(gates.iter().map(|&gate| (Loss::sum([(gate, 1)]), Scale::IDENTITY)));
    let (outputs, part) = (asked.output_ids(), asked.pruned(&asked.output_ids()));
    let found = NetworkCuts::search(&part, &outputs, TOLERANCE, budget).ok();
    let original: FxHashMap<_, _> = system.events.iter().zip(system.event_ids()).collect();
    let of_output = |output| {
        let (mut cuts, unseen) = found.as_ref()?.likeliest(output, count)?;
        for MinimalCut { events, .. } in &mut cuts {
            events.iter_mut().for_each(|event| *event = original[&part.events[*event]]);
            events.sort_unstable();
        }
        Some((cuts, unseen))
    };
    outputs.into_iter().map(of_output).collect()
}

impl NetworkCuts {
    /// A cut that was not found is no likelier than the open branches together. So every cut that
    /// is likelier than those has been found. Taken likeliest first, a cut is minimal unless it
    /// contains an earlier one.
    fn likeliest(&self, output: OutputId, count: usize) -> Option<(Vec<MinimalCut>, Probability)> {
        let &[ServiceTerm { service, .. }] = &self.weightings.get(&output)?.terms[..] else {
            return None;
        };
        let mut cuts: Vec<_> =
            self.by_service[service as usize].iter().map(|&cut| &self.cuts[cut as usize]).collect();
        cuts.sort_by(|a, b| b.probability.total_cmp(&a.probability));
        let (mut minimal, open) = (Vec::<MinimalCut>::new(), self.open[service as usize].min(1.0));
        for cut in cuts.into_iter().take_while(|cut| cut.probability > open) {
            let (events, probability) = (cut.events.to_vec(), Probability::of(cut.probability));
            if minimal.len() == count {
                return Some((minimal, probability));
            }
            cut.is_sure.then_some(())?;
            if !minimal
                .iter()
                .any(|earlier| earlier.events.iter().all(|event| events.contains(event)))
            {
                minimal.push(MinimalCut { events, probability });
            }
        }
        (!minimal.is_empty()).then_some((minimal, Probability::of(open)))
    }
}
