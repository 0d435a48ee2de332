//! From a network to its structure, and the rows of its results.

use std::collections::{BTreeMap, BTreeSet};

use super::builder::Builder;
use super::formula::{Measure, NETWORK};
use super::network::{Connection, ElementId, Network, PairRule, Requirement, Service};
use super::structure::GateId;
use super::structure::{
    Cause, Loss, LossId, Origin, OriginId, Output, OutputId, Scale, Structure, ordered_pairs,
};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::words::{grouped, some_of};
use crate::graph::{Direction, Edge, Vertex, VertexId, topological_order};

/// One line of the results.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub measure: Measure,
    pub subject: String,
    pub output: OutputId,
    /// Set where the row is this total less the output, as D is.
    pub subtracted_from: Option<f64>,
}

impl Row {
    /// The row's value, given its output's.
    pub fn value(&self, output: f64) -> f64 {
        match self.subtracted_from {
            Some(total) => (total - output).max(0.0),
            // The mean of a class that is all down can be rounded to just under 1.
            None if self.measure == Measure::UNAVAILABILITY && output > 1.0 - f64::EPSILON => 1.0,
            None => output,
        }
    }
}

/// A network, compiled.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub network: Network,
    /// Its vertices are the network's nodes, and its edges the links, in the same order.
    pub structure: Structure,
    /// By element: when it is down, or for a risk, active.
    pub element_gates: Vec<GateId>,
    /// By service: when it is down.
    pub service_gates: Vec<GateId>,
    pub rows: Vec<Row>,
}

impl Model {
    /// Fails if risks or requirements form a cycle, or there are too many customers.
    pub fn compile(network: Network) -> Result<Self> {
        check_customers(&network)?;
        let mut compiler = Compiler {
            network: &network,
            builder: Builder::new(),
            element_gates: vec![GateId::NEVER; network.elements.len()],
            service_gates: Vec::with_capacity(network.services.len()),
            vertices: vec![VertexId::new(0); network.elements.len()],
            one_way: network.links().any(|(_, link)| link.one_way),
            rows: Vec::new(),
        };
        compiler.add_elements()?;
        compiler.add_graph();
        for service in &network.services {
            let gate = compiler.service_down(service);
            compiler.service_gates.push(gate);
        }
        compiler.add_rows();
        let Compiler { builder, element_gates, service_gates, rows, .. } = compiler;
        Ok(Self { network, structure: builder.structure, element_gates, service_gates, rows })
    }

    /// What to call an event in front of the user.
    pub fn event_name(&self, cause: Cause) -> String {
        let name = |element: ElementId| &self.network.elements[element].name;
        match cause {
            Cause::Own(element) => name(element).clone(),
            Cause::Hit { risk, member } => format!("{} hits {}", name(risk), name(member)),
            Cause::Merged => "several elements".into(),
        }
    }
}

fn check_customers(network: &Network) -> Result<()> {
    let total =
        network.services.iter().fold(0, |sum: u64, next| sum.saturating_add(next.customers));
    if total <= limits::CUSTOMERS {
        return Ok(());
    }
    Err(Error::input(
        format!(
            "the services have more than the limit of {} customers",
            grouped(limits::CUSTOMERS)
        ),
        "count customers in a larger unit, such as thousands",
    ))
}

struct Compiler<'a> {
    network: &'a Network,
    builder: Builder,
    element_gates: Vec<GateId>,
    service_gates: Vec<GateId>,
    /// By element; only the nodes' entries mean anything.
    vertices: Vec<VertexId>,
    one_way: bool,
    rows: Vec<Row>,
}

