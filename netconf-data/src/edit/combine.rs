//! Joining changes into one request, which names each node once.

use super::node::{Anchor, Children, EditNode, Operation};
use crate::error::DataError;
use crate::schema::Kind;

/// Adds a node to its siblings, so that the result does what the two do one after the other.
///
/// With `is_whole`, the siblings are all that their parent will hold, as under a `replace`.
pub(super) fn combine(siblings: &mut Children, mut later: EditNode, is_whole: bool) -> Result<(), DataError> {
    if !settle_cases(siblings, &later) {
        return Ok(());
    }
    let position = siblings.position(later.node, &later.key());
    if is_whole && later.takes_away() {
        position.into_iter().for_each(|position| drop(siblings.take(position)));
        return Ok(());
    }
    if is_whole {
        later.operation = None;
    }
    match position {
        Some(position) if matches!(later.node.kind, Kind::Rest) => {
            siblings.at_mut(position).append(&later);
            return Ok(());
        }
        // What lies inside a node that goes is gone with it.
        Some(position)
            if siblings[position].takes_away() && !later.takes_away() && only_takes_away(&later) =>
        {
            return Ok(());
        }
        _ => {}
    }

    let (keys, children) = (later.node.keys().len(), later.children.unindexed());
    let content = children.split_off(keys.min(children.len()));
    let target = match position {
        None => siblings.push(later),
        Some(position) => {
            let position = settle_order(siblings, position, &mut later)?;
            let earlier = siblings.at_mut(position);
            follow(earlier, later);
            earlier
        }
    };
    let is_whole = is_whole || matches!(target.operation, Some(Operation::Replace | Operation::Create));
    let combined = content.into_iter().try_for_each(|child| combine(&mut target.children, child, is_whole));
    combined.map_err(|fault| fault.inside(target.step()))
}

/// A request cannot name two cases, and writing one removes the others anyway (RFC 7950 §7.9).
///
/// Drops the siblings that `later` does away with, and says whether `later` itself is needed.
fn settle_cases(siblings: &mut Children, later: &EditNode) -> bool {
    let is_rival = |sibling: &EditNode| !sibling.is_implied && sibling.node.excludes(later.node);
    let follows_own_kind =
        siblings.last().is_some_and(|last| std::ptr::eq(last.node, later.node) && !last.is_implied);
    if later.node.case().is_none() || later.is_implied || follows_own_kind || !siblings.iter().any(is_rival) {
        return true;
    }
    if only_takes_away(later) {
        return siblings.iter().all(|sibling| !is_rival(sibling) || only_takes_away(sibling));
    }
    siblings.unindexed().retain(|sibling| !is_rival(sibling));
    true
}

/// Entries are placed in the order in which they are written, so one that `later` places goes to the end.
///
/// Gives the position that the sibling has afterwards.
fn settle_order(siblings: &mut Children, position: usize, later: &mut EditNode) -> Result<usize, DataError> {
    let is_ordered = later.node.is_user_ordered();
    // An entry that is made anew comes last, while `replace` would leave it where it was.
    if is_ordered && siblings[position].takes_away() && !later.takes_away() {
        later.anchor.get_or_insert_with(|| Anchor::Last.into());
    }
    if later.anchor.is_none() && !(is_ordered && later.takes_away()) {
        return Ok(position);
    }
    check_move(siblings, position)?;
    let earlier = siblings.take(position);
    siblings.push(earlier);
    Ok(siblings.len() - 1)
}

/// A request names an entry once, so it cannot put one in a place, another beside it, and the first elsewhere.
fn check_move(siblings: &Children, position: usize) -> Result<(), DataError> {
    let step = siblings[position].step();
    let is_beside = |other: &EditNode| other.anchor.as_ref().is_some_and(|it| it.parts().1 == Some(&step));
    match siblings[position].anchor.is_some() && siblings[position + 1..].iter().any(is_beside) {
        true => Err(DataError::invalid(
            "it is moved again or removed after another entry was placed beside it; use two edits",
        )
        .inside(step)),
        false => Ok(()),
    }
}

/// Makes `earlier` stand for itself and then `later`, apart from the content of `later`.
fn follow(earlier: &mut EditNode, later: EditNode) {
    use Operation::{Create, Delete, Merge, Remove, Replace};
    let operation = match (earlier.operation, later.operation) {
        // What the earlier one wrote need not have been there before.
        (None | Some(Merge | Replace | Create), Some(Delete)) if !only_takes_away(earlier) => Some(Remove),
        (_, Some(Delete | Remove)) => later.operation,
        // It must still fail if the node is there.
        (Some(Create), _) => Some(Create),
        (Some(Delete | Remove), _) | (_, Some(Replace)) => Some(Replace),
        (Some(Replace), _) | (_, None) => earlier.operation,
        _ => later.operation,
    };
    if matches!(later.operation, Some(Delete | Remove | Replace)) {
        earlier.children.unindexed().truncate(earlier.node.keys().len());
    }
    earlier.anchor =
        later.anchor.or(earlier.anchor.take()).filter(|_| !operation.is_some_and(Operation::takes_away));
    earlier.activates =
        (earlier.activates || later.activates) && !operation.is_some_and(Operation::takes_away);
    (earlier.operation, earlier.value, earlier.is_implied) = (operation, later.value, later.is_implied);
}

fn only_takes_away(node: &EditNode) -> bool {
    let is_ancestor =
        node.operation.is_none() && node.value.is_none() && !node.activates && !node.content().is_empty();
    node.takes_away() || is_ancestor && node.content().iter().all(only_takes_away)
}
