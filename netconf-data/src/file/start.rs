//! Where in the model a document starts.

use super::FileReader;
use crate::error::{DataError, DataErrorKind};
use crate::json::document::heading;
use crate::json::member::split;
use crate::path::InstanceId;
use crate::schema::{Kind, Node};
use crate::xml::decode::{stands_for, unknown};
use crate::xml::document::is_envelope;
use crate::xml::{Item, Mode, Nested, Reader};

type Result<T> = std::result::Result<T, DataError>;

/// Of `<action>` (RFC 7950 §7.15.2).
const YANG_NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:1";

pub(super) struct Start {
    /// The document is the content of this node.
    pub node: &'static Node,
    /// The path of that node if it is data, or else of the node that the operation or notification is in.
    pub above: InstanceId,
}

impl Start {
    /// Also gives the element of an action or notification that stands inside its ancestors.
    pub fn of_xml(options: &FileReader, source: &str) -> Result<(Self, Option<String>)> {
        let (root, mut reader) = (options.schema.root(), Reader::new(source));
        let Some((envelope, name)) = first_element(&mut reader) else {
            return Ok((Self::of_name(options, |_| false, false)?, None));
        };
        let namespace = reader.namespace();
        let is_named = |node: &Node| {
            node.name == name
                && (node.module.namespace == namespace || stands_for(namespace, node, Mode::Strict))
        };
        let is_action = name == "action" && namespace == YANG_NAMESPACE;
        let is_message = is_action || matches!(envelope, "rpc" | "notification");
        let operation = root.operations().iter().find(|node| is_named(node));
        let start = match operation {
            _ if options.is_reply || options.path.node().is_some_and(is_named) => {
                Self::of_name(options, is_named, true)?
            }
            Some(operation) if is_message => Self::of_operation(operation, InstanceId::default()),
            None if envelope == "rpc" && !is_action => return Err(unknown(root, name, &reader)),
            None if is_message => return Self::of_nested(options, reader, is_action),
            _ if envelope == "rpc-reply" && options.path.is_root() => {
                let is_data = is_envelope(namespace)
                    && matches!(name, "data" | "config" | "ok" | "rpc-error")
                    || root.data_children().iter().any(|member| is_named(member));
                let mut outputs = root.operations().iter().filter_map(|operation| operation.output());
                let has_it =
                    |output: &&'static Node| output.data_children().iter().any(|member| is_named(member));
                let only =
                    outputs.find(|it| !is_data && has_it(it)).filter(|_| !outputs.any(|it| has_it(&it)));
                Self { node: only.unwrap_or(root), above: InstanceId::default() }
            }
            _ => Self::of_name(options, is_named, true)?,
        };
        Ok((start, None))
    }

    /// `name` is the first in a document that has the shape of JSON.
    pub fn of_member(options: &FileReader, name: Option<&str>) -> Result<Self> {
        let (module, name) = split(name.unwrap_or_default());
        let is_named =
            |node: &Node| node.name == name && module.is_none_or(|module| module == node.module.name);
        Self::of_name(options, is_named, module.is_some())
    }

    fn of_name(options: &FileReader, is_named: impl Fn(&Node) -> bool, is_qualified: bool) -> Result<Self> {
        let (path, root) = (&options.path, options.schema.root());
        let (node, parent) = (path.node().unwrap_or(root), parent_of(path));
        if options.is_reply {
            let fault = || DataError::invalid("it is no rpc or action, and so has no reply").on(path.clone());
            return Ok(Self { node: node.output().ok_or_else(fault)?, above: parent });
        }
        let has_child = node.data_children().iter().any(|member| is_named(member));
        // RESTCONF names the node with its module, which a child of the same name would not need.
        let is_itself = is_named(node) && (is_qualified || !has_child);
        Ok(match node.kind {
            Kind::Root if !path.is_root() => {
                return Err(
                    DataError::new(DataErrorKind::UnknownNode, "the model has no such node").on(path.clone())
                );
            }
            Kind::Root => {
                match root.operations().iter().find(|operation| !has_child && is_named(operation)) {
                    Some(operation) => Self::of_operation(operation, parent),
                    None => Self { node, above: parent },
                }
            }
            _ if !node.is_data() => Self::of_operation(node, parent),
            Kind::Container { .. } | Kind::List { .. } if !is_itself => Self { node, above: path.clone() },
            _ => Self { node: node.data_parent().unwrap_or(root), above: parent },
        })
    }

    fn of_operation(operation: &'static Node, parent: InstanceId) -> Self {
        Self { node: operation.input().unwrap_or(operation), above: parent }
    }

    fn of_nested(
        options: &FileReader,
        mut reader: Reader<'_>,
        is_action: bool,
    ) -> Result<(Self, Option<String>)> {
        let none = || DataError::new(DataErrorKind::Missing, "it names no action or notification");
        if is_action {
            reader.next_element()?.ok_or_else(none)?;
        }
        let nested = Nested::find(&mut reader, options.schema, Mode::Strict)?.ok_or_else(none)?;
        loop {
            let is_top = reader.depth() == 0;
            match reader.next_element()? {
                None if is_top => {
                    return Ok((Self::of_operation(nested.node, nested.parent), Some(nested.xml)));
                }
                None => {}
                Some("eventTime") if !is_top => _ = reader.skip()?,
                Some(name) => {
                    let message = format!("expected one action or notification, found <{name}> beside it");
                    return Err(DataError::new(DataErrorKind::UnknownNode, message).at(reader.offset()));
                }
            }
        }
    }

    /// Whether the document is a datastore, or a part of one.
    pub fn is_data(&self) -> bool {
        matches!(self.node.kind, Kind::Root) || self.node.is_data()
    }

    pub fn element(&self) -> Option<&'static Node> {
        self.node.element().filter(|_| !self.is_data())
    }

    pub fn heading(&self) -> Option<&'static Node> {
        heading(self.node).filter(|_| !self.is_data())
    }
}

pub(super) fn parent_of(path: &InstanceId) -> InstanceId {
    path.steps.split_last().map_or_else(InstanceId::default, |(_, ancestors)| ancestors.into())
}

/// Opens the first element that is no part of a message's envelope. Gives the envelope's name, and its own.
fn first_element<'a>(reader: &mut Reader<'a>) -> Option<(&'a str, &'a str)> {
    let mut envelope = "";
    loop {
        let name = match reader.next().ok()? {
            Item::Element(name) => name,
            Item::Text(_) => continue,
            Item::End => return None,
        };
        match (envelope, name) {
            ("", "rpc" | "rpc-reply" | "notification") if is_envelope(reader.namespace()) => envelope = name,
            ("notification", "eventTime") => _ = reader.skip().ok()?,
            _ => return Some((envelope, name)),
        }
    }
}
