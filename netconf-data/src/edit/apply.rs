//! Carrying out an edit on a tree (RFC 6241 §7.2, RFC 7950 §7.5.8 to §7.10.3).

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::node::{Anchor, EditNode, Operation};
use super::order::{Order, Spot};
use super::repeats::{HeldBack, gathered};
use crate::error::{DataError, DataErrorKind};
use crate::path::Step;
use crate::schema::{Kind, Node};
use crate::tree::{
    self, Entries, Field, FieldMut, Fields, Removal, Tree, field_at, field_at_mut, is_empty, remove_at,
};
use crate::value::Value;

type Result<T = ()> = std::result::Result<T, DataError>;

/// Applies siblings to the struct of their parent. After an error the target is sound, but half changed.
pub fn apply(
    edits: &[EditNode],
    parent: &'static Node,
    target: &mut dyn Fields,
    inherited: Operation,
) -> Result {
    let together = gathered(edits, parent);
    for run in together.chunk_by(|a, b| std::ptr::eq(a.node, b.node) && a.is_implied == b.is_implied) {
        let node = run[0].node;
        if !node.data_parent().is_some_and(|own| std::ptr::eq(own, parent)) {
            return Err(DataError::new(DataErrorKind::UnknownNode, "it belongs to another model")
                .inside(run[0].step()));
        }
        if run[0].is_implied {
            continue;
        }
        // Reaching a field selects its case, which must not happen for an edit that writes nothing.
        let is_aside = node.case().is_some()
            && is_empty(field_at(target, node))
            && !run.iter().any(|edit| writes(edit, inherited));
        if let Some((case, _)) =
            node.case().filter(|_| !is_aside && matches!(field_at(target, node), Field::Absent))
        {
            can_fill(case, edits).map_err(|error| error.inside(run[0].step()))?;
        }
        let mut scratch = Tree::of(parent);
        let target = if is_aside { &mut scratch } else { &mut *target };
        let outcome = match node.kind {
            Kind::List { .. } | Kind::LeafList { .. } => entries(run, node, target, inherited),
            _ => singles(run, node, target, inherited).map_err(|error| error.inside(Step::new(node))),
        };
        if node.case().is_some() && is_empty(field_at(target, node)) {
            remove_at(target, node);
        }
        outcome?;
    }
    Ok(())
}

/// Whether the node is there afterwards, if it was not before.
pub fn writes(edit: &EditNode, inherited: Operation) -> bool {
    let operation = edit.operation.unwrap_or(inherited);
    match edit.node.is_only_grouping() {
        _ if operation.takes_away() => false,
        true => edit.children.iter().any(|child| writes(child, operation)),
        false => operation != Operation::None,
    }
}

/// A derived struct that is being created needs a value for each field that cannot be absent.
fn can_fill(within: &'static Node, edits: &[EditNode]) -> Result {
    if !within.has_required() {
        return Ok(());
    }
    let written = |node: &Node| edits.iter().find(|edit| std::ptr::eq(edit.node, node) && !edit.takes_away());
    within.children()[within.keys().len()..].iter().try_for_each(|child| {
        let is_choice = matches!(child.kind, Kind::Choice { .. });
        let case = child
            .children()
            .iter()
            .find(|case| is_choice && case.data_children().iter().any(|it| written(it).is_some()));
        match (case, written(child)) {
            (Some(case), _) => can_fill(case, edits),
            _ if !child.required => Ok(()),
            (_, Some(edit)) => can_fill(child, edit.content()),
            _ => Err(DataError::new(
                DataErrorKind::Missing,
                format!("its struct cannot be without {:?}", child.name),
            )),
        }
    })
}

/// Checks that the operation suits a node that is there or not.
fn permit(operation: Operation, exists: bool) -> Result {
    match (operation, exists) {
        (Operation::Create, true) => Err(DataError::new(DataErrorKind::Exists, "it exists already")),
        (Operation::Delete | Operation::None, false) => {
            Err(DataError::new(DataErrorKind::NotFound, "it does not exist"))
        }
        _ => Ok(()),
    }
}

fn singles(run: &[&EditNode], node: &'static Node, target: &mut dyn Fields, inherited: Operation) -> Result {
    let mut held = HeldBack::default();

    for (at, edit) in run.iter().enumerate() {
        let operation = edit.operation.unwrap_or(inherited);
        if at > 0
            && operation.is_divisible()
            && HeldBack::suits(node)
            && field_at(target, node).content().is_some()
        {
            held.add(edit, operation);
        } else {
            held.release(node, || field_at_mut(target, node).content())?;
            single(edit, target, operation)?;
        }
    }
    held.release(node, || field_at_mut(target, node).content())
}

fn single(edit: &EditNode, target: &mut dyn Fields, operation: Operation) -> Result {
    let node = edit.node;
    let only_leads_on = operation == Operation::None && node.is_only_grouping();
    permit(operation, only_leads_on || !is_empty(field_at(target, node)))?;
    if operation.takes_away() {
        return match remove_at(target, node) {
            Removal::Done => Ok(()),
            Removal::Required => Err(DataError::invalid("its struct cannot be without it")),
        };
    }
    let Some(value) = &edit.value else {
        if node.has_required() && field_at(target, node).content().is_none() {
            can_fill(node, edit.content())?;
        }
        let content = field_at_mut(target, node).content();
        return content.map_or(Ok(()), |content| descend(edit, content, operation));
    };
    if operation == Operation::None {
        return Ok(());
    }

    let mut value = value.borrowed();
    let old = field_at(target, node).value().map(|old| old.into_owned());
    if let (Kind::Rest, Some(Value::Any(old)), Value::Any(new)) =
        (&node.kind, old.as_ref().map(|old| &old.value), &mut value.value)
    {
        let mut both = old.clone();
        both.append(new);
        *new = both;
    }
    let FieldMut::Leaf(slot) = field_at_mut(target, node) else { return Ok(()) };
    slot.set(Some(value)).map_err(|cause| {
        old.is_none().then(|| remove_at(target, node));
        DataError::invalid(node.unless_secret(cause))
    })
}

