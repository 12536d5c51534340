//! Putting a configuration into effect. The caller holds the device's turn.

use std::io::{self, ErrorKind};
use std::sync::Arc;

use netconf_runtime::protocol::ErrorTag;

use super::storage::Draft;
use super::{Settled, Store};
use crate::access::Policy;
use crate::device::Device;
use crate::events::base;
use crate::log::quoted;
use crate::peer::Peer;
use crate::refusal::{Outcome, Refusal};
use crate::sync::lock;
use crate::tree::{Forest, exists};

/// Why running changes.
#[derive(Clone, Copy)]
pub enum Cause<'a> {
    /// It is saved, unless it joins its own session's confirmed commit.
    Edit(&'a Peer),
    /// During another session's confirmed commit. It comes with what it makes of the configuration without
    /// that, which is saved.
    EditBesideTrial(&'a Peer, &'a Settled),
    /// It is not saved, so a restart undoes it.
    Trial(&'a Peer),
    /// It is saved.
    Commit(&'a Peer),
    /// It is what was saved last, and nothing can refuse it.
    Rollback(Option<&'a Peer>),
}

impl Device {
    /// Makes a valid configuration running, or changes nothing. Says whether it differs from the old one.
    pub fn install(self: &Arc<Self>, next: Settled, cause: Cause<'_>) -> Outcome<bool> {
        let (before, confirmed) = {
            let state = self.state();
            (state.stores.clone(), state.trial.as_ref().map(|trial| trial.confirmed.clone()))
        };
        let changes = before.running.changes_by(&next.config, &next.inserted);
        let is_changed = !changes.is_empty();
        let (peer, saved) = match (cause, &confirmed) {
            (Cause::EditBesideTrial(peer, without), Some(old)) => {
                let changes = old.changes_by(&without.config, &without.inserted);
                self.state().locks.check_partial(&changes, peer.id)?;
                (Some(peer), (!changes.is_empty()).then_some(&without.config))
            }
            (Cause::Commit(peer), Some(_)) => (Some(peer), Some(&next.config)),
            (Cause::Trial(peer), _) | (Cause::Edit(peer), Some(_)) => (Some(peer), None),
            (Cause::Edit(peer) | Cause::EditBesideTrial(peer, _) | Cause::Commit(peer), None) => {
                (Some(peer), is_changed.then_some(&next.config))
            }
            (Cause::Rollback(peer), _) => (peer, None),
        };
        let is_rollback = matches!(cause, Cause::Rollback(_));
        let policy = Arc::new(Policy::read(&next.intended)?);
        if let Some(peer) = peer.filter(|_| !is_rollback) {
            self.state().locks.check_partial(&changes, peer.id)?;
        }

        // The disk is most likely to fail here, before the hooks have acted.
        let draft = saved.filter(|_| !self.settings.has_startup).map_or(Ok(None), |it| self.draft(it))?;
        self.hooks.commit(self, peer, [&before.intended, &next.intended], is_rollback)?;
        if let Err(cause) = draft.map_or(Ok(()), Draft::publish) {
            self.hooks.commit(self, peer, [&next.intended, &before.intended], true).ok();
            self.restore_saved(confirmed.as_ref().unwrap_or(&before.running));
            return Err(not_saved(&cause));
        }

        let is_commit = matches!(cause, Cause::Trial(_) | Cause::Commit(_));
        if is_changed || saved.is_some() || is_commit || is_rollback {
            log(cause.description(), peer, changes.len());
        }
        if let (Cause::EditBesideTrial(_, without), Some(trial)) = (cause, &mut self.state().trial) {
            trial.confirmed = without.config.clone();
        }
        if !is_changed {
            if is_commit {
                self.discard_candidate(&mut self.state());
            }
            return Ok(false);
        }
        let candidate = if is_commit { None } else { self.candidate_over(&before, &next.config, peer) };
        self.measure(Store::Running, &next.config);
        let mut state = self.state();
        // RFC 5717 §2.4.1: a node that is deleted leaves the scope of its lock.
        for partial in state.locks.partial.values_mut() {
            partial.nodes.retain(|node| next.intended.iter().any(|tree| exists(tree, node)));
        }
        self.update(&mut state, |stores| {
            (stores.running, stores.intended, stores.policy) = (next.config, next.intended, policy);
            (stores.candidate, stores.has_dormant) = (candidate, !next.dormant.is_empty());
        });
        self.publish(&mut state, base::config_change(self, Store::Running, peer, changes));
        Ok(true)
    }

    pub fn install_startup(&self, config: Forest, peer: &Peer) -> Outcome {
        let before = self.stores().startup.clone();
        if let Err(cause) = self.draft(&config)?.map_or(Ok(()), Draft::publish) {
            self.restore_saved(&before);
            return Err(not_saved(&cause));
        }
        let changes = before.changes_to(&config);
        log("startup was saved", Some(peer), changes.len());
        if !changes.is_empty() {
            self.measure(Store::Startup, &config);
            let mut state = self.state();
            self.update(&mut state, |stores| stores.startup = config);
            self.publish(&mut state, base::config_change(self, Store::Startup, Some(peer), changes));
        }
        Ok(())
    }

    fn draft(&self, config: &Forest) -> Outcome<Option<Draft>> {
        lock(&self.storage)
            .as_ref()
            .map(|storage| storage.draft(config))
            .transpose()
            .map_err(|cause| not_saved(&cause))
    }

    /// A failure to publish may have come after the file was replaced.
    fn restore_saved(&self, saved: &Forest) {
        if let Ok(Some(draft)) = self.draft(saved) {
            draft.publish().ok();
        }
    }
}

impl Cause<'_> {
    fn description(self) -> &'static str {
        match self {
            Self::Edit(_) | Self::EditBesideTrial(..) => "an edit of running",
            Self::Trial(_) => "a commit on trial",
            Self::Commit(_) => "a commit",
            Self::Rollback(_) => "a commit on trial was rolled back",
        }
    }
}

/// Values are never logged, since they may be secret.
fn log(what: &str, peer: Option<&Peer>, changes: usize) {
    let user = peer.map(|peer| tracing::field::debug(quoted(&peer.login.user)));
    tracing::info!(user, session = peer.map(|peer| peer.id), changes, "{what}");
}

fn not_saved(cause: &io::Error) -> Refusal {
    tracing::error!(cause = ?quoted(cause), "the configuration could not be saved");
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
