//! Changing a tree by another, state included.

use std::sync::Arc;

use netconf_runtime::__private::engine::{
    Field, FieldMut, Fields, Node, Scalar, Step, copy_field, field_at, field_at_mut, is_empty, position,
    remove_at,
};
use netconf_runtime::Tree;

use super::Instance;

const ANY_VALUE: &str = "an untyped tree holds any value";

/// Both trees as one. `above` wins a conflict.
pub fn overlay(below: &Arc<Tree>, above: &Arc<Tree>) -> Arc<Tree> {
    let is_bare = |tree| Instance::root(tree).children().next().is_none();
    if is_bare(below) || is_bare(above) {
        return if is_bare(below) { above } else { below }.clone();
    }
    let mut both = Tree::clone(below);
    merge(&mut both, Instance::root(above));
    both.into()
}

/// Merges the children of `source` into the content of the same node. Its values, cases and order win.
pub fn merge(target: &mut dyn Fields, source: Instance<'_>) {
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
                source.instances(member).filter_map(|it| position(entries, &it.key())).collect();
            let others = (0..entries.len()).filter(|at| source.find(member, &entries.key(*at)).is_none());
            entries.arrange(&others.chain(given).collect::<Vec<_>>());
        }
    }
}

/// Makes one instance exist, and gives its content if it can have any.
pub fn put<'t>(
    parent: &'t mut dyn Fields,
    member: &'static Node,
    key: &[Scalar<'_>],
    value: Option<Scalar<'_>>,
) -> Option<&'t mut dyn Fields> {
    let found =
        field_at(parent, member).entries().filter(|_| !member.is_sequence()).and_then(|it| position(it, key));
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

/// Removes a node whole, with all its entries, if it is there.
pub fn remove(parent: &mut dyn Fields, steps: &[Step]) {
    let Some((step, rest)) = steps.split_first() else { return };
    let Some(member) = step.node().filter(|member| !is_empty(field_at(parent, member))) else { return };
    if !rest.is_empty() {
        let is_there = match field_at(parent, member) {
            Field::List(list) => position(list, &step.key()).is_some(),
            other => other.content().is_some(),
        };
        if let Some(content) = is_there.then(|| put(parent, member, &step.key(), None)).flatten() {
            remove(content, rest);
        }
    }
    // An empty container must not keep its case selected.
    if rest.is_empty() || is_empty(field_at(parent, member)) {
        remove_at(parent, member);
    }
}
