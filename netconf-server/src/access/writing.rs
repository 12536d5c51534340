//! Judging changes (RFC 8341 §3.2.5 to §3.2.8).

use netconf_runtime::__private::engine::{Anchor, EditNode, Operation, Step};
use netconf_runtime::InstanceId;
use netconf_runtime::protocol::ErrorTag;

use super::{Access, Right};
use crate::refusal::{Outcome, Refusal};
use crate::tree::{ChangeKind, Forest, Instance, changes};

impl Access {
    /// Judges an edit before it is tried, so that no other error tells what hidden data exists, and
    /// no success what its value is.
    pub fn check_edit(&self, edit: &EditNode, operation: Operation, before: &Forest) -> Outcome {
        match self.is_unrestricted {
            true => Ok(()),
            false => self.check_node(edit, operation, Some(before.root_for(edit.node)), &mut Vec::new()),
        }
    }

    fn check_node(
        &self,
        edit: &EditNode,
        inherited: Operation,
        parent: Option<Instance<'_>>,
        trail: &mut Vec<Step>,
    ) -> Outcome {
        let operation = edit.operation.unwrap_or(inherited);
        let found = parent.and_then(|parent| parent.find(edit.node, &edit.key()));
        if let Some(Anchor::Before(sibling) | Anchor::After(sibling)) = edit.anchor.as_deref() {
            trail.push(sibling.clone());
            self.require(self.can_see(trail), trail)?;
            trail.pop();
        }
        trail.push(edit.step());
        let is_permitted = |right| self.permits(right, trail);
        let verdict = self.can_see(trail)
            || match operation {
                Operation::Create => is_permitted(Right::Create),
                Operation::Delete | Operation::Remove => is_permitted(Right::Delete),
                Operation::Merge | Operation::None if !edit.content().is_empty() => true,
                Operation::None => false,
                _ => is_permitted(if found.is_some() { Right::Update } else { Right::Create }),
            };
        self.require(verdict, trail)?;
        if !operation.takes_away() {
            edit.content().iter().try_for_each(|child| self.check_node(child, operation, found, trail))?;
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
        changes(before, after).into_iter().try_for_each(|change| {
            let path = &change.path.steps;
            let whole = |right, side: &Forest| {
                side.at(path).map_or(Ok(()), |it| self.check_subtree(right, it, &mut path.clone()))
            };
            match change.kind {
                ChangeKind::Created | ChangeKind::Inserted => whole(Right::Create, after),
                ChangeKind::Updated | ChangeKind::Moved => {
                    self.require(self.permits(Right::Update, path), path)
                }
                ChangeKind::Deleted => whole(Right::Delete, before)
                    .or_else(|denied| is_forced(&change.path).then_some(()).ok_or(denied)),
                ChangeKind::Displaced => Ok(()),
            }
        })
    }

    fn check_subtree(&self, right: Right, instance: Instance<'_>, trail: &mut Vec<Step>) -> Outcome {
        self.require(instance.node.is_only_grouping() || self.permits(right, trail), trail)?;
        instance.children().try_for_each(|child| {
            trail.push(child.step());
            (self.check_subtree(right, child, trail), trail.pop()).0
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
