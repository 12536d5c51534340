//! How a rollout ended, put together from its shares' notices.

use netconf_cli::{DeviceReport, Failure, Report, Status, messages};
use netconf_runtime::client::Verdict;

use crate::Result;
use crate::message::{Ending, Notice, Phase, Progress, Standing};
use crate::record::Record;

/// How a rollout ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// What Temporal knows it by.
    pub id: String,
    /// Why it ended.
    pub ending: Ending,
    /// Each device's plan and outcome. It lacks the devices of shares that were never planned.
    pub report: Report,
    /// What went wrong with whole shares.
    pub faults: Vec<String>,
    has_begun: bool,
    is_all_or_nothing: bool,
}

impl Summary {
    pub(crate) fn new(
        id: &str,
        progress: &Progress,
        shares: impl Iterator<Item = (Option<Notice>, Option<Notice>)>,
    ) -> Result<Self> {
        let &Progress { phase: Phase::Ended(ending), has_begun, is_all_or_nothing, .. } = progress else {
            return Err(Failure::cannot_run("the rollout has not ended"));
        };
        let (key, mut report, mut faults) = (progress.key.read()?, Report::default(), Vec::new());
        for (plans, outcomes) in shares {
            let plans =
                plans.and_then(|it| it.plans).map(|it| key.open(&it)).transpose()?.unwrap_or_default();
            let Standing { records, is_outdated, fault } =
                outcomes.map_or_else(Standing::lost, |it| it.standing);
            let mut records = records.map(|it| key.open(&it)).transpose()?.unwrap_or_default().into_iter();
            let conclude = |plan: DeviceReport| {
                let mut record = records.next().unwrap_or_else(|| Record::of(plan.clone()));
                record.report.changes = plan.changes;
                if is_outdated {
                    record.doubt();
                }
                record.into_report(fault.as_deref().unwrap_or(reason(ending)))
            };
            report.devices.extend(if has_begun { plans.into_iter().map(conclude).collect() } else { plans });
            faults.extend(fault.filter(|fault| !faults.contains(fault)));
        }
        Ok(Self { id: id.into(), ending, report, faults, has_begun, is_all_or_nothing })
    }

    /// What became of the devices as a whole.
    pub fn verdict(&self) -> Verdict {
        match self.report.verdict() {
            // Some devices were not even read.
            Verdict::AllNew if !self.has_begun => Verdict::AllOld,
            verdict => verdict,
        }
    }

    /// As that of `netconf apply --json`, with the `id`, the `verdict` and the `faults`.
    pub fn to_json(&self) -> serde_json::Value {
        let mut json = self.report.to_json();
        json["id"] = self.id.as_str().into();
        json["verdict"] = self.words().0.into();
        json["faults"] = self.faults.clone().into();
        json
    }

    /// Prints the outcomes as `netconf apply` does, and gives the exit code that it would.
    pub fn show(&self) -> Status {
        self.report.show_outcomes();
        self.faults.iter().for_each(messages::error);
        let is_cancelled = self.ending == Ending::Cancelled;
        if !self.has_begun {
            let (status, cause) = match self.ending {
                Ending::Failed if self.faults.is_empty() => {
                    (self.report.plan_status(), "not every device has a plan")
                }
                Ending::Failed => (Status::CouldNotRun, "not every share has a plan"),
                ending => {
                    (if is_cancelled { Status::Interrupted } else { Status::CouldNotRun }, reason(ending))
                }
            };
            return Failure::new(status, format_args!("nothing was changed, since {cause}")).report();
        }
        let status = self.report.status(is_cancelled);
        let status = if self.faults.is_empty() { status } else { status.max(Status::No) };
        messages::note(self.words().1);
        if self.is_all_or_nothing { status.unless_split(self.verdict()) } else { status }
    }

    /// The verdict for a program, and for a person.
    fn words(&self) -> (&'static str, &'static str) {
        match self.verdict() {
            Verdict::AllNew => ("all-new", "Every device has the new configuration."),
            Verdict::AllOld => {
                ("all-old", "No device keeps the change: each ends with its old configuration.")
            }
            Verdict::Split => ("split", "Some devices have the change, and some do not."),
            _ => ("uncertain", "It is unknown whether some devices have the change."),
        }
    }
}

fn reason(ending: Ending) -> &'static str {
    match ending {
        Ending::Completed | Ending::Failed => "another device failed",
        Ending::Cancelled => "the rollout was cancelled",
        Ending::Unanswered => "nobody approved the plan in time",
        Ending::Doubtful => "the plan deletes by a file that may have been cut short",
        Ending::TooSlow => {
            "the workers need more than half a trial's time to reach every device; \
             add workers, or give --confirm-timeout more time"
        }
    }
}