fn descend(edit: &EditNode, content: &mut dyn Fields, operation: Operation) -> Result {
    if operation == Operation::Replace {
        clear(edit.node, content);
    }
    apply(edit.content(), edit.node, content, operation)
}

/// Takes away all configuration but the keys.
pub fn clear(node: &'static Node, content: &mut dyn Fields) {
    for child in node.children()[node.keys().len()..].iter().filter(|child| child.config) {
        remove_at(content, child);
    }
}

fn entries(run: &[&EditNode], node: &'static Node, target: &mut dyn Fields, inherited: Operation) -> Result {
    let mut field = field_at_mut(target, node);
    let mut order = Order::new(as_entries(&mut field).map_or(0, |entries| entries.len()));
    // By position, for each entry that has been written to. A lone entry cannot come again.
    let mut held = (run.len() > 1 && HeldBack::suits(node)).then(BTreeMap::new);
    let outcome = run.iter().try_for_each(|edit| {
        entry(edit, &mut field, &mut order, &mut held, edit.operation.unwrap_or(inherited))
            .map_err(|error| error.inside(edit.step()))
    });
    let outcome = outcome.and_then(|()| {
        held.into_iter().flatten().try_for_each(|(position, mut held)| {
            let FieldMut::List(list) = &mut field else { return Ok(()) };
            held.release(node, || Some(list.entry_mut(position)))
                .map_err(|error| error.inside(Step::entry(node, list.entry(position), position)))
        })
    });
    if let Some(entries) = as_entries(&mut field) {
        order.finish(entries);
    }
    outcome
}

fn as_entries<'a>(field: &'a mut FieldMut<'_>) -> Option<&'a mut dyn Entries> {
    match field {
        FieldMut::List(list) => Some(*list),
        FieldMut::LeafList(values) => Some(*values),
        _ => None,
    }
}

fn entry(
    edit: &EditNode,
    field: &mut FieldMut<'_>,
    order: &mut Order,
    held: &mut Option<BTreeMap<usize, HeldBack>>,
    operation: Operation,
) -> Result {
    let key = edit.key();
    let found = as_entries(field)
        .filter(|_| !key.is_empty())
        .and_then(|entries| tree::position_in(edit.node, entries, &key));
    if let (Some(position), FieldMut::List(list), false) = (found, &mut *field, operation.is_divisible())
        && let Some(mut held) = held.as_mut().and_then(|held| held.remove(&position))
    {
        held.release(edit.node, || Some(list.entry_mut(position)))?;
    }
    let Some(entries) = as_entries(field) else { return Ok(()) };
    let live = found.filter(|position| !order.is_removed(*position));
    permit(operation, live.is_some())?;
    if operation.takes_away() {
        live.into_iter().for_each(|position| order.remove(position));
        return Ok(());
    }
    let sibling = |step: &Step| {
        let missing = || {
            DataError::new(
                DataErrorKind::BadAttribute,
                "the entry that it is to be inserted beside does not exist",
            )
        };
        tree::position_in(edit.node, entries, &step.key())
            .filter(|position| !order.is_removed(*position))
            .ok_or_else(missing)
    };
    let spot = match edit.anchor.as_deref().filter(|_| operation != Operation::None) {
        None => None,
        Some(Anchor::First) => Some(Spot::First),
        Some(Anchor::Last) => Some(Spot::Last),
        Some(Anchor::Before(step)) => Some(Spot::Before(sibling(step)?)),
        Some(Anchor::After(step)) => Some(Spot::After(sibling(step)?)),
    };

    if live.is_none() {
        can_fill(edit.node, edit.content())?;
    }
    let position = found.unwrap_or(entries.len());
    match (found, live) {
        (None, _) => {
            append(edit, field).map_err(|cause| DataError::invalid(edit.node.unless_secret(cause)))?;
            order.push();
        }
        (Some(_), None) => order.restore(position),
        _ => {}
    }
    if let Some(spot) = spot {
        order.put(position, spot);
    }
    let FieldMut::List(list) = field else { return Ok(()) };
    match held.as_mut().map(|held| held.entry(position)) {
        Some(Entry::Occupied(mut earlier)) => {
            earlier.get_mut().add(edit, operation);
            return Ok(());
        }
        Some(Entry::Vacant(first)) => _ = first.insert(HeldBack::default()),
        None => {}
    }
    let content = list.entry_mut(position);
    if found != live {
        clear(edit.node, content);
    }
    descend(edit, content, operation)
}

/// Appends an entry that has only its key. The error is why its Rust type cannot hold that.
fn append(edit: &EditNode, field: &mut FieldMut<'_>) -> std::result::Result<(), String> {
    match field {
        FieldMut::LeafList(values) => edit.key().into_iter().try_for_each(|value| values.push(value)),
        FieldMut::List(list) => {
            let entry = list.push();
            let keyed = edit.key().into_iter().enumerate().try_for_each(|(index, value)| {
                match entry.field_mut(index) {
                    FieldMut::Leaf(slot) => slot.set(Some(value)),
                    _ => Ok(()),
                }
            });
            keyed.inspect_err(|_| list.remove(list.len() - 1))
        }
        _ => Ok(()),
    }
}
