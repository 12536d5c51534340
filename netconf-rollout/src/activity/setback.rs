//! What a failed step says of its device, and whether to try it again.

use std::time::{Duration, SystemTime};

use netconf_runtime::Error;
use netconf_runtime::client::{self, Outcome, TransactionError};

use super::device::Visit;
use crate::message::Step;
use crate::record::State;

/// How long a device may be out of reach before the decision, or busy with an extension.
const SHORT_PATIENCE: Duration = Duration::from_secs(10);
/// A persisted trial that cannot be cancelled runs out by itself, so that is not waited for.
const PATIENCE_TO_CANCEL: Duration = Duration::from_secs(30);
/// A device keeps the locks of a machine that has died until it notices.
const PATIENCE_WITH_LOCKS: Duration = Duration::from_secs(180);

/// Why a step was not taken.
pub struct Setback {
    /// `None` if the lease was lost, which is no fault of the device.
    cause: Option<String>,
    /// What became of the device, if the step found that out.
    outcome: Option<Outcome>,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Final,
    Unreachable,
    /// A lock or a trial is in the way, which may be a dead worker's.
    Busy,
}

impl Setback {
    pub fn new(kind: Kind, cause: impl ToString) -> Self {
        Self { cause: Some(cause.to_string()), outcome: None, kind }
    }

    /// For a change that stays, although its check has failed.
    pub fn left_in_effect(self) -> Self {
        Self { outcome: self.cause.as_ref().map(|_| Outcome::NotRolledBack), ..self }
    }

    fn of(error: &Error) -> Self {
        match error {
            Error::Interrupted => Self { cause: None, outcome: None, kind: Kind::Final },
            Error::Timeout { .. } | Error::ConnectionLost { .. } | Error::Closed { .. } => {
                Self::new(Kind::Unreachable, error)
            }
            _ => Self::new(Kind::Final, error),
        }
    }
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::of(&error)
    }
}

impl From<TransactionError> for Setback {
    fn from(error: TransactionError) -> Self {
        let mut setback = Self { outcome: Some(error.outcome()), ..Self::of(error.cause()) };
        if setback.kind == Kind::Final
            && (error.step() == client::Step::Lock || error.outcome() == Outcome::Unknown)
        {
            setback.kind = Kind::Busy;
        }
        if let Some(cause) = &mut setback.cause {
            if error.step() == client::Step::Save {
                cause.insert_str(0, "saving failed, so a reboot may lose it: ");
            }
            cause.extend(error.rollback_error().map(|error| format!("; while rolling back: {error}")));
        }
        setback
    }
}

impl Visit<'_> {
    /// Undoing keeps the cause that led to it.
    pub fn cause(&mut self) -> &mut Option<String> {
        match self.work.order.step {
            Step::Undo => &mut self.record.rollback_cause,
            _ => &mut self.record.cause,
        }
    }

    /// Gives whether the setback is final.
    pub fn note(&mut self, Setback { cause, outcome, kind }: Setback) -> bool {
        let (step, before) = (self.work.order.step, self.record.state);
        let patience = self.patience(kind);
        let is_persisted = self.record.trial.is_some();
        let (state, outcome) = match (before, outcome) {
            // Only saving is left, whatever else fails now.
            _ if self.record.report.outcome == Some(Outcome::Committed) => (before, Outcome::Committed),
            (_, Some(outcome @ (Outcome::Committed | Outcome::Unchanged))) => (before, outcome),
            (_, Some(Outcome::NotRolledBack)) => (State::Settled, Outcome::NotRolledBack),
            (State::OnTrial, Some(Outcome::RolledBack)) => (State::Settled, Outcome::RolledBack),
            (State::OnTrial, _) if step == Step::Undo && kind == Kind::Unreachable => {
                (before, Outcome::Reverting)
            }
            (State::InDoubt, Some(Outcome::RolledBack)) if !is_persisted => {
                (State::Untouched, Outcome::RolledBack)
            }
            (State::Untouched, Some(Outcome::Reverting)) if !is_persisted => (before, Outcome::Reverting),
            (State::Untouched, Some(Outcome::Unknown | Outcome::Reverting)) => {
                (State::InDoubt, Outcome::Unknown)
            }
            (State::Untouched, outcome) => (before, outcome.unwrap_or(Outcome::NotApplied)),
            _ => (before, Outcome::Unknown),
        };
        (self.record.state, self.record.report.outcome) = (state, Some(outcome));
        let is_interrupted = cause.is_none();
        *self.cause() = cause;
        if is_interrupted {
            return false;
        }
        let since = *self.record.failing_since.get_or_insert_with(SystemTime::now);
        patience.is_zero() || since.elapsed().is_ok_and(|time| time >= patience)
    }

    /// For how long a step is tried again.
    fn patience(&self, kind: Kind) -> Duration {
        let trial_time = self.work.order.trial_time;
        match (self.work.order.step, kind) {
            (_, Kind::Final) => Duration::ZERO,
            // For as long as the trial may last, the fleet need not split.
            (Step::Confirm, _) => trial_time,
            (_, Kind::Busy) if self.record.state == State::InDoubt => match self.record.trial {
                Some(_) => PATIENCE_WITH_LOCKS,
                // Junos ends the trial of a lost session only by its timer.
                None => PATIENCE_WITH_LOCKS + trial_time,
            },
            (Step::Undo, _) => PATIENCE_TO_CANCEL.min(trial_time),
            _ if self.record.state == State::Untouched => Duration::ZERO,
            _ => SHORT_PATIENCE,
        }
    }
}
