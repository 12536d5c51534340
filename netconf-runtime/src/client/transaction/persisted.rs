//! A trial that any session can extend, confirm or cancel (RFC 6241 §8.4.1).

use std::fmt;
use std::str::FromStr;

use netconf_data::plan::scope;

use super::hold::{abandoned, detached};
use super::method::Method;
use super::progress::{Progress, still_in_effect, undone};
use super::witness::{self, Seen};
use super::{Outcome, Plan, Receipt, Step, Transaction, TransactionError};
use crate::Datastore::{Candidate, Running};
use crate::protocol::{ErrorTag, RpcError};
use crate::{Error, Filter, Session};

/// All that another session or process needs to finish a change: its token, and how to tell whether a
/// device has it.
///
/// No lock is held between the calls. Each takes a [`Transaction`] for its session and its options, and all
/// but [`Self::start`] ignore what that would change. Each can be repeated, reads running before it says
/// what became of the change, and after a failure leaves the trial as it is.
///
/// `Display` and `FromStr` carry it to another process of the same build. That text has the token, and
/// the keys of the list entries that are changed.
///
/// ```no_run
/// # use netconf_runtime::{Edit, Error, Session};
/// use netconf_runtime::client::PersistedTrial;
///
/// # async fn change(edit: Edit) -> Result<(), Error> {
/// let device = Session::connect("admin@router1").await?;
/// let plan = device.transaction().edit(edit).dry_run().await?;
/// let mut trial = PersistedTrial::new(&device, &plan, "job-7").await?;
/// trial.start(device.transaction().plan(plan)).await?;
/// let stored = trial.to_string();
///
/// let device = Session::connect("admin@router1").await?;
/// stored.parse::<PersistedTrial>()?.confirm(device.transaction()).await?;
/// # Ok(())
/// # }
/// ```
#[derive(Clone)]
pub struct PersistedTrial {
    token: String,
    /// The content of a subtree filter, or nothing for all of running.
    scope: String,
    /// Running's fingerprints without and with the change, where it could be read.
    old: Option<u64>,
    new: Option<u64>,
    is_started: bool,
}

impl PersistedTrial {
    /// Notes what running has before a plan that is not empty. It locks and writes nothing.
    ///
    /// # Errors
    /// [`Error::Unsupported`] or [`Error::NoConfirmedCommit`] if the device has no such trials.
    pub async fn new(session: &Session, plan: &Plan, token: impl Into<String>) -> Result<Self, Error> {
        let token = token.into();
        Method::choose(session, &session.transaction().persist(&token).options)?;
        if session.state.rules.extending_confirms() {
            let feature = "a persistent trial, since extending one confirms it".into();
            return Err(Error::Unsupported { feature, capability: None });
        }
        let scope = scope(plan.edit()).to_subtree()?.map(|it| it.as_xml().to_owned()).unwrap_or_default();
        let mut trial = Self { token, scope, old: None, new: None, is_started: false };
        trial.old = trial.read(session).await?;
        Ok(trial)
    }

    /// Puts the transaction on trial, runs its checks, and unlocks. It gives the device's warnings.
    ///
    /// If an earlier call may have come as far as its commit, try [`Self::extend`] first.
    pub async fn start(&mut self, transaction: Transaction<'_>) -> Result<Vec<RpcError>, TransactionError> {
        let hold = transaction.persist(&self.token).send().await?.0;
        // Without this, the next extension reads it.
        self.new = self.read(hold.session()).await.unwrap_or_default();
        self.is_started = true;
        hold.leave().await
    }

    /// Restarts the device's timer with the time of [`Transaction::confirmed`].
    ///
    /// # Errors
    /// The outcome is [`Outcome::RolledBack`] or [`Outcome::NotApplied`] if there is no such trial and
    /// running is as it was, and otherwise [`Outcome::Unknown`].
    pub async fn extend(&mut self, transaction: Transaction<'_>) -> Result<(), TransactionError> {
        *self = self.resume(transaction, Action::Extend).await?.0;
        Ok(())
    }

