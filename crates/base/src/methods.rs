//! Every method by which a value is found, and a log of their use for `--verbose`.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use super::budget::Work;

/// A method, with the reason for which it was chosen. docs/methods.md has the rules as a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MethodChoice {
    ExactSolver,
    CutBounds,
    PartitionBounds,
    PlacedStates,
    MarkovChain,
    Pilots,
    CrudeAsAsked,
    CrudeAsCheapest,
    CrudeAsLastResort,
    CutPairs,
    RiskStrata,
    UndecidedStates,
    Splitting,
    CrudePlacements,
    UndecidedPlacements,
    PairedTrials,
    PlainPeriods,
    PlantedPeriods,
    ResponseSurface,
    ExactImportance,
    ImportanceFromCuts,
}

impl MethodChoice {
    /// The name of the method, and the reason.
    pub fn description(self) -> [&'static str; 2] {
        match self {
            Self::ExactSolver => ["exact solver", "it is tried unless --no-exact is given"],
            Self::CutBounds => ["bounds from cuts", "the exact solver did not or would not finish"],
            Self::PartitionBounds => ["bounds by partitioning", "the cuts left the value open"],
            Self::PlacedStates => ["placing likely states", "the value depends on capacity"],
            Self::MarkovChain => {
                ["Markov chain", "there are few states, and repairs are exponential"]
            }
            Self::Pilots => ["pilots and searches", "they predict the work of each sampler"],
            Self::CrudeAsAsked => {
                ["crude sampling", "--method crude, or --trials alone, asks for it"]
            }
            Self::CrudeAsCheapest => ["crude sampling", "no other sampler promised less work"],
            Self::CrudeAsLastResort => ["crude sampling", "the rare method could not be prepared"],
            Self::CutPairs => ["sampling known cuts", "the cuts that were found make up the value"],
            Self::RiskStrata => {
                ["sampling by risk", "a risk hits too many members to list its cuts"]
            }
            Self::UndecidedStates => {
                ["sampling undecided states", "partitioning left little to sample"]
            }
            Self::Splitting => ["Karp-Luby and splitting", "partitioning left too much undecided"],
            Self::CrudePlacements => {
                ["crude placements", "--method crude, or --trials alone, asks for it"]
            }
            Self::UndecidedPlacements => {
                ["sampling unplaced states", "the value depends on capacity"]
            }
            Self::PairedTrials => {
                ["paired trials", "separate trials left the change too uncertain"]
            }
            Self::PlainPeriods => {
                ["plain periods", "planted outages do not apply, or would cost more"]
            }
            Self::PlantedPeriods => {
                ["planted outages", "outages are rare, and their cuts are known"]
            }
            Self::ResponseSurface => {
                ["response surface", "a polynomial fits the solved draws closely"]
            }
            Self::ExactImportance => ["exact importance", "the exact solver finished"],
            Self::ImportanceFromCuts => {
                ["importance from cuts", "the exact solver did not or would not finish"]
            }
        }
    }
}

/// All that one method did for one purpose.
#[derive(Clone, Debug, Default)]
pub struct MethodUse {
    /// The rows that it took, where the values are rows.
    pub rows: BTreeSet<String>,
    /// How many values it took. A row counts again each time that it is asked for.
    pub values: usize,
    pub work: Work,
}

/// By purpose, such as "independent failures", and then by method.
pub type MethodUses = BTreeMap<(&'static str, MethodChoice), MethodUse>;

/// Adds up the uses of each method, from any number of threads.
#[derive(Debug, Default)]
pub struct MethodLog(Mutex<MethodUses>);

impl MethodLog {
    /// `taken` has an item for each value that the method took: the name of its row, if it is one.
    pub fn record(
        &self,
        (purpose, choice): (&'static str, MethodChoice),
        work: Work,
        taken: impl IntoIterator<Item = Option<String>>,
    ) {
        let mut uses = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let total = uses.entry((purpose, choice)).or_default();
        total.work = total.work.saturating_add(work);
        for row in taken {
            total.values += 1;
            total.rows.extend(row);
        }
    }

    pub fn uses(&self) -> MethodUses {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
