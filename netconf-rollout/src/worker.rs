//! A process that takes shares.

use std::num::NonZeroUsize;
use std::time::Duration;

use temporalio_common::worker::WorkerDeploymentOptions;
use temporalio_sdk::runtime::worker_tuner::{FixedSizeSlotSupplier, TunerHolder};
use temporalio_sdk::{Runtime, WorkerOptions};

use crate::activity::{Activities, HEARTBEAT};
use crate::message::RELEASE;
use crate::temporal::{extension_queue, failure, queue};
use crate::workflow::{NoticeWorkflow, RolloutWorkflow, ShareWorkflow};
use crate::{Change, Result, Temporal};

/// How long a workflow waits for the worker that has it in memory, which may be dead.
const WAIT_FOR_SAME_WORKER: Duration = Duration::from_secs(3);
const WORKFLOW_SLOTS: usize = 8;

/// Takes any share of any rollout. It reads the rollout's files at the paths that the command had.
#[derive(Clone)]
#[must_use]
pub struct Worker {
    change: Option<Change>,
    shares: NonZeroUsize,
}

impl Worker {
    /// How many shares a worker takes at once, unless it is told.
    pub const SHARES: NonZeroUsize = NonZeroUsize::new(2).unwrap();

    /// A worker for rollouts of files.
    pub fn new() -> Self {
        Self { change: None, shares: Self::SHARES }
    }

    /// Works for the rollouts of this change instead.
    pub fn change(self, change: &Change) -> Self {
        Self { change: Some(change.clone()), ..self }
    }

    /// How many shares it works on at once. It extends the trials of as many more.
    pub fn shares(self, shares: NonZeroUsize) -> Self {
        Self { shares, ..self }
    }

    /// Works until `stop` comes. It then finishes confirming or undoing, and leaves other steps to other workers.
    pub async fn run(self, temporal: &Temporal, stop: impl Future<Output = ()>) -> Result<()> {
        let doing = "cannot start a worker";
        let runtime =
            Runtime::from_current_tokio(Default::default()).map_err(|cause| failure(doing, &cause))?;
        let queue = queue(self.change.as_ref());
        let (runs, running) = tokio::sync::watch::channel(());
        let activities = Activities { change: self.change.clone(), running, model: Default::default() };
        let mut main = self.options(&queue, &activities);
        main.register_workflow::<RolloutWorkflow>()
            .and_then(|it| it.register_workflow::<ShareWorkflow>())
            .and_then(|it| it.register_workflow::<NoticeWorkflow>())
            .map_err(|cause| failure(doing, &cause))?;
        let [main, extensions] = [main, self.options(&extension_queue(&queue), &activities)].map(|options| {
            temporalio_sdk::Worker::new(&runtime, temporal.0.clone(), options)
                .map_err(|it| failure(doing, &it))
        });
        let (mut main, mut extensions) = (main?, extensions?);
        let (stop_main, stop_extensions) = (main.shutdown_handle(), extensions.shutdown_handle());
        let stopping = async {
            stop.await;
            drop(runs);
            stop_main();
            stop_extensions();
            std::future::pending().await
        };
        tokio::select! {
            result = async { tokio::try_join!(main.run(), extensions.run()) } => {
                result.map(drop).map_err(|cause| failure("the worker has failed", &cause))
            }
            never = stopping => never,
        }
    }

    fn options(&self, queue: &str, activities: &Activities) -> WorkerOptions {
        let slots = FixedSizeSlotSupplier::new;
        let tuner = TunerHolder::builder()
            .activity_task_slot_supplier(slots(self.shares.get()))
            .workflow_task_slot_supplier(slots(WORKFLOW_SLOTS))
            .local_activity_task_slot_supplier(slots(1))
            .nexus_task_slot_supplier(slots(1));
        WorkerOptions::new(queue)
            .register_activities(activities.clone())
            .tuner(tuner.build())
            .deployment_options(WorkerDeploymentOptions::from_build_id(RELEASE.into()))
            .max_heartbeat_throttle_interval(HEARTBEAT)
            .sticky_queue_schedule_to_start_timeout(WAIT_FOR_SAME_WORKER)
            .build()
    }
}

impl Default for Worker {
    fn default() -> Self {
        Self::new()
    }
}
