//! XML that has no model, as a tree: the parameters of an operation, filters, and anydata.

use std::ops::Range;
use std::sync::Arc;

use super::BASE_NAMESPACE;
use super::reader::{Item, Reader};
use crate::cursor::Instance;
use crate::error::DataError;
use crate::path::Step;
use crate::schema::{Kind, Node, Schema};
use crate::value::{ModuleName, Naming, Prefixes, Scope, Value, XPath};

/// An element of XML that has no model, with all that is inside it.
#[derive(Clone, Default)]
pub struct Element {
    pub(crate) name: String,
    pub(crate) namespace: String,
    /// The namespace, name and value of each.
    pub(crate) attributes: Vec<(String, String, String)>,
    pub(crate) text: String,
    pub(crate) children: Vec<Element>,
    /// All of it in the source, and where its start tag ends.
    pub(crate) span: Range<usize>,
    pub(crate) content_start: usize,
    declarations: Option<Arc<Declarations>>,
}

struct Declarations {
    own: Vec<(String, String)>,
    outer: Option<Arc<Declarations>>,
}

impl Element {
    /// A nameless element whose children are the top-level elements of the text.
    pub fn parse(xml: &str) -> Result<Self, DataError> {
        Self::parse_with(xml, |_| Ok(true))
    }

    /// As [`Self::parse`], but shows `keep` a reader at each start tag. It can end the reading with an
    /// error, or give `false` to leave that element out.
    pub fn parse_with<E: From<DataError>>(
        xml: &str,
        mut keep: impl FnMut(&Reader<'_>) -> Result<bool, E>,
    ) -> Result<Self, E> {
        let mut document = Self::default();
        document.read_content(&mut Reader::new(xml), &mut keep).map(|()| document)
    }

    /// Its name, without a prefix.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its namespace, which is empty if it has none.
    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    /// The namespace, name and value of each attribute that is no declaration.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        self.attributes.iter().map(|(namespace, name, value)| (&**namespace, &**name, &**value))
    }

    /// All the text that is directly inside it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Its text as the name of an identity: the namespace, unless the prefix is not declared, and the name.
    pub fn text_as_name(&self) -> (Option<&str>, &str) {
        let (prefix, name) = self.trimmed().split_once(':').unwrap_or(("", self.trimmed()));
        (self.resolve(prefix), name)
    }

    /// An expression, such as its text or an attribute, with the prefixes that are declared here.
    pub fn xpath(&self, expression: &str) -> XPath {
        XPath::declared(expression, |prefix| self.resolve(prefix))
    }

    /// The elements inside it.
    pub fn children(&self) -> &[Element] {
        &self.children
    }

    /// The elements inside it, to take some out.
    pub fn children_mut(&mut self) -> &mut Vec<Element> {
        &mut self.children
    }

