//! Rain zones, from `[[rain]]`.

use std::collections::BTreeMap;

use fibercut_base::entry::RadioData;
use fibercut_base::error::{Error, Note, Result};
use fibercut_base::units::Probability;
use fibercut_base::words::{counted, number, rounded};
use fibercut_model::{ElementId, Role};

use super::draft::NetworkDraft;
use super::elements::tables;
use super::keys::RainKeys;
use super::lengths::LinkLengths;
use super::toml_tree::TomlItem;
use crate::hazards::{MicrowaveHop, RainOutage, RainValidity, add_rain_zone};

const CORRELATION: &str =
    "full correlation, the default, is the best case for hops in series and the worst for a backup";
/// Less than the rain model itself can resolve.
const NEGLIGIBLE_MULTIPATH: f64 = 1e-5;
const MULTIPATH: &str = "multipath fading is not included";

pub(super) fn add_rain(
    draft: &mut NetworkDraft,
    lengths: &mut LinkLengths,
    zones: &[RainKeys],
    root: &TomlItem,
) -> Result<()> {
    let mut zone_of = BTreeMap::new();
    for (keys, item) in tables(zones, root, "rain") {
        add_zone(draft, lengths, keys, item, &mut zone_of)
            .map_err(|error| error.within(format!("rain zone `{}`", keys.id)).at(&item.place))?;
    }
    if !zones.is_empty() {
        let has_pairs = zone_of.len() > zones.len();
        let limits =
            if has_pairs { format!("{CORRELATION}; {MULTIPATH}") } else { MULTIPATH.into() };
        draft.caveats.after.push(format!("Rain: {limits}."));
    }
    let dry: Vec<_> = draft.radios.keys().filter(|id| !zone_of.contains_key(id)).copied().collect();
    draft.warn(&dry, |count| {
        format!(
            "rain is left out for {} with radio data in no [[rain]] zone, though it may cause most of \
             a microwave hop's downtime; add a [[rain]] with its `members` and `rain_rate_mm_h`",
            counted(count, "link")
        )
    });
    Ok(())
}

fn add_zone<'a>(
    draft: &mut NetworkDraft,
    lengths: &mut LinkLengths,
    keys: &'a RainKeys,
    item: &TomlItem,
    zone_of: &mut BTreeMap<ElementId, &'a str>,
) -> Result<()> {
    draft.reserve(&keys.id, item.place_of("id"))?;
    let links = draft.members(Some("link"), &keys.members, item)?;
    let (mut outages, mut below, mut above, mut untested) = (vec![], vec![], vec![], vec![]);
    let mut multipath = Vec::new();
    for link in links {
        let own = item.items_of("members").iter().find(|member| {
            member.name().is_some_and(|name| name == draft.network.elements[link].name)
        });
        let place = own.map_or(item.place_of("members"), |member| &member.place);
        let name = draft.describe(link);
        let annotate = |error: Error| error.within(&name).at(place);
        if let Some(other) = zone_of.insert(link, &keys.id) {
            let cause = format!("it is in `{other}` too, so its rain would count twice");
            return Err(annotate(Error::input(cause, "keep it in one zone")));
        }
        let hop = hop(draft, lengths, keys, link).map_err(annotate)?;
        let mut outage = hop.outage().map_err(annotate)?;
        let rough = hop.rough_multipath_outage();
        let own_outage = draft.network.elements[link].failure.unavailability;
        if rough > (outage.taken.get() + own_outage.get()).max(NEGLIGIBLE_MULTIPATH)
            && outage.validity != RainValidity::Above
        {
            // The floor of the rain model is then no upper limit on the hop's outage.
            outage.validity = RainValidity::Within;
            let name = &draft.network.elements[link].name;
            multipath.push(format!("{name}: about {} of the time", rounded(rough, 1)));
        }
        let validity = outage.validity;
        outages.push((link, outage));
        below.extend((validity == RainValidity::Below).then_some(link));
        above.extend((validity == RainValidity::Above).then_some(link));
        untested.extend(hop.is_extrapolated().then_some(link));
    }
    for (links, warning) in [
        (
            below,
            "the outage is below 0.001%, where the model ends; taken as 0.001%, which is too high",
        ),
        (above, "the outage is above 1%, where the model ends; taken as 1%, which is too low"),
        (untested, "the model is stretched past 60 km or 100 GHz"),
    ] {
        draft.note(&links, |count| {
            format!(
                "rain zone `{}`, outside the model's range for {}: {warning}",
                keys.id,
                counted(count, "link")
            )
        });
    }
    if let Some(first) = multipath.first() {
        let summary = format!(
            "rain zone `{}`: multipath fading, which is not included, probably outweighs rain on {} \
             ({first}), so the results are too good; add it to each link's own `unavailability`",
            keys.id,
            counted(multipath.len(), "link")
        );
        draft.notes.push(Note::listing(summary, multipath).into_warning());
    }
    let correlation = keys.correlation.unwrap_or(Probability::ONE);
    if keys.correlation.is_none() && outages.len() > 1 {
        let summary = format!(
            "rain zone `{}` has no `correlation`: taken as 1, the best case for hops in series and the worst for a backup",
            keys.id
        );
        draft.notes.push(Note::new(summary));
    }
    let describe = |&(link, outage): &(ElementId, RainOutage)| {
        let limit = match outage.validity {
            RainValidity::Within => "",
            RainValidity::Below => "at most ",
            RainValidity::Above => "at least ",
        };
        format!("{}: {limit}{}", draft.network.elements[link].name, rounded(outage.taken.get(), 3))
    };
    let summary = format!(
        "rain zone `{}`: outages of {} by ITU-R P.530-17, at {} mm/h; {MULTIPATH}",
        keys.id,
        counted(outages.len(), "link"),
        number(keys.rain_rate_mm_h.get())
    );
    draft.notes.push(Note::listing(summary, outages.iter().map(describe).collect()));
    let NetworkDraft { network, extremes, .. } = draft;
    add_rain_zone(network, extremes, &keys.id, &outages, correlation, keys.mttr_hours);
    Ok(())
}

fn hop(
    draft: &mut NetworkDraft,
    lengths: &mut LinkLengths,
    zone: &RainKeys,
    link: ElementId,
) -> Result<MicrowaveHop> {
    let RainKeys { frequency_ghz, polarisation, fade_margin_db, rain_rate_mm_h, .. } = *zone;
    if let Role::Link(link) = &mut draft.network.elements[link].role {
        (link.length, link.is_microwave) = (link.length.or(zone.length_km), true);
    }
    let own = draft.radios.get(&link).copied().unwrap_or_default();
    let radio = own.or(RadioData { frequency_ghz, polarisation, fade_margin_db });
    let missing = |key: &str| {
        Error::input(format!("it has no `{key}`"), "give it to the link, or to the whole zone")
    };
    Ok(MicrowaveHop {
        frequency_ghz: radio.frequency_ghz.ok_or_else(|| missing("frequency_ghz"))?,
        polarisation: radio.polarisation.ok_or_else(|| missing("polarisation"))?,
        fade_margin_db: radio.fade_margin_db.ok_or_else(|| missing("fade_margin_db"))?,
        length: lengths.take(draft, link).ok().flatten().ok_or_else(|| missing("length_km"))?,
        rain_rate_mm_h,
    })
}
