//! Which kind of JSON value stands for each YANG type (RFC 7951 §6).

use std::borrow::Cow;
use std::fmt;

use crate::error::{quoted, suggestion};
use crate::schema::{Base, Node, Type};
use crate::value::{self, JsonScope, Scalar, Value};

/// A JSON value where a leaf's is expected.
pub(crate) enum Literal<'a> {
    Null,
    Bool(bool),
    Number(&'a str),
    String(Cow<'a, str>),
    /// `[null]`.
    Empty,
    Array,
    Object,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Notation {
    Bool,
    Number,
    String,
    Empty,
}

impl Notation {
    #[inline]
    pub fn of(ty: &Type) -> Self {
        match ty.base {
            Base::Integer { bits: ..=32, .. } => Self::Number,
            Base::Boolean => Self::Bool,
            Base::Empty => Self::Empty,
            _ => Self::String,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Bool => "true or false",
            Self::Number => "a number",
            Self::String => "a string",
            Self::Empty => "[null]",
        }
    }
}

/// The members of a union, or any other type alone.
#[inline]
pub(crate) fn alternatives<'t>(ty: &'t &'static Type) -> &'t [&'static Type] {
    match &ty.base {
        Base::Union(members) => members,
        _ => std::slice::from_ref(ty),
    }
}

pub(crate) fn is_numeric(ty: &Type) -> bool {
    matches!(ty.base, Base::Integer { .. } | Base::Decimal { .. })
}

impl<'a> Literal<'a> {
    /// The value of a leaf. The error is the cause.
    #[inline]
    pub fn parse(self, node: &Node, ty: &'static Type) -> Result<Scalar<'a>, String> {
        let (notation, text) = match self {
            Self::Bool(value) => (Notation::Bool, Cow::Borrowed(if value { "true" } else { "false" })),
            Self::Number(text) => (Notation::Number, Cow::Borrowed(text)),
            Self::String(text) => (Notation::String, text),
            Self::Empty => (Notation::Empty, Cow::Borrowed("")),
            other => return Err(misfit(ty, &other)),
        };
        let (members, scope) = (alternatives(&ty), JsonScope(node.module));
        let is_eligible = |member: &Type| Notation::of(member) == notation;
        match members.iter().filter(|member| is_eligible(member)).count() {
            0 => Err(misfit(
                ty,
                &match notation {
                    Notation::Bool => Literal::Bool(text == "true"),
                    Notation::Number => Literal::Number(&text),
                    Notation::String => Literal::String(text),
                    Notation::Empty => Literal::Empty,
                },
            )),
            all if all == members.len() => value::parse(ty, text, &scope),
            // §6.10: the kind of JSON value takes part in choosing the member.
            _ => value::parse_union(members, text, &scope, is_eligible),
        }
    }

    /// As [`Self::parse`], but a number that fits nothing else may be quoted or not.
    pub fn parse_loosely(self, node: &Node, ty: &'static Type) -> Result<Scalar<'a>, String> {
        let (members, scope) = (alternatives(&ty), JsonScope(node.module));
        let text = match &self {
            _ if !members.iter().any(|member| is_numeric(member)) => return self.parse(node, ty),
            Self::Number(text) => Cow::Borrowed(*text),
            Self::String(text) => text.clone(),
            _ => return self.parse(node, ty),
        };
        match ty.base {
            Base::Union(_) => self
                .parse(node, ty)
                .or_else(|cause| value::parse_union(members, text, &scope, is_numeric).map_err(|_| cause)),
            _ => value::parse(ty, text, &scope),
        }
    }

    /// As [`Self::parse_loosely`], but a value of the wrong kind counts by its text, as in XML. An identity
    /// may lack its module, and `true` sets a leaf of the type `empty`.
    pub fn parse_by_text(self, node: &Node, ty: &'static Type) -> Result<Scalar<'a>, String> {
        let text = match &self {
            Self::String(name) if is_bare_identity(name, ty) => return parse_bare_identity(name, node, ty),
            Self::Bool(true) if matches!(ty.base, Base::Empty) => return Ok(Value::Empty.into()),
            Self::Bool(value) => value.to_string().into(),
            Self::Number(text) => Cow::Borrowed(*text),
            Self::String(text) => text.clone(),
            _ => return self.parse(node, ty),
        };
        self.parse_loosely(node, ty).or_else(|_| value::parse(ty, text, &JsonScope(node.module)))
    }
}

pub(crate) fn is_bare_identity(text: &str, ty: &'static Type) -> bool {
    !text.contains(':') && alternatives(&ty).iter().all(|it| matches!(it.base, Base::IdentityRef { .. }))
}

/// An identity without a module is that of the leaf's module, or else the only one that fits.
pub(crate) fn parse_bare_identity(
    name: &str,
    node: &Node,
    ty: &'static Type,
) -> Result<Scalar<'static>, String> {
    let identities = node.schema().identities.iter();
    let named = identities.clone().filter(|it| it.name == name && it.fits(ty));
    let modules: Vec<&str> = named.map(|identity| identity.module.name).collect();
    let module = match modules[..] {
        _ if modules.contains(&node.module.name) => node.module.name,
        [only] => only,
        [] => {
            let hint = suggestion(name, identities.filter(|it| it.fits(ty)).map(|it| it.name));
            return Err(format!("the model has no identity {} for this leaf{hint}", quoted(name)));
        }
        [first, ..] => {
            return Err(format!("{} define {name:?}; name one, as in {first}:{name}", modules.join(" and ")));
        }
    };
    Literal::String(format!("{module}:{name}").into()).parse(node, ty)
}

#[cold]
fn misfit(ty: &'static Type, found: &Literal<'_>) -> String {
    let is_used = |notation: &Notation| alternatives(&ty).iter().any(|it| Notation::of(it) == *notation);
    let notations = [Notation::Number, Notation::String, Notation::Bool, Notation::Empty];
    let wanted: Vec<&str> = notations.into_iter().filter(is_used).map(Notation::description).collect();
    format!("expected {} for this {ty}, found {found}", wanted.join(" or "))
}

impl fmt::Display for Literal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(value) => value.fmt(f),
            Self::Number(text) => write!(f, "the number {text:.40}"),
            Self::String(text) => write!(f, "the string {}", quoted(text)),
            Self::Empty => f.write_str("[null]"),
            Self::Array => f.write_str("an array"),
            Self::Object => f.write_str("an object"),
        }
    }
}

impl Literal<'_> {
    /// Its kind without its value, which may be a secret where no leaf is there to say so.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool(_) => "a boolean",
            Self::Number(_) => "a number",
            Self::String(_) => "a string",
            Self::Empty | Self::Array => "an array",
            Self::Object => "an object",
        }
    }
}
