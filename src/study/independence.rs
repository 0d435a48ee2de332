//! The network as someone would model it who knew each element's unavailability, but not what the
//! elements share.

use rustc_hash::FxHashSet;

use crate::base::control::Control;
use crate::base::units::Probability;
use crate::exact::{quick_budget, solve};
use crate::model::{Cause, Loss, Model, Network, Scale, System};

pub(super) const NAME: &str = "independent failures";

pub(super) fn has_correlations(network: &Network) -> bool {
    network.risks().any(|(_, risk)| risk.members.len() > 1)
}

/// The same outputs, with every element as unavailable as it was, but failing alone.
/// `None` if the risks are too entangled to work those unavailabilities out.
pub(super) fn independent_system(model: &Model, control: &Control) -> Option<System> {
    let network = &model.network;
    let mut members: Vec<_> = network.risks().flat_map(|(_, risk)| risk.members.clone()).collect();
    members.retain(|&member| network.elements[member].role.risk().is_none());
    members.sort_unstable();
    members.dedup();
    let gates = members.iter().map(|member| model.direct_gates[member.index()]);
    let probe =
        model.system.with_outputs(gates.map(|gate| (Loss::sum([(gate, 1)]), Scale::IDENTITY)));
    let marginals = solve(&probe.pruned(&probe.output_ids()), quick_budget(control));
    let mut changes = Vec::new();
    for (&member, marginal) in members.iter().zip(marginals) {
        changes.push((Cause::Own(member), Probability::of(marginal.exact()?.min(1.0))));
    }
    // A risk that something requires by name has to go on occurring, so it only stops hitting.
    let mut required = FxHashSet::default();
    let of_services = network.services.iter().map(|service| &service.requires);
    for needs in network.elements.iter().map(|it| &it.requires).chain(of_services).flatten() {
        needs.for_each_element(&mut |element| _ = required.insert(element));
    }
    for (id, risk) in network.risks() {
        let hits = risk.members.iter().map(|&member| Cause::Hit { risk: id, member });
        let causes = if required.contains(&id) { hits.collect() } else { vec![Cause::Own(id)] };
        changes.extend(causes.into_iter().map(|cause| (cause, Probability::ZERO)));
    }
    let system = model.with_probabilities(changes).system;
    Some(system.pruned(&system.output_ids()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::{assert_close, enumerate};
    use crate::scenario::Scenario;

    #[test]
    fn members_fail_alone_even_if_only_a_risk_fails_them_or_a_service_names_it() {
        let text = "link = [{ id = 'one', from = 'a', to = 'b', unavailability = 0 },
                { id = 'two', from = 'a', to = 'b', unavailability = 0.2 }]
            risk = [{ id = 'duct', members = ['one', 'two'], unavailability = 0.1 }]
            service = [{ id = 'pair', from = 'a', to = 'b' }, { id = 'named', requires = 'duct' }]";
        let model = Scenario::parse(text).unwrap().build().unwrap().model;
        let found = enumerate(&independent_system(&model, &Control::new()).unwrap());
        assert_close(found[0], 0.1 * (1.0 - 0.8 * 0.9), 1e-12, "both links");
        assert_close(found[1], 0.1, 1e-12, "the duct");
    }
}
