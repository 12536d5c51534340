//! Values that have several spellings, which only their leaf's type can tell.
//!
//! A tree keeps the spelling that it was given, since a device that does not fold case finds an entry
//! only by its own. Two values are the same if a device would read their texts as the same.

use std::borrow::Cow;

use super::{JsonScope, Value, parse_union};
use crate::json::literal::alternatives;
use crate::schema::{Base, Format, Node, Type};

/// Whether `==` may tell two values of this type apart that are the same.
pub(crate) fn has_spellings(ty: &'static Type) -> bool {
    let has = |is_wanted: fn(&Type) -> bool| alternatives(&ty).iter().any(|member| is_wanted(member));
    has(is_lowercase)
        || has(is_node_path)
        || has(is_text) && has(|member| !is_text(member))
        || has(is_decimal) && has(|member| matches!(member.base, Base::Integer { .. }))
}

/// Whether some of its values are the same in either case.
#[inline]
pub(crate) fn ignores_case(leaf: &Node) -> bool {
    leaf.has_spellings
        && leaf.ty().is_some_and(|ty| alternatives(&ty).iter().any(|member| is_lowercase(member)))
}

/// Whether a change from one to the other changes nothing.
#[inline]
pub(crate) fn same_value(leaf: &Node, a: &Value<'_>, b: &Value<'_>) -> bool {
    a == b || leaf.has_spellings && canonical(leaf, a) == canonical(leaf, b)
}

/// Whether the two name the same entry. See [`Value::same_key`].
#[inline]
pub(crate) fn same_key(leaf: &Node, a: &Value<'_>, b: &Value<'_>) -> bool {
    a.same_key(b) || leaf.has_spellings && canonical(leaf, a).same_key(&canonical(leaf, b))
}

/// The one value that stands for all spellings of this one.
#[inline]
pub(crate) fn canonical<'v, 'a>(leaf: &Node, value: &'v Value<'a>) -> Cow<'v, Value<'a>> {
    match leaf.ty().filter(|_| leaf.has_spellings).and_then(|ty| respelt(leaf, ty, value)) {
        Some(other) => Cow::Owned(other),
        None => Cow::Borrowed(value),
    }
}

/// The value as it is written. A program's own path does not know yet that it is one.
pub(crate) fn as_written<'v, 'a>(leaf: &Node, value: &'v Value<'a>) -> Cow<'v, Value<'a>> {
    if matches!(value, Value::XPath(_)) { canonical(leaf, value) } else { Cow::Borrowed(value) }
}

fn respelt(leaf: &Node, ty: &'static Type, value: &Value<'_>) -> Option<Value<'static>> {
    let members = alternatives(&ty);
    if let Value::XPath(path) = value {
        let is_path = members.iter().any(|member| is_node_path(member));
        return is_path.then(|| Value::XPath(path.clone().into_node_path(&path.scope(leaf.schema()))));
    }
    if !may_be_read_otherwise(members, value) {
        return None;
    }
    let text = value.text();
    if members.len() > 1 {
        // What a prefix means depends on the encoding, so text never becomes a name here.
        let is_eligible = |member: &Type| {
            !matches!(member.base, Base::IdentityRef { .. } | Base::InstanceIdentifier { .. })
        };
        let read = parse_union(members, Cow::Borrowed(&text), &JsonScope(leaf.module), is_eligible).ok()?;
        if !is_lowercase(members[usize::from(read.member)]) {
            return Some(read.value.into_owned());
        }
    }
    Some(Value::String(text.to_ascii_lowercase().into()))
}

/// A quick test, which spares nearly every value a second reading.
fn may_be_read_otherwise(members: &[&Type], value: &Value<'_>) -> bool {
    let has = |is_wanted: fn(&Type) -> bool| members.iter().any(|member| is_wanted(member));
    let text = match value {
        Value::String(text) => &**text,
        Value::Enum { name, .. } => name,
        Value::Int(_) | Value::Uint(_) => return has(is_decimal),
        Value::Empty | Value::Bool(_) | Value::Identity(_) | Value::InstanceId(_) => return false,
        _ => return members.iter().skip_while(|member| !is_text(member)).any(|member| !is_text(member)),
    };
    let has_structure =
        |member: &Type| is_decimal(member) || matches!(member.base, Base::String { .. }) && !is_text(member);
    has(is_lowercase) && text.bytes().any(|byte| byte.is_ascii_uppercase())
        || members.len() > 1 && (text.starts_with(['0', '+', '-']) || text.trim_ascii().len() < text.len())
        || has(has_structure) && (text.starts_with(|c: char| c.is_ascii_digit()) || text.contains(':'))
}

/// Whether its values are a `String` in Rust.
pub(crate) fn is_text(ty: &Type) -> bool {
    matches!(ty.base, Base::String { format: Format::Plain | Format::Lowercase, .. })
}

fn is_lowercase(ty: &Type) -> bool {
    matches!(ty.base, Base::String { format: Format::Lowercase, .. })
}

fn is_node_path(ty: &Type) -> bool {
    matches!(ty.base, Base::String { format: Format::NodePath, .. })
}

fn is_decimal(ty: &Type) -> bool {
    matches!(ty.base, Base::Decimal { .. })
}