    /// A reader of the text that it was parsed from, whose current element is this one.
    pub fn reopen<'a>(&self, source: &'a str) -> Result<Reader<'a>, DataError> {
        let mut reader = Reader::new(source);
        while reader.position() < self.content_start.min(reader.source().len()) {
            reader.next()?;
        }
        Ok(reader)
    }

    pub(crate) fn trimmed(&self) -> &str {
        self.text.trim_ascii()
    }

    fn resolve(&self, prefix: &str) -> Option<&str> {
        let scopes = std::iter::successors(self.declarations.as_deref(), |scope| scope.outer.as_deref());
        scopes.flat_map(|scope| &scope.own).find(|(own, _)| own == prefix).map(|(_, namespace)| &**namespace)
    }

    /// Whether it names this. Without a namespace of its own it matches any (RFC 6241 §6.2.1).
    pub(crate) fn names(&self, name: &str, namespace: &str) -> bool {
        self.name == name && self.is_in(namespace)
    }

    pub(crate) fn is_in(&self, namespace: &str) -> bool {
        self.namespace == namespace || matches!(&*self.namespace, "" | BASE_NAMESPACE)
    }

    pub(crate) fn scope(&self, schema: &'static Schema) -> impl Scope {
        ElementScope { element: self, schema }
    }

    fn read_content<E: From<DataError>>(
        &mut self,
        reader: &mut Reader<'_>,
        keep: &mut dyn FnMut(&Reader<'_>) -> Result<bool, E>,
    ) -> Result<(), E> {
        let depth = reader.depth();
        loop {
            match reader.next_mixed()? {
                Item::Element(name) if keep(reader)? && reader.depth() == depth + 1 => {
                    let mut child = self.opened(name, reader);
                    child.read_content(reader, keep)?;
                    child.children.shrink_to_fit();
                    child.span.end = reader.position();
                    self.children.push(child);
                }
                Item::Text(text) if reader.depth() == depth => self.text.push_str(&text),
                Item::End if reader.depth() < depth || depth == 0 && reader.is_at_end() => return Ok(()),
                _ => {}
            }
        }
    }

    /// The child whose start tag has just been read.
    fn opened(&self, name: &str, reader: &Reader<'_>) -> Self {
        let own: Vec<_> = reader.own_bindings().map(|(prefix, to)| (prefix.into(), to.into())).collect();
        let outer = self.declarations.clone();
        let attributes = reader.attributes().iter().map(|it| {
            let namespace =
                if it.prefix.is_empty() { "" } else { reader.resolve(it.prefix).unwrap_or(it.prefix) };
            (namespace.into(), it.name.into(), it.value.to_string())
        });
        Self {
            name: name.into(),
            namespace: reader.namespace().into(),
            attributes: attributes.collect(),
            span: reader.offset()..0,
            content_start: reader.position(),
            declarations: if own.is_empty() { outer } else { Some(Declarations { own, outer }.into()) },
            ..Self::default()
        }
    }

    /// A nameless element that holds some data, inside the ancestors that the steps name.
    pub(crate) fn of_data(ancestors: &[Step], data: Instance<'_>) -> Result<Self, DataError> {
        let mut element = Self::of_instance(data)?;
        for (step, node) in ancestors.iter().rev().filter_map(|step| Some((step, step.node()?))) {
            let keys =
                node.keys().iter().zip(step.key()).map(|(key, value)| Self::of_value(key, &value.value));
            element = Self {
                children: keys.chain([Ok(element)]).collect::<Result<_, _>>()?,
                ..Self::of_node(node)
            };
        }
        Ok(Self { children: vec![element], ..Self::default() })
    }

    fn of_instance(instance: Instance<'_>) -> Result<Self, DataError> {
        if let Some(scalar) = instance.value() {
            return Self::of_value(instance.node, &scalar.value);
        }
        let mut element = Self::of_node(instance.node);
        for child in instance.children() {
            match child.node.kind {
                Kind::Rest => element.children.extend(Self::of_instance(child)?.children),
                _ => element.children.push(Self::of_instance(child)?),
            }
        }
        Ok(element)
    }

    fn of_value(node: &'static Node, value: &Value<'_>) -> Result<Self, DataError> {
        if let Value::Any(content) = value {
            let Self { text, children, .. } = Self::parse(content.as_xml())?;
            return Ok(Self { text, children, ..Self::of_node(node) });
        }
        let (mut text, mut prefixes) = (String::new(), Prefixes::new(Some(node.schema())));
        value.write(&mut text, &mut Naming::Xml(&mut prefixes)).map_err(DataError::invalid)?;
        let own = prefixes.iter().chain([("", node.module.namespace)]);
        let own = own.map(|(prefix, namespace)| (prefix.into(), namespace.into())).collect();
        Ok(Self { text, declarations: Some(Declarations { own, outer: None }.into()), ..Self::of_node(node) })
    }

    fn of_node(node: &Node) -> Self {
        Self { name: node.name.into(), namespace: node.module.namespace.into(), ..Self::default() }
    }
}

/// Shows only its name, since no model says which parts are secret.
impl std::fmt::Debug for Element {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Element").field("name", &self.name).finish_non_exhaustive()
    }
}

struct ElementScope<'a> {
    element: &'a Element,
    schema: &'static Schema,
}

impl Scope for ElementScope<'_> {
    fn schema(&self) -> &'static Schema {
        self.schema
    }

    fn module(&self, prefix: &str) -> Option<ModuleName> {
        Some(ModuleName::of_namespace(self.schema, self.element.resolve(prefix)?))
    }
}
