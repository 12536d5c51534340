//! The candidate, which all sessions share (RFC 6241 §8.3). The caller holds the device's turn.
//!
//! It is running with its own changes, so that a commit undoes nothing that was written to running meanwhile.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use netconf_runtime::InstanceId;

use super::{Datastores, Settled, Store};
use crate::device::{Device, State};
use crate::log::quoted;
use crate::peer::Peer;
use crate::refusal::Outcome;
use crate::tree::Forest;

#[derive(Clone)]
pub struct Candidate {
    pub config: Forest,
    /// The sessions that have changed it.
    pub authors: BTreeSet<u32>,
    /// The entries to which they gave a place.
    pub inserted: Vec<InstanceId>,
}

impl Device {
    pub fn install_candidate(&self, next: Settled, peer: &Peer) {
        let before = self.stores();
        if next.config == *before.get(Store::Candidate) {
            return;
        }
        let (mut authors, earlier) =
            before.candidate.as_ref().map(|it| (it.authors.clone(), &it.inserted[..])).unwrap_or_default();
        #[expect(clippy::mutable_key_type, reason = "a path is hashed by its names and keys")]
        let inserted: HashSet<_> = earlier.iter().chain(&next.inserted).collect();
        let inserted =
            inserted.into_iter().filter(|it| next.config.at(it.steps()).is_some()).cloned().collect();
        self.measure(Store::Candidate, &next.config);
        let is_changed = next.config != before.running;
        let mut state = self.state();
        authors.retain(|session| state.sessions.contains_key(session));
        authors.insert(peer.id);
        let candidate = is_changed.then(|| Candidate { config: next.config, authors, inserted }.into());
        self.update(&mut state, |stores| stores.candidate = candidate);
    }

    pub fn discard_candidate(&self, state: &mut State) {
        if state.stores.candidate.is_some() {
            self.update(state, |stores| stores.candidate = None);
        }
    }

    /// The candidate once running is another. Its authors are told of changes that cannot be carried over.
    pub(super) fn candidate_over(
        &self,
        before: &Datastores,
        running: &Forest,
        editor: Option<&Peer>,
    ) -> Option<Arc<Candidate>> {
        let old = before.candidate.as_ref()?;
        let carry_over = || -> Outcome<Forest> {
            let config = running.with_changes(&before.running, &old.config)?;
            Ok(self.settle_change(&old.config, config, &before.system)?.config)
        };
        match carry_over() {
            Ok(config) => {
                if old.config.differs_where_changed(&config, [&before.running, &old.config]) {
                    let culprit = editor.map(|peer| &*peer.login.user);
                    self.tell_authors(&old.authors, culprit, "were partly undone by a change of running");
                }
                (config != *running).then(|| Candidate { config, ..Candidate::clone(old) }.into())
            }
            Err(refusal) => {
                tracing::warn!(cause = ?quoted(refusal), "the candidate was discarded, since it cannot follow running");
                self.tell_authors(&old.authors, None, "could not be carried over a change of running");
                None
            }
        }
    }

    /// Makes the next commit of these sessions fail, which would otherwise succeed without their changes.
    /// The user who did away with those knows.
    pub fn tell_authors(&self, authors: &BTreeSet<u32>, culprit: Option<&str>, fate: &str) {
        let state = self.state();
        for author in authors.iter().filter_map(|session| state.sessions.get(session)) {
            if Some(&*author.login.user) != culprit {
                author.note_lost_changes(fate);
            }
        }
    }
}
