//! `netconf plan` and `netconf apply`.

mod commit;
mod intent;
mod survey;

use std::io::{self, IsTerminal};
use std::time::Duration;

use self::commit::Verdict;
use self::intent::Job;
use self::survey::Survey;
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
    /// Do not copy running to startup
    #[arg(long)]
    no_save: bool,
    #[command(flatten)]
    job: Job,
}

impl Plan {
    pub async fn run(mut self) -> Result {
        let survey = Survey::take(self.job.targets()?, &self.job).await;
        survey.show(self.job.json)?;
        survey.hang_up().await;
        if self.job.json {
            terminal::print_json(&survey.to_json(&[]))?;
        }
        Ok(survey.status().max(Status::of(!self.check || survey.changing().next().is_none())))
    }
}

impl Apply {
    pub async fn run(mut self) -> Result {
        let survey = Survey::take(self.job.targets()?, &self.job).await;
        survey.show(self.job.json)?;
        let result = self.carry_out(&survey).await;
        // This waits for the rollback of a transaction that was dropped.
        survey.hang_up().await;
        let verdicts = result.as_ref().map_or(&[][..], |(verdicts, _)| verdicts);
        if self.job.json {
            terminal::print_json(&survey.to_json(verdicts))?;
        }
        verdicts.iter().for_each(Verdict::show);
        result.map(|(_, status)| status)
    }

    async fn carry_out(&self, survey: &Survey) -> Result<(Vec<Verdict>, Status)> {
        let (changing, worst) = (survey.changing().count(), survey.status());
        if worst != Status::Done && (!self.best_effort || changing == 0) {
            let advice = if changing > 0 { "; --best-effort changes the others" } else { "" };
            return Err(Failure::new(
                worst,
                format_args!("nothing was changed, since not every device has a plan{advice}"),
            ));
        }
        if changing == 0 {
            return Ok((Vec::new(), Status::Done));
        }
        if let Some(file) = survey.doubtful_file().filter(|_| self.yes) {
            return Err(Failure::cannot_run(format_args!(
                "nothing was changed: {}",
                survey::may_be_cut(file)
            )));
        }
        let interrupt = Interrupt::catch()?;
        if !self.yes {
            if self.job.json || !io::stdout().is_terminal() && io::stdin().is_terminal() {
                terminal::show_changes(survey.to_text());
            }
            let question = format!("Change {}?", count(changing, "device"));
            match interrupt.unless(terminal::confirm(&question)).await.ok_or_else(Failure::interrupted)? {
                Some(true) => {}
                Some(false) => return Err(Failure::new(Status::No, "nothing was changed")),
                None => {
                    return Err(Failure::cannot_run(
                        "there was no answer, so nothing was changed; --yes needs none",
                    ));
                }
            }
        }
        let (verdicts, status) = match self.best_effort || changing == 1 {
            true => commit::each(self, survey, &interrupt).await,
            false => commit::together(self, survey, &interrupt).await,
        };
        Ok((verdicts, status.max(Status::of(worst == Status::Done))))
    }
}
