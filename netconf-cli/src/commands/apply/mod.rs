//! `netconf plan` and `netconf apply`.
//!
//! `intent` reads what each device is to have, `survey` plans for each, `commit` carries the plans out by the
//! `settings`, and `report` tells of them. `portable` prepares the options for another process.

mod commit;
mod intent;
mod portable;
mod report;
mod settings;
mod survey;

use self::intent::Job;
pub use self::intent::{Intent, Intents};
pub use self::report::{DeviceReport, Report};
pub use self::settings::Settings;
use self::survey::Survey;
use crate::device::Locking;
use crate::failure::{Failure, Result, Status};
use crate::interrupt::Interrupt;
use crate::terminal;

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
    /// Make the change without asking
    #[arg(short, long)]
    yes: bool,
    /// Change each device by itself, and go on when one fails [default: change every device or none]
    #[arg(long)]
    best_effort: bool,
    #[command(flatten)]
    settings: Settings,
}

impl Plan {
    pub async fn run(mut self) -> Result {
        let locking = Locking::default();
        let survey = Survey::take(self.job.targets(&locking)?, &self.job, &locking).await;
        survey.report.show_plans(self.job.json)?;
        survey.warn_of_caveats();
        survey.hang_up().await;
        let status = survey.report.plan_status();
        if status == Status::Done && survey.is_in_effect() {
            // Whether it is on trial, or saved, few devices show without a lock.
            terminal::note("Running is as intended.");
        }
        if self.job.json {
            terminal::print_json(&survey.report.to_json())?;
        }
        Ok(status.max(Status::of(!self.check || survey.is_in_effect())))
    }
}

impl Apply {
    pub async fn run(mut self) -> Result {
        let Settings { job, locking, .. } = &mut self.settings;
        let mut survey = Survey::take(job.targets(locking)?, job, locking).await;
        survey.report.show_plans(job.json)?;
        let result = self.carry_out(&survey).await;
        survey.hang_up().await;
        let status = result.map(|(concluded, status)| {
            survey.conclude(concluded);
            status
        });
        if self.settings.wants_json() {
            terminal::print_json(&survey.report.to_json())?;
        }
        survey.report.show_outcomes();
        status
    }

    async fn carry_out(&self, survey: &Survey) -> Result<(Vec<DeviceReport>, Status)> {
        let (settings, changing, worst) = (&self.settings, survey.changing(), survey.report.plan_status());
        let advice = if changing.is_empty() { "" } else { "; --best-effort changes the others" };
        if worst != Status::Done && (!self.best_effort || changing.is_empty()) {
            let cause =
                if survey.report.devices.len() > 1 { ", since not every device has a plan" } else { "" };
            return Err(Failure::new(worst, format_args!("nothing was changed{cause}{advice}")));
        }
        if let Some(doubt) = survey.report.doubt().filter(|_| self.yes) {
            return Err(Failure::cannot_run(format_args!("nothing was changed: {doubt}")));
        }
        let interrupt = Interrupt::catch()?;
        if !self.yes && !changing.is_empty() {
            survey.report.ask(settings.wants_json(), &interrupt).await?;
        }
        // What a device has already may be on another session's trial, or not be saved.
        let (mut concluded, settled) = commit::each(settings, survey.as_intended(), &interrupt).await;
        if settled != Status::Done && !self.best_effort && !changing.is_empty() {
            terminal::error(format_args!(
                "nothing was changed, since a device that seemed as intended failed{advice}"
            ));
            return Ok((concluded, settled));
        }
        let (changed, status) = match self.best_effort || changing.len() <= 1 {
            true => commit::each(settings, changing, &interrupt).await,
            false => commit::together(settings, changing, &interrupt).await,
        };
        concluded.extend(changed);
        let status = if status == Status::Uncertain { status } else { status.max(settled) };
        Ok((concluded, status.max(Status::of(worst == Status::Done))))
    }
}
