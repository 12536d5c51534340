//! Taking the locks for a change: which refusals to wait out, which to pass over, and which to stop at.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::Datastore;
use crate::client::dialect::PrivateCandidate;
use crate::client::interrupt::Interrupt;
use crate::client::transaction::fingerprint_of;
use crate::client::{Caveat, Reply, Session};
use crate::protocol::{ErrorTag, RpcError};
use crate::{Error, Filter};

type Report = Arc<dyn Fn(&Error) + Send + Sync>;

/// How a handle waits for a device that is busy.
#[derive(Clone)]
pub(in crate::client) struct LockWait {
    timeout: Duration,
    report: Option<Report>,
}

impl Default for LockWait {
    /// IOS XE locks itself for some seconds after each change.
    fn default() -> Self {
        Self { timeout: Duration::from_secs(15), report: None }
    }
}

/// What a refused lock tells. No two vendors agree on the tags, so the holder and the words count too.
#[derive(Clone, Copy, PartialEq)]
enum Refusal {
    /// The candidate has changes that are not committed.
    Dirty,
    /// It names another holder, or another's trial.
    Held,
    /// It may pass, or it may be for a lock of our own.
    Busy,
    Other,
}

/// What came of a lock that a change can do without.
pub(in crate::client) enum Tried {
    Taken(Reply<()>),
    /// Refused as busy, without the name of a holder.
    Busy,
    Refused,
}

impl Refusal {
    /// Those that are worth waiting out.
    const PASSING: &[Self] = &[Self::Held, Self::Busy];

    fn of(error: &RpcError, own_id: u32) -> Self {
        let message = error.message.as_deref().unwrap_or_default().to_lowercase();
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| message.contains(phrase));
        let words: Vec<_> =
            message.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let names_us = says(&["this session"])
            || words
                .windows(2)
                .any(|pair| matches!(pair[0], "session" | "id" | "pid") && pair[1].parse() == Ok(own_id));
        match error.info.session_id {
            _ if says(&["modified", "uncommitted"]) && !says(&["locked by"]) => Self::Dirty,
            _ if says(&["confirmed commit", "confirmed-commit"]) => Self::Held,
            Some(holder) if holder == own_id => Self::Other,
            // RFC 6241 §7.5: 0 is a holder outside NETCONF, such as the command line.
            Some(_) => Self::Held,
            None if names_us => Self::Other,
            None if says(&["locked by", "other session", "other user", "access unavailable"]) => Self::Held,
            None if matches!(error.tag, ErrorTag::LockDenied | ErrorTag::InUse) => Self::Busy,
            None if says(&["locked", "in progress", "synchroni"]) => Self::Busy,
            None => Self::Other,
        }
    }
}

impl Session {
    /// A handle to the same session that waits this long for a busy lock, in transactions and in
    /// [`Self::lock_for_edit`]. `report` gets the refusal when a wait begins. The default is 15 seconds.
    #[must_use]
    pub fn with_lock_wait(&self, timeout: Duration, report: impl Fn(&Error) + Send + Sync + 'static) -> Self {
        let mut session = self.clone();
        session.lock_wait = LockWait { timeout, report: Some(Arc::new(report)) };
        session
    }

    /// How long this handle waits for a busy lock.
    pub fn lock_wait(&self) -> Duration {
        self.lock_wait.timeout
    }

    /// A handle to the same session whose transactions and [`Self::lock_for_edit`] go on without a lock
    /// that is refused, unless another session holds it. It is for a device that has no locks. Its candidate
    /// must then read as running does, since nothing else shows that it holds no changes of others.
    #[must_use]
    pub fn without_lock_checks(&self) -> Self {
        let mut session = self.clone();
        session.checks.locks = false;
        session
    }

    /// Locks a datastore as a transaction would before it edits that.
    ///
    /// Unlike [`Self::lock`], it waits while the lock is busy, takes none where a private candidate has
    /// none, and fails with [`Error::CommitPending`] if a commit would confirm another's trial on Junos.
    pub async fn lock_for_edit(&self, datastore: Datastore) -> Result<Reply<()>, Error> {
        let reply = self.lock_edited(datastore, &Interrupt::default()).await?;
        let has_trial = self.has_trial().await?;
        if has_trial == Some(true) {
            if reply.is_some() {
                self.unlock(datastore).await?;
            }
            return Err(Error::CommitPending);
        }
        let reply = reply.unwrap_or_else(Reply::empty);
        Ok(if has_trial.is_none() { reply.with_warning(Caveat::TrialUnknown.to_string()) } else { reply })
    }

