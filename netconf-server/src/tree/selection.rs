//! Parts of a tree, named without copying them.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use netconf_runtime::__private::engine::{Field, FieldMut, Fields, Step, Value, copy_field};
use netconf_runtime::{AnyData, Data, Tree};

use super::{Instance, put};

/// What is selected below an instance. The keys of an entry always are.
pub enum Selection {
    All,
    /// By the id of a child's node, and its position.
    Some(BTreeMap<(usize, usize), Selection>),
    /// Part of the content of an anydata.
    Xml(AnyData),
}

impl Selection {
    /// No children.
    pub fn bare() -> Self {
        Self::Some(BTreeMap::new())
    }

    pub fn is_bare(&self) -> bool {
        matches!(self, Self::Some(children) if children.is_empty())
    }

    /// What `judge` selects of each child.
    pub fn of<'a>(parent: Instance<'a>, mut judge: impl FnMut(Instance<'a>) -> Option<Self>) -> Self {
        let (mut selected, mut is_all) = (Vec::new(), true);
        for child in parent.children() {
            let selection = judge(child);
            is_all &= matches!(selection, Some(Self::All));
            selected.extend(selection.map(|selection| ((child.node.id, child.position), selection)));
        }
        if is_all { Self::All } else { Self::Some(selected.into_iter().collect()) }
    }

    pub fn add(&mut self, child: Instance<'_>, more: Self) {
        self.add_at((child.node.id, child.position), more);
    }

    fn add_at(&mut self, place: (usize, usize), more: Self) {
        let Self::Some(children) = self else { return };
        match children.entry(place) {
            Entry::Vacant(vacant) => drop(vacant.insert(more)),
            Entry::Occupied(mut old) => old.get_mut().merge(more),
        }
    }

    /// Adds another selection below the same instance.
    pub fn merge(&mut self, more: Self) {
        match more {
            Self::Some(more) => more.into_iter().for_each(|(place, more)| self.add_at(place, more)),
            _ => *self = Self::All,
        }
    }

    /// Selects all that is at a path, or as many of its ancestors as exist.
    pub fn add_path(&mut self, parent: Instance<'_>, steps: &[Step]) {
        let Some((step, rest)) = steps.split_first() else { return *self = Self::All };
        if let (Self::Some(children), Some(child)) = (self, parent.follow(step)) {
            children.entry((child.node.id, child.position)).or_insert_with(Self::bare).add_path(child, rest);
        }
    }

    /// Each selected child, keys first, with what is selected of it.
    pub fn children<'s, 'a>(
        &'s self,
        parent: Instance<'a>,
    ) -> impl Iterator<Item = (Instance<'a>, &'s Self)> {
        let (listed, whole) = match self {
            Self::Some(children) => (Some(children), parent.node.keys().len()),
            _ => (None, usize::MAX),
        };
        let whole = parent.members().take(whole).flat_map(move |member| parent.instances(member));
        let nodes = &parent.node.schema().nodes;
        let listed = listed.into_iter().flatten().filter(|((id, _), _)| !nodes[*id].is_key());
        let listed = listed.map(move |((id, position), below)| (parent.child(nodes[*id], *position), below));
        whole.map(|child| (child, &Self::All)).chain(listed)
    }

    /// A tree of what is selected, which is the same tree if all is.
    pub fn extract(&self, tree: &Arc<Tree>) -> Arc<Tree> {
        if matches!(self, Self::All) {
            return tree.clone();
        }
        let mut part = Tree::of(tree.node());
        self.copy(Instance::root(tree), &mut part);
        part.into()
    }

    fn copy(&self, source: Instance<'_>, target: &mut dyn Fields) {
        if let (Self::All, Some(content)) = (self, source.content()) {
            return copy_field(Field::Struct(content), FieldMut::Struct(target)).expect("the same types");
        }
        for (child, below) in self.children(source) {
            let value = match below {
                Self::Xml(part) => Some(Value::Any(part.clone()).into()),
                _ => child.value(),
            };
            if let Some(content) = put(target, child.node, &child.key(), value) {
                below.copy(child, content);
            }
        }
    }
}
