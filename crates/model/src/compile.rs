//! From a network to its structure.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fibercut_base::control::Attempt;
use fibercut_base::error::{Error, Result};
use fibercut_base::graph::{Direction, Edge, RouteEnds, Vertex, VertexId, topological_order};
use fibercut_base::limits;
use fibercut_base::units::Probability;
use fibercut_base::words::{grouped, some_of};

use super::compiled::{Model, Overrides, RowDefinition};
use super::gates::{GateId, OriginId};
use super::limited_paths::LimitedPaths;
use super::network::{Connection, ElementId, Network, PairRule, Requirement, Service, ServiceId};
use super::routing::{RouteLimits, Router};
use super::structure::{Cause, Origin};
use super::system::SystemBuilder;
use super::traffic::{Placement, Traffic, depends_on_placement};

/// For writing out the paths within one service's limits, and within those of all together.
const PATH_STEPS: usize = 5_000;
const ALL_PATH_STEPS: usize = 200_000;

pub(super) fn compile(network: Arc<Network>, overrides: Overrides) -> Result<Model> {
    check_customers(&network)?;
    let mut compiler = Compiler {
        network: &network,
        overrides: &overrides,
        builder: SystemBuilder::default(),
        element_gates: vec![GateId::NEVER; network.elements.len()],
        direct_gates: vec![GateId::NEVER; network.elements.len()],
        service_gates: Vec::with_capacity(network.services.len()),
        vertices: vec![VertexId::new(0); network.elements.len()],
        one_way: network.links().any(|(_, link)| link.one_way),
        rows: Vec::new(),
    };
    compiler.add_elements()?;
    compiler.add_graph();
    let is_routed = network.services.iter().any(|service| service.routing.is_some());
    let router = is_routed.then(|| Router::new(&network));
    let without_gate = compiler.add_services(router.as_ref());
    let has_traffic = check_demands(&network)? > 0 || !without_gate.is_empty();
    Ok(match router.filter(|_| has_traffic) {
        Some(router) => compiler.finish_placed(Placement::new(&network, router, &without_gate)),
        None => compiler.finish(None),
    })
}

/// Returns their sum, in bits a second.
fn check_demands(network: &Network) -> Result<i64> {
    let total = network.services.iter().map(Service::demand).fold(0, i64::saturating_add);
    if total / 1_000_000_000 <= limits::ALL_DEMANDS as i64 {
        return Ok(total);
    }
    Err(Error::input(
        format!(
            "the demands add up to more than the limit of {} Gbit/s",
            grouped(limits::ALL_DEMANDS)
        ),
        "check their unit; for a file, `network.bandwidth_unit` sets it",
    ))
}

fn check_customers(network: &Network) -> Result<()> {
    let total =
        network.services.iter().fold(0, |sum: u64, next| sum.saturating_add(next.customers));
    let counts_pairs =
        network.pairs.iter().any(|(_, rule)| matches!(rule, PairRule::Customers { .. }));
    let limit = if counts_pairs { limits::CUSTOMERS } else { limits::ALL_CUSTOMERS };
    if total <= limit {
        return Ok(());
    }
    Err(Error::input(
        format!("the services have more than the limit of {} customers", grouped(limit)),
        "count customers in a larger unit, such as thousands",
    ))
}

#[derive(Clone)]
pub(super) struct Compiler<'a> {
    pub network: &'a Arc<Network>,
    overrides: &'a Overrides,
    pub builder: SystemBuilder,
    element_gates: Vec<GateId>,
    direct_gates: Vec<GateId>,
    pub service_gates: Vec<GateId>,
    /// By element; only the nodes' entries mean anything.
    vertices: Vec<VertexId>,
    pub one_way: bool,
    pub rows: Vec<RowDefinition>,
}

