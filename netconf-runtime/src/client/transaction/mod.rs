//! Safe changes: to one device, and to many.
//!
//! A [`Transaction`] gathers what the user asks for, and `plan` works out the edit from it. `progress` then
//! takes the steps, with `locks`, `staging` and `rollback`, by the `method` that suits the device. `witness`
//! and `checkpoint` read the device, so that an `outcome` is true. `hold` sees to it that a step is finished
//! and undone even if its caller goes away. `fleet` takes the same steps on many devices, and `persisted`
//! takes the last of them in another session.
//!
//! `reading` fetches what a plan builds on, and `timer` knows how long a trial is sure to last. The user holds a
//! `trial` until it ends, and gets its `caveat`s, or a fleet's `report`.

mod caveat;
mod checkpoint;
mod fleet;
mod hold;
mod locks;
mod method;
mod outcome;
mod persisted;
mod plan;
mod progress;
mod reading;
mod report;
mod rollback;
mod staging;
mod timer;
mod trial;
mod witness;

use std::time::Duration;

use futures_util::future::BoxFuture;

pub use caveat::Caveat;
pub use fleet::{Fleet, FleetOnTrial};
pub use outcome::{Outcome, Receipt, Step, TransactionError};
pub use persisted::PersistedTrial;
pub use plan::Plan;
pub use report::{FleetReport, Verdict};
pub use trial::OnTrial;
pub(super) use witness::fingerprint_of;

use self::hold::Hold;
use self::method::{Method, Options};
use self::plan::{Precondition, Requests};
use super::Session;
use super::awaitable::awaitable;
use super::interrupt::Interrupt;
use crate::path::form::{Form, Structured};
use crate::path::{Exact, InConfig, Path, Place, Writable};
use crate::{Data, Datastore, Edit, Error, InstanceId, Query};

/// A change that is made whole or not at all. Say what to change, and await it to put that on trial.
///
/// ```no_run
/// use std::time::Duration;
///
/// use netconf_runtime::{Session, ietf as model};
///
/// # async fn change() -> Result<(), netconf_runtime::Error> {
/// let device = Session::connect("admin@router1").await?;
/// let operators = model::root().nacm().groups().group("operators");
///
/// let change = device.transaction().confirmed(Duration::from_secs(60)).create_or_modify(&operators, |group| {
///     group.user_name.insert("ann");
/// });
/// let on_trial = change.await?;
///
/// // The change is in effect. If this login fails, `?` drops the trial, which rolls it back.
/// Session::connect("ann@router1").await?.close().await?;
///
/// let receipt = on_trial.confirm().await?;
/// println!("{}", receipt.outcome);
/// # Ok(()) }
/// ```
///
/// A *trial* is a confirmed commit: the device undoes it unless it is confirmed in time. Awaiting a transaction
/// locks, reads, edits, validates and starts the trial. [`OnTrial::confirm`] then confirms, saves and unlocks, and
/// [`Self::commit`] does both halves. An error, a drop or a lost connection before the confirmation rolls the change
/// back. Meanwhile the session's other handles can read, and their other calls wait.
///
/// The methods that say what to change can be repeated and mixed, and each builds on those before it. All is sent
/// as one edit. A value that cannot be read would look unset, so a reply with one stops the transaction.
///
/// # What is sent
///
/// | [`Step`] | with confirmed commit | with only a candidate | with only running |
/// |---|---|---|---|
/// | `Lock` | candidate, running, startup | the same | running, startup |
/// | `Read` | preconditions, and what the change builds on | the same | the same |
/// | `Edit` | the candidate | checkpoint, then the candidate | checkpoint |
/// | `Validate` | if the device can | the same | |
/// | `Commit` | confirmed commit | commit | edit, with rollback-on-error if the device has it |
/// | `Check` | yours | yours | yours |
/// | `Confirm` | commit, and read running | read running | |
/// | `Save` | if a reboot would lose running | the same | the same |
/// | to roll back | `cancel-commit`; else Junos's history; else end the session | restore the checkpoint | restore the checkpoint |
///
/// The last two columns need [`Self::allow_unconfirmed`]. If the device is as wanted already, nothing is edited or
/// committed. Running is saved all the same, since an earlier run may have failed to, and few devices show that.
///
/// # Locks
///
/// - The lock on what is edited comes first, and is required. Another lock that is refused is done without, unless
///   the refusal names another holder or a trial. A [`Dialect`](super::Dialect) may take fewer.
/// - Pending changes are never committed or discarded, whoever made them. That rests on the device refusing to lock
///   a candidate that has changes, or running during another session's trial (RFC 6241 §7.5).
/// - Running is unlocked just before the trial, unless the device has `:writable-running` and can roll back under
///   that lock. Running and startup are unlocked before saving.
///
/// # How the outcome is known
///
/// - A device that has undone a trial says ok to the confirmation too. So the part of the candidate that the edit is
///   about is read before and after the edit, and running is compared with those after the confirmation or the
///   rollback. A device that refuses these reads is taken at its word.
/// - A confirmation is never sent once the trial may be over, since a device would take it for a new commit.
/// - A write that gets no answer ends the session, which is the only way to stop it and to free the locks. It is not
///   sent again. If the network has failed, the locks last until the device notices.
/// - After a commit that deletes a list entry and adds to a leaf-list beside it, netconfd refuses the confirmation
///   and keeps the change. That is reported as [`Outcome::Unknown`].
#[must_use = "nothing is sent until it is awaited"]
pub struct Transaction<'a> {
    session: Session,
    options: Options,
    requests: Requests<'a>,
    checks: Checks<'a>,
    signal: Option<BoxFuture<'static, ()>>,
}

