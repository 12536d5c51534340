//! XML to an edit.

use std::borrow::Cow;

use super::Edit;
use super::node::{Anchor, Children, EditNode, Operation, Was};
use super::write::YANG_NAMESPACE;
use crate::data::error::{DataError, DataErrorKind, quoted};
use crate::data::path::{InstanceId, Step};
use crate::data::schema::{Kind, Node, Schema};
use crate::data::value::{self, Value};
use crate::data::xml::BASE_NAMESPACE;
use crate::data::xml::capture::Capture;
use crate::data::xml::decode::{self, Mode, XmlScope, find_member, syntax};
use crate::data::xml::document::{ENVELOPE_NAMESPACES, text_of};
use crate::data::xml::reader::{Item, Reader};

type Result<T = ()> = std::result::Result<T, DataError>;

impl Edit {
    /// Reads a `<config>` element, or its content, with its `operation` and `insert` attributes.
    pub fn from_xml(schema: &'static Schema, bytes: &[u8]) -> Result<Self> {
        let text = text_of(bytes)?;
        let mut reader = EditReader { reader: Reader::new(&text), schema };
        let mut edit = Self::new();
        reader
            .children(schema.root(), &mut edit.top, Operation::Merge)
            .map(|()| edit)
            .map_err(|error| error.located(reader.reader.source()))
    }
}

struct EditReader<'a> {
    reader: Reader<'a>,
    schema: &'static Schema,
}

impl EditReader<'_> {
    fn children(&mut self, parent: &'static Node, out: &mut Children, inherited: Operation) -> Result {
        // One node of each kind that has been written, to find two cases and repeated leaves.
        let (mut cursor, mut written) = (0, Vec::<&'static Node>::new());
        loop {
            let name = match self.reader.next().map_err(syntax)? {
                Item::Element(name) => name,
                Item::Text(text) => {
                    return Err(self.fault(
                        DataErrorKind::InvalidValue,
                        format!("expected an element, found the text {}", quoted(text.trim_ascii())),
                    ));
                }
                Item::End => return Ok(()),
            };
            let (offset, namespace) = (self.reader.offset(), self.reader.namespace());
            if self.reader.depth() == 1
                && matches!(name, "config" | "data")
                && ENVELOPE_NAMESPACES.contains(&namespace)
            {
                self.children(parent, out, inherited)?;
                continue;
            }
            let Some(node) = find_member(parent, name, namespace, &mut cursor, Mode::Strict) else {
                let rest = parent.rest().ok_or_else(|| decode::unknown(parent, name, &self.reader))?;
                let mut capture = Capture::new(false);
                capture.element(&mut self.reader)?;
                out.unindexed().push(EditNode::leaf(
                    rest,
                    Value::Any(capture.finish()?).into(),
                    Was::Unknown,
                ));
                continue;
            };

            let mut edit = EditNode::new(node, Was::Unknown);
            let read = self.element(&mut edit, inherited, offset).and_then(|()| {
                match edit.operation.unwrap_or(inherited).takes_away() {
                    true => Ok(()),
                    false => admit(node, &mut written).map_err(|error| error.at(offset)),
                }
            });
            read.map_err(|error| error.inside(edit.step()))?;
            out.unindexed().push(edit);
        }
    }

    fn element(&mut self, edit: &mut EditNode, inherited: Operation, offset: usize) -> Result {
        let node = edit.node;
        if !node.config {
            return Err(self.fault(DataErrorKind::UnknownNode, "it is state, which cannot be written"));
        }
        self.attributes(edit)?;
        let operation = edit.operation.unwrap_or(inherited);
        match node.kind {
            Kind::Leaf(_) if node.is_key() && operation.takes_away() && !inherited.takes_away() => {
                return Err(self.fault(DataErrorKind::BadAttribute, "a key goes only with its entry"));
            }
            // The value of a leaf that goes does not matter, and is mostly left out.
            Kind::Leaf(_) | Kind::AnyData | Kind::AnyXml if operation.takes_away() && !node.is_key() => {
                self.reader.skip().map_err(syntax)?;
            }
            Kind::Leaf(ty) | Kind::LeafList { ty, .. } => {
                let value = decode::read_value(&mut self.reader, node, ty, self.schema)?;
                edit.value = Some(value.map_err(|cause| DataError::invalid(cause).at(offset))?.into_owned());
            }
            Kind::AnyData | Kind::AnyXml => {
                edit.value = Some(Value::Any(decode::read_any(&mut self.reader, node)??).into())
            }
            _ => {
                let read = self.children(node, &mut edit.children, operation);
                let keys = keys_first(edit);
                read.and(keys.map_err(|error| error.at(offset)))?;
            }
        }
        Ok(())
    }

    fn attributes(&self, edit: &mut EditNode) -> Result {
        let (mut insert, mut beside) = (None, None);
        for attribute in self.reader.attributes() {
            let (name, text) = (attribute.name, &*attribute.value);
            let namespace =
                if attribute.prefix.is_empty() { Some("") } else { self.reader.resolve(attribute.prefix) };
            match (namespace, name) {
                // The RFC wants the namespace, but many clients leave it out.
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
                (Some(YANG_NAMESPACE), "key" | "value") if edit.node.is_user_ordered() => beside = Some(text),
                (Some(""), _) if matches!(edit.node.kind, Kind::AnyXml) => {}
                (Some(namespace), _) if decode::is_descriptive(self.schema, namespace, name) => {}
                _ => {
                    return Err(self.fault(
                        DataErrorKind::UnknownAttribute,
                        format!("it cannot have the attribute {name:?}"),
                    ));
                }
            }
        }
        let sibling = || self.sibling(edit.node, beside);
        let anchor = match insert.map(str::trim_ascii) {
            None => return Ok(()),
            Some("first") => Anchor::First,
            Some("last") => Anchor::Last,
            Some("before") => Anchor::Before(sibling()?),
            Some("after") => Anchor::After(sibling()?),
            Some(other) => return Err(self.bad("insert", other, "first, last, before or after")),
        };
        edit.anchor = Some(anchor.into());
        Ok(())
    }

    fn sibling(&self, node: &'static Node, text: Option<&str>) -> Result<Step> {
        let scope = XmlScope { reader: &self.reader, schema: self.schema };
        let step = match (text, node.ty()) {
            (Some(text), Some(ty)) => {
                value::parse(ty, Cow::Borrowed(text), &scope).map(|value| Step::value(node, value))
            }
            (Some(text), None) => InstanceId::read_keys(node, text, &scope),
            (None, _) => Err("inserting before or after needs a key or value attribute".into()),
        };
        step.map_err(|cause| self.fault(DataErrorKind::BadAttribute, node.discreet(cause)))
    }

    fn bad(&self, name: &str, text: &str, allowed: &str) -> DataError {
        self.fault(
            DataErrorKind::BadAttribute,
            format!("the attribute {name:?} must be {allowed}, not {}", quoted(text)),
        )
    }

    fn fault(&self, kind: DataErrorKind, message: impl ToString) -> DataError {
        DataError::new(kind, message).at(self.reader.offset())
    }
}

fn admit(node: &'static Node, written: &mut Vec<&'static Node>) -> Result {
    if written.iter().any(|other| other.id == node.id) {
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
            return Err(DataError::new(DataErrorKind::Missing, format!("it lacks its key {:?}", key.name)));
        };
        children[key.index..=found].rotate_right(1);
    }
    Ok(())
}
