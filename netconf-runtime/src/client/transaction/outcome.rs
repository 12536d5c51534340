//! How a transaction ended.

use std::fmt;

use super::Caveat;
use crate::protocol::RpcError;
use crate::{AnyData, Edit, Error};

/// What became of a device's running configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It was as wanted already, and nothing was written to it.
    Unchanged,
    /// It has the change, for good.
    Committed,
    /// It never had the change.
    NotApplied,
    /// It had the change, and the device has undone that.
    RolledBack,
    /// The change was on trial when the session ended. The device undoes it by itself: when it notices,
    /// and at the latest when the trial's time is up.
    Reverting,
    /// It has the change, which should have been undone and could not be. This needs a device without
    /// confirmed commit.
    NotRolledBack,
    /// It may or may not have the change. Nothing was retried: read the device to find out.
    Unknown,
}

/// The steps of a transaction, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// Connecting, and finding out whether the device can do it safely.
    Start,
    /// Locking the datastores.
    Lock,
    /// Reading, testing preconditions, and working out the edit.
    Read,
    /// Editing the candidate.
    Edit,
    /// Having the device validate the candidate.
    Validate,
    /// Putting the change into running.
    Commit,
    /// The user's check, and all else during the trial.
    Check,
    /// Making the change final.
    Confirm,
    /// Saving running, on a device that would lose it at a reboot.
    Save,
}

/// A transaction that ended as it was asked to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Receipt {
    /// What became of the device.
    pub outcome: Outcome,
    /// What was sent.
    pub edit: Edit,
    /// The device's own account of the change, if that had [text](super::Transaction::load_text).
    pub comparison: Option<String>,
    /// The device's warnings.
    pub warnings: Vec<RpcError>,
    /// What the outcome alone would leave unsaid.
    pub caveats: Vec<Caveat>,
}

/// A transaction that failed. It holds no lock any more: those that it could not give up went with
/// the session, which it then ended.
pub struct TransactionError(pub(super) Box<Failure>);

pub(super) struct Failure {
    pub step: Step,
    pub outcome: Outcome,
    pub cause: Error,
    pub rollback_error: Option<Error>,
    pub checkpoint: Option<AnyData>,
    /// No confirmation was sent, so whatever the device has now, it ends up with what it had.
    pub will_revert: bool,
}

impl TransactionError {
    pub(super) fn at_start(cause: Error) -> Self {
        Self::early(Step::Start, cause)
    }

    pub(super) fn unknown(step: Step, cause: Error) -> Self {
        let mut error = Self::early(step, cause);
        error.0.outcome = Outcome::Unknown;
        error
    }

    /// Before anything was locked.
    pub(super) fn early(step: Step, cause: Error) -> Self {
        let outcome = Outcome::NotApplied;
        Self(Box::new(Failure {
            step,
            outcome,
            cause,
            rollback_error: None,
            checkpoint: None,
            will_revert: false,
        }))
    }

    /// What became of the device. It is [`Outcome::Committed`] or [`Outcome::Unchanged`] if only saving failed.
    pub fn outcome(&self) -> Outcome {
        self.0.outcome
    }

    /// The step that failed.
    pub fn step(&self) -> Step {
        self.0.step
    }

    /// Why it failed.
    pub fn cause(&self) -> &Error {
        &self.0.cause
    }

    /// Why undoing the change failed as well.
    pub fn rollback_error(&self) -> Option<&Error> {
        self.0.rollback_error.as_ref()
    }

    /// Running from before the change, on a device without confirmed commit. It is all of running, or only the
    /// edit's top-level nodes where that cannot be had.
    pub fn checkpoint(&self) -> Option<&AnyData> {
        self.0.checkpoint.as_ref()
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unchanged => "the device needed no change",
            Self::Committed => "the change is committed",
            Self::NotApplied => "the device was not changed",
            Self::RolledBack => "the change was rolled back",
            Self::Reverting => "the device undoes the change by itself",
            Self::NotRolledBack => "the change is in effect and could not be rolled back",
            Self::Unknown => "it is unknown whether the device has the change",
        })
    }
}

impl fmt::Display for TransactionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let step = format!("{:?}", self.step()).to_lowercase();
        write!(f, "the transaction failed at its {step} step, and {}", self.outcome())?;
        if self.step() == Step::Save {
            f.write_str(", but a reboot may lose what is not saved")?;
        }
        write!(f, ": {}", self.cause())?;
        self.rollback_error().map_or(Ok(()), |error| write!(f, "; while rolling back: {error}"))
    }
}

// A program that returns this from `main` shows it with `Debug`.
impl fmt::Debug for TransactionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for TransactionError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.cause())
    }
}

impl From<TransactionError> for Error {
    fn from(error: TransactionError) -> Self {
        Self::Transaction(error)
    }
}
