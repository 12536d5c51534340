//! The options that name a device, and opening a session to it.
//!
//! `ssh` and `tls` turn their options into a transport, and `prompts` asks for what a login lacks. `trace` records
//! the session, and `locking` says how it takes locks.

mod locking;
mod prompts;
mod ssh;
mod tls;
mod trace;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use netconf_runtime::transport::Process;
use netconf_runtime::{Dialect, Error, Reply, Session};
use serde::{Deserialize, Serialize};

pub use self::locking::Locking;
use self::ssh::SshOptions;
use self::tls::TlsOptions;
use crate::failure::{Failure, Result};
use crate::terminal;
use crate::values::seconds;

#[derive(Clone, clap::Args, Deserialize, Serialize)]
pub struct Device {
    /// [user@]host[:port]. The port is 830 for SSH, and 6513 for TLS. Leave it out with --command
    ///
    /// Any --tls option chooses TLS. Otherwise it logs in as ssh would, and on a terminal asks about a new host
    /// key, a passphrase or a password. It asks nothing for the devices of an inventory.
    #[arg(value_name = "DEVICE")]
    pub destination: Option<String>,
    /// A shell command that speaks NETCONF on its standard streams, in place of DEVICE
    #[arg(long, value_name = "SHELL COMMAND", help_heading = "Device")]
    pub command: Option<String>,
    /// How long to wait for the connection, and for each reply [default: 30 to connect, 60 for a reply]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Device")]
    pub timeout: Option<Duration>,
    /// Record every message in this file, which may then hold secrets. `netconf replay` plays it back
    ///
    /// If the file cannot be made, nothing is sent. If writing fails later, the command prints an error and finishes
    /// its work. With an inventory each device gets FILE.NUMBER-NAME, such as run.trace.2-edge.
    #[arg(long, value_name = "FILE", help_heading = "Device")]
    pub trace: Option<PathBuf>,
    /// The vendor's habits to allow for: junos, ios-xe, ios-xr, nx-os, sr-os, huawei, netopeer2, netconfd or standard [default: told from its hello]
    #[arg(long, value_name = "NAME", help_heading = "Device")]
    #[serde(with = "dialect_name")]
    pub dialect: Option<Dialect>,
    /// The folder that the command was given in, if that is not this process's.
    #[arg(skip)]
    pub folder: Option<PathBuf>,
    #[arg(skip)]
    pub wants_private_candidate: bool,
    #[command(flatten)]
    pub ssh: SshOptions,
    #[command(flatten)]
    pub tls: TlsOptions,
}

pub mod dialect_name {
    use netconf_runtime::Dialect;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(dialect: &Option<Dialect>, to: S) -> Result<S::Ok, S::Error> {
        dialect.map(|dialect| dialect.to_string()).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Dialect>, D::Error> {
        let name = Option::<String>::deserialize(from)?;
        name.map(|name| name.parse().map_err(serde::de::Error::custom)).transpose()
    }
}

impl Device {
    pub fn is_given(&self) -> bool {
        self.destination.is_some() || self.command.is_some()
    }

    pub fn name(&self) -> &str {
        self.destination.as_deref().unwrap_or("device")
    }

    /// A path as it was meant where the command was given.
    pub fn resolve(&self, path: &Path) -> PathBuf {
        self.folder.as_deref().unwrap_or(Path::new("")).join(path)
    }

    /// A shell command that runs where the command was given.
    pub fn shell(&self, line: &str) -> Command {
        let mut command = Command::from(Process::shell(line));
        if let Some(folder) = &self.folder {
            command.current_dir(folder);
        }
        command
    }

    /// The FILE of `DEVICE FILE`. With `--command` it stands first, where the parser took it for DEVICE.
    pub fn file_after(&mut self, file: Option<PathBuf>) -> Result<PathBuf> {
        let moved = || self.command.as_ref().and_then(|_| self.destination.take()).map(PathBuf::from);
        file.or_else(moved).ok_or_else(|| Failure::cannot_run("give DEVICE and FILE, or --command and FILE"))
    }

    /// Fails if the destination seems to hold a password, which messages would then show.
    pub fn check_destination(&self) -> Result<()> {
        let user =
            self.destination.as_deref().and_then(|it| it.trim_start_matches("ssh://").rsplit_once('@'));
        if user.is_some_and(|(user, _)| user.contains(':')) {
            let advice = "write [user@]host[:port]; a password comes from a prompt, --password-file or NETCONF_PASSWORD";
            return Err(Failure::cannot_run(advice));
        }
        Ok(())
    }

    /// Opens a session, and asks nothing.
    pub async fn connect_unattended(&self) -> Result<Session> {
        self.open().await?.map_err(|error| Failure::from(error).fatal())
    }

    /// The outer error is a fault of the options.
    async fn open(&self) -> Result<std::result::Result<Session, Error>> {
        self.check_destination()?;
        let options = self
            .timeout
            .into_iter()
            .fold(Session::options(), |it, time| it.timeout(time).connect_timeout(time));
        let options = self.with_trace(options);
        let options = self.dialect.into_iter().fold(options, |it, dialect| it.dialect(dialect));
        let options = if self.wants_private_candidate { options.private_candidate() } else { options };
        Ok(match (&self.destination, &self.command) {
            (None, Some(command)) => options.open(Process::from(self.shell(command))).await,
            (Some(host), None) if self.tls.is_given() => options.open(self.tls.transport(host)?).await,
            (Some(host), None) => options.open(self.ssh.transport(host)?).await,
            _ => return Err(Failure::cannot_run("give either DEVICE or --command")),
        })
    }
}

/// Passes on what the device warned of, and what could not be read.
pub fn heard<T>(reply: Reply<T>) -> T {
    reply.warnings().iter().for_each(terminal::warn);
    terminal::warn_of_some(&reply.findings().iter().map(|it| format!("left out: {it}")).collect::<Vec<_>>());
    for annotation in reply.annotations().iter().filter(|annotation| annotation.is_deactivation()) {
        terminal::warn(format_args!("{:#} is inactive, and is shown as if it were not", annotation.path()));
    }
    reply.into_inner()
}

/// As [`heard`], for data that is to be printed as JSON or YAML.
pub fn heard_for_json(reply: Reply<netconf_runtime::Tree>) -> netconf_runtime::Tree {
    let mut tree = heard(reply);
    let foreign = netconf_runtime::json::leave_out_foreign(&mut tree);
    let warning = |fault| format!("left out: {fault}; `netconf schemas` downloads that module");
    terminal::warn_of_some(&foreign.iter().map(warning).collect::<Vec<_>>());
    tree
}

/// Ends a session. The work is done by now, so a device that does not say goodbye changes nothing and is not
/// waited for.
pub async fn hang_up(session: &Session) {
    let _ = session.with_timeout(Duration::from_secs(2)).close().await;
}