    /// Makes the change final and saves it. If an earlier call has confirmed, it only saves.
    ///
    /// # Errors
    /// As [`Self::extend`], and with [`Outcome::Committed`] if only saving failed.
    pub async fn confirm(&self, transaction: Transaction<'_>) -> Result<Receipt, TransactionError> {
        Ok(self.resume(transaction, Action::Confirm).await?.1)
    }

    /// Undoes the change. It also succeeds if the trial has run out, or never began.
    pub async fn cancel(&self, transaction: Transaction<'_>) -> Result<Receipt, TransactionError> {
        Ok(self.resume(transaction, Action::Cancel).await?.1)
    }

    async fn resume(
        &self,
        Transaction { session, options, .. }: Transaction<'_>,
        action: Action,
    ) -> Result<(Self, Receipt), TransactionError> {
        let step = if action == Action::Confirm { Step::Confirm } else { Step::Check };
        let exclusive = session.exclusive().await.map_err(|cause| TransactionError::unknown(step, cause))?;
        let progress = Progress::new(exclusive, Method::Resumed, options);
        let resumed = Resumed { trial: self.clone(), progress, step, outcome: Outcome::Unknown };
        detached(&session.state.runtime, resumed.run(action)).await.unwrap_or_else(|| Err(abandoned(step)))
    }

    async fn read(&self, session: &Session) -> Result<Option<u64>, Error> {
        let scope = if self.scope.is_empty() { Filter::all() } else { Filter::subtree(&self.scope)? };
        witness::read(session, Running, &scope).await
    }

    fn can_tell(&self) -> bool {
        self.old.zip(self.new).is_some_and(|(old, new)| old != new)
    }

    fn judge(&self, now: Option<u64>) -> Seen {
        now.map_or(Seen::Neither, |now| Seen::of(now, self.old, self.new))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Extend,
    Confirm,
    Cancel,
}

/// One call on a trial, in a session that need not have begun it.
struct Resumed {
    trial: PersistedTrial,
    progress: Progress,
    step: Step,
    outcome: Outcome,
}

impl Resumed {
    async fn run(mut self, action: Action) -> Result<(PersistedTrial, Receipt), TransactionError> {
        let result = match action {
            Action::Extend => self.extend().await,
            Action::Confirm => self.confirm().await,
            Action::Cancel => self.cancel().await,
        };
        self.progress.release().await;
        match result {
            Ok(()) => Ok((self.trial, self.progress.into_receipt(self.outcome))),
            Err(cause) => Err(self.progress.into_failure(self.step, self.outcome, cause, None)),
        }
    }

    async fn extend(&mut self) -> Result<(), Error> {
        // A device might take the extension of a trial that it does not have for a new one.
        if !self.trial.is_started && self.is_back().await? {
            return Err(self.progress.expired());
        }
        self.lock_candidate().await?;
        let session = self.progress.session.clone();
        let commit = self.progress.commit(&session).persist_id(&self.trial.token);
        let commit = commit.confirmed(self.progress.options.timeout).persist(&self.trial.token);
        if let Err(error) = self.progress.note(commit.await) {
            let is_back = matches!(error, Error::Device(_)) && self.is_back().await?;
            return Err(if is_back { self.progress.expired() } else { error });
        }
        let now = self.read_after_commit().await?;
        (self.trial.new, self.trial.is_started) = (self.trial.new.or(now), true);
        Ok(())
    }

