//! One share: it has workers carry out the rollout's orders, and meanwhile extends its trials.

use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use temporalio_common::RetryPolicy;
use temporalio_macros::{workflow, workflow_methods};
use temporalio_sdk::workflows::join;
use temporalio_sdk::{
    ActivityOptions, ContinueAsNewOptions, MemoValue, SyncWorkflowContext, WorkflowContext,
    WorkflowContextView, WorkflowResult,
};

use super::{NoticeWorkflow, RolloutWorkflow, child, now, pause, signal, uncancelled, until};
use crate::activity::{Activities, LEASE};
use crate::message::{Answer, Done, Job, Notice, Order, ShareFiles, Standing, Step, Tally, Task};
use crate::temporal::{extension_queue, failure, outcomes_id, plans_id};

/// The memo by which a worker learns that the rollout is called off. Cancelling its activity would lose what
/// it has to tell, and hide whether it ever began.
pub const HALTED: &str = "halted";

const BETWEEN_TRIES: Duration = Duration::from_secs(2);
/// A dead worker shows by its heartbeats, so this is only what Temporal requires.
const LONGEST_STEP: Duration = Duration::from_secs(7 * 24 * 3600);
const EXTENSIONS_IN_A_TRIAL: u32 = 3;

#[workflow]
pub struct ShareWorkflow {
    state: State,
    /// This run of the workflow is about to end.
    is_leaving: bool,
}

/// All that one run of the workflow hands to the next.
#[derive(Clone, Deserialize, Serialize)]
pub struct State {
    job: Job,
    files: ShareFiles,
    share: usize,
    order: Order,
    /// The number of the last order that it has carried out.
    done: u32,
    standing: Standing,
    tally: Tally,
    extend_at: Option<SystemTime>,
}

type Context = WorkflowContext<ShareWorkflow>;

#[workflow_methods]
impl ShareWorkflow {
    #[init]
    fn new(_context: &WorkflowContextView, state: State) -> Self {
        Self { state, is_leaving: false }
    }

    #[run(name = "netconf-rollout-share")]
    pub async fn run(context: &mut WorkflowContext<Self>) -> WorkflowResult<Answer> {
        let context = &*context;
        join!(follow_orders(context), extend_trials(context));
        let state = context.state(|it| it.state.clone());
        if !state.has_ended() {
            context.continue_as_new(state.clone(), ContinueAsNewOptions::default())?;
        }
        let notice = Notice { plans: None, standing: state.standing.clone() };
        publish(context, outcomes_id(context.workflow_id()), notice).await;
        Ok(state.answer())
    }

    #[signal]
    pub fn order(&mut self, context: &mut SyncWorkflowContext<Self>, order: Order) {
        self.state.order = order;
        if order.step == Step::Undo {
            let _ = context.upsert_memo([(HALTED, Some(MemoValue::new(true)))]);
        }
    }
}

impl State {
    pub fn new(job: Job, files: ShareFiles, share: usize, order: Order) -> Self {
        let (standing, tally) = Default::default();
        Self { job, files, share, order, done: 0, standing, tally, extend_at: None }
    }

    fn is_idle(&self) -> bool {
        self.done == self.order.number
    }

    fn has_ended(&self) -> bool {
        self.is_idle() && self.order.step.is_last()
    }

    fn has_open_devices(&self) -> bool {
        self.tally.on_trial + self.tally.in_doubt > 0 || self.standing.is_outdated
    }

    fn answer(&self) -> Answer {
        Answer {
            share: self.share,
            order: self.done,
            tally: self.tally,
            has_fault: self.standing.fault.is_some(),
        }
    }

    /// After a step that took so long has set the devices' timers. Slow work gets a rest all the same.
    fn next_extension(&self, now: SystemTime, took: Duration) -> SystemTime {
        let period = self.order.trial_time / EXTENSIONS_IN_A_TRIAL;
        now + period.saturating_sub(took).max(period / 4)
    }

