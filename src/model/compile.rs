//! From a network to its structure, and the rows of its results.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::compiled::{Model, Overrides, RowDefinition};
use super::formula::{Measure, NETWORK};
use super::gates::{GateId, OriginId};
use super::losses::{Loss, LossId, Scale, Term, ordered_pairs};
use super::network::{Connection, ElementId, Network, PairRule, Requirement, Service};
use super::structure::{Cause, Origin};
use super::system::SystemBuilder;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::words::{grouped, some_of};
use crate::graph::{Direction, Edge, Vertex, VertexId, topological_order};

pub(super) fn compile(network: Arc<Network>, overrides: Overrides) -> Result<Model> {
    check_customers(&network)?;
    let mut compiler = Compiler {
        network: &network,
        overrides: &overrides,
        builder: SystemBuilder::default(),
        element_gates: vec![GateId::NEVER; network.elements.len()],
        service_gates: Vec::with_capacity(network.services.len()),
        vertices: vec![VertexId::new(0); network.elements.len()],
        one_way: network.links().any(|(_, link)| link.one_way),
        rows: Vec::new(),
    };
    let direct_gates = compiler.add_elements()?;
    compiler.add_graph();
    for service in &network.services {
        let gate = compiler.service_down(service);
        compiler.service_gates.push(gate);
    }
    compiler.add_rows();
    let Compiler { builder, element_gates, service_gates, rows, .. } = compiler;
    let system = builder.finish();
    Ok(Model { network, overrides, system, element_gates, direct_gates, service_gates, rows })
}

fn check_customers(network: &Network) -> Result<()> {
    let total =
        network.services.iter().fold(0, |sum: u64, next| sum.saturating_add(next.customers));
    let counts_pairs = network.pairs.iter().any(|it| matches!(it.1, PairRule::Customers { .. }));
    let limit = if counts_pairs { limits::CUSTOMERS } else { limits::ALL_CUSTOMERS };
    if total <= limit {
        return Ok(());
    }
    Err(Error::input(
        format!("the services have more than the limit of {} customers", grouped(limit)),
        "count customers in a larger unit, such as thousands",
    ))
}

struct Compiler<'a> {
    network: &'a Network,
    overrides: &'a Overrides,
    builder: SystemBuilder,
    element_gates: Vec<GateId>,
    service_gates: Vec<GateId>,
    /// By element; only the nodes' entries mean anything.
    vertices: Vec<VertexId>,
    one_way: bool,
    rows: Vec<RowDefinition>,
}