type Checks<'a> = Vec<Precondition<'a>>;

impl Session {
    /// Starts to describe a [`Transaction`].
    pub fn transaction<'a>(&self) -> Transaction<'a> {
        let options = Options {
            timeout: Duration::from_secs(120),
            persist: None,
            comment: None,
            allows_unconfirmed: false,
            saves: true,
            interrupt: Interrupt::default(),
        };
        Transaction {
            session: self.clone(),
            options,
            requests: Requests::default(),
            checks: Vec::new(),
            signal: None,
        }
    }
}

impl<'a> Transaction<'a> {
    /// How long the change may be on trial, from when its commit is sent. The default is two minutes.
    /// Allow for two commits and your check. On Junos it is rounded up to minutes.
    pub fn confirmed(mut self, timeout: Duration) -> Self {
        self.options.timeout = timeout;
        self
    }

    /// Lets the trial outlive the session, for a change that cuts its own connection. A new session
    /// confirms it with `commit().persist_id(token)`. A [`PersistedTrial`] also checks that, and saves.
    pub fn persist(mut self, token: impl Into<String>) -> Self {
        self.options.persist = Some(token.into());
        self
    }

    /// Goes ahead on a device without confirmed commit, where a lost connection leaves the change in
    /// effect. Other failures are rolled back from a checkpoint.
    ///
    /// A checkpoint is all of running as raw XML, or the edit's top-level nodes where that cannot be had. Restoring it
    /// replaces each top-level node that differs, and reads running again to be sure. Within those nodes, what access
    /// control hides from you is lost.
    pub fn allow_unconfirmed(mut self) -> Self {
        self.options.allows_unconfirmed = true;
        self
    }

    /// Says in the device's history what the change is for, as [`Commit::comment`](super::Commit::comment) does.
    pub fn comment(mut self, text: impl Into<String>) -> Self {
        self.options.comment = Some(text.into());
        self
    }

