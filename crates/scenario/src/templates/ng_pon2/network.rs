//! Each scheme as nodes, links and parts, with their cost.

use fibercut_model::{Connection, ElementId, NETWORK, OwnFailure, PairRule, Requirement};

use super::keys::{NgPon2, PonScheme};
use super::plant::{OwnershipCost, PlantItem, PonPlant};
use crate::templates::design::Design;

/// What the users are fed from.
struct Trunk {
    olt: ElementId,
    /// Where working lines start, and where spare lines do.
    remote_nodes: [ElementId; 2],
    /// What every user needs.
    common: Requirement,
    /// What a working line and a spare line need besides.
    upstream: [Requirement; 2],
}

struct PonBuilder<'a> {
    keys: &'a NgPon2,
    plant: &'a PonPlant,
    design: Design,
    plant_cost: OwnershipCost,
}

pub(super) fn build(keys: &NgPon2, plant: &PonPlant, scheme: PonScheme) -> (Design, OwnershipCost) {
    let mut builder =
        PonBuilder { keys, plant, design: Design::default(), plant_cost: OwnershipCost::default() };
    let trunk = builder.add_trunk(scheme);
    let (users, businesses) = (keys.users(), keys.business_users());
    let (mut residential, mut business) = (Vec::new(), Vec::new());
    for number in 1..=users {
        let is_business = number > users - businesses;
        let height = 1.5 - 3.0 * (number as f64 - 0.5) / users as f64;
        let onu = builder.node(format!("onu-{number}"), plant.onu_chassis, (4.0, height));
        let line = |builder: &mut PonBuilder, prefix: &str, which: usize| {
            let ends = (trunk.remote_nodes[which], onu);
            builder.fibre(format!("{prefix}drop-{number}"), plant.drop, ends)
                & builder.part(format!("onu-{number}-{prefix}transceiver"), plant.onu_transceiver)
                & trunk.upstream[which].clone()
        };
        let mut own = line(&mut builder, "", 0);
        if is_business && scheme != PonScheme::None {
            own = (own | line(&mut builder, "spare-", 1))
                & builder.part(format!("onu-{number}-switch"), plant.switch);
        }
        let (ends, needs) = (Connection::Fixed(trunk.olt, onu), own & onu & trunk.common.clone());
        let service = builder.design.service(format!("user-{number}"), ends, Some(needs));
        if is_business { &mut business } else { &mut residential }.push(service);
    }
    let PonBuilder { mut design, plant_cost, .. } = builder;
    design.class("residential", residential);
    design.class("business", business);
    design.network.pairs.push((NETWORK, PairRule::Customers { granted: Vec::new() }));
    (design, plant_cost)
}

impl PonBuilder<'_> {
    fn node(&mut self, name: impl Into<String>, item: PlantItem, place: (f64, f64)) -> ElementId {
        self.plant_cost.add(item.cost);
        self.design.node(name, item.failure, place)
    }

    fn part(&mut self, name: impl Into<String>, item: PlantItem) -> ElementId {
        self.plant_cost.add(item.cost);
        self.design.part(name, item.failure)
    }

    fn fibre(
        &mut self,
        name: impl Into<String>,
        item: PlantItem,
        ends: (ElementId, ElementId),
    ) -> ElementId {
        self.plant_cost.add(item.cost);
        self.design.downlink(name, item.failure, ends, item.length)
    }

    fn add_olt(&mut self, name: &str, height: f64) -> ElementId {
        let keys = self.keys;
        let olt = self.node(
            name,
            PlantItem { failure: OwnFailure::NEVER, ..self.plant.olt },
            (0.0, height),
        );
        let parts = [
            ("transceiver", keys.olt_transceiver_unavailability),
            ("awg", keys.olt_awg_unavailability),
            ("chassis", keys.olt_chassis_unavailability),
        ];
        let parts = parts.map(|(part, down)| {
            self.design.part(format!("{name}-{part}"), OwnFailure::new(down, keys.node_mttr_hours))
        });
        self.design.require(olt, Requirement::all(parts));
        olt
    }

    fn add_trunk(&mut self, scheme: PonScheme) -> Trunk {
        let plant = self.plant;
        let (upper, lower) = (0.5, -1.0);
        let olt = self.add_olt("olt", upper);
        let spare_olt = match scheme {
            PonScheme::None | PonScheme::A => olt,
            PonScheme::B | PonScheme::C | PonScheme::D => self.add_olt("spare-olt", lower),
        };
        let remote = self.node("remote-node", plant.remote_node, (2.5, upper));
        let spare_remote = match scheme {
            PonScheme::None | PonScheme::A | PonScheme::B => remote,
            PonScheme::C | PonScheme::D => {
                self.node("spare-remote-node", plant.remote_node, (2.5, lower))
            }
        };
        let [end, spare_end] = match scheme {
            PonScheme::D => [("splitter", upper), ("spare-splitter", lower)]
                .map(|(name, height)| self.node(name, plant.splitter, (1.7, height))),
            PonScheme::None | PonScheme::A | PonScheme::B | PonScheme::C => [remote, spare_remote],
        };
        let feeder = self.fibre("feeder", plant.feeder, (olt, end));
        let spare_feeder = match scheme {
            PonScheme::None => feeder,
            PonScheme::A | PonScheme::B | PonScheme::C | PonScheme::D => {
                self.fibre("spare-feeder", plant.spare_feeder, (spare_olt, spare_end))
            }
        };
        let (working, spare) = (olt & feeder, spare_olt & spare_feeder);
        let nothing = || Requirement::All(Vec::new());
        let (common, upstream) = match scheme {
            PonScheme::None => (working & remote, [nothing(), nothing()]),
            PonScheme::A => {
                let switch = self.part("olt-switch", plant.switch);
                (olt & switch & (feeder | spare_feeder) & remote, [nothing(), nothing()])
            }
            PonScheme::B => ((working | spare) & remote, [nothing(), nothing()]),
            PonScheme::C => (nothing(), [working & remote, spare & spare_remote]),
            PonScheme::D => {
                let upstream = [remote, spare_remote].map(Requirement::from);
                let mut patched = |from: ElementId| {
                    for to in [remote, spare_remote] {
                        let name = |id: ElementId| &self.design.network.elements[id].name;
                        let name = format!("{}-to-{}", name(from), name(to));
                        self.design.downlink(name, OwnFailure::NEVER, (from, to), None);
                    }
                    from
                };
                ((working & patched(end)) | (spare & patched(spare_end)), upstream)
            }
        };
        Trunk { olt, remote_nodes: [remote, spare_remote], common, upstream }
    }
}
