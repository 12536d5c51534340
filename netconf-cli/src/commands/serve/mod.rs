//! `netconf serve`. This file builds the server and serves SSH, `tls` adds TLS, and `log` writes the log.

mod log;
mod tls;

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};

use netconf_runtime::client;
use netconf_server::{Builder, Limits, Server};

use self::log::Log;
use self::tls::TlsOptions;
use crate::failure::{Failure, Result, Status};
use crate::interrupt::Interrupt;
use crate::model::{self, Model};
use crate::terminal;

/// For the listeners, the state folder and the runtime.
const OWN_DESCRIPTORS: usize = 64;

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("ssh_users").args(["user", "password_hashes"]).multiple(true)))]
pub struct Serve {
    /// Where to listen for SSH. Port 0 takes a free one
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:8300", value_parser = address)]
    listen: SocketAddr,
    /// Do not listen for SSH, and only call home
    #[arg(long, conflicts_with = "listen", requires = "call_home")]
    no_listen: bool,
    /// Keep calling this client, and serve SSH on the connection; repeatable
    #[arg(long, value_name = "HOST:PORT", requires = "ssh_users")]
    call_home: Vec<String>,
    /// The folder that keeps the configuration and the host key [default: keep nothing]
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    /// A user, and the keys that log in as that user; repeatable
    #[arg(long, value_name = "NAME=AUTHORIZED_KEYS_FILE", value_parser = user)]
    #[arg(required_unless_present_any = ["stdio", "password_hashes", "tls_service"])]
    user: Vec<(String, PathBuf)>,
    /// Users who log in with a password: lines of NAME:HASH, with hashes from `openssl passwd -6` or `mkpasswd`
    #[arg(long, value_name = "FILE")]
    password_hashes: Option<PathBuf>,
    /// A user who may do anything, whatever the rules in /nacm say; repeatable
    #[arg(long, value_name = "NAME")]
    admin: Vec<String>,
    /// The configuration that the device supplies itself, as XML
    #[arg(long, value_name = "FILE")]
    system: Option<PathBuf>,
    /// Whether a read that names no mode shows the configuration of --system
    #[arg(long, value_name = "MODE", default_value = "explicit")]
    with_system: WithSystem,
    /// How a read that names no mode shows default values
    #[arg(long, value_name = "MODE", default_value = "explicit")]
    with_defaults: WithDefaults,
    /// The configuration to start with unless the state folder has one, as XML
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Have a startup datastore, which is saved in place of running
    #[arg(long)]
    startup: bool,
    /// The private host key [default: one that is made, and kept in the state folder]
    #[arg(long, value_name = "FILE")]
    host_key: Option<PathBuf>,
    /// The memory for the requests of all users who are no administrators
    #[arg(long, value_name = "MIB", default_value_t = Limits::default().memory >> 20)]
    memory: usize,
    /// Serve one session of this user on the standard streams, and listen nowhere
    #[arg(long, value_name = "NAME", conflicts_with_all = ["listen", "ssh_users", "host_key", "call_home", "tls_service"])]
    stdio: Option<String>,
    #[command(flatten)]
    tls: TlsOptions,
    #[command(flatten)]
    model: Model,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum WithSystem {
    Explicit,
    ReportAll,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum WithDefaults {
    Explicit,
    Trim,
    ReportAll,
}

fn address(text: &str) -> std::result::Result<SocketAddr, String> {
    let found = text.to_socket_addrs().map_err(|cause| format!("{cause}; write it as 127.0.0.1:8300"))?;
    found.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| "the name has no address".into())
}

fn user(text: &str) -> std::result::Result<(String, PathBuf), &'static str> {
    name_and_file(text).ok_or("write NAME=AUTHORIZED_KEYS_FILE")
}

fn name_and_file(text: &str) -> Option<(String, PathBuf)> {
    let parts = text.split_once('=').filter(|(name, file)| !name.is_empty() && !file.is_empty());
    parts.map(|(name, file)| (name.into(), file.into()))
}

