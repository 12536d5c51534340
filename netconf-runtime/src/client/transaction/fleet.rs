//! One change across many devices: best effort, or all or nothing (RFC 6241 appendix E.2).

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use tokio::runtime::Handle;
use tokio::time::Instant;

use super::hold::{Hold, abandoned, detached};
use super::{FleetReport, Plan, Receipt, Step, Transaction, TransactionError, run_checks};
use crate::client::awaitable::Pending;
use crate::{Error, Session};

/// A transaction for each of many devices, which are named by a `K` of your choice.
///
/// ```no_run
/// use netconf_runtime::client::Verdict;
/// use netconf_runtime::{Edit, Fleet, Session, ietf as model};
///
/// # async fn change() {
/// let edit = &Edit::new().merge(model::root().nacm().enable_nacm(), true);
///
/// let mut fleet = Fleet::new().concurrency(64);
/// for host in ["router1", "router2", "router3"] {
///     fleet.add_with(host, async move { Ok(Session::connect(host).await?.transaction().edit(edit)) });
/// }
/// let report = fleet.all_or_nothing().await;
///
/// print!("{report}");
/// if matches!(report.verdict(), Verdict::Split | Verdict::Uncertain) {
///     eprintln!("the devices may differ now: read them before the next change");
/// }
/// # }
/// ```
///
/// Transactions on open sessions are added with [`Self::add`], or collected from pairs of a name and a transaction.
///
/// | to run it | what happens |
/// |---|---|
/// | [`Self::dry_run`] | It gives each device's plan. |
/// | [`Self::best_effort`] | Each device commits by itself. With [`Self::add_with`], only as many sessions are open as the concurrency allows. |
/// | [`Self::all_or_nothing`] | All commit, or none. Every device needs confirmed commit, and all sessions stay open. |
/// | [`Self::put_on_trial`] | The first half of that, so that you can check the network as a whole before you confirm. |
///
/// # All or nothing
///
/// It works in phases, each of which ends on every device before the next begins. A failure in the first four rolls
/// back every device, and [`FleetReport::causes`] tells those at fault from the rest.
///
/// 1. Lock, read, edit and validate.
/// 2. Commit on trial. The first device's trial must last until the end of phase 5, so give a large fleet more time
///    with [`Transaction::confirmed`].
/// 3. Run the checks.
/// 4. See that every device still answers, still has the change, and has more time left than the slowest
///    took to commit.
/// 5. Confirm, on all devices at once whatever the concurrency.
/// 6. Save and unlock.
///
/// **The fleet can still split in phase 5.** A device that refuses its confirmation, or is lost between its answer in
/// phase 4 and its confirmation, goes back while the others keep the change. That window is the rest of phase 4 and one
/// commit. Once phase 4 has begun, the rest finishes even if your code stops waiting for it, but not
/// if the process ends.
#[must_use = "nothing is sent until it is run"]
pub struct Fleet<'a, K> {
    names: Vec<K>,
    transactions: Vec<Pending<'a, Transaction<'a>>>,
    concurrency: usize,
}

/// A change that is on trial on every device. Dropping it rolls them all back.
#[must_use = "the change is rolled back unless it is confirmed"]
pub struct FleetOnTrial<K> {
    names: Vec<K>,
    holds: Vec<Hold>,
    concurrency: usize,
    /// The longest that a device took to commit, which is the best guess at how long it takes to confirm.
    slowest_commit: Duration,
}

type Attempt<T> = Result<T, TransactionError>;

impl<'a, K> Fleet<'a, K> {
    /// A fleet without devices.
    pub fn new() -> Self {
        Self { names: Vec::new(), transactions: Vec::new(), concurrency: 32 }
    }

    /// How many devices are worked on at once. The default is 32.
    pub fn concurrency(self, devices: usize) -> Self {
        Self { concurrency: devices.max(1), ..self }
    }

    /// Adds a device that has a session.
    pub fn add(&mut self, name: K, transaction: Transaction<'a>) {
        self.add_with(name, std::future::ready(Ok(transaction)));
    }

    /// Adds a device that is connected to only when its turn comes. If connecting fails, that is its result.
    pub fn add_with(
        &mut self,
        name: K,
        connect: impl Future<Output = Result<Transaction<'a>, Error>> + Send + 'a,
    ) {
        self.names.push(name);
        self.transactions.push(Box::pin(connect));
    }

