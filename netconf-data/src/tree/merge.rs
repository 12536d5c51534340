//! Changing a tree by another, state included.

use super::{
    Data, FieldMut, Fields, Tree, content_at_mut, copy_field, field_at, field_at_mut, is_empty, position_in,
    remove_at,
};
use crate::cursor::{Instance, Route};
use crate::error::DataError;
use crate::schema::Node;
use crate::value::Scalar;

const ANY_VALUE: &str = "an untyped tree holds any value";

impl Tree {
    /// Adds other data of the same model, state included. Where the two disagree, the other's values,
    /// cases and order win. A list without keys and a leaf-list of state are replaced whole.
    ///
    /// # Errors
    /// If the data is of another model, or of another part of it.
    pub fn merge(&mut self, other: &dyn Data) -> Result<(), DataError> {
        if other.node() != self.node() {
            return Err(DataError::invalid("the two trees belong to different models"));
        }
        merge(self, Instance::root(other));
        Ok(())
    }
}

/// Merges the children of `source` into the content of the same node. Its values, cases and order win.
pub(crate) fn merge(target: &mut dyn Fields, source: Instance<'_>) {
    for member in source.members().filter(|member| !is_empty(source.field_of(member))) {
        if member.is_sequence() || is_empty(field_at(target, member)) {
            remove_at(target, member);
            copy_field(source.field_of(member), field_at_mut(target, member)).expect(ANY_VALUE);
            continue;
        }
        for child in source.instances(member) {
            if let Some(content) = put(target, member, &child.key(), child.value()) {
                merge(content, child);
            }
        }
        if let Some(entries) = field_at_mut(target, member).entries().filter(|_| member.is_user_ordered()) {
            let given: Vec<_> =
                source.instances(member).filter_map(|it| position_in(member, entries, &it.key())).collect();
            let others = (0..entries.len()).filter(|at| source.find(member, &entries.key(*at)).is_none());
            entries.arrange(&others.chain(given).collect::<Vec<_>>());
        }
    }
}

/// Makes one instance exist in an untyped tree, and gives its content if it can have any.
pub(crate) fn put<'t>(
    parent: &'t mut dyn Fields,
    member: &'static Node,
    key: &[Scalar<'_>],
    value: Option<Scalar<'_>>,
) -> Option<&'t mut dyn Fields> {
    let found = field_at(parent, member)
        .entries()
        .filter(|_| !member.is_sequence())
        .and_then(|it| position_in(member, it, key));
    match (field_at_mut(parent, member), found) {
        (FieldMut::Leaf(slot), _) => slot.set(value).expect(ANY_VALUE),
        (FieldMut::LeafList(values), None) => values.push(value?).expect(ANY_VALUE),
        (FieldMut::List(list), Some(position)) => return Some(list.entry_mut(position)),
        (FieldMut::List(list), None) => {
            let entry = list.push();
            for (leaf, value) in member.keys().iter().zip(key) {
                put(entry, leaf, &[], Some(value.borrowed()));
            }
            return Some(entry);
        }
        (other, _) => return other.content(),
    }
    None
}

/// Removes each match of a route, whose first `depth` steps lead to `parent`. Says whether there was any.
pub(crate) fn remove(node: &'static Node, parent: &mut dyn Fields, route: &Route<'_>, depth: usize) -> bool {
    let step = &route.steps[depth];
    let matches = Instance::of(node, parent).matching(step).filter(|child| route.admits(depth + 1, *child));
    let positions: Vec<usize> = matches.map(|child| child.position).collect();
    let Some(member) = step.node().filter(|_| !positions.is_empty()) else { return false };
    let mut is_found = depth + 1 == route.steps.len();
    if is_found {
        match (field_at_mut(parent, member).entries(), &positions[..]) {
            // One removal keeps the list's index.
            (Some(entries), [only]) => entries.remove(*only),
            (Some(entries), _) => {
                let kept = (0..entries.len()).filter(|at| positions.binary_search(at).is_err());
                entries.arrange(&kept.collect::<Vec<_>>());
            }
            (None, _) => _ = remove_at(parent, member),
        }
    } else {
        for position in positions {
            is_found |= content_at_mut(parent, member, position)
                .is_some_and(|it| remove(member, it, route, depth + 1));
        }
    }
    // An empty container must not keep its case selected.
    if is_empty(field_at(parent, member)) {
        remove_at(parent, member);
    }
    is_found
}