impl Compiler<'_> {
    fn add_elements(&mut self) -> Result<()> {
        let network = self.network;
        let mut threats: BTreeMap<ElementId, BTreeMap<ElementId, _>> = BTreeMap::new();
        for (id, risk) in network.risks() {
            for &member in &risk.members {
                threats.entry(member).or_default().insert(id, risk.hit_probability);
            }
        }
        let depends_on = |at: usize| {
            let risks = threats.get(&ElementId::new(at)).into_iter().flat_map(BTreeMap::keys);
            let mut others: Vec<_> = risks.map(|risk| risk.index()).collect();
            if let Some(requires) = &network.elements[at].requires {
                requires.for_each_element(&mut |other| others.push(other.index()));
            }
            others
        };
        let order = topological_order(network.elements.len(), depends_on);
        for id in
            order.map_err(|cycle| cycle_error(network, &cycle))?.into_iter().map(ElementId::new)
        {
            let element = &network.elements[id];
            let mut gate = self.builder.event(element.failure.unavailability, Cause::Own(id));
            let mut others = Vec::new();
            for (&risk, &chance) in threats.get(&id).into_iter().flatten() {
                let active = self.element_gates[risk.index()];
                if active != GateId::NEVER {
                    let hit = self.builder.event(chance, Cause::Hit { risk, member: id });
                    others.push(self.builder.all(vec![active, hit]));
                }
            }
            others.extend(element.requires.as_deref().map(|requires| self.unmet(requires)));
            if !others.is_empty() {
                others.push(gate);
                gate = self.builder.any(others);
            }
            self.element_gates[id.index()] = gate;
        }
        Ok(())
    }

    fn unmet(&mut self, requirement: &Requirement) -> GateId {
        let (up, needs) = match requirement {
            Requirement::Element(element) => return self.element_gates[element.index()],
            Requirement::All(needs) => (needs.len(), needs),
            Requirement::Any(needs) => (1, needs),
            Requirement::AtLeast(up, needs) => (*up, needs),
        };
        let inputs = needs.iter().map(|need| self.unmet(need)).collect();
        self.builder.at_least((needs.len() + 1).saturating_sub(up), inputs)
    }

    fn add_graph(&mut self) {
        let graph = &mut self.builder.structure.graph;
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
        self.builder.origin(&Origin { sources: self.vertices_of(nodes), direction })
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
                self.builder.any(inputs)
            }
        };
        let unmet = service.requires.as_deref().map_or(GateId::NEVER, |needs| self.unmet(needs));
        self.builder.either(cut_off, unmet)
    }

    fn add_row(&mut self, measure: Measure, subject: &str, loss: LossId, scale: Scale) {
        let outputs = &mut self.builder.structure.outputs;
        let output = OutputId::new(outputs.len());
        outputs.push(Output { loss, scale });
        self.rows.push(Row { measure, subject: subject.into(), output, subtracted_from: None });
    }

    fn customer_terms(&self) -> Vec<(GateId, u64)> {
        let customers = self.network.services.iter().map(|service| service.customers);
        self.service_gates.iter().copied().zip(customers).collect()
    }

    fn add_rows(&mut self) {
        let network = self.network;
        for class in network.classes.iter().filter(|class| !class.services.is_empty()) {
            let terms = class.services.iter().map(|id| (self.service_gates[id.index()], 1));
            let loss = self.builder.sum(terms.collect());
            let mean = Scale::Times(1.0 / class.services.len() as f64);
            self.add_row(Measure::UNAVAILABILITY, &class.name, loss, mean);
        }
        for (index, service) in network.services.iter().enumerate().filter(|(_, s)| s.listed) {
            let loss = self.builder.sum(vec![(self.service_gates[index], 1)]);
            self.add_row(Measure::UNAVAILABILITY, &service.name, loss, Scale::Times(1.0));
        }
        if network.counts_customers && !network.services.is_empty() {
            let loss = self.builder.sum(self.customer_terms());
            self.add_row(Measure::LOST_CUSTOMERS, NETWORK, loss, Scale::Times(1.0));
            self.add_row(Measure::FAILURE_IMPACT, NETWORK, loss, Scale::Power(network.alpha.get()));
        }
        for (subject, rule) in &network.pairs {
            let (loss, scale, members) = self.lost_pairs(rule);
            self.rows.push(Row {
                measure: Measure::CONNECTED_PAIRS,
                subject: (*subject).into(),
                output: OutputId::new(self.builder.structure.outputs.len()),
                subtracted_from: Some(ordered_pairs(members) as f64),
            });
            self.add_row(Measure::LOST_PAIRS, subject, loss, scale);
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
                return (self.builder.sum(terms), Scale::PairsAmong(customers), customers);
            }
            PairRule::Services => return self.lost_service_pairs(),
        };
        let members = among.len() as u64;
        let loss = match via {
            None if self.one_way => Loss::UnreachedPairs { among },
            _ => Loss::SplitPairs { among, via },
        };
        (self.builder.loss(loss), Scale::Times(1.0), members)
    }

    /// N is the nodes that end a service. A pair of them that no service joins is always lost.
    fn lost_service_pairs(&mut self) -> (LossId, Scale, u64) {
        let mut joining: BTreeMap<(ElementId, ElementId), Vec<GateId>> = BTreeMap::new();
        for (service, &gate) in self.network.services.iter().zip(&self.service_gates) {
            let (a, b) = match &service.connection {
                Connection::Fixed(a, b) => (*a, *b),
                Connection::Route { from, to } if from.len() == 1 => (from[0], *to),
                Connection::Among(nodes) if nodes.len() == 2 => (nodes[0], nodes[1]),
                _ => continue,
            };
            if a != b {
                joining.entry((a.min(b), a.max(b))).or_default().push(gate);
            }
        }
        let ends: BTreeSet<_> = joining.keys().flat_map(|&(a, b)| [a, b]).collect();
        let members = ends.len() as u64;
        let mut terms = vec![(GateId::ALWAYS, ordered_pairs(members) / 2 - joining.len() as u64)];
        terms.extend(joining.into_values().map(|gates| (self.builder.all(gates), 1)));
        (self.builder.sum(terms), Scale::Times(2.0), members)
    }
}

fn cycle_error(network: &Network, cycle: &[usize]) -> Error {
    let names = some_of(cycle.iter().map(|&at| &network.elements[at].name), 10);
    Error::input(
        format!("a cycle: {names} contain or require each other"),
        "take one of them out of the `members` or `requires` of the next",
    )
}
