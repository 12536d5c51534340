//! Many paths, compared with another in the time of its length.

use std::collections::HashSet;

use netconf_runtime::InstanceId;
use netconf_runtime::path::Step;

use super::list_of;

#[derive(Default)]
pub struct PathSet<'a> {
    members: HashSet<&'a [Step]>,
    /// The members, and all their ancestors.
    lineages: HashSet<&'a [Step]>,
}

impl<'a> PathSet<'a> {
    pub fn of(paths: &'a [InstanceId]) -> Self {
        let mut set = Self::default();
        for path in paths.iter().map(InstanceId::steps) {
            set.lineages.extend((0..=path.len()).map(|length| &path[..length]));
            set.members.insert(path);
        }
        set
    }

    pub fn contains(&self, path: &[Step]) -> bool {
        self.members.contains(path)
    }

    /// Whether the path is at or below a member.
    pub fn covers(&self, path: &[Step]) -> bool {
        (0..=path.len()).any(|length| self.contains(&path[..length]))
    }

    /// As [`Self::covers`], where a member without its last keys stands for all entries.
    pub fn covers_entries(&self, path: &[Step]) -> bool {
        (1..=path.len()).any(|length| self.contains(list_of(&path[..length].into()).steps()))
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
