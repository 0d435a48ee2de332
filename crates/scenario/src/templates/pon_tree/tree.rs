//! The layout that the keys describe: what hangs from what, and what is protected.

use std::iter::successors;

use fibercut_base::units::Probability;
use fibercut_base::words::{counted, grouped};

use super::keys::{FibreProtection, PonTree, SplitterShape};
use super::selection::{Selection, StageOnus};
use crate::templates::design::{KeyError, check_count, check_repairs, check_size};

/// A splitter and the fibre that feeds it.
pub(super) struct Splitter {
    /// `None` for the first, which the OLT feeds.
    pub parent: Option<usize>,
    pub stage: usize,
    /// Its place in the stage, from 1.
    pub number: usize,
    pub fibre: Probability,
}

/// An ONU and its drop fibre.
pub(super) struct Onu {
    pub splitter: usize,
    pub fibre: Probability,
    pub wireless: bool,
    /// Whether it has a safe fibre of its own from the OLT.
    pub backup: bool,
}

/// Splitters and ONUs are both in order of stage, then left to right.
pub(super) struct SplitterTree {
    pub splitters: Vec<Splitter>,
    pub onus: Vec<Onu>,
    pub pair: Option<[usize; 2]>,
}

impl SplitterTree {
    pub fn new(keys: &PonTree) -> Result<Self, KeyError> {
        check_repairs(keys.link_mttr_hours, keys.node_mttr_hours)?;
        let (splitters, onus) = count(keys)?;
        let (wireless, protected) = count_chosen(keys, onus)?;
        let spares = if keys.protection == FibreProtection::Onu { protected } else { 0 };
        check_size("wireless", (2 * (splitters + onus + 1) + wireless + spares) as f64)?;
        let pair = keys.pair.as_deref().map(|numbers| pair(numbers, onus)).transpose()?;

        let mut tree = Self { splitters: Vec::new(), onus: Vec::new(), pair };
        let ranks = tree.grow(keys);
        let choose = |count| keys.selection.choose(count as usize, &ranks, keys.selection_seed);
        check_numbers("radios", &keys.radios, onus)?;
        for onu in choose(wireless)
            .into_iter()
            .chain(keys.radios.iter().map(|&number| number as usize - 1))
        {
            tree.onus[onu].wireless = true;
        }
        match keys.protection {
            FibreProtection::None => {}
            FibreProtection::Onu => {
                choose(protected).into_iter().for_each(|onu| tree.onus[onu].backup = true);
            }
            FibreProtection::Path => tree.make_paths_safe(&choose(protected)),
        }
        Ok(tree)
    }

    /// The splitters that an ONU's light passes, nearest first.
    pub fn above(&self, onu: usize) -> impl Iterator<Item = usize> {
        successors(Some(self.onus[onu].splitter), |&splitter| self.splitters[splitter].parent)
    }

    fn grow(&mut self, keys: &PonTree) -> Vec<StageOnus> {
        let given = &keys.link_unavailability;
        let fibre_of = |stage: usize| given[stage.min(given.len() - 1)];
        self.splitters.push(Splitter { parent: None, stage: 0, number: 1, fibre: fibre_of(0) });
        let mut ranks = Vec::new();
        let mut parents = 0..1;
        // Rank the ONUs by how many stages above them can fail, which needs no rounding.
        let (mut weakness, mut always_cut) = (0, fibre_of(0) == Probability::ONE);
        for stage in 1..keys.stages as usize {
            let (branches, drops) = outputs(keys, stage as u64);
            let (fibre, first_onu) = (fibre_of(stage), self.onus.len());
            for parent in parents.clone() {
                for _ in 0..branches {
                    let number = self.splitters.len() - parents.end + 1;
                    self.splitters.push(Splitter { parent: Some(parent), stage, number, fibre });
                }
                let onu = |_| Onu { splitter: parent, fibre, wireless: false, backup: false };
                self.onus.extend((0..drops).map(onu));
            }
            weakness += usize::from(fibre.get() > 0.0 && !always_cut);
            always_cut |= fibre == Probability::ONE;
            ranks.push(StageOnus { weakness, onus: first_onu..self.onus.len() });
            parents = parents.end..self.splitters.len();
        }
        ranks
    }

