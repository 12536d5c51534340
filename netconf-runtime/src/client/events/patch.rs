//! The changes in a `push-change-update`, which are the edits of a YANG Patch (RFC 8072).

use super::target::Targets;
use crate::client::Reply;
use crate::data::edit::apply::apply;
use crate::data::edit::{Anchor, EditNode, Operation, Was};
use crate::data::path::Step;
use crate::data::schema::{Kind, Node};
use crate::data::tree::{self, Field, FieldMut, Fields, field_at, field_at_mut, is_empty, remove_at};
use crate::data::xml::decode::{Mode, syntax};
use crate::data::xml::document;
use crate::data::xml::encode::Encoder;
use crate::data::xml::reader::{self, Reader};
use crate::ietf::notification::push_change_update::datastore_changes::yang_patch;
use crate::protocol::fragment::detach;
pub use yang_patch::edit::Operation as ChangeKind;
use yang_patch::edit::Where;

use crate::{AnyData, Data, DataError, DataErrorKind, InstanceId, Query, Tree};

/// One change to a datastore.
#[derive(Clone, Debug)]
pub struct Change<T> {
    kind: ChangeKind,
    target: String,
    path: Option<InstanceId>,
    anchor: Option<Anchor>,
    content: Option<AnyData>,
    value: Option<Reply<T>>,
}

impl<T> Change<T> {
    pub(super) fn read_all(
        edits: &[yang_patch::Edit],
        query: &impl Query<Output = T>,
    ) -> Result<Vec<Self>, DataError> {
        let targets = query.reply_tree()?.map(|tree| Targets::new(tree.node.schema(), &query.to_filter()));
        edits.iter().map(|edit| Self::read(edit, query, targets.as_ref())).collect()
    }

    fn read(
        edit: &yang_patch::Edit,
        query: &impl Query<Output = T>,
        targets: Option<&Targets>,
    ) -> Result<Self, DataError> {
        let missing = |what| DataError::new(DataErrorKind::Missing, format!("a change has no {what}"));
        let kind = edit.operation.ok_or_else(|| missing("operation"))?;
        let target = edit.target.clone().ok_or_else(|| missing("target"))?;
        let mut change = Self {
            kind,
            path: targets.map_or(Ok(None), |targets| targets.parse(&target))?,
            target,
            anchor: None,
            content: edit.value.clone(),
            value: None,
        };
        if change.path.is_none() {
            return Ok(change);
        }
        if matches!(kind, ChangeKind::Insert | ChangeKind::Move) {
            let point = || targets?.point(edit.point.as_deref()?, &change.target);
            change.anchor = match edit.where_or_default() {
                Where::First => Some(Anchor::First),
                Where::Last => Some(Anchor::Last),
                Where::Before => point().map(Anchor::Before),
                Where::After => point().map(Anchor::After),
            };
        }
        let decoded = change.rooted_content()?.map(|xml| query.decode(&xml)).transpose()?;
        if decoded.is_none() && !matches!(kind, ChangeKind::Delete | ChangeKind::Remove | ChangeKind::Move) {
            return Err(missing("value"));
        }
        change.value = decoded.map(|decoded| Reply::new(decoded, Vec::new()));
        Ok(change)
    }

    /// Whether it puts an entry in a place that could not be read.
    pub(super) fn lacks_place(&self) -> bool {
        self.path.is_some()
            && matches!(self.kind, ChangeKind::Insert | ChangeKind::Move)
            && self.anchor.is_none()
    }

    /// What happened to the node.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// The node, which compares with typed paths. `None` if the query's model lacks it.
    pub fn path(&self) -> Option<&InstanceId> {
        self.path.as_ref()
    }

    /// The node, as the device named it.
    pub fn target(&self) -> &str {
        &self.target
    }

    /// The query's answer, from a datastore that holds nothing but the node's new content.
    pub fn value(&self) -> Option<&Reply<T>> {
        self.value.as_ref()
    }

    /// The node's new content as XML.
    pub fn content(&self) -> Option<&AnyData> {
        self.content.as_ref()
    }

    /// Makes the same change to a local `Root` or `Tree`, state included.
    ///
    /// A node that the model lacks changes nothing. A value that cannot be read is an error.
    pub fn apply(&self, data: &mut impl Data) -> Result<(), DataError> {
        self.path.as_ref().map_or(Ok(()), |path| self.apply_at(path, data.node(), data))
    }

