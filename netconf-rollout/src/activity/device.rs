//! One step on one device. Each can be taken twice, and by two workers at once.

use std::panic::AssertUnwindSafe;

use futures_util::FutureExt;
use netconf_cli::hang_up;
use netconf_runtime::client::{self, Outcome, PersistedTrial, Plan, Transaction};
use netconf_runtime::{Error, Session};

use super::setback::{Kind, Setback};
use super::work::{Target, Work};
use crate::message::Step;
use crate::record::{Record, State};

pub const PANIC: &str = "the code of the change or of its check has panicked";

type Attempt = Result<(), Setback>;

pub struct Visit<'a> {
    pub work: &'a Work,
    pub record: &'a mut Record,
}

impl Visit<'_> {
    /// Afterwards the record has the order's number, unless the step is to be tried again.
    pub async fn make(mut self, target: Result<&Target, String>) {
        let attempt = match target {
            Ok(target) => AssertUnwindSafe(self.attempt(target)).catch_unwind().await.unwrap_or_else(|_| {
                self.record.doubt();
                Err(Setback::new(Kind::Final, PANIC))
            }),
            Err(cause) => Err(Setback::new(Kind::Unreachable, format_args!("a worker refused: {cause}"))),
        };
        let is_done = match attempt {
            Ok(()) => {
                *self.cause() = None;
                true
            }
            Err(setback) => self.note(setback),
        };
        if is_done {
            (self.record.order, self.record.failing_since) = (self.work.order.number, None);
        }
        self.record.shorten();
    }

    async fn attempt(&mut self, target: &Target) -> Attempt {
        let Work { settings, change, order, .. } = self.work;
        // A shell command needs no session.
        if order.step == Step::Check && change.is_none() {
            return self.check(None).await;
        }
        let session =
            settings.connect(&target.member).await.map_err(|it| Setback::new(Kind::Unreachable, it))?;
        let trial = self.record.trial.as_deref().map(str::parse).transpose()?;
        let result = match trial {
            Some(mut trial) => {
                let result = self.with_trial(&mut trial, target, &session).await;
                self.record.trial = Some(trial.to_string());
                result
            }
            None => self.without_trial(target, &session).await,
        };
        hang_up(&session).await;
        result
    }

    async fn with_trial(
        &mut self,
        trial: &mut PersistedTrial,
        target: &Target,
        session: &Session,
    ) -> Attempt {
        let transaction = self.work.settings.transaction(session);
        match self.work.order.step {
            Step::PutOnTrial => self.put_on_trial(trial, target, session).await?,
            Step::Check => self.check(Some(session)).await?,
            Step::Confirm => self.settle(trial.confirm(transaction).await?),
            Step::Undo => self.settle(trial.cancel(transaction).await?),
            _ => {
                trial.extend(transaction).await?;
                self.record.report.outcome = None;
            }
        }
        Ok(())
    }

    async fn put_on_trial(
        &mut self,
        trial: &mut PersistedTrial,
        target: &Target,
        session: &Session,
    ) -> Attempt {
        let mut doubt = None;
        if self.record.state == State::InDoubt {
            match trial.extend(self.work.settings.transaction(session)).await {
                Ok(()) => {
                    (self.record.state, self.record.report.outcome) = (State::OnTrial, None);
                    return Ok(());
                }
                Err(error) => doubt = (error.outcome() == Outcome::Unknown).then_some(error),
            }
        }
        let plan = self.work.dry_run(target, session).await?;
        if !self.is_as_planned(&plan)? {
            return Err(doubt.map_or_else(drifted, Setback::from));
        }
        let warnings = trial.start(self.transaction(session, plan)).await?;
        self.record.report.warnings.extend(warnings.iter().map(ToString::to_string));
        (self.record.state, self.record.report.outcome) = (State::OnTrial, None);
        Ok(())
    }

    /// A device in a wave, or one that needs no change: that may be on another's trial, or not be saved.
    async fn without_trial(&mut self, target: &Target, session: &Session) -> Attempt {
        let (work, is_in_doubt) = (self.work, self.record.state == State::InDoubt);
        if is_in_doubt {
            // Without an edit, this only waits until nothing is on trial.
            session.transaction().save(false).commit().await?;
        }
        let plan = work.dry_run(target, session).await?;
        match (self.is_as_planned(&plan)?, is_in_doubt) {
            (true, _) if work.order.step == Step::Undo => {
                (self.record.state, self.record.report.outcome) = (State::Settled, Some(Outcome::NotApplied));
            }
            (true, _) => {
                let (name, needs_change) = (target.member.name(), !plan.is_empty());
                let mut transaction = self.transaction(session, plan);
                if needs_change {
                    transaction = transaction.check(|session| work.check(name, Some(session)));
                }
                self.settle(transaction.commit().await?);
            }
            (false, true) if plan.is_redundant() => self.finish_for_another(session).await?,
            (false, _) => return Err(drifted()),
        }
        Ok(())
    }

    /// An earlier worker has committed. It may not have saved, nor checked a device that has no trials.
    async fn finish_for_another(&mut self, session: &Session) -> Attempt {
        if self.work.settings.allow_unconfirmed {
            self.check(Some(session)).await.map_err(Setback::left_in_effect)?;
        }
        self.record.report.outcome = Some(Outcome::Committed);
        let mut receipt = self.work.settings.transaction(session).commit().await?;
        receipt.outcome = Outcome::Committed;
        if self.work.settings.no_save && session.needs_saving() {
            receipt.caveats.push(client::Caveat::NotSaved);
        }
        self.settle(receipt);
        Ok(())
    }

    async fn check(&self, session: Option<&Session>) -> Attempt {
        let time = self.work.order.trial_time;
        let check = tokio::time::timeout(time, self.work.check(&self.record.report.name, session.cloned()));
        tokio::select! {
            () = self.work.lease_lost() => Err(Error::Interrupted.into()),
            result = check => {
                let result = result.unwrap_or_else(|_| Err(format!("it took longer than {time:?}")));
                result.map_err(|cause| Error::CheckFailed(cause.into()).into())
            }
        }
    }

    fn is_as_planned(&self, plan: &Plan) -> Result<bool, Error> {
        Ok(plan.fingerprint()? == self.record.fingerprint)
    }

    fn transaction<'a>(&self, session: &Session, plan: Plan) -> Transaction<'a> {
        self.work.settings.transaction(session).plan(plan).interrupt_on(self.work.lease_lost())
    }

    fn settle(&mut self, receipt: client::Receipt) {
        self.record.report.conclude(Ok(&receipt));
        self.record.state = State::Settled;
    }
}

fn drifted() -> Setback {
    Setback::new(Kind::Final, "its data has changed since the plan was made")
}
