//! Trees to XML.

use super::escape;
use crate::error::DataError;
use crate::path::{InstanceId, Step};
use crate::schema::{Kind, Module, Node};
use crate::tree::{Field, Fields, case_fields};
use crate::value::canonical::as_written;
use crate::value::{Naming, Prefixes, Scalar, Value};

type Result<T = ()> = std::result::Result<T, DataError>;

#[derive(Default)]
pub struct Encoder {
    pub out: String,
    /// The depth, if each element gets a line.
    indent: Option<usize>,
    scratch: String,
}

impl Encoder {
    pub fn pretty(self) -> Self {
        Self { indent: Some(0), ..self }
    }

    /// Writes a whole piece of data, in its own element if it has one.
    pub fn finish(mut self, node: &'static Node, fields: &dyn Fields) -> Result<String> {
        match node.element() {
            Some(element) => {
                self.start(element, None)?;
                self.body(element, |this| this.members(node, fields, Some(element.module)))
                    .map_err(|error| error.inside(Step::new(element)))?;
            }
            None => self.members(node, fields, None)?,
        }
        Ok(self.out)
    }

    /// Writes the ancestors that a path names, with their keys, around XML that stands on its own.
    pub fn below(&mut self, path: &InstanceId, xml: &str) -> Result {
        self.ancestors(&path.steps, xml, None).map_err(|error| error.on(path.clone()))
    }

    fn ancestors(&mut self, steps: &[Step], xml: &str, outer: Option<&Module>) -> Result {
        let Some((step, rest)) = steps.split_first() else {
            self.out.push_str(xml);
            return Ok(());
        };
        let node = step.node().filter(|node| node.keys().len() == step.key().len());
        let node = node.ok_or_else(|| DataError::invalid("the path must name one node of the model"))?;
        self.start(node, outer)?;
        let content = |this: &mut Self| {
            node.keys()
                .iter()
                .zip(step.key())
                .try_for_each(|(key, value)| this.leaf(key, &value, Some(node.module)))?;
            this.ancestors(rest, xml, Some(node.module))
        };
        self.body(node, content).map(drop)
    }

    /// Writes the children of `parent`. `outer` is the module of the default namespace.
    pub fn members(&mut self, parent: &'static Node, fields: &dyn Fields, outer: Option<&Module>) -> Result {
        for (index, child) in parent.children().iter().enumerate() {
            self.field(child, fields.field(index), outer)?;
        }
        Ok(())
    }

    /// Writes every instance of one node.
    #[inline]
    pub fn field(&mut self, node: &'static Node, field: Field<'_>, outer: Option<&Module>) -> Result {
        match field {
            Field::Leaf(slot) => slot.get().map_or(Ok(()), |value| self.leaf(node, &value, outer)),
            Field::LeafList(values) => {
                (0..values.len()).try_for_each(|at| self.leaf(node, &values.value(at), outer))
            }
            Field::List(list) => (0..list.len()).try_for_each(|position| {
                let entry = list.entry(position);
                self.container(node, entry, outer)
                    .map_err(|error| error.inside(Step::entry(node, entry, position)))
            }),
            Field::Choice(slot) => {
                let Some((case, variant)) = slot.get() else { return Ok(()) };
                let case = node.children()[case];
                case_fields(case, variant).map_or(Ok(()), |fields| self.members(case, fields, outer))
            }
            _ => field.content().map_or(Ok(()), |content| {
                self.container(node, content, outer).map_err(|error| error.inside(Step::new(node)))
            }),
        }
    }

    fn container(&mut self, node: &'static Node, content: &dyn Fields, outer: Option<&Module>) -> Result {
        let start = self.out.len();
        self.start(node, outer)?;
        let has_content = self.body(node, |this| this.members(node, content, Some(node.module)))?;
        if !has_content && node.is_only_grouping() {
            self.out.truncate(start);
        }
        Ok(())
    }

    /// Writes a start tag up to its attributes.
    #[inline]
    pub fn start(&mut self, node: &Node, outer: Option<&Module>) -> Result {
        self.line_start();
        self.out.push('<');
        self.out.push_str(node.name);
        match outer.is_some_and(|outer| std::ptr::eq(outer, node.module)) {
            true => Ok(()),
            false => self.attribute("xmlns", node.module.namespace),
        }
    }

    pub fn attribute(&mut self, name: &str, value: &str) -> Result {
        escape::push_attribute(&mut self.out, name, value).map_err(DataError::invalid)
    }

