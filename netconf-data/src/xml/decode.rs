//! XML elements to the fields of a tree, in one pass.

use std::borrow::Cow;

use super::BASE_NAMESPACE;
use super::capture::Capture;
use super::junos::{self, Extra};
use super::reader::{Attribute, Item, Reader};
use crate::builder::{Builder, Level};
use crate::decoded::Annotation;
use crate::error::{DataError, DataErrorKind, Namesake, quoted, suggestion};
use crate::path::{InstanceId, Step};
use crate::schema::{Kind, Node, Schema, Type};
use crate::tree::Fields;
use crate::value::{self, AnyData, Identity, ModuleName, Scalar, Scope, Value};

pub use crate::builder::Mode;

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

/// The scope of a value.
struct ValueScope<'r, 'a> {
    declared: XmlScope<'r, 'a>,
    mode: Mode,
}

impl Scope for ValueScope<'_, '_> {
    fn schema(&self) -> &'static Schema {
        self.declared.schema
    }

    /// Devices leave a module's own prefix, or its name, undeclared.
    fn module(&self, prefix: &str) -> Option<ModuleName> {
        let by_model = || {
            let mut modules =
                self.schema().modules.iter().filter(|it| it.prefix == prefix || it.name == prefix);
            modules.next().filter(|_| modules.next().is_none()).map(|module| ModuleName::Known(module))
        };
        self.declared.module(prefix).or_else(|| (self.mode != Mode::Strict).then(by_model).flatten())
    }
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
    let members = parent.data_children();
    let is_it = |at: &usize| members[*at].name == name && members[*at].module.namespace == namespace;
    if let Some(found) = (*cursor..members.len()).chain(0..*cursor).find(is_it) {
        *cursor = found;
        return Some(members[found]);
    }
    let mut named = members.iter().copied().filter(|it| it.name == name && stands_for(namespace, it, mode));
    let own = named.clone().find(|member| std::ptr::eq(member.module, parent.module));
    own.or_else(|| named.next().filter(|_| named.next().is_none()))
}

/// Whether an element of the node's name, in a namespace other than the node's, is that node.
pub(crate) fn stands_for(namespace: &str, node: &Node, mode: Mode) -> bool {
    match namespace {
        "" => true,
        // Data without a namespace inherits that of the envelope.
        BASE_NAMESPACE => mode != Mode::Strict || junos::is_modelled(node),
        _ => junos::stands_for(namespace, node),
    }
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
    let module = ModuleName::of_namespace(parent.schema(), namespace);
    let member = parent.data_children().iter().find(|member| member.name == name);
    let is_omitted = parent
        .omitted
        .iter()
        .any(|(module, omitted)| *omitted == name && (member.is_none() || module.namespace == namespace));
    let (message, namesake) = match member {
        _ if is_omitted => ("it was left out of the generated model".into(), Namesake::No),
        Some(member) => (
            format!(
                "the model has this node in the namespace {:?}, not {namespace:?}",
                member.module.namespace
            ),
            // The model has all the nodes of a module that it implements.
            match module.known().is_some_and(|module| module.implemented)
                || matches!(namespace, "" | BASE_NAMESPACE)
            {
                true => Namesake::Yes,
                false => Namesake::Possibly(member.module.name),
            },
        ),
        None => {
            let close = suggestion(name, parent.data_children().iter().map(|member| member.name));
            (format!("the model has no such node{close}"), Namesake::No)
        }
    };
    let message = parent.why_it_lacks(&module, name).filter(|_| !is_omitted).unwrap_or(message);
    let error = DataError::new(DataErrorKind::UnknownNode, message).with_namesake(namesake);
    error.at(reader.offset()).inside(Step::other(module, name))
}

/// Reads a leaf's element to its end. The inner error is why it is no value of the type.
#[inline]
pub(crate) fn read_value<'a>(
    reader: &mut Reader<'a>,
    node: &'static Node,
    ty: &Type,
    schema: &'static Schema,
    mode: Mode,
) -> Result<std::result::Result<Scalar<'a>, String>> {
    Ok(match reader.text()? {
        Some(text) => {
            let text = if junos::may_need_mending(&text) { junos::mended(text, node, reader) } else { text };
            let scope = ValueScope { declared: XmlScope { reader, schema }, mode };
            value::parse(ty, text, &scope).map_err(|cause| node.unless_secret(cause))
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
        while let Some(name) = self.next_child()? {
            self.child(name, level, target)?;
        }
        Ok(())
    }

    /// Opens the next child of an element that holds no text.
    #[inline(always)]
    pub fn next_child(&mut self) -> Result<Option<&'a str>> {
        loop {
            match self.reader.next()? {
                Item::Element(name) => return Ok(Some(name)),
                Item::Text(text) => self.stray_text(&text)?,
                Item::End => return Ok(None),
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
        let has_attributes = !self.reader.attributes().is_empty();
        if has_attributes && !self.builder.gives_annotations() && self.is_deactivated(node) {
            return self.leave_deactivated_out(node);
        }
        if !self.builder.admit(level, target, node, offset)? {
            return self.skip();
        }
        let mark = self.builder.mark();
        let annotated = if has_attributes { self.annotations(node) } else { Ok(()) };
        annotated.map_err(|error| error.inside(Step::new(node)))?;

        let value = match node.kind {
            Kind::Leaf(ty) | Kind::LeafList { ty, .. } => {
                read_value(&mut self.reader, node, ty, self.schema, mode)
            }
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
        let namespace = self.reader.namespace();
        if self.builder.mode == Mode::Reply
            && name == "rpc-error"
            && (matches!(namespace, "" | BASE_NAMESPACE)
                || !level.node.config && junos::is_of_replies(namespace))
        {
            return self.skip();
        }
        if let Some(keys) = junos::choice_keys(level.node, name) {
            return self.choice_keys(keys, level, target);
        }
        match junos::extra(level.node, name, &self.reader) {
            Some(Extra::Comment) => return self.comment(),
            Some(Extra::Undocumented) => return self.undocumented(level, target),
            Some(Extra::Error) if self.builder.mode != Mode::Reply => return self.device_error(),
            Some(Extra::Error | Extra::Warning | Extra::Terminal) => return self.skip(),
            None => {}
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
        self.reader.skip().map(drop)
    }

    /// A saved reply that failed must not pass for an empty configuration.
    pub fn device_error(&mut self) -> Result {
        let reader = &mut self.reader;
        let (offset, mut is_warning, mut said) = (reader.offset(), false, Vec::new());
        while let Some(name) = reader.next_element()? {
            let text = reader.text()?.unwrap_or_default();
            match name {
                "error-severity" => is_warning = text.trim_ascii() == "warning",
                "error-tag" | "error-message" | "message" => said.push(text.trim_ascii().to_owned()),
                _ => {}
            }
        }
        let message = format!("the reply is an rpc-error, not data: {}", said.join(": "));
        if is_warning { Ok(()) } else { Err(DataError::new(DataErrorKind::UnknownNode, message).at(offset)) }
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
            let changes_meaning = || {
                !is_descriptive(self.schema, namespace, name)
                    && !junos::is_descriptive(node, attribute, &self.reader)
            };
            if !self.builder.gives_annotations() && changes_meaning() {
                let message = format!(
                    "data cannot hold the attribute {name:?}, and would mean something else without it"
                );
                let error = DataError::new(DataErrorKind::UnknownAttribute, message).about(name);
                self.builder.report(error.at(self.reader.offset()))?;
                continue;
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
