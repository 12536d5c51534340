//! Where two versions of a datastore differ, state included.

use super::diff::{Purpose, between};
use super::node::{EditNode, Was};
use crate::error::DataError;
use crate::path::InstanceId;
use crate::tree::Data;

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
    let (difference, mut found) = (between(old, new, Purpose::Changes), Vec::new());
    difference.check()?;
    push_changes(&difference.top, &mut InstanceId::default(), ChangeKind::Deleted, &mut found);
    Ok(found)
}

/// `path` is that of the nodes' parent.
fn push_changes(nodes: &[EditNode], path: &mut InstanceId, removal: ChangeKind, found: &mut Vec<Change>) {
    for edit in nodes.iter().filter(|edit| !edit.node.is_sequence()) {
        path.steps.push(edit.step());
        let removal = if edit.is_implied { ChangeKind::Displaced } else { removal };
        let kind = match edit.was {
            _ if edit.takes_away() => Some(removal),
            Was::Absent if edit.anchor.is_some() => Some(ChangeKind::Inserted),
            Was::Absent => Some(ChangeKind::Created),
            Was::Value(_) => Some(ChangeKind::Updated),
            Was::Present | Was::Unknown => None,
        };
        push_changes(edit.content(), path, removal, found);
        let moved =
            (edit.anchor.is_some() && kind != Some(ChangeKind::Inserted)).then_some(ChangeKind::Moved);
        found.extend(kind.into_iter().chain(moved).map(|kind| Change { path: path.clone(), kind }));
        path.steps.pop();
    }
    if nodes.iter().any(|edit| edit.node.is_sequence()) {
        found.push(Change { path: path.clone(), kind: ChangeKind::Updated });
    }
}
