//! The whole rollout: which step comes next, and whether to confirm.

use std::time::Duration;

use futures_util::FutureExt;
use temporalio_macros::{workflow, workflow_methods};
use temporalio_sdk::workflows::{join, join_all, select};
use temporalio_sdk::{MemoValue, SyncWorkflowContext, WorkflowContext, WorkflowContextView, WorkflowResult};

use super::share::{ShareWorkflow, State};
use super::{child, elapsed, now, pause, signal, until};
use crate::message::{Answer, Ending, Mode, Order, Phase, Progress, Request, Step, Tally};
use crate::temporal::share_id;

/// An older plan is better made again.
const TIME_TO_APPROVE: Duration = Duration::from_secs(3600);
/// Trying, the last look and confirming each take about as long as planning, or a few times that.
const PLANNINGS_IN_A_TRIAL: u32 = 10;
const LONGEST_STRETCH: Duration = Duration::from_secs(3600);
const MOST_LAST_LOOKS: usize = 3;

#[workflow]
pub struct RolloutWorkflow {
    request: Request,
    shares: Vec<Child>,
    phase: Phase,
    /// The number of the latest order.
    order: u32,
    has_begun: bool,
}

#[derive(Clone, Default)]
struct Child {
    /// The number of its latest order.
    order: u32,
    answer: Answer,
    has_ended: bool,
}

type Context = WorkflowContext<RolloutWorkflow>;

#[workflow_methods]
impl RolloutWorkflow {
    #[init]
    fn new(_context: &WorkflowContextView, request: Request) -> Self {
        let shares = vec![Child { order: 1, ..Child::default() }; request.shares.len()];
        Self { request, shares, phase: Phase::Planning, order: 1, has_begun: false }
    }

    #[run(name = "netconf-rollout")]
    pub async fn run(context: &mut WorkflowContext<Self>) -> WorkflowResult<Progress> {
        let context = &*context;
        let inputs =
            context.state(|it| (0..it.shares.len()).map(|share| it.input(share)).collect::<Vec<_>>());
        let starts = inputs.into_iter().enumerate().map(|(share, input)| {
            context.start_child_workflow(
                ShareWorkflow::run,
                input,
                child(share_id(context.workflow_id(), share)),
            )
        });
        let ends = join_all(starts).await.into_iter().enumerate().map(async |(share, started)| {
            let answer = match started {
                Ok(started) => started.result().await.ok(),
                Err(_) => None,
            };
            context.state_mut(|it| it.note_end(share, answer));
        });
        let (ending, _) = join!(conduct(context), join_all(ends));
        enter(context, Phase::Ended(ending));
        Ok(context.state(Self::describe))
    }

    #[signal]
    pub fn answer(&mut self, _context: &mut SyncWorkflowContext<Self>, answer: Answer) {
        if let Some(child) = self.shares.get_mut(answer.share) {
            child.answer = answer;
        }
    }

    #[signal]
    pub fn approve(&mut self, _context: &mut SyncWorkflowContext<Self>) {
        self.request.is_approved |= self.phase == Phase::Waiting;
    }

    #[query]
    pub fn progress(&self, _context: &WorkflowContextView) -> Progress {
        self.describe()
    }
}

impl RolloutWorkflow {
    fn input(&self, share: usize) -> State {
        let Request { job, shares, trial_time, .. } = &self.request;
        let order = Order { number: 1, step: Step::Plan, trial_time: *trial_time, max_failures: usize::MAX };
        State::new(job.clone(), shares[share].clone(), share, order)
    }

    fn note_end(&mut self, share: usize, answer: Option<Answer>) {
        let child = &mut self.shares[share];
        child.has_ended = true;
        match answer {
            Some(answer) => child.answer = answer,
            None => child.answer.has_fault = true,
        }
    }

    fn tally(&self) -> Tally {
        self.shares.iter().fold(Tally::default(), |sum, child| sum + child.answer.tally)
    }

    fn max_failures(&self) -> usize {
        match self.request.job.mode {
            Mode::AllOrNothing => 0,
            Mode::Waves { max_failures, .. } => max_failures,
        }
    }

    fn has_failed(&self) -> bool {
        self.tally().failed > self.max_failures() || self.shares.iter().any(|child| child.answer.has_fault)
    }

    fn is_answered(&self) -> bool {
        self.shares.iter().all(Child::has_answered)
    }

    fn describe(&self) -> Progress {
        let sizes = self.request.shares.iter().map(|files| files.share.devices().len());
        let done = sizes.clone().zip(&self.shares).filter(|(_, child)| child.has_answered());
        Progress {
            phase: self.phase,
            devices: sizes.sum(),
            devices_done: done.map(|(size, _)| size).sum(),
            tally: self.tally(),
            trial_time: self.request.trial_time,
            shares: self.shares.len(),
            key: self.request.job.key.clone(),
            is_all_or_nothing: self.request.job.mode == Mode::AllOrNothing,
            has_begun: self.has_begun,
        }
    }
}

impl Child {
    fn has_answered(&self) -> bool {
        self.has_ended || self.answer.order == self.order
    }
}

