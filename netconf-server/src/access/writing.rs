//! Judging changes (RFC 8341 §3.2.5 to §3.2.8).

use std::collections::HashSet;

use netconf_runtime::edit::{ChangeKind, EditCursor, Operation};
use netconf_runtime::path::Step;
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::schema::NodeKind;
use netconf_runtime::{Cursor, Edit, Insert, InstanceId};

use super::{Access, Right};
use crate::refusal::{Outcome, Refusal};
use crate::tree::{Forest, PathSet, keeps_order, list_of};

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
                Operation::Merge | Operation::None
                    if edit.children().len() > 0 && edit.insert().is_none() =>
                {
                    true
                }
                Operation::None => false,
                _ => is_permitted(if found.is_some() { Right::Update } else { Right::Create }),
            };
        // Found here, it spares the server the work of carrying out an edit that it will refuse.
        let is_new = found.is_none() && edit.node().kind() != NodeKind::Container && edit.writes();
        self.require(verdict && (!is_new || is_permitted(Right::Create)), trail)?;
        if !operation.takes_away() {
            edit.children().try_for_each(|child| self.check_node(child, found.as_ref(), trail))?;
        }
        trail.pop();
        Ok(())
    }

    /// Judges each node that differs. `inserted` are the entries that were given a place. Nodes that go need no
    /// right if all of them `are_forced` out, by their `when`.
    pub fn check_changes(
        &self,
        [before, after]: [&Forest; 2],
        inserted: &[InstanceId],
        are_forced: impl FnOnce(&[&InstanceId]) -> bool,
    ) -> Outcome {
        if self.is_unrestricted {
            return Ok(());
        }
        let (changes, carriers) = (before.changes_by(after, inserted), PathSet::of(inserted));
        let (mut gone, mut first_denial, mut fair_lists) = (Vec::new(), Ok(()), HashSet::new());
        for change in &changes {
            let path = change.path.steps();
            let whole = |right, side: &Forest| {
                side.at(path).map_or(Ok(()), |it| self.check_subtree(right, &it, &mut path.to_vec()))
            };
            let may_update = |path: &[Step]| self.permits(Right::Update, path);
            match change.kind {
                ChangeKind::Created | ChangeKind::Inserted => whole(Right::Create, after)?,
                ChangeKind::Deleted => {
                    let verdict = whole(Right::Delete, before);
                    gone.extend(verdict.is_err().then_some(&change.path));
                    first_denial = first_denial.and(verdict);
                }
                ChangeKind::Displaced => {}
                // Nothing says which entry has moved, so it is enough that the user's own could have.
                ChangeKind::Moved if !carriers.contains(path) => {
                    let list = list_of(&change.path);
                    if !may_update(path) && !fair_lists.contains(&list) {
                        self.require(keeps_order(before, after, &list, may_update), path)?;
                        fair_lists.insert(list);
                    }
                }
                _ => self.require(may_update(path), path)?,
            }
        }
        first_denial.or_else(|denial| are_forced(&gone).then_some(()).ok_or(denial))
    }

    /// Whether the user could turn one configuration into the other.
    pub fn may_change(&self, before: &Forest, after: &Forest) -> bool {
        self.check_changes([before, after], &[], |_| false).is_ok()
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
    pub fn require(&self, is_permitted: bool, path: &[Step]) -> Outcome {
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
