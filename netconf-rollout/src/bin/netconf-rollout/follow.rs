//! Showing a rollout: its plans, its progress, and its end.

use std::io::{self, IsTerminal};

use netconf_cli::{Interrupt, messages};
use netconf_rollout::{Ending, Failure, Handle, Phase, Progress, Status};
use netconf_runtime::client::Verdict;

/// With more, the names would bury the changes. `--json` has them all.
const MOST_NAMES: usize = 50;

pub struct Follower {
    pub handle: Handle,
    pub as_json: bool,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It has started a rollout that waits for its answer.
    Asker,
    Onlooker,
    Canceller,
}

impl Follower {
    pub async fn run(self) -> Result<Status, Failure> {
        let interrupt = Interrupt::catch()?;
        messages::note(format_args!("Following the rollout {}.", self.handle.id()));
        let mut refusal = None;
        if self.role == Role::Canceller {
            self.handle.cancel().await?;
            messages::note("Temporal has the request to cancel.");
        } else {
            let Some(progress) = self.watch(&interrupt, |phase| phase != Phase::Planning).await? else {
                if self.role != Role::Asker {
                    return Err(self.left_running());
                }
                self.handle.cancel().await?;
                return Err(Failure::new(Status::Interrupted, "interrupted; nothing was changed"));
            };
            refusal = self.show_plans(&progress, &interrupt).await?;
        }
        if self.watch(&interrupt, |_| false).await?.is_none() {
            return Err(self.left_running());
        }
        let summary = self.handle.summary().await?;
        if self.as_json {
            // The exit code is to say what became of the devices.
            messages::print_json(&summary.to_json()).unwrap_or_else(messages::error);
        }
        // Someone else may have approved it while this one was asking.
        let refusal = refusal.filter(|_| summary.verdict() == Verdict::AllOld);
        let status = refusal.map_or_else(|| summary.show(), Failure::report);
        Ok(match (self.role, status) {
            (Role::Canceller, Status::Uncertain) => status,
            (Role::Canceller, _) if summary.ending == Ending::Completed => {
                Failure::new(Status::No, "it was too late to cancel").report()
            }
            (Role::Canceller, _) => Status::Done,
            _ => status,
        })
    }

    /// Asks if the rollout waits for that, and gives the answer unless it is yes. An interrupt is an error.
    async fn show_plans(
        &self,
        progress: &Progress,
        interrupt: &Interrupt,
    ) -> Result<Option<Failure>, Failure> {
        let mut plans = self.handle.plans().await?;
        plans.most_names = Some(MOST_NAMES);
        match plans.show_plans(self.as_json) {
            Err(failure) if self.role == Role::Asker && progress.phase == Phase::Waiting => {
                return self.handle.cancel().await.map(|()| Some(failure));
            }
            // It goes on whether or not its plans can be printed.
            shown => shown.unwrap_or_else(messages::error),
        }
        if progress.phase != Phase::Waiting || self.role != Role::Asker && !io::stdin().is_terminal() {
            return Ok(None);
        }
        let Err(refusal) = plans.ask(self.as_json, interrupt).await else {
            return self.handle.approve().await.map(|()| None);
        };
        let is_interrupted = refusal.status == Status::Interrupted;
        if is_interrupted && self.role != Role::Asker {
            return Err(self.left_running());
        }
        self.handle.cancel().await?;
        if is_interrupted { Err(refusal) } else { Ok(Some(refusal)) }
    }

    fn left_running(&self) -> Failure {
        let id = self.handle.id();
        let advice =
            format!("`netconf-rollout status {id}` follows it, and `netconf-rollout cancel {id}` ends it");
        Failure::new(Status::Interrupted, format_args!("interrupted; the rollout goes on: {advice}"))
    }

    /// `None` after an interrupt.
    async fn watch(
        &self,
        interrupt: &Interrupt,
        is_enough: impl Fn(Phase) -> bool,
    ) -> Result<Option<Progress>, Failure> {
        let (bar, mut said) = (messages::progress("", Some(0)), None);
        let show = |progress: Option<&Progress>| {
            if progress.is_some_and(|it| is_enough(it.phase)) {
                return true;
            }
            let line = progress
                .map_or(Some("Waiting for Temporal, or for a `netconf-rollout worker`.".into()), doing);
            if line != said {
                bar.suspend(|| line.iter().for_each(messages::note));
                said = line;
            }
            if let Some(Progress { devices, devices_done, tally, .. }) = progress {
                bar.set_length(*devices as u64);
                bar.set_position(*devices_done as u64);
                let (on_trial, committed, failed) = (tally.on_trial, tally.committed, tally.failed);
                bar.set_message(format!("{on_trial} on trial, {committed} committed, {failed} failed"));
            }
            false
        };
        tokio::select! {
            () = interrupt.wait() => Ok(None),
            progress = self.handle.watch(show) => progress.map(Some),
        }
    }
}

fn doing(progress: &Progress) -> Option<String> {
    Some(match progress.phase {
        Phase::Planning => "Reading the devices.".into(),
        Phase::Waiting => "Waiting for the plan to be approved.".into(),
        _ if progress.tally.changing == 0 => return None,
        Phase::Trying => format!("Putting the change on trial, for {:?} at a time.", progress.trial_time),
        Phase::Checking => "Checking the devices.".into(),
        Phase::Confirming => "The decision is recorded. Confirming.".into(),
        Phase::Wave(wave) => format!("Changing the devices of wave {wave}."),
        Phase::Undoing if progress.tally.on_trial > 0 => "Undoing what is not confirmed.".into(),
        _ => return None,
    })
}
