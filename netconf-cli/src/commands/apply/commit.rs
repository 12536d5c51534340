//! Carrying the plans out, and saying what became of each device.

use std::process::Stdio;

use futures_util::{StreamExt, stream};
use netconf_runtime::Session;
use netconf_runtime::client::{self, Fleet, Outcome, Plan, Receipt, Transaction, TransactionError};

use super::Apply;
use super::survey::Survey;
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
}

impl Verdict {
    fn of(name: &str, result: Result<Receipt, TransactionError>) -> Self {
        let (outcome, error, warnings) = match &result {
            Ok(receipt) => {
                (receipt.outcome, None, receipt.warnings.iter().map(ToString::to_string).collect())
            }
            Err(error) => (error.outcome(), Some(in_our_words(error)), Vec::new()),
        };
        let is_called_off =
            result.is_err_and(|error| matches!(error.cause(), netconf_runtime::Error::CalledOff));
        Self { name: name.into(), outcome, error, is_called_off, warnings }
    }

    fn interrupted(name: &str, outcome: Outcome) -> Self {
        let error = Some(match outcome {
            Outcome::Reverting => "interrupted before the confirmation, so the change is rolled back".into(),
            _ => format!("interrupted; {outcome}"),
        });
        Self { name: name.into(), outcome, error, is_called_off: true, warnings: Vec::new() }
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
        match &self.error {
            Some(error) if !self.is_called_off || self.status() == Status::Uncertain => {
                terminal::error(format_args!("{name}: {error}"))
            }
            Some(error) => terminal::note(format_args!("{name}: {error}")),
            None => terminal::note(format_args!("{name}: {}", self.outcome)),
        }
    }
}

/// Best effort. An interrupt rolls back what is not confirmed yet, and starts no more.
pub async fn each(apply: &Apply, survey: &Survey, interrupt: &Interrupt) -> (Vec<Verdict>, Status) {
    let bar = &terminal::progress("Changing", Some(survey.changing().count()));
    let change = async |(place, (name, session, plan)): (usize, (&str, &Session, &Plan))| {
        let transaction = transaction(apply, name, session, plan);
        let verdict = if interrupt.has_come() {
            Verdict::interrupted(name, Outcome::NotApplied)
        } else if apply.allow_unconfirmed && !session.capabilities().has(":confirmed-commit") {
            // Nothing but this session could undo it, so it is seen through to an outcome that is known.
            match transaction.allow_unconfirmed().await {
                Ok(on_trial) if interrupt.has_come() => Verdict::of(name, on_trial.roll_back().await),
                Ok(on_trial) => Verdict::of(name, on_trial.confirm().await),
                Err(error) => Verdict::of(name, Err(error)),
            }
        } else {
            match interrupt.unless(transaction).await {
                Some(Ok(on_trial)) => Verdict::of(name, on_trial.confirm().await),
                Some(Err(error)) => Verdict::of(name, Err(error)),
                None => Verdict::interrupted(name, Outcome::Reverting),
            }
        };
        bar.inc(1);
        (place, verdict)
    };
    let changes =
        stream::iter(survey.changing().enumerate()).map(change).buffer_unordered(apply.job.concurrency.get());
    let mut verdicts: Vec<_> = changes.collect().await;
    verdicts.sort_by_key(|(place, _)| *place);
    bar.finish_and_clear();
    judged(verdicts.into_iter().map(|(_, verdict)| verdict).collect(), interrupt)
}

/// All or nothing. Once the confirmations have begun, an interrupt no longer stops them.
pub async fn together(apply: &Apply, survey: &Survey, interrupt: &Interrupt) -> (Vec<Verdict>, Status) {
    let transactions =
        survey.changing().map(|(name, session, plan)| (name, transaction(apply, name, session, plan)));
    let fleet = transactions.collect::<Fleet<_>>().concurrency(apply.job.concurrency.get());
    let report = match interrupt.unless(fleet.put_on_trial()).await {
        Some(Ok(on_trial)) => on_trial.confirm().await,
        Some(Err(report)) => report,
        None => {
            let verdicts = survey.changing().map(|(name, ..)| Verdict::interrupted(name, Outcome::Reverting));
            return judged(verdicts.collect(), interrupt);
        }
    };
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
    let is_stopped =
        interrupt.has_come() && verdicts.iter().any(|verdict| verdict.outcome != Outcome::Committed);
    (verdicts, if is_stopped && worst != Status::Uncertain { Status::Interrupted } else { worst })
}

fn transaction(apply: &Apply, name: &str, session: &Session, plan: &Plan) -> Transaction<'static> {
    let transaction =
        session.transaction().plan(plan.clone()).confirmed(apply.confirm_timeout).save(!apply.no_save);
    let Some(line) = &apply.verify else { return transaction };
    let (shell, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("sh", "-c") };
    let mut command = tokio::process::Command::new(shell);
    command
        .args([flag, line])
        .env("NETCONF_DEVICE", name)
        .stdin(Stdio::null())
        .stdout(std::io::stderr())
        .kill_on_drop(true);
    transaction.check(async move |_| match command.status().await {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("the command of --verify ended with {status}")),
        Err(cause) => Err(format!("cannot run the command of --verify: {cause}")),
    })
}
