//! The edits of a YANG Patch (RFC 8072), as YANG-Push sends them. Unlike an [`Edit`](crate::Edit), they change state too.
//!
//! [`Targets`] reads their paths. [`apply`] and [`place`] make the same change to local data.

mod target;

pub use self::target::Targets;
use crate::edit::{self, Anchor, EditNode, Operation, Was};
use crate::path::Step;
use crate::schema::{Kind, Node};
use crate::tree::{self, Field, FieldMut, Fields, field_at, field_at_mut, is_empty, remove_at};
use crate::xml::encode::Encoder;
use crate::xml::{Mode, Reader, read_into};
use crate::{AnyData, Data, DataError, Insert, InstanceId, Tree};

/// The `value` of an edit inside the ancestors of its target, which makes it data from the top.
pub fn rooted(target: &InstanceId, value: &AnyData) -> Result<String, DataError> {
    let mut encoder = Encoder::default();
    match target.node().map(|node| children_if_keyless(node, value.as_xml())).transpose()?.flatten() {
        Some(children) => encoder.below(target, &children)?,
        None => {
            encoder.below(&target.steps[..target.steps.len().saturating_sub(1)].into(), value.as_xml())?
        }
    }
    Ok(encoder.out)
}

/// Carries an edit out. It does not mind whether the target is there, so `create` is `replace`, and `delete` is
/// `remove`. A value that cannot be read is an error, and changes nothing.
pub fn apply(
    data: &mut dyn Data,
    target: &InstanceId,
    operation: Operation,
    value: Option<&AnyData>,
) -> Result<(), DataError> {
    let (root, mut edits) = (root_of(data, target)?, Vec::new());
    if let Some(value) = value {
        let read = read_into(Tree::of(root), &rooted(target, value)?, Mode::Reply)?;
        read.findings.into_iter().find(DataError::hides_data).map_or(Ok(()), Err)?;
        edits = everything(root, &read.data);
    }
    if !operation.is_divisible() {
        take_away(&target.steps, root, data, operation.takes_away());
    }
    edit::apply::apply(&edits, root, data, Operation::Merge)
}

/// Moves an entry among its siblings.
pub fn place(data: &mut dyn Data, target: &InstanceId, place: Insert<Step>) -> Result<(), DataError> {
    let mut anchor = Some(match place {
        Insert::First => Anchor::First,
        Insert::Last => Anchor::Last,
        Insert::Before(sibling) => Anchor::Before(sibling),
        Insert::After(sibling) => Anchor::After(sibling),
    });
    let placed = target.steps.iter().rev().fold(None, |inner: Option<EditNode>, step| {
        let mut edit = EditNode::keyed(step.node()?, step.key(), Was::Unknown);
        edit.anchor = anchor.take().map(Into::into);
        edit.children.unindexed().extend(inner);
        Some(edit)
    });
    edit::apply::apply(placed.as_slice(), root_of(data, target)?, data, Operation::Merge)
}

fn root_of(data: &dyn Data, target: &InstanceId) -> Result<&'static Node, DataError> {
    match target.steps.first().and_then(Step::node) {
        Some(top) if top.data_parent() != Some(data.node()) => {
            Err(DataError::invalid("the change belongs to another model"))
        }
        _ => Ok(data.node()),
    }
}

/// The other children of one entry that lacks a key. IOS XE leaves the keys to the target.
fn children_if_keyless(list: &Node, xml: &str) -> Result<Option<String>, DataError> {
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
            children += &reader.detach()?;
        }
    }
    Ok((keys < list.keys().len() && reader.next_element()?.is_none()).then_some(children))
}

/// Configuration and state, as nodes to merge.
fn everything(parent: &'static Node, fields: &dyn Fields) -> Vec<EditNode> {
    let mut edits = Vec::new();
    for &node in parent.data_children() {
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
        return parent.children()[parent.keys().len()..]
            .iter()
            .for_each(|child| _ = remove_at(fields, child));
    };
    let Some(node) = step.node().filter(|node| !is_empty(field_at(fields, node))) else { return };
    if rest.is_empty() && step.predicates.is_empty() {
        remove_at(fields, node);
        return;
    }
    let position =
        field_at(fields, node).entries().and_then(|entries| tree::position_in(node, entries, &step.key()));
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
