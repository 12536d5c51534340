//! The steps of a transaction on one device.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::time::Instant;

use super::checkpoint::Checkpoint;
use super::method::{Method, Options};
use super::outcome::{Failure, Outcome, Receipt, Step, TransactionError};
use super::timer::{TICK, Trial};
use crate::Datastore::{self, Candidate, Running, Startup};
use crate::client::exclusive::Exclusive;
use crate::client::operations::whole_seconds;
use crate::client::state::lock;
use crate::client::{Commit, ErrorOption, Reply, Session};
use crate::protocol::{ErrorTag, RpcError};
use crate::{Edit, Error, Filter};

/// What running has of the change.
#[derive(Clone, Copy)]
pub(super) enum Effect {
    Nothing,
    OnTrial(Trial),
    /// All of it, with only the checkpoint to go back by.
    Applied,
    /// Any part of it, after the device refused it.
    Refused,
    Final,
    Unknown {
        will_revert: bool,
    },
}

#[derive(Clone)]
pub(super) struct Progress {
    pub session: Exclusive,
    pub edit: Arc<Edit>,
    pub warnings: Vec<RpcError>,
    pub method: Method,
    pub options: Options,
    pub locks: Vec<Datastore>,
    /// The candidate may hold edits of ours.
    pub is_staged: bool,
    pub effect: Effect,
    pub was_confirmation_refused: bool,
    pub checkpoint: Option<Checkpoint>,
}

impl Progress {
    pub fn new(session: Exclusive, method: Method, options: Options) -> Self {
        let (edit, warnings, locks, is_staged, checkpoint) = Default::default();
        Self {
            session,
            edit,
            warnings,
            method,
            options,
            locks,
            is_staged,
            effect: Effect::Nothing,
            was_confirmation_refused: false,
            checkpoint,
        }
    }

    pub fn time_left(&self) -> Option<Duration> {
        if let Effect::OnTrial(trial) = self.effect { Some(trial.time_left()) } else { None }
    }

    /// How long a check may take.
    pub fn patience(&self) -> Duration {
        self.time_left().unwrap_or(self.options.timeout)
    }

    pub fn expired(&self) -> Error {
        Error::TrialExpired { after: self.options.timeout }
    }

    pub async fn take(&mut self, step: Step) -> Result<(), Error> {
        let session = self.session.clone();
        let has_candidate = self.method != Method::EditRunning;
        match step {
            Step::Lock => self.lock().await,
            _ if self.edit.is_empty() => Ok(()),
            Step::Edit => {
                if self.method != Method::ConfirmedCommit {
                    self.checkpoint = Some(Checkpoint::take(&session).await?);
                }
                if !has_candidate {
                    return session.check_edit(&self.edit);
                }
                self.is_staged = true;
                self.note(session.edit_config(Candidate, &*self.edit).await)
            }
            Step::Validate if has_candidate && session.capabilities().has(":validate") => {
                self.note(session.validate(Candidate).await)
            }
            Step::Commit if self.method == Method::ConfirmedCommit => {
                self.unlock_running().await?;
                self.put_on_trial(self.options.timeout).await
            }
            Step::Commit => self.apply().await,
            Step::Confirm => self.confirm().await,
            Step::Save if self.saves() => self.note(session.copy_config(Running, Startup).await),
            _ => Ok(()),
        }
    }

    fn saves(&self) -> bool {
        self.options.saves && self.session.capabilities().has(":startup")
    }

    /// Keeps the warnings of a write. One without an answer may yet run, and only ending the session stops it.
    pub fn note(&mut self, result: Result<Reply<()>, Error>) -> Result<(), Error> {
        if result.as_ref().is_err_and(Error::outcome_is_unknown) {
            self.session.abort();
        }
        result.map(|reply| self.warnings.extend_from_slice(reply.warnings()))
    }

