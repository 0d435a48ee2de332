//! From a scenario to the model that it describes.

use fibercut_base::caveats::Caveats;
use fibercut_base::control::Control;
use fibercut_base::entry::{ServiceEntry, Topology};
use fibercut_base::error::{Error, Note, NoteKind, Result};
use fibercut_base::geo::Position;
use fibercut_base::place::Place;
use fibercut_base::spelling::lookalikes;
use fibercut_base::units::Amount;
use fibercut_base::words::{counted, some_of};
use fibercut_model::{ElementId, Figure, Formula, Model, NETWORK, PairRule, State};

use super::circuits::{add_routes, note_without_room};
use super::common_causes::add_common_causes;
use super::decode::decode;
use super::disconnected::note_disconnected;
use super::disks::add_disks;
use super::draft::NetworkDraft;
use super::elements::{ElementPass, add_topology};
use super::failures::FailureCatalogue;
use super::formulas::add_formulas;
use super::graph_counts::GraphCounts;
use super::keys::Document;
use super::lengths::LinkLengths;
use super::names::no_element;
use super::offers::listed_offers;
use super::parameters::Parameters;
use super::rain::add_rain;
use super::removal::remove;
use super::services::{add_each_site, add_everyone, add_file_services, add_services, set_pairs};
use super::source::{Scenario, composed};
use super::stretches::add_stretches;
use super::toml_tree::TomlItem;
use crate::hazards::Extremes;
use crate::templates::Design;

/// A scenario, ready for the solvers.
pub struct Case {
    pub name: String,
    pub model: Model,
    /// A template's published formulas come first.
    pub formulas: Vec<Formula>,
    pub figures: Vec<Figure>,
    pub notes: Vec<Note>,
    pub caveats: Caveats,
    pub extremes: Extremes,
    /// Its own, and that of the options that are bought.
    pub cost: f64,
    /// By option that is bought: the elements that it adds.
    pub added: Vec<Vec<ElementId>>,
    /// Whether some link is taken to be as long as the median of the others.
    pub has_median_length: bool,
    /// The names with `*` or `?` among all `members`.
    pub patterns: Vec<String>,
    repeated_labels: Vec<(String, Vec<String>)>,
}

impl Case {
    /// The notes that say for which elements failure data had to be assumed.
    pub fn assumed_failure_data(&self) -> impl Iterator<Item = &String> {
        let assumed = self.notes.iter().filter(|note| note.kind == NoteKind::AssumedFailureData);
        assumed.map(|note| &note.summary)
    }

    /// The element that the user means by `name`.
    pub fn element(&self, name: &str) -> Result<ElementId> {
        let (network, name) = (&self.model.network, composed(name));
        let found = network.element_ids().find(|&id| network.elements[id].name == name);
        let found = found.or_else(|| network.element_ids().find(|&id| network.label(id) == name));
        found.ok_or_else(|| no_element(network, &self.repeated_labels, None, &name))
    }
}

impl Scenario {
    #[doc(hidden)]
    pub fn build(&self) -> Result<Case> {
        self.build_under(&Control::new())
    }

    /// Builds the case. After a halt, slow hazards are set up coarsely, or else this fails. It
    /// keeps no time in reserve, since a sweep must see the halt in order to discard the point.
    #[doc(hidden)]
    pub fn build_under(&self, control: &Control) -> Result<Case> {
        self.build_like(None, control)
    }

    /// The same, with the structure of an earlier model if only failure data differs from that.
    #[doc(hidden)]
    pub fn build_like(&self, earlier: Option<&Model>, control: &Control) -> Result<Case> {
        let build = || {
            let taken = self.offers_taken()?;
            let mut scenario = self.buying(&taken)?;
            let removed = scenario.remove_tables()?;
            let mut case = scenario.assemble(&removed, earlier, control)?;
            if !taken.is_empty() {
                case.name += &format!(
                    " with {}",
                    Vec::from_iter(taken.iter().map(|offer| &*offer.id)).join(", ")
                );
            }
            Ok(case)
        };
        build().map_err(|error: Error| error.at(&self.root.place))
    }

