//! Undoing what a transaction has done to a device.

use super::Outcome;
use super::method::Method;
use super::progress::{Effect, Progress, is_half_done};
use super::timer::Trial;
use crate::Datastore::Candidate;
use crate::Error;

impl Progress {
    /// Goes back as far as it can, and frees the locks. The error is why it could not go further.
    pub async fn undo(&mut self) -> (Outcome, Option<Error>) {
        let undone = match self.effect {
            Effect::Nothing => (Outcome::NotApplied, None),
            Effect::Final => (Outcome::Committed, None),
            Effect::Unknown { .. } => {
                self.session.abort();
                (Outcome::Unknown, None)
            }
            Effect::OnTrial(trial) => self.cancel(trial).await,
            Effect::Applied | Effect::Refused => {
                let mut outcome = match self.effect {
                    Effect::Applied => Outcome::NotRolledBack,
                    _ => Outcome::Unknown,
                };
                let error = self.restore(&mut outcome).await.err();
                (outcome, error)
            }
        };
        self.release().await;
        undone
    }

    async fn cancel(&mut self, trial: Trial) -> (Outcome, Option<Error>) {
        let session = self.session.clone();
        // A device may have ended the trial with the confirmation that it refused.
        let unattended = if self.was_confirmation_refused { Outcome::Unknown } else { Outcome::Reverting };
        if session.is_closed() || !session.capabilities().has(":confirmed-commit:1.1") {
            // RFC 4741 §8.4.1 has no other way to end a trial.
            session.abort();
            return (unattended, None);
        }
        let was_over = trial.is_surely_over();
        let cancel = match &self.options.persist {
            Some(token) => session.cancel_commit().persist_id(token),
            None => session.cancel_commit(),
        };
        let Err(error) = self.note(cancel.await) else { return (Outcome::RolledBack, None) };
        let outcome = match &error {
            _ if is_half_done(&error) || self.was_confirmation_refused => Outcome::Unknown,
            // The timer has left no trial to cancel.
            Error::Device(_) if was_over => return (Outcome::RolledBack, None),
            // Something else has ended it.
            Error::Device(_) if trial.check().is_ok() => Outcome::Unknown,
            _ => Outcome::Reverting,
        };
        session.abort();
        (outcome, Some(error))
    }

    /// Goes back to the checkpoint, and keeps `outcome` true at each step.
    async fn restore(&mut self, outcome: &mut Outcome) -> Result<(), Error> {
        let session = self.session.clone();
        let (Some(checkpoint), Some(first)) = (self.checkpoint.clone(), self.edit.top.first()) else {
            return Ok(());
        };
        let model = first.node.schema();
        let Some(repair) = checkpoint.repair(&session, model).await? else {
            *outcome = Outcome::NotApplied;
            return Ok(());
        };
        if self.method == Method::PlainCommit {
            self.note(session.discard_changes().await)?;
            self.note(session.edit_config(Candidate, repair.clone()).await)?;
        }
        let written = self.note(self.write_running(&session, repair).await);
        if written
            .as_ref()
            .map_or_else(|error| error.outcome_is_unknown() || matches!(error, Error::Device(_)), |()| true)
        {
            *outcome = Outcome::Unknown;
        }
        written?;
        if checkpoint.repair(&session, model).await?.is_some() {
            return Err(Error::DataChanged { changes: "running still differs from the checkpoint".into() });
        }
        *outcome = Outcome::RolledBack;
        Ok(())
    }

    /// A session's end discards its edits and frees its locks (RFC 6241 §7.5 and §8.3.5.2), so that is
    /// the answer to any failure here.
    pub async fn release(&mut self) {
        let released = async {
            if self.is_staged {
                self.session.discard_changes().await?;
            }
            for datastore in self.locks.iter().rev() {
                self.session.unlock(*datastore).await?;
            }
            Ok::<_, Error>(())
        };
        if released.await.is_err() && !self.session.is_closed() {
            tracing::warn!(session = self.session.id(), "ending the session, to free a transaction's locks");
            self.session.abort();
        }
    }
}
