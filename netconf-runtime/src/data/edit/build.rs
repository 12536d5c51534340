//! Building an edit by path.

use super::Edit;
use super::node::{self, Anchor, Children, EditNode, Operation, Was};
use crate::data::error::DataError;
use crate::data::path::form::{Content, Ordered};
use crate::data::path::reach::Exact;
use crate::data::path::typed::{Path, Place, RawPath, Writable};
use crate::data::path::{InstanceId, Step};
use crate::data::schema::{Kind, Node};
use crate::data::tree::{Field, keys_of, same_keys};

/// Where an entry goes in a list or leaf-list that is `ordered-by user`.
#[derive(Clone, Debug)]
pub enum Insert<Sibling> {
    /// Before all others.
    First,
    /// After all others.
    Last,
    /// Right before the entry at this path.
    Before(Sibling),
    /// Right after the entry at this path.
    After(Sibling),
}

impl Edit {
    /// Sets what the content has, and keeps all else. State in a struct is left out.
    ///
    /// As for every operation, the device creates the ancestors that are missing.
    pub fn merge<P: Place<Access: Writable, Reach: Exact>>(
        self,
        path: impl AsRef<Path<P>>,
        content: impl Content<P::Form>,
    ) -> Self {
        content.view(|content| self.write(path.as_ref().as_raw(), Operation::Merge, content))
    }

    /// Makes the node hold the content and nothing else, not even what the model does not know.
    pub fn replace<P: Place<Access: Writable, Reach: Exact>>(
        self,
        path: impl AsRef<Path<P>>,
        content: impl Content<P::Form>,
    ) -> Self {
        content.view(|content| self.write(path.as_ref().as_raw(), Operation::Replace, content))
    }

    /// Adds the node. The edit fails with `data-exists` if it is there.
    pub fn create<P: Place<Access: Writable, Reach: Exact>>(
        self,
        path: impl AsRef<Path<P>>,
        content: impl Content<P::Form>,
    ) -> Self {
        content.view(|content| self.write(path.as_ref().as_raw(), Operation::Create, content))
    }

    /// Takes the node away. The edit fails with `data-missing` if it is not there.
    pub fn delete<P: Place<Access: Writable, Reach: Exact>>(self, path: impl AsRef<Path<P>>) -> Self {
        self.write(path.as_ref().as_raw(), Operation::Delete, Field::Absent)
    }

    /// Takes the node away if it is there. It needs NETCONF 1.1.
    pub fn remove<P: Place<Access: Writable, Reach: Exact>>(self, path: impl AsRef<Path<P>>) -> Self {
        self.write(path.as_ref().as_raw(), Operation::Remove, Field::Absent)
    }

    /// Puts an entry in its place, adding it if it is not there. Give it content with [`Self::merge`].
    pub fn insert<P>(mut self, path: impl AsRef<Path<P>>, place: Insert<Path<P>>) -> Self
    where
        P: Place<Access: Writable, Reach: Exact, Form: Ordered>,
    {
        let path = &path.as_ref().as_raw().id;
        let sibling =
            |sibling: &Path<P>| match (sibling.as_raw().id.steps.split_last(), path.steps.split_last()) {
                (Some((last, parent)), Some((_, own_parent))) if parent == own_parent => Ok(last.clone()),
                _ => Err(format!("{sibling:#} is not in the same list")),
            };
        let anchor = match &place {
            Insert::First => Ok(Anchor::First),
            Insert::Last => Ok(Anchor::Last),
            Insert::Before(path) => sibling(path).map(Anchor::Before),
            Insert::After(path) => sibling(path).map(Anchor::After),
        };
        let entry = anchor.and_then(|anchor| {
            let entry = path.steps.last().ok_or("the root is in no list").and_then(named)?;
            Ok(EditNode { anchor: Some(anchor.into()), ..entry })
        });
        self.add(path, Operation::Merge, entry.map(|entry| vec![entry]));
        self
    }

    /// Adds the changes of another edit after these.
    pub fn then(mut self, mut later: Edit) -> Self {
        self.fault = self.fault.or(later.fault);
        self.extend(std::mem::take(later.top.unindexed()));
        self
    }