    fn note(&mut self, step: Step, done: &mut Done, now: SystemTime) {
        (self.standing.records, self.tally) = (done.records.take(), done.tally);
        self.standing.is_outdated = false;
        if self.tally.on_trial == 0 {
            self.extend_at = None;
        } else if self.extend_at.is_none() || step == Step::LastLook && !done.is_partial {
            self.extend_at = Some(self.next_extension(now, done.took));
        }
    }
}

/// Ends with the last order, or when the history is long enough to start a new one.
async fn follow_orders(context: &Context) {
    while !context.state(|it| it.state.has_ended()) && !context.continue_as_new_suggested() {
        match context.state(|it| (!it.state.is_idle()).then_some(it.state.order)) {
            Some(order) => work_on(context, order).await,
            None => until(context, |it| !it.state.is_idle() || context.continue_as_new_suggested()).await,
        }
    }
    context.state_mut(|it| it.is_leaving = true);
}

async fn work_on(context: &Context, order: Order) {
    if !order.step.is_last() || context.state(|it| it.state.has_open_devices()) {
        let mut done = match take(context, order).await {
            Ok(mut done) => {
                context.state_mut(|it| it.state.note(order.step, &mut done, now(context)));
                done
            }
            Err(fault) => context.state_mut(|it| {
                it.state.standing.fault = Some(fault);
                it.state.standing.is_outdated |= order.step.begins_change();
                Done::default()
            }),
        };
        if let Some(plans) = done.plans.take() {
            let notice = Notice { plans: Some(plans), ..Notice::default() };
            publish(context, plans_id(context.workflow_id()), notice).await;
        }
        if done.is_partial {
            return pause(context, BETWEEN_TRIES, |it| it.state.order.number != order.number).await;
        }
    }
    context.state_mut(|it| it.state.done = order.number);
    if let Some((rollout, _)) = context.workflow_id().rsplit_once('/').filter(|_| !order.step.is_last()) {
        let answer = context.state(|it| it.state.answer());
        let _ =
            context.external_workflow(rollout, None).signal(RolloutWorkflow::answer, answer, signal()).await;
    }
}

async fn extend_trials(context: &Context) {
    loop {
        until(context, |it| it.is_leaving || it.state.extend_at.is_some()).await;
        let (is_leaving, due, order) =
            context.state(|it| (it.is_leaving, it.state.extend_at, it.state.order));
        let Some(due) = due.filter(|_| !is_leaving) else { return };
        let is_overtaken = |it: &ShareWorkflow| it.is_leaving || it.state.extend_at != Some(due);
        pause(context, due.duration_since(now(context)).unwrap_or_default(), is_overtaken).await;
        if context.state(is_overtaken) {
            continue;
        }
        let took = take(context, Order { step: Step::Extend, ..order }).await.unwrap_or_default().took;
        context.state_mut(|ShareWorkflow { state, .. }| {
            state.extend_at = state.extend_at.map(|_| state.next_extension(now(context), took));
        });
    }
}

/// Has any worker take a step. If that one dies, Temporal gives it to another.
async fn take(context: &Context, order: Order) -> Result<Done, String> {
    let task = context.state(|ShareWorkflow { state, .. }| Task {
        job: state.job.clone(),
        files: state.files.clone(),
        order,
        standing: state.standing.clone(),
    });
    let options = ActivityOptions::with_start_to_close_timeout(LONGEST_STEP)
        .heartbeat_timeout(LEASE)
        .retry_policy(RetryPolicy::builder().maximum_interval(BETWEEN_TRIES).build())
        .maybe_task_queue((order.step == Step::Extend).then(|| extension_queue(context.task_queue())))
        .cancellation_token(uncancelled())
        .summary(format!("{:?}", order.step));
    let done = context.execute_activity(Activities::step, task, options.build()).await;
    done.map_err(|error| failure("a worker refused", &error).to_string())
}

/// The command says so if a notice is missing.
async fn publish(context: &Context, id: String, notice: Notice) {
    if let Ok(started) = context.start_child_workflow(NoticeWorkflow::run, notice, child(id)).await {
        let _ = started.result().await;
    }
}
