//! XML elements to the fields of a tree, in one pass.

use std::borrow::Cow;

use super::BASE_NAMESPACE;
use super::capture::Capture;
use super::reader::{Attribute, Item, Reader, SyntaxError};
use crate::data::builder::{Builder, Level};
use crate::data::decoded::Annotation;
use crate::data::error::{DataError, DataErrorKind, quoted, suggestion};
use crate::data::path::{InstanceId, Step};
use crate::data::schema::{Kind, Node, Schema, Type};
use crate::data::tree::Fields;
use crate::data::value::{self, AnyData, Identity, ModuleName, Scalar, Scope, Value};

pub use crate::data::builder::Mode;

type Result<T = ()> = std::result::Result<T, DataError>;

/// Attributes in these namespaces describe a node without changing what it means.
const DESCRIPTIVE: [&str; 5] = [
    "urn:ietf:params:xml:ns:netconf:default:1.0",
    "urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults",
    ORIGIN,
    "http://www.w3.org/2001/XMLSchema-instance",
    "http://www.w3.org/XML/1998/namespace",
];
const ORIGIN: &str = "urn:ietf:params:xml:ns:yang:ietf-origin";

pub(crate) struct Decoder<'a> {
    pub reader: Reader<'a>,
    pub builder: Builder,
    schema: &'static Schema,
}

/// The prefixes in scope at the reader's latest element.
pub(crate) struct XmlScope<'r, 'a> {
    pub reader: &'r Reader<'a>,
    pub schema: &'static Schema,
}

impl Scope for XmlScope<'_, '_> {
    fn schema(&self) -> &'static Schema {
        self.schema
    }

    fn module(&self, prefix: &str) -> Option<ModuleName> {
        Some(ModuleName::of_namespace(self.schema, self.reader.resolve(prefix)?))
    }
}

#[cold]
#[expect(clippy::boxed_local, reason = "it is given to `map_err`")]
pub fn syntax(error: Box<SyntaxError>) -> DataError {
    DataError::new(DataErrorKind::Syntax, error.cause).at(error.offset)
}

/// The member that the current element is. Documents mostly follow the schema's order, so the
/// search starts at `cursor`, where the previous one was found.
#[inline]
pub(crate) fn find_member(
    parent: &'static Node,
    name: &str,
    namespace: &str,
    cursor: &mut usize,
    mode: Mode,
) -> Option<&'static Node> {
    let members = &parent.members;
    let is_it = |at: &usize| members[*at].name == name && members[*at].module.namespace == namespace;
    if let Some(found) = (*cursor..members.len()).chain(0..*cursor).find(is_it) {
        *cursor = found;
        return Some(members[found]);
    }
    // Junos sends data in no namespace, or lets it inherit that of the envelope.
    if !(namespace.is_empty() || namespace == BASE_NAMESPACE && mode != Mode::Strict) {
        return None;
    }
    let mut named = members.iter().copied().filter(|member| member.name == name);
    let own = named.clone().find(|member| std::ptr::eq(member.module, parent.module));
    own.or_else(|| named.next().filter(|_| named.next().is_none()))
}

/// Whether an attribute can be passed over without changing what the data means.
pub(crate) fn is_descriptive(schema: &Schema, namespace: &str, name: &str) -> bool {
    DESCRIPTIVE.contains(&namespace)
        || schema.annotations.iter().any(|it| it.name == name && it.module.namespace == namespace)
}

/// The error for an element that is no member of `parent`.
#[cold]
pub(crate) fn unknown(parent: &'static Node, name: &str, reader: &Reader<'_>) -> DataError {
    let namespace = reader.namespace();
    let message = match parent.members.iter().find(|member| member.name == name) {
        Some(member) => format!(
            "the model has this node in the namespace {:?}, not {namespace:?}",
            member.module.namespace
        ),
        None if parent.omitted.iter().any(|(_, omitted)| *omitted == name) => {
            "it was left out of the generated model".into()
        }
        None => format!(
            "the model has no such node{}",
            suggestion(name, parent.members.iter().map(|member| member.name))
        ),
    };
    let step = Step::other(ModuleName::of_namespace(parent.schema(), namespace), name);
    DataError::new(DataErrorKind::UnknownNode, message).at(reader.offset()).inside(step)
}

/// Reads a leaf's element to its end. The inner error is why it is no value of the type.
#[inline]
pub(crate) fn read_value<'a>(
    reader: &mut Reader<'a>,
    node: &'static Node,
    ty: &Type,
    schema: &'static Schema,
) -> Result<std::result::Result<Scalar<'a>, String>> {
    Ok(match reader.text().map_err(syntax)? {
        Some(text) => {
            value::parse(ty, text, &XmlScope { reader, schema }).map_err(|cause| node.discreet(cause))
        }
        None => Err("a leaf holds text, not elements".into()),
    })
}

/// Whether an attribute is part of an anyxml's value. Devices obey `operation` even without its namespace.
pub(crate) fn is_content(node: &Node, attribute: &Attribute<'_>) -> bool {
    matches!(node.kind, Kind::AnyXml)
        && attribute.prefix.is_empty()
        && !(node.config && attribute.name == "operation")
}

