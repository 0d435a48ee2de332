//! A network by name: its elements, what each needs, and the services on top.

use std::collections::BTreeMap;

use fibercut_base::geo::{GeoPoint, Position};
use fibercut_base::index_type;
use fibercut_base::units::{Alpha, Fit, Gbps, Hours, Kilometres, Probability};

use super::routing::Routing;
use super::structure::Cause;

index_type!(
    /// A node, link, part or risk.
    ElementId => Element
);
index_type!(ServiceId => Service);

/// How an element fails by itself, or how often a risk occurs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OwnFailure {
    pub unavailability: Probability,
    /// The mean time to repair, which only a timeline needs.
    pub repair: Option<Hours>,
}

impl OwnFailure {
    pub const NEVER: Self = Self { unavailability: Probability::ZERO, repair: None };

    pub fn new(unavailability: Probability, repair: Hours) -> Self {
        Self { unavailability, repair: Some(repair) }
    }

    /// U = MTTR / (MTBF + MTTR), with MTBF = 1e9 / FIT hours.
    pub fn from_fit(fit: Fit, repair: Hours) -> Self {
        let downtime = (fit.get() * repair.get()).min(f64::MAX);
        Self::new(Probability::of(downtime / (1e9 + downtime)), repair)
    }
}

#[derive(Clone, Debug)]
pub struct Element {
    pub name: String,
    pub failure: OwnFailure,
    /// The equipment that it is made of or depends on; it is down while this is not met.
    pub requires: Option<Box<Requirement>>,
    pub role: Role,
}

#[derive(Clone, Debug)]
pub enum Role {
    Node(Option<Position>),
    Link(Link),
    /// Equipment outside the graph.
    Part,
    Risk(Risk),
}

impl Role {
    /// Where the element is, if it is a node with coordinates.
    pub fn position(&self) -> Option<Position> {
        match self {
            Self::Node(position) => *position,
            Self::Link(_) | Self::Part | Self::Risk(_) => None,
        }
    }

    pub fn link(&self) -> Option<&Link> {
        if let Self::Link(link) = self { Some(link) } else { None }
    }

    pub fn risk(&self) -> Option<&Risk> {
        if let Self::Risk(risk) = self { Some(risk) } else { None }
    }
}

#[derive(Clone, Debug)]
pub struct Link {
    pub from: ElementId,
    pub to: ElementId,
    pub one_way: bool,
    pub length: Option<Kilometres>,
    /// Without one it has no limit.
    pub capacity: Option<Gbps>,
    /// Whether each direction has the whole capacity. Unless that is stated, they share it.
    pub duplex: Option<bool>,
    /// The way it runs, ends included; empty for the great circle between its ends.
    pub route: Box<[GeoPoint]>,
    /// It only changes how the link is drawn.
    pub is_microwave: bool,
}

impl Link {
    /// A two-way link of which nothing more is known.
    pub fn between(from: ElementId, to: ElementId) -> Self {
        Self {
            from,
            to,
            one_way: false,
            length: None,
            capacity: None,
            duplex: None,
            route: Box::default(),
            is_microwave: false,
        }
    }
}

/// While a risk is active, each member is down with `hit_probability`, independently.
/// A member that is itself a risk becomes active.
#[derive(Clone, Debug)]
pub struct Risk {
    pub members: Vec<ElementId>,
    pub hit_probability: Probability,
}

/// What has to be up.
#[derive(Clone, Debug, PartialEq)]
pub enum Requirement {
    /// The element itself. For a link, its ends are not implied.
    Element(ElementId),
    All(Vec<Requirement>),
    Any(Vec<Requirement>),
    AtLeast(usize, Vec<Requirement>),
}

impl From<ElementId> for Requirement {
    fn from(element: ElementId) -> Self {
        Self::Element(element)
    }
}

impl Requirement {
    pub fn all<R: Into<Self>>(needs: impl IntoIterator<Item = R>) -> Self {
        Self::All(needs.into_iter().map(Into::into).collect())
    }

