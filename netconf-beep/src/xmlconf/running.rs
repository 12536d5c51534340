//! The calls that are under way, as the server's handlers see them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use netconf_server::Requester;
use tokio::sync::watch;

use super::Progress;
use crate::lock;

/// Lets the handlers of a server tell their progress, and learn of `rpc-abort`. Clones share it.
///
/// Make one for each server, and give it to [`Agent::xmlconf`](crate::Agent::xmlconf). The example `agent` uses it.
#[derive(Clone, Debug, Default)]
pub struct Calls(Arc<Mutex<HashMap<u32, Arc<Running>>>>);

#[derive(Debug, Default)]
pub(super) struct Running {
    pub id: Option<String>,
    pub progress: watch::Sender<Option<Progress>>,
    pub is_aborted: watch::Sender<bool>,
}

/// Keeps a call listed until it is dropped.
pub(super) struct Listed<'a>(&'a Calls, u32);

impl Calls {
    /// Tells the manager how far its call has come. For a client of NETCONF it does nothing.
    pub fn report(&self, requester: &Requester, progress: Progress) {
        if let Some(running) = self.of(requester.session_id()) {
            running.progress.send_replace(Some(progress));
        }
    }

    /// Returns when the manager aborts its call, which a client of NETCONF never does.
    ///
    /// The handler should then stop, with an output or a refusal that tells what it has done.
    pub async fn aborted(&self, requester: &Requester) {
        match self.of(requester.session_id()) {
            Some(running) => running.aborted().await,
            None => std::future::pending().await,
        }
    }

    pub(super) fn of(&self, session: u32) -> Option<Arc<Running>> {
        lock(&self.0).get(&session).cloned()
    }

    pub(super) fn list(&self, session: u32, running: Arc<Running>) -> Listed<'_> {
        lock(&self.0).insert(session, running);
        Listed(self, session)
    }
}

impl Running {
    pub async fn aborted(&self) {
        self.is_aborted.subscribe().wait_for(|is_aborted| *is_aborted).await.ok();
    }
}

impl Drop for Listed<'_> {
    fn drop(&mut self) {
        lock(&self.0.0).remove(&self.1);
    }
}
