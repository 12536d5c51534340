//! One data node of a tree, and the steps from it to its children.

use crate::path::{Predicate, Step};
use crate::schema::{Kind, Node};
use crate::tree::{Data, Field, Fields, KeyValues, field_at, is_empty, keys_of, position_in};
use crate::value::Scalar;
use crate::value::canonical::same_key;

/// A root, container, leaf, or one entry of a list or leaf-list.
#[derive(Clone, Copy)]
pub(crate) struct Instance<'a> {
    pub node: &'static Node,
    pub position: usize,
    pub field: Field<'a>,
}

impl<'a> Instance<'a> {
    pub fn root(data: &'a dyn Data) -> Self {
        Self::of(data.node(), data)
    }

    /// The root, container or list entry that has this content.
    pub fn of(node: &'static Node, content: &'a dyn Fields) -> Self {
        Self { node, position: 0, field: Field::Struct(content) }
    }

    #[inline]
    pub fn content(self) -> Option<&'a dyn Fields> {
        match self.field {
            Field::List(list) => Some(list.entry(self.position)),
            field => field.content(),
        }
    }

    #[inline]
    pub fn value(self) -> Option<Scalar<'a>> {
        match self.field {
            Field::LeafList(values) => Some(values.value(self.position)),
            field => field.value(),
        }
    }

    pub fn key(self) -> KeyValues<'a> {
        match self.field {
            Field::Struct(content) => keys_of(content, self.node.keys().len()),
            field => field.entries().map(|entries| entries.key(self.position)).unwrap_or_default(),
        }
    }

    /// The nodes that it can have as children, keys first.
    pub fn members(self) -> impl Iterator<Item = &'static Node> {
        self.node.data_children().iter().copied().chain(self.node.rest())
    }

    /// A node of another model is none.
    pub fn has_member(self, node: &Node) -> bool {
        node.is_data() && node.data_parent() == Some(self.node)
    }

    #[inline]
    pub fn field_of(self, member: &Node) -> Field<'a> {
        self.content().map_or(Field::Absent, |content| field_at(content, member))
    }

    #[inline]
    pub fn instances(self, member: &'static Node) -> impl ExactSizeIterator<Item = Self> {
        let field = self.field_of(member);
        let count = field.entries().map_or_else(|| usize::from(!is_empty(field)), |entries| entries.len());
        (0..count).map(move |position| Self { node: member, position, field })
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.members().flat_map(move |member| self.instances(member))
    }

    pub fn nth(self, member: &'static Node, position: usize) -> Option<Self> {
        let mut instances = self.instances(member);
        let count = instances.len();
        instances.next().filter(|_| position < count).map(|first| Self { position, ..first })
    }

    /// The key of anything but an entry is empty.
    pub fn find(self, member: &'static Node, key: &[Scalar<'_>]) -> Option<Self> {
        let field = self.field_of(member);
        let position = match field.entries() {
            Some(entries) => position_in(member, entries, key)?,
            None => (!is_empty(field)).then_some(0)?,
        };
        Some(Self { node: member, position, field })
    }

    /// The same node below the parent's counterpart in another tree.
    pub fn twin<'b>(self, parent: Option<Instance<'b>>) -> Option<Instance<'b>> {
        match self.node.kind {
            Kind::List { keys: 0, .. } => parent?.nth(self.node, self.position),
            _ => parent?.find(self.node, &self.key()),
        }
    }

    /// The one child that a step names.
    pub fn follow(self, step: &Step) -> Option<Self> {
        let member = step.node().filter(|node| self.has_member(node) && step.names_one())?;
        match step.predicates.first() {
            Some(Predicate::Position(position)) => self.nth(member, position - 1),
            _ => self.find(member, &step.key()),
        }
    }

    /// The children that a step matches, in which a key that is left out matches any value.
    pub fn matching(self, step: &Step) -> impl Iterator<Item = Self> {
        let is_exact = step.names_one();
        let member = step.node().filter(|node| !is_exact && self.has_member(node));
        let has_keys = move |entry: &Self| {
            step.predicates.iter().all(|predicate| match (predicate.key(), predicate) {
                (Some(key), Predicate::Key(_, wanted)) => {
                    entry.field_of(key).value().is_some_and(|own| same_key(key, &own.value, &wanted.value))
                }
                _ => matches!(predicate, Predicate::Position(wanted) if *wanted == entry.position + 1),
            })
        };
        let searched = member.into_iter().flat_map(move |member| self.instances(member)).filter(has_keys);
        self.follow(step).into_iter().chain(searched)
    }
}