    fn extend(&mut self, nodes: Vec<EditNode>) {
        if let Err(fault) = nodes.into_iter().try_for_each(|node| combine(&mut self.top, node, false)) {
            self.fault.get_or_insert(fault);
        }
    }

    fn write(mut self, path: &RawPath, operation: Operation, content: Field<'_>) -> Self {
        self.add(&path.id, operation, instances(path.node, path.id.steps.last(), operation, content));
        self
    }

    /// Adds nodes that stand at the last step of a path. An `Err` is why they could not be made.
    #[doc(hidden)]
    pub fn add(&mut self, path: &InstanceId, operation: Operation, nodes: Result<Vec<EditNode>, String>) {
        let with_ancestors = nodes.and_then(|mut nodes| {
            nodes.iter_mut().for_each(|node| node.operation = Some(operation));
            path.steps.iter().rev().skip(1).try_fold(nodes, |nodes, step| {
                let mut parent = named(step)?;
                let is_needed = !nodes.is_empty();
                parent.children.unindexed().extend(nodes);
                Ok(Vec::from_iter(is_needed.then_some(parent)))
            })
        });
        match with_ancestors {
            Ok(nodes) => self.extend(nodes),
            Err(cause) => _ = self.fault.get_or_insert_with(|| DataError::invalid(cause).on(path.clone())),
        }
    }
}

/// The node that a step names, with its keys and nothing else.
pub fn named(step: &Step) -> Result<EditNode, &'static str> {
    let node = step.node().filter(|node| node.config).ok_or("it is not configuration of this model")?;
    let (key, is_list) = (step.key(), matches!(node.kind, Kind::List { .. }));
    match is_list && (key.is_empty() || key.len() != node.keys().len()) {
        true => Err("an entry cannot be named without all its keys"),
        false => Ok(EditNode::keyed(node, key, Was::Unknown)),
    }
}

/// The nodes that carry out an operation at the end of a path.
fn instances(
    node: &'static Node,
    step: Option<&Step>,
    operation: Operation,
    content: Field<'_>,
) -> Result<Vec<EditNode>, String> {
    let is_whole_leaf_list =
        matches!(node.kind, Kind::LeafList { .. }) && step.is_some_and(|step| step.predicates.is_empty());
    match (step, content) {
        (None, Field::Struct(root)) if operation == Operation::Merge => {
            Ok(std::mem::take(node::content(node, root, Was::Unknown).unindexed()))
        }
        (None, _) => Err("the root can only be merged; name a node, or use default-operation replace".into()),
        _ if is_whole_leaf_list && !matches!(operation, Operation::Merge | Operation::Create) => {
            Err("NETCONF cannot name a whole leaf-list; name each `value`, or use a diff".into())
        }
        (Some(step), Field::Struct(fields))
            if !same_keys(&keys_of(fields, node.keys().len()), &step.key()) =>
        {
            Err("the entry has another key than its path".into())
        }
        (Some(_), Field::Struct(fields)) => Ok(vec![node::whole(node, fields, &Was::Unknown)]),
        (Some(step), Field::Absent) => Ok(vec![named(step)?]),
        (Some(_), _) => {
            let mut nodes = Vec::new();
            node::push_field(&mut nodes, node, content, &Was::Unknown);
            Ok(nodes)
        }
    }
}

