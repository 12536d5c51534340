//! The file that lists devices for `plan` and `apply`. docs/scale.md has its format.
//!
//! This file reads it, and `share` cuts it into parts that other processes read.

mod share;

use std::collections::HashSet;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use netconf_runtime::Dialect;
use serde::{Deserialize, Serialize};

pub use self::share::{Share, cut};
use crate::device::{Device, dialect_name};
use crate::document::{Document, yaml};
use crate::failure::{Failure, Result};

/// Users keep these files, so every later version must read this format.
const FORMAT: &str = "1";

/// A device of an inventory, and how to log in to it.
///
/// Its serialized form tells whether two are the same. It is no format to keep, and may change in any release.
#[derive(Serialize)]
pub struct Member {
    pub(crate) name: String,
    pub(crate) device: Device,
    /// The file of its intended configuration, if it has its own.
    pub(crate) config: Option<PathBuf>,
}

impl Member {
    /// What reports call it.
    pub fn name(&self) -> &str {
        &self.name
    }
}

#[derive(Deserialize)]
struct Version {
    format: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Inventory {
    #[serde(rename = "format")]
    _format: String,
    #[serde(default)]
    defaults: Entry,
    devices: Vec<Entry>,
}

#[derive(Default, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Entry {
    name: Option<String>,
    host: Option<String>,
    command: Option<String>,
    user: Option<String>,
    config: Option<PathBuf>,
    #[serde(default, with = "dialect_name")]
    dialect: Option<Dialect>,
    identity: Option<PathBuf>,
    password_file: Option<PathBuf>,
    known_hosts: Option<PathBuf>,
    host_fingerprint: Option<String>,
    legacy_algorithms: Option<bool>,
    tls_ca: Option<PathBuf>,
    tls_pinned_cert: Option<PathBuf>,
    tls_server_name: Option<String>,
    tls_cert: Option<PathBuf>,
    tls_key: Option<PathBuf>,
}

fn parse(document: &Document) -> Result<Inventory> {
    let text = document.text().map_err(Failure::fatal)?;
    let fault = |message: &str| document.failure(message, None).fatal();
    let rejected = |error| yaml::rejected(document, &error).fatal();
    match yaml::parse(&text, PhantomData::<Version>).map_err(rejected)?.format.as_deref() {
        Some(FORMAT) => yaml::parse(&text, PhantomData).map_err(rejected),
        Some(other) => Err(fault(&format!("format {other} needs a newer netconf"))),
        None => Err(fault(&format!("an inventory starts with \"format: {FORMAT}\""))),
    }
}

/// A device's own settings come first, then the file's defaults, then the command's options.
fn members(document: &Document, file: &Path, options: &Device) -> Result<Vec<Member>> {
    let folder = file.parent().unwrap_or(file);
    let fault = |message: String| document.failure(&message, None).fatal();
    let Inventory { defaults, devices, .. } = parse(document)?;
    if defaults.name.is_some() || defaults.host.is_some() || defaults.command.is_some() {
        return Err(fault("the defaults cannot have a name, host or command".into()));
    }
    if devices.is_empty() {
        return Err(fault("it lists no device".into()));
    }
    let (mut members, mut names, mut places) = (Vec::new(), HashSet::new(), HashSet::new());
    for (number, entry) in (1..).zip(&devices) {
        let name = entry.name.as_ref().or(entry.host.as_ref()).map(|name| name.trim());
        let Some(name) = name.filter(|_| entry.host.is_some() != entry.command.is_some()) else {
            return Err(fault(format!("device {number} needs either a host, or a name and a command")));
        };
        let mut member = Member { name: name.into(), device: options.clone(), config: None };
        defaults.apply(&mut member, folder);
        entry.apply(&mut member, folder);
        member.device.trace_apart(number, name);
        member.device.command.clone_from(&entry.command);
        let takes_user = |host: &str| !host.contains('@') && !member.device.tls.is_given();
        member.device.destination = entry.host.as_deref().map(str::trim).map(|host| {
            match entry.user.as_ref().or(defaults.user.as_ref()).filter(|_| takes_user(host)) {
                Some(user) => format!("{}@{host}", user.trim()),
                None => host.into(),
            }
        });
        if !names.insert(name) || !places.insert((member.device.destination.clone(), &entry.command)) {
            return Err(fault(format!("device {number}, {name:?}, is listed twice")));
        }
        members.push(member);
    }
    Ok(members)
}

impl Entry {
    fn apply(&self, Member { device, config, .. }: &mut Member, folder: &Path) {
        let resolved = |path: &PathBuf| match (path.strip_prefix("~"), std::env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => folder.join(path),
        };
        for (given, setting) in [
            (&self.config, config),
            (&self.password_file, &mut device.ssh.password_file),
            (&self.known_hosts, &mut device.ssh.known_hosts),
            (&self.tls_ca, &mut device.tls.ca),
            (&self.tls_pinned_cert, &mut device.tls.pinned_cert),
            (&self.tls_cert, &mut device.tls.cert),
            (&self.tls_key, &mut device.tls.key),
        ] {
            *setting = given.as_ref().map(resolved).or(setting.take());
        }
        if let Some(key) = &self.identity {
            device.ssh.identity = vec![resolved(key)];
        }
        device.dialect = self.dialect.or(device.dialect);
        device.tls.server_name = self.tls_server_name.clone().or(device.tls.server_name.take());
        device.ssh.host_fingerprint = self.host_fingerprint.clone().or(device.ssh.host_fingerprint.take());
        device.ssh.legacy_algorithms = self.legacy_algorithms.unwrap_or(device.ssh.legacy_algorithms);
    }
}
