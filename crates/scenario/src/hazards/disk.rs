//! The disk failure model: which nodes and link routes a disk on the globe touches. See Neumayer,
//! Zussman, Cohen and Modiano, "Assessing the vulnerability of the fiber infrastructure to
//! disasters".

use fibercut_base::geo::{EARTH_RADIUS, GeoPoint};
use fibercut_base::units::Kilometres;
use fibercut_base::vector::Vector;
use fibercut_model::{ElementId, Network, Role};

use super::great_circle::GreatCircleArc;

#[derive(Clone, Copy, Debug)]
pub struct Disk {
    pub centre: GeoPoint,
    pub radius: Kilometres,
}

/// Where a network's elements lie.
pub struct NetworkGeometry {
    /// In the order of the elements. A node is an arc of no length.
    pub(super) arcs: Vec<(ElementId, GreatCircleArc)>,
    /// The nodes without coordinates, and the links whose way is not wholly known.
    pub unlocated: Vec<ElementId>,
    /// Every point of a node or a route.
    pub points: Vec<GeoPoint>,
}

impl NetworkGeometry {
    pub fn of(network: &Network) -> Self {
        let point_of = |node: ElementId| network.elements[node].role.position()?.on_globe();
        let mut geometry = Self { arcs: Vec::new(), unlocated: Vec::new(), points: Vec::new() };
        for id in network.element_ids() {
            let way: Vec<_> = match &network.elements[id].role {
                Role::Node(_) => vec![point_of(id); 2],
                Role::Link(link) if link.route.len() > 1 => {
                    link.route.iter().copied().map(Some).collect()
                }
                Role::Link(link) => vec![point_of(link.from), point_of(link.to)],
                Role::Part | Role::Risk(_) => continue,
            };
            geometry.unlocated.extend(way.contains(&None).then_some(id));
            geometry.points.extend(way.iter().flatten());
            for leg in way.windows(2) {
                // Of a link with one known end, that end at least can be hit.
                if let (Some(start), Some(end)) = (leg[0].or(leg[1]), leg[1].or(leg[0])) {
                    geometry.arcs.push((id, GreatCircleArc::new(start.into(), end.into())));
                }
            }
        }
        geometry
    }

    pub fn is_empty(&self) -> bool {
        self.arcs.is_empty()
    }

    pub fn legs(&self) -> usize {
        self.arcs.len()
    }

    pub fn touched_by(&self, disk: Disk) -> Vec<ElementId> {
        let (centre, reach) = (Vector::from(disk.centre), disk.radius.get() / EARTH_RADIUS.get());
        let touches = |arc: &GreatCircleArc| {
            centre.chord_to(arc.start) <= reach + arc.angle && arc.angle_to(centre) <= reach
        };
        let mut touched: Vec<_> =
            self.arcs.iter().filter(|(_, arc)| touches(arc)).map(|&(id, _)| id).collect();
        touched.dedup();
        touched
    }
}