    fn assemble(
        &self,
        removed: &[TomlItem],
        earlier: Option<&Model>,
        control: &Control,
    ) -> Result<Case> {
        let parameters = Parameters::of(&self.root)?;
        let mut root = self.root.clone();
        if self.are_options_read {
            root.remove("option");
        }
        let layers = self.bases.iter().chain([&root]).chain(&self.bought).chain([&self.amendments]);
        let documents: Vec<Document> =
            layers.clone().map(|layer| decode(layer, &parameters)).collect::<Result<_>>()?;
        let (own, last) = (self.bases.len(), documents.len() - 1);
        let pass = |(at, root): (usize, _)| ElementPass {
            document: &documents[at],
            root,
            only_amends: at == last,
            is_option: own < at && at < last,
        };
        let (passes, document) = (Vec::from_iter(layers.enumerate().map(pass)), &documents[own]);
        if document.extends.is_some() {
            return Err(Error::input("`extends` cannot be overridden", "write it in the file")
                .at(self.root.place_of("extends")));
        }
        listed_offers(document, &self.root)?;
        let mut draft = NetworkDraft::default();
        let (mut formulas, figures) = self.start_from_template(&mut draft, document)?;
        let topology = document.network.as_ref().map(|section| self.origin.topology(section));
        let topology = topology.transpose().map_err(|error| self.at_network_file(error))?;
        topology.iter().try_for_each(|topology| add_topology(&mut draft, topology))?;
        let topology = topology.as_deref();
        let mut added = Vec::new();
        for pass in &passes {
            pass.add_elements(&mut draft, &parameters)?;
            added.extend(
                pass.is_option
                    .then(|| Vec::from_iter(draft.network.element_ids().skip(draft.inherited))),
            );
        }
        self.check_new_sites(&draft, &added)?;
        if draft.network.elements.is_empty() {
            return Err(Error::input(
                "the scenario has no network",
                "add links, a [network] file or a [template]; `fibercut new mesh` prints an example",
            ));
        }
        let mut lengths = self.add_failures(&mut draft, document, control)?;
        passes.iter().try_for_each(|pass| pass.add_members(&mut draft))?;
        self.add_measures(&mut draft, &passes, topology.map_or(&[], |file| &file.services))?;
        if !removed.is_empty() {
            let numbers = remove(&mut draft, removed)?;
            lengths.renumber(&numbers);
            added
                .iter_mut()
                .for_each(|ids| *ids = ids.iter().filter_map(|id| numbers[id.index()]).collect());
        }
        add_routes(&mut draft, &document.defaults, &mut lengths, control)?;
        if document.candidates.is_some() {
            note_unplaced(&mut draft);
        }
        if document.template.is_none() {
            note_shape(&mut draft);
            note_spelling(&mut draft, topology.is_none());
        }
        let model = compile(&mut draft, earlier)?;
        add_formulas(&mut formulas, &document.formula, &self.root, &model.rows)?;
        let NetworkDraft { mut notes, caveats, extremes, repeated_labels, patterns, .. } = draft;
        if self.is_encoding_guessed {
            let summary = "the scenario is not UTF-8, so its accents are a guess: save it as UTF-8";
            notes.push(Note::new(summary));
        }
        if self.has_lost_formulas {
            notes.push(Note::new(
                "--from and --to replace the scenario's services, so its formulas are left out",
            ));
        }
        notes.extend(note_down_already(&model, control));
        notes.extend(note_without_room(&model));
        notes.extend(self.note_unused(&parameters));
        let name = self.name(document.name.clone(), topology);
        let cost = document.cost.map_or(0.0, Amount::get) + self.spent;
        Ok(Case {
            name,
            model,
            formulas,
            figures,
            notes,
            caveats,
            extremes,
            cost,
            added,
            patterns,
            has_median_length: lengths.has_used_median,
            repeated_labels,
        })
    }

