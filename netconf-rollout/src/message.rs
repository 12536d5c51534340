//! All that passes through Temporal, and so stands in its history.

use std::ops::Add;
use std::time::Duration;

use netconf_cli::{DeviceReport, Settings, Share};
use serde::{Deserialize, Serialize};

use crate::key::{Digest, KeySource, Sealed};
use crate::record::Record;

/// Fingerprints of devices' data are comparable only within one build, so workers of another release refuse.
pub const RELEASE: &str = env!("CARGO_PKG_VERSION");

/// What is the same for every share.
#[derive(Clone, Deserialize, Serialize)]
pub struct Job {
    pub release: String,
    pub key: KeySource,
    pub settings: Sealed<Settings>,
    pub model: Digest,
    pub mode: Mode,
}

#[derive(Clone, Deserialize, PartialEq, Serialize)]
pub enum Mode {
    AllOrNothing,
    Waves { sizes: Vec<usize>, max_failures: usize },
}

/// A share, and the digests of its files.
#[derive(Clone, Deserialize, Serialize)]
pub struct ShareFiles {
    pub share: Share,
    pub inventory: Digest,
    pub configs: Digest,
}

/// Starts a rollout.
#[derive(Clone, Deserialize, Serialize)]
pub struct Request {
    pub job: Job,
    pub shares: Vec<ShareFiles>,
    pub is_approved: bool,
    pub has_check: bool,
    pub trial_time: Duration,
    pub stretches_trials: bool,
}

/// What a share is to do with its devices.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub enum Step {
    Plan,
    PutOnTrial,
    Check,
    /// Restart each timer, so that no trial runs out while other work is done. What fails is not recorded.
    Extend,
    /// The same just before the decision, which it can prevent.
    LastLook,
    Confirm,
    /// Commit for good on the first so many of the devices that need a change.
    Commit(usize),
    /// Undo what is not confirmed, and find out what is in doubt.
    Undo,
}

impl Step {
    /// Whether it works out edits, which takes the model and the intended configuration.
    pub fn plans(self) -> bool {
        matches!(self, Self::Plan | Self::PutOnTrial | Self::Commit(_))
    }

    pub fn begins_change(self) -> bool {
        matches!(self, Self::PutOnTrial | Self::Commit(_))
    }

    pub fn is_last(self) -> bool {
        matches!(self, Self::Confirm | Self::Undo)
    }
}

/// From the rollout to a share.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Order {
    /// Rises with each order, from 1.
    pub number: u32,
    pub step: Step,
    pub trial_time: Duration,
    /// How many of the share's devices may have failed before it starts on no more.
    pub max_failures: usize,
}

/// From a share to the rollout, when it has carried out an order.
#[derive(Clone, Default, Deserialize, Serialize)]
pub struct Answer {
    pub share: usize,
    pub order: u32,
    pub tally: Tally,
    pub has_fault: bool,
}

/// From a share to a worker.
#[derive(Deserialize, Serialize)]
pub struct Task {
    pub job: Job,
    pub files: ShareFiles,
    pub order: Order,
    pub standing: Standing,
}

/// What is known of a share's devices.
#[derive(Clone, Default, Deserialize, Serialize)]
pub struct Standing {
    /// `None` until they are planned.
    pub records: Option<Sealed<Vec<Record>>>,
    /// A step may have changed devices, and its records are lost.
    pub is_outdated: bool,
    /// Why a worker could not take a step at all.
    pub fault: Option<String>,
}

impl Standing {
    pub fn lost() -> Self {
        Self {
            records: None,
            is_outdated: true,
            fault: Some("a share's workflow was ended from outside".into()),
        }
    }
}

/// From a worker to a share.
#[derive(Default, Deserialize, Serialize)]
pub struct Done {
    pub records: Option<Sealed<Vec<Record>>>,
    pub plans: Option<Sealed<Vec<DeviceReport>>>,
    pub tally: Tally,
    /// Some devices still need the step.
    pub is_partial: bool,
    pub took: Duration,
}

/// What a share leaves for the command to read: once it is planned, and at its end.
#[derive(Clone, Default, Deserialize, Serialize)]
pub struct Notice {
    pub plans: Option<Sealed<Vec<DeviceReport>>>,
    pub standing: Standing,
}

/// How many devices are in each state.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// Their plan is not empty.
    pub changing: usize,
    /// They have the change on trial.
    pub on_trial: usize,
    /// They have it for good.
    pub committed: usize,
    /// They failed for a reason of their own.
    pub failed: usize,
    pub(crate) in_doubt: usize,
    /// Their plan deletes by a file that may have been cut short.
    pub(crate) doubtful_plans: usize,
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            changing: self.changing + other.changing,
            on_trial: self.on_trial + other.on_trial,
            committed: self.committed + other.committed,
            failed: self.failed + other.failed,
            in_doubt: self.in_doubt + other.in_doubt,
            doubtful_plans: self.doubtful_plans + other.doubtful_plans,
        }
    }
}

/// How far a rollout has come.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub phase: Phase,
    /// How many devices the inventory has.
    pub devices: usize,
    /// How many of them are in shares that have nothing left to do in this phase.
    pub devices_done: usize,
    /// As each share last told.
    pub tally: Tally,
    /// How long a device waits before it undoes a change by itself.
    pub trial_time: Duration,
    pub(crate) shares: usize,
    pub(crate) key: KeySource,
    pub(crate) is_all_or_nothing: bool,
    pub(crate) has_begun: bool,
}

/// What a rollout is doing.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[non_exhaustive]
pub enum Phase {
    /// Reading the devices.
    Planning,
    /// Waiting for [`Handle::approve`](crate::Handle::approve).
    Waiting,
    /// Putting the change on trial.
    Trying,
    /// Running the check, or seeing that every device still has its trial.
    Checking,
    /// The decision is recorded, and can no longer be cancelled.
    Confirming,
    /// Changing the devices of this wave, from 1.
    Wave(usize),
    /// Undoing what is not confirmed.
    Undoing,
    /// Nothing more happens.
    Ended(Ending),
}

/// Why a rollout ended. What became of the devices is in its [`Summary`](crate::Summary).
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[non_exhaustive]
pub enum Ending {
    /// It took every step.
    Completed,
    /// More devices failed than may.
    Failed,
    /// It was cancelled.
    Cancelled,
    /// Nobody approved it in time.
    Unanswered,
    /// It was approved in advance, and deletes by a file that may have been cut short.
    Doubtful,
    /// The workers could not be sure to confirm every trial in its time.
    TooSlow,
}
