//! The parsers of OpenSSH's files, for fuzz/. Nothing here connects, or runs what a file names.

use std::path::Path;

use super::config::{Config, ConfigFile, Demand, Destination};
use super::known_hosts::KnownHosts;

/// The text of a file, as the parsers get it.
pub fn text(bytes: &[u8]) -> String {
    crate::transport::file::tidy(bytes).unwrap_or_default()
}

/// Reads a known_hosts file, and says whether it vouches for a key in OpenSSH's format.
pub fn known_hosts(file: &Path, host: &str, key: &str) -> bool {
    let mut hosts = KnownHosts::new(host, Some(830));
    let key = russh::keys::PublicKey::from_openssh(key).expect("the harness gives a key");
    hosts.read(file).and_then(|()| hosts.check(&key, None)).is_ok()
}

/// Reads an ssh_config file, and gives the host's real name.
pub fn config(file: &Path, host: &str) -> Option<String> {
    let destination =
        Destination { user: Some("admin".into()), host: host.into(), port: None, default_port: 830 };
    let files = [ConfigFile { path: file.into(), base: file.into() }];
    Some(Config::read(&files, destination, Demand::new(())).ok()?.host_name())
}
