//! Whether a worker may still begin a change.
//!
//! A worker that Temporal has given up on may only have been slow or cut off. Devices' locks keep it apart
//! from its successor. The lease keeps it from changing a device after the rollout has reported on it.

use std::time::Duration;

use temporalio_client::WorkflowDescribeOptions;
use temporalio_common::protos::temporal::api::enums::v1::PendingActivityState;
use temporalio_sdk::activities::ActivityContext;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, sleep_until, timeout};

use crate::workflow::{HALTED, ShareWorkflow};

/// A worker that is silent for this long counts as dead.
pub const LEASE: Duration = Duration::from_secs(10);
pub const HEARTBEAT: Duration = Duration::from_secs(1);

/// Its sender is dropped when the worker is told to stop.
pub type Running = watch::Receiver<()>;

/// Until when it holds.
#[derive(Clone)]
pub struct Lease(watch::Receiver<Instant>);

/// Dropping the result ends the heartbeats.
pub fn send_heartbeats(context: &ActivityContext) -> JoinSet<()> {
    let (mut tasks, context) = (JoinSet::new(), context.clone());
    tasks.spawn(async move {
        while context.record_heartbeat(()).await.is_ok() {
            sleep(HEARTBEAT).await;
        }
    });
    tasks
}

impl Lease {
    /// It is renewed for as long as `tasks` lives, and given up when the worker stops.
    pub async fn take(context: &ActivityContext, tasks: &mut JoinSet<()>, mut running: Running) -> Self {
        let ((sender, receiver), context) = (watch::channel(Instant::now()), context.clone());
        renew(&context, &sender).await;
        tasks.spawn(async move {
            let renewing = async {
                loop {
                    sleep(HEARTBEAT).await;
                    renew(&context, &sender).await;
                }
            };
            tokio::select! {
                _ = running.changed() => sender.send_modify(|end| *end = Instant::now()),
                never = renewing => never,
            }
        });
        Self(receiver)
    }

    pub fn holds(&self) -> bool {
        *self.0.borrow() > Instant::now()
    }

    pub async fn lost(mut self) {
        while self.holds() {
            let end = *self.0.borrow_and_update();
            tokio::select! {
                () = sleep_until(end) => {}
                Ok(()) = self.0.changed() => {}
            }
        }
    }
}

async fn renew(context: &ActivityContext, end: &watch::Sender<Instant>) {
    let (asked, info) = (Instant::now(), context.info());
    let Some(share) = context.workflow_handle::<ShareWorkflow>() else { return };
    let Ok(Ok(share)) = timeout(LEASE / 2, share.describe(WorkflowDescribeOptions::default())).await else {
        return;
    };
    let is_ours = share.raw().pending_activities.iter().any(|it| {
        it.activity_id == info.activity_id
            && u32::try_from(it.attempt) == Ok(info.attempt)
            && it.state() == PendingActivityState::Started
    });
    let is_halted = matches!(share.memo().get(HALTED), Ok(Some(true)));
    end.send_replace(if is_ours && !is_halted { asked + LEASE } else { asked });
}