    /// The lock that a change needs. `None` if it goes on without.
    pub(in crate::client) async fn lock_edited(
        &self,
        datastore: Datastore,
        interrupt: &Interrupt,
    ) -> Result<Option<Reply<()>>, Error> {
        if self.is_lockless() && datastore == Datastore::Candidate {
            return Ok(None);
        }
        let error = match self.retry_while(Refusal::PASSING, interrupt, || self.lock(datastore)).await {
            Err(error @ Error::Device(_)) => error,
            result => return result.map(Some),
        };
        const DISCARD: &str =
            "if the candidate has changes that nobody wants, `Session::discard_changes` drops them";
        const NO_LOCK: &str = "for a device without locks, there is `Session::without_lock_checks`";
        // Some devices name session 0 for a dirty candidate. To discard under any other holder destroys its work.
        let has_holder = self.refuses_as(&error, &[Refusal::Held])
            && error.rpc_errors().iter().all(|error| error.info.session_id != Some(0));
        let may_be_dirty = datastore == Datastore::Candidate
            && !has_holder
            && !error.has_tag(ErrorTag::OperationNotSupported);
        let advice = match () {
            () if self.refuses_as(&error, &[Refusal::Dirty]) => vec![DISCARD],
            () if self.refuses_as(&error, Refusal::PASSING) => {
                may_be_dirty.then_some(DISCARD).into_iter().chain([WAIT]).collect()
            }
            // No lock has vouched that the candidate is free of others' changes.
            () if !self.checks.locks && datastore == Datastore::Candidate && self.is_dirty().await? => {
                vec![DISCARD]
            }
            () if !self.checks.locks => return Ok(None),
            () => may_be_dirty.then_some(DISCARD).into_iter().chain([NO_LOCK]).collect(),
        };
        Err(error.with_advice(advice.join("; ")))
    }

    /// A lock that a change can do without, unless another session holds it.
    pub(in crate::client) async fn lock_other(
        &self,
        datastore: Datastore,
        interrupt: &Interrupt,
    ) -> Result<Tried, Error> {
        if self.is_lockless() {
            return Ok(Tried::Refused);
        }
        match self.retry_while(&[Refusal::Held], interrupt, || self.lock(datastore)).await {
            Err(error) if self.refuses_as(&error, &[Refusal::Held]) => Err(error.with_advice(WAIT.into())),
            Err(error) if self.refuses_as(&error, &[Refusal::Busy]) => Ok(Tried::Busy),
            Err(Error::Device(_)) => Ok(Tried::Refused),
            result => result.map(Tried::Taken),
        }
    }

    /// Repeats a call that is no lock, for as long as a lock is in its way.
    pub(super) async fn when_free<T, F>(&self, call: impl Fn() -> F) -> Result<T, Error>
    where
        F: Future<Output = Result<T, Error>>,
    {
        self.retry_while(Refusal::PASSING, &Interrupt::default(), call).await
    }

    /// Whether a commit is on trial, where a lock does not show that. `None` if the device does not tell.
    pub(in crate::client) async fn has_trial(&self) -> Result<Option<bool>, Error> {
        let Some(history) = self.state.rules.history else { return Ok(Some(false)) };
        match self.call_xml(history.read.into()).await {
            Ok(reply) => Ok((history.has_trial)(reply.as_str())),
            Err(Error::Device(_)) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Whether the candidate differs from running, as far as the device lets both be read.
    pub(in crate::client) async fn is_dirty(&self) -> Result<bool, Error> {
        let read = async |source| fingerprint_of(self, source, &Filter::all()).await;
        match async { Ok(read(Datastore::Candidate).await? != read(Datastore::Running).await?) }.await {
            Err(Error::Device(_)) => Ok(false),
            result => result,
        }
    }

    fn is_lockless(&self) -> bool {
        self.state.is_private && !matches!(self.state.rules.private_candidate, PrivateCandidate::Announced(_))
    }

    fn refuses_as(&self, error: &Error, kinds: &[Refusal]) -> bool {
        error.rpc_errors().iter().any(|error| kinds.contains(&Refusal::of(error, self.id())))
    }

    async fn retry_while<T, F: Future<Output = Result<T, Error>>>(
        &self,
        refused_as: &[Refusal],
        interrupt: &Interrupt,
        call: impl Fn() -> F,
    ) -> Result<T, Error> {
        const FIRST_PAUSE: Duration = Duration::from_millis(100);
        const LONGEST_PAUSE: Duration = Duration::from_secs(1);
        let (started, mut pause) = (Instant::now(), FIRST_PAUSE);
        loop {
            let refusal = match call().await {
                Err(error)
                    if self.refuses_as(&error, refused_as) && started.elapsed() < self.lock_wait.timeout =>
                {
                    error
                }
                result => return result,
            };
            if pause == FIRST_PAUSE {
                tracing::warn!(session = self.id(), timeout = ?self.lock_wait.timeout, "waiting for a lock");
                self.lock_wait.report.iter().for_each(|report| report(&refusal));
            }
            let nap = sleep(pause.min(self.lock_wait.timeout.saturating_sub(started.elapsed())));
            interrupt
                .unless(async {
                    nap.await;
                    Ok(())
                })
                .await?;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }
}

const WAIT: &str = "to wait longer for the lock, there is `Session::with_lock_wait`";