/// Each name with its hash. Further fields of a line are passed over, as /etc/shadow has them.
fn read_hashes(file: &Path) -> Result<Vec<(String, String)>> {
    let text = std::fs::read_to_string(file).map_err(Failure::io("read", file))?;
    let mut hashes: Vec<(String, String)> = Vec::new();
    for (line, number) in text.trim_start_matches('\u{FEFF}').lines().map(str::trim).zip(1..) {
        let fault = |cause| Failure::cannot_run(format_args!("{}:{number}: {cause}", file.display()));
        match line.split(':').collect::<Vec<_>>()[..] {
            _ if line.is_empty() || line.starts_with('#') => {}
            [name, _, ..] if hashes.iter().any(|(other, _)| other == name) => {
                return Err(fault("this user has a hash already"));
            }
            [name, hash, ..] if !name.is_empty() => hashes.push((name.into(), hash.into())),
            _ => return Err(fault("expected NAME:HASH")),
        }
    }
    match hashes.is_empty() {
        true => Err(Failure::cannot_run(format_args!("{}: it has no line of NAME:HASH", file.display()))),
        false => Ok(hashes),
    }
}

impl Serve {
    pub async fn run(self) -> Result {
        let _log = Log::start();
        let hashes = self.password_hashes.as_deref().map(read_hashes).transpose()?.unwrap_or_default();
        let (server, interrupt) = (self.build(&hashes)?, Interrupt::catch()?);
        if let Some(user) = &self.stdio {
            interrupt
                .unless(server.serve(user, tokio::io::join(tokio::io::stdin(), tokio::io::stdout())))
                .await;
        } else {
            let names = self.user.iter().map(|(name, _)| name).chain(hashes.iter().map(|(name, _)| name));
            let is_known =
                |admin: &String| names.clone().any(|name| name == admin) || self.tls.may_name(admin);
            for admin in self.admin.iter().filter(|admin| !is_known(admin)) {
                terminal::warn(format_args!("the administrator {admin} cannot log in without a --user"));
            }
            self.listen(&server).await?;
            interrupt.wait().await;
        }
        server.shutdown().await;
        Ok(Status::Done)
    }

    /// Prints lines for known_hosts, which also tell a script that the server is ready, and where.
    async fn listen(&self, server: &Server) -> Result<()> {
        // Some systems allow 256 by default. With less than it asks for, the server takes fewer connections.
        let Limits { sessions, logins, .. } = Limits::default();
        rlimit::increase_nofile_limit((sessions + 2 * logins + OWN_DESCRIPTORS) as u64).ok();

        let mut lines = Vec::new();
        if !self.no_listen && (!self.user.is_empty() || self.password_hashes.is_some()) {
            let address = server.listen_ssh_on(self.listen).await.map_err(Failure::cannot_run)?;
            terminal::note(format_args!(
                "Listening on {address} with the host key {}.",
                server.host_fingerprint()
            ));
            lines.push(format!("[{}]:{} {}", address.ip(), address.port(), server.host_key()));
        }
        for client in &self.call_home {
            server.call_home_ssh(client).map_err(Failure::cannot_run)?;
            lines.push(format!("# Calling {client} with the host key {}", server.host_key()));
        }
        lines.extend(self.tls.start(server).await?);
        terminal::print(lines.join("\n"))
    }

    fn build(&self, hashes: &[(String, String)]) -> Result<Server> {
        let mut limits = Limits::default();
        limits.memory = self.memory.saturating_mul(1 << 20);
        let builder = Builder::new(model::schema_of(&self.model.builder()?.embed_sources(true))?)
            .limits(limits)
            .startup(self.startup)
            .with_system(match self.with_system {
                WithSystem::Explicit => client::WithSystem::Explicit,
                WithSystem::ReportAll => client::WithSystem::ReportAll,
            })
            .with_defaults(match self.with_defaults {
                WithDefaults::Explicit => client::WithDefaults::Explicit,
                WithDefaults::Trim => client::WithDefaults::Trim,
                WithDefaults::ReportAll => client::WithDefaults::ReportAll,
            });
        let builder = self.state.iter().fold(builder, Builder::state_dir);
        let builder = self.system.iter().fold(builder, Builder::system_file);
        let builder = self.config.iter().fold(builder, Builder::config_file);
        let builder = self.host_key.iter().fold(builder, Builder::host_key_file);
        let builder = self.admin.iter().fold(builder, Builder::admin);
        let builder = self.user.iter().fold(builder, |it, (name, file)| it.authorized_keys_file(name, file));
        let builder = hashes.iter().fold(builder, |it, (name, hash)| it.password_hash(name, hash));
        builder.build().map_err(Failure::cannot_run)
    }
}