impl Compiler<'_> {
    fn event(&mut self, cause: Cause) -> GateId {
        match self.overrides.get(&cause) {
            Some(&probability) => self.builder.event(probability, cause),
            None => self.builder.event_or_constant(self.network.probability(cause), cause),
        }
    }

    /// Returns the model's `direct_gates`.
    fn add_elements(&mut self) -> Result<Vec<GateId>> {
        let network = self.network;
        let mut risks_of: BTreeMap<ElementId, BTreeSet<ElementId>> = BTreeMap::new();
        for (id, risk) in network.risks() {
            for &member in &risk.members {
                risks_of.entry(member).or_default().insert(id);
            }
        }
        let risks_of = |id: ElementId| risks_of.get(&id).into_iter().flatten().copied();
        let depends_on = |at: usize| {
            let mut others: Vec<_> = risks_of(ElementId::new(at)).map(ElementId::index).collect();
            if let Some(requires) = &network.elements[at].requires {
                requires.for_each_element(&mut |other| others.push(other.index()));
            }
            others
        };
        let order = topological_order(network.elements.len(), depends_on);
        let order = order.map_err(|cycle| cycle_error(network, &cycle))?;
        let mut direct_gates = vec![GateId::NEVER; order.len()];
        for id in order.into_iter().map(ElementId::new) {
            let (mut direct, mut causes) = (self.event(Cause::Own(id)), Vec::new());
            for risk in risks_of(id) {
                let active = self.element_gates[risk.index()];
                if active != GateId::NEVER {
                    let hit = self.event(Cause::Hit { risk, member: id });
                    causes.push(self.builder.gates.all(vec![active, hit]));
                }
            }
            if !causes.is_empty() {
                causes.push(direct);
                direct = self.builder.gates.any(causes);
            }
            direct_gates[id.index()] = direct;
            self.element_gates[id.index()] = self.or_unmet(direct, &network.elements[id].requires);
        }
        Ok(direct_gates)
    }

    fn or_unmet(&mut self, gate: GateId, requires: &Option<Box<Requirement>>) -> GateId {
        let unmet = requires.as_deref().map_or(GateId::NEVER, |needs| self.unmet(needs));
        self.builder.gates.either(gate, unmet)
    }

    fn unmet(&mut self, requirement: &Requirement) -> GateId {
        let (up, needs) = match requirement {
            Requirement::Element(element) => return self.element_gates[element.index()],
            Requirement::All(needs) => (needs.len(), needs),
            Requirement::Any(needs) => (1, needs),
            Requirement::AtLeast(up, needs) => (*up, needs),
        };
        let inputs = needs.iter().map(|need| self.unmet(need)).collect();
        self.builder.gates.at_least((needs.len() + 1).saturating_sub(up), inputs)
    }

    fn add_graph(&mut self) {
        let graph = &mut self.builder.graph;
        for node in self.network.nodes() {
            self.vertices[node.index()] = VertexId::new(graph.vertices.len());
            graph.vertices.push(Vertex { down: self.element_gates[node.index()] });
        }
        graph.edges.extend(self.network.links().map(|(id, link)| Edge {
            from: self.vertices[link.from.index()],
            to: self.vertices[link.to.index()],
            one_way: link.one_way,
            down: self.element_gates[id.index()],
        }));
    }

    fn vertices_of(&self, nodes: &[ElementId]) -> Vec<VertexId> {
        let mut vertices: Vec<_> = nodes.iter().map(|node| self.vertices[node.index()]).collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    }

    fn origin(&mut self, nodes: &[ElementId], direction: Direction) -> OriginId {
        self.builder.origin(Origin { sources: self.vertices_of(nodes), direction })
    }

    fn service_down(&mut self, service: &Service) -> GateId {
        let cut_off = match &service.connection {
            Connection::None | Connection::Fixed(..) => GateId::NEVER,
            Connection::Route { from, to } => {
                let origin = self.origin(from, Direction::Forward);
                self.builder.unreached(origin, self.vertices[to.index()])
            }
            // All reach each other if the first reaches all and all reach the first.
            Connection::Among(nodes) => {
                let mut inputs = Vec::new();
                let directions = [Direction::Forward, Direction::Backward];
                for &direction in &directions[..1 + usize::from(self.one_way)] {
                    let origin = self.origin(&nodes[..nodes.len().min(1)], direction);
                    let ends = nodes.iter().map(|node| self.vertices[node.index()]);
                    inputs.extend(ends.map(|vertex| self.builder.unreached(origin, vertex)));
                }
                self.builder.gates.any(inputs)
            }
        };
        self.or_unmet(cut_off, &service.requires)
    }

    fn add_row(&mut self, measure: Measure, subject: &str, loss: LossId, scale: Scale) {
        let (output, subject) = (self.builder.output(loss, scale), subject.into());
        self.rows.push(RowDefinition { measure, subject, output, subtracted_from: None });
    }

    fn sum(&mut self, terms: impl IntoIterator<Item = Term>) -> LossId {
        self.builder.loss(Loss::sum(terms))
    }

    fn customer_terms(&self) -> Vec<Term> {
        let customers = self.network.services.iter().map(|service| service.customers);
        self.service_gates.iter().copied().zip(customers).collect()
    }

    fn add_rows(&mut self) {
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
                });
            }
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
                let customers = terms.iter().map(|term| term.1).sum();
                granted.iter().for_each(|service| terms[service.index()].1 = 0);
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

fn cycle_error(network: &Network, cycle: &[usize]) -> Error {
    let names = some_of(cycle.iter().map(|&at| &network.elements[at].name), 10);
    Error::input(
        format!("a cycle: {names} contain or require each other"),
        "take one of them out of the `members` or `requires` of the next",
    )
}
