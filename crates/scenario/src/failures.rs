//! Giving each element its failure: from its own data, its type, the defaults, or an assumption.

use std::collections::{BTreeMap, BTreeSet};

use fibercut_base::entry::FailureData;
use fibercut_base::error::{Error, Note, NoteKind, Result};
use fibercut_base::units::{Fit, Hours};
use fibercut_base::words::{counted, some_of};
use fibercut_model::{ElementId, OwnFailure, Role};

use super::draft::{DeclaredBy, NetworkDraft, StatedFailure};
use super::failure_forms::{check_one_form, failure_of, forms, is_per_km};
use super::keys::{Document, FailureKeys, LinkDefaults};
use super::lengths::LinkLengths;
use super::names::{noun_of, unknown};
use super::toml_tree::TomlItem;

/// What a bare file gets: for each kilometre of a link, and for each shared-risk group.
const ASSUMED_FIT: Fit = Fit::of(100.0);
const ASSUMED_REPAIR: Hours = Hours::of(12.0);

/// The types of link that a map draws as microwave.
const RADIO_TYPES: [&str; 4] = ["radio", "microwave", "wireless", "mw"];

pub(super) struct FailureCatalogue {
    types: BTreeMap<String, FailureData>,
    /// By the sort of element.
    defaults: BTreeMap<&'static str, FailureData>,
    is_bare: bool,
    /// Then what is not used now may be there for what can be bought.
    has_options: bool,
    used_types: BTreeSet<String>,
    used_defaults: BTreeSet<&'static str>,
    /// Types that a file names and the scenario does not define.
    foreign_types: BTreeSet<String>,
    assumed_links: Vec<ElementId>,
    assumed_risks: Vec<ElementId>,
    assumed_repairs: Vec<ElementId>,
}

impl FailureCatalogue {
    pub fn new(document: &Document, root: &TomlItem, is_bare: bool) -> Result<Self> {
        let table = |section: &str, key: &str| root.get(section).unwrap_or(root).place_of(key);
        let mut types = BTreeMap::new();
        for (name, keys) in &document.types {
            let data = keys.failure();
            let checked = check_one_form(&data).and_then(|()| match forms(&data).next() {
                Some("type") => Err(Error::input("it names a type", "give it figures of its own")),
                Some(_) => Ok(()),
                None => Err(no_data("give it `unavailability`, or `fit` with `mttr_hours`")),
            });
            checked
                .map_err(|error| error.within(format!("type `{name}`")).at(table("types", name)))?;
            types.insert(name.clone(), data);
        }
        let given = &document.defaults;
        let mut defaults = BTreeMap::new();
        for (noun, data) in [
            ("node", given.node.as_ref().map(FailureKeys::failure)),
            ("link", given.link.as_ref().map(LinkDefaults::failure)),
            ("part", given.part.as_ref().map(FailureKeys::failure)),
            ("risk", given.risk.as_ref().map(FailureKeys::failure)),
        ] {
            let Some(data) = data else { continue };
            let undefined = data.type_name.as_ref().filter(|&name| !types.contains_key(name));
            let checked =
                undefined.map_or(check_one_form(&data), |name| Err(no_type(&types, name)));
            checked
                .map_err(|e| e.within(format!("`defaults.{noun}`")).at(table("defaults", noun)))?;
            defaults.insert(noun, data);
        }
        Ok(Self {
            types,
            defaults,
            is_bare,
            has_options: !document.option.is_empty() || document.candidates.is_some(),
            used_types: BTreeSet::new(),
            used_defaults: BTreeSet::new(),
            foreign_types: BTreeSet::new(),
            assumed_links: Vec::new(),
            assumed_risks: Vec::new(),
            assumed_repairs: Vec::new(),
        })
    }

