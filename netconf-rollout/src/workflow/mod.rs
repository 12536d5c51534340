//! The decisions, which Temporal records and replays. Nothing here does I/O or holds the key.
//!
//! One `rollout` gives orders to its shares, and counts their answers. Each `share` is a workflow of its own,
//! so that no history grows with the whole inventory.

mod rollout;
mod share;

use std::time::{Duration, SystemTime};

use futures_util::FutureExt;
use temporalio_macros::{workflow, workflow_methods};
use temporalio_sdk::workflows::select;
use temporalio_sdk::{
    CancellableFuture, ChildWorkflowOptions, SignalWorkflowOptions, TimerOptions, WaitConditionOptions,
    WorkflowCancellationToken, WorkflowContext, WorkflowIdReusePolicy, WorkflowResult,
};

pub use self::rollout::RolloutWorkflow;
pub use self::share::{HALTED, ShareWorkflow};
use crate::message::Notice;

/// Holds a notice as its result, which can be read without a worker. As a share's own result, it would be
/// copied into the rollout's history.
#[workflow]
#[derive(Default)]
pub struct NoticeWorkflow;

#[workflow_methods]
impl NoticeWorkflow {
    #[run(name = "netconf-rollout-notice")]
    pub async fn run(_context: &mut WorkflowContext<Self>, notice: Notice) -> WorkflowResult<Notice> {
        Ok(notice)
    }
}

/// A cancelled rollout still has to undo its trials, so nothing that it starts is cancelled with it.
fn uncancelled() -> WorkflowCancellationToken {
    WorkflowCancellationToken::new()
}

fn child(id: String) -> ChildWorkflowOptions {
    let options = ChildWorkflowOptions::builder().workflow_id(id).cancellation_token(uncancelled());
    options.id_reuse_policy(WorkflowIdReusePolicy::AllowDuplicate).build()
}

fn signal() -> SignalWorkflowOptions {
    SignalWorkflowOptions::builder().cancellation_token(uncancelled()).build()
}

fn now<W>(context: &WorkflowContext<W>) -> SystemTime {
    context.workflow_time().unwrap_or(SystemTime::UNIX_EPOCH)
}

fn elapsed<W>(context: &WorkflowContext<W>, since: SystemTime) -> Duration {
    now(context).duration_since(since).unwrap_or_default()
}

async fn until<W>(context: &WorkflowContext<W>, condition: impl FnMut(&W) -> bool) {
    let options = WaitConditionOptions::builder().cancellation_token(uncancelled()).build();
    let _ = context.wait_condition_with_options(condition, options).await;
}

/// Waits for a time, or until the condition holds.
async fn pause<W>(context: &WorkflowContext<W>, time: Duration, mut condition: impl FnMut(&W) -> bool) {
    if time.is_zero() || context.state(&mut condition) {
        return;
    }
    let mut timer = context.timer(TimerOptions::builder(time).cancellation_token(uncancelled()).build());
    select! {
        _ = timer => {}
        () = until(context, condition).fuse() => timer.cancel(),
    }
}
