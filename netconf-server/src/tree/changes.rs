//! Where two versions of a datastore differ, state included.

use std::sync::Arc;

use netconf_runtime::__private::engine::requests::must_move;
use netconf_runtime::__private::engine::{Field, Node, Step, equal_fields};
use netconf_runtime::InstanceId;

use super::{Forest, Instance, PathSet};

/// A topmost node that differs. It is never a container without `presence` that came or went.
pub struct Change {
    pub path: InstanceId,
    pub kind: ChangeKind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ChangeKind {
    Created,
    Updated,
    /// To another place in a user-ordered list.
    Moved,
    /// At such a place, and not at the end.
    Inserted,
    Deleted,
    /// Deleted because another case was written.
    Displaced,
}

impl Change {
    pub fn is_removal(&self) -> bool {
        matches!(self.kind, ChangeKind::Deleted | ChangeKind::Displaced)
    }

    /// Whether it changes anything at or below any of the paths.
    pub fn touches(&self, paths: &PathSet<'_>) -> bool {
        paths.covers(&self.path.steps)
            || (self.kind != ChangeKind::Moved && paths.reaches_into(&self.path.steps))
    }
}

pub fn changes(before: &Forest, after: &Forest) -> Vec<Change> {
    let mut walk = Walk { trail: Vec::new(), found: Vec::new() };
    for (before, after) in before.0.iter().zip(&after.0).filter(|(a, b)| !Arc::ptr_eq(a, b)) {
        let after = Instance::root(after);
        walk.compare(after, Some(Instance::root(before)), Some(after), ChangeKind::Deleted);
    }
    walk.found
}

struct Walk<'a> {
    trail: Vec<Instance<'a>>,
    found: Vec<Change>,
}

impl<'a> Walk<'a> {
    /// `parent` is either of the two versions.
    fn compare(
        &mut self,
        parent: Instance<'a>,
        old: Option<Instance<'a>>,
        new: Option<Instance<'a>>,
        removal: ChangeKind,
    ) {
        let mut is_replaced = false;
        for member in parent.members().skip(parent.node.keys().len()) {
            let [olds, news] = [old, new].map(|side| side.into_iter().flat_map(|it| it.instances(member)));
            if member.is_sequence() {
                // Its entries have no names, so their parent stands for them.
                let [a, b] = [old, new].map(|side| side.map_or(Field::Absent, |it| it.field_of(member)));
                is_replaced |= !equal_fields(a, b);
                continue;
            }
            for gone in olds.filter(|it| it.twin(new).is_none()) {
                let removal = if is_displaced(member, new) { ChangeKind::Displaced } else { removal };
                match member.is_only_grouping() {
                    true => self.descend(gone, Some(gone), None, removal),
                    false => self.note(gone, removal),
                }
            }
            let moves = new.filter(|_| member.is_user_ordered()).map_or(Vec::new(), |new| {
                must_move(&new.instances(member).map(|it| Some(it.twin(old)?.position)).collect::<Vec<_>>())
            });
            for child in news {
                let (was, is_moved) = (child.twin(old), moves.get(child.position) == Some(&true));
                match was {
                    None if member.is_only_grouping() => self.descend(child, None, Some(child), removal),
                    None => {
                        self.note(child, if is_moved { ChangeKind::Inserted } else { ChangeKind::Created })
                    }
                    Some(_) if child.content().is_some() => self.descend(child, was, Some(child), removal),
                    Some(was) if was.value() != child.value() => self.note(child, ChangeKind::Updated),
                    Some(_) => {}
                }
                if is_moved && was.is_some() {
                    self.note(child, ChangeKind::Moved);
                }
            }
        }
        if is_replaced {
            self.found.push(Change {
                path: InstanceId { steps: self.steps().collect() },
                kind: ChangeKind::Updated,
            });
        }
    }

    fn descend(
        &mut self,
        child: Instance<'a>,
        old: Option<Instance<'a>>,
        new: Option<Instance<'a>>,
        removal: ChangeKind,
    ) {
        self.trail.push(child);
        self.compare(child, old, new, removal);
        self.trail.pop();
    }

    fn steps(&self) -> impl Iterator<Item = Step> {
        self.trail.iter().map(|ancestor| ancestor.step())
    }

    fn note(&mut self, child: Instance<'a>, kind: ChangeKind) {
        self.found
            .push(Change { path: InstanceId { steps: self.steps().chain([child.step()]).collect() }, kind });
    }
}

fn is_displaced(member: &Node, parent: Option<Instance<'_>>) -> bool {
    let has_rival = |parent: Instance<'_>| {
        parent.members().any(|it| it.excludes(member) && parent.instances(it).len() > 0)
    };
    member.case().is_some() && parent.is_some_and(has_rival)
}
