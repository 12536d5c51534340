//! The tree of an edit, which has the shape of its XML.

use std::ops::Deref;

use smallvec::smallvec;

use crate::path::{Name, Predicate, Step};
use crate::schema::{Kind, Node};
use crate::tree::{self, Entries, Field, Fields, Index, KeyValues, case_fields};
use crate::value::{Scalar, Value};

/// What an edit does to a node (RFC 6241 §7.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// Sets what the edit has, and keeps all else.
    Merge,
    /// Makes the node hold what the edit has, and nothing else.
    Replace,
    /// Adds the node, which must not exist.
    Create,
    /// Takes the node away, which must exist.
    Delete,
    /// Takes the node away if it exists.
    Remove,
    /// Only as the default: a node must exist, and is left as it is.
    None,
}

/// Where an entry of a user-ordered list or leaf-list goes (RFC 7950 §7.8.6).
#[derive(Clone, Debug)]
pub enum Anchor {
    First,
    Last,
    Before(Step),
    After(Step),
}

/// What a diff knows of a node's past, to show it.
#[derive(Clone, Debug)]
pub enum Was {
    Unknown,
    Absent,
    Present,
    Value(Box<Scalar<'static>>),
}

#[derive(Clone)]
pub struct EditNode {
    pub node: &'static Node,
    /// `None` inherits the parent's.
    pub operation: Option<Operation>,
    pub anchor: Option<Box<Anchor>>,
    /// Of a leaf, anydata, or an entry of a leaf-list.
    pub value: Option<Scalar<'static>>,
    /// A list entry's keys come first.
    pub children: Children,
    pub was: Was,
    /// It goes because another case is written, so it is shown and not sent.
    pub is_implied: bool,
    /// The device has it deactivated, and is to put it into effect. A leaf needs its value as well.
    pub activates: bool,
}

/// Siblings in order, found by node and key.
#[derive(Default)]
pub struct Children {
    nodes: Vec<EditNode>,
    index: Index,
}

impl Operation {
    pub(crate) const WRITTEN: [Self; 5] =
        [Self::Merge, Self::Replace, Self::Create, Self::Delete, Self::Remove];

    /// Its name in XML.
    pub fn name(self) -> &'static str {
        match self {
            Self::Merge => "merge",
            Self::Replace => "replace",
            Self::Create => "create",
            Self::Delete => "delete",
            Self::Remove => "remove",
            Self::None => "none",
        }
    }

    /// Whether a container's children can be carried out one by one, to the same effect.
    pub(crate) fn is_divisible(self) -> bool {
        matches!(self, Self::Merge | Self::None)
    }

    /// Whether it is `delete` or `remove`.
    pub fn takes_away(self) -> bool {
        matches!(self, Self::Delete | Self::Remove)
    }
}

impl EditNode {
    pub fn new(node: &'static Node, was: Was) -> Self {
        Self {
            node,
            operation: None,
            anchor: None,
            value: None,
            children: Children::default(),
            was,
            is_implied: false,
            activates: false,
        }
    }

    pub fn leaf(node: &'static Node, value: Scalar<'_>, was: Was) -> Self {
        Self { value: Some(value.into_owned()), ..Self::new(node, was) }
    }

    /// Names one instance of a node, with no content. The key of anything but an entry is empty.
    pub fn keyed(node: &'static Node, key: KeyValues<'_>, was: Was) -> Self {
        let mut edit = Self::new(node, was);
        match node.kind {
            Kind::LeafList { .. } => edit.value = key.into_iter().next().map(Scalar::into_owned),
            _ => {
                edit.children.nodes = node
                    .keys()
                    .iter()
                    .zip(key)
                    .map(|(key, value)| Self::leaf(key, value, Was::Unknown))
                    .collect()
            }
        }
        edit
    }

    /// The keys of a list entry, or the value of a leaf-list entry.
    pub fn key(&self) -> KeyValues<'_> {
        match self.node.kind {
            Kind::LeafList { .. } => self.value.iter().map(Scalar::borrowed).collect(),
            _ => self
                .children
                .iter()
                .take(self.node.keys().len())
                .filter_map(|key| Some(key.value.as_ref()?.borrowed()))
                .collect(),
        }
    }

    /// Its children without the keys.
    pub fn content(&self) -> &[EditNode] {
        self.children.get(self.node.keys().len()..).unwrap_or_default()
    }

    pub fn step(&self) -> Step {
        step_to(self.node, self.key())
    }

    /// Adds the mounted data of another node to its own.
    pub(super) fn append(&mut self, more: &Self) {
        let (own, more) = (self.value.as_mut(), more.value.as_ref());
        if let Some((Value::Any(own), Value::Any(more))) =
            own.zip(more).map(|(a, b)| (&mut a.value, &b.value))
        {
            own.append(more);
        }
    }

    pub fn takes_away(&self) -> bool {
        self.operation.is_some_and(Operation::takes_away)
    }
}

