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

/// Whether a fleet is of one mind.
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
        let (mut new, mut old, mut unknown) = (false, false, false);
        for (_, result) in &self.devices {
            match outcome(result) {
                Outcome::Unchanged => {}
                Outcome::Committed | Outcome::NotRolledBack => new = true,
                Outcome::Unknown if !result.as_ref().is_err_and(|error| error.0.will_revert) => {
                    unknown = true
                }
                Outcome::NotApplied | Outcome::RolledBack | Outcome::Reverting | Outcome::Unknown => {
                    old = true
                }
            }
        }
        match (new, old, unknown) {
            (true, true, _) => Verdict::Split,
            (_, _, true) => Verdict::Uncertain,
            (_, true, _) => Verdict::AllOld,
            _ => Verdict::AllNew,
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
