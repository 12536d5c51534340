//! The values of leaves: the Rust types that users hold, and the one form that the engine works on.
//!
//! A [`Value`] is that form. `parse` makes one of text, and `leaf` converts it from and to a Rust type. `naming`
//! spells the modules that a value names, as XML or JSON wants them. Each other file is one type.

mod address;
mod any;
mod binary;
mod bits;
pub(crate) mod canonical;
mod decimal;
mod identity;
pub(crate) mod leaf;
mod naming;
mod parse;
mod text;
mod time;
mod xpath;

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};
use std::net::IpAddr;

use base64::Engine;
use ipnet::IpNet;

pub use address::{MacAddress, Zoned};
pub use any::AnyData;
pub use binary::Binary;
pub use bits::Bits;
pub use decimal::Decimal64;
pub use identity::Identity;
pub use leaf::{CustomLeaf, Empty, Enumeration, IntoLeaf, Leaf, enum_from_scalar, enum_scalar, mismatch};
pub use naming::{JsonScope, ModuleName, Naming, Prefixes, Scope};
pub use netconf_syntax::name::{is_identifier, prefix_spans};
pub use parse::{default_values, parse, parse_enum, parse_member, parse_union};
pub(crate) use text::parse_for;
pub use time::DateTime;
pub use xpath::XPath;

use super::path::InstanceId;

/// A value of any type. It borrows from the tree when written, and from the text when read.
#[derive(Clone, Debug)]
pub enum Value<'a> {
    Empty,
    Bool(bool),
    Int(i64),
    /// Only for what `Int` cannot hold, so that a number has one form.
    Uint(u64),
    Decimal {
        scaled: i64,
        digits: u8,
    },
    String(Cow<'a, str>),
    Binary(Cow<'a, [u8]>),
    /// The index is its place in its enumeration.
    Enum {
        index: u32,
        name: &'static str,
    },
    /// By position.
    Bits(Vec<&'static str>),
    Identity(Identity),
    InstanceId(Cow<'a, InstanceId>),
    Address(IpAddr, Option<Box<str>>),
    Prefix(IpNet),
    Mac(MacAddress),
    DateTime(Cow<'a, str>),
    XPath(XPath),
    Any(AnyData),
}

/// A value, and which member of a union it belongs to.
#[derive(Clone, Debug)]
pub struct Scalar<'a> {
    pub value: Value<'a>,
    /// Zero outside a union.
    pub member: u16,
}

impl<'a> From<Value<'a>> for Scalar<'a> {
    #[inline]
    fn from(value: Value<'a>) -> Self {
        Self { value, member: 0 }
    }
}

impl Scalar<'_> {
    pub fn into_owned(self) -> Scalar<'static> {
        Scalar { value: self.value.into_owned(), member: self.member }
    }

    #[inline]
    pub fn borrowed(&self) -> Scalar<'_> {
        let value = match &self.value {
            Value::String(text) => Value::String(Cow::Borrowed(text)),
            Value::Binary(bytes) => Value::Binary(Cow::Borrowed(bytes)),
            Value::InstanceId(path) => Value::InstanceId(Cow::Borrowed(path)),
            Value::DateTime(text) => Value::DateTime(Cow::Borrowed(text)),
            other => other.clone(),
        };
        Scalar { value, member: self.member }
    }

    /// Numbers its member as a union does in which its own type starts at `first`.
    #[inline]
    pub fn into_union(self, first: u16) -> Self {
        Self { member: self.member + first, ..self }
    }

    #[inline]
    pub fn out_of_union(self, first: u16) -> Self {
        Self { member: self.member - first, ..self }
    }
}

