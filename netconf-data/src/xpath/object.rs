//! The four types of XPath 1.0, and the conversions between them (§4.2 to §4.4).

use std::borrow::Cow;
use std::ops::Deref;
use std::rc::Rc;

use super::Outcome;
use super::accessible::{Accessible, Found};
use super::index::Set;
use super::syntax::{Parsed, is_space};
use crate::cursor::{Content, Cursor};
use crate::value::Value;

/// Handling this many bytes of text counts as one step of work.
pub const BYTES_PER_STEP: usize = 8;

pub enum Object<'a, 'e> {
    Nodes(Nodes<'a>),
    Boolean(bool),
    Number(f64),
    Text(Cow<'e, str>),
}

/// In document order, each node once.
pub enum Nodes<'a> {
    Own(Found<'a>),
    Kept(Rc<Set<'a>>),
}

impl<'a> Nodes<'a> {
    pub fn none() -> Self {
        Self::Own(Found::new())
    }

    #[inline]
    pub fn one(node: &Cursor<'a>) -> Self {
        let mut found = Found::new();
        found.push(node.clone());
        Self::Own(found)
    }
}

impl<'a> Deref for Nodes<'a> {
    type Target = [Cursor<'a>];

    #[inline]
    fn deref(&self) -> &[Cursor<'a>] {
        match self {
            Self::Own(found) => found,
            Self::Kept(set) => &set.nodes,
        }
    }
}

impl Object<'_, '_> {
    #[inline]
    pub fn is_true(&self) -> bool {
        match self {
            Self::Nodes(nodes) => !nodes.is_empty(),
            Self::Boolean(value) => *value,
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Text(text) => !text.is_empty(),
        }
    }
}

impl<'a> Accessible<'a> {
    pub(super) fn text_of<'e>(&mut self, object: Object<'a, 'e>, parsed: &Parsed) -> Outcome<Cow<'e, str>> {
        let text: Cow<'e, str> = match object {
            Object::Nodes(nodes) => match nodes.first() {
                Some(first) => self.string_value(first, parsed)?.into_owned().into(),
                None => "".into(),
            },
            Object::Boolean(value) => if value { "true" } else { "false" }.into(),
            Object::Number(0.0) => "0".into(),
            Object::Number(f64::INFINITY) => "Infinity".into(),
            Object::Number(f64::NEG_INFINITY) => "-Infinity".into(),
            Object::Number(number) => number.to_string().into(),
            Object::Text(text) => text,
        };
        self.spend(text.len() / BYTES_PER_STEP).map(|()| text)
    }

    pub(super) fn number_of(&mut self, object: &Object<'a, '_>, parsed: &Parsed) -> Outcome<f64> {
        match object {
            Object::Nodes(nodes) => {
                nodes.first().map_or(Ok(f64::NAN), |first| self.number_value(first, parsed))
            }
            Object::Boolean(value) => Ok(u8::from(*value).into()),
            Object::Number(number) => Ok(*number),
            Object::Text(text) => self.spend(text.len() / BYTES_PER_STEP).map(|()| number(text)),
        }
    }

    pub(super) fn number_value(&mut self, node: &Cursor<'a>, parsed: &Parsed) -> Outcome<f64> {
        match node.leaf_value() {
            Some(Value::Int(number)) => Ok(*number as f64),
            _ => self.string_value(node, parsed).map(|text| number(&text)),
        }
    }

    pub(super) fn string_value<'c>(
        &mut self,
        node: &'c Cursor<'a>,
        parsed: &Parsed,
    ) -> Outcome<Cow<'c, str>> {
        let text = match (&node.content(), &node.parent()) {
            (Content::Text, Some(leaf)) => return self.string_value(leaf, parsed),
            (Content::Value(Value::Any(_)), _) => self.unknown().map(|()| "".into())?,
            (Content::Value(value @ Value::Identity(identity)), _) => {
                match identity.module_name().resolve(node.node().schema()) {
                    Some(module) => format!("{}:{}", parsed.prefix_of(module), identity.name()).into(),
                    None => value.text(),
                }
            }
            (Content::Value(value), _) => canonical(value),
            _ => {
                let (mut text, mut children) = (String::new(), Found::new());
                self.children(node, &mut children)?;
                for child in &children {
                    text.push_str(&self.string_value(child, parsed)?);
                }
                text.into()
            }
        };
        self.spend(text.len() / BYTES_PER_STEP).map(|()| text)
    }
}

/// RFC 7950 §7.5.3: comparisons are done on the canonical value.
#[inline]
pub fn canonical<'v>(value: &'v Value<'_>) -> Cow<'v, str> {
    match value {
        Value::Prefix(prefix) => Value::Prefix(prefix.trunc()).to_string().into(),
        _ => value.text(),
    }
}

/// Whether two leaves have the same value, whatever their types.
#[inline]
pub fn same_value(a: &Value<'_>, b: &Value<'_>) -> bool {
    match (a, b) {
        (Value::String(a), Value::String(b)) => a == b,
        (Value::Int(a), Value::Int(b)) => a == b,
        _ => a.same_key(b) || canonical(a) == canonical(b),
    }
}

/// No exponent, no plus sign, and no words.
fn number(text: &str) -> f64 {
    let text = text.trim_matches(is_space);
    let is_plain =
        text.strip_prefix('-').unwrap_or(text).bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    text.parse().ok().filter(|_| is_plain).unwrap_or(f64::NAN)
}