/// The decision and the orders that follow from it are one write to the history, so no share can confirm
/// before it is recorded.
async fn conduct(context: &Context) -> Ending {
    let mode = context.state(|it| it.request.job.mode.clone());
    let result = async {
        plan(context).await?;
        context.state_mut(|it| it.has_begun = true);
        match &mode {
            Mode::AllOrNothing => try_everywhere(context).await,
            Mode::Waves { sizes, .. } => change_in_waves(context, sizes).await,
        }
    };
    let ending = result.await.err().unwrap_or(Ending::Completed);
    let (phase, step) = match (ending, mode) {
        (Ending::Completed, Mode::AllOrNothing) => (Phase::Confirming, Step::Confirm),
        (Ending::Completed, _) => (context.state(|it| it.phase), Step::Undo),
        _ => (Phase::Undoing, Step::Undo),
    };
    enter(context, phase);
    send(context, |_| Some(step)).await;
    ending
}

async fn plan(context: &Context) -> Result<(), Ending> {
    let began = now(context);
    // Even after a failure, so that one run shows all that is wrong.
    unless_cancelled(context, until(context, RolloutWorkflow::is_answered)).await?;
    let took = elapsed(context, began);
    let (tally, is_approved) = context.state_mut(|it| {
        if it.request.stretches_trials && it.request.job.mode == Mode::AllOrNothing {
            let needed = Duration::from_secs(took.as_secs()) * PLANNINGS_IN_A_TRIAL;
            it.request.trial_time = it.request.trial_time.max(needed.min(LONGEST_STRETCH));
        }
        (it.tally(), it.request.is_approved)
    });
    unless_failed(context)?;
    if is_approved || tally.changing == 0 {
        return if tally.doubtful_plans == 0 { Ok(()) } else { Err(Ending::Doubtful) };
    }
    enter(context, Phase::Waiting);
    unless_cancelled(context, pause(context, TIME_TO_APPROVE, |it| it.request.is_approved)).await?;
    if context.state(|it| it.request.is_approved) { Ok(()) } else { Err(Ending::Unanswered) }
}

async fn try_everywhere(context: &Context) -> Result<(), Ending> {
    let where_on_trial = |step| move |tally: Tally| (tally.on_trial > 0).then_some(step);
    round(context, Phase::Trying, |_| Some(Step::PutOnTrial)).await?;
    if context.state(|it| it.request.has_check) {
        round(context, Phase::Checking, where_on_trial(Step::Check)).await?;
    }
    // Confirming takes about as long as this. A look is also stale if Temporal was down after it.
    for _ in 0..MOST_LAST_LOOKS {
        let began = now(context);
        round(context, Phase::Checking, where_on_trial(Step::LastLook)).await?;
        if elapsed(context, began) <= context.state(|it| it.request.trial_time) / 2 {
            return Ok(());
        }
    }
    Err(Ending::TooSlow)
}

/// A wave counts only devices that need a change. The last takes all that are left.
async fn change_in_waves(context: &Context, sizes: &[usize]) -> Result<(), Ending> {
    let (changing, mut before) = (context.state(|it| it.tally().changing), 0_usize);
    for (wave, size) in (1..).zip(sizes.iter().chain(&[usize::MAX])) {
        let after = before.saturating_add(*size);
        let is_last = after >= changing;
        let mut passed = 0;
        let step_for = |tally: Tally| {
            let [done, due] = [before, after].map(|count| count.saturating_sub(passed).min(tally.changing));
            passed += tally.changing;
            (due > done || is_last && tally.changing == 0).then_some(Step::Commit(due))
        };
        round(context, Phase::Wave(wave), step_for).await?;
        if is_last {
            break;
        }
        before = after;
    }
    Ok(())
}

/// Has shares take a step, and waits for all of them unless too many devices fail.
async fn round(
    context: &Context,
    phase: Phase,
    step_for: impl FnMut(Tally) -> Option<Step>,
) -> Result<(), Ending> {
    enter(context, phase);
    send(context, step_for).await;
    unless_cancelled(context, until(context, |it| it.is_answered() || it.has_failed())).await?;
    unless_failed(context)
}

async fn send(context: &Context, mut step_for: impl FnMut(Tally) -> Option<Step>) {
    let orders: Vec<_> = context.state_mut(|it| {
        it.order += 1;
        let (number, trial_time) = (it.order, it.request.trial_time);
        let spare = it.max_failures().saturating_sub(it.tally().failed);
        let orders = it.shares.iter_mut().enumerate().filter_map(|(share, child)| {
            let step = step_for(child.answer.tally)?;
            child.order = number;
            let max_failures = child.answer.tally.failed.saturating_add(spare);
            Some((share, Order { number, step, trial_time, max_failures }))
        });
        orders.collect()
    });
    let signals = orders.into_iter().map(async |(share, order)| {
        let share = context.external_workflow(share_id(context.workflow_id(), share), None);
        share.signal(ShareWorkflow::order, order, signal()).await
    });
    // Only a share that has ended takes no signal, and its end is noted.
    join_all(signals).await;
}

/// The memo shows in Temporal's own tools.
fn enter(context: &Context, phase: Phase) {
    context.state_mut(|it| it.phase = phase);
    let _ = context.upsert_memo([("phase", Some(MemoValue::new(phase)))]);
}

async fn unless_cancelled(context: &Context, wait: impl Future<Output = ()>) -> Result<(), Ending> {
    select! {
        _ = context.cancelled() => Err(Ending::Cancelled),
        () = wait.fuse() => Ok(()),
    }
}

fn unless_failed(context: &Context) -> Result<(), Ending> {
    if context.state(RolloutWorkflow::has_failed) { Err(Ending::Failed) } else { Ok(()) }
}
