//! Who may log in over SSH.

use std::collections::HashMap;

use russh::keys::PublicKey;
use russh::keys::ssh_key::authorized_keys::Entry;

use super::passwords::PasswordHash;

/// These forbid only what the server never offers.
const HARMLESS_OPTIONS: [&str; 6] =
    ["restrict", "no-agent-forwarding", "no-port-forwarding", "no-pty", "no-user-rc", "no-x11-forwarding"];
/// The work of SHA-crypt grows with the square of a password's length.
const LONGEST_PASSWORD: usize = 1024;

#[derive(Default)]
pub struct Logins {
    keys: HashMap<String, Vec<PublicKey>>,
    hashes: HashMap<String, PasswordHash>,
}

impl Logins {
    /// Takes the lines of an `authorized_keys` file. An option that would have to be enforced is an error.
    pub fn add_keys(&mut self, user: &str, text: &str) -> Result<(), String> {
        let lines = text.trim_start_matches('\u{FEFF}').lines().map(str::trim).enumerate();
        for (index, line) in lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
            let on_line = |cause: String| format!("line {}: {cause}", index + 1);
            let key = match PublicKey::from_openssh(line) {
                Ok(key) => key,
                Err(_) => with_options(line).map_err(on_line)?,
            };
            self.keys.entry(user.into()).or_default().push(key);
        }
        Ok(())
    }

    pub fn add_hash(&mut self, user: &str, hash: &str) -> Result<(), String> {
        self.hashes.insert(user.into(), PasswordHash::new(hash)?);
        Ok(())
    }

    pub fn has_passwords(&self) -> bool {
        !self.hashes.is_empty()
    }

    pub fn has_key(&self, user: &str, key: &PublicKey) -> bool {
        self.keys.get(user).is_some_and(|keys| keys.iter().any(|known| known.key_data() == key.key_data()))
    }

    /// It takes as long for a user who does not exist.
    pub fn has_password(&self, user: &str, password: &str) -> bool {
        let own = self.hashes.get(user);
        let hash = own.or(self.hashes.values().next());
        password.len() <= LONGEST_PASSWORD && hash.is_some_and(|hash| hash.fits(password)) && own.is_some()
    }
}

fn with_options(line: &str) -> Result<PublicKey, String> {
    let entry: Entry =
        line.parse().map_err(|cause| format!("expected a public key in OpenSSH's form: {cause}"))?;
    match entry.config_opts().iter().find(|option| !HARMLESS_OPTIONS.contains(&&*option.to_ascii_lowercase()))
    {
        Some(option) => Err(format!("the server cannot enforce the option {option:?}")),
        None => Ok(entry.public_key().clone()),
    }
}
