//! The options that name a device, and opening a session to it.

use std::env;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Duration;

use netconf_runtime::transport::{HostKeyPolicy, Process, Ssh, Tls};
use netconf_runtime::{Error, Reply, Session};

use crate::document::Document;
use crate::failure::{Failure, Result};
use crate::terminal::{self, Escape};

#[derive(Clone, Default, clap::Args)]
pub struct Device {
    /// [user@]host[:port]. Leave it out with --command
    #[arg(value_name = "DEVICE")]
    pub destination: Option<String>,
    /// A shell command that speaks NETCONF on its standard streams, in place of DEVICE
    #[arg(long, value_name = "SHELL COMMAND", help_heading = "Device")]
    pub command: Option<String>,
    /// A private key to log in with; repeatable [default: the agent, and those of ssh_config]
    #[arg(short, long, value_name = "KEY_FILE", help_heading = "Device")]
    pub identity: Vec<PathBuf>,
    /// A file whose first line is the password. NETCONF_PASSWORD works too
    #[arg(long, value_name = "FILE", help_heading = "Device")]
    pub password_file: Option<PathBuf>,
    /// Ask for the password before connecting
    #[arg(long, conflicts_with = "password_file", help_heading = "Device")]
    pub ask_password: bool,
    /// The file of trusted host keys [default: as ssh]
    #[arg(long, value_name = "FILE", help_heading = "Device")]
    pub known_hosts: Option<PathBuf>,
    /// Trust the key of a new host, and add it to the known hosts
    #[arg(long, help_heading = "Device")]
    pub accept_new: bool,
    /// Trust only the host key with this fingerprint
    #[arg(long, value_name = "SHA256:…", help_heading = "Device")]
    pub host_fingerprint: Option<String>,
    /// Another ssh_config, or `none` to use no file or agent that is not named here
    #[arg(short = 'F', long, value_name = "FILE", help_heading = "Device")]
    pub ssh_config: Option<PathBuf>,
    /// Allow SHA-1, CBC and 3DES, for old devices
    #[arg(long, help_heading = "Device")]
    pub legacy_algorithms: bool,
    /// Use TLS, and trust devices that this authority has signed
    #[arg(long, value_name = "PEM", requires_all = ["tls_cert", "tls_key"], help_heading = "Device")]
    pub tls_ca: Option<PathBuf>,
    /// The certificate to show over TLS
    #[arg(long, value_name = "PEM", requires = "tls_ca", help_heading = "Device")]
    pub tls_cert: Option<PathBuf>,
    /// Its private key
    #[arg(long, value_name = "PEM", requires = "tls_ca", help_heading = "Device")]
    pub tls_key: Option<PathBuf>,
    /// How long to wait for the connection, and for each reply [default: 30, and 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Device")]
    pub timeout: Option<Duration>,
    /// What was typed at the prompt.
    #[arg(skip)]
    pub password: Option<String>,
}

pub fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let number = text.trim().parse().ok().filter(|number| *number > 0.0 && *number <= f64::from(u32::MAX));
    number.map(Duration::from_secs_f64).ok_or("expected a number of seconds above 0")
}

impl Device {
    pub fn is_given(&self) -> bool {
        self.destination.is_some() || self.command.is_some()
    }

    pub fn name(&self) -> &str {
        self.destination.as_deref().unwrap_or("device")
    }

    /// The FILE of `DEVICE FILE`. With `--command` it stands first, where the parser took it for DEVICE.
    pub fn file_after(&mut self, file: Option<PathBuf>) -> Result<PathBuf> {
        let moved = || self.command.as_ref().and_then(|_| self.destination.take()).map(PathBuf::from);
        file.or_else(moved).ok_or_else(|| Failure::cannot_run("give DEVICE and FILE, or --command and FILE"))
    }

    pub fn ask_password_once(&mut self) -> Result<()> {
        if std::mem::take(&mut self.ask_password) {
            self.password = Some(ask_secret("Password: ")?);
        }
        Ok(())
    }