    pub fn apply(&mut self, draft: &mut NetworkDraft, lengths: &mut LinkLengths) -> Result<()> {
        for id in draft.network.element_ids().take(draft.stated.len()) {
            if draft.stated(id).is_none() {
                continue;
            }
            let kind = draft.stated(id).and_then(|stated| stated.failure.type_name.as_deref());
            let is_radio = kind.is_some_and(|kind| {
                RADIO_TYPES.iter().any(|radio| kind.eq_ignore_ascii_case(radio))
            }) || draft.radios.contains_key(&id);
            if let Role::Link(link) = &mut draft.network.elements[id].role {
                link.is_microwave |= is_radio;
            }
            match self.failure(draft, lengths, id) {
                Ok(failure) => draft.network.elements[id].failure = failure,
                Err(error) => {
                    let place = draft.stated(id).map(|stated| stated.place.clone());
                    return Err(error.within(draft.describe(id)).at(&place.unwrap_or_default()));
                }
            }
        }
        Ok(())
    }

    fn failure(
        &mut self,
        draft: &mut NetworkDraft,
        lengths: &mut LinkLengths,
        id: ElementId,
    ) -> Result<OwnFailure> {
        let element = &draft.network.elements[id];
        let Some(stated) = draft.stated(id) else { return Ok(element.failure) };
        let mut data = self.own_data(stated)?;
        if stated.declared_by == DeclaredBy::Template {
            let OwnFailure { unavailability, repair } = element.failure;
            let unavailability = Some(unavailability);
            data = data.laid_over(&FailureData {
                unavailability,
                mttr_hours: repair,
                ..<_>::default()
            });
        }
        let noun = noun_of(&element.role);
        data = self.with_default(data, noun)?;
        if self.is_bare {
            self.assume(&mut data, &element.role, id);
        }
        let may_lack_data = match element.role {
            Role::Node(_) => true,
            Role::Part => element.requires.is_some(),
            Role::Link(_) | Role::Risk(_) => false,
        };
        if !data.has_form() && !may_lack_data {
            return Err(no_data(&format!(
                "give it some, or set `defaults.{noun}`; a perfect one says `unavailability = 0`"
            )));
        }
        let length = if is_per_km(&data) { lengths.take(draft, id)? } else { None };
        failure_of(&data, length)
    }

    /// The failure of a disk, which has the defaults of a risk.
    pub fn of_event(&mut self, data: &FailureData) -> Result<OwnFailure> {
        check_one_form(data)?;
        let own = self.without_type(data, true)?;
        let data = self.with_default(own, "risk")?;
        if !data.has_form() {
            return Err(no_data("give it `events_per_year` and `mttr_hours`, or `unavailability`"));
        }
        failure_of(&data, None)
    }

    fn with_default(&mut self, data: FailureData, noun: &'static str) -> Result<FailureData> {
        let Some(default) = self.defaults.get(noun).cloned() else { return Ok(data) };
        if !data.has_form() || !default.has_form() && data.mttr_hours.is_none() {
            self.used_defaults.insert(noun);
        }
        Ok(data.laid_over(&self.without_type(&default, !data.has_form())?))
    }

    fn own_data(&mut self, stated: &StatedFailure) -> Result<FailureData> {
        let mut data = FailureData::clone(&stated.failure);
        // In a file, a type may be a mere description, or stand beside figures that outrank it.
        if stated.is_file_data
            && let Some(name) = data.type_name.take()
            && !data.has_form()
        {
            let alike =
                || self.types.keys().find(|known| known.to_lowercase() == name.to_lowercase());
            data.type_name =
                self.types.get_key_value(&name).map(|(known, _)| known).or_else(alike).cloned();
            if data.type_name.is_none() {
                if !self.is_bare && !self.types.is_empty() {
                    let cure = "define it under [types], or leave the column out with `network.columns.type = \"\"`";
                    return Err(unknown(
                        "type",
                        &name,
                        self.types.keys().map(String::as_str),
                        cure,
                    ));
                }
                self.foreign_types.insert(name);
            }
        }
        check_one_form(&data)?;
        self.without_type(&data, true)
    }

