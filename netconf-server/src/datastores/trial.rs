//! Confirmed commits that are not confirmed yet (RFC 6241 §8.4). The caller holds the device's turn.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use netconf_runtime::ietf::notification::netconf_confirmed_commit::ConfirmEvent;

use super::{Cause, Settled};
use crate::device::Device;
use crate::events::base;
use crate::log::quoted;
use crate::peer::Peer;
use crate::refusal::Outcome;
use crate::tree::Forest;

const MOST_EMPTY_TRIALS: usize = 256;
/// Any user can have the tokens of that many kept.
pub const MOST_TOKEN_BYTES: usize = 16 << 10;

#[derive(Clone)]
pub struct Trial {
    /// Running as it would be without the trial, with what other sessions have written since. This is saved.
    pub confirmed: Forest,
    pub deadline: Duration,
    pub session: u32,
    pub user: String,
    pub persist: Option<String>,
    /// The sessions whose changes it took from the candidate, and those whose changes there rest on it.
    pub authors: BTreeSet<u32>,
}

/// Confirmed commits that changed nothing. They hold up nobody. Their clients can confirm or cancel them, and
/// one becomes a [`Trial`] if its own session edits running.
#[derive(Default)]
pub struct EmptyTrials(VecDeque<EmptyTrial>);

#[derive(Clone)]
pub struct EmptyTrial {
    pub deadline: Duration,
    pub session: u32,
    pub persist: Option<String>,
}

impl Trial {
    pub fn is_continued_by(&self, session: u32, persist_id: Option<&str>) -> bool {
        continues((session, persist_id), (self.session, self.persist.as_deref()))
    }
}

impl EmptyTrial {
    fn is_continued_by(&self, session: u32, persist_id: Option<&str>) -> bool {
        continues((session, persist_id), (self.session, self.persist.as_deref()))
    }
}

/// Each is a session and its token.
fn continues((session, persist_id): (u32, Option<&str>), (owner, persist): (u32, Option<&str>)) -> bool {
    persist == persist_id && (persist_id.is_some() || owner == session)
}

impl EmptyTrials {
    pub fn add(&mut self, trial: EmptyTrial) {
        if self.0.len() == MOST_EMPTY_TRIALS {
            self.0.pop_front();
        }
        self.0.push_back(trial);
    }

    /// Whether a request of this session, with this token, continues one.
    pub fn has(&self, session: u32, persist_id: Option<&str>, now: Duration) -> bool {
        self.0.iter().any(|trial| trial.is_continued_by(session, persist_id) && now < trial.deadline)
    }

    pub fn end(&mut self, session: u32, persist_id: Option<&str>) {
        self.0.retain(|trial| !trial.is_continued_by(session, persist_id));
    }

    fn of_session(&self, session: u32, now: Duration) -> Option<EmptyTrial> {
        self.0.iter().find(|trial| trial.session == session && now < trial.deadline).cloned()
    }
}

impl Device {
    /// Puts an edit of running into effect. It is on trial if its session's confirmed commit was empty so far.
    pub fn install_edit(self: &Arc<Self>, next: Settled, peer: &Peer) -> Outcome {
        let (now, mut state) = (self.clock.elapsed(), self.state());
        let empty = state.empty_trials.of_session(peer.id, now).filter(|_| state.trial.is_none());
        if let Some(EmptyTrial { deadline, session, persist }) = empty.clone() {
            let (confirmed, user) = (state.stores.running.clone(), peer.login.user.clone());
            state.trial =
                Some(Trial { confirmed, deadline, session, user, persist, authors: BTreeSet::new() });
        }
        drop(state);
        let is_changed = self.install(next, Cause::Edit(peer));
        let mut state = self.state();
        match (empty, &is_changed) {
            (Some(empty), Ok(true)) => {
                state.empty_trials.end(peer.id, empty.persist.as_deref());
                self.wake_at(empty.deadline);
                let seconds = u32::try_from((empty.deadline - now).as_secs()).ok();
                self.publish(
                    &mut state,
                    base::confirmed_commit(self, Some(peer), ConfirmEvent::Start, seconds),
                );
            }
            (Some(_), _) => state.trial = None,
            (None, _) => {}
        }
        is_changed.map(drop)
    }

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
