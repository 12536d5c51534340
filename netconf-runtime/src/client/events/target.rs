//! The target of a patch's edit, which is a path in the form of RFC 8040 §3.5.3.

use std::borrow::Cow;

use crate::data::error::quoted;
use crate::data::path::{Name, Predicate, Step};
use crate::data::schema::Node;
use crate::data::value::{self, JsonScope};
use crate::{DataError, InstanceId, Schema};

/// `None` if it names a node that the model lacks.
pub(super) fn parse(schema: &'static Schema, target: &str) -> Result<Option<InstanceId>, DataError> {
    let target = target.trim_ascii();
    let fault = |cause: String| DataError::invalid(format!("in the target of a change, {cause}"));
    // Some devices send an instance identifier. A bracket in a key comes after its `=`.
    if target.split('=').next().is_some_and(|start| start.contains('[')) {
        let path = InstanceId::read(target, &JsonScope(schema.root().module)).map_err(fault)?;
        return Ok(path.steps.iter().all(|step| step.node().is_some()).then_some(path));
    }
    let (mut path, mut parent) = (InstanceId::default(), schema.root());
    for segment in target.split('/').filter(|segment| !segment.is_empty()) {
        let (name, keys) = segment.split_once('=').map_or((segment, None), |(name, keys)| (name, Some(keys)));
        let (module, name) = name.split_once(':').unwrap_or((parent.module.name, name));
        let mut named = parent.members.iter().filter(|node| node.name == name);
        let Some(&node) = named.find(|node| node.module.name == module || module.is_empty()) else {
            return Ok(None);
        };
        let predicates = keys.map_or(Ok(Vec::new()), |keys| predicates(node, keys)).map_err(fault)?;
        path.steps.push(Step { name: Name::Node(node), predicates });
        parent = node;
    }
    Ok(Some(path))
}

fn predicates(node: &'static Node, keys: &str) -> Result<Vec<Predicate>, String> {
    let read = |leaf: &'static Node, text: &str| {
        let ty = leaf.ty().ok_or_else(|| format!("{} has no keys", quoted(leaf.name)))?;
        let value = value::parse(ty, Cow::Owned(unescape(text)?), &JsonScope(leaf.module));
        value.map(value::Scalar::into_owned).map_err(|cause| leaf.discreet(cause))
    };
    if node.keys().is_empty() {
        return Ok(vec![Predicate::Value(read(node, keys)?)]);
    }
    if keys.split(',').count() != node.keys().len() {
        return Err(format!("{} needs {} keys", quoted(node.name), node.keys().len()));
    }
    let given = node.keys().iter().zip(keys.split(','));
    given.map(|(key, text)| Ok(Predicate::Key(Name::Node(key), read(key, text)?))).collect()
}

fn unescape(text: &str) -> Result<String, String> {
    let decoded = percent_encoding::percent_decode_str(text).decode_utf8();
    decoded.map(Cow::into_owned).map_err(|_| "a key is not UTF-8".into())
}
