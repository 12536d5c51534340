//! JSON that no schema describes, held as it was read.

use std::borrow::Cow;
use std::fmt;

use super::decode::misshapen;
use super::encode::Encoder;
use super::literal::Literal;
use super::metadata::annotate;
use super::reader::Reader;
use crate::builder::Builder;
use crate::error::DataError;
use crate::schema::{Kind, Node};
use crate::value::{AnyData, Scalar, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Json {
    Null,
    Bool(bool),
    Number(String),
    String(String),
    Array(Vec<Json>),
    Object(Vec<(String, Json)>),
}

impl Json {
    pub fn parse(text: &str) -> Result<Self, DataError> {
        let mut reader = Reader::new(text);
        Self::read(&mut reader)
            .and_then(|value| reader.end().map(|()| value))
            .map_err(|error| error.located(text))
    }

    pub fn read(reader: &mut Reader<'_>) -> Result<Self, DataError> {
        if reader.open(b'{')? {
            let mut members = Vec::new();
            while let Some((name, _)) = reader.member()? {
                members.push((name.into_owned(), Self::read(reader)?));
            }
            return Ok(Self::Object(members));
        }
        if reader.open(b'[')? {
            let mut items = Vec::new();
            while reader.item()? {
                items.push(Self::read(reader)?);
            }
            return Ok(Self::Array(items));
        }
        Ok(match reader.literal()? {
            Literal::Bool(value) => Self::Bool(value),
            Literal::Number(text) => Self::Number(text.into()),
            Literal::String(text) => Self::String(text.into_owned()),
            _ => Self::Null,
        })
    }

    /// The value of the type `empty`.
    pub fn empty() -> Self {
        Self::Array(vec![Self::Null])
    }

    pub fn literal(&self) -> Literal<'_> {
        match self {
            Self::Null => Literal::Null,
            Self::Bool(value) => Literal::Bool(*value),
            Self::Number(text) => Literal::Number(text),
            Self::String(text) => Literal::String(Cow::Borrowed(text)),
            Self::Array(items) if matches!(items[..], [Self::Null]) => Literal::Empty,
            Self::Array(_) => Literal::Array,
            Self::Object(_) => Literal::Object,
        }
    }

    /// The value of an anydata or anyxml. The inner error is why it cannot be kept.
    pub fn into_value(
        mut self,
        node: &Node,
        builder: &mut Builder,
        offset: usize,
    ) -> Result<Result<Scalar<'static>, String>, DataError> {
        match (&node.kind, &mut self) {
            (Kind::AnyData, Self::Object(members)) => {
                for (_, annotations) in members.extract_if(.., |(name, _)| name == "@") {
                    annotate(builder, node, annotations, offset)?;
                }
            }
            (Kind::AnyData, other) => {
                return Ok(Err(misshapen("an object", other.literal().kind()).message().into()));
            }
            _ => {}
        }
        Ok(AnyData::of_json(self, node.module).map(|content| Value::Any(content).into()))
    }
}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut encoder = Encoder::default();
        encoder.opaque(self);
        f.pad(&encoder.out)
    }
}
