//! One step on a share: which of its devices need it, and when to start on no more.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use futures_util::{FutureExt, StreamExt, stream};
use netconf_cli::{DeviceReport, Failure, Intent, Member, Settings, Status, hang_up};
use netconf_runtime::client::{PersistedTrial, Plan};
use netconf_runtime::{Error, Session};

use super::device::{self, Visit};
use super::lease::Lease;
use crate::key::Key;
use crate::message::{Done, Order, Step};
use crate::record::{Record, State};
use crate::{Change, Result, files};

/// The signal that stops a worker often ends its checks too, which says nothing of their devices. The lease
/// is lost within this time, and another worker checks again.
const TIME_TO_NOTICE_A_STOP: Duration = Duration::from_millis(500);

/// What the inventory and the files of intended configuration say of a device.
pub struct Target {
    pub member: Member,
    pub intent: Option<Arc<Intent>>,
}

/// What the devices of one step have in common.
pub struct Work {
    pub settings: Settings,
    pub change: Option<Change>,
    pub order: Order,
    /// The token of the trials, unless the change is made in waves.
    pub token: Option<String>,
    /// `None` for the steps that are safe at any time.
    pub lease: Option<Lease>,
}

impl Work {
    pub async fn dry_run(&self, target: &Target, session: &Session) -> Result<Plan, Error> {
        let transaction = match (&self.change, &target.intent) {
            (Some(change), _) => (change.describe)(target.member.name(), session),
            (None, Some(intent)) => intent.transaction(session),
            (None, None) => return Err(Error::Settings("this worker has no such change".into())),
        };
        transaction.dry_run().await
    }

    pub async fn check(&self, name: &str, session: Option<Session>) -> Result<(), String> {
        if let Err(cause) = self.settings.run_verify(name).await {
            tokio::time::sleep(TIME_TO_NOTICE_A_STOP).await;
            return Err(cause);
        }
        match self.change.as_ref().and_then(|change| change.check.as_ref()).zip(session) {
            Some((check, session)) => check(name.into(), session).await,
            None => Ok(()),
        }
    }

    pub fn lease_lost(&self) -> impl Future<Output = ()> + Send + 'static {
        let lease = self.lease.clone();
        async move {
            match lease {
                Some(lease) => lease.lost().await,
                None => std::future::pending().await,
            }
        }
    }

    fn may_begin(&self) -> bool {
        self.lease.as_ref().is_none_or(Lease::holds)
    }

    pub async fn plan(
        &self,
        targets: Vec<Option<Target>>,
        records: &mut Vec<Record>,
        key: &Key,
    ) -> Result<Done> {
        let plans: Vec<_> = targets.iter().flatten().map(|target| self.plan_one(target)).collect();
        let plans: Vec<_> = stream::iter(plans).buffered(self.settings.concurrency().get()).collect().await;
        let Some(mut planned) = plans.into_iter().collect::<Option<Vec<_>>>() else {
            return Ok(Done { is_partial: true, ..Done::default() });
        };
        let plans: Vec<_> = planned.iter().map(|record| record.report.clone()).collect();
        planned.iter_mut().for_each(|record| record.report.changes.clear());
        *records = planned;
        Ok(Done { plans: Some(key.seal(&plans)?), ..Done::default() })
    }

    /// `None` if the lease is lost.
    async fn plan_one(&self, target: &Target) -> Option<Record> {
        self.may_begin().then_some(())?;
        let planned = AssertUnwindSafe(read_plan(self, target)).catch_unwind().await;
        let planned = planned.unwrap_or_else(|_| Err(Failure::cannot_run(device::PANIC)));
        let record = planned.unwrap_or_else(|failure| {
            let report = DeviceReport::unread(target.member.name(), &failure);
            Record { report, state: State::Settled, ..Record::default() }
        });
        Some(Record { login: files::login(&target.member), ..record })
    }

    pub async fn visit(
        &self,
        records: &mut [Record],
        targets: &Result<Vec<Option<Target>>>,
        is_retry: bool,
    ) -> Done {
        let Order { step, number, max_failures, trial_time } = self.order;
        let failures = &AtomicUsize::new(records.iter().filter(|record| record.has_failed()).count());
        let has_failed =
            || !step.is_last() && step != Step::Extend && failures.load(Ordering::Relaxed) > max_failures;
        // Trials are extended only once they are recorded, so a slow share comes back for the rest.
        let began = Instant::now();
        let is_time_up = || step == Step::PutOnTrial && began.elapsed() > trial_time / 4;
        let (mut visits, mut changing) = (Vec::new(), 0);
        for (place, record) in records.iter_mut().enumerate() {
            changing += usize::from(record.report.needs_change);
            if !is_due(record, self.order, changing) {
                continue;
            }
            if is_retry && step.begins_change() {
                record.doubt();
            }
            let target = match targets {
                Ok(targets) => targets[place].as_ref().ok_or_else(|| files::changed("its entry").to_string()),
                Err(failure) => Err(failure.to_string()),
            };
            let is_first = visits.is_empty();
            visits.push(async move {
                if self.may_begin() && !has_failed() && (is_first || !is_time_up()) {
                    Visit { work: self, record: &mut *record }.make(target).await;
                    failures.fetch_add(record.has_failed().into(), Ordering::Relaxed);
                }
                record.order == number
            });
        }
        let visits = stream::iter(visits).buffer_unordered(self.settings.concurrency().get());
        let are_done: Vec<_> = visits.boxed().collect().await;
        Done { is_partial: are_done.contains(&false) && !has_failed(), ..Done::default() }
    }
}

/// `changing` counts the share's devices that need a change, up to and with this one.
fn is_due(record: &Record, Order { step, number, .. }: Order, changing: usize) -> bool {
    let is_unbegun = matches!(record.state, State::Untouched | State::InDoubt) && !record.has_failed();
    match step {
        Step::Extend => record.state == State::OnTrial,
        _ if record.order == number => false,
        Step::Plan => false,
        Step::PutOnTrial => is_unbegun,
        Step::Commit(most) => is_unbegun && (changing <= most || !record.report.needs_change),
        Step::Check | Step::LastLook | Step::Confirm => record.state == State::OnTrial,
        Step::Undo => matches!(record.state, State::OnTrial | State::InDoubt),
    }
}

async fn read_plan(work: &Work, target: &Target) -> Result<Record> {
    let session = work.settings.connect(&target.member).await?;
    let planned = async {
        let plan = work.dry_run(target, &session).await?;
        let trial = match work.token.as_ref().filter(|_| !plan.is_empty()) {
            Some(token) => {
                Some(PersistedTrial::new(&session, &plan, token).await.map_err(refusal)?.to_string())
            }
            None => None,
        };
        let report = work.settings.report(target.member.name(), &plan, target.intent.as_deref());
        Ok(Record { report, fingerprint: plan.fingerprint()?, trial, ..Record::default() })
    };
    let planned = planned.await;
    hang_up(&session).await;
    planned
}

fn refusal(error: Error) -> Failure {
    match error {
        Error::Unsupported { .. } | Error::NoConfirmedCommit => Failure::new(
            Status::No,
            "all or nothing needs trials that persist and can be extended, which it lacks; --waves does without",
        ),
        error => error.into(),
    }
}
