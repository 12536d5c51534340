//! Many paths, compared with another in the time of its length.

use std::collections::HashSet;

use netconf_runtime::InstanceId;
use netconf_runtime::path::Step;

#[derive(Default)]
pub struct PathSet<'a> {
    members: HashSet<&'a [Step]>,
    /// The members, and all their ancestors.
    lineages: HashSet<&'a [Step]>,
}

impl<'a> PathSet<'a> {
    pub fn of(paths: &'a [InstanceId]) -> Self {
        let mut set = Self::default();
        paths.iter().for_each(|path| _ = set.insert(path.steps()));
        set
    }

    /// Says whether it is new.
    pub fn insert(&mut self, path: &'a [Step]) -> bool {
        self.lineages.extend((0..=path.len()).map(|length| &path[..length]));
        self.members.insert(path)
    }

    pub fn contains(&self, path: &[Step]) -> bool {
        self.members.contains(path)
    }

    /// Whether the path is at or below a member.
    pub fn covers(&self, path: &[Step]) -> bool {
        (0..=path.len()).any(|length| self.contains(&path[..length]))
    }

    /// Whether a member is at or below the path.
    pub fn reaches_into(&self, path: &[Step]) -> bool {
        self.lineages.contains(path)
    }
}

/// As much of a path as can be an `instance-identifier`, which cannot quote a key that holds both quotes.
pub fn writable_part(path: &InstanceId) -> InstanceId {
    let is_writable = |step: &&Step| step.keys().all(|key| !key.contains('\'') || !key.contains('"'));
    path.steps().iter().take_while(is_writable).cloned().collect()
}