pub fn step_to(node: &'static Node, key: KeyValues<'_>) -> Step {
    let key = key.into_iter().map(Scalar::into_owned);
    let predicates = match node.kind {
        Kind::LeafList { .. } => key.map(Predicate::Value).collect(),
        _ => {
            node.keys().iter().zip(key).map(|(leaf, value)| Predicate::Key(Name::Node(leaf), value)).collect()
        }
    };
    Step { name: Name::Node(node), predicates }
}

impl Children {
    pub fn push(&mut self, node: EditNode) -> &mut EditNode {
        Index::catch_up(self);
        let position = self.nodes.len();
        self.nodes.push(node);
        &mut self.nodes[position]
    }

    pub fn position(&self, node: &Node, key: &[Scalar<'_>]) -> Option<usize> {
        let mut wanted = identify(node);
        wanted.extend(key.iter().map(Scalar::borrowed));
        tree::position(self, &wanted)
    }

    /// The caller keeps its node and key as they are.
    pub fn at_mut(&mut self, position: usize) -> &mut EditNode {
        &mut self.nodes[position]
    }

    pub fn take(&mut self, position: usize) -> EditNode {
        let node = self.nodes.remove(position);
        self.index.removed(position, self.nodes.len());
        node
    }

    /// For a change after which any node may be anywhere.
    pub fn unindexed(&mut self) -> &mut Vec<EditNode> {
        self.index = Index::new();
        &mut self.nodes
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }
}

/// An edit may hold nodes of two models, whose ids overlap.
fn identify<'a>(node: &Node) -> KeyValues<'a> {
    smallvec![Value::unsigned(std::ptr::from_ref(node).addr() as u64).into()]
}

impl Deref for Children {
    type Target = [EditNode];

    fn deref(&self) -> &[EditNode] {
        &self.nodes
    }
}

impl Clone for Children {
    fn clone(&self) -> Self {
        Self { nodes: self.nodes.clone(), index: Index::new() }
    }
}

impl Entries for Children {
    fn len(&self) -> usize {
        self.nodes.len()
    }

    fn key(&self, position: usize) -> KeyValues<'_> {
        let mut key = identify(self.nodes[position].node);
        key.extend(self.nodes[position].key());
        key
    }

    fn is_ordered(&self) -> bool {
        true
    }

    fn index(&self) -> Option<&Index> {
        Some(&self.index)
    }

    fn index_mut(&mut self) -> Option<&mut Index> {
        Some(&mut self.index)
    }

    fn remove(&mut self, position: usize) {
        self.take(position);
    }

    fn arrange(&mut self, order: &[usize]) {
        let nodes = self.unindexed();
        tree::arrange(nodes, order);
        nodes.truncate(order.len());
    }
}

/// The configuration in a struct, as nodes without operations.
pub fn content(parent: &'static Node, fields: &dyn Fields, was: Was) -> Children {
    let mut children = Children::default();
    push_members(&mut children.nodes, parent, fields, &was);
    children
}

fn push_members(out: &mut Vec<EditNode>, parent: &'static Node, fields: &dyn Fields, was: &Was) {
    for child in parent.children().iter().filter(|child| child.config) {
        push_field(out, child, fields.field(child.index), was);
    }
}

/// Appends each instance of one node, whole.
pub fn push_field(out: &mut Vec<EditNode>, node: &'static Node, field: Field<'_>, was: &Was) {
    match field {
        Field::Leaf(slot) => out.extend(slot.get().map(|value| EditNode::leaf(node, value, was.clone()))),
        Field::LeafList(values) => {
            out.extend((0..values.len()).map(|at| EditNode::leaf(node, values.value(at), was.clone())))
        }
        Field::List(list) => (0..list.len()).for_each(|at| {
            let entry = whole(out, node, list.entry(at), was);
            out.push(entry);
        }),
        Field::Choice(slot) => {
            let selected = slot.get().map(|(case, variant)| (node.children()[case], variant));
            if let Some((case, fields)) =
                selected.and_then(|(case, variant)| Some((case, case_fields(case, variant)?)))
            {
                push_members(out, case, fields, was);
            }
        }
        _ => {
            let container = field.content().map(|fields| whole(out, node, fields, was));
            out.extend(
                container.filter(|container| !container.children.is_empty() || !node.is_only_grouping()),
            );
        }
    }
}

/// A container or entry with all its configuration.
///
/// Its children are gathered at the end of `scratch`, so that they get one allocation of their exact size.
pub fn whole(scratch: &mut Vec<EditNode>, node: &'static Node, fields: &dyn Fields, was: &Was) -> EditNode {
    let start = scratch.len();
    push_members(scratch, node, fields, was);
    let mut edit = EditNode::new(node, was.clone());
    edit.children.nodes = match start {
        // A long list is not worth a copy.
        0 if scratch.len() > 1024 => std::mem::take(scratch),
        _ => scratch.split_off(start),
    };
    edit
}
