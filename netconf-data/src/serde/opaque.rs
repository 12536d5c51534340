//! Any value of a format, to and from [`Json`].

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{self, Serialize, Serializer};

use crate::json::opaque::Json;
use crate::json::reader::MAX_DEPTH;

/// The value of the type `empty`: `[null]`, or `[]` in TOML, which has no null.
pub(super) fn empty<S: Serializer>(serializer: S) -> Result<S::Ok, S::Error> {
    // Serde cannot ask a format whether it has null. One that is not recognised refuses it aloud.
    let is_toml = ["toml::", "toml_edit::"].iter().any(|name| std::any::type_name::<S>().contains(name));
    serializer.collect_seq((!is_toml).then_some(()))
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Bool(value) => serializer.serialize_bool(*value),
            Self::String(text) => serializer.serialize_str(text),
            Self::Array(items) if matches!(items[..], [Self::Null]) => empty(serializer),
            Self::Array(items) => serializer.collect_seq(items),
            Self::Object(members) => {
                serializer.collect_map(members.iter().map(|(name, value)| (name, value)))
            }
            Self::Number(text) => match (text.parse(), text.parse(), text.parse::<f64>()) {
                (Ok(number), ..) => serializer.serialize_i64(number),
                (_, Ok(number), _) => serializer.serialize_u64(number),
                (.., Ok(number)) if number.to_string() == *text => serializer.serialize_f64(number),
                _ => Err(ser::Error::custom(format_args!("the number {text:.40} cannot be written exactly"))),
            },
        }
    }
}

/// What a format gave, before a type says what it means.
pub(super) enum Raw {
    Json(Json),
    /// Its digits are lost: `1.10` and `1.1` are the same.
    Float(f64),
}

/// Reads a [`Raw`] at this depth.
#[derive(Clone, Copy, Default)]
pub(super) struct AnyValue(usize);

impl AnyValue {
    fn inner<E: de::Error>(self) -> Result<Self, E> {
        match self.0 < MAX_DEPTH / 2 {
            true => Ok(Self(self.0 + 1)),
            false => Err(E::custom(format_args!("the content is nested more than {} deep", self.0))),
        }
    }
}

impl Raw {
    /// The error is the cause.
    pub fn exact(self) -> Result<Json, String> {
        match self {
            Self::Json(json) => Ok(json),
            Self::Float(_) => {
                Err("a number with a fraction or an exponent loses its digits here; put it in quotes".into())
            }
        }
    }
}

impl<'de> DeserializeSeed<'de> for AnyValue {
    type Value = Raw;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Raw, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! numbers {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E>(self, number: $type) -> Result<Raw, E> {
            Ok(Raw::Json(Json::Number(number.to_string())))
        }
    )*};
}

impl<'de> Visitor<'de> for AnyValue {
    type Value = Raw;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    numbers!(visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128);

    fn visit_f64<E>(self, number: f64) -> Result<Raw, E> {
        Ok(Raw::Float(number))
    }

    fn visit_bool<E>(self, value: bool) -> Result<Raw, E> {
        Ok(Raw::Json(Json::Bool(value)))
    }

    fn visit_str<E>(self, text: &str) -> Result<Raw, E> {
        Ok(Raw::Json(Json::String(text.into())))
    }

    fn visit_unit<E>(self) -> Result<Raw, E> {
        Ok(Raw::Json(Json::Null))
    }

    fn visit_none<E>(self) -> Result<Raw, E> {
        Ok(Raw::Json(Json::Null))
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Raw, D::Error> {
        deserializer.deserialize_any(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Raw, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = sequence.next_element_seed(self.inner()?)? {
            items.push(item.exact().map_err(de::Error::custom)?);
        }
        Ok(Raw::Json(if items.is_empty() { Json::empty() } else { Json::Array(items) }))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Raw, A::Error> {
        let mut members = Vec::new();
        while let Some(name) = map.next_key::<String>()? {
            let value = map.next_value_seed(self.inner()?)?.exact().map_err(de::Error::custom)?;
            // This is how the toml crate hands over a date and time without quotes.
            if name == "$__toml_private_datetime" {
                return Ok(Raw::Json(value));
            }
            members.push((name, value));
        }
        Ok(Raw::Json(Json::Object(members)))
    }
}
