//! A worker's part: one step on the devices of one share. It keeps nothing of them afterwards.
//!
//! This file reads the share's files. `work` picks the devices that need the step, `device` takes it on each,
//! and `setback` judges what fails. `lease` says whether the worker may still begin a change.

mod device;
mod lease;
mod setback;
mod work;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use netconf_cli::{Failure, Intents, Share, messages};
use temporalio_macros::activities;
use temporalio_sdk::ApplicationFailure;
use temporalio_sdk::activities::{ActivityContext, ActivityError};

pub use self::lease::{HEARTBEAT, LEASE};
use self::lease::{Lease, Running};
use self::work::{Target, Work};
use crate::files::{self, Files};
use crate::key::Digest;
use crate::message::{Done, Mode, RELEASE, Step, Tally, Task};
use crate::record::Record;
use crate::{Change, Result};

/// Temporal refuses a payload of 2 MB, and errors may add to this.
const LARGEST_PLANS: usize = 500_000;
/// How often a trial's end is offered to other workers, by one that cannot even read its records.
const MOST_OFFERS: u32 = 30;

#[derive(Clone)]
pub struct Activities {
    pub change: Option<Change>,
    pub running: Running,
    /// The model of the latest rollout, by a digest that is that rollout's own.
    pub model: Arc<Mutex<Option<(Digest, Intents)>>>,
}

#[activities]
impl Activities {
    #[activity]
    pub async fn step(self: Arc<Self>, context: ActivityContext, task: Task) -> Result<Done, ActivityError> {
        let may_retry = task.order.step.is_last() && context.info().attempt < MOST_OFFERS;
        self.take_step(&context, task).await.map_err(|failure| {
            // It is one of this crate's own sentences, since it goes into the history as it is.
            ActivityError::application(match may_retry {
                true => ApplicationFailure::new(failure),
                false => ApplicationFailure::non_retryable(failure),
            })
        })
    }
}

impl Activities {
    async fn take_step(self: Arc<Self>, context: &ActivityContext, task: Task) -> Result<Done> {
        let (began, mut tasks, order) = (Instant::now(), lease::send_heartbeats(context), task.order);
        if task.job.release != RELEASE {
            let release = &task.job.release;
            return Err(Failure::cannot_run(format_args!(
                "it has release {RELEASE}, and the rollout {release}"
            )));
        }
        let key = task.job.key.read()?;
        let mut settings = key.open(&task.job.settings)?;
        settings.confirm_timeout = order.trial_time;
        let mut records =
            task.standing.records.as_ref().map(|it| key.open(it)).transpose()?.unwrap_or_default();
        if task.standing.is_outdated {
            records.iter_mut().for_each(Record::doubt);
        }
        let token = (task.job.mode == Mode::AllOrNothing).then(|| key.token());
        let logins: Vec<_> = records.iter().map(|record| record.login).collect();
        let (change, running) = (self.change.clone(), self.running.clone());
        let read = {
            let (settings, key) = (settings.clone(), key.clone());
            move || self.targets(&Files { settings: &settings, key: &key }, &task, &logins)
        };
        let targets = tokio::task::spawn_blocking(read).await;
        let targets = targets.unwrap_or_else(|_| Err(Failure::cannot_run("reading the files has panicked")));
        let can_halt = order.step.plans() || order.step == Step::Check;
        let lease = if can_halt { Some(Lease::take(context, &mut tasks, running).await) } else { None };
        let work = Work { settings, change, order, token, lease };

        let mut done = if order.step == Step::Plan {
            work.plan(targets.map_err(without_details)?, &mut records, &key).await?
        } else {
            work.visit(&mut records, &targets, context.info().attempt > 1).await
        };
        if order.step != Step::Extend {
            done.records = Some(key.seal(&records)?);
        }
        let sizes =
            done.plans.as_ref().zip(done.records.as_ref()).map(|(plans, it)| plans.size().max(it.size()));
        if sizes.is_some_and(|size| size > LARGEST_PLANS) {
            return Err(Failure::cannot_run(
                "a share's plans are too large for Temporal; give a smaller --share",
            ));
        }
        let tally = records.iter().fold(Tally::default(), |sum, record| sum + record.tally());
        Ok(Done { tally, took: began.elapsed(), ..done })
    }

    /// In the order of the share. `None` is a device whose entry is no longer what it was.
    fn targets(&self, files: &Files<'_>, task: &Task, logins: &[u64]) -> Result<Vec<Option<Target>>> {
        let members = match files.members(&task.files) {
            // An edit elsewhere in the inventory must not leave trials without an end.
            Err(_) if !task.order.step.plans() => {
                let all = files.settings.members(&Share::ALL, &mut |_| ())?;
                let mut by_login: HashMap<_, _> = all.into_iter().map(|it| (files::login(&it), it)).collect();
                let target = |login| Some(Target { member: by_login.remove(login)?, intent: None });
                return Ok(logins.iter().map(target).collect());
            }
            members => members?,
        };
        let mut intents = Vec::new().into_iter();
        // Without a persisted trial, only its plan shows whether a device in doubt has the change.
        let resolves_by_plan = task.order.step == Step::Undo && task.job.mode != Mode::AllOrNothing;
        if (task.order.step.plans() || resolves_by_plan) && self.change.is_none() {
            files.check_model(&task.job.model)?;
            let mut model = self.model.lock().unwrap_or_else(PoisonError::into_inner);
            let known = model.take().filter(|(digest, _)| *digest == task.job.model).map(|(_, known)| known);
            let reader = known.map_or_else(|| files.settings.intents(), Ok)?;
            let (_, reader) = model.insert((task.job.model.clone(), reader));
            intents = files.intents(&task.files, &members, reader)?.into_iter();
        }
        Ok(members.into_iter().map(|member| Some(Target { member, intent: intents.next() })).collect())
    }
}

/// A fault in a file may quote it.
fn without_details(failure: Failure) -> Failure {
    messages::error(failure);
    Failure::cannot_run("it cannot read the files, or their digests are not the command's; see its messages")
}
