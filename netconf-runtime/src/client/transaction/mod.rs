//! Safe changes: to one device, and to many.

mod checkpoint;
mod fleet;
mod graft;
mod hold;
mod method;
mod outcome;
mod plan;
mod progress;
mod report;
mod rollback;
mod snapshot;
mod timer;
mod trial;

use std::any::Any;
use std::time::Duration;

pub use fleet::{Fleet, FleetOnTrial};
pub use outcome::{Outcome, Receipt, Step, TransactionError};
pub use plan::Plan;
pub use report::{FleetReport, Verdict};
pub use trial::OnTrial;

use self::hold::Hold;
use self::method::Options;
use self::plan::{Precondition, Wish, Wishes};
use self::snapshot::Snapshot;
use super::Session;
use super::awaitable::awaitable;
use crate::data::path::Step as PathStep;
use crate::data::tree::{Fields, field_at, is_empty};
use crate::path::form::{Form, Structured};
use crate::path::{Exact, InConfig, Path, Place, Writable};
use crate::{Data, DataError, Datastore, Edit, Error, InstanceId, Query};

/// A change that is made whole or not at all. Say what to change, and await it to put that on trial.
///
/// It locks, reads, edits, validates and commits. [`OnTrial::confirm`] then confirms, saves to startup
/// and unlocks. An error, a drop or a lost connection before that rolls it back. Meanwhile the
/// session's other handles can read, and their other calls wait.
#[must_use = "nothing is sent until it is awaited"]
pub struct Transaction<'a> {
    session: Session,
    options: Options,
    wishes: Wishes<'a>,
    checks: Checks<'a>,
}

type Checks<'a> = Vec<Precondition<'a>>;

impl Session {
    /// Starts to describe a [`Transaction`].
    pub fn transaction<'a>(&self) -> Transaction<'a> {
        let options = Options {
            timeout: Duration::from_secs(120),
            persist: None,
            allows_unconfirmed: false,
            saves: true,
        };
        Transaction { session: self.clone(), options, wishes: Wishes::default(), checks: Vec::new() }
    }
}

impl<'a> Transaction<'a> {
    /// How long the change may be on trial, from when its commit is sent. The default is two minutes.
    pub fn confirmed(mut self, timeout: Duration) -> Self {
        self.options.timeout = timeout;
        self
    }

    /// Lets the trial outlive the session, for a change that cuts its own connection. A new session
    /// confirms it with `commit().persist_id(token)`.
    pub fn persist(mut self, token: impl Into<String>) -> Self {
        self.options.persist = Some(token.into());
        self
    }

    /// Goes ahead on a device without confirmed commit, where a lost connection leaves the change in
    /// effect. Other failures are rolled back from a checkpoint.
    pub fn allow_unconfirmed(mut self) -> Self {
        self.options.allows_unconfirmed = true;
        self
    }

    /// With `false`, running is not copied to startup on a device that has one.
    pub fn save(mut self, save: bool) -> Self {
        self.options.saves = save;
        self
    }

    /// Reads a container or list entry, lets you change it, and sends the difference. It must exist.
    pub fn modify<P>(
        self,
        path: impl AsRef<Path<P>>,
        change: impl FnOnce(&mut <P::Form as Form>::Item) + Send + 'a,
    ) -> Self
    where
        P: Place<Access: Writable, Reach: Exact, Form: Structured>,
    {
        self.modify_at(path.as_ref(), false, change)
    }

    /// As [`Self::modify`], but starts from an empty one if there is none.
    pub fn create_or_modify<P>(
        self,
        path: impl AsRef<Path<P>>,
        change: impl FnOnce(&mut <P::Form as Form>::Item) + Send + 'a,
    ) -> Self
    where
        P: Place<Access: Writable, Reach: Exact, Form: Structured>,
    {
        self.modify_at(path.as_ref(), true, change)
    }

    fn modify_at<P: Place, T: Any>(
        self,
        path: &Path<P>,
        creates: bool,
        change: impl FnOnce(&mut T) + Send + 'a,
    ) -> Self {
        let change = Box::new(|content: &mut dyn Fields| {
            change((content as &mut dyn Any).downcast_mut().expect("a path leads to its own type"));
        });
        self.wish(Wish::Modify { path: path.as_raw().clone(), creates, change })
    }

