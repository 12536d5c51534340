//! Removing the values that a default would give anyway.

use crate::schema::{Kind, Node};
use crate::tree::{Data, Field, FieldMut, Fields, field_at, field_at_mut, is_empty, remove_at};
use crate::value::canonical::canonical;
use crate::value::{Scalar, default_values};
use crate::xpath::{default_case, same_value, selected_case};

/// Unsets each leaf and leaf-list that equals its default, without changing what is in effect.
///
/// So one such value stays where it is all that selects a case other than the default one.
pub fn trim_defaults(data: &mut impl Data) {
    trim(data.node(), data, false);
}

/// Whether a leaf is set to its default, or a leaf-list to all its defaults and no more.
pub fn is_default(node: &'static Node, field: Field<'_>) -> bool {
    let same =
        |a: &Scalar<'_>, b: &Scalar<'_>| same_value(&canonical(node, &a.value), &canonical(node, &b.value));
    match field {
        Field::Leaf(slot) if !node.defaults.is_empty() => {
            slot.get().is_some_and(|value| default_values(node).flatten().any(|it| same(&it, &value)))
        }
        Field::LeafList(values) if !values.is_empty() && values.len() == node.defaults.len() => {
            let mut left: Vec<_> = default_values(node).flatten().collect();
            (0..values.len()).all(|position| {
                let found = left.iter().position(|default| same(default, &values.value(position)));
                found.filter(|at| *at == 0 || !values.is_ordered()).map(|at| left.remove(at)).is_some()
            })
        }
        _ => false,
    }
}

/// `holder` is the parent's own node, or a case in it. With `must_stay`, it is not left empty.
fn trim(holder: &'static Node, parent: &mut dyn Fields, must_stay: bool) {
    let mut needs_one = must_stay && holder.children().iter().all(|child| would_vanish(child, parent));
    for &node in holder.children() {
        let field = field_at(parent, node);
        if is_empty(field) {
            continue;
        }
        let must_stay = std::mem::take(&mut needs_one);
        match node.kind {
            Kind::Choice { .. } => {
                if let Some(case) = selected_case(node, field) {
                    trim(case, parent, must_stay || !is_default_case(case, node));
                }
            }
            Kind::Container { .. } | Kind::List { .. } => {
                match field_at_mut(parent, node) {
                    FieldMut::List(list) => {
                        (0..list.len()).for_each(|at| trim(node, list.entry_mut(at), false))
                    }
                    other => other.content().into_iter().for_each(|content| trim(node, content, must_stay)),
                }
                if is_empty(field_at(parent, node)) {
                    remove_at(parent, node);
                }
            }
            _ if !must_stay && is_default(node, field) => drop(remove_at(parent, node)),
            _ => {}
        }
    }
}

fn would_vanish(node: &'static Node, parent: &dyn Fields) -> bool {
    let field = field_at(parent, node);
    let all_vanish =
        |holder: &Node, parent| holder.children().iter().all(|child| would_vanish(child, parent));
    match node.kind {
        Kind::Container { presence: false } => {
            field.content().is_none_or(|content| all_vanish(node, content))
        }
        Kind::Choice { .. } => selected_case(node, field)
            .is_none_or(|case| is_default_case(case, node) && all_vanish(case, parent)),
        _ => is_empty(field) || is_default(node, field),
    }
}

fn is_default_case(case: &Node, choice: &Node) -> bool {
    default_case(choice).is_some_and(|default| default.id == case.id)
}