    /// Rolls back and fails with [`Error::Interrupted`] if this comes before the confirmation is sent.
    ///
    /// Dropping a transaction rolls it back too, but does not tell whether that worked.
    pub fn interrupt_on(mut self, signal: impl Future<Output = ()> + Send + 'static) -> Self {
        self.signal = Some(Box::pin(signal));
        self
    }

    /// With `false`, running is not [saved](Session::save) on a device that needs it.
    pub fn save(mut self, save: bool) -> Self {
        self.options.saves = save;
        self
    }

    /// Reads a container or list entry, lets you change it, and sends the difference. It must exist.
    pub fn modify<P>(
        mut self,
        path: impl AsRef<Path<P>>,
        change: impl FnOnce(&mut <P::Form as Form>::Item) + Send + 'a,
    ) -> Self
    where
        P: Place<Access: Writable, Reach: Exact, Form: Structured>,
    {
        self.requests.intent.modify(path.as_ref(), change);
        self
    }

    /// As [`Self::modify`], but starts from an empty one if there is none.
    pub fn create_or_modify<P>(
        mut self,
        path: impl AsRef<Path<P>>,
        change: impl FnOnce(&mut <P::Form as Form>::Item) + Send + 'a,
    ) -> Self
    where
        P: Place<Access: Writable, Reach: Exact, Form: Structured>,
    {
        self.requests.intent.create_or_modify(path.as_ref(), change);
        self
    }

    /// Sends an [`Edit`], or merges a `&Root` or `&Tree`.
    pub fn edit(mut self, edit: impl Into<Edit>) -> Self {
        self.requests.intent.edit(edit.into());
        self
    }

    /// Loads Junos configuration, as statements in braces or as `set` and `delete` lines, after any edit.
    ///
    /// Statements are merged unless they are tagged `replace:`. The plan is the device's own comparison, with what
    /// Junos marks as secret hidden, so a dry run locks the candidate, loads the text and discards it.
    pub fn load_text(mut self, text: impl Into<String>) -> Self {
        self.requests.texts.push(text.into());
        self
    }

    /// Makes each top-level node that a `Root` or `Tree` has the same on the device. The others stay.
    /// What it has and the device has deactivated is activated.
    ///
    /// Nodes that the model lacks survive wherever their parent does, and so does what a device with `:with-system`
    /// supplies itself. Repeating it changes nothing in any with-defaults mode: unless the device's basic mode is
    /// `explicit`, a leaf at its default counts as unset.
    pub fn intend(mut self, intended: &impl Data) -> Self {
        self.requests.intent.intend(intended);
        self
    }

    /// Makes what some paths select the same on the device as in a `Root` or `Tree`, even if that has
    /// nothing there. `model::root()` is all that the model knows.
    pub fn intend_at(mut self, managed: impl Query<Access: InConfig>, intended: &impl Data) -> Self {
        self.requests.intent.intend_at(&managed.to_filter(), intended);
        self
    }

    /// Has [`Self::intend`] leave the leaves at or below a path alone once they are set. It is for what a
    /// device shows in another form than it was given, such as a password that it hashes.
    pub fn write_only(mut self, path: impl AsRef<InstanceId>) -> Self {
        self.requests.intent.write_only(path.as_ref().clone());
        self
    }

    /// Sends just what a dry run showed, and fails with [`Error::DataChanged`] if what that read has changed.
    ///
    /// An empty plan needs no confirmed commit. It fails while running is on trial, and otherwise saves that.
    pub fn plan(mut self, plan: Plan) -> Self {
        self.requests.add_plan(plan);
        self
    }

    /// Fails with [`Error::DataChanged`] unless this read of running, under the lock, gives this value.
    pub fn expect<Q>(mut self, query: Q, value: Q::Output) -> Self
    where
        Q: Query<Access: InConfig, Output: PartialEq + Send> + Send + 'a,
    {
        self.requests.preconditions.push(Box::new(|session| {
            Box::pin(async move {
                let paths = query.to_filter().to_paths().unwrap_or_default();
                if session.get_config(Datastore::Running, query).await?.readable()? == value {
                    return Ok(());
                }
                Err(Error::DataChanged {
                    changes: paths.iter().map(|path| format!("~ {path:#}\n")).collect(),
                })
            })
        }));
        self
    }

