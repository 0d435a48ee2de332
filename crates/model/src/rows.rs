//! The rows of a network's results, and the outputs that they are computed from.

use std::collections::{BTreeMap, BTreeSet};

use fibercut_base::graph::Direction;

use super::compile::Compiler;
use super::compiled::RowDefinition;
use super::formula::{Measure, NETWORK};
use super::gates::GateId;
use super::losses::{Loss, LossId, Scale, Term, ordered_pairs};
use super::network::{Connection, ElementId, PairRule};
use super::traffic::Placement;

impl Compiler<'_> {
    fn add_row(&mut self, measure: Measure, subject: &str, loss: LossId, scale: Scale) {
        let (output, subject) = (self.builder.output(loss, scale), subject.into());
        self.rows.push(RowDefinition {
            measure,
            subject,
            output,
            subtracted_from: None,
            is_placed: false,
        });
    }

    fn sum(&mut self, terms: impl IntoIterator<Item = Term>) -> LossId {
        self.builder.loss(Loss::sum(terms))
    }

    fn customer_terms(&self) -> Vec<Term> {
        let customers = self.network.services.iter().map(|service| service.customers);
        self.service_gates.iter().copied().zip(customers).collect()
    }

    pub fn add_rows(&mut self) {
        let network = self.network;
        for class in network.classes.iter().filter(|class| !class.services.is_empty()) {
            let terms = class.services.iter().map(|id| (self.service_gates[id.index()], 1));
            let loss = self.builder.loss(Loss::sum(terms));
            let mean = Scale::Times(1.0 / class.services.len() as f64);
            self.add_row(Measure::UNAVAILABILITY, &class.name, loss, mean);
        }
        for (index, service) in network.services.iter().enumerate().filter(|(_, s)| s.listed) {
            let loss = self.sum([(self.service_gates[index], 1)]);
            self.add_row(Measure::UNAVAILABILITY, &service.name, loss, Scale::IDENTITY);
        }
        if network.counts_customers && !network.services.is_empty() {
            let loss = self.sum(self.customer_terms());
            self.add_row(Measure::LOST_CUSTOMERS, NETWORK, loss, Scale::IDENTITY);
            self.add_row(Measure::FAILURE_IMPACT, NETWORK, loss, Scale::Power(network.alpha.get()));
        }
        for (subject, rule) in &network.pairs {
            let (loss, scale, members) = self.lost_pairs(rule);
            let (output, total) = (self.builder.output(loss, scale), ordered_pairs(members) as f64);
            for (measure, subtracted_from) in
                [(Measure::CONNECTED_PAIRS, Some(total)), (Measure::LOST_PAIRS, None)]
            {
                self.rows.push(RowDefinition {
                    measure,
                    subject: (*subject).into(),
                    output,
                    subtracted_from,
                    is_placed: false,
                });
            }
        }
    }

    /// `cut_off` has the services' gates as they are with room everywhere.
    pub fn add_traffic_rows(&mut self, placement: &Placement, cut_off: &[GateId]) {
        let (services, scale) = (&self.network.services, Scale::Times(placement.gbps(1)));
        if services.iter().all(|service| service.demand() == 0) {
            return;
        }
        let demands = || services.iter().map(|service| (service.demand() / placement.unit) as u64);
        let lost = self.sum(self.service_gates.clone().into_iter().zip(demands()));
        self.add_row(Measure::LOST_TRAFFIC_GBPS, NETWORK, lost, scale);

        let at_risk =
            placement.demands.iter().filter(|demand| demand.amount > 0 && demand.may_lack_room());
        let at_risk = BTreeSet::from_iter(at_risk.map(|demand| demand.service));
        if !at_risk.is_empty() {
            let lost = self.sum(cut_off.iter().copied().zip(demands()));
            self.add_row(Measure::CUT_OFF_TRAFFIC_GBPS, NETWORK, lost, scale);
        }
        for id in at_risk.into_iter().filter(|&id| services[id].listed) {
            let loss = self.sum([(cut_off[id.index()], 1)]);
            self.add_row(Measure::CUT_OFF, &services[id].name, loss, Scale::IDENTITY);
        }
    }

    /// The lost pairs under a rule, and the N that they are among.
    fn lost_pairs(&mut self, rule: &PairRule) -> (LossId, Scale, u64) {
        let (among, via) = match rule {
            PairRule::Reachable { among } => (self.vertices_of(among), None),
            PairRule::Via { among, via } => {
                (self.vertices_of(among), Some(self.origin(via, Direction::Forward)))
            }
            PairRule::Customers { granted } => {
                let mut terms = self.customer_terms();
                let customers = terms.iter().map(|&(_, customers)| customers).sum();
                for service in granted {
                    let (_, weight) = &mut terms[service.index()];
                    *weight = 0;
                }
                return (self.sum(terms), Scale::PairsAmong(customers), customers);
            }
            PairRule::Services => return self.lost_service_pairs(),
        };
        let members = among.len() as u64;
        let loss = match via {
            None if self.one_way => Loss::UnreachedPairs { among },
            _ => Loss::SplitPairs { among, via },
        };
        (self.builder.loss(loss), Scale::IDENTITY, members)
    }

    /// N is the nodes that end a service. A pair of them that no service joins is always lost.
    fn lost_service_pairs(&mut self) -> (LossId, Scale, u64) {
        let mut joining: BTreeMap<(ElementId, ElementId), Vec<GateId>> = BTreeMap::new();
        for (service, &gate) in self.network.services.iter().zip(&self.service_gates) {
            let (a, b) = match &service.connection {
                Connection::Fixed(a, b) => (*a, *b),
                Connection::Route { from, to } if from.len() == 1 => (from[0], *to),
                Connection::Among(nodes) if nodes.len() == 2 => (nodes[0], nodes[1]),
                Connection::None | Connection::Route { .. } | Connection::Among(_) => continue,
            };
            if a != b {
                joining.entry((a.min(b), a.max(b))).or_default().push(gate);
            }
        }
        let ends: BTreeSet<_> = joining.keys().flat_map(|&(a, b)| [a, b]).collect();
        let members = ends.len() as u64;
        let mut terms = vec![(GateId::ALWAYS, ordered_pairs(members) / 2 - joining.len() as u64)];
        terms.extend(joining.into_values().map(|gates| (self.builder.gates.all(gates), 1)));
        (self.sum(terms), Scale::Times(2.0), members)
    }
}
