//! Undoing what a transaction has done to a device: by `cancel-commit`, from the device's history, or from
//! a checkpoint.

use super::Outcome;
use super::method::Method;
use super::progress::{Effect, Progress, edit_running, is_half_done, still_in_effect};
use super::timer::Trial;
use super::witness::Seen;
use crate::Datastore::{Candidate, Running};
use crate::client::dialect::History;
use crate::{Error, Reply};

impl Progress {
    /// Goes back as far as it can, and frees the locks. The error is why it could not go further.
    pub async fn undo(&mut self) -> (Outcome, Option<Error>) {
        let undone = match self.effect {
            Effect::Nothing => (Outcome::NotApplied, None),
            Effect::Undone => (Outcome::RolledBack, None),
            Effect::Final => (self.final_outcome(), None),
            Effect::Unknown { .. } => {
                self.session.abort();
                (Outcome::Unknown, None)
            }
            Effect::OnTrial(trial) => self.end_trial(trial).await,
            Effect::Refused if self.look(Running).await == Some(Seen::Old) => (Outcome::NotApplied, None),
            Effect::Applied | Effect::Refused => {
                let is_applied = matches!(self.effect, Effect::Applied);
                let mut outcome = if is_applied { Outcome::NotRolledBack } else { Outcome::Unknown };
                let result = match self.session.state.rules.history {
                    Some(history) if is_applied => self.revert(history, &mut outcome).await,
                    _ => self.restore(&mut outcome).await,
                };
                (outcome, result.err())
            }
        };
        self.release().await;
        undone
    }

    async fn end_trial(&mut self, trial: Trial) -> (Outcome, Option<Error>) {
        let session = self.session.clone();
        // A device may have ended the trial with the confirmation that it refused.
        let may_be_final = self.was_confirmation_refused
            || self.commits > 1 && self.session.state.rules.extending_confirms();
        let mut outcome = if may_be_final { Outcome::Unknown } else { Outcome::Reverting };
        let result = match session.state.rules.history {
            _ if session.is_closed() => Ok(()),
            _ if session.capabilities().has(":confirmed-commit:1.1") => {
                self.cancel(trial, &mut outcome).await
            }
            Some(history) => self.revert(history, &mut outcome).await,
            // RFC 4741 §8.4.1 has no other way to end a trial than to end the session.
            None => Ok(()),
        };
        if outcome != Outcome::RolledBack {
            session.abort();
        }
        (outcome, result.err())
    }

    /// Sends `cancel-commit`. Like the other two ways back, it keeps `outcome` true at each step.
    async fn cancel(&mut self, trial: Trial, outcome: &mut Outcome) -> Result<(), Error> {
        let (session, was_over) = (self.session.clone(), trial.is_surely_over());
        let cancel =
            self.options.persist.iter().fold(session.cancel_commit(), |it, token| it.persist_id(token));
        let error = match self.note(cancel.await) {
            Ok(()) => return self.check_rollback(outcome).await,
            Err(error) => error,
        };
        let is_refused = matches!(error, Error::Device(_));
        if is_half_done(&error) {
            *outcome = Outcome::Unknown;
        } else if is_refused {
            let is_back = match self.look(Running).await {
                Some(Seen::Old) => true,
                Some(Seen::New) => false,
                // The timer has left no trial to cancel.
                _ => was_over && !self.was_confirmation_refused,
            };
            if is_back {
                *outcome = Outcome::RolledBack;
                return Ok(());
            }
            // Something else has ended the trial.
            if was_over || trial.check().is_ok() {
                *outcome = Outcome::Unknown;
            }
        }
        Err(error)
    }

    /// Loads what the device had before our commits, and commits that.
    async fn revert(&mut self, history: History, outcome: &mut Outcome) -> Result<(), Error> {
        if self.look(Running).await == Some(Seen::Old) {
            *outcome = Outcome::RolledBack;
            return Ok(());
        }
        let mut loaded = self.load_earlier(history, self.commits).await?;
        // The timer of an extended trial adds a commit, and leaves the change.
        if self.commits > 1 && matches!(loaded, Some(Seen::New)) {
            loaded = self.load_earlier(history, self.commits + 1).await?;
        }
        // Any commit that we do not know of shifts the numbers, and we would commit something else.
        let is_undisturbed =
            self.locks.contains(&Candidate) && self.time_left().is_none_or(|it| !it.is_zero());
        if !loaded.map_or(is_undisturbed, |seen| seen == Seen::Old) {
            let cause = "its history does not lead to what it had before the change".into();
            return Err(Error::NotCarriedOut { cause });
        }
        let session = self.session.clone();
        let committed = self.note(session.commit().await);
        if *outcome == Outcome::NotRolledBack && committed.as_ref().is_err_and(Error::outcome_is_unknown) {
            *outcome = Outcome::Unknown;
        }
        committed?;
        self.check_rollback(outcome).await
    }

    async fn load_earlier(&mut self, history: History, commits: usize) -> Result<Option<Seen>, Error> {
        let session = self.session.clone();
        self.note(session.call_xml((history.load)(commits)).await.map(Reply::of_warnings))?;
        Ok(self.look(Candidate).await)
    }

    /// After the device has said ok to a rollback.
    async fn check_rollback(&self, outcome: &mut Outcome) -> Result<(), Error> {
        if self.look(Running).await == Some(Seen::New) {
            *outcome = Outcome::Unknown;
            return Err(still_in_effect());
        }
        *outcome = Outcome::RolledBack;
        Ok(())
    }

    /// Goes back to the checkpoint.
    async fn restore(&mut self, outcome: &mut Outcome) -> Result<(), Error> {
        let session = self.session.clone();
        let (Some(checkpoint), Some(first)) = (self.checkpoint.clone(), self.plan.edit().nodes().next())
        else {
            return Ok(());
        };
        let model = first.node().schema();
        let Some(repair) = checkpoint.repair(&session, model).await? else {
            *outcome = Outcome::NotApplied;
            return Ok(());
        };
        let written = if self.method == Method::PlainCommit {
            self.note(session.discard_changes().await)?;
            self.note(session.edit_config(Candidate, repair).await)?;
            self.note(session.commit().await)
        } else {
            self.note(edit_running(&session, repair).await)
        };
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
}