    /// Runs once the change is on trial, and rolls it back by failing or by outlasting the trial.
    pub fn check<F, E>(mut self, check: impl FnOnce(Session) -> F + Send + 'a) -> Self
    where
        F: Future<Output = Result<(), E>> + Send + 'a,
        E: Into<Box<dyn std::error::Error + Send + Sync>>,
    {
        self.checks.push(Box::new(|session| {
            Box::pin(async move { check(session).await.map_err(|error| Error::CheckFailed(error.into())) })
        }));
        self
    }

    /// Reads the device and works out the edit. Unless there is text, it locks and writes nothing.
    pub async fn dry_run(self) -> Result<Plan, Error> {
        if !self.requests.texts.is_empty() {
            return self.preview().await.map_err(|error| error.0.cause);
        }
        let mut plan = self.requests.plan(&self.session, true).await?;
        self.session.check_edit(plan.edit())?;
        if self.session.has_trial().await? == Some(true) {
            plan.caveats.push(Caveat::OnTrial);
        }
        Ok(plan)
    }

    async fn preview(self) -> Result<Plan, TransactionError> {
        let (hold, _) = self.stage(Method::Preview).await?;
        let mut plan = Plan::clone(&hold.progress.plan);
        let receipt = hold.roll_back().await?;
        (plan.comparison, plan.caveats) = (receipt.comparison, receipt.caveats);
        plan.caveats.retain(|caveat| *caveat != Caveat::TrialUnknown);
        Ok(plan)
    }

    /// Takes every step: it puts the change on trial, runs the checks, and confirms.
    pub async fn commit(self) -> Result<Receipt, TransactionError> {
        self.send().await?.confirm().await
    }

    async fn send(self) -> Result<OnTrial, TransactionError> {
        let (hold, checks) = self.prepare().await?;
        Ok(OnTrial(run_checks(hold.take(Step::Commit).await?, checks).await?))
    }

    /// All that leaves running as it is.
    async fn prepare(self) -> Result<(Hold, Checks<'a>), TransactionError> {
        let method = if self.requests.is_empty() {
            Ok(Method::NoEdit)
        } else {
            Method::choose(&self.session, &self.options)
        };
        let (hold, checks) = self.stage(method.map_err(TransactionError::at_start)?).await?;
        Ok((hold.take(Step::Validate).await?, checks))
    }

    async fn stage(mut self, method: Method) -> Result<(Hold, Checks<'a>), TransactionError> {
        if !self.requests.texts.is_empty() {
            staging::text_operations(&self.session).map_err(TransactionError::at_start)?;
        }
        let interrupt = self.signal.map(Interrupt::on).unwrap_or_default();
        self.options.interrupt = interrupt.clone();
        let mut hold = Hold::lock(&self.session, method, self.options).await?;
        match interrupt.unless(self.requests.plan(hold.session(), method == Method::Preview)).await {
            Ok(plan) => hold.set_plan(plan),
            Err(cause) => return Err(hold.fail(Step::Read, cause).await),
        }
        Ok((hold.take(Step::Edit).await?, self.checks))
    }
}

awaitable!(Transaction => OnTrial, TransactionError);

async fn run_checks(hold: Hold, checks: Checks<'_>) -> Result<Hold, TransactionError> {
    for check in checks {
        let patience = hold.progress.patience();
        let check = hold.progress.options.interrupt.unless(check(hold.session().clone()));
        let checked = tokio::time::timeout(patience, check).await;
        if let Err(cause) = checked.unwrap_or_else(|_| Err(hold.progress.expired())) {
            return Err(hold.fail(Step::Check, cause).await);
        }
    }
    Ok(hold)
}
