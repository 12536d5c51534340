//! Reading every device, and showing what each needs.

use std::sync::Arc;

use futures_util::future::join_all;
use futures_util::{StreamExt, stream};
use netconf_runtime::Session;
use netconf_runtime::client::{Caveat, Plan};
use serde_json::json;

use super::commit::Verdict;
use super::intent::{Assignment, Intent, Job};
use crate::device::Locking;
use crate::document::yaml;
use crate::failure::{Result, Status};
use crate::terminal::{self, count};

pub struct Survey {
    devices: Vec<Surveyed>,
    shows_denied: bool,
}

struct Surveyed {
    name: String,
    intent: Arc<Intent>,
    /// The session stays open, for the change to be made in.
    result: Result<(Session, Plan)>,
}

/// A device that could be read.
#[derive(Clone, Copy)]
pub struct Planned<'a> {
    pub name: &'a str,
    pub session: &'a Session,
    pub plan: &'a Plan,
}

impl Survey {
    pub async fn take(targets: Vec<Assignment>, job: &Job, locking: &Locking) -> Self {
        let bar = &if job.has_inventory() {
            terminal::progress("Reading", Some(targets.len()))
        } else {
            indicatif::ProgressBar::hidden()
        };
        let survey = async |(place, Assignment { name, mut device, intent }): (usize, Assignment)| {
            let result = async {
                let session = if job.has_inventory() {
                    device.connect_unattended().await
                } else {
                    device.connect().await
                }?;
                let session = locking.apply(&session, &name);
                let plan = intent.transaction(&session).dry_run().await?;
                Ok((session, plan))
            };
            let result = result.await;
            bar.inc(1);
            (place, Surveyed { name, intent, result })
        };
        let surveys =
            stream::iter(targets.into_iter().enumerate()).map(survey).buffer_unordered(job.concurrency.get());
        let mut all: Vec<_> = surveys.collect().await;
        all.sort_by_key(|(place, _)| *place);
        bar.finish_and_clear();
        let devices = all.into_iter().map(|(_, surveyed)| surveyed).collect();
        Self { devices, shows_denied: job.show_denied }
    }

    fn changes(&self, plan: &Plan) -> String {
        if self.shows_denied { plan.showing_denied().to_string() } else { plan.to_string() }
    }

    fn planned(&self) -> impl Iterator<Item = Planned<'_>> {
        self.devices.iter().filter_map(|device| {
            let (session, plan) = device.result.as_ref().ok()?;
            Some(Planned { name: &device.name, session, plan })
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
        for Planned { name, plan, .. } in self.planned() {
            plan.caveats().iter().for_each(|caveat| terminal::warn(format_args!("{name}: {caveat}")));
        }
    }

    pub fn status(&self) -> Status {
        self.devices
            .iter()
            .filter_map(|device| Some(device.result.as_ref().err()?.status))
            .max()
            .unwrap_or(Status::Done)
    }

    /// A file that may have been cut short, and by which something would be deleted.
    pub fn doubtful_file(&self) -> Option<&str> {
        self.devices.iter().find_map(|device| {
            let (file, (_, plan)) = (device.intent.unended_file.as_deref()?, device.result.as_ref().ok()?);
            plan.edit().has_node(|node| node.operation().takes_away()).then_some(file)
        })
    }

    /// Devices with the same changes share one diff.
    pub fn to_text(&self) -> String {
        let mut groups: Vec<(Vec<&str>, String)> = Vec::new();
        for Planned { name, plan, .. } in self.changing() {
            let changes = self.changes(plan);
            match groups.iter_mut().find(|(_, other)| *other == changes) {
                Some((names, _)) => names.push(name),
                None => groups.push((vec![name], changes)),
            }
        }
        let heading = |names: &[&str]| {
            if self.devices.len() > 1 { format!("# {}\n", names.join(", ")) } else { String::new() }
        };
        groups.iter().map(|(names, changes)| heading(names) + changes).collect::<Vec<_>>().join("\n")
    }

    pub fn show(&self, as_json: bool) -> Result<()> {
        if !as_json {
            terminal::print_changes(self.to_text())?;
        }
        let failed =
            self.devices.iter().filter_map(|device| Some((&device.name, device.result.as_ref().err()?)));
        let failed = failed
            .inspect(|(name, failure)| terminal::error(format_args!("{name}: {}", failure.summary())))
            .count();
        self.doubtful_file().into_iter().for_each(|file| terminal::warn(may_be_cut(file)));
        if self.devices.len() > 1 {
            let (all, changing, same) =
                (count(self.devices.len(), "device"), self.changing().len(), self.as_intended().len());
            terminal::note(format_args!("{all}: {changing} to change, {same} as intended, {failed} failed."));
        }
        Ok(())
    }

    pub fn to_json(&self, verdicts: &[Verdict]) -> serde_json::Value {
        let device = |Surveyed { name, result, .. }: &Surveyed| {
            let verdict = verdicts.iter().find(|verdict| verdict.name == *name);
            let plan = result.as_ref().ok().map(|(_, plan)| plan);
            let (outcome, error) = match (verdict, result) {
                (Some(verdict), _) => (verdict.word(), verdict.error.clone()),
                (None, Ok((_, plan))) => (if plan.is_empty() { "unchanged" } else { "planned" }, None),
                (None, Err(failure)) => ("not-applied", Some(failure.summary())),
            };
            let caveats = verdict.map(|verdict| &verdict.caveats[..]).or(plan.map(Plan::caveats));
            json!({
                "name": name,
                "changes": plan.map(|plan| self.changes(plan)).unwrap_or_default().lines().collect::<Vec<_>>(),
                "outcome": outcome,
                "error": error,
                "caveats": caveats.unwrap_or_default().iter().map(Caveat::to_string).collect::<Vec<_>>(),
            })
        };
        json!({ "devices": self.devices.iter().map(device).collect::<Vec<_>>() })
    }

    pub async fn hang_up(&self) {
        join_all(self.devices.iter().filter_map(|device| Some(device.result.as_ref().ok()?.0.close()))).await;
    }
}

pub fn may_be_cut(file: &str) -> String {
    format!(
        "the plan deletes what {file} lacks, and YAML that was cut short looks whole; end it with the line \"{}\"",
        yaml::END
    )
}
