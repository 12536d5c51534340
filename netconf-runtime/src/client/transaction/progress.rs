//! The steps of a transaction on one device, from its commit to its end.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::time::Instant;

use super::checkpoint::Checkpoint;
use super::method::{Method, Options};
use super::outcome::{Failure, Outcome, Receipt, Step, TransactionError};
use super::timer::Trial;
use super::witness::{Seen, Witness};
use super::{Caveat, Plan};
use crate::Datastore::{self, Candidate, Running};
use crate::client::exclusive::Exclusive;
use crate::client::operations::is_unknown_to_device;
use crate::client::{Commit, ErrorOption, Reply, Session};
use crate::protocol::{ErrorTag, RpcError};
use crate::{Error, Filter};

/// What running has of the change.
#[derive(Clone, Copy)]
pub(super) enum Effect {
    Nothing,
    OnTrial(Trial),
    /// All of it, with no trial to end.
    Applied,
    /// Any part of it, after the device refused it.
    Refused,
    /// None of it any more, though the device said ok to every commit.
    Undone,
    Final,
    Unknown {
        will_revert: bool,
    },
}

#[derive(Clone)]
pub(super) struct Progress {
    pub session: Exclusive,
    pub plan: Arc<Plan>,
    pub warnings: Vec<RpcError>,
    pub caveats: Vec<Caveat>,
    pub method: Method,
    pub options: Options,
    pub locks: Vec<Datastore>,
    /// The candidate may hold edits of ours.
    pub is_staged: bool,
    /// The device's own account of the staged change, if that has text.
    pub comparison: Option<String>,
    pub witness: Option<Witness>,
    pub checkpoint: Option<Checkpoint>,
    pub effect: Effect,
    /// How many commits the device has taken: the first, and one for each extension.
    pub commits: usize,
    pub was_confirmation_refused: bool,
}

impl Progress {
    pub fn new(session: Exclusive, method: Method, options: Options) -> Self {
        Self {
            session,
            plan: Arc::new(Plan::empty()),
            warnings: Vec::new(),
            caveats: Vec::new(),
            method,
            options,
            locks: Vec::new(),
            is_staged: false,
            comparison: None,
            witness: None,
            checkpoint: None,
            effect: Effect::Nothing,
            commits: 0,
            was_confirmation_refused: false,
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

    /// Whether the device is as wanted already. For text, that shows only once it is staged.
    fn is_needless(&self) -> bool {
        let plan = &self.plan;
        let is_empty = plan.edit().is_empty() && plan.texts.is_empty();
        self.method != Method::Resumed && self.comparison.as_ref().map_or(is_empty, String::is_empty)
    }

    pub async fn take(&mut self, step: Step) -> Result<(), Error> {
        if matches!(step, Step::Lock | Step::Edit | Step::Validate | Step::Commit) {
            self.options.interrupt.check()?;
        }
        let session = self.session.clone();
        match step {
            Step::Lock => self.lock().await,
            Step::Save => self.save().await,
            _ if self.is_needless() => Ok(()),
            Step::Edit => self.stage().await,
            Step::Validate if self.is_staged && session.capabilities().has(":validate") => {
                self.note(session.validate(Candidate).await)
            }
            Step::Commit if self.method == Method::ConfirmedCommit => {
                self.unlock_for_trial().await?;
                self.put_on_trial(self.options.timeout).await
            }
            Step::Commit => self.apply().await,
            Step::Confirm => self.confirm().await,
            _ => Ok(()),
        }
    }

    /// Keeps the warnings of a write. One without an answer may yet run, and only ending the session stops it.
    pub fn note(&mut self, result: Result<Reply<()>, Error>) -> Result<(), Error> {
        if result
            .as_ref()
            .is_err_and(|error| error.outcome_is_unknown() && !matches!(error, Error::Device(_)))
        {
            self.session.abort();
        }
        // Each commit repeats the warnings of the validation.
        let reply = result?;
        let new: Vec<_> = reply.warnings().iter().filter(|it| !self.warnings.contains(it)).cloned().collect();
        self.warnings.extend(new);
        Ok(())
    }

    /// The witness, if it can tell old from new.
    fn telling_witness(&self) -> Option<&Witness> {
        self.witness.as_ref().filter(|witness| witness.can_tell())
    }

    /// What a datastore has, if that can be told.
    pub async fn look(&self, source: Datastore) -> Option<Seen> {
        self.telling_witness()?.look(&self.session, source).await.ok()?
    }

    /// A commit that continues the trial, if one is under way.
    pub fn commit<'a>(&self, session: &'a Session) -> Commit<'a> {
        let commit = self.options.comment.iter().fold(session.commit(), Commit::comment);
        match (&self.options.persist, self.effect) {
            (Some(token), Effect::OnTrial(_)) => commit.persist_id(token),
            _ => commit,
        }
    }

