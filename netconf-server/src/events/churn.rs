//! The changes of one dampening period, so that those that cancel out are told too (RFC 8641 §3.3).

use std::collections::HashMap;

use netconf_runtime::InstanceId;
use netconf_runtime::edit::{Change, ChangeKind};

use crate::memory::path_bytes;
use crate::tree::{Forest, PathSet};

/// Past this, no further nodes are noted.
const MOST_BYTES: usize = 4 << 20;

#[derive(Default)]
pub struct Churn {
    /// Each node's last change.
    changes: Vec<Change>,
    positions: HashMap<InstanceId, usize>,
    pub bytes: usize,
    /// How many versions have been noted. The changes of one cannot cancel out.
    versions: usize,
    has_overflowed: bool,
}

impl Churn {
    pub fn is_empty(&self) -> bool {
        self.versions == 0
    }

    pub fn is_incomplete(&self) -> bool {
        self.has_overflowed && self.versions > 1
    }

    pub fn note(&mut self, changes: Vec<Change>) {
        self.versions += usize::from(!changes.is_empty());
        for change in changes {
            match self.positions.get(&change.path) {
                // A move does not say that the entry's content may be another.
                Some(_) if change.kind == ChangeKind::Moved => {}
                Some(at) => self.changes[*at].kind = change.kind,
                None if self.bytes > MOST_BYTES => self.has_overflowed = true,
                None => {
                    self.bytes += 2 * path_bytes(&change.path);
                    self.positions.insert(change.path.clone(), self.changes.len());
                    self.changes.push(change);
                }
            }
        }
    }

    /// The changes from what was told to what is there now, and those that left no difference.
    pub fn with_net_changes(&self, told: &Forest, now: &Forest) -> Vec<Change> {
        let mut changes = told.changes_to(now);
        if self.versions < 2 {
            return changes;
        }
        // A node that came or went stands for all that is below it.
        let is_whole = |change: &&Change| change.kind != ChangeKind::Moved;
        let [net, noted] = [&changes, &self.changes]
            .map(|changes| changes.iter().filter(is_whole).map(|it| it.path.clone()).collect::<Vec<_>>());
        let moved: Vec<_> = changes.iter().filter(|it| !is_whole(it)).map(|it| it.path.clone()).collect();
        let [net, noted, moved] = [&net, &noted, &moved].map(|paths| PathSet::of(paths));
        let is_inside_noted = |change: &Change| {
            change.path.steps().split_last().is_some_and(|(_, parent)| noted.covers(parent))
        };
        let cancelled: Vec<_> = (self.changes.iter())
            .filter(|it| !net.covers(it.path.steps()) && !is_inside_noted(it))
            .filter(|it| is_whole(it) || !moved.contains(it.path.steps()))
            .cloned()
            .collect();
        changes.retain(|change| !is_inside_noted(change));
        changes.extend(cancelled);
        changes
    }
}
