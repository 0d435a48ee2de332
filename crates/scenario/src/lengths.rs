//! How long links are, where they do not say.

use fibercut_base::error::{Error, NoteKind, Result};
use fibercut_base::geo::route_length;
use fibercut_base::units::Kilometres;
use fibercut_base::words::{counted, number, rounded};
use fibercut_model::{ElementId, Link, Network, Role};

use super::draft::{DeclaredBy, NetworkDraft};

/// For a bare file that has neither lengths nor coordinates.
const ASSUMED_LENGTH: Kilometres = Kilometres::of(100.0);

/// Hands out lengths, and remembers which of them rest on an assumption.
pub(super) struct LinkLengths {
    /// For links that have no length, with the rule that gave it.
    fallback: Option<(Kilometres, String)>,
    is_default: bool,
    /// Whether a link has been given the fallback, unless that is the scenario's default.
    pub has_used_median: bool,
    /// Whether all links have been given a length for routes, and for a limit on theirs.
    taken_for_routes: Option<bool>,
    /// By element: whether its length is the great circle between its ends.
    straight: Vec<bool>,
    taken_straight: Vec<ElementId>,
    taken_zero: Vec<ElementId>,
    taken_fallback: Vec<ElementId>,
}

fn great_circle(network: &Network, link: &Link) -> Option<Kilometres> {
    let point = |end: ElementId| network.elements[end].role.position()?.on_globe();
    Some(point(link.from)?.distance_to(point(link.to)?))
}

impl LinkLengths {
    /// Gives each link without a length that of its route, or else of the great circle.
    pub fn measure(network: &mut Network, default: Option<Kilometres>, is_bare: bool) -> Self {
        let mut straight = vec![false; network.elements.len()];
        let mut known = Vec::new();
        for id in network.element_ids() {
            let Role::Link(link) = &network.elements[id].role else { continue };
            let mut length =
                link.length.or((link.route.len() > 1).then(|| route_length(&link.route)));
            if length.is_none() {
                length = great_circle(network, link);
                straight[id.index()] = length.is_some();
            }
            known.extend(length.map(Kilometres::get).filter(|&length| length > 0.0));
            if let Role::Link(link) = &mut network.elements[id].role {
                link.length = length;
            }
        }
        let fallback = match (default, median(known)) {
            (Some(length), _) => {
                Some((length, format!("the default of {} km", number(length.get()))))
            }
            (None, Some(length)) => {
                Some((length, format!("{} km, the median of the others", rounded(length.get(), 3))))
            }
            (None, None) => is_bare
                .then(|| (ASSUMED_LENGTH, format!("{} km, a mere guess", ASSUMED_LENGTH.get()))),
        };
        Self {
            fallback,
            is_default: default.is_some(),
            straight,
            has_used_median: false,
            taken_for_routes: None,
            taken_straight: Vec::new(),
            taken_zero: Vec::new(),
            taken_fallback: Vec::new(),
        }
    }

    /// The length of a link whose failures depend on it; none for any other element.
    pub fn take(&mut self, draft: &mut NetworkDraft, id: ElementId) -> Result<Option<Kilometres>> {
        // In a hand-written network, a missing length is more likely a mistake than missing data.
        let may_estimate = self.is_default || draft.declared_by(id) == DeclaredBy::File;
        let Role::Link(link) = &mut draft.network.elements[id].role else { return Ok(None) };
        match (link.length, &self.fallback) {
            (Some(length), _) if std::mem::take(&mut self.straight[id.index()]) => {
                self.taken_straight.push(id);
                self.taken_zero.extend((length.get() == 0.0 && link.from != link.to).then_some(id));
            }
            (Some(_), _) => {}
            (None, Some((length, _))) if may_estimate => {
                link.length = Some(*length);
                self.taken_fallback.push(id);
            }
            (None, _) => {
                let cure = match may_estimate {
                    true => {
                        "name its column in `network.columns.length`, say `network.coordinates = \"degrees\"` if they are, or set `defaults.link.length_km`"
                    }
                    false => {
                        "give it `length_km`, give its ends `lat` and `lon`, or set `defaults.link.length_km`"
                    }
                };
                return Err(Error::input(
                    "its failures depend on its length, which is not known",
                    cure,
                ));
            }
        }
        Ok(link.length)
    }

    /// Gives every link a length to choose routes by. Without any, and without a limit on
    /// length, the shortest route is that of the fewest hops.
    pub fn take_for_routes(&mut self, draft: &mut NetworkDraft, is_limit: bool) -> Result<()> {
        if self.taken_for_routes >= Some(is_limit) {
            return Ok(());
        }
        self.taken_for_routes = Some(is_limit);
        for id in Vec::from_iter(draft.network.links().map(|(id, _)| id)) {
            match (self.take(draft, id), &self.fallback, &mut draft.network.elements[id].role) {
                (Ok(_), ..) => {}
                (Err(_), ..) if is_limit => {
                    let cause =
                        format!("`max_length_km` needs the length of {}", draft.describe(id));
                    return Err(Error::input(
                        cause,
                        "give it `length_km`, or set `defaults.link.length_km`",
                    ));
                }
                (Err(_), Some((length, _)), Role::Link(link)) => {
                    link.length = Some(*length);
                    self.taken_fallback.push(id);
                }
                (Err(_), ..) => {}
            }
        }
        Ok(())
    }

    /// After a removal, with each element's new number.
    pub fn renumber(&mut self, numbers: &[Option<ElementId>]) {
        let mut kept = numbers.iter();
        self.straight.retain(|_| kept.next().is_some_and(Option::is_some));
    }

    /// Notes the assumptions since the last report.
    pub fn report(&mut self, draft: &mut NetworkDraft) {
        draft.assume(NoteKind::AssumedLength, &std::mem::take(&mut self.taken_straight), |count| {
            format!(
                "lengths from coordinates, for {}: the great circle, which real routes exceed",
                counted(count, "link")
            )
        });
        draft.note(&std::mem::take(&mut self.taken_zero), |count| {
            format!(
                "both ends are at one place for {}: 0 km, so no failures by length",
                counted(count, "link")
            )
        });
        let Some((_, rule)) = &self.fallback else { return };
        self.has_used_median |= !self.is_default && !self.taken_fallback.is_empty();
        let cure =
            if self.is_default { "" } else { "; --set defaults.link.length_km=KM changes it" };
        draft.assume(NoteKind::AssumedLength, &std::mem::take(&mut self.taken_fallback), |count| {
            let links = counted(count, "link");
            format!(
                "length estimated for {links} with an end that has no coordinates: {rule}{cure}"
            )
        });
    }
}

fn median(mut lengths: Vec<f64>) -> Option<Kilometres> {
    lengths.sort_unstable_by(f64::total_cmp);
    let (lower, upper) = (lengths.len().checked_sub(1)? / 2, lengths.len() / 2);
    Some(Kilometres::of(lengths[lower].midpoint(lengths[upper])))
}
