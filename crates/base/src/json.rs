//! Numbers in JSON, which has no infinity of its own.

/// For `#[serde(with)]` on an `Option<f64>`: `null` if undefined, and `"inf"` if infinite.
pub mod optional_number {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(value: &Option<f64>, out: S) -> Result<S::Ok, S::Error> {
        match value.filter(|value| !value.is_nan()) {
            None => out.serialize_none(),
            Some(value) if value.is_finite() => out.serialize_f64(value),
            Some(value) => out.collect_str(&value),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<f64>, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Stored {
            Number(f64),
            Word(String),
        }
        let number = |stored| match stored {
            Stored::Number(value) => Ok(value),
            Stored::Word(word) => word.parse().map_err(D::Error::custom),
        };
        Option::deserialize(from)?.map(number).transpose()
    }
}
