//! A value that a program gives as text.

use super::{AnyData, JsonScope, Scalar, Value, parse};
use crate::schema::{Kind, Node};

/// Modules are named as in JSON, and the content of an anydata is XML. The error is the cause.
pub(crate) fn parse_for(node: &'static Node, text: String) -> Result<Scalar<'static>, String> {
    let value = match node.kind {
        Kind::Leaf(ty) | Kind::LeafList { ty, .. } => parse(ty, text.into(), &JsonScope(node.module)),
        Kind::AnyData | Kind::AnyXml | Kind::Rest => AnyData::from_xml(&text)
            .map(|content| Value::Any(content).into())
            .map_err(|error| error.to_string()),
        _ => return Err(format!("{:?} is no leaf, and so has no value", node.name)),
    };
    value.map_err(|cause| node.unless_secret(cause))
}
