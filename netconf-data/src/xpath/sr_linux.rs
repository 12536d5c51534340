//! What SR Linux means by a condition, where that is not what XPath 1.0 says.
//!
//! The rules apply only to expressions that are written in its own modules. They are taken from how those
//! modules use them (github.com/nokia/srlinux-yang-models at v25.3.1), and were tried on no device.

use super::evaluate::Context;
use super::object::Object;
use super::syntax::Operator;
use super::{Fault, Outcome};
use crate::cursor::Cursor;
use crate::schema::Module;
use crate::value::Value;

/// How the namespaces of its modules begin, today and in older releases.
const NAMESPACES: [&str; 2] = ["urn:nokia.com:srlinux:", "urn:srl_nokia/"];

pub(super) fn is_its_module(module: &Module) -> bool {
    NAMESPACES.iter().any(|start| module.namespace.starts_with(start))
}

/// The result of a comparison, unless it is XPath's.
pub(super) fn compare<'a>(
    operator: Operator,
    left: &Object<'a, '_>,
    right: &Object<'a, '_>,
) -> Option<Outcome<bool>> {
    let is_absent = |object: &Object<'_, '_>| matches!(object, Object::Nodes(nodes) if nodes.is_empty());
    let wants_equal = match operator {
        // `../type != 'bridged'` guards the address of every subinterface, and most have no type.
        Operator::Unequal if is_absent(left) || is_absent(right) => return Some(Ok(true)),
        Operator::Equal | Operator::Unequal => operator == Operator::Equal,
        _ => return None,
    };
    let ((Object::Nodes(nodes), Object::Boolean(truth)) | (Object::Boolean(truth), Object::Nodes(nodes))) =
        (left, right)
    else {
        return None;
    };
    if nodes.is_empty() && !truth {
        // The modules use `x = false()` both to allow an absent leaf and to rule one out.
        return Some(Err(Fault::Unknown));
    }
    let mut values = nodes.iter().filter_map(boolean).peekable();
    values.peek()?;
    Some(Ok(values.any(|value| (value == *truth) == wants_equal)))
}

impl Object<'_, '_> {
    /// Its truth as an operand of `and`, `or` or `not`.
    ///
    /// A `must` never asks whether its own leaf exists, so `not(current() and ...)` means the leaf's value.
    #[inline]
    pub(super) fn is_true_in(&self, context: &Context<'_, '_>) -> bool {
        match self {
            Self::Nodes(nodes) if context.parsed.is_of_sr_linux => match &**nodes {
                [only] if only.id() == context.current.id() => boolean(only).unwrap_or(true),
                _ => self.is_true(),
            },
            _ => self.is_true(),
        }
    }
}

fn boolean(node: &Cursor<'_>) -> Option<bool> {
    if let Some(Value::Bool(value)) = node.leaf_value() { Some(*value) } else { None }
}
