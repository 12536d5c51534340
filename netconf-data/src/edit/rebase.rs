//! Carrying the changes between two trees over to a third.

use super::diff;
use super::node::{Anchor, EditNode, Operation, Was, step_to};
use crate::cursor::Instance;
use crate::error::DataError;
use crate::tree::Tree;

/// `onto` with the changes that lead from `base` to `changed`, as a candidate follows running.
///
/// Where both have changed a leaf, `changed` wins. A change inside an entry or presence container that `onto`
/// no longer has goes with it. The result is not validated.
///
/// # Errors
/// If no edit can say the changes, as in mounted data, or the trees belong to different models.
pub fn rebase(base: &Tree, changed: &Tree, onto: &Tree) -> Result<Tree, DataError> {
    let mut edit = diff(base, changed);
    if onto.node() != base.node() {
        return Err(DataError::invalid("the trees belong to different models"));
    }
    let [base, changed, target] = [base, changed, onto].map(|tree| Some(Instance::root(tree)));
    adapt(edit.top.unindexed(), Versions { base, changed, onto: target });
    edit.applied_to(onto)
}

/// One node in each of the three trees.
#[derive(Clone, Copy)]
struct Versions<'a> {
    base: Option<Instance<'a>>,
    changed: Option<Instance<'a>>,
    onto: Option<Instance<'a>>,
}

fn adapt(edits: &mut Vec<EditNode>, parents: Versions<'_>) {
    edits.retain_mut(|edit| {
        if edit.takes_away() {
            edit.operation = Some(Operation::Remove);
            return true;
        }
        let [base, changed, onto] =
            [parents.base, parents.changed, parents.onto].map(|parent| parent?.find(edit.node, &edit.key()));
        let existed = matches!(edit.was, Was::Present);
        if existed && onto.is_none() && !edit.node.is_only_grouping() {
            return false;
        }
        if let (Some(anchor), Some(entry)) = (&mut edit.anchor, changed) {
            **anchor = place_of(entry, parents);
        }
        if existed {
            adapt(edit.children.unindexed(), Versions { base, changed, onto });
        }
        true
    });
}

/// After the closest earlier entry that will be there.
fn place_of(entry: Instance<'_>, parents: Versions<'_>) -> Anchor {
    let mut earlier = (0..entry.position).rev().filter_map(|at| parents.changed?.nth(entry.node, at));
    earlier
        .find(|other| other.twin(parents.onto).is_some() || other.twin(parents.base).is_none())
        .map_or(Anchor::First, |other| Anchor::After(step_to(entry.node, other.key())))
}