    async fn confirm(&mut self) -> Result<(), Error> {
        self.lock_candidate().await?;
        let session = self.progress.session.clone();
        match self.progress.note(self.progress.commit(&session).persist_id(&self.trial.token).await) {
            Ok(()) => _ = self.read_after_commit().await?,
            Err(Error::Device(_)) if self.is_back().await? => return Err(self.progress.expired()),
            Err(error @ Error::Device(_)) => {
                let is_busy = error.has_tag(ErrorTag::InUse) || error.has_tag(ErrorTag::LockDenied);
                if is_busy || !self.lock_running().await? || self.look().await? != Seen::New {
                    return Err(error);
                }
            }
            Err(error) => return Err(error),
        }
        (self.step, self.outcome) = (Step::Save, Outcome::Committed);
        self.progress.take(Step::Save).await
    }

    async fn cancel(&mut self) -> Result<(), Error> {
        let session = self.progress.session.clone();
        match self.progress.note(session.cancel_commit().persist_id(&self.trial.token).await) {
            Ok(()) if self.look().await? == Seen::New => return Err(still_in_effect()),
            Ok(()) => self.outcome = Outcome::RolledBack,
            Err(Error::Device(_)) if self.is_back().await? => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    async fn look(&self) -> Result<Seen, Error> {
        Ok(self.trial.judge(self.trial.read(&self.progress.session).await?))
    }

    /// Fails if the device said ok to a trial that it has undone.
    async fn read_after_commit(&mut self) -> Result<Option<u64>, Error> {
        let now = self.trial.read(&self.progress.session).await?;
        if self.trial.can_tell() && self.trial.judge(now) == Seen::Old {
            self.outcome = Outcome::RolledBack;
            return Err(undone());
        }
        Ok(now)
    }

    /// Whether running is as it was, with no trial of ours. If so, that is the outcome.
    async fn is_back(&mut self) -> Result<bool, Error> {
        let is_back =
            (self.trial.can_tell() || self.lock_running().await?) && self.look().await? == Seen::Old;
        if is_back {
            self.outcome = if self.trial.is_started { Outcome::RolledBack } else { Outcome::NotApplied };
        }
        Ok(is_back)
    }

    /// A commit would take along whatever others have put into the candidate. A device may refuse every
    /// lock during a trial, and then the candidate must read as running does.
    async fn lock_candidate(&mut self) -> Result<(), Error> {
        let session = self.progress.session.clone();
        match session.lock(Candidate).await {
            Err(Error::Device(_)) if !session.is_dirty().await? => Ok(()),
            reply => self.progress.note_lock(Candidate, reply.map(Some)),
        }
    }

    /// Gives whether it was granted, which shows that nothing is on trial (RFC 6241 §7.5).
    async fn lock_running(&mut self) -> Result<bool, Error> {
        // Some devices grant only one lock at a time.
        self.progress.release().await;
        let reply = self.progress.session.lock(Running).await;
        match self.progress.note_lock(Running, reply.map(Some)) {
            Err(Error::Device(_)) => Ok(false),
            result => result.map(|()| true),
        }
    }
}

const FORMAT: &str = "1";

impl fmt::Display for PersistedTrial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { token, scope, old, new, is_started } = self;
        let [old, new] = [old, new].map(|it| it.map_or("-".into(), |number| number.to_string()));
        write!(f, "{FORMAT} {is_started} {old} {new} {} {token}{scope}", token.len())
    }
}

impl FromStr for PersistedTrial {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let fingerprint = |word: &str| if word == "-" { Some(None) } else { word.parse().ok().map(Some) };
        let parse = || {
            let words: Vec<_> = text.splitn(6, ' ').collect();
            let [FORMAT, is_started, old, new, length, rest] = words[..] else { return None };
            let (token, scope) = rest.split_at_checked(length.parse().ok()?)?;
            let (old, new, is_started) = (fingerprint(old)?, fingerprint(new)?, is_started.parse().ok()?);
            Some(Self { token: token.into(), scope: scope.into(), old, new, is_started })
        };
        parse().ok_or_else(|| Error::Settings("this is not the text of a persisted trial".into()))
    }
}

impl fmt::Debug for PersistedTrial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PersistedTrial").field("is_started", &self.is_started).finish_non_exhaustive()
    }
}
