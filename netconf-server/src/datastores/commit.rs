//! Putting a configuration into effect, and taking it back. The caller holds the device's turn.

use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::time::Duration;

use netconf_runtime::ietf::notification::netconf_confirmed_commit::ConfirmEvent;
use netconf_runtime::protocol::ErrorTag;

use super::storage::Draft;
use super::{Settled, Store, settle};
use crate::access::Policy;
use crate::device::Device;
use crate::events::base;
use crate::peer::Peer;
use crate::refusal::{Outcome, Refusal};
use crate::sync::lock;
use crate::tree::{Forest, exists};

/// A confirmed commit that is not confirmed yet (RFC 6241 §8.4).
#[derive(Clone)]
pub struct Trial {
    pub before: Forest,
    pub deadline: Duration,
    pub session: u32,
    pub persist: Option<String>,
}

/// Why running changes.
#[derive(Clone, Copy)]
pub enum Cause<'a> {
    /// It is saved, unless a confirmed commit is under way.
    Edit(&'a Peer),
    /// It is not saved, so a restart undoes it.
    Trial(&'a Peer),
    /// It is saved.
    Commit(&'a Peer),
    /// It is what was saved last, and nothing can refuse it.
    Rollback(Option<&'a Peer>),
}

impl Device {
    /// Makes a valid configuration running, or changes nothing.
    pub fn install(self: &Arc<Self>, next: Settled, cause: Cause<'_>) -> Outcome {
        let (before, is_on_trial) = {
            let state = self.state();
            (state.stores.clone(), state.trial.is_some())
        };
        let (peer, is_saved) = match cause {
            Cause::Edit(peer) => (Some(peer), !is_on_trial),
            Cause::Trial(peer) => (Some(peer), false),
            Cause::Commit(peer) => (Some(peer), true),
            Cause::Rollback(peer) => (peer, false),
        };
        let is_rollback = matches!(cause, Cause::Rollback(_));
        let policy = Arc::new(Policy::read(&next.intended)?);
        let changes = before.running.changes_to(&next.config);
        if let Some(peer) = peer.filter(|_| !is_rollback) {
            self.state().locks.check_partial(&changes, peer.id)?;
        }

        // The disk is most likely to fail here, before the hooks have acted.
        let is_saved = is_saved && !self.settings.has_startup && (is_on_trial || !changes.is_empty());
        let draft = if is_saved { self.draft(&next.config)? } else { None };
        self.hooks.commit(self, peer, [&before.intended, &next.intended], is_rollback)?;
        if let Err(cause) = draft.map_or(Ok(()), Draft::publish) {
            self.hooks.commit(self, peer, [&next.intended, &before.intended], true).ok();
            self.restore_saved(&before.running);
            return Err(not_saved(&cause));
        }

        let is_candidate_spent = matches!(cause, Cause::Trial(_) | Cause::Commit(_))
            || before.candidate.as_ref().is_some_and(|candidate| *candidate == next.config);
        let mut state = self.state();
        // RFC 5717 §2.4.1: a node that is deleted leaves the scope of its lock.
        for partial in state.locks.partial.values_mut() {
            partial.nodes.retain(|node| next.intended.iter().any(|tree| exists(tree, node)));
        }
        self.update(&mut state, |stores| {
            (stores.running, stores.intended, stores.policy) = (next.config, next.intended, policy);
            if is_candidate_spent {
                stores.candidate = None;
            }
        });
        if !changes.is_empty() {
            self.publish(&mut state, base::config_change(self, Store::Running, peer, changes));
        }
        Ok(())
    }

    pub fn install_startup(&self, config: Forest, peer: &Peer) -> Outcome {
        let before = self.stores().startup.clone();
        if let Err(cause) = self.draft(&config)?.map_or(Ok(()), Draft::publish) {
            self.restore_saved(&before);
            return Err(not_saved(&cause));
        }
        let changes = before.changes_to(&config);
        let mut state = self.state();
        self.update(&mut state, |stores| stores.startup = config);
        if !changes.is_empty() {
            self.publish(&mut state, base::config_change(self, Store::Startup, Some(peer), changes));
        }
        Ok(())
    }

    /// Undoes the confirmed commit that is under way, if one is. Without a peer, its time is up.
    pub fn roll_back(self: &Arc<Self>, peer: Option<&Peer>) {
        let Some(trial) = self.state().trial.take() else { return };
        let restored = self.settle_regardless(trial.before, &self.stores().system);
        if let Err(refusal) = self.install(restored, Cause::Rollback(peer)) {
            tracing::error!(%refusal, "a confirmed commit could not be rolled back");
        }
        let event = if peer.is_some() { ConfirmEvent::Cancel } else { ConfirmEvent::Timeout };
        self.publish(&mut self.state(), base::confirmed_commit(self, peer, event, None));
    }

    /// For changes that cannot be refused. What clients set stays, even if its `when` is now false.
    pub fn settle_regardless(&self, config: Forest, system: &Forest) -> Settled {
        let settled = settle(config.clone(), system, &self.model, &self.settings);
        let intended = settled.map_or_else(|_| config.over(system), |settled| settled.intended);
        Settled { config, intended, removed: Vec::new() }
    }

    fn draft(&self, config: &Forest) -> Outcome<Option<Draft>> {
        lock(&self.storage)
            .as_ref()
            .map(|storage| storage.draft(config))
            .transpose()
            .map_err(|cause| not_saved(&cause))
    }

    /// A failure to publish may have come after the file was replaced.
    fn restore_saved(&self, otherwise: &Forest) {
        let on_trial = self.state().trial.as_ref().map(|trial| trial.before.clone());
        let saved = on_trial.as_ref().filter(|_| !self.settings.has_startup).unwrap_or(otherwise);
        if let Ok(Some(draft)) = self.draft(saved) {
            draft.publish().ok();
        }
    }
}

fn not_saved(cause: &io::Error) -> Refusal {
    tracing::error!(%cause, "the configuration could not be saved");
    let tag = match cause.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            ErrorTag::ResourceDenied
        }
        _ => ErrorTag::OperationFailed,
    };
    Refusal::new(
        tag,
        format_args!("nothing was changed, since the configuration could not be saved: {cause}"),
    )
}
