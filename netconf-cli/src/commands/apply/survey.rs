//! Reading every device, to find out what each needs.

use std::collections::HashMap;

use futures_util::future::join_all;
use futures_util::{StreamExt, stream};
use netconf_runtime::Session;
use netconf_runtime::client::{Caveat, Plan};

use super::intent::{Assignment, Job};
use super::report::{DeviceReport, Report};
use crate::device::Locking;
use crate::failure::Result;
use crate::terminal;

pub struct Survey {
    pub report: Report,
    /// For each device that could be read. The session stays open, for the change to be made in.
    plans: Vec<Option<(Session, Plan)>>,
}

/// A device that could be read.
#[derive(Clone, Copy)]
pub struct Planned<'a> {
    pub report: &'a DeviceReport,
    pub session: &'a Session,
    pub plan: &'a Plan,
}

impl Survey {
    pub async fn take(targets: Vec<Assignment>, job: &Job, locking: &Locking) -> Self {
        let bar = &if job.inventory.is_some() {
            terminal::progress("Reading", Some(targets.len()))
        } else {
            indicatif::ProgressBar::hidden()
        };
        let survey = async |(place, Assignment { name, mut device, intent }): (usize, Assignment)| {
            let result = async {
                let session = if job.inventory.is_some() {
                    device.connect_unattended().await
                } else {
                    device.connect().await
                }?;
                let session = locking.apply(&session, &name);
                let plan = intent.transaction(&session).dry_run().await?;
                Ok((session, plan))
            };
            let result: Result<_> = result.await;
            bar.inc(1);
            let report = match &result {
                Ok((_, plan)) => job.report(&name, plan, Some(&intent)),
                Err(failure) => DeviceReport::unread(&name, failure),
            };
            (place, (report, result.ok()))
        };
        let surveys =
            stream::iter(targets.into_iter().enumerate()).map(survey).buffer_unordered(job.concurrency.get());
        let mut all: Vec<_> = surveys.collect().await;
        all.sort_by_key(|(place, _)| *place);
        bar.finish_and_clear();
        let (devices, plans) = all.into_iter().map(|(_, surveyed)| surveyed).unzip();
        Self { report: Report { devices, ..Report::default() }, plans }
    }

    fn planned(&self) -> impl Iterator<Item = Planned<'_>> {
        self.report.devices.iter().zip(&self.plans).filter_map(|(report, planned)| {
            let (session, plan) = planned.as_ref()?;
            Some(Planned { report, session, plan })
        })
    }

    /// The devices that need a change.
    pub fn changing(&self) -> Vec<Planned<'_>> {
        self.planned().filter(|device| !device.plan.is_empty()).collect()
    }

    /// The devices whose running is as intended.
    pub fn as_intended(&self) -> Vec<Planned<'_>> {
        self.planned().filter(|device| device.plan.is_empty()).collect()
    }

    /// Whether each device has all that is intended in effect, as far as reading it shows.
    pub fn is_in_effect(&self) -> bool {
        let is_doubt = |caveat: &Caveat| matches!(caveat, Caveat::OnTrial | Caveat::Deactivated(_));
        self.planned().all(|device| device.plan.is_empty() && !device.plan.caveats().iter().any(is_doubt))
    }

    pub fn warn_of_caveats(&self) {
        for DeviceReport { name, caveats, .. } in &self.report.devices {
            caveats.iter().for_each(|caveat| terminal::warn(format_args!("{name}: {caveat}")));
        }
    }

    /// Takes note of what became of some of the devices.
    pub fn conclude(&mut self, concluded: Vec<DeviceReport>) {
        let mut by_name: HashMap<_, _> = concluded.into_iter().map(|it| (it.name.clone(), it)).collect();
        for device in &mut self.report.devices {
            if let Some(concluded) = by_name.remove(&device.name) {
                *device = concluded;
            }
        }
    }

    pub async fn hang_up(&self) {
        join_all(self.planned().map(|device| device.session.close())).await;
    }
}
