//! What is known of one device. It travels from step to step, so that any worker can take the next.

use std::time::SystemTime;

use netconf_cli::DeviceReport;
use netconf_runtime::client::Outcome;
use serde::{Deserialize, Serialize};

use crate::message::Tally;

#[derive(Default, Deserialize, Serialize)]
pub struct Record {
    /// Without the text of the plan, and without the error, which is made from the causes.
    pub report: DeviceReport,
    /// Of its entry in the inventory.
    pub login: u64,
    /// Of the plan that was shown.
    pub fingerprint: u64,
    /// The text of a `PersistedTrial`.
    pub trial: Option<String>,
    pub state: State,
    /// The number of the last order that it is done with.
    pub order: u32,
    /// Since when the present order has failed, in a way that may pass.
    pub failing_since: Option<SystemTime>,
    pub cause: Option<String>,
    pub rollback_cause: Option<String>,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq, Serialize)]
pub enum State {
    #[default]
    Untouched,
    /// It may have the change, so the next step looks before it acts.
    InDoubt,
    OnTrial,
    Settled,
}

impl Record {
    pub fn of(report: DeviceReport) -> Self {
        Self { report, ..Self::default() }
    }

    pub fn has_failed(&self) -> bool {
        self.report.plan_failure.is_some() || self.cause.is_some() && self.failing_since.is_none()
    }

    /// After a step whose records are lost.
    pub fn doubt(&mut self) {
        if self.state == State::Untouched && self.report.needs_change {
            (self.state, self.report.outcome) = (State::InDoubt, None);
        }
    }

    pub fn tally(&self) -> Tally {
        Tally {
            changing: self.report.needs_change.into(),
            on_trial: (self.state == State::OnTrial).into(),
            committed: (self.report.outcome == Some(Outcome::Committed)).into(),
            failed: self.has_failed().into(),
            in_doubt: (self.state == State::InDoubt).into(),
            doubtful_plans: self.report.doubtful_file.is_some().into(),
        }
    }

    /// Keeps a share's records within Temporal's limit on a payload, whatever devices say.
    pub fn shorten(&mut self) {
        let cut = |text: &mut String, most: usize| {
            if text.len() > most {
                text.truncate(text.floor_char_boundary(most));
                text.push('…');
            }
        };
        self.cause.iter_mut().for_each(|cause| cut(cause, 500));
        self.rollback_cause.iter_mut().for_each(|cause| cut(cause, 150));
        let warnings = &mut self.report.warnings;
        warnings.dedup();
        if warnings.len() > 3 {
            warnings.splice(2.., ["there were more warnings".into()]);
        }
        warnings.iter_mut().for_each(|warning| cut(warning, 150));
    }

    /// At the end of a rollout that has begun. `reason` is why a device without a fault lacks the change.
    pub fn into_report(self, reason: &str) -> DeviceReport {
        let Self { mut report, state, cause, rollback_cause, .. } = self;
        let outcome = match (report.outcome, state) {
            _ if report.plan_failure.is_some() => return report,
            (Some(outcome), _) => outcome,
            (None, State::Untouched) if report.needs_change => Outcome::NotApplied,
            (None, State::Untouched) => return report,
            (None, _) => Outcome::Unknown,
        };
        let is_done = matches!(outcome, Outcome::Committed | Outcome::Unchanged);
        report.is_called_off = !is_done && cause.is_none() && rollback_cause.is_none();
        if let Some(cause) = cause.or_else(|| (!is_done).then(|| reason.into())) {
            let addition = rollback_cause.map(|it| format!("; while rolling back: {it}")).unwrap_or_default();
            report.fail(outcome, &(cause + &addition));
        }
        report
    }
}