    fn make_paths_safe(&mut self, onus: &[usize]) {
        let mut on_a_path = vec![false; self.splitters.len()];
        for &onu in onus {
            self.onus[onu].fibre = Probability::ZERO;
            on_a_path[self.onus[onu].splitter] = true;
        }
        for (index, splitter) in self.splitters.iter_mut().enumerate().rev() {
            if on_a_path[index] {
                splitter.fibre = Probability::ZERO;
                on_a_path[splitter.parent.unwrap_or(index)] = true;
            }
        }
    }
}

/// How many splitters and ONUs one splitter feeds through fibres of this stage.
fn outputs(keys: &PonTree, stage: u64) -> (u64, u64) {
    match keys.shape {
        _ if stage + 1 == keys.stages => (0, keys.split),
        SplitterShape::Binary => (2, 0),
        SplitterShape::Full => (keys.split, 0),
        SplitterShape::Pyramid => (2, keys.split - 2),
        SplitterShape::Cube => (1, keys.split - 1),
    }
}

/// The splitters and ONUs of a tree that can be built.
fn count(keys: &PonTree) -> Result<(u64, u64), KeyError> {
    check_count("stages", keys.stages, 2..=u64::MAX, "a tree has a feeder and drop fibres")?;
    check_count("split", keys.split, 2..=u64::MAX, "a splitter has at least two outputs")?;
    check_size("split", 2.0 * keys.split as f64)?;
    let given = keys.link_unavailability.len();
    if given != 1 && given as u64 != keys.stages {
        return Err(KeyError::new(
            "link_unavailability",
            format!(
                "`link_unavailability` has {}, but there are {} stages",
                counted(given, "value"),
                keys.stages
            ),
            "give one value, or one for each stage, starting with the feeder",
        ));
    }
    let (mut splitters, mut onus, mut parents) = (1, 0, 1);
    for stage in 1..keys.stages {
        let (branches, drops) = outputs(keys, stage);
        onus += parents * drops;
        parents *= branches;
        splitters += parents;
        check_size("stages", 2.0 * (splitters + onus) as f64 + 1.0)?;
    }
    Ok((splitters, onus))
}

/// How many ONUs are in the mesh, and how many are protected.
fn count_chosen(keys: &PonTree, onus: u64) -> Result<(u64, u64), KeyError> {
    let (default, most, why) = match &keys.selection {
        Selection::Rule(_) => (0, onus, format!("the tree has {} ONUs", grouped(onus))),
        Selection::Listed(numbers) => {
            check_numbers("selection", numbers, onus)?;
            let listed = numbers.len() as u64;
            (listed, listed, format!("`selection` lists {}", counted(numbers.len(), "ONU")))
        }
    };
    let wireless = keys.wireless.unwrap_or(default);
    // Every ONU of a list has to be in the mesh or protected.
    let least =
        if keys.protected.is_some_and(|protected| protected >= default) { 0 } else { default };
    check_count("wireless", wireless, least..=most, &why)?;
    let protected = keys.protected.unwrap_or(wireless);
    check_count("protected", protected, 0..=most, &why)?;

    if keys.protection == FibreProtection::None && keys.protected.is_some_and(|count| count > 0) {
        return Err(KeyError::new(
            "protected",
            "`protected` says how many ONUs have spare fibre, but `protection` is \"none\"",
            "set `protection` to \"onu\" or \"path\"",
        ));
    }
    Ok((wireless, protected))
}

fn pair(numbers: &[u64], onus: u64) -> Result<[usize; 2], KeyError> {
    check_numbers("pair", numbers, onus)?;
    match *numbers {
        [first, second] => Ok([first as usize - 1, second as usize - 1]),
        _ => Err(KeyError::new(
            "pair",
            format!("`pair` lists {}", counted(numbers.len(), "ONU")),
            "give the numbers of two, such as [1, 2]",
        )),
    }
}

fn check_numbers(key: &'static str, numbers: &[u64], onus: u64) -> Result<(), KeyError> {
    let mut sorted = numbers.to_vec();
    sorted.sort_unstable();
    if let Some(stray) = sorted.iter().find(|number| !(1..=onus).contains(number)) {
        let cure = format!("the ONUs are numbered from 1 to {}", grouped(onus));
        return Err(KeyError::new(key, format!("there is no ONU {stray}"), cure));
    }
    match sorted.windows(2).find(|two| two[0] == two[1]) {
        Some(two) => {
            Err(KeyError::new(key, format!("`{key}` lists ONU {} twice", two[0]), "list it once"))
        }
        None => Ok(()),
    }
}
