//! Choosing the ONUs that get a radio or a spare fibre.

use std::fmt;
use std::ops::Range;

use fibercut_base::sorting::CompactSort;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use schemars::JsonSchema;
use serde::de::{self, IntoDeserializer, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

#[derive(Clone, Debug, JsonSchema)]
#[schemars(untagged)]
pub(super) enum Selection {
    Rule(Rule),
    /// ONUs by their numbers, which start at 1.
    Listed(Vec<u64>),
}

impl Default for Selection {
    fn default() -> Self {
        Self::Rule(Rule::Weakest)
    }
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Rule {
    /// Those most often cut off from the OLT.
    Weakest,
    /// Those least often cut off.
    Strongest,
    /// Evenly spread, from the first ONU to the last.
    Uniform,
    /// Drawn once, from `selection_seed`.
    Random,
}

// Written out, since an untagged enum would hide the name of a misspelt rule.
impl<'de> Deserialize<'de> for Selection {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct RuleOrList;

        impl<'de> Visitor<'de> for RuleOrList {
            type Value = Selection;

            fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str(
                    "\"weakest\", \"strongest\", \"uniform\", \"random\" or a list of ONUs",
                )
            }

            fn visit_str<E: de::Error>(self, name: &str) -> Result<Selection, E> {
                Rule::deserialize(name.into_deserializer()).map(Selection::Rule)
            }

            fn visit_i64<E: de::Error>(self, onu: i64) -> Result<Selection, E> {
                u64::deserialize(onu.into_deserializer()).map(|onu| Selection::Listed(vec![onu]))
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Selection, A::Error> {
                Vec::deserialize(de::value::SeqAccessDeserializer::new(list)).map(Selection::Listed)
            }
        }

        from.deserialize_any(RuleOrList)
    }
}

/// The ONUs at the end of one stage, which are all equally often cut off.
pub(super) struct StageOnus {
    /// Grows with the probability of being cut off.
    pub weakness: usize,
    pub onus: Range<usize>,
}

impl Selection {
    /// The positions of `count` ONUs, of which there must be that many.
    pub fn choose(&self, count: usize, ranks: &[StageOnus], seed: u64) -> Vec<usize> {
        if count == 0 {
            return Vec::new();
        }
        let all = ranks.last().map_or(0, |rank| rank.onus.end);
        // The sort is stable, which gives ties to the lower number.
        let first_by = |order: fn(usize) -> usize| {
            let mut ranks: Vec<_> = ranks.iter().collect();
            ranks.compact_sort_by_key(|rank| order(rank.weakness));
            ranks.iter().flat_map(|rank| rank.onus.clone()).take(count).collect()
        };
        match self {
            Self::Listed(numbers) => numbers[..count].iter().map(|&n| n as usize - 1).collect(),
            Self::Rule(Rule::Weakest) => first_by(|weakness| usize::MAX - weakness),
            Self::Rule(Rule::Strongest) => first_by(|weakness| weakness),
            Self::Rule(Rule::Uniform) if count == 1 => vec![0],
            Self::Rule(Rule::Uniform) => {
                (0..all).step_by(all / (count - 1)).take(count - 1).chain([all - 1]).collect()
            }
            // A partial Fisher-Yates shuffle, so that a larger mesh contains every smaller one.
            Self::Rule(Rule::Random) => {
                let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
                let mut onus: Vec<_> = (0..all).collect();
                for next in 0..count {
                    onus.swap(next, random.random_range(next..all));
                }
                onus.truncate(count);
                onus
            }
        }
    }
}
