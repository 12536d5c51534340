//! `netconf plan` and `netconf apply`.

mod commit;
mod intent;
mod survey;

use std::io::{self, IsTerminal};
use std::time::Duration;

use self::commit::Verdict;
use self::intent::Job;
use self::survey::Survey;
use crate::device::Locking;
use crate::failure::{Failure, Result, Status};
use crate::interrupt::Interrupt;
use crate::terminal::{self, count};
use crate::values::seconds;

#[derive(clap::Args)]
#[command(
    override_usage = "netconf plan [OPTIONS] -p <DIR> <DEVICE | --command COMMAND | --inventory FILE> <FILE>"
)]
pub struct Plan {
    /// Exit with 1 if any device needs a change
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    job: Job,
}

#[derive(clap::Args)]
#[command(
    override_usage = "netconf apply [OPTIONS] -p <DIR> <DEVICE | --command COMMAND | --inventory FILE> <FILE>"
)]
pub struct Apply {
    /// Do not ask
    #[arg(short, long)]
    yes: bool,
    /// Change each device by itself, and go on when one fails [default: change every device or none]
    #[arg(long)]
    best_effort: bool,
    /// How long a device waits for the confirmation before it undoes the change
    #[arg(long, value_name = "SECONDS", default_value = "120", value_parser = seconds)]
    confirm_timeout: Duration,
    /// Run this for each device while its change is on trial, with the name in NETCONF_DEVICE. A failure rolls back
    #[arg(long, value_name = "SHELL COMMAND")]
    verify: Option<String>,
    /// Go ahead on a device without confirmed commit. It needs one device, or --best-effort
    #[arg(long)]
    allow_unconfirmed: bool,
    /// Do not save running, on a device that would lose it at a reboot
    #[arg(long)]
    no_save: bool,
    /// Say in each device's history what the change is for
    #[arg(long, value_name = "TEXT")]
    comment: Option<String>,
    #[command(flatten)]
    locking: Locking,
    #[command(flatten)]
    job: Job,
}

impl Plan {
    pub async fn run(mut self) -> Result {
        let locking = Locking::default();
        let survey = Survey::take(self.job.targets(&locking)?, &self.job, &locking).await;
        survey.show(self.job.json)?;
        survey.warn_of_caveats();
        survey.hang_up().await;
        if survey.status() == Status::Done && survey.is_in_effect() {
            // Whether it is on trial, or saved, few devices show without a lock.
            terminal::note("Running is as intended.");
        }
        if self.job.json {
            terminal::print_json(&survey.to_json(&[]))?;
        }
        Ok(survey.status().max(Status::of(!self.check || survey.is_in_effect())))
    }
}

impl Apply {
    pub async fn run(mut self) -> Result {
        let survey = Survey::take(self.job.targets(&self.locking)?, &self.job, &self.locking).await;
        survey.show(self.job.json)?;
        let result = self.carry_out(&survey).await;
        survey.hang_up().await;
        let verdicts = result.as_ref().map_or(&[][..], |(verdicts, _)| verdicts);
        if self.job.json {
            terminal::print_json(&survey.to_json(verdicts))?;
        }
        verdicts.iter().for_each(Verdict::show);
        if matches!(result, Ok((_, Status::Done))) && verdicts.iter().all(Verdict::is_needless) {
            terminal::note("No change is needed.");
        }
        result.map(|(_, status)| status)
    }

    async fn carry_out(&self, survey: &Survey) -> Result<(Vec<Verdict>, Status)> {
        let (changing, worst) = (survey.changing(), survey.status());
        let advice = if changing.is_empty() { "" } else { "; --best-effort changes the others" };
        if worst != Status::Done && (!self.best_effort || changing.is_empty()) {
            let cause = "nothing was changed, since not every device has a plan";
            return Err(Failure::new(worst, format_args!("{cause}{advice}")));
        }
        if let Some(file) = survey.doubtful_file().filter(|_| self.yes) {
            return Err(Failure::cannot_run(format_args!(
                "nothing was changed: {}",
                survey::may_be_cut(file)
            )));
        }
        let interrupt = Interrupt::catch()?;
        if !self.yes && !changing.is_empty() {
            self.ask(survey, &interrupt).await?;
        }
        // What a device has already may be on another session's trial, or not be saved.
        let (mut verdicts, settled) = commit::each(self, survey.as_intended(), &interrupt).await;
        if settled != Status::Done && !self.best_effort && !changing.is_empty() {
            terminal::error(format_args!(
                "nothing was changed, since a device that seemed as intended failed{advice}"
            ));
            return Ok((verdicts, settled));
        }
        let (changed, status) = match self.best_effort || changing.len() <= 1 {
            true => commit::each(self, changing, &interrupt).await,
            false => commit::together(self, changing, &interrupt).await,
        };
        verdicts.extend(changed);
        let status = if status == Status::Uncertain { status } else { status.max(settled) };
        Ok((verdicts, status.max(Status::of(worst == Status::Done))))
    }

    async fn ask(&self, survey: &Survey, interrupt: &Interrupt) -> Result<()> {
        if self.job.json || !io::stdout().is_terminal() && io::stdin().is_terminal() {
            terminal::show_changes(survey.to_text());
        }
        let question = format!("Change {}?", count(survey.changing().len(), "device"));
        match interrupt.unless(terminal::confirm(&question)).await.ok_or_else(Failure::interrupted)? {
            Some(true) => Ok(()),
            Some(false) => Err(Failure::new(Status::No, "nothing was changed")),
            None => Err(Failure::cannot_run("there was no answer, so nothing was changed; --yes needs none")),
        }
    }
}
