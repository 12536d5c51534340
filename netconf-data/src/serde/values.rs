//! Serde for the types of leaves, for structs that derive it. A value is its canonical text,
//! unless it is an integer or a boolean.

use std::fmt::Display;
use std::str::FromStr;

use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error};
use serde::ser::{self, Serialize, Serializer};

use super::leaf::{exact_decimal, has_leading_zero};
use super::opaque::{self, AnyValue, Raw};
use crate::error::quoted;
use crate::json::literal::Literal;
use crate::json::opaque::Json;
use crate::path::InstanceId;
use crate::schema::{Base, Schema, Type};
use crate::value::{AnyData, Binary, Bits, DateTime, Decimal64, Empty, Enumeration, Identity, JsonScope};
use crate::value::{Leaf, MacAddress, ModuleName, Value, XPath, Zoned, is_identifier, parse_enum};

pub fn write<S: Serializer>(leaf: &impl Leaf, serializer: S) -> Result<S::Ok, S::Error> {
    match leaf.to_scalar().value {
        Value::Empty => opaque::empty(serializer),
        Value::Bool(value) => serializer.serialize_bool(value),
        Value::Int(number) => serializer.serialize_i64(number),
        Value::Uint(number) => serializer.serialize_u64(number),
        Value::Any(content) => serializer.serialize_str(content.whole_xml().map_err(ser::Error::custom)?),
        other => serializer.serialize_str(&other.text()),
    }
}

pub fn text<'de, T: FromStr<Err: Display>, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    String::deserialize(deserializer)?.parse().map_err(Error::custom)
}

/// The first member that takes the value's text, as in XML, unless that would make text of a number.
pub fn union<'de, T: Leaf + FromStr<Err: Display>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    let json = AnyValue::default().deserialize(deserializer)?.exact().map_err(Error::custom)?;
    let text = match json.literal() {
        Literal::String(text) => text.into_owned(),
        Literal::Empty => String::new(),
        Literal::Bool(_) | Literal::Number(_) => json.to_string(),
        other => return Err(Error::custom(format_args!("expected a value, found {other}"))),
    };
    let value: T = text.parse().map_err(Error::custom)?;
    let is_faithful = match (&json, value.to_scalar().value) {
        (Json::String(_), Value::Int(_) | Value::Uint(_)) => !has_leading_zero(&text),
        (Json::Bool(_), read) => matches!(read, Value::Bool(_)),
        (Json::Number(_), read) => matches!(read, Value::Int(_) | Value::Uint(_) | Value::Decimal { .. }),
        _ => true,
    };
    let doubt =
        || Error::custom(format_args!("{text} is ambiguous; put text in quotes, and give no leading zero"));
    if is_faithful { Ok(value) } else { Err(doubt()) }
}

macro_rules! leaves {
    ($([$($generics:tt)*] $type:ty, |$deserializer:ident| $read:expr;)*) => {$(
        impl<$($generics)*> Serialize for $type where Self: Leaf {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                write(self, serializer)
            }
        }

        impl<'de, $($generics)*> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>($deserializer: D) -> Result<Self, D::Error> {
                $read.map_err(Error::custom)
            }
        }
    )*};
}

leaves! {
    [] Binary, |it| binary(String::deserialize(it)?);
    [] DateTime, |it| String::deserialize(it)?.parse::<Self>();
    [] MacAddress, |it| String::deserialize(it)?.parse::<Self>();
    [A: FromStr] Zoned<A>, |it| String::deserialize(it)?.parse::<Self>();
    [] XPath, |it| Ok::<_, String>(Self::new(String::deserialize(it)?));
    [] AnyData, |it| Self::from_xml(&String::deserialize(it)?);
    [] Identity, |it| identity(&String::deserialize(it)?);
    [] InstanceId, |it| instance_id(&String::deserialize(it)?);
    [B: Enumeration] Bits<B>, |it| bits(&String::deserialize(it)?);
    [const DIGITS: u8] Decimal64<DIGITS>, |it| decimal(AnyValue::default().deserialize(it)?);
    [] Empty, |it| empty(AnyValue::default().deserialize(it)?);
}

/// Its module is looked up in the model when it is written.
fn identity(text: &str) -> Result<Identity, String> {
    let by_namespace = text.strip_prefix('{').and_then(|rest| rest.rsplit_once('}'));
    let (module, name) = match (by_namespace, text.split_once(':')) {
        (Some((namespace, name)), _) => (ModuleName::foreign(None, Some(namespace)), name),
        (_, Some((module, name))) if is_identifier(module) => (ModuleName::foreign(Some(module), None), name),
        _ => (ModuleName::foreign(None, None), ""),
    };
    let fault = || format!("{} is not an identity in the form module:name", quoted(text));
    is_identifier(name).then(|| Identity::in_module(module, name)).ok_or_else(fault)
}

fn without_model() -> Result<JsonScope, String> {
    let schema = Schema::from_table("format 1\nroot").map_err(|error| error.to_string())?;
    Ok(JsonScope(schema.root().module))
}

fn instance_id(text: &str) -> Result<InstanceId, String> {
    InstanceId::read(text, &without_model()?)
}

fn binary(text: String) -> Result<Binary, String> {
    let ty = Type { base: Base::Binary { length: None }, leafref: None };
    crate::value::parse(&ty, text.into(), &without_model()?).and_then(Binary::from_scalar)
}

fn bits<B: Enumeration>(names: &str) -> Result<Bits<B>, String> {
    names.split_ascii_whitespace().map(|name| parse_enum(B::NAMES, name).map(|index| B::ALL[index])).collect()
}

fn decimal<const DIGITS: u8>(raw: Raw) -> Result<Decimal64<DIGITS>, String> {
    let text = match raw {
        Raw::Float(number) => exact_decimal(number, DIGITS)?,
        Raw::Json(Json::Number(text) | Json::String(text)) => text,
        Raw::Json(other) => return Err(format!("expected a decimal number, found {}", other.literal())),
    };
    text.parse().map_err(|error: crate::DataError| error.to_string())
}

fn empty(raw: Raw) -> Result<Empty, String> {
    match raw.exact()?.literal() {
        Literal::Empty | Literal::Bool(true) => Ok(Empty),
        other => Err(format!("expected [null], [] or true, found {other}")),
    }
}
