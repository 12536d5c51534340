//! Reaching the field of a data node through the choices and cases around it.

use super::{Field, FieldMut, Fields, is_empty};
use crate::schema::Node;

/// What holds the children of a case. A variant holds a lone child itself, and a struct otherwise.
#[inline]
pub fn case_fields<'a>(case: &Node, variant: &'a dyn Fields) -> Option<&'a dyn Fields> {
    if case.children().len() == 1 { Some(variant) } else { variant.field(0).content() }
}

/// The field of a member or choice in its data parent. It is absent if another case is selected.
#[inline]
pub fn field_at<'a>(parent: &'a dyn Fields, node: &Node) -> Field<'a> {
    match node.case() {
        None => parent.field(node.index),
        Some((case, choice)) => field_in_case(parent, node, case, choice).unwrap_or(Field::Absent),
    }
}

fn field_in_case<'a>(parent: &'a dyn Fields, node: &Node, case: &Node, choice: &Node) -> Option<Field<'a>> {
    let Field::Choice(slot) = field_at(parent, choice) else { return None };
    let (_, variant) = slot.get().filter(|(selected, _)| *selected == case.index)?;
    Some(case_fields(case, variant)?.field(node.index))
}

/// The field of a member or choice, after selecting its cases, which drops any other case.
///
/// The lone leaf of a case that was just selected holds a placeholder: set it or [`remove_at`] it.
#[inline]
pub fn field_at_mut<'a>(parent: &'a mut dyn Fields, node: &Node) -> FieldMut<'a> {
    match node.case() {
        None => parent.field_mut(node.index),
        Some((case, choice)) => {
            select(parent, case, choice).map_or(FieldMut::End, |fields| fields.field_mut(node.index))
        }
    }
}

/// The content of a container, or of the entry at a position of a list.
pub fn content_at_mut<'a>(
    parent: &'a mut dyn Fields,
    node: &Node,
    position: usize,
) -> Option<&'a mut dyn Fields> {
    match field_at_mut(parent, node) {
        FieldMut::List(list) => Some(list.entry_mut(position)),
        other => other.content(),
    }
}

fn select<'a>(parent: &'a mut dyn Fields, case: &Node, choice: &Node) -> Option<&'a mut dyn Fields> {
    let FieldMut::Choice(slot) = field_at_mut(parent, choice) else { return None };
    let variant = slot.set(Some(case.index))?;
    if case.children().len() == 1 { Some(variant) } else { variant.field_mut(0).content() }
}

/// The outcome of [`remove_at`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Removal {
    Done,
    /// It is a key or a mandatory input, which its struct cannot be without.
    Required,
}

/// Removes a member or choice whole. A case that is left empty is deselected.
pub fn remove_at(parent: &mut dyn Fields, node: &Node) -> Removal {
    if matches!(field_at(parent, node), Field::Absent | Field::End) {
        return Removal::Done;
    }
    let removal = clear(field_at_mut(parent, node));
    match node.case() {
        Some((case, choice)) if case.children().len() == 1 || is_empty(field_at(parent, choice)) => {
            remove_at(parent, choice)
        }
        _ => removal,
    }
}

fn clear(field: FieldMut<'_>) -> Removal {
    let is_gone = match field {
        FieldMut::Leaf(slot) => slot.set(None).is_ok(),
        FieldMut::Presence(slot) => slot.set(false).is_none(),
        FieldMut::Choice(slot) => slot.set(None).is_none(),
        FieldMut::Struct(_) => false,
        FieldMut::Container(container) => {
            container.take();
            true
        }
        FieldMut::List(_) | FieldMut::LeafList(_) | FieldMut::End => {
            field.entries().into_iter().for_each(|entries| entries.arrange(&[]));
            true
        }
    };
    if is_gone { Removal::Done } else { Removal::Required }
}
