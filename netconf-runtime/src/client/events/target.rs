//! The target of a patch's edit, which is a path in the form of RFC 8040 §3.5.3.

use std::borrow::Cow;

use crate::data::error::quoted;
use crate::data::path::{Name, Predicate, Step};
use crate::data::schema::{Module, Node};
use crate::data::value::{self, JsonScope, prefix_spans};
use crate::data::xml::reader::split_name;
use crate::{DataError, Filter, InstanceId, Schema};

/// Reads the paths in the updates of one subscription.
pub(super) struct Targets {
    schema: &'static Schema,
    /// The modules that its filter names. IOS XE names none in a target, and has several `/interfaces`.
    subscribed: Vec<&'static Module>,
}

impl Targets {
    pub fn new(schema: &'static Schema, filter: &Filter) -> Self {
        let expression = filter.to_xpath().ok().flatten().unwrap_or_default();
        let text = expression.as_str();
        let module = |prefix: &str| match expression.module(prefix) {
            Some(module) => module.resolve(schema),
            None => schema.modules.iter().copied().find(|module| module.prefix == prefix),
        };
        Self { schema, subscribed: prefix_spans(text).filter_map(|span| module(&text[span])).collect() }
    }

    /// `None` if it names a node that the model lacks.
    pub fn parse(&self, target: &str) -> Result<Option<InstanceId>, DataError> {
        let target = target.trim_ascii();
        let fault = |cause: String| DataError::invalid(format!("in the target of a change, {cause}"));
        // Some devices send an instance identifier. A bracket in a key comes after its `=`.
        if target.split('=').next().is_some_and(|start| start.contains('[')) {
            let path = InstanceId::read(target, &JsonScope(self.schema.root().module)).map_err(fault)?;
            return Ok(path.steps.iter().all(|step| step.node().is_some()).then_some(path));
        }
        let (mut path, mut parent) = (InstanceId::default(), self.schema.root());
        for segment in target.split('/').filter(|segment| !segment.is_empty()) {
            let (name, keys) =
                segment.split_once('=').map_or((segment, None), |(name, keys)| (name, Some(keys)));
            let Some(node) = self.member(parent, name).map_err(fault)? else { return Ok(None) };
            let predicates = keys.map_or(Ok(Vec::new()), |keys| predicates(node, keys)).map_err(fault)?;
            path.steps.push(Step { name: Name::Node(node), predicates });
            parent = node;
        }
        Ok(Some(path))
    }

    /// The entry that the `point` of an edit names, if that can be read.
    pub fn point(&self, point: &str, target: &str) -> Option<Step> {
        let entry =
            |text: &str| self.parse(text).ok()??.steps.pop().filter(|step| !step.predicates.is_empty());
        // netopeer2 2.4.5 sends the whole target, and then the predicates of the other entry.
        entry(point).or_else(|| {
            let predicates = point.trim_ascii().strip_prefix(target.trim_ascii())?;
            entry(&format!("{}{predicates}", without_last_predicates(target)?))
        })
    }

    fn member(&self, parent: &'static Node, name: &str) -> Result<Option<&'static Node>, String> {
        let (prefix, name) = split_name(name);
        let named = || parent.members.iter().copied().filter(|node| node.name == name);
        if !prefix.is_empty() {
            let is_module_name = self.schema.module_by_name(prefix).is_some();
            let spelling = |module: &Module| if is_module_name { module.name } else { module.prefix };
            return Ok(named().find(|node| spelling(node.module) == prefix));
        }
        if let Some(own) = named().find(|node| std::ptr::eq(node.module, parent.module)) {
            return Ok(Some(own));
        }
        let mut fitting: Vec<_> = named().collect();
        let is_subscribed = |node: &&Node| self.subscribed.iter().any(|it| std::ptr::eq(*it, node.module));
        if fitting.iter().any(is_subscribed) {
            fitting.retain(is_subscribed);
        }
        match fitting[..] {
            [_, _, ..] => Err(format!("several modules define {}; subscribe to one of them", quoted(name))),
            _ => Ok(fitting.pop()),
        }
    }
}

/// An instance identifier, up to the name of its last step.
fn without_last_predicates(path: &str) -> Option<&str> {
    let (mut quote, mut start) = (None, None);
    for (at, character) in path.char_indices() {
        match (quote, character) {
            (Some(open), _) if open == character => quote = None,
            (None, '\'' | '"') => quote = Some(character),
            (None, '/') => start = None,
            (None, '[') => start = start.or(Some(at)),
            _ => {}
        }
    }
    start.map(|start| &path[..start])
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
