//! The options for SSH, and the secrets that come from elsewhere than arguments.

use std::env;
use std::path::{Path, PathBuf};

use netconf_runtime::transport::{HostKeyPolicy, Ssh};

use crate::document::Document;
use crate::failure::{Failure, Result};

#[derive(Clone, clap::Args, serde::Deserialize, serde::Serialize)]
#[group(id = "ssh", conflicts_with_all = ["command", "tls"])]
pub struct SshOptions {
    /// A private key to log in with; repeatable [default: the agent, and those of ssh_config]
    #[arg(short, long, value_name = "KEY_FILE", help_heading = "SSH")]
    pub identity: Vec<PathBuf>,
    /// A file whose first line is the password. NETCONF_PASSWORD works too
    #[arg(long, value_name = "FILE", help_heading = "SSH")]
    pub password_file: Option<PathBuf>,
    /// Ask for the password before connecting, once for all the devices of an inventory
    #[arg(long, conflicts_with = "password_file", help_heading = "SSH")]
    pub ask_password: bool,
    /// The file of trusted host keys [default: as ssh]
    #[arg(long, value_name = "FILE", help_heading = "SSH")]
    pub known_hosts: Option<PathBuf>,
    /// Trust the key of a new host, and add it to the known hosts
    #[arg(long, help_heading = "SSH")]
    pub accept_new: bool,
    /// Trust only the host key with this fingerprint
    #[arg(long, value_name = "SHA256:…", help_heading = "SSH")]
    pub host_fingerprint: Option<String>,
    /// Another ssh_config, or `none` to use no file or agent that is not named here
    #[arg(short = 'F', long, value_name = "FILE", help_heading = "SSH")]
    pub ssh_config: Option<PathBuf>,
    /// Allow SHA-1, CBC and 3DES, for old devices
    #[arg(long, help_heading = "SSH")]
    pub legacy_algorithms: bool,
    /// What was typed at a prompt.
    #[arg(skip)]
    #[serde(skip)]
    pub typed_password: Option<String>,
    #[arg(skip)]
    #[serde(skip)]
    pub typed_passphrase: Option<String>,
}

impl SshOptions {
    pub fn transport(&self, destination: &str) -> Result<Ssh> {
        let mut ssh = match &self.ssh_config {
            Some(file) if file == Path::new("none") => Ssh::new(destination).isolated(),
            Some(file) => Ssh::new(destination).config_file(file),
            None => Ssh::new(destination),
        };
        ssh = self.identity.iter().fold(ssh, Ssh::key_file).legacy_algorithms(self.legacy_algorithms);
        ssh = self.known_hosts.iter().fold(ssh, Ssh::known_hosts);
        ssh = self.host_fingerprint.iter().fold(ssh, Ssh::host_fingerprint);
        ssh = self.password()?.into_iter().fold(ssh, Ssh::password);
        ssh = self.passphrase().into_iter().fold(ssh, Ssh::passphrase);
        Ok(if self.accept_new { ssh.host_key_policy(HostKeyPolicy::AcceptNew) } else { ssh })
    }

    pub fn password(&self) -> Result<Option<String>> {
        let Some(file) = &self.password_file else {
            return Ok(self.typed_password.clone().or_else(|| variable("NETCONF_PASSWORD")));
        };
        let document = Document::read(file)?;
        // The usual message would show the line.
        let unreadable = |_| Failure::cannot_run(format_args!("{} is not UTF-8", file.display()));
        match document.text().map_err(unreadable)?.lines().next().filter(|line| !line.is_empty()) {
            Some(password) => Ok(Some(password.into())),
            None => {
                Err(Failure::cannot_run(format_args!("{} has no password in its first line", file.display())))
            }
        }
    }

    pub fn passphrase(&self) -> Option<String> {
        self.typed_passphrase.clone().or_else(|| variable("NETCONF_PASSPHRASE"))
    }
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}
