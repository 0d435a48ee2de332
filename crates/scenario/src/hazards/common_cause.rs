//! Common-cause failures by the beta-factor model (Fleming, "A reliability model for common mode
//! failures in redundant safety systems"), for groups and for rain zones.
//!
//! Each member has a common unavailability. Where these differ, nested events supply them: the
//! first takes all members down, and each later one only those with a larger value. A member is
//! then down by a common cause whenever one with a smaller value is. Equal members need one event,
//! as in the usual model.

use fibercut_base::sorting::CompactSort;
use fibercut_base::units::{Hours, Probability};
use fibercut_model::{ElementId, Network, OwnFailure, Risk, Role};

use super::extremes::Extremes;
use super::rain::RainOutage;

/// The probability of an independent event that, with one of probability `part`, makes up `whole`.
fn remainder(whole: Probability, part: Probability) -> Probability {
    if part >= whole {
        return Probability::ZERO;
    }
    Probability::of((whole.get() - part.get()) / (1.0 - part.get()))
}

fn add_risk(
    network: &mut Network,
    name: String,
    failure: OwnFailure,
    members: Vec<ElementId>,
) -> ElementId {
    network.add(name, failure, Role::Risk(Risk { members, hit_probability: Probability::ONE }))
}

/// Adds the nested events "id", "id/2" and so on, from the smallest share up. Returns each event
/// with the first member of its level. The event "id" exists even if it never occurs, so that a
/// group can contain it.
fn add_nested_events(
    network: &mut Network,
    id: &str,
    mut shares: Vec<(ElementId, OwnFailure)>,
) -> Vec<(ElementId, ElementId)> {
    shares.compact_sort_by(|(_, one), (_, other)| {
        one.unavailability.get().total_cmp(&other.unavailability.get())
    });
    let levels: Vec<_> = shares
        .chunk_by(|(_, one), (_, other)| one.unavailability == other.unavailability)
        .collect();
    let mut events: Vec<(ElementId, ElementId)> = Vec::with_capacity(levels.len());
    // An event occurs no more often than any of its members fails by a common cause.
    let mut least_frequency = Some(f64::INFINITY);
    for (level, members) in levels.iter().enumerate().rev() {
        let (first, OwnFailure { unavailability: share, .. }) = members[0];
        let longest = members
            .iter()
            .try_fold(0f64, |most, (_, failure)| Some(most.max(failure.repair?.get())));
        let hours = longest.zip(least_frequency).map(|(own, least)| own.max(share.get() / least));
        least_frequency =
            least_frequency.zip(hours).map(|(least, hours)| least.min(share.get() / hours));
        let below = level.checked_sub(1).map_or(Probability::ZERO, |at| {
            let (_, below) = levels[at][0];
            below.unavailability
        });
        let failure =
            OwnFailure { unavailability: remainder(share, below), repair: hours.map(Hours::of) };
        // Each event contains the next, so the lists of members stay short.
        let listed = members
            .iter()
            .map(|&(member, _)| member)
            .chain(events.last().map(|&(event, _)| event))
            .collect();
        let name = if level == 0 { id.into() } else { format!("{id}/{}", level + 1) };
        events.push((add_risk(network, name, failure, listed), first));
    }
    events.reverse();
    events
}

/// A beta-factor group: the share `beta` of each member's failure rate is common.
pub struct CommonCause<'a> {
    pub id: &'a str,
    /// Each with its failure as it was before any group took a share of it.
    pub members: Vec<(ElementId, OwnFailure)>,
    pub beta: Probability,
    /// Without it, a member takes as long to repair as after a failure of its own.
    pub repair: Option<Hours>,
}

impl CommonCause<'_> {
    /// Whether the failure has a repair time above zero, and so a rate.
    pub fn has_rate(failure: OwnFailure) -> bool {
        failure.repair.is_some_and(|hours| hours.get() > 0.0)
    }

    pub fn add_to(&self, network: &mut Network) {
        let mut shares = Vec::with_capacity(self.members.len());
        for &(member, whole) in &self.members {
            let own = &mut network.elements[member].failure.unavailability;
            let common = match self.repair.zip(whole.repair).filter(|_| Self::has_rate(whole)) {
                Some((common, usual)) => self.split_rate(own, whole, common.get() / usual.get()),
                None => {
                    // With one repair time, a share of the failures is that share of the downtime.
                    let common = whole.unavailability.and(self.beta);
                    *own = remainder(*own, common);
                    common
                }
            };
            let repair = self.repair.or(whole.repair);
            shares.push((member, OwnFailure { unavailability: common, repair }));
        }
        add_nested_events(network, self.id, shares);
    }

    /// Takes beta times the rate of `whole` from `own`, and gives the unavailability of an event of
    /// that rate that lasts `times` as long. The odds U / (1 - U) are rate times repair time.
    fn split_rate(&self, own: &mut Probability, whole: OwnFailure, times: f64) -> Probability {
        let odds = |chance: Probability| (chance.get() / (1.0 - chance.get())).min(f64::MAX);
        let probability = |odds: f64| Probability::of(odds / (1.0 + odds));
        let taken = self.beta.get() * odds(whole.unavailability);
        if whole.unavailability < Probability::ONE {
            *own = probability((odds(*own) - taken).max(0.0));
        }
        probability((taken * times.min(f64::MAX)).min(f64::MAX))
    }
}

/// Adds each link's rain outage to its other failures. The share `correlation` of it is common;
/// the rest is an event "id/link" of the link's own.
pub fn add_rain_zone(
    network: &mut Network,
    extremes: &mut Extremes,
    id: &str,
    outages: &[(ElementId, RainOutage)],
    correlation: Probability,
    repair: Option<Hours>,
) {
    let common = |outage: RainOutage| outage.range().map(|outage| outage.and(correlation));
    let mut shares = Vec::with_capacity(outages.len());
    for &(link, outage) in outages {
        let alone = |outage: Probability| remainder(outage, outage.and(correlation));
        shares.push((link, OwnFailure { unavailability: outage.taken.and(correlation), repair }));
        let failure = OwnFailure { unavailability: alone(outage.taken), repair };
        if failure.unavailability > Probability::ZERO {
            let name = format!("{id}/{}", network.elements[link].name);
            let event = add_risk(network, name, failure, vec![link]);
            extremes.allow(network, event, outage.range().map(alone));
        }
    }
    // Links with equal outages have equal ranges, and the ranges are in the order of the outages.
    let by_link: std::collections::BTreeMap<_, _> = outages.iter().copied().collect();
    let mut below = [Probability::ZERO; 2];
    for (event, link) in add_nested_events(network, id, shares) {
        let shares = common(by_link[&link]);
        extremes.allow(network, event, [0, 1].map(|end| remainder(shares[end], below[end])));
        below = shares;
    }
}
