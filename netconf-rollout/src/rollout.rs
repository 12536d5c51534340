//! Describing a rollout, and starting it.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use netconf_cli::{Failure, Settings, messages};
use temporalio_client::errors::WorkflowStartError;
use temporalio_client::{WorkflowIdReusePolicy, WorkflowStartOptions};

use crate::files::Files;
use crate::key::{KeySource, random};
use crate::message::{Job, Mode, RELEASE, Request};
use crate::temporal::{failure, queue};
use crate::workflow::RolloutWorkflow;
use crate::{Change, Handle, Result, Temporal};

// These keep a rollout within Temporal's limits: see docs/scale.md.
const MOST_SHARES: usize = 500;
const LARGEST_SHARE: usize = 1000;
const MOST_WAVES: usize = 100;

const USUAL_SHARE: usize = 200;
const KEY_FILE: &str = ".netconf-rollout-key";
/// For a worker to replay the longest history.
const TIME_TO_DECIDE: Duration = Duration::from_secs(30);

/// A change to the devices of an inventory. It is all or nothing, unless it has [waves](Self::waves).
#[must_use = "nothing happens until it is started"]
pub struct Rollout {
    settings: Settings,
    change: Option<Change>,
    id: Option<String>,
    key_file: Option<PathBuf>,
    share: Option<NonZeroUsize>,
    mode: Mode,
    is_approved: bool,
    stretches_trials: bool,
}

impl Rollout {
    /// Makes the devices match their files of intended configuration.
    pub fn new(settings: Settings) -> Self {
        let (change, id, key_file, share) = Default::default();
        let mode = Mode::AllOrNothing;
        Self { settings, change, id, key_file, share, mode, is_approved: false, stretches_trials: true }
    }

    /// Makes this change instead.
    pub fn change(self, change: &Change) -> Self {
        Self { change: Some(change.clone()), ..self }
    }

    /// What Temporal and [`Handle::attach`] know it by. An id serves once. The default is a new one.
    pub fn id(self, id: impl Into<String>) -> Self {
        Self { id: Some(id.into()), ..self }
    }

    /// The secret that keeps devices' data from Temporal, which workers read at the same path. It is made if
    /// it is missing. The default is `.netconf-rollout-key`, beside the inventory.
    pub fn key_file(self, file: impl Into<PathBuf>) -> Self {
        Self { key_file: Some(file.into()), ..self }
    }

    /// How many devices a share has. The default is 200. It is at most 1,000, and enough for 500 shares to do.
    pub fn share(self, devices: NonZeroUsize) -> Self {
        Self { share: Some(devices), ..self }
    }

    /// Commits on each device by itself: on so many in each wave, and then on the rest. It halts once more
    /// than `max_failures` have failed, and the devices that have the change keep it.
    pub fn waves(self, sizes: impl IntoIterator<Item = NonZeroUsize>, max_failures: usize) -> Self {
        let sizes = sizes.into_iter().map(NonZeroUsize::get).collect();
        Self { mode: Mode::Waves { sizes, max_failures }, ..self }
    }

    /// Goes on after the planning, without [`Handle::approve`].
    pub fn approved(self) -> Self {
        Self { is_approved: true, ..self }
    }

    /// Keeps trials to the settings' `confirm_timeout`. Otherwise those of an all-or-nothing change last ten
    /// times as long as the planning took, if that is longer, and at most an hour.
    pub fn fixed_trial_time(self) -> Self {
        Self { stretches_trials: false, ..self }
    }

    /// Checks the files, and hands the rollout to Temporal. It goes on whatever becomes of this process.
    pub async fn start(self, temporal: &Temporal) -> Result<Handle> {
        let new_id = || format!("rollout-{:012x}", u64::from_le_bytes(random()) >> 16);
        let (id, queue) = (self.id.clone().unwrap_or_else(new_id), queue(self.change.as_ref()));
        if id.is_empty() || id.contains('/') {
            return Err(Failure::cannot_run("a rollout's id cannot be empty, or have a / in it"));
        }
        let request =
            tokio::task::spawn_blocking(|| self.into_request()).await.map_err(Failure::cannot_run)??;
        let options = WorkflowStartOptions::new(queue, &id)
            .id_reuse_policy(WorkflowIdReusePolicy::RejectDuplicate)
            .task_timeout(TIME_TO_DECIDE);
        match temporal.0.start_workflow(RolloutWorkflow::run, request, options.build()).await {
            Ok(_) => Ok(Handle::attach(temporal, id)),
            Err(WorkflowStartError::AlreadyStarted { .. }) => {
                Err(Failure::cannot_run(format_args!("there is a rollout {id} already")))
            }
            Err(cause) => Err(failure(&format!("cannot start the rollout {id}"), &cause)),
        }
    }

    fn into_request(self) -> Result<Request> {
        let Self { settings, change, key_file, share, mode, is_approved, stretches_trials, .. } = self;
        match &mode {
            Mode::AllOrNothing if settings.allow_unconfirmed => {
                return Err(Failure::cannot_run("--allow-unconfirmed needs --waves"));
            }
            Mode::Waves { sizes, .. } if sizes.len() > MOST_WAVES => {
                return Err(Failure::cannot_run(format_args!("a rollout has at most {MOST_WAVES} waves")));
            }
            _ => {}
        }
        let settings = settings.portable()?;
        let shares = settings.cut(|devices| share_size(share, devices))?;
        if shares.len() > MOST_SHARES {
            let most = MOST_SHARES * LARGEST_SHARE;
            return Err(Failure::cannot_run(format_args!("a rollout has at most {most} devices")));
        }
        let source = KeySource::create(&key_file.unwrap_or(settings.inventory()?.with_file_name(KEY_FILE)))?;
        let key = source.read()?;
        let files = Files { settings: &settings, key: &key };
        let mut intents = change.is_none().then(|| settings.intents()).transpose()?;
        let shares = shares.into_iter().map(|share| files.describe(share, intents.as_mut()));
        Ok(Request {
            shares: shares.collect::<Result<_>>()?,
            job: Job {
                release: RELEASE.into(),
                key: source,
                settings: key.seal(&settings)?,
                model: files.model()?,
                mode,
            },
            is_approved,
            has_check: settings.verify.is_some() || change.is_some_and(|change| change.check.is_some()),
            trial_time: settings.confirm_timeout,
            stretches_trials,
        })
    }
}

fn share_size(wanted: Option<NonZeroUsize>, devices: usize) -> usize {
    let wanted = wanted.map(NonZeroUsize::get);
    let size = wanted.unwrap_or(USUAL_SHARE).max(devices.div_ceil(MOST_SHARES)).min(LARGEST_SHARE);
    if wanted.is_some_and(|wanted| wanted.min(devices) != size.min(devices)) {
        messages::warn(format_args!("a share has {size} devices, to stay within Temporal's limits"));
    }
    size
}
