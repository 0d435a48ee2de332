//! The forms that the key `pairs` takes: a switch, a word or a table.

use std::borrow::Cow;
use std::fmt;

use fibercut_base::units::CURE_SEPARATOR;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, value::MapAccessDeserializer};
use serde::{Deserialize, Deserializer};

pub(super) enum PairsSetting {
    Off,
    Nodes(PairNodes),
    Customers,
    Services,
}

/// Pairs of nodes.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PairNodes {
    /// The default is all nodes, less those of `via`.
    pub among: Option<Vec<String>>,
    /// A pair counts when both can be reached from one of these, or two-way links join them.
    pub via: Option<Vec<String>>,
}

impl JsonSchema for PairsSetting {
    fn schema_name() -> Cow<'static, str> {
        "Pairs".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let nodes = generator.subschema_for::<PairNodes>();
        json_schema!({ "anyOf": [{ "enum": [true, false, "customers", "services"] }, nodes] })
    }
}

impl<'de> Deserialize<'de> for PairsSetting {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(PairsVisitor)
    }
}

struct PairsVisitor;

impl PairsVisitor {
    const FORMS: &str =
        "true, false, \"customers\", \"services\" or { among = [...], via = [...] }";
}

impl<'de> de::Visitor<'de> for PairsVisitor {
    type Value = PairsSetting;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(Self::FORMS)
    }

    fn visit_bool<E>(self, on: bool) -> Result<PairsSetting, E> {
        Ok(if on { PairsSetting::Nodes(PairNodes::default()) } else { PairsSetting::Off })
    }

    fn visit_str<E: de::Error>(self, word: &str) -> Result<PairsSetting, E> {
        match word {
            "customers" => Ok(PairsSetting::Customers),
            "services" => Ok(PairsSetting::Services),
            _ => Err(E::custom(format!(
                "unknown value `{word}`{CURE_SEPARATOR}give {}",
                Self::FORMS
            ))),
        }
    }

    fn visit_map<A: de::MapAccess<'de>>(self, keys: A) -> Result<PairsSetting, A::Error> {
        PairNodes::deserialize(MapAccessDeserializer::new(keys)).map(PairsSetting::Nodes)
    }
}