    /// Starts the trial, or restarts its timer.
    async fn put_on_trial(&mut self, timeout: Duration) -> Result<(), Error> {
        let (session, timeout) = (self.session.clone(), self.session.trial_time(timeout));
        let commit =
            self.options.persist.iter().fold(self.commit(&session).confirmed(timeout), Commit::persist);
        let asked = (Instant::now(), SystemTime::now());
        let result = self.note(commit.await);
        // A part of a device may refuse what another part has committed.
        let is_doubtful = matches!(result, Err(Error::Device(_))) && self.commits == 0;
        let seen = if is_doubtful { self.look_after_refusal().await } else { None };
        match (&result, seen) {
            (Err(error), _) if is_half_done(error) => self.effect = Effect::Unknown { will_revert: false },
            (Ok(()), _) | (_, Some(Seen::New)) => {
                self.effect = Effect::OnTrial(Trial { asked, granted: Instant::now(), timeout });
                self.commits += 1;
            }
            (Err(_), Some(Seen::Neither)) => self.effect = Effect::Unknown { will_revert: false },
            (Err(error), None) if error.outcome_is_unknown() => {
                let will_revert = self.commits == 0 || !self.session.state.rules.extending_confirms();
                self.effect = Effect::Unknown { will_revert };
            }
            (Err(_), _) => {}
        }
        self.options.timeout = timeout;
        result
    }

    /// Some devices lay out running in another way than the candidate, which then must show what running has.
    async fn look_after_refusal(&self) -> Option<Seen> {
        match self.look(Running).await {
            Some(Seen::Neither) if self.session.discard_changes().await.is_ok() => {
                self.look(Candidate).await.filter(|seen| *seen == Seen::Old).or(Some(Seen::Neither))
            }
            seen => seen,
        }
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
        let result = match self.method {
            Method::EditRunning => edit_running(&self.unchecked(), self.plan.edit()).await,
            _ => self.commit(&session).await,
        };
        let result = self.note(result);
        self.effect = match &result {
            Ok(()) => Effect::Applied,
            Err(error) if error.outcome_is_unknown() => Effect::Unknown { will_revert: false },
            Err(Error::Device(_)) => Effect::Refused,
            Err(_) => Effect::Nothing,
        };
        self.commits = 1;
        result
    }

