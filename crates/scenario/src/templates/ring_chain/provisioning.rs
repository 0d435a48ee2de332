//! What each ring and each crossing has: all alike by a scheme, or chosen one by one.
//!
//! Crossing 0 is the access into the first ring, and crossing i leads out of ring i.

use std::ops::RangeInclusive;

use fibercut_base::units::Amount;

use super::keys::{ProvisioningScheme, RingChain};
use crate::templates::design::{KeyError, TemplateChoice, check_count};

impl RingChain {
    /// Each key that lists rings, with the numbers that it may hold.
    fn lists(&self) -> [(&'static str, &[u64], RangeInclusive<u64>); 3] {
        [
            ("dual_fed", &self.dual_fed, 1..=self.rings),
            ("matched", &self.matched, 0..=self.rings),
            ("matched_second_feed", &self.matched_second_feed, 1..=self.rings - 1),
        ]
    }

    pub(super) fn is_mixed(&self) -> bool {
        self.lists().iter().any(|(_, numbers, _)| !numbers.is_empty())
    }

    pub(super) fn has_side_b(&self) -> bool {
        self.scheme != ProvisioningScheme::Sf || self.is_mixed()
    }

    pub(super) fn check_lists(&self) -> Result<(), KeyError> {
        for (key, numbers, range) in
            self.lists().into_iter().filter(|(_, numbers, _)| !numbers.is_empty())
        {
            if self.scheme != ProvisioningScheme::Sf {
                return Err(KeyError::new(
                    key,
                    format!("`{key}` adds to a single feed"),
                    "set `scheme` to \"sf\"",
                ));
            } else if range.is_empty() {
                return Err(KeyError::new(
                    key,
                    "one ring has no gateway",
                    format!("leave `{key}` out"),
                ));
            }
            numbers.iter().try_for_each(|&number| {
                check_count(key, number, range.clone(), "it lists rings by their numbers")
            })?;
        }
        Ok(())
    }

    /// Rings count from 1.
    pub(super) fn is_dual_fed(&self, ring: u64) -> bool {
        self.scheme.has_two_feeds() || self.dual_fed.contains(&ring)
    }

    /// Whether a feed may use either side at a crossing.
    pub(super) fn is_matched(&self, crossing: u64, is_second_feed: bool) -> bool {
        let list = if is_second_feed { &self.matched_second_feed } else { &self.matched };
        match self.scheme {
            ProvisioningScheme::Sf | ProvisioningScheme::DfDt => list.contains(&crossing),
            ProvisioningScheme::SfMn | ProvisioningScheme::DfMn => {
                (1..self.rings).contains(&crossing)
            }
            ProvisioningScheme::RaMn => true,
        }
    }

    /// In units of one passage through a core.
    pub(super) fn cost_of(&self, spans: f64, add_drops: f64, accesses: f64) -> f64 {
        (1.0 + self.span_cost_per_km.get() * self.span_km.get()) * spans
            + add_drops * self.add_drop_cost.get()
            + accesses * self.access_cost.get()
    }

    /// The prices are the differences between the paper's Eq. 2, 4, 6, 8 and 10, ring by ring.
    fn price(&self, key: &str, number: u64) -> f64 {
        let ends = |first| f64::from(number == first) + f64::from(number == self.rings);
        match key {
            "dual_fed" => {
                self.cost_of((self.spans - self.separation - self.hops) as f64, 2.0, ends(1))
            }
            _ if ends(0) > 0.0 => self.cost_of(1.0, 1.0, 1.0),
            _ => self.cost_of(2.0, 2.0, 0.0),
        }
    }

    /// What the lists add to the cost of the scheme.
    pub(super) fn extra_cost(&self) -> f64 {
        let chosen = self.lists().into_iter().flat_map(|(key, own, all)| {
            all.filter(|ring| own.contains(ring)).map(move |ring| (key, ring))
        });
        chosen.map(|(key, number)| self.price(key, number)).sum()
    }

    pub(in crate::templates) fn choices(&self) -> Vec<TemplateChoice> {
        let has_room = self.scheme == ProvisioningScheme::Sf && self.check_side_b().is_ok();
        let lists = self.lists().into_iter().filter(|_| has_room);
        let open = lists.flat_map(|(key, own, all)| {
            all.filter(|ring| !own.contains(ring)).map(move |ring| (key, ring))
        });
        let choice = |entry @ (key, number): (&'static str, u64)| TemplateChoice {
            id: format!("{}-{number}", key.replace('_', "-")),
            cost: Amount::of(self.price(key, number).min(f64::MAX)),
            entry,
        };
        open.map(choice).collect()
    }

    pub(super) fn check_side_b(&self) -> Result<(), KeyError> {
        let why = format!("the two sides need cores of their own among {}", self.spans);
        check_count("hops", self.hops, 1..=self.spans - 2, &why)?;
        let why = format!("{why}, and side A takes {}", self.hops + 1);
        check_count("separation", self.separation, 2..=self.spans - self.hops, &why)
    }
}
