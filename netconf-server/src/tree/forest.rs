//! The content of a datastore.

use std::sync::Arc;

use netconf_runtime::edit::{Change, changes, rebase};
use netconf_runtime::path::Step;
use netconf_runtime::schema::Node;
use netconf_runtime::{Cursor, DataError, Edit, Schema, Tree, xml};

use super::{Pair, PathSet, Side};

const SAME_MODEL: &str = "each side of a forest keeps its model";

/// A tree of the user's model, and one of the protocol's modules. Clones share both.
pub type Forest = Pair<Arc<Tree>>;

impl Forest {
    pub fn new(schemas: Pair<&'static Schema>) -> Self {
        schemas.map(|schema| Arc::new(Tree::new(schema)))
    }

    pub fn of_edit(schemas: Pair<&'static Schema>, edit: Edit) -> Result<Self, DataError> {
        let (mut forest, (model, protocol)) = (Self::new(schemas), edit.partition(schemas.model));
        [model, protocol].iter().try_for_each(|edit| forest.apply(edit)).map(|()| forest)
    }

    /// Carries out an edit of one of the two models. After an error it is half changed.
    pub fn apply(&mut self, edit: &Edit) -> Result<(), DataError> {
        edit.nodes().next().map_or(Ok(()), |top| edit.apply_in_place(self.tree_mut(top.node())))
    }

    fn side(&self, node: &Node) -> Side {
        if std::ptr::eq(node.schema(), self.model.schema()) { Side::Model } else { Side::Protocol }
    }

    /// The tree that holds a node.
    pub fn tree(&self, node: &Node) -> &Tree {
        &self[self.side(node)]
    }

    pub fn tree_mut(&mut self, node: &Node) -> &mut Tree {
        let side = self.side(node);
        Arc::make_mut(&mut self[side])
    }

    pub fn at(&self, steps: &[Step]) -> Option<Cursor<'_>> {
        self.tree(steps.first()?.node()?).cursor().follow(steps)
    }

    /// The top-level container called `module:name`, in whichever tree has it.
    pub fn top(&self, name: &str) -> Option<Cursor<'_>> {
        self.at(&[Step::new(self.iter().find_map(|tree| tree.node().child(name))?)])
    }

    pub fn is_empty(&self) -> bool {
        self.iter().all(|tree| tree.is_empty())
    }

    /// Whether the two share their trees.
    pub fn is_shared_with(&self, other: &Self) -> bool {
        Side::BOTH.into_iter().all(|side| Arc::ptr_eq(&self[side], &other[side]))
    }

    /// This with the changes that lead from `base` to `changed`.
    pub fn with_changes(&self, base: &Self, changed: &Self) -> Result<Self, DataError> {
        Self::try_from_fn(|side| match Arc::ptr_eq(&base[side], &changed[side]) {
            true => Ok(self[side].clone()),
            false => rebase(&base[side], &changed[side], &self[side]).map(Arc::new),
        })
    }

    /// Whether it has so few nodes that any work on it is quick.
    pub fn is_small(&self) -> bool {
        fn fits(cursor: &Cursor<'_>, room: &mut usize) -> bool {
            *room = room.saturating_sub(1);
            *room > 0 && cursor.children().all(|child| fits(&child, room))
        }
        self.iter().all(|tree| fits(&tree.cursor(), &mut 1000))
    }

    /// This on top of `below`.
    pub fn over(&self, below: &Self) -> Self {
        Self::from_fn(|side| overlay(&below[side], &self[side]))
    }

    /// Where a later version differs from this one.
    pub fn changes_to(&self, later: &Self) -> Vec<Change> {
        let changed = Side::BOTH.into_iter().filter(|side| !Arc::ptr_eq(&self[*side], &later[*side]));
        changed.flat_map(|side| changes(&*self[side], &*later[side]).expect(SAME_MODEL)).collect()
    }

    /// Whether `other` differs from this at or above a node that changes between `before` and `after`.
    pub fn differs_where_changed(&self, other: &Self, [before, after]: [&Self; 2]) -> bool {
        let differences: Vec<_> = self.changes_to(other).into_iter().map(|change| change.path).collect();
        let differences = PathSet::of(&differences);
        before.changes_to(after).iter().any(|change| differences.covers(change.path.steps()))
    }

    /// The top-level elements, a line for each element.
    pub fn to_xml(&self) -> Result<String, DataError> {
        let mut text = xml::to_string_pretty(&*self.model)?;
        let rest = xml::to_string_pretty(&*self.protocol)?;
        text.reserve_exact(rest.len());
        Ok(text + &rest)
    }
}

/// Both trees as one. `above` wins a conflict.
pub fn overlay(below: &Arc<Tree>, above: &Arc<Tree>) -> Arc<Tree> {
    if below.is_empty() || above.is_empty() {
        return if below.is_empty() { above } else { below }.clone();
    }
    let mut both = Tree::clone(below);
    both.merge(&**above).expect(SAME_MODEL);
    both.into()
}