    /// Once its timer has fired, a device takes the confirmation for a new commit and says ok to it.
    /// So none is sent late, an answer that comes late proves nothing, and running is read afterwards.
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
        if self.look(Running).await == Some(Seen::Old) {
            self.effect = Effect::Undone;
            return Err(undone());
        }
        if self.was_ignored().await {
            if self.session.state.rules.ignored_warning.is_some() {
                self.effect = Effect::Nothing;
                return Err(undone());
            }
            self.caveats.push(Caveat::NoDifference);
        }
        (self.effect, self.is_staged) = (Effect::Final, false);
        Ok(())
    }

    /// Whether an edit that is known to differ from what the device had shows in neither datastore.
    async fn was_ignored(&self) -> bool {
        let Some(witness) = self.witness.as_ref().filter(|witness| !witness.can_tell()) else { return false };
        self.plan
            .edit()
            .has_node(|it| it.is_from_diff() && !it.node().is_secret() && it.children().len() == 0)
            && matches!(witness.look(&self.session, Running).await, Ok(Some(Seen::Old)))
    }

    /// It saves even where nothing was changed, since an earlier run may have failed to, and few devices
    /// show whether running is saved.
    async fn save(&mut self) -> Result<(), Error> {
        self.effect = Effect::Final;
        let session = self.session.clone();
        if !session.needs_saving() {
            return Ok(());
        }
        let is_unsaved = !self.is_needless() || self.plan.caveats().contains(&Caveat::NotSaved);
        // To save what may be another's trial would make that last.
        if !self.options.saves || self.is_needless() && self.caveats.contains(&Caveat::TrialUnknown) {
            self.caveats.extend(is_unsaved.then_some(Caveat::NotSaved));
            return Ok(());
        }
        self.unlock_for_saving().await?;
        let is_announced = session.capabilities().has(":startup");
        match self.note(session.save().await) {
            Err(Error::Unsupported { .. }) => self.caveats.push(Caveat::NotSaved),
            Err(error) if !is_announced && is_unknown_to_device(&error) => {
                self.caveats.push(Caveat::NotSaved)
            }
            // A user who may only read has no earlier run to make up for.
            Err(error) if !is_unsaved && error.has_tag(ErrorTag::AccessDenied) => {}
            result => result?,
        }
        Ok(())
    }

    /// The outcome of a transaction that has come as far as saving.
    pub fn final_outcome(&self) -> Outcome {
        if self.is_needless() { Outcome::Unchanged } else { Outcome::Committed }
    }

    /// Ends a transaction that took every step.
    pub async fn finish(mut self) -> Receipt {
        self.release().await;
        let outcome = self.final_outcome();
        self.into_receipt(outcome)
    }

    pub fn into_receipt(self, outcome: Outcome) -> Receipt {
        let Self { plan, warnings, mut caveats, comparison, .. } = self;
        // Of the others, the transaction knows better than its plan.
        for caveat in plan.caveats().iter().filter(|caveat| matches!(caveat, Caveat::Deactivated(_))) {
            if !caveats.contains(caveat) {
                caveats.push(caveat.clone());
            }
        }
        Receipt { outcome, edit: Arc::unwrap_or_clone(plan).into_edit(), comparison, warnings, caveats }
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

    /// Fails unless the device still answers, and has not undone the change.
    pub async fn probe(&self) -> Result<(), Error> {
        if let Some(witness) = self.telling_witness() {
            let is_undone = witness.look(&self.session, Running).await? == Some(Seen::Old);
            return if is_undone { Err(undone()) } else { Ok(()) };
        }
        let nothing = Filter::paths(std::iter::empty::<crate::InstanceId>());
        match self.session.get_config(Running, nothing).await {
            Ok(_) | Err(Error::Device(_)) => Ok(()),
            Err(error) => Err(error),
        }
    }
}

pub(super) fn still_in_effect() -> Error {
    Error::NotCarriedOut { cause: "running still has the change".into() }
}

pub(super) fn undone() -> Error {
    Error::NotCarriedOut { cause: "running is as it was before the change".into() }
}

pub(super) async fn edit_running(
    session: &Session,
    content: impl Into<crate::client::Content>,
) -> Result<Reply<()>, Error> {
    let edit = session.edit_config(Running, content);
    match session.capabilities().has(":rollback-on-error") {
        true => edit.error_option(ErrorOption::RollbackOnError).await,
        false => edit.await,
    }
}

/// RFC 6241 §8.3.4.1 leaves running as it was after a failed commit, unless the device owns up to this.
pub(super) fn is_half_done(error: &Error) -> bool {
    error.has_tag(ErrorTag::RollbackFailed) || error.has_tag(ErrorTag::PartialOperation)
}