    /// A device refuses to lock a candidate with changes in it, or running during another session's trial
    /// (RFC 6241 §7.5). That keeps the work of others from being committed or discarded here.
    async fn lock(&mut self) -> Result<(), Error> {
        let (session, has_candidate) = (self.session.clone(), self.method != Method::EditRunning);
        if lock(&session.state.trial).is_some_and(|(since, timeout)| since.elapsed() < timeout + TICK) {
            return Err(Error::CommitPending);
        }
        let wanted = [Some(Running), has_candidate.then_some(Candidate), self.saves().then_some(Startup)];
        for datastore in wanted.into_iter().flatten() {
            let is_edited = datastore == if has_candidate { Candidate } else { Running };
            match self.note(session.lock(datastore).await) {
                Ok(()) => self.locks.push(datastore),
                // Some devices lock only what can be edited.
                Err(error) if !is_edited && error.has_tag(ErrorTag::OperationNotSupported) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// The lock on running may keep a device from rolling back. Where only a commit can write to running,
    /// the candidate's lock is enough, so no device is given that chance.
    async fn unlock_running(&mut self) -> Result<(), Error> {
        let session = self.session.clone();
        let is_needed =
            session.capabilities().has(":writable-running") && !session.state.rules.lock_blocks_rollback;
        if !is_needed && self.locks.contains(&Running) {
            self.note(session.unlock(Running).await)?;
            self.locks.retain(|datastore| *datastore != Running);
        }
        Ok(())
    }

    /// A commit that continues the trial, if one is under way.
    fn commit<'a>(&self, session: &'a Session) -> Commit<'a> {
        match (&self.options.persist, self.effect) {
            (Some(token), Effect::OnTrial(_)) => session.commit().persist_id(token),
            _ => session.commit(),
        }
    }

    /// Starts the trial, or restarts its timer.
    async fn put_on_trial(&mut self, timeout: Duration) -> Result<(), Error> {
        let (session, timeout) = (self.session.clone(), Duration::from_secs(whole_seconds(timeout).into()));
        let mut commit = self.commit(&session).confirmed(timeout);
        if let Some(token) = &self.options.persist {
            commit = commit.persist(token);
        }
        let asked = (Instant::now(), SystemTime::now());
        let result = self.note(commit.await);
        match &result {
            Ok(()) => self.effect = Effect::OnTrial(Trial { asked, granted: Instant::now(), timeout }),
            Err(error) if is_half_done(error) => self.effect = Effect::Unknown { will_revert: false },
            Err(error) if error.outcome_is_unknown() => self.effect = Effect::Unknown { will_revert: true },
            Err(_) => {}
        }
        self.options.timeout = timeout;
        result
    }

    pub async fn extend(&mut self, timeout: Duration) -> Result<(), Error> {
        let Effect::OnTrial(earlier) = self.effect else { return Ok(()) };
        earlier.check()?;
        self.put_on_trial(timeout).await?;
        // Had the device gone back meanwhile, the new trial might be of nothing.
        earlier.check()
    }

    async fn apply(&mut self) -> Result<(), Error> {
        let session = self.session.clone();
        let result = self.note(self.write_running(&session, &*self.edit).await);
        self.effect = match &result {
            Ok(()) => Effect::Applied,
            Err(error) if error.outcome_is_unknown() => Effect::Unknown { will_revert: false },
            Err(Error::Device(_)) => Effect::Refused,
            Err(_) => Effect::Nothing,
        };
        result
    }

    /// With a candidate, the content must be in that already.
    pub async fn write_running(
        &self,
        session: &Session,
        content: impl Into<crate::client::Content>,
    ) -> Result<Reply<()>, Error> {
        match self.method {
            Method::EditRunning if session.capabilities().has(":rollback-on-error") => {
                session.edit_config(Running, content).error_option(ErrorOption::RollbackOnError).await
            }
            Method::EditRunning => session.edit_config(Running, content).await,
            _ => session.commit().await,
        }
    }

    /// Once its timer has fired, a device takes the confirmation for a new commit and says ok to it.
    /// So none is sent late, and an answer that comes late proves nothing.
    async fn confirm(&mut self) -> Result<(), Error> {
        if let Effect::OnTrial(trial) = self.effect {
            trial.check()?;
            let session = self.session.clone();
            let result = self.note(self.commit(&session).await);
            self.was_confirmation_refused = matches!(result, Err(Error::Device(_)));
            let is_late = result.is_ok() && trial.check().is_err();
            if is_late
                || result.as_ref().is_err_and(|error| error.outcome_is_unknown() || is_half_done(error))
            {
                self.effect = Effect::Unknown { will_revert: false };
            }
            result?;
            if is_late {
                return Err(self.expired());
            }
        }
        (self.effect, self.is_staged) = (Effect::Final, false);
        Ok(())
    }

    /// Ends a transaction that took every step.
    pub async fn finish(mut self) -> Receipt {
        self.release().await;
        let outcome = if self.edit.is_empty() { Outcome::Unchanged } else { Outcome::Committed };
        self.into_receipt(outcome)
    }

    pub fn into_receipt(self, outcome: Outcome) -> Receipt {
        Receipt { outcome, edit: Arc::unwrap_or_clone(self.edit), warnings: self.warnings }
    }

    pub async fn fail(mut self, step: Step, cause: Error) -> TransactionError {
        let (outcome, rollback_error) = self.undo().await;
        self.into_failure(step, outcome, cause, rollback_error)
    }

    pub fn into_failure(
        self,
        step: Step,
        outcome: Outcome,
        cause: Error,
        rollback_error: Option<Error>,
    ) -> TransactionError {
        let will_revert = matches!(self.effect, Effect::Unknown { will_revert: true });
        let checkpoint = self.checkpoint.map(Checkpoint::into_xml);
        TransactionError(Box::new(Failure { step, outcome, cause, rollback_error, checkpoint, will_revert }))
    }

    /// Fails unless the device still answers.
    pub async fn probe(&self) -> Result<(), Error> {
        let nothing = Filter::paths(std::iter::empty::<crate::InstanceId>());
        match self.session.get_config(Running, nothing).await {
            Ok(_) | Err(Error::Device(_)) => Ok(()),
            Err(error) => Err(error),
        }
    }
}

/// RFC 6241 §8.3.4.1 leaves running as it was after a failed commit, unless the device owns up to this.
pub(super) fn is_half_done(error: &Error) -> bool {
    error.has_tag(ErrorTag::RollbackFailed) || error.has_tag(ErrorTag::PartialOperation)
}
