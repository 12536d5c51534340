//! Making the part of a tree that a path selects the same as in another tree.

use crate::DataError;
use crate::cursor::{Instance, Route};
use crate::edit::apply::apply;
use crate::edit::node::step_to;
use crate::edit::{EditNode, Operation, Was};
use crate::path::Step;
use crate::schema::Node;
use crate::tree::{self, Field, FieldMut, Fields, copy_field, field_at, field_at_mut, is_empty, remove_at};

/// `from` and `into` are the content of `parent`, and the steps lead on from there. Ancestors of the
/// selected nodes are created as needed, and never removed.
pub(super) fn graft(
    steps: &[Step],
    parent: &'static Node,
    from: Option<&dyn Fields>,
    into: &mut dyn Fields,
) -> Result<(), DataError> {
    let Some((step, rest)) = steps.split_first() else {
        let mut children = parent.children()[parent.keys().len()..].iter().filter(|child| child.config);
        return children.try_for_each(|child| replace(child, from, into));
    };
    let node = step.node().filter(|node| node.data_parent().is_some_and(|own| std::ptr::eq(own, parent)));
    let node = node.ok_or_else(|| DataError::invalid("a path is not of the intended data's model"))?;
    if node.is_key() {
        return Ok(());
    }
    if rest.is_empty() && step.predicates.is_empty() {
        return replace(node, from, into);
    }
    let source = from.map_or(Field::Absent, |from| field_at(from, node));
    if source.entries().is_some() || field_at(into, node).entries().is_some() {
        graft_entries(step, rest, node, from, into)?;
    } else if (!is_empty(field_at(into, node)) || selects_any(steps, parent, from))
        && let Some(content) = field_at_mut(into, node).content()
    {
        graft(rest, node, source.content(), content)?;
    }
    if is_empty(field_at(into, node)) {
        remove_at(into, node);
    }
    Ok(())
}

fn replace(node: &'static Node, from: Option<&dyn Fields>, into: &mut dyn Fields) -> Result<(), DataError> {
    remove_at(into, node);
    match from.map(|from| field_at(from, node)).filter(|source| !is_empty(*source)) {
        Some(source) => copy_field(source, field_at_mut(into, node)).map_err(DataError::invalid),
        None => Ok(()),
    }
}

fn graft_entries(
    step: &Step,
    rest: &[Step],
    node: &'static Node,
    from: Option<&dyn Fields>,
    into: &mut dyn Fields,
) -> Result<(), DataError> {
    let source = from.map_or(Field::Absent, |from| field_at(from, node));
    let position = |field: Field<'_>, step: &Step| tree::position_in(node, field.entries()?, &step.key());
    let content = |step: &Step| match (source, position(source, step)) {
        (Field::List(list), Some(at)) => Some(list.entry(at)),
        _ => None,
    };
    let named = |step: &Step, operation| EditNode {
        operation: Some(operation),
        ..EditNode::keyed(node, step.key(), Was::Unknown)
    };
    let gone = matches(step, node, Some(into)).into_iter();
    let gone = gone.filter(|entry| rest.is_empty() && position(source, entry).is_none());
    let wanted = matches(step, node, from)
        .into_iter()
        .filter(|entry| rest.is_empty() || selects_any(rest, node, content(entry)));
    let edits = gone
        .map(|entry| named(&entry, Operation::Remove))
        .chain(wanted.map(|entry| named(&entry, Operation::Merge)));
    apply(&edits.collect::<Vec<_>>(), node.data_parent().unwrap_or(node), into, Operation::Merge)?;

    for entry in matches(step, node, Some(into)) {
        if let (Some(at), FieldMut::List(list)) =
            (position(field_at(into, node), &entry), field_at_mut(into, node))
        {
            graft(rest, node, content(&entry), list.entry_mut(at))?;
        }
    }
    Ok(())
}

/// A step to each entry that the pattern matches.
fn matches(pattern: &Step, node: &'static Node, parent: Option<&dyn Fields>) -> Vec<Step> {
    let parent = node.data_parent().zip(parent).map(|(node, content)| Instance::of(node, content));
    parent
        .into_iter()
        .flat_map(|parent| parent.matching(pattern))
        .map(|entry| step_to(node, entry.key()))
        .collect()
}

fn selects_any(steps: &[Step], parent: &'static Node, content: Option<&dyn Fields>) -> bool {
    content.is_some_and(|content| Route::plain(steps).selects_any(Instance::of(parent, content)))
}
