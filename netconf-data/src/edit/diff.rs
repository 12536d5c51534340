//! The smallest edit between two trees.

use super::Edit;
use super::node::{self, Anchor, EditNode, Operation, Was, step_to};
use crate::error::DataError;
use crate::path::Step;
use crate::schema::{Kind, Node};
use crate::tree::{Data, Entries, Field, Fields, Lookup, case_fields, equal_fields};
use crate::value::canonical::same_value;

type Result<T = ()> = std::result::Result<T, DataError>;

/// The smallest edit that turns the configuration in `old` into that in `new`. State is ignored.
///
/// It has only `merge` and `delete`, and never deletes a container without `presence` whole. So
/// nodes that the model cannot see survive wherever their parent does, and NETCONF 1.0 is enough.
///
/// - A changed case is sent alone, since writing it removes the old one.
/// - A reordering moves the fewest entries.
/// - A leaf that is unset differs from one that is set to its default.
/// - Another spelling of an equal value is no change.
/// - A change inside mounted data or in a list without keys cannot be expressed. It is an error when the edit
///   is used.
pub fn diff<T: Data>(old: &T, new: &T) -> Edit {
    between(old, new, Purpose::Edit)
}

/// What two trees are compared for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Edit,
    /// For [`changes`](super::changes): state counts too, and a new node is only named. A node whose entries
    /// have no keys stands for all of them.
    Changes,
}

pub(super) fn between(old: &dyn Data, new: &dyn Data, purpose: Purpose) -> Edit {
    let mut edit = Edit::new();
    edit.fault = match std::ptr::eq(old.node(), new.node()) {
        true => members(edit.top.unindexed(), purpose, old.node(), Some(old), Some(new)).err(),
        false => Some(DataError::invalid("the two trees belong to different models")),
    };
    edit
}

fn members(
    out: &mut Vec<EditNode>,
    purpose: Purpose,
    parent: &'static Node,
    old: Option<&dyn Fields>,
    new: Option<&dyn Fields>,
) -> Result {
    for child in parent.children()[parent.keys().len()..]
        .iter()
        .filter(|child| child.config || purpose == Purpose::Changes)
    {
        let [old, new] =
            [old, new].map(|side| side.map_or(Field::Absent, |fields| fields.field(child.index)));
        field(out, purpose, child, old, new)?;
    }
    Ok(())
}

#[inline]
fn field(
    out: &mut Vec<EditNode>,
    purpose: Purpose,
    node: &'static Node,
    old: Field<'_>,
    new: Field<'_>,
) -> Result {
    match node.kind {
        Kind::Leaf(_) | Kind::AnyData | Kind::AnyXml | Kind::Rest
            if purpose == Purpose::Changes || !matches!(node.kind, Kind::Rest) =>
        {
            match (old.value(), new.value()) {
                (None, None) => {}
                (Some(old), Some(new)) if same_value(node, &old.value, &new.value) => {}
                (old, new) => {
                    let was = old.map_or(Was::Absent, |old| Was::Value(old.into_owned().into()));
                    out.push(match new {
                        Some(new) => EditNode::leaf(node, new, was),
                        None => deleted(EditNode::new(node, was)),
                    });
                }
            }
        }
        Kind::Container { presence } => match (old.content(), new.content()) {
            (None, None) => {}
            (None, Some(_)) if purpose == Purpose::Edit => node::push_field(out, node, new, &Was::Absent),
            (None, Some(_)) if presence => out.push(EditNode::new(node, Was::Absent)),
            (Some(_), None) if presence => out.push(deleted(EditNode::new(node, Was::Present))),
            (old, new) => {
                let mut changes = Vec::new();
                members(&mut changes, purpose, node, old, new)
                    .map_err(|error| error.inside(Step::new(node)))?;
                out.extend(
                    (!changes.is_empty()).then(|| holding(EditNode::new(node, Was::Present), changes)),
                );
            }
        },
        Kind::Choice { .. } => choice(out, purpose, node, old, new)?,
        Kind::List { .. } | Kind::LeafList { .. } if !node.is_sequence() => {
            entries(out, purpose, node, old, new)?
        }
        _ if equal_fields(old, new) => {}
        _ if purpose == Purpose::Changes => out.push(EditNode::new(node, Was::Unknown)),
        Kind::Rest if old.value().is_none() => node::push_field(out, node, new, &Was::Absent),
        Kind::Rest => return Err(DataError::invalid("mounted data changed; diff it with its own model")),
        _ => {
            return Err(DataError::invalid("a list without keys changed, and no edit can name its entries")
                .inside(Step::new(node)));
        }
    }
    Ok(())
}

fn choice(
    out: &mut Vec<EditNode>,
    purpose: Purpose,
    node: &'static Node,
    old: Field<'_>,
    new: Field<'_>,
) -> Result {
    let [old, new] = [old, new].map(|side| {
        let Field::Choice(slot) = side else { return None };
        let (case, variant) = slot.get()?;
        Some((node.children()[case], case_fields(node.children()[case], variant)))
    });
    if let (Some((case, old)), Some((same, new))) = (old, new)
        && case.id == same.id
    {
        return members(out, purpose, case, old, new);
    }
    let mut written = Vec::new();
    new.map_or(Ok(()), |(case, new)| members(&mut written, purpose, case, None, new))?;
    let first_removal = out.len();
    old.map_or(Ok(()), |(case, old)| members(out, purpose, case, old, None))?;
    // RFC 7950 §7.9: writing a case removes the others, and §8.3.1 forbids naming both.
    out[first_removal..].iter_mut().for_each(|removal| removal.is_implied = !written.is_empty());
    out.append(&mut written);
    Ok(())
}

