//! XML to an edit.

use std::borrow::Cow;

use super::node::{Anchor, Children, EditNode, Operation, Was};
use super::{ConfigReader, Edit};

use crate::decoded::Decoded;
use crate::error::{DataError, DataErrorKind, quoted};
use crate::path::{InstanceId, Step};
use crate::schema::{Kind, Node, Schema};
use crate::value::{self, Value};
use crate::xml::capture::Capture;
use crate::xml::decode::{self, Mode, XmlScope, find_member};
use crate::xml::document::{ENVELOPE_NAMESPACES, text_of};
use crate::xml::reader::{Item, Reader};
use crate::xml::{BASE_NAMESPACE, YANG_NAMESPACE, junos};

type Result<T = ()> = std::result::Result<T, DataError>;

const DEFAULT_TAG_NAMESPACE: &str = "urn:ietf:params:xml:ns:netconf:default:1.0";
/// Each finding costs a hundred times the bytes of the element that it is about.
const MOST_FINDINGS: usize = 100;

impl Edit {
    /// Reads a `<config>` element, or its content, with its `operation` and `insert` attributes.
    pub fn from_xml(schema: &'static Schema, bytes: &[u8]) -> Result<Self> {
        let text = text_of(bytes)?;
        let mut reader = Reader::new(&text);
        let mut edit = Self::new();
        EditReader { reader: &mut reader, schema, server: None }
            .children(schema.root(), &mut edit.top, Operation::Merge, false)
            .map(|()| edit)
            .map_err(|error| error.located(reader.source()))
    }
}

impl ConfigReader<'_> {
    /// Reads the content of the reader's current element, or else its whole document.
    pub fn read(&self, reader: &mut Reader<'_>) -> Result<Decoded<Edit>> {
        let (mut edit, mut server) =
            (Edit::new(), Server { beside: self.beside, passed_over: self.continues.then(Vec::new) });
        EditReader { reader, schema: self.schema, server: Some(&mut server) }
            .children(
                self.schema.root(),
                &mut edit.top,
                self.default,
                self.continues && self.default.is_divisible(),
            )
            .map_err(|error| error.located(reader.source()))?;
        edit.top.unindexed().iter_mut().for_each(|top| _ = top.operation.get_or_insert(self.default));
        Ok(Decoded { findings: server.passed_over.unwrap_or_default(), ..Decoded::new(edit) })
    }
}

/// What only a server's read has.
struct Server<'s> {
    beside: &'s [&'static Node],
    /// With `continue-on-error`: why each outermost entry or leaf that was left out could not be read.
    passed_over: Option<Vec<DataError>>,
}

struct EditReader<'r, 'a, 's> {
    reader: &'r mut Reader<'a>,
    schema: &'static Schema,
    server: Option<&'r mut Server<'s>>,
}

/// What has been read among siblings.
#[derive(Default)]
struct Siblings {
    cursor: usize,
    /// One node of each kind that has been written, to find two cases and repeated leaves.
    written: Vec<&'static Node>,
    /// Where the one node is that holds all mounted data.
    mounted: Option<usize>,
}

