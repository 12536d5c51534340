//! Storing the defaults that are in effect.

use crate::cursor::Cursor;
use crate::path::{InstanceId, Step};
use crate::schema::{Holds, Kind, Node};
use crate::tree::{Data, FieldMut, Fields, content_at_mut, field_at_mut, is_empty, remove_at};
use crate::validate::{Validator, Violation, ViolationKind, Violations, place, too_costly};
use crate::value::default_values;
use crate::xpath::{Accessible, Fault, Outcome, Surroundings};
use crate::xpath::{default_case, implied, selected_case, stored};

/// Sets each leaf and leaf-list whose default is in effect, as `report-all` would show it.
///
/// A default is not in effect in a case that is not selected, in an absent presence container, or
/// under a `when` that is false or cannot be judged. A `Root` gets no state.
///
/// It fails if the `when`s take more work than [`Validator::WORK_LIMIT`], or a type of your own
/// refuses a default.
pub fn fill_defaults(data: &mut impl Data) -> Result<(), Violations> {
    Validator::new().fill_defaults(data)
}

/// Every `when` is evaluated before anything changes, so the changes are planned as moves.
enum Move {
    Enter(&'static Node, usize),
    Set(&'static Node),
    Leave,
}

struct Planner<'a> {
    tree: Accessible<'a>,
    with_state: bool,
    moves: Vec<Move>,
}

pub(crate) fn fill(data: &mut dyn Data, with_state: bool, work_limit: u64) -> Result<(), Violations> {
    let node = data.node();
    let moves = {
        let (tree, top) = place(data, Surroundings::default(), work_limit)?;
        let with_state = with_state || !node.config;
        let mut planner = Planner { tree, with_state, moves: Vec::new() };
        planner.children(&top, node).map_err(|fault| too_costly(fault, work_limit))?;
        planner.moves
    };
    apply(&mut moves.into_iter(), data)
}

impl<'a> Planner<'a> {
    fn children(&mut self, parent: &Cursor<'a>, holder: &'static Node) -> Outcome<()> {
        for &node in holder.children() {
            if !self.has_defaults(node) {
                continue;
            }
            let field = parent.field(node);
            if matches!(node.kind, Kind::Choice { .. }) {
                let case = selected_case(node, field).or_else(|| default_case(node));
                case.into_iter().try_for_each(|case| self.children(parent, case))?;
                continue;
            }
            let is_stored = !is_empty(field);
            if is_stored && node.ty().is_some() {
                continue;
            }
            match self.tree.false_when(parent, node) {
                Ok(None) | Err(Fault::Unknown) if is_stored => {
                    let count = field.entries().map_or(1, |entries| entries.len());
                    (0..count)
                        .filter_map(|at| stored(parent, node, field, at))
                        .try_for_each(|it| self.enter(&it))?;
                }
                Ok(None) if node.ty().is_some() => self.moves.push(Move::Set(node)),
                Ok(None) => implied(parent, node).iter().try_for_each(|it| self.enter(it))?,
                Ok(Some(_)) | Err(Fault::Unknown) => {}
                Err(fault) => return Err(fault),
            }
        }
        Ok(())
    }

    fn enter(&mut self, cursor: &Cursor<'a>) -> Outcome<()> {
        self.moves.push(Move::Enter(cursor.node(), cursor.position()));
        self.children(cursor, cursor.node())?;
        match self.moves.last() {
            Some(Move::Enter(..)) => drop(self.moves.pop()),
            _ => self.moves.push(Move::Leave),
        }
        Ok(())
    }

    /// Whether it or anything below it has a default.
    fn has_defaults(&self, node: &Node) -> bool {
        let wanted = if self.with_state { Holds::DEFAULT } else { Holds::CONFIG_DEFAULT };
        (node.config || self.with_state) && (!node.defaults.is_empty() || node.holds.has(wanted))
    }
}

fn apply(moves: &mut std::vec::IntoIter<Move>, parent: &mut dyn Fields) -> Result<(), Violations> {
    loop {
        match moves.next() {
            Some(Move::Enter(node, position)) => {
                let content = content_at_mut(parent, node, position);
                // A struct of the user's may lack the field.
                let mut nowhere = ();
                let content = content.unwrap_or(&mut nowhere);
                apply(moves, content).map_err(|refused| {
                    let is_entry = matches!(node.kind, Kind::List { .. });
                    let step = if is_entry { Step::entry(node, content, position) } else { Step::new(node) };
                    refused.under(&InstanceId { steps: vec![step] })
                })?;
            }
            Some(Move::Set(node)) => set(parent, node).map_err(|cause| {
                remove_at(parent, node);
                let path = InstanceId { steps: vec![Step::new(node)] };
                Violation::new(ViolationKind::InvalidValue, path, node.unless_secret(cause))
            })?,
            Some(Move::Leave) | None => return Ok(()),
        }
    }
}

fn set(parent: &mut dyn Fields, node: &'static Node) -> Result<(), String> {
    default_values(node).try_for_each(|value| match field_at_mut(parent, node) {
        FieldMut::Leaf(slot) => slot.set(Some(value?)),
        FieldMut::LeafList(list) => list.push(value?),
        _ => Ok(()),
    })
}