    /// The id of each link of the network file, with the line of the file on which it starts.
    #[doc(hidden)]
    pub fn link_ids_by_line(&self) -> Result<Vec<(usize, String)>> {
        let document: Document = decode(&self.root, &Parameters::of(&self.root)?)?;
        let Some(section) = &document.network else { return Ok(Vec::new()) };
        let (topology, mut draft) = (self.origin.topology(section)?, NetworkDraft::default());
        add_topology(&mut draft, &topology)?;
        let lines = Place::line_numbers(topology.links.iter().map(|link| &link.place));
        let links = draft.network.links().map(|(id, _)| draft.network.elements[id].name.clone());
        Ok(lines.into_iter().zip(links).collect())
    }

    fn name(&self, given: Option<String>, topology: Option<&Topology>) -> String {
        let in_file = || topology.filter(|_| self.origin.is_bare)?.name.clone();
        given.or_else(in_file).unwrap_or_else(|| self.origin.title.clone())
    }

    fn at_network_file(&self, error: Error) -> Error {
        error.at(self.root.get("network").unwrap_or(&self.root).place_of("file"))
    }

    fn start_from_template(
        &self,
        draft: &mut NetworkDraft,
        document: &Document,
    ) -> Result<(Vec<Formula>, Vec<Figure>)> {
        let (Some(template), Some(item)) = (&document.template, self.root.get("template")) else {
            return Ok(Default::default());
        };
        if document.network.is_some() {
            let cause = "there is both a [template] and a network file";
            return Err(Error::input(cause, "keep one of them").at(&item.place));
        }
        let built = template.build();
        let Design { network, formulas, figures, notes } =
            built.map_err(|wrong| wrong.error.at(item.place_of(wrong.key)))?;
        (draft.network, draft.notes) = (network, notes);
        Ok((formulas, figures))
    }

    fn add_failures(
        &self,
        draft: &mut NetworkDraft,
        document: &Document,
        control: &Control,
    ) -> Result<LinkLengths> {
        let is_bare = self.origin.is_bare;
        let default_length = document.defaults.link.as_ref().and_then(|link| link.length_km);
        let mut lengths = LinkLengths::measure(&mut draft.network, default_length, is_bare);
        let mut catalogue = FailureCatalogue::new(document, &self.root, is_bare)?;
        catalogue.apply(draft, &mut lengths)?;
        add_stretches(draft)?;
        add_disks(draft, &mut catalogue, document, &self.root, &self.origin, control)?;
        add_common_causes(draft, &document.common_cause, &self.root)?;
        add_rain(draft, &mut lengths, &document.rain, &self.root)?;
        catalogue.report(draft);
        lengths.report(draft);
        Ok(lengths)
    }