impl EditReader<'_, '_, '_> {
    fn children(
        &mut self,
        parent: &'static Node,
        out: &mut Children,
        inherited: Operation,
        may_pass_over: bool,
    ) -> Result {
        let (mut siblings, depth) = (Siblings::default(), self.reader.depth());
        loop {
            let name = match self.reader.next()? {
                Item::Element(name) => name,
                Item::Text(text) => {
                    return Err(self.fault(
                        DataErrorKind::InvalidValue,
                        format!("expected an element, found the text {}", quoted(text.trim_ascii())),
                    ));
                }
                Item::End => return Ok(()),
            };
            if depth == 0
                && matches!(name, "config" | "data")
                && ENVELOPE_NAMESPACES.contains(&self.reader.namespace())
            {
                // Passing over it would turn a replace into a merge.
                if self
                    .reader
                    .attributes()
                    .iter()
                    .any(|it| it.name == "operation" && it.value != inherited.name())
                {
                    let cause = format!("<{name}> takes no operation; give the request a default operation");
                    return Err(self.fault(DataErrorKind::UnknownAttribute, cause).about("operation"));
                }
                self.children(parent, out, inherited, may_pass_over)?;
                continue;
            }
            if let Some((ident, keyword, argument)) = junos::choice_keys(parent, name) {
                let mut value = EditNode::new(argument, Was::Unknown);
                self.element(&mut value, inherited, self.reader.offset(), false)?;
                for key in [EditNode::leaf(ident, keyword, Was::Unknown), value] {
                    admit(key.node, &mut siblings.written)
                        .map_err(|error| error.at(self.reader.offset()).inside(key.step()))?;
                    out.unindexed().push(key);
                }
                continue;
            }
            match self.child(parent, name, &mut siblings, inherited, may_pass_over) {
                Ok(edit) => match siblings.mounted {
                    Some(first) if matches!(edit.node.kind, Kind::Rest) => out.at_mut(first).append(&edit),
                    _ => {
                        siblings.mounted =
                            siblings.mounted.or(matches!(edit.node.kind, Kind::Rest).then_some(out.len()));
                        out.unindexed().push(edit);
                    }
                },
                Err(error) if may_pass_over && error.kind() != DataErrorKind::Syntax => {
                    while self.reader.depth() > depth {
                        self.reader.skip()?;
                    }
                    if let Some(errors) = self.passed_over().filter(|errors| errors.len() < MOST_FINDINGS) {
                        errors.push(error);
                    }
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn passed_over(&mut self) -> Option<&mut Vec<DataError>> {
        self.server.as_mut()?.passed_over.as_mut()
    }

    fn child(
        &mut self,
        parent: &'static Node,
        name: &str,
        siblings: &mut Siblings,
        inherited: Operation,
        may_pass_over: bool,
    ) -> Result<EditNode> {
        let (offset, namespace) = (self.reader.offset(), self.reader.namespace());
        let found = find_member(parent, name, namespace, &mut siblings.cursor, Mode::Strict).or_else(|| {
            let beside = self.server.as_ref().filter(|_| matches!(parent.kind, Kind::Root))?.beside;
            beside.iter().copied().find(|node| node.name == name && node.module.namespace == namespace)
        });
        let Some(node) = found else {
            let rest = parent.rest().ok_or_else(|| decode::unknown(parent, name, self.reader))?;
            let mut capture = Capture::new(false);
            capture.element(self.reader)?;
            return Ok(EditNode::leaf(rest, Value::Any(capture.finish()?).into(), Was::Unknown));
        };
        if matches!(parent.kind, Kind::Root) {
            self.schema = node.schema();
        }

        let mut edit = EditNode::new(node, Was::Unknown);
        let known = self.passed_over().map_or(0, |errors| errors.len());
        let read = self.element(&mut edit, inherited, offset, may_pass_over).and_then(|()| {
            match edit.operation.unwrap_or(inherited).takes_away() && !node.is_key() {
                true => Ok(()),
                false => admit(node, &mut siblings.written).map_err(|error| error.at(offset)),
            }
        });
        for error in self.passed_over().into_iter().flat_map(|errors| &mut errors[known..]) {
            error.path_mut().prepend(edit.step());
        }
        read.map_err(|error| error.inside(edit.step())).map(|()| edit)
    }

    fn element(
        &mut self,
        edit: &mut EditNode,
        inherited: Operation,
        offset: usize,
        may_pass_over: bool,
    ) -> Result {
        let node = edit.node;
        if !node.config {
            return Err(self.fault(DataErrorKind::UnknownNode, "it is state, which cannot be written"));
        }
        let is_tagged_default = self.attributes(edit)?;
        let operation = edit.operation.unwrap_or(inherited);
        match node.kind {
            Kind::Leaf(_) if node.is_key() && operation.takes_away() && !inherited.takes_away() => {
                return Err(self
                    .fault(DataErrorKind::BadAttribute, "a key goes only with its entry")
                    .about("operation"));
            }
            // The value of a leaf that goes does not matter, and is mostly left out.
            Kind::Leaf(_) | Kind::AnyData | Kind::AnyXml if operation.takes_away() && !node.is_key() => {
                self.reader.skip()?;
            }
            Kind::Leaf(ty) | Kind::LeafList { ty, .. } => {
                let value = decode::read_value(self.reader, node, ty, self.schema, Mode::Strict)?;
                edit.value = Some(value.map_err(|cause| DataError::invalid(cause).at(offset))?.into_owned());
            }
            Kind::AnyData | Kind::AnyXml => {
                edit.value = Some(Value::Any(decode::read_any(self.reader, node)??).into())
            }
            _ => {
                let is_divisible = matches!(node.kind, Kind::Container { .. }) && operation.is_divisible();
                let read = self.children(node, &mut edit.children, operation, may_pass_over && is_divisible);
                edit.children.unindexed().shrink_to_fit();
                let keys = keys_first(edit);
                read.and(keys.map_err(|error| error.at(offset)))?;
            }
        }
        // RFC 6243 §4.5.2: the tag returns a node to its default.
        if is_tagged_default {
            let is_default = |value: &value::Scalar<'_>| {
                value::default_values(node).flatten().any(|default| default == *value)
            };
            if !edit.value.as_ref().is_some_and(is_default) || operation == Operation::None {
                return Err(DataError::invalid(
                    "only a default value that is written can be tagged as the default",
                )
                .at(offset));
            }
            edit.operation = Some(Operation::Remove);
        }
        Ok(())
    }

    /// Says whether a server was told that the value is the default.
    fn attributes(&self, edit: &mut EditNode) -> Result<bool> {
        let (mut insert, mut beside, mut is_tagged_default) = (None, None, false);
        for attribute in self.reader.attributes() {
            let (name, text) = (attribute.name, &*attribute.value);
            let namespace =
                if attribute.prefix.is_empty() { Some("") } else { self.reader.resolve(attribute.prefix) };
            match junos::activation(edit.node, attribute, self.reader) {
                Some(false) => {
                    return Err(self.fault(DataErrorKind::UnknownAttribute, junos::DEACTIVATED).about(name));
                }
                Some(true) if self.server.is_none() => {
                    edit.activates = true;
                    continue;
                }
                _ => {}
            }
            match (namespace, name) {
                // The RFC wants the namespace, but many clients leave it out.
                (Some(BASE_NAMESPACE | ""), "operation") if edit.operation.is_some() => {
                    return Err(self.fault(DataErrorKind::BadAttribute, "it has two operations").about(name));
                }
                (Some(BASE_NAMESPACE | ""), "operation") => {
                    let operation = Operation::WRITTEN
                        .into_iter()
                        .find(|operation| operation.name() == text.trim_ascii());
                    edit.operation =
                        Some(operation.ok_or_else(|| {
                            self.bad(name, text, "merge, replace, create, delete or remove")
                        })?);
                }
                (Some(YANG_NAMESPACE), "insert") if edit.node.is_user_ordered() => insert = Some(text),
                (Some(YANG_NAMESPACE), _)
                    if edit.node.is_user_ordered() && name == anchor_attribute(edit.node) =>
                {
                    beside = Some(text)
                }
                (Some(DEFAULT_TAG_NAMESPACE), "default") if self.server.is_some() => {
                    is_tagged_default = matches!(text.trim_ascii(), "true" | "1");
                }
                _ if decode::is_content(edit.node, attribute) => {}
                (Some(namespace), _) if decode::is_descriptive(self.schema, namespace, name) => {}
                // In an edit, `protect` is an order.
                _ if name != "protect" && junos::is_descriptive(edit.node, attribute, self.reader) => {}
                _ => {
                    return Err(self
                        .fault(
                            DataErrorKind::UnknownAttribute,
                            format!("it cannot have the attribute {name:?}"),
                        )
                        .about(name));
                }
            }
        }
        let sibling = || self.sibling(edit.node, beside);
        let anchor = match insert.map(str::trim_ascii) {
            None => return Ok(is_tagged_default),
            Some("first") => Anchor::First,
            Some("last") => Anchor::Last,
            Some("before") => Anchor::Before(sibling()?),
            Some("after") => Anchor::After(sibling()?),
            Some(other) => return Err(self.bad("insert", other, "first, last, before or after")),
        };
        edit.anchor = Some(anchor.into());
        Ok(is_tagged_default)
    }

    fn sibling(&self, node: &'static Node, text: Option<&str>) -> Result<Step> {
        let scope = XmlScope { reader: self.reader, schema: self.schema };
        let step = match (text, node.ty()) {
            (Some(text), Some(ty)) => {
                value::parse(ty, Cow::Borrowed(text), &scope).map(|value| Step::value(node, value))
            }
            (Some(text), None) => InstanceId::read_keys(node, text, &scope),
            (None, _) => Err("inserting before or after needs a key or value attribute".into()),
        };
        let name = anchor_attribute(node);
        step.map_err(|cause| self.fault(DataErrorKind::BadAttribute, node.unless_secret(cause)).about(name))
    }

    fn bad(&self, name: &str, text: &str, allowed: &str) -> DataError {
        self.fault(
            DataErrorKind::BadAttribute,
            format!("the attribute {name:?} must be {allowed}, not {}", quoted(text)),
        )
        .about(name)
    }

    fn fault(&self, kind: DataErrorKind, message: impl ToString) -> DataError {
        DataError::new(kind, message).at(self.reader.offset())
    }
}

/// RFC 7950 §7.7.9 and §7.8.6.
fn anchor_attribute(node: &Node) -> &'static str {
    if node.ty().is_some() { "value" } else { "key" }
}

fn admit(node: &'static Node, written: &mut Vec<&'static Node>) -> Result {
    if written.iter().any(|other| std::ptr::eq(*other, node)) {
        return match node.kind {
            Kind::Leaf(_) | Kind::AnyData | Kind::AnyXml => {
                Err(DataError::new(DataErrorKind::Duplicate, "it occurs twice"))
            }
            _ => Ok(()),
        };
    }
    if let Some(rival) = node.case().and_then(|_| written.iter().find(|other| other.excludes(node))) {
        return Err(DataError::new(
            DataErrorKind::TwoCases,
            format!("it is in another case than {:?}", rival.name),
        ));
    }
    written.push(node);
    Ok(())
}

fn keys_first(entry: &mut EditNode) -> Result {
    let children = entry.children.unindexed();
    for key in entry.node.keys() {
        let Some(found) = children.iter().position(|child| child.node.id == key.id) else {
            children.truncate(key.index);
            return Err(DataError::new(DataErrorKind::Missing, format!("it lacks its key {:?}", key.name))
                .about(key.name));
        };
        children[key.index..=found].rotate_right(1);
    }
    Ok(())
}
