//! Confirmed commits that are not confirmed yet (RFC 6241 §8.4). The caller holds the device's turn.

use std::collections::{BTreeSet, VecDeque};
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Duration;

use netconf_runtime::ietf::notification::netconf_confirmed_commit::ConfirmEvent;

use super::Cause;
use crate::device::Device;
use crate::events::base;
use crate::log::quoted;
use crate::peer::Peer;
use crate::tree::Forest;

const MOST_EMPTY_TRIALS: usize = 256;

#[derive(Clone)]
pub struct Trial {
    /// Running as it would be without the trial, with what other sessions have written since. This is saved.
    pub confirmed: Forest,
    pub deadline: Duration,
    pub session: u32,
    pub user: String,
    pub persist: Option<String>,
    /// The sessions whose changes it took from the candidate.
    pub authors: BTreeSet<u32>,
}

/// Confirmed commits that changed nothing. They hold up nobody, and are known only so that their clients can
/// confirm or cancel them without an error.
#[derive(Default)]
pub struct EmptyTrials {
    /// Each with its deadline.
    latest: VecDeque<(Owner, Duration)>,
    hasher: RandomState,
}

#[derive(PartialEq)]
enum Owner {
    Session(u32),
    /// Its hash, since it may be long.
    Token(u64),
}

impl Trial {
    pub fn is_continued_by(&self, session: u32, persist_id: Option<&str>) -> bool {
        self.persist.as_deref() == persist_id && (persist_id.is_some() || self.session == session)
    }
}

impl EmptyTrials {
    pub fn add(&mut self, session: u32, persist: Option<&str>, deadline: Duration) {
        if self.latest.len() == MOST_EMPTY_TRIALS {
            self.latest.pop_front();
        }
        self.latest.push_back((self.owner(session, persist), deadline));
    }

    /// Whether a request of this session, with this token, continues one.
    pub fn has(&self, session: u32, persist_id: Option<&str>, now: Duration) -> bool {
        let wanted = self.owner(session, persist_id);
        self.latest.iter().any(|(owner, deadline)| *owner == wanted && now < *deadline)
    }

    pub fn end(&mut self, session: u32, persist_id: Option<&str>) {
        let ended = self.owner(session, persist_id);
        self.latest.retain(|(owner, _)| *owner != ended);
    }

    fn owner(&self, session: u32, token: Option<&str>) -> Owner {
        token.map_or(Owner::Session(session), |token| Owner::Token(self.hasher.hash_one(token)))
    }
}

impl Device {
    /// Undoes the confirmed commit that is under way, if one is. Without a peer, its time is up.
    pub fn roll_back(self: &Arc<Self>, peer: Option<&Peer>) {
        let Some(trial) = self.state().trial.take() else { return };
        let restored = self.settle_regardless(trial.confirmed, &self.stores().system);
        if let Err(refusal) = self.install(restored, Cause::Rollback(peer)) {
            tracing::error!(cause = ?quoted(refusal), "a confirmed commit could not be rolled back");
        }
        let fate = format!("were undone with the confirmed commit of session {}", trial.session);
        self.tell_authors(&trial.authors, Some(&trial.user), &fate);
        let event = if peer.is_some() { ConfirmEvent::Cancel } else { ConfirmEvent::Timeout };
        self.publish(&mut self.state(), base::confirmed_commit(self, peer, event, None));
    }
}