    fn add_measures(
        &self,
        draft: &mut NetworkDraft,
        passes: &[ElementPass<'_>],
        file_services: &[ServiceEntry],
    ) -> Result<()> {
        let (own, amendments) = passes.split_at(self.bases.len() + 1);
        let measures = &own[self.bases.len()].document.measures;
        let is_whole_file = self.origin.is_bare && !self.is_one_pair;
        if !self.is_one_pair {
            add_file_services(draft, file_services)?;
        }
        own.iter().try_for_each(|pass| add_services(pass, draft))?;
        let source = self
            .root
            .get("network")
            .and_then(|table| table.get("source"))
            .filter(|source| !source.items().is_empty());
        if let Some(source) = self
            .source
            .as_ref()
            .or(source)
            .filter(|_| file_services.is_empty() && !self.is_one_pair)
        {
            add_each_site(draft, source)?;
        }
        if is_whole_file {
            add_everyone(draft);
            let among = draft.network.nodes().collect();
            draft.network.pairs.push((NETWORK, PairRule::Reachable { among }));
        }
        amendments.iter().try_for_each(|pass| add_services(pass, draft))?;
        draft.network.alpha = measures.alpha.unwrap_or(draft.network.alpha);
        let item = self.root.get("measures").and_then(|table| table.get("pairs"));
        if let (Some(pairs), Some(item)) = (&measures.pairs, item) {
            set_pairs(draft, pairs, item)?;
        }
        if draft.network.services.is_empty() && draft.network.pairs.is_empty() {
            if draft.network.nodes().nth(1).is_none() {
                return Err(Error::input("there is nothing to measure", "add a [[service]]"));
            }
            add_everyone(draft);
            let summary = "there is no [[service]], so the service `everyone` connects all nodes";
            draft.notes.push(Note::new(summary));
        }
        Ok(())
    }

    /// Notes the parameters that nothing uses. A sweep's ranges and the options' `set`, which are not
    /// read here, may use some.
    fn note_unused(&self, parameters: &Parameters<'_>) -> Option<Note> {
        let mut unused = parameters.unused();
        let unread = || ["sweep", "option"].into_iter().filter_map(|key| self.root.get(key));
        unused.retain(|name| !unread().any(|item| item.has_text(&|text| text.contains(name))));
        let summary = format!("nothing uses the parameters {}", some_of(&unused, 5));
        (!unused.is_empty()).then(|| Note::new(summary))
    }
}

/// Compiles the draft's network, which it moves out of the draft.
fn compile(draft: &mut NetworkDraft, earlier: Option<&Model>) -> Result<Model> {
    let (network, places) = draft.take_network();
    let model = match earlier {
        Some(earlier) => earlier.for_network(network),
        None => Model::compile(network),
    };
    model.map_err(|error| {
        // Point at the first element that the message on a cycle names.
        match error.to_string().split('`').nth(1).and_then(|name| places.get(name)) {
            Some(place) => error.at(place),
            None => error,
        }
    })
}

fn note_unplaced(draft: &mut NetworkDraft) {
    let network = &draft.network;
    let unplaced = network
        .nodes()
        .map(|id| &network.elements[id])
        .filter(|node| node.role.position().and_then(Position::on_globe).is_none());
    let names = Some(some_of(unplaced.map(|node| &node.name), 5)).filter(|names| !names.is_empty());
    let summary =
        names.map(|names| format!("no candidate ends at {names}, for want of `lat` and `lon`"));
    draft.notes.extend(summary.map(|summary| Note::new(summary).into_warning()));
}

fn note_shape(draft: &mut NetworkDraft) {
    let counts = GraphCounts::of(&draft.network);
    draft.note(&counts.self_loops, |count| {
        format!("the network has {}, which no service can use", counted(count, "self loop"))
    });
    note_disconnected(draft, &counts);
}

/// Notes names that look alike. `with_nodes` is false where a file's reader has checked the nodes.
fn note_spelling(draft: &mut NetworkDraft, with_nodes: bool) {
    let network = &draft.network;
    let name = |id: ElementId| &*network.elements[id].name;
    draft.notes.extend(lookalikes(network.nodes().filter(|_| with_nodes).map(name), "nodes"));
    draft.notes.extend(lookalikes(network.risks().map(|(id, _)| name(id)), "risks"));
}

fn note_down_already(model: &Model, control: &Control) -> Option<Note> {
    let state = State::of(&model.system, |_| false, control).ok()?;
    let services = model.network.services.iter().zip(&model.service_gates);
    let down: Vec<_> =
        services.filter(|(_, gate)| state.is_down(**gate)).map(|(s, _)| s.name.clone()).collect();
    let summary = match &down[..] {
        [] => return None,
        [only] => format!("service `{only}` is down with nothing failed"),
        _ => format!("services {} are down with nothing failed", some_of(&down, 3)),
    };
    Some(Note::listing(summary, down))
}