    /// What each transaction would send, as by [`Transaction::dry_run`].
    pub async fn dry_run(self) -> Vec<(K, Result<Plan, Error>)> {
        let plan = |transaction: Pending<'a, Transaction<'a>>| -> Pending<'a, Plan> {
            Box::pin(async move { transaction.await?.dry_run().await })
        };
        let plans = bounded(self.transactions, self.concurrency, plan).await;
        self.names.into_iter().zip(plans).collect()
    }

    /// Commits on each device by itself. One that fails is rolled back, and the others go on.
    pub async fn best_effort(self) -> FleetReport<K> {
        let commit = |transaction: Pending<'a, Transaction<'a>>| -> Pending<'a, Receipt, TransactionError> {
            Box::pin(async move { transaction.await.map_err(TransactionError::at_start)?.commit().await })
        };
        report(self.names, bounded(self.transactions, self.concurrency, commit).await)
    }

    /// Commits on every device or on none: [`Self::put_on_trial`], then [`FleetOnTrial::confirm`].
    pub async fn all_or_nothing(self) -> FleetReport<K> {
        match self.put_on_trial().await {
            Ok(on_trial) => on_trial.confirm().await,
            Err(report) => report,
        }
    }

    /// Locks, edits and validates on every device. Then it commits on trial on every device, and then it
    /// runs their checks. The first failure rolls back all of them. Each needs confirmed commit.
    pub async fn put_on_trial(self) -> Result<FleetOnTrial<K>, FleetReport<K>> {
        let Self { names, transactions, concurrency } = self;
        match try_all(transactions, concurrency).await {
            Ok((holds, slowest_commit)) => Ok(FleetOnTrial { names, holds, concurrency, slowest_commit }),
            Err(results) => Err(report(names, results)),
        }
    }
}

/// Each device's result, after all have been rolled back.
type Failures = Vec<Attempt<Receipt>>;

async fn try_all<'a>(
    transactions: Vec<Pending<'a, Transaction<'a>>>,
    concurrency: usize,
) -> Result<(Vec<Hold>, Duration), Failures> {
    let has_failed = &AtomicBool::new(false);
    let prepared = bounded(transactions, concurrency, |transaction| -> Pending<'_, _, TransactionError> {
        Box::pin(noting(has_failed, async move {
            if has_failed.load(Ordering::Relaxed) {
                return Err(TransactionError::at_start(Error::CalledOff));
            }
            let mut transaction = transaction.await.map_err(TransactionError::at_start)?;
            transaction.options.allows_unconfirmed = false;
            transaction.prepare().await
        }))
    });
    let prepared = unanimous(prepared.await, concurrency, Step::Commit).await?;

    let committed = phase(prepared, concurrency, Step::Commit, |hold, checks| {
        Box::pin(async move {
            let started = Instant::now();
            Ok((hold.take(Step::Commit).await?, (checks, started.elapsed())))
        })
    });
    let checked = phase(committed.await?, concurrency, Step::Check, |hold, (checks, took)| {
        Box::pin(async move { Ok((run_checks(hold, checks).await?, took)) })
    });
    let (holds, times): (Vec<_>, Vec<_>) = checked.await?.into_iter().unzip();
    Ok((holds, times.into_iter().max().unwrap_or_default()))
}

impl<K> FleetOnTrial<K> {
    /// A handle to each device for checking the change, as [`OnTrial::session`](super::OnTrial::session).
    pub fn sessions(&self) -> impl Iterator<Item = (&K, &Session)> {
        self.names.iter().zip(self.holds.iter().map(Hold::session))
    }

    /// How long until the first trial ends. `None` if no device needed a change.
    pub fn time_left(&self) -> Option<Duration> {
        self.holds.iter().filter_map(|hold| hold.progress.time_left()).min()
    }

    /// Confirms on every device, unless one no longer answers or has too little time left.
    ///
    /// A device that is lost between that last look and its confirmation splits the fleet: see
    /// [`FleetReport::verdict`]. Once begun, it goes on even if dropped.
    pub async fn confirm(self) -> FleetReport<K> {
        let Self { names, holds, concurrency, slowest_commit } = self;
        let count = holds.len();
        let results = detached(&Handle::current(), confirm_all(holds, concurrency, slowest_commit)).await;
        report(names, results.unwrap_or_else(|| (0..count).map(|_| Err(abandoned(Step::Confirm))).collect()))
    }

    /// Undoes the change on every device.
    pub async fn roll_back(self) -> FleetReport<K> {
        let results = bounded(self.holds, self.concurrency, |hold| Box::pin(hold.roll_back())).await;
        report(self.names, results)
    }
}