    /// Opens a session. On a terminal, it asks for a password or passphrase if one turns out to be needed.
    pub async fn connect(&mut self) -> Result<Session> {
        self.ask_password_once()?;
        let may_ask = io::stdin().is_terminal() && io::stderr().is_terminal() && self.password()?.is_none();
        let cause = match self.open(|ssh| ssh).await? {
            Err(Error::LoginRefused { cause, .. }) if may_ask => cause,
            Err(Error::Settings(cause)) if may_ask && cause.contains("is encrypted") => cause,
            opened => return opened.map_err(|error| Failure::from(error).fatal()),
        };
        let opened = if cause.contains("is encrypted") && !self.identity.is_empty() {
            let passphrase = ask_secret("Passphrase for the key: ")?;
            self.open(|ssh| ssh.passphrase(passphrase)).await?
        } else {
            let password = ask_secret(&format!("Password for {}: ", self.name()))?;
            self.open(|ssh| ssh.password(password)).await?
        };
        opened.map_err(|error| Failure::from(error).fatal())
    }

    /// Opens a session, and asks nothing.
    pub async fn connect_unattended(&self) -> Result<Session> {
        self.open(|ssh| ssh).await?.map_err(|error| Failure::from(error).fatal())
    }

    async fn open(&self, amend: impl FnOnce(Ssh) -> Ssh) -> Result<std::result::Result<Session, Error>> {
        let options = self
            .timeout
            .into_iter()
            .fold(Session::options(), |it, time| it.timeout(time).connect_timeout(time));
        let destination = match (&self.destination, &self.command) {
            (None, Some(command)) => return Ok(options.open(Process::shell(command)).await),
            (Some(destination), None) => destination,
            _ => return Err(Failure::cannot_run("give either DEVICE or --command")),
        };
        if destination.rsplit_once('@').is_some_and(|(user, _)| user.contains(':')) {
            let advice = "write [user@]host[:port]; a password comes from a prompt, --password-file or NETCONF_PASSWORD";
            return Err(Failure::cannot_run(advice));
        }
        Ok(match (&self.tls_ca, &self.tls_cert, &self.tls_key) {
            (Some(authority), Some(certificate), Some(key)) => {
                options.open(Tls::new(destination).ca_file(authority).identity_files(certificate, key)).await
            }
            (None, None, None) => options.open(amend(self.ssh(destination)?)).await,
            _ => return Err(Failure::cannot_run("TLS needs all of tls-ca, tls-cert and tls-key")),
        })
    }

    fn ssh(&self, destination: &str) -> Result<Ssh> {
        let mut ssh = match &self.ssh_config {
            Some(file) if file == Path::new("none") => Ssh::new(destination).isolated(),
            Some(file) => Ssh::new(destination).config_file(file),
            None => Ssh::new(destination),
        };
        ssh = self.identity.iter().fold(ssh, Ssh::key_file).legacy_algorithms(self.legacy_algorithms);
        ssh = self.known_hosts.iter().fold(ssh, Ssh::known_hosts);
        ssh = self.host_fingerprint.iter().fold(ssh, Ssh::host_fingerprint);
        ssh = self.password()?.into_iter().fold(ssh, Ssh::password);
        ssh = variable("NETCONF_PASSPHRASE").into_iter().fold(ssh, Ssh::passphrase);
        Ok(if self.accept_new { ssh.host_key_policy(HostKeyPolicy::AcceptNew) } else { ssh })
    }

    fn password(&self) -> Result<Option<String>> {
        let Some(file) = &self.password_file else {
            return Ok(self.password.clone().or_else(|| variable("NETCONF_PASSWORD")));
        };
        let document = Document::read(file)?;
        // The usual message would show the line.
        let unreadable = |_| Failure::cannot_run(format_args!("{} is not UTF-8", file.display()));
        Ok(Some(document.text().map_err(unreadable)?.lines().next().unwrap_or_default().into()))
    }
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn ask_secret(question: &str) -> Result<String> {
    rpassword::prompt_password(terminal::escaped(question.into(), Escape::Text))
        .map_err(|cause| Failure::cannot_run(format_args!("cannot ask on the terminal: {cause}")))
}

/// Passes on what the device warned of, and what could not be read.
pub fn heard<T>(reply: Reply<T>) -> T {
    reply.warnings().iter().for_each(terminal::warn);
    terminal::warn_of_some(&reply.findings().iter().map(|it| format!("left out: {it}")).collect::<Vec<_>>());
    reply.into_inner()
}

/// The work is done by now, so a device that does not say goodbye changes nothing and is not waited for.
pub async fn hang_up(session: &Session) {
    let _ = session.with_timeout(Duration::from_secs(2)).close().await;
}
