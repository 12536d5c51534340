//! The nodes that an edit leaves with a false `when`, which a server removes (RFC 7950 §8.2).

use super::{Violations, place, too_costly};
use crate::cursor::Cursor;
use crate::path::InstanceId;
use crate::schema::{Holds, Node};
use crate::tree::{Data, is_empty};
use crate::xpath::{Accessible, Fault, Outcome, Surroundings, stored};

pub(super) fn false_whens(data: &dyn Data, work_limit: u64) -> Result<Vec<InstanceId>, Violations> {
    find(data, work_limit, Among::Stored)
}

/// The topmost nodes that are not stored, and whose `when` is false.
pub fn absent_by_when(data: &dyn Data) -> Result<Vec<InstanceId>, Violations> {
    find(data, super::Validator::WORK_LIMIT, Among::Absent)
}

#[derive(Clone, Copy, PartialEq)]
enum Among {
    Stored,
    Absent,
}

fn find(data: &dyn Data, work_limit: u64, among: Among) -> Result<Vec<InstanceId>, Violations> {
    let (mut tree, top) = place(data, Surroundings::default(), work_limit)?;
    let mut found = Vec::new();
    visit(&mut tree, &top, among, &mut found).map_err(|fault| too_costly(fault, work_limit))?;
    Ok(found)
}

/// Whether it or anything below it has a `when`.
fn is_conditional(node: &Node) -> bool {
    !node.whens.is_empty() || node.holds.has(Holds::WHEN)
}

fn visit<'a>(
    tree: &mut Accessible<'a>,
    parent: &Cursor<'a>,
    among: Among,
    found: &mut Vec<InstanceId>,
) -> Outcome<()> {
    for &node in
        parent.node().data_children().iter().filter(|node| is_conditional(node) || node.case().is_some())
    {
        let field = parent.field(node);
        let kind = if is_empty(field) { Among::Absent } else { Among::Stored };
        if kind == Among::Absent && among == Among::Stored {
            continue;
        }
        match tree.false_when(parent, node) {
            Ok(Some(_)) => found.extend((kind == among).then(|| parent.path_to(node))),
            Ok(None) | Err(Fault::Unknown) if is_conditional(node) && node.ty().is_none() => {
                let count = field.entries().map_or(1, |entries| entries.len());
                for child in (0..count).filter_map(|position| stored(parent, node, field, position)) {
                    visit(tree, &child, among, found)?;
                }
            }
            Ok(None) | Err(Fault::Unknown) => {}
            Err(fault) => return Err(fault),
        }
    }
    Ok(())
}
