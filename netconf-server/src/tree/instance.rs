//! One data node of a tree.

use netconf_runtime::__private::engine::{
    Field, Fields, KeyValues, Kind, Node, Predicate, Scalar, Step, field_at, is_empty, position,
};
use netconf_runtime::{Data, Tree};

/// A root, container, leaf, or one entry of a list or leaf-list.
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    pub node: &'static Node,
    pub position: usize,
    pub field: Field<'a>,
}

impl<'a> Instance<'a> {
    pub fn root(tree: &'a Tree) -> Self {
        Self { node: tree.node(), position: 0, field: Field::Struct(tree) }
    }

    pub fn content(self) -> Option<&'a dyn Fields> {
        match self.field {
            Field::List(list) => Some(list.entry(self.position)),
            field => field.content(),
        }
    }

    pub fn value(self) -> Option<Scalar<'a>> {
        match self.field {
            Field::LeafList(values) => Some(values.value(self.position)),
            field => field.value(),
        }
    }

    pub fn key(self) -> KeyValues<'a> {
        self.field.entries().map(|entries| entries.key(self.position)).unwrap_or_default()
    }

    pub fn step(self) -> Step {
        match self.field {
            Field::List(list) => Step::entry(self.node, list.entry(self.position), self.position),
            Field::LeafList(values) => Step::value(self.node, values.value(self.position)),
            _ => Step::new(self.node),
        }
    }

    pub fn is_list_entry(self) -> bool {
        matches!(self.node.kind, Kind::List { .. })
    }

    /// The nodes that it can have as children, keys first.
    pub fn members(self) -> impl Iterator<Item = &'static Node> {
        self.node.members.iter().copied().chain(self.node.rest())
    }

    pub fn field_of(self, member: &Node) -> Field<'a> {
        self.content().map_or(Field::Absent, |content| field_at(content, member))
    }

    pub fn instances(self, member: &'static Node) -> impl ExactSizeIterator<Item = Self> {
        let field = self.field_of(member);
        let count = field.entries().map_or_else(|| usize::from(!is_empty(field)), |entries| entries.len());
        (0..count).map(move |position| Self { node: member, position, field })
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.members().flat_map(move |member| self.instances(member))
    }

    /// The child at a position that is known to be taken.
    pub fn child(self, member: &'static Node, position: usize) -> Self {
        Self { node: member, position, field: self.field_of(member) }
    }

    pub fn find(self, member: &'static Node, key: &[Scalar<'_>]) -> Option<Self> {
        match self.field_of(member).entries() {
            Some(entries) => Some(self.child(member, position(entries, key)?)),
            None => self.instances(member).next(),
        }
    }

    /// The same node below the parent's counterpart in another tree.
    pub fn twin<'b>(self, parent: Option<Instance<'b>>) -> Option<Instance<'b>> {
        match self.is_list_entry() && self.node.keys().is_empty() {
            true => parent?.instances(self.node).nth(self.position),
            false => parent?.find(self.node, &self.key()),
        }
    }

    /// The child that a step names. A step of another model names none.
    pub fn follow(self, step: &Step) -> Option<Self> {
        let member =
            step.node().filter(|node| node.data_parent().is_some_and(|it| std::ptr::eq(it, self.node)))?;
        match step.predicates.first() {
            Some(Predicate::Position(position)) => self.instances(member).nth(position - 1),
            _ => self.find(member, &step.key()),
        }
    }

    pub fn at(self, steps: &[Step]) -> Option<Self> {
        steps.iter().try_fold(self, Self::follow)
    }

    /// Whether a node exists, as a container without `presence` does wherever its parent does.
    pub fn has(self, steps: &[Step]) -> bool {
        let named = steps.iter().rposition(|step| !step.node().is_some_and(Node::is_only_grouping));
        self.at(&steps[..named.map_or(0, |last| last + 1)]).is_some()
    }

    /// The children of this name, from any module.
    pub fn named(self, name: &'a str) -> impl Iterator<Item = Self> {
        self.members()
            .filter(move |member| member.name == name)
            .flat_map(move |member| self.instances(member))
    }

    /// The text of each leaf or leaf-list entry of this name.
    pub fn texts(self, name: &'a str) -> impl Iterator<Item = String> {
        self.named(name).filter_map(|leaf| Some(leaf.value()?.value.to_string()))
    }
}
