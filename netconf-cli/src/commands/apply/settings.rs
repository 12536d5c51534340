//! The options of `netconf apply` that say what to change and how, and the steps that follow from them.

use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use clap::{Args, FromArgMatches};
use netconf_runtime::Session;
use netconf_runtime::client::{Plan, Transaction};
use serde::{Deserialize, Serialize};

use super::intent::{Intent, Intents, Job};
use super::report::DeviceReport;
use crate::device::Locking;
use crate::failure::Result;
use crate::inventory::{self, Member, Share};
use crate::values::seconds;

/// The options of `netconf apply`, but for `--yes` and `--best-effort`.
#[derive(Clone, Args, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Settings {
    /// How long a device waits for the confirmation before it undoes the change
    #[arg(long, value_name = "SECONDS", default_value = "120", value_parser = seconds)]
    pub confirm_timeout: Duration,
    /// Run this for each device while its change is on trial, with the name in NETCONF_DEVICE. A failure rolls back
    #[arg(long, value_name = "SHELL COMMAND")]
    pub verify: Option<String>,
    /// Go ahead on a device without confirmed commit. It needs one device, or --best-effort
    #[arg(long)]
    pub allow_unconfirmed: bool,
    /// Do not save running, on a device that would lose it at a reboot
    #[arg(long)]
    pub no_save: bool,
    /// Say in each device's history what the change is for
    #[arg(long, value_name = "TEXT")]
    pub comment: Option<String>,
    #[command(flatten)]
    pub(super) locking: Locking,
    #[command(flatten)]
    pub(super) job: Job,
}

impl Settings {
    /// As with `--inventory` and no other option.
    pub fn of_inventory(file: impl AsRef<Path>) -> Self {
        let matches =
            Self::augment_args(clap::Command::new("netconf")).get_matches_from([OsStr::new("netconf")]);
        let mut settings = Self::from_arg_matches(&matches).expect("no option is required");
        settings.job.inventory = Some(file.as_ref().into());
        settings
    }

    /// The same settings for a process that has another folder and no terminal.
    ///
    /// # Errors
    /// Without an inventory, and for options that only this process could follow.
    pub fn portable(mut self) -> Result<Self> {
        self.job.make_portable().map(|()| self)
    }

    /// The file of `--inventory`.
    pub fn inventory(&self) -> Result<&Path> {
        self.job.inventory()
    }

    /// `--concurrency`.
    pub fn concurrency(&self) -> NonZeroUsize {
        self.job.concurrency
    }

    /// `--json`.
    pub fn wants_json(&self) -> bool {
        self.job.json
    }

    /// Checks the inventory and cuts it into shares. `size` is given the number of devices, and says how
    /// many a share has.
    pub fn cut(&self, size: impl FnOnce(usize) -> usize) -> Result<Vec<Share>> {
        inventory::cut(self.inventory()?, &self.job.login(), size)
    }

    /// Reads a share's devices. `seen` is given the bytes that they are read from.
    pub fn members(&self, share: &Share, seen: &mut dyn FnMut(&[u8])) -> Result<Vec<Member>> {
        let members = share.read(self.inventory()?, &self.job.login(), seen)?;
        members.iter().try_for_each(|member| member.device.check_destination())?;
        Ok(members)
    }

    /// Gives `seen` the bytes of each file of the model.
    pub fn read_model(&self, seen: &mut dyn FnMut(&[u8])) -> Result<()> {
        self.job.read_model(seen)
    }

    /// Loads the model, to read intended configuration with.
    pub fn intents(&self) -> Result<Intents> {
        Intents::new(&self.job)
    }

    /// Opens a session that waits for locks as the options say. It asks nothing.
    pub async fn connect(&self, member: &Member) -> Result<Session> {
        let mut device = member.device.clone();
        device.wants_private_candidate = self.locking.private;
        Ok(self.locking.apply(&device.connect_unattended().await?, &member.name))
    }

    /// The report of a device that has this plan.
    pub fn report(&self, name: &str, plan: &Plan, intent: Option<&Intent>) -> DeviceReport {
        self.job.report(name, plan, intent)
    }

    /// A transaction with these options, which changes and checks nothing yet.
    pub fn transaction<'a>(&self, session: &Session) -> Transaction<'a> {
        let transaction = session.transaction().confirmed(self.confirm_timeout).save(!self.no_save);
        let transaction = self.comment.iter().fold(transaction, Transaction::comment);
        if self.allow_unconfirmed { transaction.allow_unconfirmed() } else { transaction }
    }

    /// Runs the command of `--verify` for a device, if there is one. Dropping this ends it.
    pub async fn run_verify(&self, name: &str) -> std::result::Result<(), String> {
        let Some(line) = &self.verify else { return Ok(()) };
        let mut command = tokio::process::Command::from(self.job.device.shell(line));
        command.env("NETCONF_DEVICE", name).stdin(Stdio::null()).stdout(std::io::stderr()).kill_on_drop(true);
        match command.status().await {
            Ok(status) if status.success() => Ok(()),
            Ok(status) => Err(format!("the command of --verify ended with {status}")),
            Err(cause) => Err(format!("cannot run the command of --verify: {cause}")),
        }
    }
}