fn entries(
    out: &mut Vec<EditNode>,
    purpose: Purpose,
    node: &'static Node,
    old: Field<'_>,
    new: Field<'_>,
) -> Result {
    let (before, after) = match [old, new].map(|side| side.entries().filter(|entries| !entries.is_empty())) {
        [Some(before), Some(after)] => (before, after),
        [Some(before), None] => {
            out.extend(
                (0..before.len()).map(|at| deleted(EditNode::keyed(node, before.key(at), Was::Present))),
            );
            return Ok(());
        }
        [None, Some(after)] if purpose == Purpose::Changes => {
            out.extend((0..after.len()).map(|at| EditNode::keyed(node, after.key(at), Was::Absent)));
            return Ok(());
        }
        [None, _] => {
            node::push_field(out, node, new, &Was::Absent);
            return Ok(());
        }
    };
    let origins = origins(node, before, after);
    let mut survives = smallvec::SmallVec::<[bool; 16]>::from_elem(false, before.len());
    origins.iter().flatten().for_each(|origin| survives[*origin] = true);
    let gone = (0..before.len()).filter(|at| !survives[*at]);
    out.extend(gone.map(|at| deleted(EditNode::keyed(node, before.key(at), Was::Present))));

    let must_move = if node.is_user_ordered() { must_move(&origins) } else { Vec::new() };
    // A device that does not fold case knows an entry only by the spelling that it has.
    let key = |at: usize| origins[at].map_or_else(|| after.key(at), |origin| before.key(origin));
    for (at, origin) in origins.iter().copied().enumerate() {
        let is_moved = must_move.get(at) == Some(&true);
        let mut entry = match (origin, old, new) {
            (None, _, Field::List(new)) if purpose == Purpose::Edit => {
                node::whole(out, node, new.entry(at), &Was::Absent)
            }
            (None, ..) => EditNode::keyed(node, after.key(at), Was::Absent),
            // Two prefixes are one entry, and may still differ in their host bits.
            (Some(origin), Field::LeafList(old), Field::LeafList(new))
                if purpose == Purpose::Changes && old.value(origin) != new.value(at) =>
            {
                EditNode::leaf(node, new.value(at), Was::Value(old.value(origin).into_owned().into()))
            }
            (Some(origin), ..) => {
                let mut changes = Vec::new();
                if let (Field::List(old), Field::List(new)) = (old, new) {
                    let compared =
                        members(&mut changes, purpose, node, Some(old.entry(origin)), Some(new.entry(at)));
                    compared.map_err(|error| error.inside(step_to(node, after.key(at))))?;
                }
                if changes.is_empty() && !is_moved {
                    continue;
                }
                holding(EditNode::keyed(node, key(at), Was::Present), changes)
            }
        };
        let anchor = || {
            at.checked_sub(1).map_or(Anchor::First, |previous| Anchor::After(step_to(node, key(previous))))
        };
        entry.anchor = is_moved.then(|| anchor().into());
        out.push(entry);
    }
    Ok(())
}

/// For each new entry, its position among the old.
fn origins(
    node: &'static Node,
    before: &dyn Entries,
    after: &dyn Entries,
) -> smallvec::SmallVec<[Option<usize>; 4]> {
    let (lookup, mut likely) = (Lookup::in_node(node, before), 0);
    let origin = |at| lookup.find(&after.key(at), likely).inspect(|origin| likely = origin + 1);
    (0..after.len()).map(origin).collect()
}

/// Which entries need an `insert`. A longest run that is already in order stays, so they are the
/// fewest, and new entries at the end are appended anyway.
fn must_move(origins: &[Option<usize>]) -> Vec<bool> {
    // For each length: the entry that ends a rising run of that length on the lowest origin.
    let mut ends: Vec<usize> = Vec::new();
    let mut previous = vec![None; origins.len()];
    for at in (0..origins.len()).filter(|at| origins[*at].is_some()) {
        let length = ends.partition_point(|end| origins[*end] < origins[at]);
        previous[at] = length.checked_sub(1).map(|shorter| ends[shorter]);
        match ends.get_mut(length) {
            Some(end) => *end = at,
            None => ends.push(at),
        }
    }
    let mut moves = vec![true; origins.len()];
    std::iter::successors(ends.last().copied(), |at| previous[*at]).for_each(|at| moves[at] = false);
    moves[origins.iter().rposition(Option::is_some).map_or(0, |last| last + 1)..].fill(false);
    moves
}

fn deleted(node: EditNode) -> EditNode {
    EditNode { operation: Some(Operation::Delete), ..node }
}

fn holding(mut node: EditNode, mut changes: Vec<EditNode>) -> EditNode {
    node.children.unindexed().append(&mut changes);
    node
}
