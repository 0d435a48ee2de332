//! Beta-factor groups, from `[[common_cause]]`.

use std::collections::BTreeMap;

use fibercut_base::error::{Error, Note, Result};
use fibercut_base::units::Probability;
use fibercut_base::words::{counted, some_of};
use fibercut_model::{ElementId, OwnFailure};

use super::draft::NetworkDraft;
use super::elements::tables;
use super::keys::CommonCauseKeys;
use super::toml_tree::TomlItem;
use crate::hazards::CommonCause;

/// A member's failure as it was before the first group took a share of it, and its betas so far.
type OriginalFailures = BTreeMap<ElementId, (OwnFailure, f64)>;

pub(super) fn add_common_causes(
    draft: &mut NetworkDraft,
    groups: &[CommonCauseKeys],
    root: &TomlItem,
) -> Result<()> {
    let mut shared = OriginalFailures::new();
    for (keys, item) in tables(groups, root, "common_cause") {
        add_group(draft, keys, item, &mut shared)
            .map_err(|error| error.within(format!("common cause `{}`", keys.id)).at(&item.place))?;
    }
    Ok(())
}

fn add_group(
    draft: &mut NetworkDraft,
    keys: &CommonCauseKeys,
    item: &TomlItem,
    shared: &mut OriginalFailures,
) -> Result<()> {
    draft.reserve(&keys.id, item.place_of("id"))?;
    let listed = draft.members(None, &keys.members, item)?;
    if listed.len() < 2 {
        let error = Error::input("it has only one member", "list two or more that fail together");
        return Err(error.at(item.place_of("members")));
    }
    let mut members = Vec::with_capacity(listed.len());
    for id in listed {
        let (whole, betas) = shared.entry(id).or_insert((draft.network.elements[id].failure, 0.0));
        *betas += keys.beta.get();
        if *betas > 1.0 + 1e-9 && whole.unavailability > Probability::ZERO {
            let cause = format!("the betas of {} add up to more than 1", draft.describe(id));
            return Err(Error::input(cause, "lower one of them").at(item.place_of("beta")));
        }
        members.push((id, *whole));
    }
    note_members(draft, keys, &members);
    let group = CommonCause { id: &keys.id, members, beta: keys.beta, repair: keys.mttr_hours };
    group.add_to(&mut draft.network);
    Ok(())
}

fn note_members(
    draft: &mut NetworkDraft,
    keys: &CommonCauseKeys,
    members: &[(ElementId, OwnFailure)],
) {
    let id = &keys.id;
    let (idle, failing): (Vec<_>, Vec<_>) = members
        .iter()
        .copied()
        .partition(|(_, failure)| failure.unavailability == Probability::ZERO);
    draft.note(&Vec::from_iter(idle.iter().map(|&(id, _)| id)), |count| {
        let members = counted(count, "member");
        format!("common cause `{id}` cannot touch {members} with no failures of its own to share")
    });
    if keys.mttr_hours.is_some() {
        let lacking = failing.iter().filter(|&&(_, failure)| !CommonCause::has_rate(failure));
        let names =
            Vec::from_iter(lacking.map(|&(member, _)| draft.network.elements[member].name.clone()));
        let summary = format!(
            "common cause `{id}`: beta is a share of the failure rate, which is unknown without an `mttr_hours` for {}; the group's is taken, so give each its own",
            some_of(&names, 3)
        );
        draft
            .notes
            .extend((!names.is_empty()).then(|| Note::listing(summary, names).into_warning()));
    } else if failing.chunk_by(|(_, one), (_, other)| one.repair == other.repair).count() > 1 {
        draft.notes.push(Note::new(format!(
            "common cause `{id}` has no `mttr_hours`, and its members' differ: each is down for its own, and they overlap as much as they can"
        )));
    }
}