impl Value<'_> {
    #[inline]
    pub fn unsigned(number: u64) -> Self {
        i64::try_from(number).map_or(Self::Uint(number), Self::Int)
    }

    pub fn into_owned(self) -> Value<'static> {
        match self {
            Self::Empty => Value::Empty,
            Self::Bool(value) => Value::Bool(value),
            Self::Int(number) => Value::Int(number),
            Self::Uint(number) => Value::Uint(number),
            Self::Decimal { scaled, digits } => Value::Decimal { scaled, digits },
            Self::String(text) => Value::String(text.into_owned().into()),
            Self::Binary(bytes) => Value::Binary(bytes.into_owned().into()),
            Self::Enum { index, name } => Value::Enum { index, name },
            Self::Bits(names) => Value::Bits(names),
            Self::Identity(identity) => Value::Identity(identity),
            Self::InstanceId(path) => Value::InstanceId(Cow::Owned(path.into_owned())),
            Self::Address(address, zone) => Value::Address(address, zone),
            Self::Prefix(prefix) => Value::Prefix(prefix),
            Self::Mac(address) => Value::Mac(address),
            Self::DateTime(text) => Value::DateTime(text.into_owned().into()),
            Self::XPath(expression) => Value::XPath(expression),
            Self::Any(content) => Value::Any(content),
        }
    }

    /// The canonical text, with modules named as in JSON.
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::String(text) | Self::DateTime(text) => Cow::Borrowed(text),
            Self::Enum { name, .. } => Cow::Borrowed(name),
            _ => {
                let mut text = String::new();
                // Only the strict namings can fail.
                let _ = self.write(&mut text, &mut Naming::Display);
                text.into()
            }
        }
    }

    /// Whether its text names modules, and so depends on the encoding.
    #[inline]
    pub fn names_modules(&self) -> bool {
        matches!(self, Self::Identity(_) | Self::InstanceId(_) | Self::XPath(_))
    }

    /// Appends the canonical text, unescaped. The error is the cause.
    pub fn write(&self, out: &mut String, naming: &mut Naming<'_>) -> Result<(), String> {
        match self {
            Self::Empty => {}
            Self::Bool(value) => out.push_str(if *value { "true" } else { "false" }),
            Self::Int(number) => out.push_str(itoa::Buffer::new().format(*number)),
            Self::Uint(number) => out.push_str(itoa::Buffer::new().format(*number)),
            Self::Decimal { scaled, digits } => netconf_syntax::value::write_decimal(out, *scaled, *digits),
            Self::String(text) | Self::DateTime(text) => out.push_str(text),
            Self::Binary(bytes) => base64::engine::general_purpose::STANDARD.encode_string(bytes, out),
            Self::Enum { name, .. } => out.push_str(name),
            Self::Bits(names) => out.push_str(&names.join(" ")),
            Self::Identity(identity) => {
                naming.write_prefix(out, &identity.module_name())?;
                out.push_str(identity.name());
            }
            Self::InstanceId(path) => path.write_identifier(out, naming)?,
            Self::Address(address, zone) => {
                address::write(out, *address);
                out.extend(zone.iter().flat_map(|zone| ["%", zone]));
            }
            Self::Prefix(prefix) => {
                address::write(out, prefix.addr());
                out.extend(["/", itoa::Buffer::new().format(prefix.prefix_len())]);
            }
            Self::Mac(address) => write!(out, "{address}").map_err(|error| error.to_string())?,
            Self::XPath(expression) => expression.write(out, naming)?,
            Self::Any(content) => out.push_str(content.as_xml()),
        }
        Ok(())
    }

    /// Whether its text is all there is to it.
    fn is_word(&self) -> bool {
        matches!(
            self,
            Self::Empty | Self::Bool(_) | Self::Int(_) | Self::Uint(_) | Self::String(_) | Self::Enum { .. }
        )
    }

    /// Whether the two name the same entry of a list or leaf-list.
    #[inline]
    pub fn same_key(&self, other: &Value<'_>) -> bool {
        match (self, other) {
            // RFC 6991: the canonical prefix has its host bits at zero.
            (Self::Prefix(a), Value::Prefix(b)) => a.trunc() == b.trunc(),
            _ => self == other,
        }
    }
}

impl PartialEq<Value<'_>> for Value<'_> {
    fn eq(&self, other: &Value<'_>) -> bool {
        use Value as V;
        match (self, other) {
            (V::Empty, V::Empty) => true,
            (V::Bool(a), V::Bool(b)) => a == b,
            (V::Int(a), V::Int(b)) => a == b,
            (V::Uint(a), V::Uint(b)) => a == b,
            (V::Decimal { scaled: a, digits: da }, V::Decimal { scaled: b, digits: db }) => {
                (a, da) == (b, db)
            }
            (V::String(a), V::String(b)) => a == b,
            (V::Binary(a), V::Binary(b)) => a == b,
            (V::Enum { name: a, .. }, V::Enum { name: b, .. }) => a == b,
            (V::Bits(a), V::Bits(b)) => a == b,
            (V::Identity(a), V::Identity(b)) => a == b,
            (V::InstanceId(a), V::InstanceId(b)) => a == b,
            (V::Address(a, za), V::Address(b, zb)) => (a, za) == (b, zb),
            (V::Prefix(a), V::Prefix(b)) => a == b,
            (V::Mac(a), V::Mac(b)) => a == b,
            (V::DateTime(a), V::DateTime(b)) => time::same_instant(a, b),
            (V::XPath(a), V::XPath(b)) => a == b,
            (V::Any(a), V::Any(b)) => a == b,
            // JSON tells the 100 of a union from its "100", and XML cannot.
            _ => self.is_word() && other.is_word() && self.text() == other.text(),
        }
    }
}

impl Eq for Value<'_> {}

/// Agrees with [`Value::same_key`] as well as with `==`.
impl Hash for Value<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Empty => "".hash(state),
            Self::Bool(value) => if *value { "true" } else { "false" }.hash(state),
            Self::Int(number) => itoa::Buffer::new().format(*number).hash(state),
            Self::Uint(number) => itoa::Buffer::new().format(*number).hash(state),
            Self::Decimal { scaled, .. } => scaled.hash(state),
            Self::String(text) => text.hash(state),
            Self::Binary(bytes) => bytes.hash(state),
            Self::Enum { name, .. } => name.hash(state),
            Self::Bits(names) => names.hash(state),
            Self::Identity(identity) => identity.hash(state),
            Self::InstanceId(path) => path.hash(state),
            Self::Address(address, zone) => (address, zone).hash(state),
            Self::Prefix(prefix) => prefix.trunc().hash(state),
            Self::Mac(address) => address.hash(state),
            Self::DateTime(text) => time::hash_instant(text, state),
            Self::XPath(expression) => expression.hash(state),
            Self::Any(content) => content.hash(state),
        }
    }
}

/// The wire does not say which member of a union was meant, so that is not compared.
impl PartialEq<Scalar<'_>> for Scalar<'_> {
    #[inline]
    fn eq(&self, other: &Scalar<'_>) -> bool {
        self.value == other.value
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text())
    }
}
