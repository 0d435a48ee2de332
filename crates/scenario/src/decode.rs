//! From the tree to typed keys.
//!
//! Text is worked out as an expression wherever a number is wanted, a lone value serves as a list
//! of one, and a table picks an enum's variant by its `kind`. Every error gets its place.

use std::fmt;

use fibercut_base::error::{Error, Result};
use fibercut_base::place::Place;
use fibercut_base::units::CURE_SEPARATOR;
use fibercut_base::words::{number, some_of};
use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Visitor};

use super::names::unknown;
use super::parameters::Parameters;
use super::toml_tree::{TomlEntry, TomlItem, TomlValue};

pub(super) fn decode<T: DeserializeOwned>(
    item: &TomlItem,
    parameters: &Parameters<'_>,
) -> Result<T> {
    T::deserialize(Decoder { item, parameters }).map_err(|fault| fault.error.at(&item.place))
}

/// The tables of a section, each decoded when it is reached, and with its item.
pub(super) fn decode_each<'a, T: DeserializeOwned>(
    root: &'a TomlItem,
    section: &'a str,
    parameters: &Parameters<'_>,
) -> impl Iterator<Item = Result<(T, &'a TomlItem)>> {
    root.items_of(section).iter().map(move |item| {
        let keys = T::deserialize(Decoder { item, parameters });
        Ok((keys.map_err(|fault| fault.under(section).error.at(&item.place))?, item))
    })
}

#[derive(Debug)]
struct DecodeError {
    error: Error,
    /// Whether the cause names its key already.
    names_key: bool,
}

type DecodeResult<T> = Result<T, DecodeError>;

impl DecodeError {
    fn at(self, place: &Place) -> Self {
        Self { error: self.error.at(place), ..self }
    }

    fn under(self, key: &str) -> Self {
        if self.names_key {
            return self;
        }
        Self { error: self.error.within(format_args!("`{key}`")), names_key: true }
    }
}

impl From<Error> for DecodeError {
    fn from(error: Error) -> Self {
        Self { error, names_key: false }
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(out)
    }
}

impl std::error::Error for DecodeError {}

impl de::Error for DecodeError {
    fn custom<T: fmt::Display>(message: T) -> Self {
        let message = message.to_string();
        let parts = message.split_once(CURE_SEPARATOR);
        let (cause, cure) =
            parts.unwrap_or((&message, "`fibercut schema` lists what each key takes"));
        Error::input(cause, cure).into()
    }

    fn invalid_type(found: de::Unexpected<'_>, wanted: &dyn de::Expected) -> Self {
        Error::input(format!("{found} does not fit here"), format!("give {wanted}")).into()
    }

    fn invalid_value(found: de::Unexpected<'_>, wanted: &dyn de::Expected) -> Self {
        Self::invalid_type(found, wanted)
    }

    fn unknown_variant(name: &str, known: &'static [&'static str]) -> Self {
        let cure = format!("use one of {}", some_of(known, known.len()));
        Error::input(format!("unknown value `{name}`"), cure).into()
    }

    fn unknown_field(name: &str, known: &'static [&'static str]) -> Self {
        let otherwise = format!("the keys here are {}", some_of(known, known.len()));
        Self { error: unknown("key", name, known.iter().copied(), &otherwise), names_key: true }
    }

    fn missing_field(name: &'static str) -> Self {
        Error::input(format!("the key `{name}` is missing"), format!("add `{name} = ...`")).into()
    }
}

#[derive(Clone, Copy)]
struct Decoder<'a> {
    item: &'a TomlItem,
    parameters: &'a Parameters<'a>,
}

impl<'a> Decoder<'a> {
    fn of(self, item: &'a TomlItem) -> Self {
        Self { item, ..self }
    }

    fn read<'de, S: DeserializeSeed<'de>>(self, seed: S) -> DecodeResult<S::Value> {
        seed.deserialize(self).map_err(|fault| fault.at(&self.item.place))
    }

    fn mismatch(self, wanted: &str, cure: &str) -> DecodeError {
        Error::input(format!("expected {wanted}, found {}", self.item.value.describe()), cure)
            .into()
    }

    fn whole(self, least: i128, most: i128) -> DecodeResult<i128> {
        let real = self.parameters.number(self.item)?;
        let whole = if let TomlValue::Integer(whole) = self.item.value {
            Some(whole.into())
        } else {
            // An expression such as "0.07 * 100" misses its whole number by a rounding error.
            ((real - real.round()).abs() < 1e-9).then_some(real.round() as i128)
        };
        let (cause, cure) = match whole {
            Some(whole) if (least..=most).contains(&whole) => return Ok(whole),
            Some(whole) if whole < least => ("is too small", format!("give {least} or more")),
            Some(_) => ("is too large", format!("give {most} or less")),
            None => ("is not a whole number", "give a count".into()),
        };
        Err(Error::input(format!("{} {cause}", number(real)), cure).into())
    }
}