    /// Replaces the type by its figures, or unless it is `wanted`, only drops it.
    fn without_type(&mut self, data: &FailureData, wanted: bool) -> Result<FailureData> {
        let Some(name) = &data.type_name else { return Ok(data.clone()) };
        let own = FailureData { type_name: None, ..data.clone() };
        if !wanted {
            return Ok(own);
        }
        let figures = self.types.get(name).ok_or_else(|| no_type(&self.types, name))?;
        if !self.used_types.contains(name) {
            self.used_types.insert(name.clone());
        }
        Ok(own.laid_over(figures))
    }

    fn assume(&mut self, data: &mut FailureData, role: &Role, id: ElementId) {
        match role {
            Role::Link(_) if !data.has_form() => {
                data.fit_per_km = Some(ASSUMED_FIT);
                self.assumed_links.push(id);
            }
            Role::Risk(_) if !data.has_form() => {
                data.fit = Some(ASSUMED_FIT);
                self.assumed_risks.push(id);
            }
            Role::Node(_) | Role::Link(_) | Role::Part | Role::Risk(_) => {}
        }
        if data.has_form() && data.mttr_hours.is_none() {
            data.mttr_hours = Some(ASSUMED_REPAIR);
            self.assumed_repairs.push(id);
        }
    }

    /// Says what was assumed, and what was given to no purpose.
    pub fn report(mut self, draft: &mut NetworkDraft) {
        let (fit, hours) = (ASSUMED_FIT.get(), ASSUMED_REPAIR.get());
        for (elements, noun, unit, key) in [
            (&self.assumed_links, "link", "FIT/km", "link.fit_per_km"),
            (&self.assumed_risks, "shared-risk group", "FIT", "risk.fit"),
        ] {
            let before = self.assumed_repairs.len();
            self.assumed_repairs.retain(|id| elements.binary_search(id).is_err());
            let all_repairs = before - self.assumed_repairs.len() == elements.len();
            let repair =
                if all_repairs { format!(" and {hours} h to repair") } else { String::new() };
            let names = elements.iter().map(|&id| &draft.network.elements[id].name);
            // A group that lacks data is often a misspelt one, so it is named.
            let which = if key.starts_with("risk") {
                format!(" ({})", some_of(names, 5))
            } else {
                String::new()
            };
            let cure = format!("--set defaults.{key}=N changes it");
            draft.assume(NoteKind::AssumedFailureData, elements, |count| {
                let count = counted(count, noun);
                format!("no failure data for {count}{which}: assumed {fit} {unit}{repair}; {cure}")
            });
        }
        draft.assume(NoteKind::AssumedRepairTime, &self.assumed_repairs, |count| {
            format!("no repair time for {}: assumed {hours} h", counted(count, "element"))
        });
        let mut say = |summary: String| draft.notes.push(Note::new(summary));
        if !self.foreign_types.is_empty() {
            say(format!(
                "the file has types that [types] does not define, so the defaults apply to them: {}",
                some_of(&self.foreign_types, 5)
            ));
        }
        if self.has_options {
            return;
        }
        self.types.retain(|name, _| !self.used_types.contains(name));
        if !self.types.is_empty() {
            say(format!("no element uses the types {}", some_of(self.types.keys(), 5)));
        }
        for (noun, data) in &self.defaults {
            let key = forms(data).next().or(data.mttr_hours.map(|_| "mttr_hours"));
            if let Some(key) = key.filter(|_| !self.used_defaults.contains(noun)) {
                say(format!(
                    "`defaults.{noun}.{key}` is not used: no {noun} lacks data of its own"
                ));
            }
        }
    }
}

fn no_data(cure: &str) -> Error {
    Error::input("it has no failure data", cure)
}

fn no_type(types: &BTreeMap<String, FailureData>, name: &str) -> Error {
    unknown("type", name, types.keys().map(String::as_str), "define it under [types]")
}
