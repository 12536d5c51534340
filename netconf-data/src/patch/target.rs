//! The target of a patch's edit, which is a path in the form of RFC 8040 §3.5.3.

use crate::error::quoted;
use crate::path::Step;
use crate::schema::{Module, Node};
use crate::value::{JsonScope, prefix_spans};
use crate::xml::reader::split_name;
use crate::{DataError, Filter, InstanceId, Schema};

/// Reads the paths in the updates of one subscription, in the forms that devices give them.
#[derive(Debug)]
pub struct Targets {
    schema: &'static Schema,
    /// The modules that its filter names. IOS XE names none in a target, and has several `/interfaces`.
    subscribed: Vec<&'static Module>,
}

impl Targets {
    /// For a subscription with this filter.
    pub fn new(schema: &'static Schema, filter: &Filter) -> Self {
        let expression = filter.to_xpath().ok().flatten().unwrap_or_default();
        let text = expression.as_str();
        let module = |prefix: &str| match expression.module(prefix) {
            Some(module) => module.resolve(schema),
            None => schema.modules.iter().copied().find(|module| module.prefix == prefix),
        };
        Self { schema, subscribed: prefix_spans(text).filter_map(|span| module(&text[span])).collect() }
    }

    /// Reads a `target`. `None` if it names a node that the model lacks.
    pub fn parse(&self, target: &str) -> Result<Option<InstanceId>, DataError> {
        let target = target.trim_ascii();
        let fault = |cause: String| DataError::invalid(format!("in the target of a change, {cause}"));
        // Some devices send an instance identifier. A bracket in a key comes after its `=`.
        if target.split('=').next().is_some_and(|start| start.contains('[')) {
            let path = InstanceId::read(target, &JsonScope(self.schema.root().module)).map_err(fault)?;
            return Ok(path.steps.iter().all(|step| step.node().is_some()).then_some(path));
        }
        InstanceId::read_resource(self.schema, target, |parent, name| self.member(parent, name))
            .map_err(fault)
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
        let named = || parent.data_children().iter().copied().filter(|node| node.name == name);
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
