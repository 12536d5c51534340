//! Asking on the terminal for what a login turns out to need.

use std::io::{self, IsTerminal};

use netconf_runtime::{Error, HostKey, Session};

use super::Device;
use crate::failure::{Failure, Result};
use crate::terminal::{self, Escape};

impl Device {
    pub fn ask_password_once(&mut self) -> Result<()> {
        if std::mem::take(&mut self.ssh.ask_password) {
            self.ssh.typed_password = Some(ask_secret("Password: ")?);
        }
        Ok(())
    }

    /// Opens a session. On a terminal, it asks about a new host, a passphrase and a password, each once.
    pub async fn connect(&mut self) -> Result<Session> {
        self.ask_password_once()?;
        if !io::stdin().is_terminal() || !io::stderr().is_terminal() {
            return self.connect_unattended().await;
        }
        // Jump hosts may be new too.
        let mut trusted = Vec::new();
        loop {
            let error = match self.open().await? {
                Ok(session) => return Ok(session),
                Err(error) => error,
            };
            let is_answered = match &error {
                Error::UnknownHostKey(key) if !trusted.contains(&key.host) => {
                    trusted.push(key.host.clone());
                    ask_to_trust(key).await?
                }
                Error::LoginRefused { cause, .. } | Error::Settings(cause) => {
                    self.ask_passphrase(cause)? || self.ask_password(cause)?
                }
                _ => false,
            };
            if !is_answered {
                return Err(Failure::from(error).fatal());
            }
        }
    }

    fn ask_passphrase(&mut self, cause: &str) -> Result<bool> {
        if !cause.contains("is encrypted") || self.ssh.passphrase().is_some() {
            return Ok(false);
        }
        // As with ssh, an empty answer goes on to the password.
        self.ssh.typed_passphrase = Some(ask_secret("Passphrase for the key: ")?).filter(|it| !it.is_empty());
        Ok(self.ssh.typed_passphrase.is_some())
    }

    fn ask_password(&mut self, cause: &str) -> Result<bool> {
        let mut methods = cause.split("; ").filter_map(|part| part.strip_prefix("the device takes "));
        let is_taken = methods.any(|it| it.contains("password") || it.contains("keyboard-interactive"));
        if !is_taken || self.ssh.password()?.is_some() {
            return Ok(false);
        }
        self.ssh.typed_password = Some(ask_secret(&format!("Password for {}: ", self.name()))?);
        Ok(true)
    }
}

async fn ask_to_trust(key: &HostKey) -> Result<bool> {
    if key.file.as_os_str().is_empty() {
        return Ok(false);
    }
    let question =
        format!("Check {key} against the device.\nTrust it, and add it to {}?", key.file.display());
    let is_trusted = terminal::confirm(&question).await == Some(true);
    if is_trusted {
        key.add_to_known_hosts()?;
    }
    Ok(is_trusted)
}

fn ask_secret(question: &str) -> Result<String> {
    rpassword::prompt_password(terminal::escaped(question.into(), Escape::Text))
        .map_err(|cause| Failure::cannot_run(format_args!("cannot ask on the terminal: {cause}")))
}
