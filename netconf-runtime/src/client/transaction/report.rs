//! How a change to many devices ended.

use std::fmt;

use super::{Outcome, Receipt, TransactionError};
use crate::Error;

/// Each device's result, in the order in which the devices were added.
#[derive(Debug)]
#[must_use = "devices may have failed"]
#[non_exhaustive]
pub struct FleetReport<K> {
    /// Each device's name and result.
    pub devices: Vec<(K, Result<Receipt, TransactionError>)>,
}

/// Whether the devices of a fleet all have a change, or all lack it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every device has the change, or needed none.
    AllNew,
    /// No device has the change, or will once its trial is over.
    AllOld,
    /// Some have the change, and some do not.
    Split,
    /// It may be split: a device's outcome is [`Outcome::Unknown`].
    Uncertain,
}

impl<K> FleetReport<K> {
    /// Whether every transaction succeeded in every step.
    pub fn is_success(&self) -> bool {
        self.failures().next().is_none()
    }

    /// What became of each device.
    pub fn outcomes(&self) -> impl Iterator<Item = (&K, Outcome)> {
        self.devices.iter().map(|(name, result)| (name, outcome(result)))
    }

    /// The devices that failed, or were rolled back because another did.
    pub fn failures(&self) -> impl Iterator<Item = (&K, &TransactionError)> {
        self.devices.iter().filter_map(|(name, result)| Some((name, result.as_ref().err()?)))
    }

    /// The devices that failed for a reason of their own.
    pub fn causes(&self) -> impl Iterator<Item = (&K, &TransactionError)> {
        self.failures().filter(|(_, error)| !matches!(error.cause(), Error::CalledOff))
    }

    /// What became of the fleet as a whole.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(self.devices.iter().map(|(_, result)| match result {
            Err(error) if error.0.will_revert => Outcome::Reverting,
            _ => outcome(result),
        }))
    }
}

impl Verdict {
    /// The verdict on devices that had these outcomes.
    pub fn of(outcomes: impl IntoIterator<Item = Outcome>) -> Self {
        let (mut new, mut old, mut unknown) = (false, false, false);
        for outcome in outcomes {
            match outcome {
                Outcome::Unchanged => {}
                Outcome::Committed | Outcome::NotRolledBack => new = true,
                Outcome::Unknown => unknown = true,
                Outcome::NotApplied | Outcome::RolledBack | Outcome::Reverting => old = true,
            }
        }
        match (new, old, unknown) {
            (true, true, _) => Self::Split,
            (_, _, true) => Self::Uncertain,
            (_, true, _) => Self::AllOld,
            _ => Self::AllNew,
        }
    }
}

fn outcome(result: &Result<Receipt, TransactionError>) -> Outcome {
    result.as_ref().map_or_else(TransactionError::outcome, |receipt| receipt.outcome)
}

/// A line for each device.
impl<K: fmt::Display> fmt::Display for FleetReport<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.devices.iter().try_for_each(|(name, result)| match result {
            Ok(receipt) => writeln!(f, "{name}: {}", receipt.outcome),
            Err(error) => writeln!(f, "{name}: {error}"),
        })
    }
}

impl<K: fmt::Display + fmt::Debug> std::error::Error for FleetReport<K> {}