    /// Sends an [`Edit`], or merges a `&Root` or `&Tree`.
    pub fn edit(self, edit: impl Into<Edit>) -> Self {
        self.wish(Wish::Edit(edit.into()))
    }

    /// Makes each top-level node that a `Root` or `Tree` has the same on the device. The others stay.
    pub fn intend(self, intended: &impl Data) -> Self {
        let members = intended.node().members.iter();
        let present = members.filter(|node| node.config && !is_empty(field_at(intended, node)));
        let paths = present.map(|node| InstanceId { steps: vec![PathStep::new(node)] }).collect();
        self.wish(Wish::Intend { paths: Ok(paths), data: Snapshot::of(intended) })
    }

    /// Makes what some paths select the same on the device as in a `Root` or `Tree`, even if that has
    /// nothing there. `model::root()` is all that the model knows.
    pub fn intend_at(self, managed: impl Query<Access: InConfig>, intended: &impl Data) -> Self {
        let refusal = || DataError::invalid("what is managed must be given as paths, without conditions");
        let paths = managed.to_filter().to_paths().ok_or_else(refusal);
        self.wish(Wish::Intend { paths, data: Snapshot::of(intended) })
    }

    /// Has [`Self::intend`] leave the leaves at or below a path alone once they are set. It is for what a
    /// device shows in another form than it was given, such as a password that it hashes.
    pub fn write_only(mut self, path: impl AsRef<InstanceId>) -> Self {
        self.wishes.write_only.push(path.as_ref().clone());
        self
    }

    /// Sends just what a dry run showed, and fails with [`Error::DataChanged`] if what that read has changed.
    pub fn plan(mut self, plan: Plan) -> Self {
        let (edit, precondition) = plan.into_parts();
        self.wishes.preconditions.push(precondition);
        self.edit(edit)
    }

    /// Fails with [`Error::DataChanged`] unless this read of running, under the lock, gives this value.
    pub fn expect<Q>(mut self, query: Q, value: Q::Output) -> Self
    where
        Q: Query<Access: InConfig, Output: PartialEq + Send> + Send + 'a,
    {
        self.wishes.preconditions.push(Box::new(|session| {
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

    /// Reads the device and works out the edit. It locks and writes nothing.
    pub async fn dry_run(self) -> Result<Plan, Error> {
        let plan = self.wishes.plan(&self.session, true).await?;
        self.session.check_edit(plan.edit()).map(|()| plan)
    }

    /// Takes every step: it puts the change on trial, runs the checks, and confirms.
    pub async fn commit(self) -> Result<Receipt, TransactionError> {
        self.send().await?.confirm().await
    }

    fn wish(mut self, wish: Wish<'a>) -> Self {
        self.wishes.wishes.push(wish);
        self
    }

    async fn send(self) -> Result<OnTrial, TransactionError> {
        let (hold, checks) = self.prepare().await?;
        Ok(OnTrial(run_checks(hold.take(Step::Commit).await?, checks).await?))
    }

    /// All that leaves running as it is.
    async fn prepare(self) -> Result<(Hold, Checks<'a>), TransactionError> {
        let mut hold = Hold::lock(&self.session, self.options).await?;
        match self.wishes.plan(hold.session(), false).await {
            Ok(plan) => hold.set_edit(plan.into_edit()),
            Err(cause) => return Err(hold.fail(Step::Read, cause).await),
        }
        Ok((hold.take(Step::Edit).await?.take(Step::Validate).await?, self.checks))
    }
}

awaitable!(Transaction => OnTrial, TransactionError);

async fn run_checks(hold: Hold, checks: Checks<'_>) -> Result<Hold, TransactionError> {
    for check in checks {
        let patience = hold.progress.patience();
        let checked = tokio::time::timeout(patience, check(hold.session().clone())).await;
        if let Err(cause) = checked.unwrap_or_else(|_| Err(hold.progress.expired())) {
            return Err(hold.fail(Step::Check, cause).await);
        }
    }
    Ok(hold)
}
