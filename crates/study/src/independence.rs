//! The network as someone would model it who knew each element's unavailability, but not what the
//! elements share.

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::Work;
use fibercut_base::control::Control;
use fibercut_base::units::Probability;
use fibercut_exact::{Solver, quick_budget, solve};
use fibercut_model::{
    Cause, INDEPENDENT_FAILURES, Loss, Measure, Model, Network, OutputId, RowDefinition, Scale,
    System,
};
use fibercut_sample::{Round, Stream};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Options;
use super::formula_value::FormulaValue;
use super::values::{Policy, Question, Sampling, find, is_close};

/// The values that the solver cannot find are sampled with `SAMPLING_WORK_FOR_A_ROW` for each row,
/// kept within these limits.
/// Benchmark: `exact` in `benches/services.py`.
const SAMPLING_WORK: Bounds<Work> = Bounds { lower: 1_000_000_000, upper: 4_000_000_000 };
const SAMPLING_WORK_FOR_A_ROW: Work = 300_000;
/// With more circuits than this, the failure impact is not compared.
/// Benchmark: `exact` in `benches/traffic.py`.
const MANY_CIRCUITS: usize = 500;
/// An estimate whose interval is wider than this is not given as a value.
const ROUGHEST_VALUE: f64 = 0.5;

pub(super) fn has_correlations(network: &Network) -> bool {
    network.risks().any(|(_, risk)| risk.members.len() > 1)
}

/// By row: whether it is compared. Those on capacity would have to be placed all over again, and
/// the failure impact of many circuits would take longer than all other rows together.
pub(super) fn compared_rows(model: &Model) -> Vec<bool> {
    let circuits =
        model.network.services.iter().filter(|service| service.routes().is_some()).count();
    let is_compared = |row: &RowDefinition| {
        !row.is_placed
            && ![Measure::CUT_OFF, Measure::CUT_OFF_TRAFFIC_GBPS].contains(&row.measure)
            && (circuits <= MANY_CIRCUITS || row.measure != Measure::FAILURE_IMPACT)
    };
    model.rows.iter().map(is_compared).collect()
}

/// By row, unless it could be neither solved nor sampled.
pub(super) fn independent_values(
    model: &Model,
    solver: Option<&Solver>,
    options: &Options,
    stream: Stream,
    control: &Control,
) -> Vec<Option<FormulaValue>> {
    let is_compared = compared_rows(model);
    let rows =
        model.rows.iter().zip(is_compared).filter_map(|(row, compared)| compared.then_some(row));
    let mut rows = Vec::from_iter(rows);
    rows.dedup_by_key(|row| row.output);
    let outputs = Vec::from_iter(rows.iter().map(|row| row.output));
    let Some(system) =
        (!outputs.is_empty()).then(|| independent_system(model, &outputs, control)).flatten()
    else {
        return model.rows.iter().map(|_| None).collect();
    };
    let (precision, confidence) =
        (options.tolerance.get() / 4.0, options.confidence.for_two_looks());
    let work = (SAMPLING_WORK_FOR_A_ROW * outputs.len() as Work)
        .clamp(SAMPLING_WORK.lower, SAMPLING_WORK.upper);
    let sampling = Sampling {
        round: Round::IndependentFailures,
        ..Sampling::new(precision, confidence, work, stream)
    };
    let policy = Policy { solver, ..Policy::formula(&system, sampling, control) };
    // A formula is worked out for the model as written, with each hazard at its stand-in.
    let question = Question::as_modelled(INDEPENDENT_FAILURES, system).named_after(rows);
    let means = find(&question, policy).means;
    let of_row = |row: &RowDefinition| {
        let found = means[outputs.binary_search(&row.output).ok()?].modelled;
        let (range, is_sampled) = (found.range(), found.lower.is_some());
        let is_usable = |&value: &f64| range.upper - range.lower <= 2.0 * ROUGHEST_VALUE * value;
        (is_sampled || is_close(range)).then(|| FormulaValue {
            name: format!("{INDEPENDENT_FAILURES}{}", if is_sampled { " (sampled)" } else { "" }),
            value: found.value().filter(is_usable).map(|mean| row.value(mean)),
            range: range.map(|mean| row.value(mean)),
        })
    };
    model.rows.par_iter().map(of_row).collect()
}

/// These outputs, with every element as unavailable as it was, but failing alone.
/// `None` if the risks are too entangled to work those unavailabilities out.
fn independent_system(model: &Model, outputs: &[OutputId], control: &Control) -> Option<System> {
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
    for needs in
        network.elements.iter().map(|element| &element.requires).chain(of_services).flatten()
    {
        needs.for_each_element(&mut |element| _ = required.insert(element));
    }
    for (id, risk) in network.risks() {
        let hits = risk.members.iter().map(|&member| Cause::Hit { risk: id, member });
        let causes = if required.contains(&id) { hits.collect() } else { vec![Cause::Own(id)] };
        changes.extend(causes.into_iter().map(|cause| (cause, Probability::ZERO)));
    }
    let system = model.with_probabilities(changes).system;
    Some(system.pruned(outputs))
}

#[cfg(test)]
mod tests {
    use fibercut_model::random::{assert_close, enumerate};
    use fibercut_scenario::Scenario;

    use super::*;

    #[test]
    fn members_fail_alone_even_if_only_a_risk_fails_them_or_a_service_names_it() {
        let text = "link = [{ id = 'one', from = 'a', to = 'b', unavailability = 0 },
                { id = 'two', from = 'a', to = 'b', unavailability = 0.2 }]
            risk = [{ id = 'duct', members = ['one', 'two'], unavailability = 0.1 }]
            service = [{ id = 'pair', from = 'a', to = 'b' }, { id = 'named', requires = 'duct' }]";
        let model = Scenario::parse(text).unwrap().build().unwrap().model;
        let found = enumerate(
            &independent_system(&model, &model.system.output_ids(), &Control::new()).unwrap(),
        );
        assert_close(found[0], 0.1 * (1.0 - 0.8 * 0.9), 1e-12, "both links");
        assert_close(found[1], 0.1, 1e-12, "the duct");
    }
}