/// Reads an anydata or anyxml to its end. The inner error is why it cannot be kept.
pub(crate) fn read_any(reader: &mut Reader<'_>, node: &Node) -> Result<Result<AnyData>> {
    let mut capture = Capture::new(matches!(node.kind, Kind::AnyXml));
    for attribute in reader.attributes().iter().filter(|attribute| is_content(node, attribute)) {
        capture.attribute(reader, attribute.name, &attribute.value);
    }
    capture.content(reader)?;
    Ok(capture.finish())
}

impl<'a> Decoder<'a> {
    pub fn new(source: &'a str, schema: &'static Schema, mode: Mode) -> Self {
        let mut reader = Reader::new(source);
        if mode == Mode::Reply {
            reader.allow_unclosed("routing-engine");
        }
        Self { reader, builder: Builder::new(mode), schema }
    }

    /// Reads the children of the current element into `level`, to the element's end.
    pub fn children(&mut self, level: &mut Level, target: &mut dyn Fields) -> Result {
        loop {
            match self.reader.next().map_err(syntax)? {
                Item::Element(name) => self.child(name, level, target)?,
                Item::Text(text) => self.stray_text(&text)?,
                Item::End => return Ok(()),
            }
        }
    }

    #[cold]
    pub fn stray_text(&mut self, text: &str) -> Result {
        let message = format!("expected an element, found the text {}", quoted(text.trim_ascii()));
        self.builder.report(DataError::invalid(message).at(self.reader.offset()))
    }

    /// Reads the current element as a child of `level`.
    #[inline]
    pub fn child(&mut self, name: &str, level: &mut Level, target: &mut dyn Fields) -> Result {
        let (offset, mode) = (self.reader.offset(), self.builder.mode);
        let Some(node) = find_member(level.node, name, self.reader.namespace(), &mut level.cursor, mode)
        else {
            return self.other_element(name, level, target);
        };
        if !self.builder.admit(level, target, node, offset)? {
            return self.skip();
        }
        let mark = self.builder.mark();
        let annotated = if self.reader.attributes().is_empty() { Ok(()) } else { self.annotations(node) };
        annotated.map_err(|error| error.inside(Step::new(node)))?;

        let value = match node.kind {
            Kind::Leaf(ty) | Kind::LeafList { ty, .. } => read_value(&mut self.reader, node, ty, self.schema),
            Kind::AnyData | Kind::AnyXml => read_any(&mut self.reader, node).map(|content| {
                content.map(|content| Value::Any(content).into()).map_err(|error| error.message().into())
            }),
            _ => {
                let (mut inner, content) = self.builder.open(level, target, node);
                let read = self.children(&mut inner, content);
                return self.builder.close(target, &inner, read, mark, offset);
            }
        };
        let value = value.map_err(|error| error.inside(Step::new(node)))?;
        self.builder.set(level, target, node, value, mark, offset)
    }

    #[cold]
    fn other_element(&mut self, name: &str, level: &mut Level, target: &mut dyn Fields) -> Result {
        // The protocol layer has read the device's errors and warnings, at any depth.
        if self.builder.mode == Mode::Reply
            && name == "rpc-error"
            && matches!(self.reader.namespace(), "" | BASE_NAMESPACE)
        {
            return self.skip();
        }
        if let Some(rest) = level.node.rest() {
            let mut capture = Capture::new(false);
            capture.element(&mut self.reader)?;
            return match capture.finish() {
                Ok(content) => self.builder.keep(target, rest, &content),
                Err(damage) => self.builder.report(damage),
            };
        }
        self.builder.report(unknown(level.node, name, &self.reader))?;
        self.skip()
    }

    pub fn skip(&mut self) -> Result {
        self.reader.skip().map(drop).map_err(syntax)
    }

    fn annotations(&mut self, node: &Node) -> Result {
        let scope = XmlScope { reader: &self.reader, schema: self.schema };
        for attribute in self.reader.attributes() {
            let (name, text) = (attribute.name, &attribute.value);
            let module = match attribute.prefix {
                _ if is_content(node, attribute) => continue,
                "" => None,
                prefix => scope.module(prefix),
            };
            let namespace = module.as_ref().and_then(ModuleName::namespace).unwrap_or_default();
            let definition =
                self.schema.annotations.iter().find(|it| it.name == name && it.module.namespace == namespace);
            if self.builder.mode == Mode::Strict && !is_descriptive(self.schema, namespace, name) {
                let message = format!(
                    "data cannot hold the attribute {name:?}, and would mean something else without it"
                );
                let error = DataError::new(DataErrorKind::UnknownAttribute, message).about(name);
                return Err(error.at(self.reader.offset()));
            }
            let value = match definition {
                Some(definition) => value::parse(definition.ty, Cow::Borrowed(text), &scope),
                None if namespace == ORIGIN => {
                    Identity::read(text.trim_ascii(), &scope).map(|origin| Value::Identity(origin).into())
                }
                None => Ok(Value::String(Cow::Borrowed(text)).into()),
            };
            match value {
                Ok(value) => {
                    let (path, value) = (InstanceId::default(), value.into_owned());
                    self.builder.annotate(Annotation { path, module, name: name.into(), value });
                }
                Err(cause) => {
                    let message = format!("in the annotation {name:?}, {cause}");
                    self.builder.report(DataError::invalid(message).at(self.reader.offset()))?;
                }
            }
        }
        Ok(())
    }
}
