//! Judging changes (RFC 8341 §3.2.5 to §3.2.8).

use netconf_runtime::edit::{ChangeKind, EditCursor, Operation};
use netconf_runtime::path::Step;
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::schema::NodeKind;
use netconf_runtime::{Cursor, Edit, Insert, InstanceId};

use super::{Access, Right};
use crate::refusal::{Outcome, Refusal};
use crate::tree::Forest;

impl Access {
    /// Judges an edit before it is tried, so that no other error tells what hidden data exists, and
    /// no success what its value is.
    pub fn check_edit(&self, edit: &Edit, before: &Forest) -> Outcome {
        match self.is_unrestricted {
            true => Ok(()),
            false => edit.nodes().try_for_each(|top| {
                self.check_node(top, Some(&before.tree(top.node()).cursor()), &mut Vec::new())
            }),
        }
    }

    fn check_node(
        &self,
        edit: EditCursor<'_>,
        parent: Option<&Cursor<'_>>,
        trail: &mut Vec<Step>,
    ) -> Outcome {
        let (operation, step) = (edit.operation(), edit.step());
        let found = parent.and_then(|parent| parent.follow(std::slice::from_ref(&step)));
        if let Some(Insert::Before(sibling) | Insert::After(sibling)) = edit.insert() {
            trail.push(sibling.clone());
            self.require(self.can_see(trail), trail)?;
            trail.pop();
        }
        trail.push(step);
        let is_permitted = |right| self.permits(right, trail);
        let verdict = self.can_see(trail)
            || match operation {
                Operation::Create => is_permitted(Right::Create),
                Operation::Delete | Operation::Remove => is_permitted(Right::Delete),
                Operation::Merge | Operation::None if edit.children().len() > 0 => true,
                Operation::None => false,
                _ => is_permitted(if found.is_some() { Right::Update } else { Right::Create }),
            };
        self.require(verdict, trail)?;
        if !operation.takes_away() {
            edit.children().try_for_each(|child| self.check_node(child, found.as_ref(), trail))?;
        }
        trail.pop();
        Ok(())
    }

    /// Judges each node that differs. One that `is_forced` out, by its `when`, needs no right.
    pub fn check_changes(
        &self,
        before: &Forest,
        after: &Forest,
        is_forced: impl Fn(&InstanceId) -> bool,
    ) -> Outcome {
        if self.is_unrestricted {
            return Ok(());
        }
        before.changes_to(after).into_iter().try_for_each(|change| {
            let path = change.path.steps();
            let whole = |right, side: &Forest| {
                side.at(path).map_or(Ok(()), |it| self.check_subtree(right, &it, &mut path.to_vec()))
            };
            match change.kind {
                ChangeKind::Created | ChangeKind::Inserted => whole(Right::Create, after),

                ChangeKind::Deleted => whole(Right::Delete, before)
                    .or_else(|denied| is_forced(&change.path).then_some(()).ok_or(denied)),
                ChangeKind::Displaced => Ok(()),
                _ => self.require(self.permits(Right::Update, path), path),
            }
        })
    }

    fn check_subtree(&self, right: Right, cursor: &Cursor<'_>, trail: &mut Vec<Step>) -> Outcome {
        self.require(cursor.node().kind() == NodeKind::Container || self.permits(right, trail), trail)?;
        cursor.children().try_for_each(|child| {
            trail.push(child.step());
            let verdict = self.check_subtree(right, &child, trail);
            trail.pop();
            verdict
        })
    }

    /// The error is the same whichever right was lacking, and names only what the user can see.
    fn require(&self, is_permitted: bool, path: &[Step]) -> Outcome {
        match is_permitted {
            true => Ok(()),
            false => Err(Refusal::new(
                ErrorTag::AccessDenied,
                "the rules in /nacm do not let you make this change",
            )
            .at(self.visible_part(path))),
        }
    }
}
