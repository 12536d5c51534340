//! Following a rollout, from any process.

use std::time::Duration;

use futures_util::{StreamExt, TryStreamExt, stream};
use netconf_cli::{Failure, Report, Status};
use temporalio_client::errors::{WorkflowGetResultError, WorkflowInteractionError};
use temporalio_client::tonic::Code;
use temporalio_client::{Client, WorkflowHandle};
use temporalio_common::HasWorkflowDefinition;
use tokio::time::{sleep, timeout};

use crate::message::{Notice, Phase, Progress};
use crate::temporal::{failure, outcomes_id, plans_id, share_id};
use crate::workflow::{NoticeWorkflow, RolloutWorkflow};
use crate::{Result, Summary, Temporal};

const BETWEEN_QUERIES: Duration = Duration::from_millis(500);
const TIME_TO_ANSWER: Duration = Duration::from_secs(10);
const NOTICES_AT_ONCE: usize = 8;

/// A rollout that has been started. Dropping this changes nothing.
#[derive(Clone)]
pub struct Handle {
    client: Client,
    id: String,
}

impl Handle {
    /// For the rollout with this id.
    pub fn attach(temporal: &Temporal, id: impl Into<String>) -> Self {
        Self { client: temporal.0.clone(), id: id.into() }
    }

    /// For the one rollout that is running or, if none is, the one that ended last.
    pub async fn current(temporal: &Temporal) -> Result<Self> {
        const MOST_NAMED: usize = 10;
        let list = async |condition: &str, most| {
            let query = format!("WorkflowType = 'netconf-rollout'{condition}");
            let found = temporal.0.list_workflows(query, Default::default()).take(most);
            let ids = found.map_ok(|it| it.id().to_owned()).try_collect::<Vec<_>>().await;
            ids.map_err(|cause| failure("cannot list the rollouts", &cause))
        };
        let mut ids = list(" AND ExecutionStatus = 'Running'", MOST_NAMED).await?;
        if ids.is_empty() {
            ids = list("", 1).await?;
        }
        match &ids[..] {
            [] => Err(Failure::cannot_run("Temporal knows of no rollout")),
            [id] => Ok(Self::attach(temporal, id)),
            _ => {
                Err(Failure::cannot_run(format_args!("name one of the running rollouts: {}", ids.join(", "))))
            }
        }
    }

    /// What Temporal knows it by.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Lets a rollout go on that is [waiting](Phase::Waiting). After an hour it has ended by itself.
    pub async fn approve(&self) -> Result<()> {
        sent("approve", self.workflow().signal(RolloutWorkflow::approve, (), Default::default()).await)
    }

    /// Has it roll back what is not confirmed, unless the decision to confirm is recorded.
    pub async fn cancel(&self) -> Result<()> {
        sent("cancel", self.workflow().cancel(Default::default()).await)
    }

    /// Shows the progress to `is_enough` twice a second, until that is true or the rollout has ended.
    ///
    /// It is shown `None` while Temporal is down or no worker answers, which ends nothing.
    pub async fn watch(&self, mut is_enough: impl FnMut(Option<&Progress>) -> bool) -> Result<Progress> {
        let workflow = self.workflow();
        let queries = async {
            loop {
                let query = workflow.query(RolloutWorkflow::progress, (), Default::default());
                let progress = timeout(TIME_TO_ANSWER, query).await.ok().and_then(|answer| answer.ok());
                match (is_enough(progress.as_ref()), progress) {
                    (true, Some(progress)) => return progress,
                    _ => sleep(BETWEEN_QUERIES).await,
                }
            }
        };
        tokio::select! {
            end = self.end() => end,
            progress = queries => Ok(progress),
        }
    }

    /// Waits for the planning, and gives each device's plan. It needs the key file.
    pub async fn plans(&self) -> Result<Report> {
        let progress = self.watch(|progress| progress.is_some_and(|it| it.phase != Phase::Planning)).await?;
        let (key, mut report) = (progress.key.read()?, Report::default());
        for plans in self.notices(&progress, plans_id).await?.into_iter().filter_map(|notice| notice?.plans) {
            report.devices.extend(key.open(&plans)?);
        }
        Ok(report)
    }

    /// Waits for the end, and gives each device's outcome. It needs the key file, and no worker.
    pub async fn summary(&self) -> Result<Summary> {
        let progress = self.end().await?;
        let plans = self.notices(&progress, plans_id).await?;
        let outcomes = self.notices(&progress, outcomes_id).await?;
        Summary::new(&self.id, &progress, plans.into_iter().zip(outcomes))
    }

    fn workflow(&self) -> WorkflowHandle<Client, RolloutWorkflow> {
        self.client.get_workflow_handle(&self.id)
    }

    async fn end(&self) -> Result<Progress> {
        let unknown = || Failure::cannot_run(format_args!("Temporal knows of no rollout {}", self.id));
        result(self.workflow()).await?.ok_or_else(unknown)
    }

    async fn notices(&self, progress: &Progress, id: fn(&str) -> String) -> Result<Vec<Option<Notice>>> {
        let notice =
            |share| result(self.client.get_workflow_handle::<NoticeWorkflow>(id(&share_id(&self.id, share))));
        stream::iter(0..progress.shares).map(notice).buffered(NOTICES_AT_ONCE).try_collect().await
    }
}

/// One that has ended takes nothing more, and its summary says how it ended.
fn sent(verb: &str, result: Result<(), WorkflowInteractionError>) -> Result<()> {
    match result {
        Ok(()) | Err(WorkflowInteractionError::NotFound(_)) => Ok(()),
        Err(cause) => Err(failure(&format!("cannot {verb} the rollout"), &cause)),
    }
}

/// Waits while Temporal is down. `None` if it has no such workflow.
async fn result<W: HasWorkflowDefinition>(workflow: WorkflowHandle<Client, W>) -> Result<Option<W::Output>> {
    const LASTING: [Code; 4] =
        [Code::PermissionDenied, Code::Unauthenticated, Code::InvalidArgument, Code::Unimplemented];
    loop {
        match workflow.get_result(Default::default()).await {
            Ok(output) => return Ok(Some(output)),
            Err(WorkflowGetResultError::NotFound(_)) => return Ok(None),
            Err(WorkflowGetResultError::Rpc(status)) if !LASTING.contains(&status.code()) => {}
            Err(cause) => {
                let failure = failure("what became of the devices is unknown", &cause);
                return Err(Failure::new(Status::Uncertain, failure));
            }
        }
        sleep(BETWEEN_QUERIES).await;
    }
}
