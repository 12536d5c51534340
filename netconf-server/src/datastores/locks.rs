//! Who holds which lock (RFC 6241 §7.5, RFC 5717).

use std::collections::{BTreeMap, HashMap};
use std::time::SystemTime;

use netconf_runtime::edit::{Change, ChangeKind};
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::{InstanceId, XPath};

use super::Store;
use crate::memory::Share;
use crate::refusal::{Outcome, Refusal};
use crate::tree::PathSet;

#[derive(Default)]
pub struct Locks {
    /// The session, and since when.
    pub global: HashMap<Store, (u32, SystemTime)>,
    pub partial: BTreeMap<u32, PartialLock>,
    pub last_partial_id: u32,
}

pub struct PartialLock {
    pub session: u32,
    pub since: SystemTime,
    pub selects: Vec<XPath>,
    pub nodes: Vec<InstanceId>,
    pub _share: Share,
}

impl Locks {
    pub fn holder(&self, store: Store) -> Option<u32> {
        self.global.get(&store).map(|(session, _)| *session)
    }

    /// Fails if another session has locked the datastore.
    pub fn check(&self, store: Store, session: u32) -> Outcome {
        match self.holder(store).filter(|holder| *holder != session) {
            Some(holder) => {
                Err(in_use(format_args!("session {holder} has locked {}", store.name())).held_by(holder))
            }
            None => Ok(()),
        }
    }

    /// Fails if another session has locked a part of running that would change.
    pub fn check_partial(&self, changes: &[Change], session: u32) -> Outcome {
        let is_hit = |lock: &&PartialLock| {
            let nodes = (lock.session != session).then(|| PathSet::of(&lock.nodes));
            nodes.is_some_and(|nodes| changes.iter().any(|change| touches(change, &nodes)))
        };
        self.partial.values().find(is_hit).map_or(Ok(()), |PartialLock { session: holder, .. }| {
            Err(in_use(format_args!("session {holder} has locked a part of running that this changes"))
                .app_tag("locked")
                .held_by(*holder))
        })
    }

    pub fn release_all(&mut self, session: u32) {
        self.global.retain(|_, (holder, _)| *holder != session);
        self.partial.retain(|_, lock| lock.session != session);
    }
}

/// Whether it changes anything at or below any of the paths.
fn touches(change: &Change, paths: &PathSet<'_>) -> bool {
    let steps = change.path.steps();
    paths.covers(steps) || (change.kind != ChangeKind::Moved && paths.reaches_into(steps))
}

fn in_use(message: std::fmt::Arguments<'_>) -> Refusal {
    Refusal::protocol(ErrorTag::InUse, message)
}
