//! Finds now whatever in a table would fail later. A part that many places share is read for one of them.

use std::mem::{Discriminant, discriminant};

use foldhash::HashMap;

use super::Part;
use super::statement::{MAX_DEPTH, Result, too_deep};
use crate::schema::{Holds, Kind, Node, Schema};

/// By all that decides whether a part fits its node: the levels below that node.
type Checked = HashMap<(Part, Holds, Discriminant<Kind>, usize), usize>;

pub fn check(schema: &'static Schema) -> Result<()> {
    subtree(schema.root, 0, &mut Checked::default()).map(drop)
}

/// Gives the number of levels below the node.
fn subtree(node: &'static Node, depth: usize, checked: &mut Checked) -> Result<usize> {
    let (keys, uniques) = match &node.kind {
        Kind::List { keys, uniques, .. } => (*keys, &uniques[..]),
        _ => (0, &[][..]),
    };
    let key = node.part.map(|part| (part, node.holds, discriminant(&node.kind), keys));
    let known = key.and_then(|key| checked.get(&key).copied());
    let mut levels = known.unwrap_or(0);
    if depth + levels > MAX_DEPTH {
        return Err(too_deep());
    }
    if known.is_none() {
        if let Some(part) = node.part {
            let below = node.schema().reader.below(node, part)?;
            node.below.get_or_init(|| below);
        }
        for child in node.children().iter().chain(node.operations()) {
            if !fits(node, child) {
                return Err(format!("{} cannot stand where it does in {}", child.name, node.name));
            }
            levels = levels.max(1 + subtree(child, depth + 1, checked)?);
        }
        checked.extend(key.map(|key| (key, levels)));
    }
    let is_leaf = |id: &usize| node.descendant(*id).is_some_and(|leaf| matches!(leaf.kind, Kind::Leaf(_)));
    match uniques.iter().flatten().all(is_leaf) {
        true => Ok(levels),
        false => Err(format!("a unique of {} names no leaf in it", node.name)),
    }
}

fn fits(parent: &Node, child: &Node) -> bool {
    match (&parent.kind, &child.kind) {
        (Kind::Choice { .. }, kind) => matches!(kind, Kind::Case | Kind::Rest),
        (Kind::Rpc | Kind::Action, Kind::Input) => child.index == 0,
        (Kind::Rpc | Kind::Action, Kind::Output) => child.index == 1,
        (Kind::Rpc | Kind::Action, _) | (_, Kind::Root | Kind::Case | Kind::Input | Kind::Output) => false,
        (_, kind) => matches!(kind, Kind::Leaf(_)) || !child.is_key(),
    }
}