impl Compiler<'_> {
    fn event(&mut self, cause: Cause) -> GateId {
        match self.overrides.get(&cause) {
            Some(&probability) => self.builder.event(probability, cause),
            None => self.builder.event_or_constant(self.network.probability(cause), cause),
        }
    }

    fn add_elements(&mut self) -> Result<()> {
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
            self.direct_gates[id.index()] = direct;
            self.element_gates[id.index()] = self.or_unmet(direct, &network.elements[id].requires);
        }
        Ok(())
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

    pub fn vertices_of(&self, nodes: &[ElementId]) -> Vec<VertexId> {
        let mut vertices: Vec<_> = nodes.iter().map(|node| self.vertices[node.index()]).collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    }

    pub fn origin(&mut self, nodes: &[ElementId], direction: Direction) -> OriginId {
        self.builder.origin(Origin { sources: self.vertices_of(nodes), direction })
    }

    /// Returns the services whose limits allow too many paths to write out. Their gates ignore them.
    fn add_services(&mut self, router: Option<&Router>) -> Vec<ServiceId> {
        let (mut without_gate, mut steps_left) = (Vec::new(), ALL_PATH_STEPS);
        for (id, service) in self.network.service_ids().zip(&self.network.services) {
            let routed =
                router.and_then(|router| self.routes_down(router, service, &mut steps_left));
            without_gate.extend(routed.is_some_and(|gate| gate.is_err()).then_some(id));
            let cut_off =
                routed.and_then(Attempt::ok).unwrap_or_else(|| self.disconnected(service));
            let gate = self.or_unmet(cut_off, &service.requires);
            self.service_gates.push(gate);
        }
        without_gate
    }

    /// `None` if any surviving path will do.
    fn routes_down(
        &mut self,
        router: &Router,
        service: &Service,
        steps_left: &mut usize,
    ) -> Option<Attempt<GateId>> {
        let (routing, (from, to)) = service.routing.as_ref().zip(service.ends())?;
        if let Some(routes) = &routing.routes {
            let gates = &mut self.builder.gates;
            let down = |route: &Vec<ElementId>| {
                gates.any(route.iter().map(|element| self.element_gates[element.index()]).collect())
            };
            let routes = routes.iter().map(down).collect();
            return Some(Ok(gates.all(routes)));
        }
        let limits = Some(routing.limits).filter(|&limits| limits != RouteLimits::default())?;
        let ends = RouteEnds { sources: &router.vertices(from), target: router.vertex(to) };
        let mut own = PATH_STEPS.min(*steps_left);
        *steps_left -= own;
        let gate = LimitedPaths::gate(&router.graph, &mut self.builder, (ends, limits), &mut own);
        *steps_left += own;
        Some(gate)
    }

    /// `cut_off` has the services' gates as they are with room everywhere.
    fn finish(mut self, traffic: Option<(&Placement, &[GateId])>) -> Model {
        self.add_rows();
        traffic.inspect(|(placement, cut_off)| self.add_traffic_rows(placement, cut_off));
        let Self { element_gates, direct_gates, service_gates, rows, .. } = self;
        let (network, overrides) = (self.network.clone(), self.overrides.clone());
        let system = self.builder.finish();
        Model {
            network,
            overrides,
            system,
            element_gates,
            direct_gates,
            service_gates,
            rows,
            traffic: None,
        }
    }

    fn finish_placed(self, placement: Placement) -> Model {
        let (mut placed, mut not_carried) = (self.clone(), Vec::new());
        for demand in &placement.demands {
            // Any probability but 0 and 1 leaves the outcome open.
            let open =
                if demand.may_lack_room() { Probability::of(0.5) } else { Probability::ZERO };
            let event = placed.builder.event_or_constant(open, Cause::NotCarried(demand.service));
            let gate = &mut placed.service_gates[demand.service.index()];
            *gate = placed.builder.gates.either(*gate, event);
            not_carried.push(event);
        }
        let (cut_off, cut_off_gates) = (self.service_gates.clone(), self.builder.gates.gates.len());
        let [mut model, placed] =
            [self, placed].map(|compiler| compiler.finish(Some((&placement, &cut_off))));
        let is_placed = depends_on_placement(&placed.system);
        model.rows.iter_mut().for_each(|row| row.is_placed = is_placed[row.output.index()]);
        Model {
            traffic: Some(Arc::new(Traffic {
                placement,
                model: placed,
                not_carried,
                cut_off,
                cut_off_gates,
            })),
            ..model
        }
    }

    fn disconnected(&mut self, service: &Service) -> GateId {
        match &service.connection {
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
        }
    }
}

fn cycle_error(network: &Network, cycle: &[usize]) -> Error {
    let names = some_of(cycle.iter().map(|&at| &network.elements[at].name), 10);
    Error::input(
        format!("a cycle: {names} contain or require each other"),
        "take one of them out of the `members` or `requires` of the next",
    )
}