macro_rules! whole_numbers {
    ($($method:ident $visit:ident $type:ty,)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> DecodeResult<V::Value> {
            visitor.$visit(self.whole(<$type>::MIN.into(), <$type>::MAX.into())? as $type)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Decoder<'_> {
    type Error = DecodeError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> DecodeResult<V::Value> {
        match &self.item.value {
            TomlValue::Boolean(switch) => visitor.visit_bool(*switch),
            TomlValue::Integer(whole) => visitor.visit_i64(*whole),
            TomlValue::Float(real) => visitor.visit_f64(*real),
            TomlValue::Text(text) => visitor.visit_str(text),
            TomlValue::List(_) => self.deserialize_seq(visitor),
            TomlValue::Table(_) => self.deserialize_map(visitor),
        }
    }

    whole_numbers! {
        deserialize_u8 visit_u8 u8, deserialize_u16 visit_u16 u16, deserialize_u32 visit_u32 u32,
        deserialize_u64 visit_u64 u64, deserialize_i32 visit_i32 i32, deserialize_i64 visit_i64 i64,
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> DecodeResult<V::Value> {
        visitor.visit_f64(self.parameters.number(self.item)?)
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> DecodeResult<V::Value> {
        let TomlValue::Boolean(value) = self.item.value else {
            return Err(self.mismatch("true or false", "write one of them, without quotes"));
        };
        visitor.visit_bool(value)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> DecodeResult<V::Value> {
        let text =
            self.item.name().ok_or_else(|| self.mismatch("text", "give one name, in quotes"));
        visitor.visit_string(text?)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> DecodeResult<V::Value> {
        self.deserialize_string(visitor)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> DecodeResult<V::Value> {
        self.deserialize_string(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> DecodeResult<V::Value> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> DecodeResult<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> DecodeResult<V::Value> {
        visitor.visit_seq(ListAccess { decoder: self, items: self.item.items().iter() })
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> DecodeResult<V::Value> {
        let TomlValue::Table(entries) = &self.item.value else {
            return Err(
                self.mismatch("a table", "write { key = value }, or a [section] of its own")
            );
        };
        visitor.visit_map(TableAccess { decoder: self, entries })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> DecodeResult<V::Value> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &[&str],
        visitor: V,
    ) -> DecodeResult<V::Value> {
        if matches!(self.item.value, TomlValue::Table(_)) && self.item.get("kind").is_none() {
            let cure = format!("add it, with one of {}", some_of(variants, variants.len()));
            return Err(Error::input("the key `kind` is missing", cure).into());
        }
        visitor.visit_enum(self)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> DecodeResult<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! { i8 i16 f32 char bytes byte_buf unit unit_struct tuple tuple_struct }
}

struct ListAccess<'a> {
    decoder: Decoder<'a>,
    items: std::slice::Iter<'a, TomlItem>,
}

impl<'de> de::SeqAccess<'de> for ListAccess<'_> {
    type Error = DecodeError;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> DecodeResult<Option<S::Value>> {
        self.items.next().map(|item| self.decoder.of(item).read(seed)).transpose()
    }
}

struct TableAccess<'a> {
    decoder: Decoder<'a>,
    entries: &'a [TomlEntry],
}

impl<'de> de::MapAccess<'de> for TableAccess<'_> {
    type Error = DecodeError;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> DecodeResult<Option<S::Value>> {
        let read = |entry: &TomlEntry| {
            let key = seed.deserialize(StrDeserializer::<DecodeError>::new(&entry.key));
            key.map_err(|fault| fault.at(&entry.key_place))
        };
        self.entries.first().map(read).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> DecodeResult<S::Value> {
        let entry = self.entries.split_off_first().expect("serde reads a key before its value");
        self.decoder.of(&entry.item).read(seed).map_err(|fault| fault.under(&entry.key))
    }
}

impl<'de> de::EnumAccess<'de> for Decoder<'_> {
    type Error = DecodeError;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> DecodeResult<(S::Value, Self)> {
        let variant = match self.item.get("kind") {
            Some(kind) => self.of(kind).read(seed).map_err(|fault| fault.under("kind")),
            None => self.read(seed),
        };
        Ok((variant?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Decoder<'_> {
    type Error = DecodeError;

    fn unit_variant(self) -> DecodeResult<()> {
        self.item.name().map(drop).ok_or_else(|| self.mismatch("text", "give one name, in quotes"))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> DecodeResult<S::Value> {
        let mut keys = self.item.clone();
        keys.remove("kind");
        Decoder { item: &keys, parameters: self.parameters }.read(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> DecodeResult<V::Value> {
        de::Deserializer::deserialize_seq(self, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> DecodeResult<V::Value> {
        de::Deserializer::deserialize_map(self, visitor)
    }
}
