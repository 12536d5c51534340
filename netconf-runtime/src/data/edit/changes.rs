//! Where two versions of a datastore differ, state included.

use super::diff::must_move;
use crate::data::cursor::Instance;
use crate::data::error::DataError;
use crate::data::path::{InstanceId, Step};
use crate::data::schema::Node;
use crate::data::tree::{Data, Field, equal_fields};

/// A topmost node that differs. It is never a container without `presence` that came or went.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The node.
    pub path: InstanceId,
    /// What happened to it.
    pub kind: ChangeKind,
}

/// The kinds of [`Change`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// It is new.
    Created,
    /// It is a new entry of a user-ordered list, and is not at the end.
    Inserted,
    /// Its value is another. Entries that have no keys cannot be named, so their parent stands for them.
    Updated,
    /// It is at another place in a user-ordered list.
    Moved,
    /// It is gone.
    Deleted,
    /// It is gone because another case of its choice was written.
    Displaced,
}

/// Where two versions of some data differ, state included.
///
/// # Errors
/// If the two belong to different models.
pub fn changes(old: &dyn Data, new: &dyn Data) -> Result<Vec<Change>, DataError> {
    if old.node() != new.node() {
        return Err(DataError::invalid("the two trees belong to different models"));
    }
    let (mut walk, new) = (Walk { trail: Vec::new(), found: Vec::new() }, Instance::root(new));
    walk.compare(new, Some(Instance::root(old)), Some(new), ChangeKind::Deleted);
    Ok(walk.found)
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
