//! Writing views. There is no `replace` for one, which would take away all that it does not pick.

use super::ViewOf;
use super::layout::{Layout, Pick, Target, rival};
use crate::edit::{Edit, Operation, diff};
use crate::path::reach::Exact;
use crate::path::typed::{Path, Place, RawPath, Writable};
use crate::schema::{Kind, Node};
use crate::tree::{
    self, Field, FieldMut, Fields, Tree, field_at, field_at_mut, is_empty, keys_of, same_keys_in,
};

impl Edit {
    /// Sets the fields of a view that hold configuration and are set. All else stays as it is.
    pub fn merge_view<P, V>(self, path: impl AsRef<Path<P>>, view: &V) -> Self
    where
        P: Place<Access: Writable, Reach: Exact>,
        V: ViewOf<P::Form>,
    {
        let at = path.as_ref().as_raw();
        let tree = tree_of(at, &V::layout(at), view);
        self.then_or_fail(at, tree.map(|tree| Edit::from(&tree)))
    }

    /// Makes the smallest change from one view to the other: a field that became `None` is deleted,
    /// and so is an entry that left its `Vec`. A container on the way to a field stays.
    pub fn diff_view<P, V>(self, path: impl AsRef<Path<P>>, old: &V, new: &V) -> Self
    where
        P: Place<Access: Writable, Reach: Exact>,
        V: ViewOf<P::Form>,
    {
        let (at, layout) = (path.as_ref().as_raw(), V::layout(path.as_ref().as_raw()));
        let edit = tree_of(at, &layout, old).and_then(|old| {
            let mut new = tree_of(at, &layout, new)?;
            keep_passed(at.node.schema().root(), &old, &mut new, &layout.picks);
            Ok(diff(&old, &new))
        });
        self.then_or_fail(at, edit)
    }

    fn then_or_fail(mut self, at: &RawPath, later: Result<Edit, String>) -> Self {
        match later {
            Ok(later) => return self.then(later),
            Err(cause) => self.add(&at.id, Operation::Merge, Err(cause)),
        }
        self
    }
}

/// A datastore with nothing but the view in it. The error is the cause.
fn tree_of<V>(at: &RawPath, layout: &Layout<V>, view: &V) -> Result<Tree, String> {
    let is_key_or_state = |pick: &Pick| pick.path.node.is_key() || !pick.path.node.config;
    if layout.picks.iter().all(is_key_or_state) && layout.picks.iter().any(|pick| !pick.path.node.config) {
        return Err("the struct holds only state, which cannot be written".into());
    }
    let mut tree = Tree::new(at.node.schema());
    let content = create(at, &mut tree)?;
    (layout.write)(view, &mut Target { content, depth: at.id.steps.len() })?;
    match at
        .id
        .steps
        .last()
        .is_none_or(|step| same_keys_in(at.node, &keys_of(content, at.node.keys().len()), &step.key()))
    {
        true => Ok(tree),
        false => Err("the entry has another key than its path".into()),
    }
}

/// Creates the containers and entries of a path in an empty tree.
fn create<'t>(path: &RawPath, root: &'t mut dyn Fields) -> Result<&'t mut dyn Fields, String> {
    path.id.steps.iter().try_fold(root, |parent, step| {
        match step.node().map(|node| field_at_mut(parent, node)) {
            Some(FieldMut::List(list)) => {
                let entry = list.push();
                for (index, key) in step.key().into_iter().enumerate() {
                    tree::copy_field(Field::Leaf(&key.into_owned()), entry.field_mut(index))?;
                }
                Ok(entry)
            }
            field => field.and_then(FieldMut::content).ok_or_else(|| "the path leads to no struct".into()),
        }
    })
}

/// Gives `new` each container of `old` that no field stands for, so that a diff does not delete it
/// with all that the view cannot see.
fn keep_passed(parent: &'static Node, old: &dyn Fields, new: &mut dyn Fields, picks: &[Pick]) {
    for &node in parent.data_children().iter().filter(|node| !is_empty(field_at(old, node))) {
        let pick = picks.iter().find(|pick| pick.path.node.id == node.id);
        let may_go = pick.is_some() && !node.is_only_grouping() || matches!(node.kind, Kind::List { .. });
        if pick.is_some_and(|pick| pick.is_whole)
            || rival(new, node).is_some()
            || may_go && is_empty(field_at(new, node))
        {
            continue;
        }
        match (field_at(old, node), field_at_mut(new, node)) {
            (Field::List(old), FieldMut::List(new)) => {
                for at in 0..new.len() {
                    let origin = tree::position_in(node, old, &new.key(at));
                    origin
                        .into_iter()
                        .for_each(|origin| keep_passed(node, old.entry(origin), new.entry_mut(at), picks));
                }
            }
            (old, new) => old
                .content()
                .zip(new.content())
                .into_iter()
                .for_each(|(old, new)| keep_passed(node, old, new, picks)),
        }
    }
}
