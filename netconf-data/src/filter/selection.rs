//! Parts of a tree, named without copying them.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use crate::cursor::{Cursor, Instance};
use crate::path::{InstanceId, Step};
use crate::tree::{Data, Fields, Tree, copy, put};
use crate::value::{AnyData, Value};

/// What is selected below one node of some data. The keys of a selected entry always are.
///
/// It names entries by their positions, so it holds only for the data that it was made from.
#[derive(Clone, Debug)]
pub struct Selection(pub(crate) Part);

#[derive(Clone, Debug)]
pub(crate) enum Part {
    All,
    /// By the id of a child's node, and its position.
    Some(BTreeMap<(usize, usize), Selection>),
    /// Part of the content of an anydata.
    Xml(AnyData),
}

impl Selection {
    /// The node with all that is below it.
    pub const ALL: Self = Self(Part::All);

    /// The node without its children.
    pub const BARE: Self = Self(Part::Some(BTreeMap::new()));

    /// All that is at these paths. Of a node that is not there, the ancestors that are there are selected.
    pub fn of_paths<'p>(data: &dyn Data, paths: impl IntoIterator<Item = &'p InstanceId>) -> Self {
        let mut selection = Self::BARE;
        paths.into_iter().for_each(|path| selection.add_path(Instance::root(data), &path.steps));
        selection
    }

    /// Whether it is [`Self::ALL`], so that the data itself can stand for a copy.
    pub fn is_all(&self) -> bool {
        matches!(self.0, Part::All)
    }

    /// Whether it is [`Self::BARE`].
    pub fn is_bare(&self) -> bool {
        matches!(&self.0, Part::Some(children) if children.is_empty())
    }

    /// Asks `judge` about each selected child of `parent`, and what is selected of it so far. It gives
    /// what is to be selected of that child, or `None` to leave it out.
    #[must_use]
    pub fn narrow<'a>(
        &self,
        parent: &Cursor<'a>,
        mut judge: impl FnMut(&Cursor<'a>, &Self) -> Option<Self>,
    ) -> Self {
        let (mut selected, mut is_all) = (Vec::new(), self.is_all());
        for (child, so_far) in self.children(parent.instance()) {
            let selection = judge(&parent.below(child), so_far);
            is_all &= selection.as_ref().is_some_and(Self::is_all);
            selected.extend(selection.map(|selection| ((child.node.id, child.position), selection)));
        }
        if is_all { Self::ALL } else { Self(Part::Some(selected.into_iter().collect())) }
    }

    /// A copy of what it selects from the top of the data.
    pub fn to_tree(&self, data: &dyn Data) -> Tree {
        let mut part = Tree::of(data.node());
        self.copy(Instance::root(data), &mut part);
        part
    }

    pub(super) fn add(&mut self, child: Instance<'_>, more: Self) {
        self.add_at((child.node.id, child.position), more);
    }

    fn add_at(&mut self, place: (usize, usize), more: Self) {
        let Part::Some(children) = &mut self.0 else { return };
        match children.entry(place) {
            Entry::Vacant(vacant) => drop(vacant.insert(more)),
            Entry::Occupied(mut old) => old.get_mut().merge(more),
        }
    }

    /// Adds another selection below the same instance.
    pub(super) fn merge(&mut self, more: Self) {
        match more.0 {
            Part::Some(more) => more.into_iter().for_each(|(place, more)| self.add_at(place, more)),
            _ => *self = Self::ALL,
        }
    }

    fn add_path(&mut self, parent: Instance<'_>, steps: &[Step]) {
        let Some((step, rest)) = steps.split_first() else { return *self = Self::ALL };
        let Part::Some(children) = &mut self.0 else { return };
        for child in parent.matching(step) {
            children.entry((child.node.id, child.position)).or_insert(Self::BARE).add_path(child, rest);
        }
    }

    /// Each selected child, keys first, with what is selected of it.
    pub(crate) fn children<'s, 'a>(
        &'s self,
        parent: Instance<'a>,
    ) -> impl Iterator<Item = (Instance<'a>, &'s Self)> {
        static ALL: Selection = Selection::ALL;
        let (listed, whole) = match &self.0 {
            Part::Some(children) => (Some(children), parent.node.keys().len()),
            _ => (None, usize::MAX),
        };
        let whole = parent.members().take(whole).flat_map(move |member| parent.instances(member));
        let listed = listed.into_iter().flatten().filter_map(move |((id, position), below)| {
            let members = parent.node.data_children();
            let member = members.binary_search_by_key(id, |member| member.id).ok().map(|at| members[at]);
            let node = member.or_else(|| parent.node.rest()).filter(|it| it.id == *id && !it.is_key())?;
            Some((parent.nth(node, *position)?, below))
        });
        whole.map(|child| (child, &ALL)).chain(listed)
    }

    fn copy(&self, source: Instance<'_>, target: &mut dyn Fields) {
        if let (Part::All, Some(content)) = (&self.0, source.content()) {
            return copy(content, target);
        }
        for (child, below) in self.children(source) {
            let value = match &below.0 {
                Part::Xml(part) => Some(Value::Any(part.clone()).into()),
                _ => child.value(),
            };
            if let Some(content) = put(target, child.node, &child.key(), value) {
                below.copy(child, content);
            }
        }
    }
}
