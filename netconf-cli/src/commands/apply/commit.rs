//! Carrying the plans out, and saying what became of each device.

use std::process::Stdio;

use futures_util::{StreamExt, stream};
use netconf_runtime::Error;
use netconf_runtime::client::{self, Caveat, Fleet, Outcome, Receipt, Transaction, TransactionError};
use netconf_runtime::transport::Process;

use super::Apply;
use super::survey::Planned;
use crate::failure::{Status, in_our_words};
use crate::interrupt::Interrupt;
use crate::terminal;

pub struct Verdict {
    pub name: String,
    outcome: Outcome,
    pub error: Option<String>,
    /// It failed only because another device did, or for an interrupt.
    is_called_off: bool,
    warnings: Vec<String>,
    pub caveats: Vec<Caveat>,
}

impl Verdict {
    fn of(name: &str, result: Result<Receipt, TransactionError>) -> Self {
        let name = name.into();
        match result {
            Ok(Receipt { outcome, warnings, caveats, .. }) => {
                let warnings = warnings.iter().map(ToString::to_string).collect();
                Self { name, outcome, error: None, is_called_off: false, warnings, caveats }
            }
            Err(error) => Self {
                name,
                outcome: error.outcome(),
                error: Some(in_our_words(&error)),
                is_called_off: matches!(error.cause(), Error::CalledOff | Error::Interrupted),
                warnings: Vec::new(),
                caveats: Vec::new(),
            },
        }
    }

    /// Whether the device was as intended, with nothing more to say.
    pub fn is_needless(&self) -> bool {
        self.outcome == Outcome::Unchanged && self.error.is_none() && self.caveats.is_empty()
    }

    fn status(&self) -> Status {
        match self.outcome {
            Outcome::Unknown | Outcome::NotRolledBack => Status::Uncertain,
            _ => Status::of(self.error.is_none()),
        }
    }

    pub fn word(&self) -> &'static str {
        match self.outcome {
            Outcome::Unchanged => "unchanged",
            Outcome::Committed => "committed",
            Outcome::NotApplied => "not-applied",
            Outcome::RolledBack => "rolled-back",
            Outcome::Reverting => "reverting",
            Outcome::NotRolledBack => "not-rolled-back",
            _ => "unknown",
        }
    }

    pub fn show(&self) {
        let name = &self.name;
        self.warnings.iter().for_each(|warning| terminal::warn(format_args!("{name}: {warning}")));
        self.caveats.iter().for_each(|caveat| terminal::warn(format_args!("{name}: {caveat}")));
        match &self.error {
            Some(error) if !self.is_called_off || self.status() == Status::Uncertain => {
                terminal::error(format_args!("{name}: {error}"))
            }
            Some(error) => terminal::note(format_args!("{name}: {error}")),
            None if self.outcome == Outcome::Unchanged => {}
            None => terminal::note(format_args!("{name}: {}", self.outcome)),
        }
    }
}

/// Best effort. An interrupt rolls back what is not confirmed yet, and starts no more.
pub async fn each(apply: &Apply, devices: Vec<Planned<'_>>, interrupt: &Interrupt) -> (Vec<Verdict>, Status) {
    let bar = &terminal::progress("Changing", Some(devices.len()));
    let change = async |(place, device): (usize, Planned<'_>)| {
        let verdict = Verdict::of(device.name, transaction(apply, device, interrupt).commit().await);
        bar.inc(1);
        (place, verdict)
    };
    let changes = stream::iter(devices.into_iter().enumerate())
        .map(change)
        .buffer_unordered(apply.job.concurrency.get());
    let mut verdicts: Vec<_> = changes.collect().await;
    verdicts.sort_by_key(|(place, _)| *place);
    bar.finish_and_clear();
    judged(verdicts.into_iter().map(|(_, verdict)| verdict).collect(), interrupt)
}

/// All or nothing. Once the confirmations have begun, an interrupt no longer stops them.
pub async fn together(
    apply: &Apply,
    devices: Vec<Planned<'_>>,
    interrupt: &Interrupt,
) -> (Vec<Verdict>, Status) {
    let fleet: Fleet<_> =
        devices.into_iter().map(|device| (device.name, transaction(apply, device, interrupt))).collect();
    let report = fleet.concurrency(apply.job.concurrency.get()).all_or_nothing().await;
    let is_split = report.verdict() == client::Verdict::Split;
    let verdicts = report.devices.into_iter().map(|(name, result)| Verdict::of(name, result));
    let (verdicts, status) = judged(verdicts.collect(), interrupt);
    if is_split {
        terminal::error("the devices are split: some have the change, and some do not");
    }
    (verdicts, if is_split { Status::Uncertain } else { status })
}

fn judged(verdicts: Vec<Verdict>, interrupt: &Interrupt) -> (Vec<Verdict>, Status) {
    let worst = verdicts.iter().map(Verdict::status).max().unwrap_or(Status::Done);
    let is_done = |verdict: &Verdict| matches!(verdict.outcome, Outcome::Committed | Outcome::Unchanged);
    let is_stopped = interrupt.has_come() && !verdicts.iter().all(is_done);
    (verdicts, if is_stopped && worst != Status::Uncertain { Status::Interrupted } else { worst })
}

fn transaction(
    apply: &Apply,
    Planned { name, session, plan }: Planned<'_>,
    interrupt: &Interrupt,
) -> Transaction<'static> {
    let interrupt = interrupt.clone();
    let mut transaction =
        session.transaction().plan(plan.clone()).confirmed(apply.confirm_timeout).save(!apply.no_save);
    transaction = apply.comment.iter().fold(transaction, Transaction::comment);
    transaction = transaction.interrupt_on(async move { interrupt.wait().await });
    if apply.allow_unconfirmed {
        transaction = transaction.allow_unconfirmed();
    }
    let Some(line) = apply.verify.as_ref().filter(|_| !plan.is_empty()) else { return transaction };
    let mut command = tokio::process::Command::from(std::process::Command::from(Process::shell(line)));
    command.env("NETCONF_DEVICE", name).stdin(Stdio::null()).stdout(std::io::stderr()).kill_on_drop(true);
    transaction.check(async move |_| match command.status().await {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("the command of --verify ended with {status}")),
        Err(cause) => Err(format!("cannot run the command of --verify: {cause}")),
    })
}
