//! `netconf serve`.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use netconf_runtime::client;
use netconf_server::{Builder, Server};

use crate::failure::{Failure, Result, Status};
use crate::interrupt::Interrupt;
use crate::model::{self, Model};
use crate::terminal;

#[derive(clap::Args)]
pub struct Serve {
    /// Where to listen for SSH. Port 0 takes a free one
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:8300", value_parser = address)]
    listen: SocketAddr,
    /// The folder that keeps the configuration and the host key [default: keep nothing]
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    /// A user, and the keys that log in as that user; repeatable
    #[arg(long, value_name = "NAME=AUTHORIZED_KEYS_FILE", value_parser = user, required_unless_present = "stdio")]
    user: Vec<(String, PathBuf)>,
    /// A user to whom the access rules do not apply; repeatable
    #[arg(long, value_name = "NAME")]
    admin: Vec<String>,
    /// The configuration that the device supplies itself, as XML
    #[arg(long, value_name = "FILE")]
    system: Option<PathBuf>,
    /// Whether a plain read shows that configuration
    #[arg(long, value_name = "MODE", default_value = "explicit")]
    with_system: WithSystem,
    /// How a plain read shows default values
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
    /// Serve one session of this user on the standard streams, and listen nowhere
    #[arg(long, value_name = "NAME", conflicts_with_all = ["listen", "user", "host_key"])]
    stdio: Option<String>,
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
    let parts = text.split_once('=').filter(|(name, file)| !name.is_empty() && !file.is_empty());
    parts.map(|(name, file)| (name.into(), file.into())).ok_or("write NAME=AUTHORIZED_KEYS_FILE")
}

impl Serve {
    pub async fn run(self) -> Result {
        let (server, interrupt) = (self.build()?, Interrupt::catch()?);
        if let Some(user) = &self.stdio {
            interrupt
                .unless(server.serve(user, tokio::io::join(tokio::io::stdin(), tokio::io::stdout())))
                .await;
        } else {
            for admin in self.admin.iter().filter(|admin| !self.user.iter().any(|(name, _)| name == *admin)) {
                terminal::warn(format_args!("the administrator {admin} cannot log in without a --user"));
            }
            let address = server.listen_ssh_on(self.listen).await.map_err(Failure::cannot_run)?;
            terminal::note(format_args!(
                "Listening on {address} with the host key {}.",
                server.host_fingerprint()
            ));
            // A line for known_hosts, which also tells a script that the server is ready, and where.
            terminal::print(format_args!("[{}]:{} {}", address.ip(), address.port(), server.host_key()))?;
            interrupt.wait().await;
        }
        server.shutdown().await;
        Ok(Status::Done)
    }

    fn build(&self) -> Result<Server> {
        let builder = Builder::new(model::schema_of(&self.model.builder()?.embed_sources(true))?)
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
        builder.build().map_err(Failure::cannot_run)
    }
}
