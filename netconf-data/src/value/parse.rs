//! Text to a value of a given type (RFC 7950 §9). Each error is a cause, which the caller places.

use std::borrow::Cow;
use std::net::{Ipv4Addr, Ipv6Addr};

use netconf_syntax::value::{integer_limits, parse_binary, parse_bits, parse_decimal, parse_label};

use super::canonical::is_text;
use super::{Identity, JsonScope, Scalar, Scope, Value, XPath, address, time};
use crate::error::quoted;
use crate::path::InstanceId;
use crate::schema::{Base, Format, Node, Type};
use crate::xml::escape;

/// Checks what the Rust type needs. Restrictions count only to choose among a union's members.
#[inline]
pub fn parse<'t>(ty: &Type, text: Cow<'t, str>, scope: &dyn Scope) -> Result<Scalar<'t>, String> {
    match &ty.base {
        // Such a union is a `String` in Rust, whichever member it is.
        Base::Union(members) if members.iter().all(|member| is_text(member)) => {
            string(text).map(Scalar::from)
        }
        Base::Union(members) => parse_union(members, text, scope, |_| true),
        _ => parse_member(ty, text, scope).map(Scalar::from),
    }
}

/// RFC 7950 §9.12: the first of the eligible members that accepts the value.
pub fn parse_union<'t>(
    members: &[&'static Type],
    text: Cow<'t, str>,
    scope: &dyn Scope,
    is_eligible: impl Fn(&Type) -> bool,
) -> Result<Scalar<'t>, String> {
    let mut causes = Vec::new();
    for (member, ty) in (0..).zip(members).filter(|(_, ty)| is_eligible(ty)) {
        let value = match parse_member(ty, text.clone(), scope) {
            Ok(value) => value,
            Err(cause) => {
                causes.push(cause);
                continue;
            }
        };
        // Nothing is known of an identity from a module that was not loaded, and as a string it
        // would lose its namespace.
        let is_foreign = matches!(&value, Value::Identity(identity)
            if identity.module().is_none() && identity.namespace().is_some() && text.contains(':'));
        match ty.check(&value) {
            Err(breach) if !is_foreign => causes.push(breach.cause),
            _ => return Ok(Scalar { value, member }),
        }
    }
    causes.dedup();
    Err(format!("{} fits no member of the union: {}", quoted(&text), causes.join("; ")))
}

/// Reads a value of a type that is not a union.
#[inline]
pub fn parse_member<'t>(ty: &Type, text: Cow<'t, str>, scope: &dyn Scope) -> Result<Value<'t>, String> {
    // Only a string's white space means anything.
    let word = text.trim_ascii();
    Ok(match &ty.base {
        Base::String { format, .. } => match format {
            Format::Plain | Format::Lowercase => return string(text),
            Format::Ipv4Address => address::parse_address::<Ipv4Addr>(word, "an IPv4 address")?,
            Format::Ipv6Address => address::parse_address::<Ipv6Addr>(word, "an IPv6 address")?,
            Format::Ipv4Prefix => address::parse_prefix::<Ipv4Addr>(word, "an IPv4 prefix")?,
            Format::Ipv6Prefix => address::parse_prefix::<Ipv6Addr>(word, "an IPv6 prefix")?,
            Format::MacAddress => Value::Mac(address::parse_mac(word)?),
            Format::DateTime => time::check(word).map(|()| Value::DateTime(word.to_owned().into()))?,
            Format::XPath | Format::NodePath => {
                escape::check(&text).map_err(|forbidden| forbidden.to_string())?;
                let expression = XPath::read(&text, scope);
                Value::XPath(if *format == Format::NodePath {
                    expression.into_node_path(scope)
                } else {
                    expression
                })
            }
        },
        Base::Integer { signed, bits, .. } => {
            integer(word, *signed, *bits).ok_or_else(|| not_integer(word, ty))?
        }
        Base::Decimal { fraction_digits, .. } => {
            Value::Decimal { scaled: parse_decimal(word, *fraction_digits)?, digits: *fraction_digits }
        }
        Base::Binary { .. } => Value::Binary(parse_binary(word)?.into()),
        Base::Boolean => match word {
            "true" => Value::Bool(true),
            "false" => Value::Bool(false),
            _ => return Err(format!("{} is neither true nor false", quoted(word))),
        },
        Base::Empty if word.is_empty() => Value::Empty,
        Base::Empty => return Err(format!("the type is empty, so {} cannot be its value", quoted(word))),
        Base::Enumeration(labels) => {
            let index = parse_label(labels.iter().map(|label| label.name), word)?;
            Value::Enum { index: index as u32, name: labels[index].name }
        }
        Base::Bits(labels) => Value::Bits(parse_bits(labels.iter().map(|label| label.name), word)?),
        Base::IdentityRef { .. } => Value::Identity(Identity::read(word, scope)?),
        Base::InstanceIdentifier { .. } => Value::InstanceId(Cow::Owned(InstanceId::read(word, scope)?)),
        Base::Union(_) => return parse(ty, text, scope).map(|scalar| scalar.value),
    })
}

/// The defaults of a leaf or leaf-list.
pub fn default_values(node: &'static Node) -> impl Iterator<Item = Result<Scalar<'static>, String>> {
    node.defaults
        .iter()
        .filter_map(|text| Some(parse(node.ty()?, Cow::Borrowed(*text), &JsonScope(node.module))))
}

/// The place of a name among the names of an enumeration.
pub fn parse_enum(names: &[&str], name: &str) -> Result<usize, String> {
    parse_label(names.iter().copied(), name)
}

#[inline]
fn string(text: Cow<'_, str>) -> Result<Value<'_>, String> {
    match escape::check(&text) {
        Ok(()) => Ok(Value::String(text)),
        Err(forbidden) => Err(format!("{forbidden}: {}", quoted(&text))),
    }
}

#[inline]
fn integer(word: &str, signed: bool, bits: u8) -> Option<Value<'static>> {
    let unused = 64 - u32::from(bits);
    if signed || word.starts_with('-') {
        let allowed = if signed { i64::MIN >> unused..=i64::MAX >> unused } else { 0..=0 };
        word.parse().ok().filter(|number| allowed.contains(number)).map(Value::Int)
    } else {
        word.parse().ok().filter(|number| *number <= u64::MAX >> unused).map(Value::unsigned)
    }
}

#[cold]
fn not_integer(word: &str, ty: &Type) -> String {
    let digits = word.strip_prefix(['+', '-']).unwrap_or(word);
    match (
        &ty.base,
        !digits.is_empty() && digits.len() < 80 && digits.bytes().all(|byte| byte.is_ascii_digit()),
    ) {
        (Base::Integer { signed, bits, .. }, true) => {
            let (low, high) = integer_limits(*signed, *bits);
            format!("{word} is outside {low}..{high}, the range of {ty}")
        }
        _ => format!("{} is not a whole number ({ty})", quoted(word)),
    }
}