async fn confirm_all(
    holds: Vec<Hold>,
    concurrency: usize,
    slowest_commit: Duration,
) -> Vec<Attempt<Receipt>> {
    let holds = holds.into_iter().map(|hold| (hold, ())).collect();
    let last_look = async {
        let alive = phase(holds, concurrency, Step::Check, |hold, ()| {
            Box::pin(async move {
                let probed = tokio::time::timeout(hold.progress.patience(), hold.progress.probe()).await;
                match probed.unwrap_or_else(|_| Err(hold.progress.expired())) {
                    Ok(()) => Ok((hold, ())),
                    Err(cause) => Err(hold.fail(Step::Check, cause).await),
                }
            })
        });
        // This phase waits for nothing unless it fails, so the confirmations follow at once.
        phase(alive.await?, concurrency, Step::Check, move |hold, ()| {
            Box::pin(async move {
                let cause = match hold.progress.time_left() {
                    _ if hold.progress.options.interrupt.check().is_err() => Error::Interrupted,
                    Some(left) if left <= slowest_commit => hold.progress.expired(),
                    Some(_) if hold.session().is_closed() => {
                        hold.session().state.error(crate::Delivery::NotSent)
                    }
                    _ => return Ok((hold, ())),
                };
                Err(hold.fail(Step::Check, cause).await)
            })
        })
        .await
    };
    let holds = match last_look.await {
        Ok(holds) => holds,
        Err(failures) => return failures,
    };
    // All at once, so that a slow device cannot let the trial of another run out.
    let confirmed = bounded(holds, usize::MAX, |(hold, ())| Box::pin(hold.take(Step::Confirm))).await;
    bounded(confirmed, concurrency, |hold| Box::pin(async move { hold?.finish().await })).await
}

/// Takes one step on every device. After a failure it starts on no more, and rolls all back.
async fn phase<'a, T: Send + 'a, U: Send + 'a>(
    devices: Vec<(Hold, T)>,
    concurrency: usize,
    step: Step,
    work: impl Fn(Hold, T) -> Pending<'a, (Hold, U), TransactionError> + Send + Sync,
) -> Result<Vec<(Hold, U)>, Failures> {
    let has_failed = &AtomicBool::new(false);
    let attempts = bounded(devices, concurrency, |(hold, carried)| -> Pending<'_, _, TransactionError> {
        match has_failed.load(Ordering::Relaxed) {
            true => Box::pin(async move { Err(hold.fail(step, Error::CalledOff).await) }),
            false => Box::pin(noting(has_failed, work(hold, carried))),
        }
    });
    unanimous(attempts.await, concurrency, step).await
}

async fn noting<T>(has_failed: &AtomicBool, attempt: impl Future<Output = Attempt<T>>) -> Attempt<T> {
    attempt.await.inspect_err(|_| has_failed.store(true, Ordering::Relaxed))
}

async fn unanimous<T: Send>(
    attempts: Vec<Attempt<(Hold, T)>>,
    concurrency: usize,
    step: Step,
) -> Result<Vec<(Hold, T)>, Failures> {
    if attempts.iter().all(Result::is_ok) {
        return Ok(attempts.into_iter().flatten().collect());
    }
    let holds = attempts.into_iter().map(|attempt| attempt.map(|(hold, _)| hold)).collect();
    let roll_back = |hold: Attempt<Hold>| -> Pending<'static, Receipt, TransactionError> {
        Box::pin(async move { Err(hold?.fail(step, Error::CalledOff).await) })
    };
    Err(bounded(holds, concurrency, roll_back).await)
}

/// Works on at most `limit` items at once, and gives the results in the order of the items.
async fn bounded<'a, I, T, E>(
    items: Vec<I>,
    limit: usize,
    work: impl Fn(I) -> Pending<'a, T, E>,
) -> Vec<Result<T, E>> {
    let (mut results, mut running) = (Vec::with_capacity(items.len()), FuturesUnordered::new());
    for (place, item) in items.into_iter().enumerate() {
        if running.len() >= limit {
            results.extend(running.next().await);
        }
        running.push(numbered(place, work(item)));
    }
    while let Some(result) = running.next().await {
        results.push(result);
    }
    results.sort_unstable_by_key(|(place, _)| *place);
    results.into_iter().map(|(_, result)| result).collect()
}

async fn numbered<F: Future>(place: usize, work: F) -> (usize, F::Output) {
    (place, work.await)
}

fn report<K>(names: Vec<K>, results: Vec<Attempt<Receipt>>) -> FleetReport<K> {
    FleetReport { devices: names.into_iter().zip(results).collect() }
}

impl<K> Default for Fleet<'_, K> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a, K> FromIterator<(K, Transaction<'a>)> for Fleet<'a, K> {
    fn from_iter<I: IntoIterator<Item = (K, Transaction<'a>)>>(devices: I) -> Self {
        let mut fleet = Self::new();
        devices.into_iter().for_each(|(name, transaction)| fleet.add(name, transaction));
        fleet
    }
}

impl<K: fmt::Debug> fmt::Debug for Fleet<'_, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fleet").field("devices", &self.names).finish_non_exhaustive()
    }
}

impl<K: fmt::Debug> fmt::Debug for FleetOnTrial<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FleetOnTrial")
            .field("devices", &self.names)
            .field("time_left", &self.time_left())
            .finish()
    }
}
