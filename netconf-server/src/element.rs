//! XML that has no model, as a tree: the parameters of an operation, filters, and anydata.

use std::ops::Range;
use std::sync::Arc;

use netconf_runtime::__private::engine::requests::{Item, Reader, syntax};
use netconf_runtime::__private::engine::{ModuleName, Scope};
use netconf_runtime::Schema;
use netconf_runtime::protocol::ErrorTag;

use crate::Limits;
use crate::namespace::BASE;
use crate::refusal::{Outcome, Refusal};

#[derive(Clone, Default)]
pub struct Element {
    pub name: String,
    pub namespace: String,
    /// By namespace and name.
    pub attributes: Vec<(String, String, String)>,
    pub text: String,
    pub children: Vec<Element>,
    /// All of it in the source, and where its start tag ends.
    pub span: Range<usize>,
    pub content_start: usize,
    prefixes: Option<Arc<Prefixes>>,
}

struct Prefixes {
    own: Vec<(String, String)>,
    outer: Option<Arc<Prefixes>>,
}

/// Says, by depth and name, which elements are only checked: their content is left in the source.
pub type Opaque<'a> = &'a dyn Fn(usize, &Element) -> bool;

struct Parser<'a> {
    reader: Reader<'a>,
    limits: &'a Limits,
    count: usize,
    is_opaque: Opaque<'a>,
}

impl Element {
    /// A nameless element that holds the top-level ones.
    pub fn parse(xml: &str, limits: &Limits, is_opaque: Opaque<'_>) -> Outcome<Self> {
        let mut parser = Parser { reader: Reader::new(xml), limits, count: 0, is_opaque };
        let mut document = Self::default();
        parser.content(&mut document, false).map(|()| document)
    }

    /// As [`Self::parse`], for XML that is not a client's request.
    pub fn parse_own(xml: &str) -> Outcome<Self> {
        Self::parse(
            xml,
            &Limits { elements: usize::MAX, nesting: usize::MAX, ..Limits::default() },
            &|_, _| false,
        )
    }

    /// A reader of the same source whose current element is this one.
    pub fn reopen<'a>(&self, source: &'a str) -> Outcome<Reader<'a>> {
        let mut reader = Reader::new(source);
        while reader.position() < self.content_start {
            reader.next().map_err(syntax)?;
        }
        Ok(reader)
    }

    pub fn trimmed(&self) -> &str {
        self.text.trim_ascii()
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        let mut named = self.attributes.iter().filter(|(_, found, _)| found == name);
        named.find(|(namespace, ..)| matches!(&**namespace, "" | BASE)).map(|(.., value)| &**value)
    }

    pub fn resolve(&self, prefix: &str) -> Option<&str> {
        let scopes = std::iter::successors(self.prefixes.as_deref(), |scope| scope.outer.as_deref());
        scopes.flat_map(|scope| &scope.own).find(|(own, _)| own == prefix).map(|(_, namespace)| &**namespace)
    }

    /// Its text as a namespace and a name.
    pub fn qualified(&self) -> (Option<&str>, &str) {
        let (prefix, name) = self.trimmed().split_once(':').unwrap_or(("", self.trimmed()));
        (self.resolve(prefix), name)
    }

    /// Whether it names this. Without a namespace of its own it matches any (RFC 6241 §6.2.1).
    pub fn names(&self, name: &str, namespace: &str) -> bool {
        self.name == name && self.is_in(namespace)
    }

    pub fn is_in(&self, namespace: &str) -> bool {
        self.namespace == namespace || matches!(&*self.namespace, "" | BASE)
    }

    pub fn scope(&self, schema: &'static Schema) -> impl Scope {
        ElementScope(self, schema)
    }
}

struct ElementScope<'a>(&'a Element, &'static Schema);

impl Scope for ElementScope<'_> {
    fn schema(&self) -> &'static Schema {
        self.1
    }

    fn module(&self, prefix: &str) -> Option<ModuleName> {
        Some(ModuleName::of_namespace(self.1, self.0.resolve(prefix)?))
    }
}

impl Parser<'_> {
    fn content(&mut self, parent: &mut Element, is_opaque: bool) -> Outcome {
        let depth = self.reader.depth();
        loop {
            let item =
                self.reader.next_mixed().map_err(|error| syntax(error).located(self.reader.source()))?;
            match item {
                Item::Element(_) if self.reader.depth() > self.limits.nesting => {
                    return Err(too_big(format!(
                        "elements are nested more than {} deep",
                        self.limits.nesting
                    )));
                }
                Item::End if self.reader.depth() < depth.max(1) => return Ok(()),
                Item::Element(name) if !is_opaque => {
                    let child = self.element(name, parent)?;
                    parent.children.push(child);
                }
                Item::Text(text) if !is_opaque => parent.text.push_str(&text),
                _ => {}
            }
        }
    }

    fn element(&mut self, name: &str, parent: &Element) -> Outcome<Element> {
        let reader = &self.reader;
        self.count += 1 + reader.attributes().len();
        if self.count > self.limits.elements {
            return Err(too_big(format!("the parameters have more than {} elements", self.limits.elements)));
        }
        let own: Vec<_> = reader.own_bindings().map(|(prefix, to)| (prefix.into(), to.into())).collect();
        let outer = parent.prefixes.clone();
        let attributes = reader.attributes().iter().map(|it| {
            let namespace =
                if it.prefix.is_empty() { "" } else { reader.resolve(it.prefix).unwrap_or(it.prefix) };
            (namespace.into(), it.name.into(), it.value.to_string())
        });
        let mut element = Element {
            name: name.into(),
            namespace: reader.namespace().into(),
            attributes: attributes.collect(),
            span: reader.offset()..0,
            content_start: reader.position(),
            prefixes: if own.is_empty() { outer } else { Some(Prefixes { own, outer }.into()) },
            ..Element::default()
        };
        let is_opaque = (self.is_opaque)(reader.depth(), &element);
        self.content(&mut element, is_opaque)?;
        element.span.end = self.reader.position();
        Ok(element)
    }
}

fn too_big(cause: String) -> Refusal {
    Refusal::rpc(ErrorTag::TooBig, cause)
}