    pub fn any<R: Into<Self>>(needs: impl IntoIterator<Item = R>) -> Self {
        Self::Any(needs.into_iter().map(Into::into).collect())
    }

    pub fn for_each_element(&self, visit: &mut impl FnMut(ElementId)) {
        match self {
            Self::Element(element) => visit(*element),
            Self::All(needs) | Self::Any(needs) | Self::AtLeast(_, needs) => {
                needs.iter().for_each(|need| need.for_each_element(visit));
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Connection {
    /// The service is its `requires` alone.
    None,
    /// `to` can be reached from any one of `from`.
    Route { from: Vec<ElementId>, to: ElementId },
    /// Each of the nodes can reach each other.
    Among(Vec<ElementId>),
    /// It joins two nodes over fixed routes, which its `requires` spells out.
    Fixed(ElementId, ElementId),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Service {
    pub name: String,
    pub customers: u64,
    pub connection: Connection,
    pub requires: Option<Box<Requirement>>,
    /// Whether it has an `unavailability` row of its own.
    pub listed: bool,
    /// The availability that it is promised in each period of an SLA.
    pub target: Option<Probability>,
    /// Only a `Connection::Route` has one.
    pub routing: Option<Box<Routing>>,
}

impl Service {
    /// Its sites, if it needs more than two connected. It is then down when any one is cut off, so it
    /// is no customer's service.
    pub fn joined_sites(&self) -> Option<usize> {
        let Connection::Among(nodes) = &self.connection else { return None };
        Some(nodes.len()).filter(|&sites| sites > 2)
    }

    /// One with a row of its own, that needs nothing but its connection.
    pub fn new(name: impl Into<String>, customers: u64, connection: Connection) -> Self {
        Self {
            name: name.into(),
            customers,
            connection,
            requires: None,
            listed: true,
            routing: None,
            target: None,
        }
    }
}

/// Services whose mean unavailability is one row.
#[derive(Clone, Debug, PartialEq)]
pub struct Class {
    pub name: String,
    pub services: Vec<ServiceId>,
}

/// When an ordered pair counts towards D.
#[derive(Clone, Debug, PartialEq)]
pub enum PairRule {
    /// The second node can be reached from the first.
    Reachable { among: Vec<ElementId> },
    /// Both can be reached from a `via` node, or two-way links join them.
    Via { among: Vec<ElementId>, via: Vec<ElementId> },
    /// Both customers are in service; those of `granted` are taken to be so always.
    Customers { granted: Vec<ServiceId> },
    /// They are the two ends of a service that is up.
    Services,
}

#[derive(Clone, Debug)]
pub struct Network {
    pub elements: Vec<Element>,
    pub services: Vec<Service>,
    pub classes: Vec<Class>,
    /// Each gives the two pair measures for the subject that it names.
    pub pairs: Vec<(&'static str, PairRule)>,
    pub alpha: Alpha,
    /// Whether there are rows for lost customers and failure impact.
    pub counts_customers: bool,
    /// By id: the name that people know an element by, where the id is opaque.
    pub labels: BTreeMap<String, String>,
    /// The same for services, whose ids may be those of elements too.
    pub service_labels: BTreeMap<String, String>,
}

impl Default for Network {
    fn default() -> Self {
        Self {
            elements: Vec::new(),
            services: Vec::new(),
            classes: Vec::new(),
            pairs: Vec::new(),
            alpha: Alpha::of(2.0),
            counts_customers: true,
            labels: BTreeMap::new(),
            service_labels: BTreeMap::new(),
        }
    }
}

impl Network {
    pub fn add(&mut self, name: impl Into<String>, failure: OwnFailure, role: Role) -> ElementId {
        self.elements.push(Element { name: name.into(), failure, requires: None, role });
        ElementId::new(self.elements.len() - 1)
    }

    pub fn add_service(&mut self, service: Service) -> ServiceId {
        self.services.push(service);
        ServiceId::new(self.services.len() - 1)
    }

    /// What to call an element in front of a person.
    pub fn label(&self, element: ElementId) -> &str {
        let id = &self.elements[element].name;
        self.labels.get(id).unwrap_or(id)
    }

    /// The service with this id, or else with this label.
    pub fn service_called(&self, name: &str) -> Option<ServiceId> {
        let has_label = |id: &str| self.service_labels.get(id).is_some_and(|label| label == name);
        (self.service_ids().find(|&id| self.services[id].name == name))
            .or_else(|| self.service_ids().find(|&id| has_label(&self.services[id].name)))
    }

    pub fn element_ids(&self) -> impl Iterator<Item = ElementId> + use<> {
        (0..self.elements.len()).map(ElementId::new)
    }

    pub fn nodes(&self) -> impl Iterator<Item = ElementId> {
        self.element_ids().filter(|&id| matches!(self.elements[id].role, Role::Node(_)))
    }

    pub fn service_ids(&self) -> impl Iterator<Item = ServiceId> + use<> {
        (0..self.services.len()).map(ServiceId::new)
    }

    pub fn links(&self) -> impl Iterator<Item = (ElementId, &Link)> {
        self.element_ids().filter_map(|id| Some((id, self.elements[id].role.link()?)))
    }

    pub fn risks(&self) -> impl Iterator<Item = (ElementId, &Risk)> {
        self.element_ids().filter_map(|id| Some((id, self.elements[id].role.risk()?)))
    }

    pub(super) fn probability(&self, cause: Cause) -> Probability {
        let risk = match cause {
            Cause::Own(element) => return self.elements[element].failure.unavailability,
            Cause::Hit { risk, .. } => self.elements[risk].role.risk(),
            Cause::Merged | Cause::NotCarried(_) => None,
        };
        risk.map_or(Probability::ZERO, |risk| risk.hit_probability)
    }

    /// Whether both compile to the same structure and rows.
    pub(super) fn has_same_structure(&self, other: &Self) -> bool {
        let fixed = |element: &Element| {
            let hit = element.role.risk().map(|risk| risk.hit_probability.fixed_outcome());
            (element.failure.unavailability.fixed_outcome(), hit)
        };
        self.has_same_shape(other)
            && self.elements.iter().map(fixed).eq(other.elements.iter().map(fixed))
    }

    /// The probabilities that `other` has instead, if nothing else differs.
    pub fn changes_to(&self, other: &Self) -> Option<Vec<(Cause, Probability)>> {
        let hits = self.risks().flat_map(|(risk, risk_data)| {
            risk_data.members.iter().map(move |&member| Cause::Hit { risk, member })
        });
        let causes = self.element_ids().map(Cause::Own).chain(hits);
        let changed = |cause| {
            Some((cause, other.probability(cause)))
                .filter(|&(_, probability)| probability != self.probability(cause))
        };
        self.has_same_shape(other).then(|| causes.filter_map(changed).collect())
    }

    /// Whether they differ in probabilities at most.
    fn has_same_shape(&self, other: &Self) -> bool {
        let Self {
            elements,
            services,
            classes,
            pairs,
            alpha,
            counts_customers,
            labels: _,
            service_labels: _,
        } = other;
        let is_routed = services.iter().any(|service| service.routing.is_some());
        let same_role = |one: &Role, other: &Role| match (one, other) {
            (Role::Node(_), Role::Node(_)) | (Role::Part, Role::Part) => true,
            (Role::Link(a), Role::Link(b)) => {
                (a.from, a.to, a.one_way) == (b.from, b.to, b.one_way)
                    && (!is_routed
                        || (a.length, a.capacity, a.duplex) == (b.length, b.capacity, b.duplex))
            }
            (Role::Risk(a), Role::Risk(b)) => a.members == b.members,
            (Role::Node(_) | Role::Part | Role::Link(_) | Role::Risk(_), _) => false,
        };
        let same =
            |(a, b): (&Element, &Element)| a.requires == b.requires && same_role(&a.role, &b.role);
        (self.elements.len(), self.alpha, self.counts_customers)
            == (elements.len(), *alpha, *counts_customers)
            && (&self.services, &self.classes, &self.pairs) == (services, classes, pairs)
            && self.elements.iter().zip(elements).all(same)
    }
}
