//! Building an edit by path.

use super::Edit;
use super::combine::combine;
use super::node::{self, Anchor, EditNode, Operation, Was};
use crate::error::DataError;
use crate::path::form::{Content, Ordered};
use crate::path::reach::Exact;
use crate::path::typed::{Path, Place, RawPath, Writable};
use crate::path::{InstanceId, Step};
use crate::schema::{Kind, Node};
use crate::tree::{Field, keys_of, same_keys_in};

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
    pub(crate) fn add(
        &mut self,
        path: &InstanceId,
        operation: Operation,
        nodes: Result<Vec<EditNode>, String>,
    ) {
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
            if !same_keys_in(node, &keys_of(fields, node.keys().len()), &step.key()) =>
        {
            Err("the entry has another key than its path".into())
        }
        (Some(_), Field::Struct(fields)) => {
            Ok(vec![node::whole(&mut Vec::new(), node, fields, &Was::Unknown)])
        }
        (Some(step), Field::Absent) => Ok(vec![named(step)?]),
        (Some(_), _) => {
            let mut nodes = Vec::new();
            node::push_field(&mut nodes, node, content, &Was::Unknown);
            Ok(nodes)
        }
    }
}