    pub fn declare(&mut self, prefixes: &Prefixes) -> Result {
        for (prefix, namespace) in prefixes.iter() {
            self.out.push_str(" xmlns:");
            self.out.push_str(prefix);
            escape::push_attribute_value(&mut self.out, namespace).map_err(DataError::invalid)?;
        }
        Ok(())
    }

    /// Follows [`Self::start`] with child elements and the end tag. Says whether there were any.
    #[inline]
    pub fn body(&mut self, node: &Node, children: impl FnOnce(&mut Self) -> Result) -> Result<bool> {
        let tag_end = self.out.len();
        self.out.push('>');
        self.line_end();
        let content = self.out.len();
        self.indent = self.indent.map(|depth| depth + 1);
        children(self)?;
        self.indent = self.indent.map(|depth| depth - 1);
        let has_content = self.out.len() > content;
        if has_content {
            self.line_start();
            self.end(node);
        } else {
            self.out.truncate(tag_end);
            self.end_empty();
        }
        Ok(has_content)
    }

    #[inline]
    fn leaf(&mut self, node: &'static Node, scalar: &Scalar<'_>, outer: Option<&Module>) -> Result {
        if let (Kind::Rest, Value::Any(content)) = (&node.kind, &scalar.value) {
            self.out.push_str(content.whole_xml().map_err(DataError::invalid)?);
            return Ok(());
        }
        self.start(node, outer)?;
        self.value(node, &scalar.value, None).map_err(|error| error.inside(Step::new(node)))
    }

    /// Follows [`Self::start`] with a value and the end tag. It declares `prefixes`, with those
    /// that the value adds to them.
    #[inline]
    pub fn value(&mut self, node: &Node, value: &Value<'_>, prefixes: Option<Prefixes>) -> Result {
        if value.names_modules() || prefixes.is_some() || matches!(value, Value::Any(_)) {
            return self.value_with_prefixes(
                node,
                value,
                prefixes.unwrap_or_else(|| Prefixes::new(Some(node.schema()))),
            );
        }
        let tag_end = self.out.len();
        self.out.push('>');
        match value {
            Value::String(_) | Value::Enum { .. } | Value::Bits(_) | Value::Address(_, Some(_)) => {
                escape::push_text(&mut self.out, &value.text()).map_err(DataError::invalid)?;
            }
            // The text of the other types needs no escaping.
            _ => value.write(&mut self.out, &mut Naming::Display).map_err(DataError::invalid)?,
        }
        self.end_value(node, tag_end);
        Ok(())
    }

    fn value_with_prefixes(&mut self, node: &Node, value: &Value<'_>, mut prefixes: Prefixes) -> Result {
        let mut text = std::mem::take(&mut self.scratch);
        text.clear();
        match value {
            Value::Any(content) => {
                let is_declared = |name: &str, namespace: &str| {
                    prefixes
                        .iter()
                        .any(|bound| Some(bound) == name.strip_prefix("xmlns:").map(|own| (own, namespace)))
                };
                for (name, value) in content.attributes().filter(|(name, value)| !is_declared(name, value)) {
                    self.attribute(name, value)?;
                }
            }
            _ => as_written(node, value)
                .write(&mut text, &mut Naming::Xml(&mut prefixes))
                .map_err(DataError::invalid)?,
        }
        self.declare(&prefixes)?;
        let tag_end = self.out.len();
        self.out.push('>');
        match value {
            Value::Any(content) => self.out.push_str(content.whole_xml().map_err(DataError::invalid)?),
            _ => escape::push_text(&mut self.out, &text).map_err(DataError::invalid)?,
        }
        self.scratch = text;
        self.end_value(node, tag_end);
        Ok(())
    }

    #[inline]
    fn end_value(&mut self, node: &Node, tag_end: usize) {
        if self.out.len() == tag_end + 1 {
            self.out.truncate(tag_end);
            self.end_empty();
        } else {
            self.end(node);
        }
    }

    #[inline]
    fn end(&mut self, node: &Node) {
        self.out.push_str("</");
        self.out.push_str(node.name);
        self.out.push('>');
        self.line_end();
    }

    fn end_empty(&mut self) {
        self.out.push_str("/>");
        self.line_end();
    }

    #[inline]
    fn line_start(&mut self) {
        for _ in 0..self.indent.unwrap_or(0) {
            self.out.push_str("  ");
        }
    }

    #[inline]
    fn line_end(&mut self) {
        if self.indent.is_some() {
            self.out.push('\n');
        }
    }
}
