//! What a template yields, and the steps that all of them build it with.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use fibercut_base::error::{Error, Note};
use fibercut_base::geo::Position;
use fibercut_base::limits;
use fibercut_base::units::{Amount, Hours, Kilometres, Probability};
use fibercut_base::words::grouped;
use fibercut_model::{
    Class, Connection, ElementId, Figure, Formula, Link, Measure, Network, OwnFailure, Requirement,
    Role, Service, ServiceId,
};
use schemars::JsonSchema;
use serde::Deserialize;

/// Assumed for fibre, where a paper gives no repair time.
pub(super) const LINK_REPAIR: Hours = Hours::of(12.0);
/// Assumed for everything else.
pub(super) const NODE_REPAIR: Hours = Hours::of(4.0);

/// The number of an equation in a paper, and its value.
pub(super) type Equation<T> = (u8, T);

/// How densely people live, which sets the default lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Area {
    DenseUrban,
    Urban,
    Rural,
}

impl Area {
    pub fn pick(self, [dense_urban, urban, rural]: [f64; 3]) -> f64 {
        match self {
            Self::DenseUrban => dense_urban,
            Self::Urban => urban,
            Self::Rural => rural,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Design {
    pub network: Network,
    pub formulas: Vec<Formula>,
    pub figures: Vec<Figure>,
    pub notes: Vec<Note>,
}

/// An option that a template offers.
pub struct TemplateChoice {
    pub id: String,
    pub cost: Amount,
    /// A list among the template's keys, and the number that buying it adds.
    pub entry: (&'static str, u64),
}

/// A refusal, with the key of `[template]` to point at.
#[derive(Clone, Debug)]
pub struct KeyError {
    pub key: &'static str,
    pub error: Error,
}

impl KeyError {
    pub(super) fn new(
        key: &'static str,
        cause: impl Into<String>,
        cure: impl Into<String>,
    ) -> Self {
        Self { key, error: Error::input(cause, cure) }
    }
}

/// Refuses a count outside `range`; `why` says where the range comes from.
pub(super) fn check_count(
    key: &'static str,
    count: u64,
    range: RangeInclusive<u64>,
    why: &str,
) -> Result<(), KeyError> {
    if range.contains(&count) {
        return Ok(());
    }
    let cure = match (*range.start(), *range.end()) {
        (least, u64::MAX) => format!("give {least} or more"),
        (least, most) if least == most => format!("give {least}"),
        (least, most) => format!("give a whole number from {least} to {}", grouped(most)),
    };
    Err(KeyError::new(key, format!("`{key}` cannot be {count}: {why}"), cure))
}

pub(super) fn check_size(key: &'static str, elements: f64) -> Result<(), KeyError> {
    limits::check_elements(elements).map_err(|error| KeyError { key, error })
}

/// Refuses a repair time of zero, which would imply an infinite failure rate.
pub(super) fn check_repairs(link: Hours, node: Hours) -> Result<(), KeyError> {
    for (key, repair) in [("link_mttr_hours", link), ("node_mttr_hours", node)] {
        if repair.get() == 0.0 {
            let cause = format!("`{key}` is 0, but a repair takes time");
            return Err(KeyError::new(key, cause, "give a number of hours above 0"));
        }
    }
    Ok(())
}

/// The unavailability of a fibre. Above 1 it is an error at `key`.
pub(super) fn fibre(
    key: &'static str,
    per_km: Probability,
    length: Kilometres,
) -> Result<Probability, KeyError> {
    Probability::new(per_km.get() * length.get()).map_err(|_| {
        let cause = format!("a fibre of {} km would be down more than all the time", length.get());
        KeyError::new(key, cause, "shorten it, or lower its unavailability per km")
    })
}

/// The point so many turns clockwise from the west of a unit circle.
pub(super) fn on_circle(turns: f64) -> (f64, f64) {
    (-(TAU * turns).cos(), (TAU * turns).sin())
}

impl Design {
    pub(super) fn part(&mut self, name: impl Into<String>, failure: OwnFailure) -> ElementId {
        self.network.add(name, failure, Role::Part)
    }

    pub(super) fn node(
        &mut self,
        name: impl Into<String>,
        failure: OwnFailure,
        (x, y): (f64, f64),
    ) -> ElementId {
        self.network.add(name, failure, Role::Node(Some(Position::Schematic { x, y })))
    }

    /// A link that works both ways.
    pub(super) fn link(
        &mut self,
        name: impl Into<String>,
        failure: OwnFailure,
        (from, to): (ElementId, ElementId),
        length: Option<Kilometres>,
    ) -> ElementId {
        let link = Link { length, ..Link::between(from, to) };
        self.network.add(name, failure, Role::Link(link))
    }

    pub(super) fn microwave_link(
        &mut self,
        name: impl Into<String>,
        failure: OwnFailure,
        (from, to): (ElementId, ElementId),
    ) -> ElementId {
        self.network.add(
            name,
            failure,
            Role::Link(Link { is_microwave: true, ..Link::between(from, to) }),
        )
    }

    /// A link that carries light away from the head end only.
    pub(super) fn downlink(
        &mut self,
        name: impl Into<String>,
        failure: OwnFailure,
        (from, to): (ElementId, ElementId),
        length: Option<Kilometres>,
    ) -> ElementId {
        let link = Link { one_way: true, length, ..Link::between(from, to) };
        self.network.add(name, failure, Role::Link(link))
    }

    pub(super) fn require(&mut self, element: ElementId, needs: Requirement) {
        self.network.elements[element].requires = Some(Box::new(needs));
    }

    /// A service with one customer and no row of its own.
    pub(super) fn service(
        &mut self,
        name: impl Into<String>,
        connection: Connection,
        requires: Option<Requirement>,
    ) -> ServiceId {
        self.network.add_service(Service {
            requires: requires.map(Box::new),
            listed: false,
            ..Service::new(name, 1, connection)
        })
    }

    /// A service with a row of its own.
    pub(super) fn listed_service(
        &mut self,
        name: &str,
        customers: u64,
        connection: Connection,
        requires: Requirement,
    ) {
        let requires = Some(Box::new(requires));
        self.network.add_service(Service { requires, ..Service::new(name, customers, connection) });
    }

    /// A row for one piece of the network, which leaves the other rows as they are.
    pub(super) fn block_row(&mut self, name: &str, requires: Requirement) {
        self.listed_service(name, 0, Connection::None, requires);
    }

    pub(super) fn class(&mut self, name: &str, services: Vec<ServiceId>) {
        self.network.classes.push(Class { name: name.into(), services });
    }

    pub(super) fn formula(&mut self, name: &str, measure: Measure, subject: &str, value: f64) {
        self.formulas.push(Formula { name: name.into(), measure, subject: subject.into(), value });
    }

    pub(super) fn unavailability_formula(&mut self, name: &str, subject: &str, value: f64) {
        self.formula(name, Measure::UNAVAILABILITY, subject, value);
    }

    pub(super) fn figure(&mut self, measure: &'static str, subject: &str, value: f64) {
        let measure = Measure::named(measure);
        self.figures.push(Figure { measure, subject: subject.into(), value });
    }

    pub(super) fn note(&mut self, summary: impl Into<String>) {
        self.notes.push(Note::new(summary));
    }
}