    fn apply_at(
        &self,
        path: &InstanceId,
        root: &'static Node,
        data: &mut dyn Fields,
    ) -> Result<(), DataError> {
        if path
            .steps
            .first()
            .and_then(Step::node)
            .is_some_and(|node| !std::ptr::eq(node.schema(), root.schema()))
        {
            return Err(DataError::invalid("the change belongs to another model"));
        }
        let mut edits = Vec::new();
        if let Some(xml) = self.rooted_content()? {
            let mut content = Tree::of(root);
            let read = document::read(&mut content, root, &xml, Mode::Reply)?;
            Reply::new(read, Vec::new()).first_unreadable().cloned().map_or(Ok(()), Err)?;
            edits = everything(root, &content);
        }
        match self.kind {
            ChangeKind::Delete | ChangeKind::Remove => take_away(&path.steps, root, data, true),
            ChangeKind::Create | ChangeKind::Replace | ChangeKind::Insert => {
                take_away(&path.steps, root, data, false)
            }
            ChangeKind::Merge | ChangeKind::Move => {}
        }
        apply(&edits, root, data, Operation::Merge)?;
        let Some(anchor) = &self.anchor else { return Ok(()) };
        let placed = path.steps.iter().rev().fold(None, |inner: Option<EditNode>, step| {
            let mut edit = EditNode::keyed(step.node()?, step.key(), Was::Unknown);
            match inner {
                Some(inner) => edit.children.unindexed().push(inner),
                None => edit.anchor = Some(anchor.clone().into()),
            }
            Some(edit)
        });
        apply(placed.as_slice(), root, data, Operation::Merge)
    }

    /// The content inside the node's ancestors.
    fn rooted_content(&self) -> Result<Option<String>, DataError> {
        let Some((path, content)) = self.path.as_ref().zip(self.content.as_ref()) else { return Ok(None) };
        let mut encoder = Encoder::default();
        let node = path.steps.last().and_then(Step::node);
        let children =
            node.map(|node| children_if_keyless(node, content.as_xml())).transpose().map_err(syntax)?;
        match children.flatten() {
            Some(children) => encoder.below(path, &children)?,
            None => {
                let parent = InstanceId { steps: path.steps[..path.steps.len().saturating_sub(1)].to_vec() };
                encoder.below(&parent, content.as_xml())?;
            }
        }
        Ok(Some(encoder.out))
    }
}

/// The other children of one entry that lacks a key. IOS XE leaves the keys to the target.
fn children_if_keyless(list: &Node, xml: &str) -> reader::Result<Option<String>> {
    let mut reader = Reader::new(xml);
    if list.keys().is_empty() || reader.next_element()? != Some(list.name) {
        return Ok(None);
    }
    let (mut children, mut keys) = (String::new(), 0);
    while let Some(name) = reader.next_element()? {
        if list.keys().iter().any(|key| key.name == name && key.module.namespace == reader.namespace()) {
            keys += 1;
            reader.skip()?;
        } else {
            children += &detach(&mut reader)?;
        }
    }
    Ok((keys < list.keys().len() && reader.next_element()?.is_none()).then_some(children))
}

/// Configuration and state, as nodes to merge.
fn everything(parent: &'static Node, fields: &dyn Fields) -> Vec<EditNode> {
    let mut edits = Vec::new();
    for &node in &parent.members {
        let leaf = |value| EditNode::leaf(node, value, Was::Unknown);
        let whole = |content| {
            let mut edit = EditNode::new(node, Was::Unknown);
            *edit.children.unindexed() = everything(node, content);
            edit
        };
        match field_at(fields, node) {
            Field::Leaf(slot) => edits.extend(slot.get().map(leaf)),
            Field::LeafList(values) => edits.extend((0..values.len()).map(|at| leaf(values.value(at)))),
            Field::List(list) => edits.extend((0..list.len()).map(|at| whole(list.entry(at)))),
            field => edits.extend(field.content().map(whole)),
        }
    }
    edits
}

/// Removes the node at the end of the steps. Unless `wholly`, an entry keeps its keys and its place.
fn take_away(steps: &[Step], parent: &'static Node, fields: &mut dyn Fields, wholly: bool) {
    let Some((step, rest)) = steps.split_first() else {
        return parent.children[parent.keys().len()..].iter().for_each(|child| _ = remove_at(fields, child));
    };
    let Some(node) = step.node().filter(|node| !is_empty(field_at(fields, node))) else { return };
    if rest.is_empty() && step.predicates.is_empty() {
        remove_at(fields, node);
        return;
    }
    let position = field_at(fields, node).entries().and_then(|entries| tree::position(entries, &step.key()));
    match (field_at_mut(fields, node), position) {
        (field, Some(position)) if rest.is_empty() && wholly => {
            field.entries().into_iter().for_each(|entries| entries.remove(position));
        }
        (FieldMut::List(list), Some(position)) => take_away(rest, node, list.entry_mut(position), wholly),
        (field, _) if matches!(node.kind, Kind::Container { .. }) => {
            field.content().into_iter().for_each(|content| take_away(rest, node, content, wholly));
        }
        _ => {}
    }
    if is_empty(field_at(fields, node)) {
        remove_at(fields, node);
    }
}