/// Adds a node to its siblings, so that the result does what the two do one after the other.
///
/// With `is_whole`, the siblings are all that their parent will hold, as under a `replace`.
fn combine(siblings: &mut Children, mut later: EditNode, is_whole: bool) -> Result<(), DataError> {
    // A request cannot name two cases, and writing one removes the others anyway (RFC 7950 §7.9).
    let is_rival = |sibling: &EditNode| !sibling.is_implied && sibling.node.excludes(later.node);
    let follows_own_kind =
        siblings.last().is_some_and(|last| std::ptr::eq(last.node, later.node) && !last.is_implied);
    if later.node.case().is_some() && !later.is_implied && !follows_own_kind && siblings.iter().any(is_rival)
    {
        if only_takes_away(&later)
            && siblings.iter().any(|sibling| is_rival(sibling) && !only_takes_away(sibling))
        {
            return Ok(());
        }
        if !only_takes_away(&later) {
            siblings.unindexed().retain(|sibling| !is_rival(sibling));
        }
    }
    let position = siblings.position(later.node, &later.key());
    if is_whole && later.takes_away() {
        position.into_iter().for_each(|position| drop(siblings.take(position)));
        return Ok(());
    }
    if let (Some(position), Kind::Rest) = (position, &later.node.kind) {
        siblings.at_mut(position).append(&later);
        return Ok(());
    }
    let (content, keys) = (later.children.unindexed(), later.node.keys().len());
    let content = content.split_off(keys.min(content.len()));
    if is_whole {
        later.operation = None;
    }

    let target = match position {
        None => siblings.push(later),
        Some(position) => {
            let is_ancestor = later.operation.is_none() && !content.is_empty();
            let was_taken_away = siblings[position].takes_away();
            if was_taken_away && is_ancestor && content.iter().all(only_takes_away) {
                return Ok(());
            }
            // An entry that is made anew comes last, while `replace` would leave it where it was.
            if was_taken_away && later.node.is_user_ordered() && !later.takes_away() {
                later.anchor.get_or_insert_with(|| Anchor::Last.into());
            }
            // Entries are placed in the order in which they are written.
            let is_moved = later.anchor.is_some() || later.takes_away() && later.node.is_user_ordered();
            let position = match is_moved {
                true => {
                    check_move(siblings, position)?;
                    let earlier = siblings.take(position);
                    siblings.push(earlier);
                    siblings.len() - 1
                }
                false => position,
            };
            let earlier = siblings.at_mut(position);
            follow(earlier, later);
            earlier
        }
    };
    let is_whole = is_whole || matches!(target.operation, Some(Operation::Replace | Operation::Create));
    let combined = content.into_iter().try_for_each(|child| combine(&mut target.children, child, is_whole));
    combined.map_err(|fault| fault.inside(target.step()))
}

/// A request names an entry once, so it cannot put one in a place, another beside it, and the first elsewhere.
fn check_move(siblings: &Children, position: usize) -> Result<(), DataError> {
    let step = siblings[position].step();
    let is_beside = |other: &EditNode| other.anchor.as_ref().is_some_and(|it| it.parts().1 == Some(&step));
    match siblings[position].anchor.is_some() && siblings[position + 1..].iter().any(is_beside) {
        true => Err(DataError::invalid(
            "it is moved again or removed after another entry was placed beside it; use two edits",
        )
        .inside(step)),
        false => Ok(()),
    }
}

/// Makes `earlier` stand for itself and then `later`, apart from the content of `later`.
fn follow(earlier: &mut EditNode, later: EditNode) {
    use Operation::{Create, Delete, Merge, Remove, Replace};
    let operation = match (earlier.operation, later.operation) {
        // What the earlier one wrote need not have been there before.
        (None | Some(Merge | Replace | Create), Some(Delete)) if !only_takes_away(earlier) => Some(Remove),
        (_, Some(Delete | Remove)) => later.operation,
        // It must still fail if the node is there.
        (Some(Create), _) => Some(Create),
        (Some(Delete | Remove), _) | (_, Some(Replace)) => Some(Replace),
        (Some(Replace), _) | (_, None) => earlier.operation,
        _ => later.operation,
    };
    if matches!(later.operation, Some(Delete | Remove | Replace)) {
        earlier.children.unindexed().truncate(earlier.node.keys().len());
    }
    earlier.anchor =
        later.anchor.or(earlier.anchor.take()).filter(|_| !operation.is_some_and(Operation::takes_away));
    (earlier.operation, earlier.value, earlier.is_implied) = (operation, later.value, later.is_implied);
}

fn only_takes_away(node: &EditNode) -> bool {
    let is_ancestor = node.operation.is_none() && node.value.is_none() && !node.content().is_empty();
    node.takes_away() || is_ancestor && node.content().iter().all(only_takes_away)
}
