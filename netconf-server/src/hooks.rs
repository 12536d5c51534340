//! The program's own code: handlers, providers of state, and hooks on commits.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::Arc;

use netconf_runtime::schema::Node;
use netconf_runtime::{Data, Edit, InstanceId, Tree, Typed, diff};

use crate::device::Device;
use crate::log::quoted;
use crate::peer::Peer;
use crate::refusal::{Outcome, Refusal};
use crate::tree::Forest;
use crate::{Error, Server};

pub(crate) type Pending = Pin<Box<dyn Future<Output = Outcome<Box<dyn Data>>> + Send>>;
type Begin = Box<dyn Fn(&Tree, &InstanceId, Requester) -> Outcome<Pending> + Send + Sync>;
type Fill = Box<dyn Fn(&InstanceId, &mut Tree) -> Outcome + Send + Sync>;
type CommitHook = Box<dyn Fn(&ConfigChange<'_>) -> Outcome + Send + Sync>;

#[derive(Default)]
pub(crate) struct Hooks {
    pub handlers: Vec<Handler>,
    pub providers: Vec<Provider>,
    pub on_commit: Vec<CommitHook>,
}

pub(crate) struct Handler {
    pub operation: &'static Node,
    /// The nodes whose action it handles.
    pub parent: InstanceId,
    /// Takes the input, and the path of the one node that is meant.
    pub begin: Begin,
}

pub(crate) struct Provider {
    pub path: InstanceId,
    /// Puts what is at one path without wildcards into a root.
    pub fill: Fill,
}

/// The session on whose behalf a hook runs.
#[derive(Clone, Debug)]
pub struct Requester {
    user: String,
    session_id: u32,
    server: Server,
}

/// A change to the configuration in effect, which is running with the system's.
#[derive(Debug)]
pub struct ConfigChange<'a> {
    diff: Edit,
    before: &'a Tree,
    after: &'a Tree,
    requester: Option<Requester>,
    is_rollback: bool,
}

impl Requester {
    pub(crate) fn new(device: &Arc<Device>, peer: &Peer) -> Self {
        Self { user: peer.login.user.clone(), session_id: peer.id, server: Server::borrowing(device) }
    }

    /// The name that it logged in with.
    pub fn user(&self) -> &str {
        &self.user
    }

    /// The id of its session.
    pub fn session_id(&self) -> u32 {
        self.session_id
    }

    /// The server, to read its configuration or send a notification.
    pub fn server(&self) -> &Server {
        &self.server
    }
}

impl ConfigChange<'_> {
    /// The smallest edit from the old configuration to the new.
    pub fn diff(&self) -> &Edit {
        &self.diff
    }

    /// A copy of the old configuration, as the model's `Root`.
    ///
    /// # Errors
    /// If `T` is another type, or cannot hold the data.
    pub fn before<T: Typed>(&self) -> Result<T, Error> {
        self.before.to_data().map_err(|cause| Error::caused("the old configuration", cause))
    }

    /// A copy of the new configuration, as the model's `Root`.
    ///
    /// # Errors
    /// If `T` is another type, or cannot hold the data.
    pub fn after<T: Typed>(&self) -> Result<T, Error> {
        self.after.to_data().map_err(|cause| Error::caused("the new configuration", cause))
    }

    /// Who asked for it. Nobody did if a confirmed commit has timed out.
    pub fn requester(&self) -> Option<&Requester> {
        self.requester.as_ref()
    }

    /// Whether it undoes an earlier change: one that was refused or could not be saved, or a confirmed commit that
    /// was not confirmed. A rollback cannot be refused.
    pub fn is_rollback(&self) -> bool {
        self.is_rollback
    }
}

impl Hooks {
    /// The one that was given last, of those that fit.
    pub fn handler(&self, operation: &Node, parent: &InstanceId) -> Option<&Handler> {
        self.handlers.iter().rfind(|it| it.operation == operation && parent.starts_with(&it.parent))
    }

    pub fn may_block(&self) -> bool {
        !self.providers.is_empty() || !self.on_commit.is_empty()
    }

    /// Shows a change to each hook. If one refuses, those before it are shown its undoing.
    pub fn commit(
        &self,
        device: &Arc<Device>,
        peer: Option<&Peer>,
        [before, after]: [&Forest; 2],
        is_rollback: bool,
    ) -> Outcome {
        let (before, after) = (&*before.model, &*after.model);
        if self.on_commit.is_empty() || before == after {
            return Ok(());
        }
        let requester = || peer.map(|peer| Requester::new(device, peer));
        let commit = |before, after, is_rollback| ConfigChange {
            diff: diff(before, after),
            before,
            after,
            requester: requester(),
            is_rollback,
        };
        let change = commit(before, after, is_rollback);
        for (done, hook) in self.on_commit.iter().enumerate() {
            match guarded(|| hook(&change)) {
                Err(refusal) if is_rollback => {
                    tracing::error!(cause = ?quoted(refusal), "a hook failed during a rollback")
                }
                Err(refusal) => {
                    let undo = commit(after, before, true);
                    self.on_commit[..done].iter().rev().for_each(|hook| drop(guarded(|| hook(&undo))));
                    return Err(refusal);
                }
                Ok(()) => {}
            }
        }
        Ok(())
    }
}

/// A hook that panics fails one call. Its message may hold anything, so the client does not get it.
pub(crate) fn guarded<T>(hook: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(hook)).unwrap_or_else(|_| Err(panicked()))
}

pub(crate) fn panicked() -> Refusal {
    Refusal::failed("the device's code for this operation panicked")
}
