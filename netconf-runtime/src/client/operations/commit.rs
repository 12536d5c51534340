//! The candidate's operations, and confirmed commits (RFC 6241 §8.3 and §8.4).

use std::time::Duration;

use tokio::time::Instant;

use crate::client::awaitable::awaitable;
use crate::client::state::lock;
use crate::client::{Reply, Session};
use crate::ietf::rpc;
use crate::{Empty, Error};

/// A `commit`. Await it to send it.
#[must_use = "nothing is sent until it is awaited"]
pub struct Commit<'a> {
    session: &'a Session,
    request: rpc::Commit,
}

/// A `cancel-commit`. Await it to send it.
#[must_use = "nothing is sent until it is awaited"]
pub struct CancelCommit<'a> {
    session: &'a Session,
    request: rpc::CancelCommit,
}

impl Session {
    /// Makes the candidate the running configuration, and confirms a commit that is on trial.
    pub fn commit(&self) -> Commit<'_> {
        Commit { session: self, request: rpc::Commit::default() }
    }

    /// Undoes a commit that is on trial.
    pub fn cancel_commit(&self) -> CancelCommit<'_> {
        CancelCommit { session: self, request: rpc::CancelCommit::default() }
    }

    /// Makes the candidate equal to running again.
    pub async fn discard_changes(&self) -> Result<Reply<()>, Error> {
        self.require("discard-changes", ":candidate")?;
        self.run(rpc::DiscardChanges::default()).await
    }
}

/// Rounds up, to what `confirm-timeout` can say.
pub(in crate::client) fn whole_seconds(timeout: Duration) -> u32 {
    timeout.as_nanos().div_ceil(1_000_000_000).try_into().unwrap_or(u32::MAX).max(1)
}

impl Commit<'_> {
    /// Puts the commit on trial: the device undoes it unless another follows in this time, or if the
    /// session ends. The time is rounded up to seconds.
    pub fn confirmed(mut self, timeout: Duration) -> Self {
        (self.request.confirmed, self.request.confirm_timeout) = (Some(Empty), Some(whole_seconds(timeout)));
        self
    }

    /// Puts the commit on a trial that outlives the session. Any session that gives this token as
    /// [`Self::persist_id`] can end it.
    pub fn persist(mut self, token: impl Into<String>) -> Self {
        (self.request.confirmed, self.request.persist) = (Some(Empty), Some(token.into()));
        self
    }

    /// Confirms or extends the trial that was started with this token.
    pub fn persist_id(mut self, token: impl Into<String>) -> Self {
        self.request.persist_id = Some(token.into());
        self
    }

    async fn send(self) -> Result<Reply<()>, Error> {
        let Self { session, request } = self;
        session.require("commit", ":candidate")?;
        if request.persist.is_some() || request.persist_id.is_some() {
            session.require("a persistent confirmed commit", ":confirmed-commit:1.1")?;
        }
        if request.confirmed.is_some() {
            session.require("a confirmed commit", ":confirmed-commit")?;
        }
        let trial =
            request.confirmed.map(|_| Duration::from_secs(request.confirm_timeout_or_default().into()));
        let result = session.run(request).await;
        if result.as_ref().map_or_else(|error| trial.is_some() && error.outcome_is_unknown(), |_| true) {
            *lock(&session.state.trial) = trial.map(|timeout| (Instant::now(), timeout));
        }
        result
    }
}

impl CancelCommit<'_> {
    /// Undoes the trial that was started with this token.
    pub fn persist_id(mut self, token: impl Into<String>) -> Self {
        self.request.persist_id = Some(token.into());
        self
    }

    async fn send(self) -> Result<Reply<()>, Error> {
        self.session.require("cancel-commit", ":confirmed-commit:1.1")?;
        self.session.run(self.request).await.inspect(|_| *lock(&self.session.state.trial) = None)
    }
}

awaitable!(Commit => Reply<()>);
awaitable!(CancelCommit => Reply<()>);
